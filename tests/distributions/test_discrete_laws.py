import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from qtsxl import distributions as dist
from qtsxl.errors import InputError, LimitError


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (dist.geometric(2.5), stats.geom(0.4)),
        (
            dist.discrete([3, 0, 1, 3, 9], [0.25, 0.125, 0.375, 0.25, 0]),
            stats.rv_discrete(values=([0, 1, 3], [0.125, 0.375, 0.5])),
        ),
        (dist.empirical([2, 5, 2, 1]), stats.rv_discrete(values=([1, 2, 5], [0.25, 0.5, 0.25]))),
    ],
)
def test_against_plain_sums(law, reference):
    k = np.arange(150)
    probs = reference.pmf(k)
    assert law.is_whole
    assert_allclose(law.masses(150), probs, rtol=1e-12)
    assert_allclose(law.tails(20), reference.sf(k[:20]), rtol=1e-12)
    assert_allclose(law.moment(4), probs @ k**4.0)
    assert_allclose(law.pgf(0.3 + 0.8j), probs @ (0.3 + 0.8j) ** k)
    assert_allclose(law.pgf(0), probs[0])
    assert_allclose(law.lst(1 + 2j), probs @ np.exp(-(1 + 2j) * k))
    assert_allclose(law.poisson_counts(2, 9)[0][8], probs @ stats.poisson.pmf(8, 2 * k))
    assert_allclose(law.quantile([0.05, 0.45, 0.99]), reference.ppf([0.05, 0.45, 0.99]))
    for t in (0, 0.5, 2, 2.75):
        assert_allclose(law.partial_mean(t), probs @ (k * (k <= t)))
        assert_allclose(law.limited_mean(t), probs @ np.minimum(k, t))
        assert_allclose(law.excess_moment(t, 2), probs @ np.maximum(k - t, 0) ** 2)


def test_a_quantile_on_a_step_is_not_lost_to_rounding():
    assert dist.discrete([2, 3, 4], [0.2, 0.7, 0.1]).quantile(0.9) == 3
    assert dist.geometric(2.5).quantile([0.4, 0.64, 0.784]).tolist() == [1, 2, 3]
    assert (dist.empirical(np.arange(1, 1001)).quantile(np.arange(1, 1001) / 1000) == np.arange(1, 1001)).all()


def test_a_constant_zero():
    law = dist.det(0)
    assert (law.scv, law.residual_mean, law.residual_cdf(0), law.lst(3), law.tail_transform(3)) == (0, 0, 1, 1, 0)


def test_only_whole_laws_have_masses():
    for law in (dist.det(1.5), dist.exp(1)):
        assert not law.is_whole
        with pytest.raises(InputError, match="not whole"):
            law.masses(3)


def test_geometric_atoms_leave_a_negligible_tail():
    assert math.isclose(dist.geometric(50).atoms[1].sum(), 1, rel_tol=1e-14)
    with pytest.raises(LimitError):
        dist.geometric(1e9).quadrature()
