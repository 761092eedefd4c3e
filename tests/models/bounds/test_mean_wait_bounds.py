"""The bounds against closed forms, and around the exact waits of phase-type queues."""

import math

import mpmath as mp
import numpy as np
import pytest

import qtsxl
from qtsxl import distributions as laws


@pytest.mark.parametrize(
    "service",
    [
        "exp(1e-6)",
        "exp(0.999999)",
        "det(0.3)",
        "gamma(0.8, 50)",
        "gamma(0.8, 1e-6)",
        "lognormal(0.99, 30)",
        "weibull(0.5, 8)",
        "pareto(1.2, 0.15)",
        "triangular(0.1, 0.2, 2)",
        "shifted_exp(0.7, 0.71)",
        "hypoexp([0.3, 0.3, 0.001])",
        "discrete([0, 40], [0.98, 0.02])",
    ],
)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_r0_with_poisson_arrivals(service, unit):
    # Then E[max(0, T − S − z)] = exp(−z)·lst(1), and lst(1) = 1 − tail_transform(1).
    law = laws.parse(service)
    with mp.workdps(40):
        lst = 1 / (1 + mp.mpf(law.mean)) if law.family == "exp" else mp.mpf(law.lst(1))
        expected = float(mp.log(lst / (1 - mp.mpf(law.mean))))
    result = qtsxl.gg1_bounds(laws.exp(unit), law.scaled(unit))
    assert result.r0 == pytest.approx(expected * unit, rel=1e-10, abs=0)


def test_r0_with_heavy_tailed_arrivals():
    # E[max(0, T − x)] = 2/√(1 + x) must fall to the difference of the means.
    result = qtsxl.gg1_bounds("pareto(1.5, 1)", "det(1.9)")
    assert result.r0 == pytest.approx(400 - 2.9, rel=1e-11)
    assert result.Wq_upper == result.departure_scv_lower == result.departure_scv_upper == math.inf


def test_r0_solves_its_equation_for_observed_times():
    gaps, services = np.random.default_rng(1).gamma(2, [[1], [0.8]], (2, 400))
    r0 = qtsxl.gg1_bounds(laws.empirical(gaps), laws.empirical(services)).r0
    assert r0 == pytest.approx(np.maximum(r0 + services - gaps[:, None], 0).mean(), rel=1e-12)


def test_r0_for_a_long_log_of_observed_times():
    gaps, services = np.sort(np.random.default_rng(2).gamma(2, [[1], [0.8]], (2, 70_000)))
    r0 = qtsxl.gg1_bounds(laws.empirical(gaps), laws.empirical(services)).r0
    shorter = np.searchsorted(gaps, r0 + services)
    excesses = shorter * (r0 + services) - np.append(0, np.cumsum(gaps))[shorter]
    assert r0 == pytest.approx(excesses.mean() / len(gaps), rel=1e-10)


def test_infinite_service_variance_gives_an_infinite_wait():
    assert qtsxl.gg1_bounds("exp(2)", "pareto(2, 1)").Wq_lower == math.inf


def random_phase_type(rng, mean):
    size = rng.integers(1, 4)
    moves = rng.exponential(1, (size, size)) * (rng.random((size, size)) < 0.5) * (1 - np.eye(size))
    generator = moves - np.diag(moves.sum(axis=1) + rng.lognormal(0, 2, size))
    law = rng.choice([laws.phase_type(rng.dirichlet(np.ones(size)), generator), laws.erlang(1, size + 1)], p=[0.7, 0.3])
    return law.scaled(mean / law.mean)


@pytest.mark.parametrize("seed", range(40))
def test_bounds_contain_the_exact_single_server_queue(seed):
    rng = np.random.default_rng(seed)
    gaps, service = random_phase_type(rng, 1), random_phase_type(rng, rng.choice([0.05, 0.5, 0.9, 0.999]))
    bounds, exact = qtsxl.gg1_bounds(gaps, service), qtsxl.gph1(gaps, service)
    for name in ("Wq", "W", "Lq", "L"):
        assert getattr(bounds, f"{name}_lower") <= getattr(exact, name) <= getattr(bounds, f"{name}_upper")
    departure_scv = gaps.scv + 2 * exact.rho**2 * service.scv - 2 * (1 - exact.rho) * exact.Wq
    assert bounds.departure_scv_lower <= departure_scv <= bounds.departure_scv_upper


@pytest.mark.parametrize("seed", range(40))
def test_bounds_contain_the_exact_queue_with_several_servers(seed):
    rng = np.random.default_rng(seed)
    servers, rho = rng.integers(2, 5), rng.choice([0.3, 0.9, 0.99, 0.999])
    gaps, service = random_phase_type(rng, 1), random_phase_type(rng, rho * servers)
    bounds = qtsxl.ggc_bounds(1, 1 / service.mean, servers, gaps.scv, service.scv)
    exact = qtsxl.phphc(gaps, service, servers)
    for name in ("Wq", "W", "Lq", "L"):
        assert getattr(bounds, f"{name}_lower") <= getattr(exact, name) <= getattr(bounds, f"{name}_upper")
