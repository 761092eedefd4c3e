"""The intervals and the curves, extreme scales, and what is refused or withheld."""

import math

import numpy as np
import pytest
from scipy import stats

import qtsxl
from qtsxl import InputError, UnstableError
from qtsxl.errors import LimitError, NotApplicableError

TANDEM, RING = [[0, 1], [0, 0]], [[0, 1], [1, 0]]
ENTRY = ["exp(1)", "none"]
SEEDS = 300


@pytest.mark.parametrize(
    ("run", "exact"),
    [
        (
            lambda **run: qtsxl.sim("exp(2)", "exp(1)", **run),
            {"L": 1, "Wq": 1, "rho": 0.5, "p_wait": 0.5, "throughput": 0.5},
        ),
        (
            lambda **run: qtsxl.sim_classes("exp(4)", ["exp(1)"] * 2, discipline="preemptive", **run),
            {"W": [4 / 3, 8 / 3], "L_total": 1},
        ),
        (
            lambda **run: qtsxl.sim_network(ENTRY, ["exp(0.5)", "exp(0.25)"], TANDEM, **run),
            {"L": [1, 1 / 3], "W_total": 4 / 3},
        ),
    ],
    ids=["sim", "sim_classes", "sim_network"],
)
def test_intervals_cover_95_times_in_100(run, exact):
    # With four replications, normal quantiles in place of Student's would cover 86 times in 100.
    results = [run(customers=3000, replications=4, seed=seed) for seed in range(SEEDS)]
    least, most = stats.binom.interval(0.999, SEEDS, 0.95)
    for name, value in exact.items():
        covered = sum(abs(getattr(r, name) - np.array(value)) <= getattr(r, f"{name}_halfwidth") for r in results)
        assert np.all((least <= covered) & (covered <= most)), (name, covered)


def test_halfwidth_is_students():
    # A replication does not depend on how many there are, so successive means give each one's value.
    results = [qtsxl.sim("exp(2)", "exp(1)", customers=500, replications=count) for count in (1, 2, 3, 4)]
    values = np.diff([0, *(count * result.W for count, result in enumerate(results, 1))])
    assert results[-1].W_halfwidth == pytest.approx(stats.t.ppf(0.975, 3) * stats.sem(values), rel=1e-9)
    with pytest.raises(NotApplicableError, match="two replications"):
        _ = results[0].W_halfwidth


def test_curves_agree_with_the_means():
    result = qtsxl.sim("exp(1)", "det(1.5)", capacity=3, patience="det(2)", customers=20, replications=50)
    assert result.wq_cdf(0) == pytest.approx(1 - result.p_wait)
    assert result.w_cdf([1.4999999, 1.5]) == pytest.approx([0, 1 - result.p_wait])
    assert result.wq_cdf(1.9999999) < 0.95 and result.wq_cdf(2) == 1 and result.wq_inv(1) == 2
    assert result.pn([0, 4, 10**15]) == pytest.approx([result.p0, 0, 0])
    assert result.pn(range(4)) @ range(4) == pytest.approx(result.L)
    assert result.wq_inv(np.linspace(0, 1, 20_001)).mean() == pytest.approx(result.Wq, rel=1e-3)


@pytest.mark.parametrize("unit", [1e-90, 1e-6, 1e6, 1e90])
def test_the_time_unit_does_not_matter(unit):
    usual, scaled = (
        qtsxl.sim(f"det({0.1 * u})", f"discrete([{0.1 * u}, {0.7 * u}], [0.5, 0.5])", 3, 5, customers=2000)
        for u in (1, unit)
    )
    assert (scaled.p_block, scaled.p_wait, scaled.L) == (usual.p_block, usual.p_wait, usual.L)
    assert scaled.Wq_halfwidth == pytest.approx(usual.Wq_halfwidth * unit, rel=1e-9, abs=0)
    assert scaled.wq_cdf(0.3 * unit) == usual.wq_cdf(0.3)


def test_a_tiny_load_is_not_lost_in_the_clock():
    station = qtsxl.sim("det(1e12)", "exp(1e-6)", customers=5000)
    network = qtsxl.sim_network(["exp(1e12)", "none"], ["det(1e-6)", "det(1)"], TANDEM, customers=5000)
    assert station.rho == pytest.approx(1e-18, rel=0.02, abs=0)
    np.testing.assert_allclose(network.W, [1e-6, 1], rtol=1e-6)


def test_geometric_times_too_long_to_list():
    # In slots this short the queue is M/M/1.
    result = qtsxl.sim("geometric(1e7)", "geometric(5e6)", customers=20_000)
    assert abs(result.Wq - 5e6) < 2 * result.Wq_halfwidth < 1e6


def test_an_unvisited_node_has_the_times_of_a_lone_customer():
    result = qtsxl.sim_network(ENTRY, ["exp(0.5)", "exp(7)"], np.zeros((2, 2)), customers=100)
    assert (result.L[1], result.W[1], result.Wq[1], result.W_halfwidth[1]) == (0, 7, 0, 0)


def test_losses_may_keep_an_overloaded_network_stable():
    result = qtsxl.sim_network(ENTRY, ["exp(2)", "exp(1.5)"], TANDEM, capacities=[1, math.inf], customers=20_000)
    assert result.rho == pytest.approx([2 / 3, 1 / 2], rel=0.02)


def test_a_stable_node_near_saturation_is_not_called_unstable():
    # Node 1 turns nobody away and takes no time, so node 2 is M/M/1 at a utilisation of 0.99.
    for seed in range(5):
        result = qtsxl.sim_network(ENTRY, ["det(0)", "exp(0.99)"], TANDEM, 1, [1, math.inf], customers=2000, seed=seed)
        assert result.rho[1] == pytest.approx(0.99, abs=0.05)


