"""Lines with blocking against a chain built from the rules, and against known properties of such lines."""

import numpy as np
import pytest

import qtsxl
from tests.models.network.brute_force import mean, near, steady_state


def line_chain(arrival_rate, rates, servers, buffers):
    """A state holds, for each node, the customers not yet finished and those finished but held."""
    nodes = len(rates)

    def settled(line):
        for node in reversed(range(nodes)):
            while line[node][1] and (node == nodes - 1 or sum(line[node + 1]) < servers[node + 1] + buffers[node + 1]):
                line[node][1] -= 1
                if node < nodes - 1:
                    line[node + 1][0] += 1
        return tuple(map(tuple, line))

    def moves(state):
        if sum(state[0]) < servers[0] + buffers[0]:
            yield ((state[0][0] + 1, state[0][1]), *state[1:]), arrival_rate
        for node, (unfinished, held) in enumerate(state):
            if working := min(unfinished, servers[node] - held):
                line = list(map(list, state))
                line[node] = [unfinished - 1, held + 1]
                yield settled(line), working * rates[node]

    return steady_state(((0, 0),) * nodes, moves)


@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_its_chain(seed):
    rng = np.random.default_rng(seed)
    nodes = 1 + seed % 4
    arrival_rate, rates = 10.0 ** rng.choice([-9, -1, 0, 6]), 10 ** rng.uniform(-2, 2, nodes)
    servers, buffers = rng.integers(1, 6 - nodes + (nodes == 4), nodes), rng.integers(0, 5 - nodes, nodes)
    chain = line_chain(arrival_rate, rates, servers, buffers)
    line = qtsxl.series_blocking(arrival_rate, rates, servers, buffers)
    assert line.L == near(mean(chain, lambda state: np.sum(state, axis=1)))
    assert line.Lq == near(mean(chain, lambda state: np.maximum(np.sum(state, axis=1) - servers, 0)))
    assert line.rho_blocked == near(mean(chain, lambda state: np.array(state)[:, 1] / servers))
    assert line.p_block == near(mean(chain, lambda state: sum(state[0]) == servers[0] + buffers[0]))
    assert line.p0 == near(chain[((0, 0),) * nodes])
    assert line.joint_pn(servers) == near(mean(chain, lambda state: (np.sum(state, axis=1) == servers).all()))
    flooded = line_chain(1e18, rates, servers, buffers)
    assert line.max_throughput == near(mean(flooded, lambda state: min(state[-1][0], servers[-1]) * rates[-1]))


def test_a_line_and_its_reverse_have_the_same_greatest_output():
    rates, between = np.array([1, 1.3, 0.8, 2, 0.9]), [3, 0, 5, 2]
    forward, backward = (qtsxl.series_blocking(0, rates[::way], 1, [0, *between[::way]]) for way in (1, -1))
    assert forward.max_throughput == near(backward.max_throughput)


def test_ample_buffers_give_independent_queues():
    rho = np.array([0.02, 0.05, 0.01, 0.04])
    assert qtsxl.series_blocking(1, 1 / rho, 1, 12).Lq == near(rho**2 / (1 - rho))


@pytest.mark.parametrize(("arrival_rate", "expected"), [(1, 49_999 / 2), (1e-9, 1 / (1e9 - 1)), (2, 49_998)])
def test_one_node_at_the_limit_of_states(arrival_rate, expected):
    assert qtsxl.series_blocking(arrival_rate, 1, 1, 49_998).L == near([expected])
