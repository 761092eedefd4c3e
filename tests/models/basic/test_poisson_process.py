import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qtsxl


@pytest.mark.parametrize("batches", [1e-9, 3, 40_000])
def test_two_sizes_are_two_independent_poisson_streams(batches):
    result = qtsxl.poisson_process(batches, 1, "discrete(values=[2, 6], probs=[0.75, 0.25])")
    n = np.maximum(np.rint(result.mean + result.variance**0.5 * np.array([-20, -1, 0, 20])), 0) + np.array([0, 1, 2, 6])
    large = np.arange(20_000)
    weights, small = stats.poisson.pmf(large, batches / 4), (n[:, None] - 6 * large) / 2
    assert_allclose(result.pn(n), stats.poisson.pmf(small, 0.75 * batches) @ weights, rtol=1e-9)
    assert_allclose(result.n_cdf(n), stats.poisson.cdf(small, 0.75 * batches) @ weights, rtol=1e-9)
    assert (result.pn(1e15), result.n_cdf(1e15)) == (0, 1)


@pytest.mark.parametrize(("batches", "size"), [(0, 2), (1e-6, 50), (4, 1.001), (2500, 3)])
def test_geometric_batches_agree_with_their_listed_sizes(batches, size):
    sizes = np.arange(1, 3000)
    listed = qtsxl.distributions.discrete(sizes, stats.geom.pmf(sizes, 1 / size))
    closed, recursed = (qtsxl.poisson_process(batches, 1, batch) for batch in (f"geometric(mean={size})", listed))
    n = np.rint(closed.mean * np.array([0, 0.7, 1, 1.3])) + np.array([0, 1, 2, 9])
    assert_allclose([closed.pn(n), closed.n_cdf(n)], [recursed.pn(n), recursed.n_cdf(n)], rtol=1e-10, atol=1e-290)


def test_batches_of_one_size():
    result = qtsxl.poisson_process([1, 2], [3, 0.5], "det(value=5)")
    assert_allclose(result.pn([10, 11]), [8 * np.exp(-4), 0])
    assert_allclose(result.n_cdf([9, 14]), np.exp(-4) * np.array([5, 13]))
    assert qtsxl.poisson_process(4, 1, "geometric(mean=1)").pn(2) == pytest.approx(8 * np.exp(-4))
