"""M/G/1 against independent solutions, and the identities that tie it to other models."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import qtsxl
from qtsxl.distributions import discrete, empirical, erlang, exp, gamma, parse
from qtsxl.errors import AccuracyError
from tests.models import poisson_references as references

SMOOTH = ["erlang(1, 3)", "hyperexp([0.9, 0.1], [0.5, 5.5])", "lognormal(1, 0.5)", "weibull(1, 0.3)"]
KINKED = ["det(1)", "uniform(0.5, 1.5)", "shifted_exp(0.5, 1)", "discrete([0, 0.5, 2], [0.2, 0.4, 0.4])"]


@pytest.mark.parametrize("load", [1e-9, 0.6, 0.999, 1 - 1e-9])
def test_exponential_service_is_mm1(load):
    general, markovian = qtsxl.mg1(load, exp(1)), qtsxl.mm1(load, 1)
    for name in ("L", "Lq", "W", "Wq", "p0", "p_wait", "busy_period"):
        assert getattr(general, name) == pytest.approx(getattr(markovian, name), rel=1e-12), name
    times, counts = np.geomspace(1e-3, 20 / (1 - load), 20), np.arange(0, 30, 3)
    assert_allclose(general.pn(counts), markovian.pn(counts), rtol=1e-11)
    assert_allclose(general.wq_cdf(times), markovian.wq_cdf(times), rtol=0, atol=1e-12)
    assert_allclose(general.w_cdf(times), markovian.w_cdf(times), rtol=0, atol=1e-12)
    assert_allclose(general.wq_inv([0, 0.5, 0.999, 1]), markovian.wq_inv([0, 0.5, 0.999, 1]), rtol=1e-9)
    assert_allclose(general.departure_cdf(times), -np.expm1(-load * times), rtol=0, atol=1e-12)


@pytest.mark.parametrize("load", [1e-6, 0.5, 0.999])
def test_constant_service_is_md1(load):
    general, constant = qtsxl.mg1(load, "det(1)"), qtsxl.md1(load, 1)
    times, counts = np.array([0, 0.3, 1, 1 + 1e-9, 2, 2.5, 3, 40, 900]), np.arange(40)
    assert (general.L, general.Wq, general.p_wait) == pytest.approx((constant.L, constant.Wq, constant.p_wait), 1e-12)
    assert_allclose(general.pn(counts), constant.pn(counts), rtol=1e-10)
    assert_allclose(general.wq_cdf(times), constant.wq_cdf(times), rtol=0, atol=1e-10)
    assert_allclose(general.w_cdf(times), constant.w_cdf(times), rtol=0, atol=1e-10)


def test_erlang_service_has_a_phase_type_wait():
    times = np.array([0.01, 0.5, 3, 40])
    expected = references.phase_wait_cdf(1.9, erlang(0.5, 30), times)
    assert_allclose(qtsxl.mek1(1.9, 2, 30).wq_cdf(times), expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    ("values", "probs"),
    [
        ([0.1], [1]),
        ([0.1, 0.2], [0.5, 0.5]),
        ([0.0625, math.pi / 16], [0.75, 0.25]),
        (np.arange(4, 20) / 64, [1 / 16] * 16),
    ],
)
def test_discrete_service_on_and_beside_its_kinks(values, probs):
    law, times = discrete(values, probs), [0.1, 0.125, 0.2000001, 0.2999999, 0.3, 0.7]
    rate = 0.9 / law.mean
    queue, last_come = qtsxl.mg1(rate, law), qtsxl.mg1(rate, law, "lcfs")
    for curve, reference in [
        (queue.wq_cdf, references.discrete_wait_cdf),
        (queue.busy_cdf, references.discrete_busy_cdf),
        (last_come.wq_cdf, references.discrete_last_come_cdf),
    ]:
        assert_allclose(curve(times), [reference(rate, values, probs, t) for t in times], rtol=0, atol=1e-9)
    waits = [references.discrete_wait_cdf(rate, values, probs, 0.4 - value) for value in values]
    assert queue.w_cdf(0.4) == pytest.approx(np.dot(probs, waits), abs=1e-9)


@pytest.mark.parametrize("scv", [10, 0.3, 1e-4])
def test_busy_period_of_gamma_service_is_takacs_series(scv):
    times, n = np.array([0.5, 1, 1.01, 3.5, 100.3]), np.arange(1, 5000)[:, None]
    served = stats.nbinom.pmf(n - 1, n / scv, 1 / (1 + 0.99 * scv)) / n
    expected = (served * special.gammainc(n / scv + n - 1, times * (1 / scv + 0.99))).sum(axis=0)
    assert_allclose(qtsxl.mg1(0.99, gamma(1, scv)).busy_cdf(times), expected, rtol=0, atol=1e-9)


def test_a_heavy_busy_period_of_exponential_services():
    edges, root = np.append(0, np.geomspace(0.01, 1e5, 40)), math.sqrt(0.999)
    expected = references.integral(lambda t: special.i1e(2 * root * t) * np.exp(-t * (1 - root) ** 2) / root / t, edges)
    assert qtsxl.mg1(0.999, exp(1)).busy_cdf(1e5) == pytest.approx(expected, abs=1e-11)


def test_a_long_last_come_wait_on_a_fine_grid():
    # The ballot theorem gives the chance of being empty at t from the work that has arrived by then.
    law, t, size = discrete([23, 58, 61, 110], [0.3, 0.3, 0.2, 0.2]), 64_000, 2**17
    rate = 0.999 / law.mean
    work = np.fft.irfft(np.exp(rate * t * (np.fft.rfft(law.masses(111), size) - 1)))[:t]
    expected = 1.001 - work @ (1 - np.arange(t) / t)
    assert qtsxl.mg1(rate, law, "lcfs").wq_cdf(t) == pytest.approx(expected, abs=1e-9)


def test_nearly_constant_service_rounds_the_kink_of_md1():
    # The slope falls by λ(1 − ρ) there, and a normal blur of width σ lowers the corner by that times σ/√(2π).
    corner = 0.2 * math.exp(0.8) - 0.16 * 1e-4 / math.sqrt(math.tau)
    assert qtsxl.mg1(0.8, gamma(1, 1e-8)).wq_cdf(1) == pytest.approx(corner, abs=5e-9)


def test_a_long_busy_period_keeps_its_steps():
    n = np.arange(1, 3001)
    borel = np.cumsum(stats.poisson.pmf(n - 1, 0.999 * n) / n)
    assert_allclose(qtsxl.mg1(0.999, "det(1)").busy_cdf([2999.999, 3000]), borel[-2:], rtol=0, atol=1e-10)


def test_a_busy_period_keeps_the_steps_of_rare_long_services():
    # The short services blur the steps by far less than their spacing, so each step is that of the long ones alone.
    n = np.arange(1, 301)
    queue = qtsxl.mg1(0.0099, discrete([1e-7 * math.pi, 1000], [0.9, 0.1]))
    borel = np.cumsum(stats.poisson.pmf(n - 1, 0.99 * n) / n)
    assert_allclose(queue.busy_cdf([299_900, 300_100]), 0.9 + 0.1 * borel[-2:], rtol=0, atol=2e-9)


def test_heavy_tail_against_talbots_method():
    def transform(s):
        tail = 0.5 * mpmath.exp(0.5 * s) * mpmath.expint(1.5, 0.5 * s)
        return 0.2 / (1 - 0.8 * tail) / s

    expected = [float(mpmath.invertlaplace(transform, t)) for t in (0.1, 50, 1e7)]
    queue = qtsxl.mg1(0.8, "pareto(1.5, 0.5)")
    assert_allclose(queue.wq_cdf([0.1, 50, 1e7]), expected, rtol=0, atol=1e-11)
    assert queue.Wq == queue.L == queue.Wq_var == queue.w_moment(1) == math.inf


@pytest.mark.parametrize("discipline", ["fcfs", "lcfs"])
@pytest.mark.parametrize("service", SMOOTH + KINKED)
def test_moments_are_integrals_of_tails(service, discipline):
    queue = qtsxl.mg1(0.3, service, discipline)
    edges = (
        np.append(np.arange(0, 8, 0.5), np.geomspace(8, 500, 14))
        if "hyper" in service
        else np.append(np.arange(0, 40, 0.5), [50, 80, 160])
    )
    curves = [(queue.wq_cdf, queue.Wq, queue.wq_moment(2)), (queue.w_cdf, queue.W, queue.W_var + queue.W**2)]
    if discipline == "fcfs":
        curves = [*curves, (queue.busy_cdf, queue.busy_period, queue.busy_var + queue.busy_period**2)]
    for cdf, mean, square in curves:
        assert references.integral(lambda t, cdf=cdf: 1 - cdf(t), edges) == pytest.approx(mean, rel=1e-7)
        assert references.integral(lambda t, cdf=cdf: 2 * t * (1 - cdf(t)), edges) == pytest.approx(square, rel=1e-6)


@pytest.mark.parametrize("service", SMOOTH + KINKED)
def test_queue_lengths_have_the_stated_moments(service):
    queue, n = qtsxl.mg1(0.7, service), np.arange(1500)
    masses = queue.pn(n)
    assert [masses.sum(), n @ masses, (n - queue.L) ** 2 @ masses] == pytest.approx([1, queue.L, queue.L_var], 1e-10)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("service", ["lognormal(1, 2)", "pareto(2.5, 1.5)", *KINKED])
def test_results_scale_with_the_time_unit(service, unit):
    law, times = parse(service), np.array([0.5, 2, 7.3])
    plain, scaled = qtsxl.mg1(0.8, law), qtsxl.mg1(0.8 / unit, law.scaled(unit))
    assert (scaled.Wq / unit, scaled.wq_inv(0.9) / unit) == pytest.approx((plain.Wq, plain.wq_inv(0.9)), rel=1e-9)
    assert scaled.pn(7) == pytest.approx(plain.pn(7), rel=1e-11)
    for name in ("wq_cdf", "w_cdf", "busy_cdf", "departure_cdf"):
        assert_allclose(getattr(scaled, name)(times * unit), getattr(plain, name)(times), rtol=0, atol=1e-9)


def test_samples_with_all_their_digits():
    values = np.random.default_rng(5).uniform(0.5, 2, 24)
    queue, probs = qtsxl.mg1(0.7, empirical(values)), [1 / 24] * 24
    assert queue.wq_cdf(2.5) == pytest.approx(references.discrete_wait_cdf(0.7, values, probs, 2.5), abs=1e-9)
    assert queue.busy_cdf(2.5) == pytest.approx(references.discrete_busy_cdf(0.7, values, probs, 2.5), abs=1e-8)


def test_a_quantile_beyond_the_accuracy_is_refused():
    with pytest.raises(AccuracyError, match="too close to 1"):
        qtsxl.mg1(0.5, "exp(1)").wq_inv(1 - 1e-13)
