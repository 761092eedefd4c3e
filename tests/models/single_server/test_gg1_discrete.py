"""The discrete G/G/1 queue against Lindley's recursion and closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import qtsxl
from qtsxl.distributions import det, discrete, geometric
from qtsxl.errors import LimitError


def lindley(gaps, gap_probs, services, service_probs, length=600):
    step = np.convolve(np.bincount(services, service_probs), np.bincount(gaps, gap_probs)[::-1])
    wait = np.eye(1, length)[0]
    for _ in range(1500):
        moved = np.convolve(wait, step)
        wait = np.append(moved[: max(gaps) + 1].sum(), moved[max(gaps) + 1 :])[:length]
    return wait


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("unit", [1e-6, 0.1, 1 / 3, 1e6])
def test_against_lindleys_recursion(seed, unit):
    rng = np.random.default_rng(seed)
    gaps, services = np.array([rng.integers(0, 3), 9, 14]), rng.choice(np.arange(3, 8), 3, replace=False)
    gap_probs, service_probs = [0.2, 0.4, 0.4], rng.dirichlet(np.ones(3))
    wait, steps = lindley(gaps, gap_probs, services, service_probs), np.arange(600)
    result = qtsxl.gg1_discrete(discrete(gaps * unit, gap_probs), discrete(services * unit, service_probs))
    assert result.Wq / unit == pytest.approx(wait @ steps, rel=1e-10)
    assert result.Wq_var / unit**2 == pytest.approx(wait @ steps**2 - (wait @ steps) ** 2, rel=1e-10)
    assert result.wq_cdf(steps * unit) == pytest.approx(np.cumsum(wait), abs=1e-12)
    sojourn = np.convolve(wait, np.bincount(services, service_probs))[:600]
    assert result.w_cdf(steps * unit) == pytest.approx(np.cumsum(sojourn), abs=1e-12)
    levels = np.array([0, 0.85, 0.999])
    assert result.wq_inv(levels) / unit == pytest.approx(np.searchsorted(np.cumsum(wait), levels))


@pytest.mark.parametrize("up", [1e-30, 0.25, 0.49999])
def test_steps_of_one_size_give_a_geometric_wait(up):
    ratio = up / (1 - up)
    result = qtsxl.gg1_discrete(det(7), discrete([2, 12], [1 - up, up]))
    assert [result.p_wait, result.Wq] == pytest.approx([ratio, 5 * ratio / (1 - ratio)], rel=1e-10, abs=0)
    assert result.wq_inv(1) == math.inf


def test_a_level_that_the_cdf_meets_exactly():
    result = qtsxl.gg1_discrete(det(2), discrete([1, 3], [10 / 11, 1 / 11]))
    assert result.wq_inv([0.9, 0.99, 0.999999]).tolist() == [0, 1, 5]


def test_geometric_times():
    assert qtsxl.gg1_discrete(geometric(100), geometric(99)).Wq == pytest.approx(99 * 98, rel=1e-10)


def test_a_fine_grid_that_is_nearly_a_coarse_one():
    # Steps of +499 or −1500 thousandths: the wait is all but that for +1 or −3 halves.
    fine = qtsxl.gg1_discrete(discrete([1.001, 3], [0.5, 0.5]), det(1.5))
    assert fine.p_wait == pytest.approx(max(np.roots([1, 1, 1, -1]).real), rel=1e-12)


@pytest.mark.parametrize("gap", [3.14, 3.1416, 3.14159])
def test_a_walk_with_two_long_steps_matches_spitzers_sum(gap):
    customers, longs = np.arange(1, 500)[:, None], np.arange(500)
    heights = np.maximum(4 * longs + (customers - longs) - gap * customers, 0)
    expected = (stats.binom.pmf(longs, customers, 0.5) * heights / customers).sum()
    assert qtsxl.gg1_discrete(det(gap), discrete([1, 4], [0.5, 0.5])).Wq == pytest.approx(expected, rel=1e-11)


def test_a_constant_of_many_digits_in_heavy_traffic():
    result = qtsxl.gg1_discrete(discrete([2, 5], [0.5, 0.5]), det(3.14159))
    customers, shorts = np.arange(1, 1200)[:, None], np.arange(1200)
    heights = 3.14159 * customers - 2 * shorts - 5 * (customers - shorts)
    masses = stats.binom.pmf(shorts, customers, 0.5) * (heights > 0) / customers
    expected = [-math.expm1(-masses.sum()), (masses * heights).sum(), (masses * heights**2).sum()]
    assert [result.p_wait, result.Wq, result.Wq_var] == pytest.approx(expected, rel=1e-10)


def test_nobody_waits_whatever_the_grid():
    result = qtsxl.gg1_discrete(det(math.pi), discrete([1e-9, math.e], [0.5, 0.5]))
    assert (result.Wq, result.wq_inv(1), result.w_cdf(1)) == (0, 0, 0.5)


def test_values_without_a_common_grid_are_refused():
    with pytest.raises(LimitError, match="round"):
        qtsxl.gg1_discrete(det(math.pi), discrete([1, math.e, 3 * math.sqrt(2)], [0.4, 0.3, 0.3]))
