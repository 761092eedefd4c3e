"""Batch arrivals against the queues that they reduce to."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import qtsxl
from qtsxl.distributions import det, geometric
from tests.models import poisson_references as references

TIMES, COUNTS = np.array([0, 0.5, 1, 2.5, 3, 40]), np.arange(0, 200, 7)


@pytest.mark.parametrize("service", ["exp(1)", "pareto(2.5, 1.5)", "discrete([0, 0.5, 2], [0.2, 0.4, 0.4])"])
def test_a_batch_of_one_is_mg1(service):
    batched, single = qtsxl.mxg1(0.8, service, det(1)), qtsxl.mg1(0.8, service)
    assert (batched.L, batched.Wq_first, batched.p_wait) == pytest.approx((single.L, single.Wq, 0.8), rel=1e-12)
    assert_allclose(batched.arrival_pn(COUNTS), single.pn(COUNTS), rtol=1e-10)
    assert_allclose(batched.wq_cdf(TIMES), single.wq_cdf(TIMES), rtol=0, atol=1e-10)
    assert_allclose(batched.w_cdf(TIMES), single.w_cdf(TIMES), rtol=0, atol=1e-10)


@pytest.mark.parametrize("load", [0, 0.6, 0.99999])
@pytest.mark.parametrize("size", [1, 4, 300])
def test_geometric_batches_have_an_exponential_sojourn(size, load):
    queue, times = qtsxl.mxm1(load / size, 1, geometric(size)), TIMES * size / (1 - load)
    assert_allclose(queue.w_cdf(times), -np.expm1(-TIMES), rtol=0, atol=1e-10)
    assert_allclose(queue.arrival_pn(COUNTS), (1 - load) / size * (1 - (1 - load) / size) ** COUNTS, rtol=1e-9)


@pytest.mark.parametrize("batch", ["det(25)", "geometric(6)", "discrete([2, 3, 40], [0.5, 0.4, 0.1])"])
def test_general_service_agrees_with_the_exponential_recursion(batch):
    n = np.arange(0, 1500, 13)
    assert_allclose(qtsxl.mxg1(0.035, "exp(1)", batch).pn(n), qtsxl.mxm1(0.035, 1, batch).pn(n), rtol=1e-10)


@pytest.mark.parametrize("size", [3, 400])
def test_constant_batches_and_service_wait_as_in_md1(size):
    queue, whole_batches = qtsxl.mxg1(0.9 / size, "det(1)", det(size)), qtsxl.md1(0.9 / size, 1 / size)
    for t in (0, 1, 2 - 1e-9, 2, size - 1, size - 0.7, size + 1, 5.3 * size):
        ahead = np.arange(min(size, int(t) + 1))
        assert queue.wq_cdf(t) == pytest.approx(whole_batches.wq_cdf(t - ahead).sum() / size, abs=1e-9)


@pytest.mark.parametrize("service", ["uniform(0.5, 1.5)", "discrete([0, 0.5, 2], [0.2, 0.4, 0.4])"])
def test_means_follow_from_the_curves(service):
    queue, n = qtsxl.mxg1(0.15, service, "discrete([1, 3], [0.5, 0.5])"), np.arange(300)
    edges = np.append(np.arange(0, 24, 0.5), [30, 40, 70])
    assert references.integral(lambda t: 1 - queue.wq_cdf(t), edges) == pytest.approx(queue.Wq, rel=1e-8)
    assert references.integral(lambda t: 1 - queue.w_cdf(t), edges) == pytest.approx(queue.W, rel=1e-8)
    assert (n @ queue.pn(n), queue.embedded_pn(n).sum()) == pytest.approx((queue.L, 1), rel=1e-12)
    assert queue.wq_cdf(1e-9) == pytest.approx(1 - queue.p_wait, abs=1e-8)


@pytest.mark.parametrize(("size", "load"), [(20, 0.999), (1000, 0.9)])
def test_geometric_batches_of_constant_services_have_an_exponential_tail(size, load):
    # The wait's transform has its first pole at −x, where the batch's work has the transform 1 + x/λ.
    with mpmath.workdps(40):
        rate = mpmath.mpf(load) / size

        def work(x):
            return 1 / (1 + size * mpmath.expm1(-x))

        x = mpmath.findroot(lambda x: rate * (work(x) - 1) / x - 1, ((1 - load) / size / 2, (1 - load) / size))
        mates = (work(x) - 1) / (size * mpmath.expm1(x))
        factor = (1 - load) * mates / (rate * mpmath.diff(work, x) - 1)
    queue, times = qtsxl.mxg1(load / size, "det(1)", geometric(size)), np.array([20_000, 30_000.5, 70_000])
    assert 1 - queue.wq_cdf(times) == pytest.approx(float(factor) * np.exp(-float(x) * times), abs=1e-10)
