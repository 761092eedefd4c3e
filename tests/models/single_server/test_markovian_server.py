"""M/M/1, state-dependent service and impatience against exact arithmetic, on hard inputs."""

import bisect

import pytest

import qtsxl
from tests.models.exact_queue import ExactQueue, close, mp

JOINING = {
    "inverse": lambda n, alpha: 1 / (n + 1),
    "inverse_square": lambda n, alpha: 1 / (n * n + 1),
    "exp": lambda n, alpha: mp.exp(-alpha * n),
    "exp_wait": lambda n, alpha: mp.exp(-alpha * n / 2),
    "none": lambda n, alpha: 1,
}


@pytest.mark.parametrize(("load", "t"), [(1e-12, 2), (0.5, 1e-9), (0.5, 40), (0.999, 3e4), (1 - 1e-9, 1e7)])
def test_busy_period_against_its_inverted_transform(load, t):
    def transform(s):
        return 2 / (s * (1 + s + load + mp.sqrt(s + (1 - root) ** 2) * mp.sqrt(s + (1 + root) ** 2)))

    root = mp.sqrt(load)
    assert qtsxl.mm1(load, 1).busy_cdf(t) == close(mp.invertlaplace(transform, t), 1e-13)


def test_mm1_keeps_its_digits_next_to_saturation():
    arrival_rate = 3 - 1e-11
    result, rho = qtsxl.mm1(arrival_rate, 3), mp.mpf(arrival_rate) / 3
    assert (result.L, result.p0, result.Lq_nonempty) == (close(rho / (1 - rho)), close(1 - rho), close(1 / (1 - rho)))
    assert result.pn(10**11) == close((1 - rho) * rho**10**11)
    assert result.n_cdf(7) == close(1 - rho**8)
    assert result.wq_cdf(1e3) == close(1 - rho * mp.exp(-3e3 * (1 - rho)))


@pytest.mark.parametrize(
    ("rate", "rates", "thresholds", "alpha", "servers"),
    [
        (3, [9, 1, 4], [700, 1400], 0, 1),
        (30, [1], [], 0.5, 1),
        (500, [3, 0.5, 1], [1, 300], 0, 700),
        (1e-9, [1, 2], [3], 2, 2),
    ],
)
def test_state_dependent(rate, rates, thresholds, alpha, servers):
    def speed(n):
        return bisect.bisect(thresholds, n)

    exact = ExactQueue(lambda n: rate, lambda n: min(n, servers) * n**alpha * rates[speed(n)], 1700, servers)
    result = qtsxl.state_dependent(rate, rates, thresholds, alpha, servers)
    exact.assert_means(result)
    for place, share in enumerate(result.p_speed):
        assert share == close(mp.fsum(p for n, p in enumerate(exact.p) if n and speed(n) == place))


@pytest.mark.parametrize(
    ("rate", "rule", "alpha"),
    [(1e-8, "inverse", 1), (2e4, "inverse_square", 0), (1, "exp", 1e-12), (1e6, "exp", 40), (9, "exp_wait", 0.1)],
)
def test_balking(rate, rule, alpha):
    exact = ExactQueue(lambda n: rate * JOINING[rule](n, alpha), lambda n: mp.mpf(2), 300)
    result = qtsxl.balking(rate, 2, rule, alpha)
    exact.assert_means(result)
    exact.assert_waits(result)
    assert result.p_block == close(1 - exact.admitted / rate)


@pytest.mark.parametrize(
    ("rate", "renege_rate", "growth", "rule"),
    [(50, 1, 0.05, "none"), (5, 1, 900, "none"), (5, 9, 0, "none"), (1e-7, 1, 1, "exp"), (300, 1e-12, 0, "inverse")],
)
def test_reneging(rate, renege_rate, growth, rule):
    def reneging(n):
        return renege_rate * mp.exp(mp.mpf(growth) * n / 2) * (n >= 2)

    exact = ExactQueue(lambda n: rate * JOINING[rule](n, 1), lambda n: 2 + reneging(n), 500)
    result = qtsxl.reneging(rate, 2, renege_rate, growth, rule)
    exact.assert_means(result)
    assert result.p_abandon == close(exact.mean(reneging) / rate)
    assert result.throughput == close(2 * (1 - exact.p[0]))
