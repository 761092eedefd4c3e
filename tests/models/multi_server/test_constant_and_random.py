"""M/D/c and service in random order, against truncated chains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import qtsxl
from tests.models import poisson_references as references


@pytest.mark.parametrize(
    ("load", "servers"), [(0.01, 2), (1.6, 2), (2, 10), (30, 50), (48, 50), (100, 200), (380, 400)]
)
def test_constant_service_against_its_chain(load, servers):
    n = np.arange(900)
    # Rounds of service from an empty start add only positive terms, so even tiny probabilities are right.
    expected, arrivals = np.eye(1, 900)[0], stats.poisson.pmf(n, load)
    for _ in range(200 + int(80 * load / (servers - load) ** 2)):
        expected = np.convolve(np.append(expected[: servers + 1].sum(), expected[servers + 1 :]), arrivals)[:900]
    queue = qtsxl.mdc(load, 1, servers)
    masses = queue.pn(n)
    sound = (expected > 1e-20) & (n < 700)  # clear of the cut at 900
    assert_allclose(masses[sound], expected[sound], rtol=1e-9)
    waiting = np.maximum(n - servers, 0)
    assert (queue.Lq, queue.p_wait) == pytest.approx((waiting @ masses, masses[servers:].sum()), rel=1e-10, abs=0)
    square = waiting * (waiting - 1) @ masses / load**2
    assert queue.Wq_var + queue.Wq**2 == pytest.approx(square, rel=1e-10, abs=0)


@pytest.mark.parametrize(("load", "servers"), [(3.5, 4), (4990, 5000)])
def test_mean_wait_with_constant_service_is_the_integral_of_its_tail(load, servers):
    queue = qtsxl.mdc(load, 1, servers)
    edges = np.arange(0, 30, 1.0) if servers < 10 else np.linspace(0, 2, 21)
    assert references.integral(lambda t: 1 - queue.wq_cdf(t), edges) == pytest.approx(queue.Wq, rel=1e-9)
    assert queue.wq_cdf(0) == pytest.approx(1 - queue.p_wait, rel=1e-11)


def test_md1_against_erlangs_sum():
    times = [0.4, 1, 2, 7.5, 60]
    expected = [references.discrete_wait_cdf(0.97, [1], [1], t) for t in times]
    assert_allclose(qtsxl.md1(0.97, 1).wq_cdf(times), expected, rtol=1e-12)


@pytest.mark.parametrize("load", [0, 1e-4, 1.5, 2.6])
def test_random_order_against_its_chain(load):
    others = np.arange(300)
    generator = (
        np.diag(np.full(299, load), 1) + np.diag(3 * others[1:] / (others[1:] + 1), -1) - (load + 3) * np.eye(300)
    )
    found = qtsxl.mmc(load, 1, 3).pn(3 + others)
    expected = [1 - (found @ linalg.expm(generator * t)).sum() for t in (0, 0.3, 12)]
    assert_allclose(qtsxl.mmc_random(load, 1, 3).wq_cdf([0, 0.3, 12]), expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("load", [0.999, 1 - 1e-9])
def test_random_order_in_heavy_traffic_has_the_stated_moments(load):
    queue = qtsxl.mmc_random(load, 1, 1)
    edges = np.append(0, np.geomspace(1e-12, 250, 80)) * queue.Wq
    assert references.integral(lambda t: 1 - queue.wq_cdf(t), edges) == pytest.approx(queue.Wq, rel=1e-9)
    square = references.integral(lambda t: 2 * t * (1 - queue.wq_cdf(t)), edges)
    assert square == pytest.approx(queue.Wq_var + queue.Wq**2, rel=1e-7)
