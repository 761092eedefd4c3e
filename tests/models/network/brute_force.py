"""A chain built state by state from its rules and solved by plain elimination, to check networks against."""

import numpy as np
import pytest


def steady_state(start, moves):
    """``moves(state)`` yields (next state, rate). Returns each reachable state's probability."""
    states, index, entries = [start], {start: 0}, []
    for source, state in enumerate(states):
        for target, rate in moves(state):
            if target not in index:
                index[target] = len(states)
                states.append(target)
            entries.append((source, index[target], rate))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in entries:
        rates[source, target] += rate
    for last in range(len(states) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(states))
    for state in range(1, len(states)):
        weights[state] = weights[:state] @ rates[:state, state]
    return dict(zip(states, weights / weights.sum(), strict=True))


def mean(probabilities, of):
    return sum(probability * np.asarray(of(state), dtype=float) for state, probability in probabilities.items())


def moved(counts, source, target):
    return tuple(count - (node == source) + (node == target) for node, count in enumerate(counts))


def near(expected, rel=1e-10):
    return pytest.approx(np.asarray(expected, dtype=float), rel=rel, abs=1e-280)
