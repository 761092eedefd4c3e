"""G/M/c against a brute-force chain, M/M/c and mpmath."""

import mpmath
import numpy as np
import pytest

import qtsxl
from qtsxl.distributions import discrete, exp
from tests.models.arrival_chain import exponential_servers


@pytest.mark.parametrize(("servers", "load"), [(1, 0.5), (2, 0.01), (3, 0.6), (25, 0.6)])
def test_against_the_chain_that_arrivals_see(servers, load):
    arrivals, rate = discrete([0, 0.5, 4], [0.2, 0.6, 0.2]), 1 / (1.1 * load * servers)
    seen, averaged = exponential_servers(arrivals, rate, servers, 1, 160)
    result, counts = qtsxl.gmc(arrivals, rate, servers), np.arange(160)
    assert result.arrival_pn(counts) == pytest.approx(seen, abs=1e-13)
    assert result.pn(counts) == pytest.approx(averaged, abs=1e-13)
    assert result.L_arrival == pytest.approx(seen @ counts, rel=1e-10)
    assert result.Lq_arrival == pytest.approx(seen @ np.maximum(counts - servers, 0), rel=1e-9)


@pytest.mark.parametrize(("servers", "load"), [(2, 1e-6), (100, 0.3), (100, 0.9999), (2000, 0.98)])
def test_poisson_arrivals_keep_tiny_probabilities(servers, load):
    counts = [0, 1, servers // 2, servers - 1, 2 * servers]
    result, expected = qtsxl.gmc(exp(1 / (load * servers)), 1, servers), qtsxl.mmc(load * servers, 1, servers)
    assert result.pn(counts) == pytest.approx(expected.pn(counts), rel=1e-9, abs=1e-100)
    assert result.Wq == pytest.approx(expected.Wq, rel=1e-9, abs=0)


@pytest.mark.parametrize("gap", [1.000001, 1.3, 500])
def test_root_is_relatively_accurate_at_any_load(gap):
    with mpmath.workdps(50):
        root = -mpmath.lambertw(-gap * mpmath.exp(-gap)) / gap
        wait = float(root / (1 - root))
    assert qtsxl.gm1(f"det({gap})", 1).Wq == pytest.approx(wait, rel=1e-9, abs=0)


def test_an_infinite_mean_gap_leaves_the_system_empty_yet_some_wait():
    result = qtsxl.gmc("pareto(0.8, 1)", 1, 2)
    assert (result.p0, result.L) == (1, 0)
    assert result.arrival_pn(np.arange(200)).sum() == pytest.approx(1)
    assert result.p_wait > 0.01