def test_a_study_of_the_start_keeps_its_means():
    # Gaps of mean 1 and services of 5000 fill the servers for half the run.
    filling = qtsxl.sim("exp(1)", "det(5000)", 10**4, customers=10_000, warmup=0)
    assert (filling.L, filling.W) == pytest.approx((3750, 5000), rel=0.02)
    # The second customer waits E[max(0, S − 3)] = 2/√(1 + 3), though the steady wait is infinite.
    second = qtsxl.sim("det(3)", "pareto(1.5, 1)", customers=1, warmup=1, replications=1000)
    assert 0.4 < second.Wq < 3


def test_a_run_with_nothing_random_keeps_its_means():
    # Three early customers stay for good. Every other arrival gets in, and waits for one service.
    result = qtsxl.sim("det(1)", "det(2)", 1, 5, "lcfs", customers=10_000)
    assert (result.L, result.W, result.Wq) == (5, 4, 2)


def test_littles_law_spares_the_means_that_have_settled():
    overtaken = qtsxl.sim("exp(0.5)", "exp(1)", 1, 50, "lcfs", customers=10_000)
    weights = 2.0 ** np.arange(51)
    assert overtaken.L == pytest.approx(np.average(range(51), weights=weights), rel=0.002)
    filling = qtsxl.sim("exp(1)", "exp(5000)", math.inf, customers=10_000)
    assert filling.W == pytest.approx(5000, rel=0.02) and "L" not in filling.to_dict()


@pytest.mark.parametrize(
    ("run", "name", "reason"),
    [
        (lambda: qtsxl.sim("exp(3)", "pareto(1.5, 1)", customers=100), "Wq", "infinite"),
        (lambda: qtsxl.sim_network("exp(3)", "pareto(1.5, 1)", [[0]], customers=100), "L", "infinite"),
        (lambda: qtsxl.sim("exp(0.5)", "exp(1)", 1, 50, "lcfs", customers=10_000), "W", "Little"),
        (lambda: qtsxl.sim_network("none", "exp(1)", RING, population=20_000, customers=10_000), "W", "Little"),
        (lambda: qtsxl.sim_classes(["exp(1e9)", "exp(2)"], "exp(1)", customers=100), "W", "class 1"),
        (lambda: qtsxl.sim("exp(1)", "exp(1e9)", capacity=1, customers=100), "Wq", "no replication"),
    ],
)
def test_a_figure_that_the_run_cannot_give_is_withheld(run, name, reason):
    result = run()
    assert name not in result.to_dict()
    with pytest.raises(NotApplicableError, match=reason):
        getattr(result, name)


@pytest.mark.parametrize(
    ("run", "error", "reason"),
    [
        (lambda: qtsxl.sim("det(0.1)", "det(0.3)", 3), UnstableError, "at least 4"),
        (lambda: qtsxl.sim("det(0)", "exp(1)", capacity=2), InputError, "interarrival has a mean of 0"),
        (lambda: qtsxl.sim("exp(1)", "pareto(1, 1)", capacity=2), InputError, "infinite mean"),
        (lambda: qtsxl.sim_classes("exp(9)", ["exp(1)", "pareto(2, 1)"], customers=100), InputError, "wait infinite"),
        (lambda: qtsxl.sim("exp(2)", "exp(1)", discipline="ps", patience="exp(1)"), InputError, "patience"),
        (lambda: qtsxl.sim("exp(2)", "exp(1)", workers=0), InputError, "workers"),
        (lambda: qtsxl.sim("exp(2)", "exp(1)", executor="dask"), InputError, "executor"),
        (
            lambda: qtsxl.sim("exp(0.5)", "exp(1)", 1, 50, "lcfs", customers=500, warmup=0, workers=1),
            InputError,
            "still there",
        ),
        (lambda: qtsxl.sim_network("none", "exp(1)", RING), InputError, "nobody ever arrives"),
        (lambda: qtsxl.sim_network(ENTRY, "exp(1)", RING, population=2), InputError, "outside arrivals"),
        (lambda: qtsxl.sim_network("none", "exp(1)", TANDEM, population=2), InputError, "Row 2"),
        (lambda: qtsxl.sim_network("none", "det(0)", RING, population=2), InputError, "no time"),
        (lambda: qtsxl.sim_network("none", "exp(1)", RING, population=10**7), LimitError, "present at once"),
        (lambda: qtsxl.sim_network("none", "exp(1)", RING, 1, 2, 5), InputError, "hold only 4"),
        (lambda: qtsxl.sim_network("none", "exp(1)", RING, 1, 2, 4), UnstableError, "nodes 1, 2 .*deadlock"),
        (lambda: qtsxl.sim_network(ENTRY, "exp(1)", TANDEM, 3, [3, 2]), InputError, r"capacities \(node 2\)"),
        (lambda: qtsxl.sim_network(ENTRY, "exp(0.8)", TANDEM, 1, [math.inf, 1]), UnstableError, "node 1 did not"),
        (lambda: qtsxl.sim_network(ENTRY, ["det(0)", "exp(2)"], TANDEM, 1, [1, math.inf]), UnstableError, "node 2"),
        (
            lambda: qtsxl.sim_network("exp(2)", "exp(0.3)", [[0, 0, 0], [0, 0, 1], [0, 0.5, 0]], capacities=2),
            UnstableError,
            "nodes 2, 3 .*deadlock",
        ),
    ],
)
def test_refusals(run, error, reason):
    with pytest.raises(error, match=reason):
        run()
