"""The loss systems over time against closed forms and chains built state by state, and Atkinson's bounds."""

import itertools

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import qtsxl
from qtsxl.distributions import parse

PHASE_TYPES = [
    "erlang(1, 6)",
    "hyperexp([0.9, 0.1], [0.2, 8])",
    "phase_type([0.3, 0.7, 0], [[-3, 1, 1], [0.5, -2, 0.5], [0, 2, -2.5]])",
]


def apart_by_brute_force(rate, text, t, most_admitted):
    entry, moves = parse(text).phase_type
    exits, phases = -moves.sum(axis=1), range(len(entry))
    residual = np.linalg.solve(-moves.T, entry)
    states = list(itertools.product([None, *phases], [None, *phases], range(3)))
    chain = np.zeros((len(states), len(states)))
    for (row, old), (column, new) in itertools.product(enumerate(states), repeat=2):
        changed = [copy for copy in (0, 1) if old[copy] != new[copy]]
        if len(changed) == 1 and old[:2] != (None, None):
            before, after = old[changed[0]], new[changed[0]]
            if before is None:
                chain[row, column] = rate * entry[after] * (new[2] == min(old[2] + 1, 2))
            elif new[2] == old[2]:
                chain[row, column] = exits[before] if after is None else moves[before, after]
    start = [residual[i] / residual.sum() if i is not None and (j, k) == (None, 0) else 0 for i, j, k in states]
    at = start @ linalg.expm((chain - np.diag(chain.sum(axis=1))) * t)
    return 1 - sum(at[states.index((None, None, k))] for k in range(most_admitted + 1))


@pytest.mark.parametrize("text", PHASE_TYPES)
def test_bounds_match_the_chain_of_two_copies(text):
    result = qtsxl.mg10(0.7, text, 1)
    for admitted, bound in enumerate([result.bound_simple, result.bound_improved, result.bound_coupling]):
        for t in (0.4, 5):
            assert bound(t) == pytest.approx(result.p0_limit * apart_by_brute_force(0.7, text, t, admitted), rel=1e-10)


@pytest.mark.parametrize("text", PHASE_TYPES)
@pytest.mark.parametrize("rate", [1e-3, 0.5, 20])
def test_bounds_are_ordered_and_contain_the_curve_from_an_idle_start(text, rate):
    t = np.append(0, np.geomspace(1e-3, 1e9, 60))
    for result in (qtsxl.mg10(rate, text), qtsxl.gm10(text, rate)):
        gaps = [abs(result.p0(t) - result.p0_limit), result.bound_coupling(t), result.bound_improved(t)]
        assert (np.diff([*gaps, result.bound_simple(t)], axis=0) > -1e-12).all()
        assert result.p0([0, 1e100]) == pytest.approx([1, result.p0_limit], rel=1e-12)


@pytest.mark.parametrize("rate", [0.01, 0.8, 30, 3000])
def test_constant_service_matches_its_finite_sum_with_its_ripple_and_kinks(rate):
    t, cycles = np.array([0, 0.3, 1, 1.001, 1.5, 2, 3, 7.5, 20, 300, 900.3]), np.arange(901)[:, None]
    exact = (stats.poisson.pmf(cycles, rate * np.maximum(t - cycles, 0)) * (cycles <= t)).sum(axis=0)
    assert qtsxl.mg10(rate, "det(1)").p0(t) == pytest.approx(exact, abs=1e-11)
    assert qtsxl.mg10(rate, "det(1)", 1).p0(t) == pytest.approx((1 - exact) / rate, abs=1e-11)


@pytest.mark.parametrize("rate", [0.8, 30])
def test_service_that_is_constant_or_nothing_thins_the_arrivals(rate):
    t = np.array([0.3, 1, 1.5, 2, 7.5, 20, 300, 900])
    inverted = qtsxl.mg10(2 * rate, "discrete([0, 1], [0.5, 0.5])").p0(t)
    assert inverted == pytest.approx(qtsxl.mg10(rate, "det(1)").p0(t), abs=1e-8)


def test_short_idle_times_keep_the_ripple_of_whole_repair_times():
    rate, t, chances = 13, np.array([1169.4, 3040.1]), np.append(np.zeros(100), np.full(101, 1 / 101))
    exact, total = 0.0, np.ones(1)
    for cycles in range(1, 31):
        total = np.convolve(total, chances)
        exact += stats.poisson.pmf(cycles, rate * np.maximum(t[:, None] - np.arange(len(total)), 0)) @ total
    assert qtsxl.mg10(rate, f"empirical({list(range(100, 201))})").p0(t) == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize(("rate", "initial"), list(itertools.product([0, 1e-9, 3], [0, 1])))
def test_inversion_matches_the_chain(rate, initial):
    t = np.array([0, 1e-6, 0.5, 2, 50])
    inverted, chain = (qtsxl.mg10(rate, text, initial).p0(t) for text in ("gamma(2, 0.25)", "erlang(2, 4)"))
    assert inverted == pytest.approx(chain, abs=1e-10)


@pytest.mark.parametrize(("rate", "text"), [(0.3, "erlang(1, 30)"), (5, "erlang(1, 12)"), (1, PHASE_TYPES[1])])
def test_largest_errors_match_a_fine_grid(rate, text):
    result, t = qtsxl.mg10(rate, text), np.append(np.linspace(0, 5, 3000), np.geomspace(5, 2000, 1000))
    exact = result.p0(t)
    estimates = {
        kind: result.p0_limit + getattr(result, f"bound_{kind}")(t) for kind in ("simple", "improved", "coupling")
    }
    for kind, estimate in (estimates | {"exp": result.p0_exp(t)}).items():
        assert -1e-12 < getattr(result, f"mae_{kind}") - abs(estimate - exact).max() < 1e-5


@pytest.mark.parametrize(
    "text", ["uniform(1, 3)", "pareto(1.05, 1)", "lognormal(1, 9)", "discrete([0, 3], [0.4, 0.6])"]
)
def test_renewal_arrivals_match_the_integral(text):
    law, result = parse(text), qtsxl.gm10(text, 0.6, 1)
    for t in (1.5, 30):
        points = [x for x in (1, 3) if x < t]
        busy, come = (
            integrate.quad(lambda x, r=r: np.exp(-r * x) * law.sf(x), 0, t, points=points)[0] for r in (0.6, 0)
        )
        assert result.p0(t) == pytest.approx(1 - busy / law.mean - np.exp(-0.6 * t) * (1 - come / law.mean), rel=1e-9)
    assert result.p0(1e4) == pytest.approx(result.p0_limit, rel=1e-10)


def test_other_laws_have_only_the_simple_bound():
    result = qtsxl.mg10(1, "uniform(0, 1)")
    assert list(result.to_dict()) == ["p0_limit"]
    with pytest.raises(qtsxl.InputError, match="phase-type"):
        result.bound_coupling(1)
