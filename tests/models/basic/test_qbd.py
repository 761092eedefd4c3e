"""Quasi-birth-death and semi-Markov chains against direct solutions."""

import numpy as np
import pytest

import qtsxl
from qtsxl.errors import InputError, UnstableError
from tests.models.arrival_chain import stationary


def balanced(local, *others):
    moves = local - np.diag(local.diagonal())
    return moves - np.diag(moves.sum(axis=1) + sum(block.sum(axis=1) for block in others))


@pytest.mark.parametrize("seed", range(4))
def test_against_the_truncated_chain(seed):
    rng, size, lowest, levels = np.random.default_rng(seed), 3, 1 + seed, 70
    up, down = rng.random((size, size)), 1 + 2 * rng.random((size, size))
    local = balanced(rng.random((size, size)), up, down)
    rises, falls = rng.random((lowest, size)), rng.dirichlet(np.ones(lowest), size) * down.sum(axis=1)[:, None]
    bottom = balanced(rng.random((lowest, lowest)), rises)
    whole = np.zeros((lowest + size * levels,) * 2)
    whole[lowest:, lowest:] = sum(np.kron(np.eye(levels, k=k), part) for k, part in ((1, up), (0, local), (-1, down)))
    whole[:lowest, : lowest + size], whole[lowest : lowest + size, :lowest] = np.hstack([bottom, rises]), falls
    expected = stationary(balanced(whole))
    upper = expected[lowest:].reshape(levels, size)
    result = qtsxl.qbd(up, local, down, bottom, rises, falls)
    assert result.level_probs(0) == pytest.approx(expected[:lowest], rel=1e-11)
    assert result.level_probs(np.arange(1, levels + 1)) == pytest.approx(upper, abs=1e-14)
    assert result.level_probs([0, 1]).sum(axis=1) == pytest.approx(result.pn([0, 1]))
    assert result.L - upper.sum(axis=1) @ np.arange(1, levels + 1) == pytest.approx(0, abs=1e-11)
    assert result.decay_rate == pytest.approx(result.pn(201) / result.pn(200), rel=1e-11)
    rate = result.rate_matrix
    assert up + rate @ local + rate @ rate @ down == pytest.approx(np.zeros((size, size)), abs=1e-13)


@pytest.mark.parametrize(("failing", "arriving"), [(1, 0.1), (1, 0.49999), (1e-9, 0.4), (1e9, 0.4)])
def test_breakdowns_slow_or_fast_match_their_closed_form(failing, arriving):
    # A server of rate 1 that fails and is mended at one rate, busy or not.
    up, down = arriving * np.eye(2), np.diag([1.0, 0])
    result = qtsxl.qbd(up, balanced(np.full((2, 2), float(failing)), up, down), down)
    assert result.L / (arriving * (1 + 0.25 / failing) / (0.5 - arriving)) == pytest.approx(1, rel=1e-10)


def test_blocks_that_make_no_chain_are_refused():
    with pytest.raises(InputError, match="down is 1 by 1"):
        qtsxl.qbd(np.eye(2), -3 * np.eye(2), [[2]])
    with pytest.raises(InputError, match="off the diagonal"):
        qtsxl.qbd(np.eye(2), [[-2, -1], [1, -4]], 2 * np.eye(2))
    with pytest.raises(InputError, match="depends on the start"):
        qtsxl.qbd(np.eye(2), -3 * np.eye(2), 2 * np.eye(2))
    with pytest.raises(UnstableError):
        qtsxl.qbd([[0.3]], [[-0.6]], [[0.1 + 0.2]])


def test_exponential_stays_make_a_semi_markov_process_a_markov_chain():
    rates = balanced(np.random.default_rng(0).random((5, 5)))
    leaving = -rates.diagonal()
    result = qtsxl.semi_markov(rates / leaving[:, None] + np.eye(5), 1 / leaving)
    assert result.time_probs == pytest.approx(stationary(rates))
    assert result.recurrence_times == pytest.approx(1 / (stationary(rates) * leaving))


def test_mean_times_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="one value per state"):
        qtsxl.semi_markov([[0, 1], [1, 0]], [1, 2, 3])
    with pytest.raises(InputError, match="no time passes"):
        qtsxl.semi_markov([[0, 1], [1, 0]], [[5, 0], [0, 5]])


@pytest.mark.parametrize("load", [1e-6, 0.5, 1 - 2.0**-20])
def test_phases_that_do_not_steer_the_level_leave_it_geometric(load):
    mixing = np.random.default_rng(0).random((40, 40))
    up, down = load * np.eye(40), np.eye(40)
    result = qtsxl.qbd(up, balanced(mixing, up, down), down)
    assert (result.L, result.pn(3)) == pytest.approx((load / (1 - load), (1 - load) * load**3), rel=1e-9, abs=0)
    assert result.level_probs(2) / result.pn(2) == pytest.approx(stationary(balanced(mixing)), rel=1e-11)
