"""Limited room, vacations, state-dependent service and balking, against independent solutions."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qtsxl
from qtsxl.distributions import det, exp, parse
from qtsxl.errors import NotApplicableError
from tests.models import poisson_references as references


@pytest.mark.parametrize("capacity", [1, 2, 30, 3000])
@pytest.mark.parametrize("load", [0, 1e-7, 0.8, 1, 1.001, 5, 1e6])
def test_limited_room_with_exponential_service_is_mm1k(load, capacity):
    general, markovian = qtsxl.mg1k(load, exp(1), capacity), qtsxl.mm1k(load, 1, capacity)
    for name in ("L", "Lq", "W", "Wq", "rho", "p0", "p_wait", "p_block", "throughput"):
        assert getattr(general, name) == pytest.approx(getattr(markovian, name), rel=1e-9, abs=1e-290), name


@pytest.mark.parametrize("load", [0.7, 3, 40, 2000])
def test_limited_room_against_the_departure_chain(load):
    expected = references.departure_chain(lambda _: stats.poisson.pmf(np.arange(12), load), 12)
    queue = qtsxl.mg1k(load, "det(1)", 12)
    assert_allclose(queue.departure_pn(np.arange(12)), expected, rtol=1e-10, atol=1e-15)
    assert queue.p_block == pytest.approx(1 - 1 / (expected[0] + load), rel=1e-9)


@pytest.mark.parametrize("policy", ["multiple", "single"])
@pytest.mark.parametrize("vacation", ["det(2)", "uniform(1, 3)", "discrete([0, 1, 3], [0.2, 0.5, 0.3])", "det(0)"])
def test_vacation_means_follow_from_the_curves(vacation, policy):
    queue, n = qtsxl.mg1_vacation(0.5, "det(1)", vacation, policy), np.arange(200)
    edges = np.arange(32.0)
    assert references.integral(lambda t: 1 - queue.wq_cdf(t), edges) == pytest.approx(queue.Wq, rel=1e-9)
    assert references.integral(lambda t: 1 - queue.w_cdf(t), edges) == pytest.approx(queue.W, rel=1e-9)
    assert (queue.pn(n).sum(), n @ queue.pn(n), queue.pn(0)) == pytest.approx((1, queue.L, queue.p0), rel=1e-12)
    assert queue.L - queue.L_extra == pytest.approx(qtsxl.md1(0.5, 1).L, rel=1e-12)


def test_with_no_arrivals_the_wait_is_the_rest_of_a_vacation():
    queue = qtsxl.mg1_vacation(0, "exp(1)", "det(4)")
    assert_allclose(queue.wq_inv([0.25, 1]), [1, 4], rtol=1e-12)
    assert (queue.Wq, queue.p0, qtsxl.mg1_vacation(0, "exp(1)", "det(4)", "single").Wq) == (2, 1, 0)


@pytest.mark.parametrize("times", [[0.6], [3, 0.6], [0.1, 30, 0, 2, 0.8], [1e-3] * 9 + [0.9]])
def test_state_dependent_service_against_the_departure_chain(times):
    n = np.arange(400)
    expected = references.departure_chain(lambda left: stats.poisson.pmf(n, times[min(left, len(times) - 1)]), 400)
    queue = qtsxl.mg1_state_dependent(1, [det(time) for time in times])
    assert_allclose(queue.pn(n[:60]), expected[:60], rtol=1e-9, atol=1e-14)
    assert (queue.L, queue.rho) == pytest.approx((n @ expected, 1 - expected[0]), rel=1e-7)
    assert queue.Lq == pytest.approx(n[:-1] @ queue.pn(n[1:]), rel=1e-11)


def test_only_an_exceptional_first_service_has_a_waiting_curve():
    queue = qtsxl.mg1_state_dependent(0.5, ["uniform(2, 4)", "det(1)"])
    assert references.integral(lambda t: 1 - queue.wq_cdf(t), np.arange(32.0)) == pytest.approx(queue.Wq, rel=1e-9)
    with pytest.raises(NotApplicableError):
        qtsxl.mg1_state_dependent(0.5, ["det(3)", "det(2)", "det(1)"]).wq_cdf(1)


@pytest.mark.parametrize(
    ("rate", "patience"),
    [
        (0.9, "exp(1e4)"),
        (1.2, "det(500)"),
        (200, "det(2)"),
        (3, "pareto(0.7, 1)"),
        (1e-5, "uniform(1, 3)"),
        (2, "gamma(3, 8)"),
        (1.5, "discrete([0, 1.4142135623730951, 3], [0.2, 0.5, 0.3])"),
    ],
)
def test_balking_with_exponential_service_has_a_closed_form(rate, patience):
    law = parse(patience)
    edges = np.union1d(np.append(np.geomspace(1e-30, 1, 60), np.linspace(0, 1, 6001) ** 2 * 600), law.kinks)
    edges = np.union1d(edges, np.linspace(1.5, 2.5, 101))
    peak = (rate * law.limited_mean(edges) - edges).max()

    def mass(weight, upto=math.inf):
        return references.integral(
            lambda y: rate * np.exp(rate * law.limited_mean(y) - y - peak) * weight(y), edges[edges <= upto]
        )

    empty = math.exp(-peak)
    whole, admitted = empty + mass(np.ones_like), empty + mass(law.sf)
    queue = qtsxl.mg1_balking(rate, exp(1), law)
    assert queue.Wq == pytest.approx(mass(lambda y: y * law.sf(y)) / admitted, rel=5e-9)
    assert (queue.p0, queue.p_block) == pytest.approx((empty / whole, mass(law.cdf) / whole), rel=5e-9, abs=1e-16)
    t = edges[np.searchsorted(edges, queue.Wq)]
    assert queue.wq_cdf(t) == pytest.approx((empty + mass(law.sf, t)) / admitted, abs=5e-9)


@pytest.mark.parametrize(
    "service",
    ["det(1)", "discrete([0.3, 1.7320508075688772], [0.5, 0.5])", "gamma(1, 5)", "pareto(1.5, 0.5)", "uniform(0, 2)"],
)
def test_a_fixed_patience_cuts_off_the_wait_of_mg1(service):
    times = np.array([0, 0.3, 1, 1.7321, 2.2, math.pi])
    unlimited = qtsxl.mg1(0.9, service).wq_cdf(times)
    assert_allclose(qtsxl.mg1_balking(0.9, service, det(math.pi)).wq_cdf(times), unlimited / unlimited[-1], 0, 1e-8)


@pytest.mark.parametrize("service", ["det(1)", "lognormal(1, 20)", "pareto(1.2, 0.2)", "uniform(0.99, 1.01)"])
@pytest.mark.parametrize(("rate", "patience"), [(0.5, 50), (4, 3)])
def test_exponential_patience_gives_a_series_of_products(service, rate, patience):
    products = np.cumprod(rate * parse(service).tail_transform(np.arange(1, 2000) / patience))
    expected = 1 / (1 + rate * (1 + products.sum()))
    assert qtsxl.mg1_balking(rate, service, exp(patience)).p0 == pytest.approx(expected, rel=5e-9)


def test_heavy_tails_on_both_sides():
    assert qtsxl.mg1_balking(0.5, "pareto(1.2, 1)", "pareto(0.5, 1)").Wq == math.inf
    # In light traffic only the first term counts, and the wait is λ∫y(1 + y)^(−2.5)dy = 4λ/3.
    assert qtsxl.mg1_balking(1e-12, "pareto(1.5, 1)", "pareto(1, 1)").Wq == pytest.approx(4e-12 / 3, rel=1e-7, abs=0)


def test_a_rare_refusal_keeps_its_digits():
    # With exponential service the density of the work is λ·p0·exp(λ·min(x, patience) − x).
    lost = 0.5 * math.exp(-20)
    assert qtsxl.mg1_balking(0.5, "exp(1)", "det(40)").p_block == pytest.approx(lost / (2 - lost), rel=1e-6, abs=0)


def test_patience_that_is_never_reached_gives_mg1():
    queue = qtsxl.mg1_balking(0.8, "weibull(1, 5)", "det(1e5)")
    assert (queue.Wq, queue.p0, queue.p_block) == pytest.approx((12, 0.2, 0), rel=1e-8, abs=1e-15)
