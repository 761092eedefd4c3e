import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import qtsxl


def sparse_chain(seed, size=7):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.3, 1, (size, size)) * (rng.random((size, size)) < 0.22)
    weights += np.diag(~weights.any(axis=1))
    return weights / weights.sum(axis=1, keepdims=True), rng.dirichlet(np.ones(size))


def stopped_at(matrix, targets):
    """The chance of having reached the targets in 4,096 steps, and the mean steps taken, by stepping."""
    onward, unreached, steps = matrix * ~targets, 1.0 * ~targets, 0
    for _ in range(4096):
        steps += unreached
        unreached = ~targets * (onward @ unreached)
    return 1 - unreached, np.where(unreached < 1e-9, steps, np.inf)


@pytest.mark.parametrize("seed", range(15))
def test_reducible_and_periodic_chains_against_stepping(seed):
    matrix, initial = sparse_chain(seed)
    identity = np.eye(len(matrix))
    limits = np.linalg.matrix_power((matrix + identity) / 2, 4096)
    recurrent = limits.diagonal() > 1e-9
    steps, flows = qtsxl.dtmc(matrix, initial), qtsxl.ctmc(4 * (matrix - identity), initial)
    chances, times = stopped_at(matrix, identity[2] == 1)
    for result, speed in ((steps, 1), (flows, 4)):
        assert_allclose(result.stationary, initial @ limits, atol=1e-11)
        assert_allclose(result.hit_prob(2), chances, atol=1e-11)
        assert_allclose(result.hit_time(2) * speed, times, rtol=1e-9)
        assert_allclose(result.absorption_time * speed, stopped_at(matrix, recurrent)[1], rtol=1e-9)
    assert_allclose(1 / steps.return_time, limits.diagonal(), atol=1e-11)
    assert_allclose(steps.distribution(11), initial @ np.linalg.matrix_power(matrix, 11), atol=1e-14)
    assert_allclose(flows.distribution(0.7), initial @ linalg.expm(2.8 * (matrix - identity)), atol=1e-14)
    assert_allclose(flows.distribution(1e90), initial @ limits, atol=1e-11)


def test_gamblers_ruin_keeps_tiny_chances_and_huge_times():
    size, odds = 250, 9.0
    matrix = np.diag(np.full(size, 0.1), 1) + np.diag(np.full(size, 0.9), -1)
    matrix[size] = np.eye(size + 1)[size]
    matrix[0, 0] = 0.9
    climbs = (odds ** np.arange(1, size + 1) - 1) / 0.8
    assert qtsxl.dtmc(matrix).hit_time(size)[0] == pytest.approx(climbs.sum(), rel=1e-12)
    matrix[0] = np.eye(size + 1)[0]
    wins = (odds ** np.arange(size + 1) - 1) / (odds**size - 1)
    assert_allclose(qtsxl.dtmc(matrix).hit_prob(size), wins, rtol=1e-12)


def test_a_chain_of_one_state():
    steps, flows = qtsxl.dtmc([[1]]), qtsxl.ctmc([[0]])
    ones = [steps.stationary, steps.period, steps.distribution(9), flows.distribution(2), flows.embedded[0]]
    assert_allclose(ones, 1)
    assert_allclose([flows.hit_prob(0), flows.hit_time(0)], [[1], [0]])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qtsxl.dtmc([[0, 1], [1, 0]]).hit_time(2), "from 0 to 1"),
        (lambda: qtsxl.dtmc([[0, 1], [1, 0]], [1]), "one for each state"),
        (lambda: qtsxl.ctmc([[1, -1], [0, 0]]), "only the diagonal"),
        (lambda: qtsxl.ctmc([[0, 2], [0, 0]]), "put -2 on its diagonal"),
    ],
)
def test_refusals_give_the_cure(call, words):
    with pytest.raises(qtsxl.InputError, match=words):
        call()


def walk(ups, downs):
    rates = np.diag(ups, 1) + np.diag(downs, -1)
    return rates - np.diag(rates.sum(axis=1))


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("barrier", [0, 40])
def test_passage_times_beside_a_trap_deeper_than_a_float(barrier, mirrored):
    ups, downs = np.repeat([1.0, 1e10], [barrier + 1, 35]), np.repeat([1e10, 1.0], [barrier, 36])
    descents = [1 / mpmath.mpf(downs[-1])]
    for up, down in zip(ups[:0:-1], downs[-2::-1], strict=True):
        descents.append((1 + descents[-1] * up) / down)
    expected = [float(time) for time in np.cumsum([0, *descents[::-1]])]
    assert expected[-1] == np.inf and (expected[1] < 1) == (barrier > 0)
    order = np.arange(len(expected))[:: -1 if mirrored else 1]
    times = qtsxl.ctmc(walk(ups, downs)[np.ix_(order, order)]).hit_time(order[0])
    assert_allclose(times[order], expected, rtol=1e-12)


def test_two_absorbing_ends_with_a_well_between_them_deeper_than_a_float():
    ups, downs = np.repeat([1e10, 1.0], 40), np.repeat([1.0, 1e10], 40)
    ups[-1] = 3
    resistances = np.cumprod([mpmath.mpf(1), *(downs[:-1] / ups[1:])])
    wins = [float(below / resistances.sum()) for below in np.cumsum([0, *resistances])]
    ups[0] = downs[-1] = 0
    chain = qtsxl.ctmc(walk(ups, downs), np.eye(81)[40])
    assert_allclose(chain.hit_prob(80), wins, rtol=1e-12)
    assert_allclose(chain.stationary, [1 - wins[40], *[0] * 79, wins[40]], rtol=1e-12)


def test_a_deep_chain_with_too_many_moves_is_refused():
    rates = np.tril(np.ones((700, 700)), -1) + np.diag(np.full(699, 1e-3), 1)
    with pytest.raises(qtsxl.InputError, match="left with a chance below"):
        qtsxl.ctmc(rates - np.diag(rates.sum(axis=1))).hit_time(699)
