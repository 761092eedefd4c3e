"""Closed networks against 60-digit convolutions, chains built from the rules, and what must hold of any network."""

import itertools
import math
import tracemalloc

import mpmath
import numpy as np
import pytest

import qtsxl
from qtsxl.errors import LimitError
from qtsxl.models.network.closed_shortest import Spreads
from tests.models.network.brute_force import mean, moved, near, steady_state

RING_TIMES, RING_SERVERS = np.array([8, 3.6, 1.7, 0.8, 12]), [8, 4, 2, 1, 16]


@mpmath.workdps(60)
def exact_ring(population, rates, servers):
    """Each node's distribution, the throughput and ln G, straight from the product form."""
    terms = [[mpmath.mpf(1)] for _ in rates]
    for row, rate, c in zip(terms, rates, servers, strict=True):
        for n in range(1, population + 1):
            row.append(row[-1] / mpmath.mpf(float(rate)) / min(n, c))

    def convolved(rows):
        total = rows[0]
        for row in rows[1:]:
            total = [mpmath.fdot(total[: n + 1], row[n::-1]) for n in range(population + 1)]
        return total

    g = convolved(terms)
    rests = [convolved(terms[:node] + terms[node + 1 :])[::-1] for node in range(len(terms))]
    marginals = np.array(terms) * np.array(rests) / g[-1]
    return marginals.astype(float), float(g[-2] / g[-1]), float(mpmath.log(g[-1]))


def random_network(seed):
    rng = np.random.default_rng(seed)
    nodes = rng.integers(2, 9)
    rates, servers = 10 ** rng.uniform(-1, 1, nodes), rng.choice([1, 1, 2, 7, 60, np.inf], nodes)
    return int(rng.choice([1, 2, 30, 3000])), rates, rng.dirichlet(np.ones(nodes), nodes), servers


@pytest.mark.parametrize("unit", [1, 60, 1e-6])
def test_the_ring_on_which_mean_value_analysis_goes_negative(unit):
    rates = 1 / (RING_TIMES * unit)
    for ring in (
        qtsxl.cyclic(200, rates, RING_SERVERS),
        qtsxl.closed(200, rates, np.roll(np.eye(5), 1, 1), RING_SERVERS),
    ):
        assert ring.L == pytest.approx([166.57, 10.69, 6.13, 4.00, 12.61], abs=0.005)


@pytest.mark.parametrize(
    ("population", "rates", "servers"),
    [
        (200, 1 / RING_TIMES, RING_SERVERS),
        (150, [1e-6, 1e6, 1], [math.inf, 1, 3]),
        (150, [1, 1, 1], [50, 50, 50]),
        (300, [0.01, 1], [299, 3]),
        (400, [1e-40, 3e-40], [390, 380]),
        (60, [2, 2, 2, 2], [1, 1, 1, 1]),
        (40, [1, 3], [math.inf, 40]),
        (2, [1, 1e9, 3], [1, 1, 2]),
        (1, [1, 2], [1, 5]),
    ],
)
def test_rings_agree_with_the_product_form_far_into_the_tails(population, rates, servers):
    marginals, throughput, log_g = exact_ring(population, rates, servers)
    ring, n = qtsxl.cyclic(population, rates, servers), np.arange(population + 1)
    nodes = np.arange(1, len(rates) + 1)[:, None]
    assert ring.pn(nodes, n) == near(marginals)
    assert ring.p_at_least(nodes, n) == near(np.cumsum(marginals[:, ::-1], axis=1)[:, ::-1])
    assert ring.L == near(marginals @ n)
    assert ring.Lq == near((marginals * np.maximum(n - np.array(servers)[:, None], 0)).sum(axis=1))
    assert ring.cycle_time == near(population / throughput)
    assert ring.log_g == near(log_g)
    assert ring.pn(1, population + 1) == ring.p_at_least(1, 1e15) == 0


def test_random_routing_agrees_with_its_chain():
    rates, servers, routing = [1, 2.5, 0.7], [2, 1, 3], [[0.1, 0.6, 0.3], [0.5, 0, 0.5], [1, 0, 0]]

    def moves(counts):
        for i, j in itertools.product(range(3), repeat=2):
            if counts[i] and routing[i][j]:
                yield moved(counts, i, j), min(counts[i], servers[i]) * rates[i] * routing[i][j]

    chain, network = steady_state((6, 0, 0), moves), qtsxl.closed(6, rates, routing, servers)
    assert [network.joint_pn(counts) for counts in chain] == near(list(chain.values()))
    assert network.rho == near(mean(chain, lambda counts: np.minimum(counts, servers) / servers))
    assert network.joint_pn([1, 1, 1]) == 0


@pytest.mark.parametrize("seed", range(25))
def test_numbers_sum_to_the_population_and_flows_balance(seed):
    population, _, routing, _ = inputs = random_network(seed)
    network = qtsxl.closed(*inputs)
    assert network.L.sum() == near(population)
    assert network.throughput @ routing == near(network.throughput)


@pytest.mark.parametrize("seed", range(10))
def test_renumbering_the_nodes_permutes_the_results(seed):
    population, rates, routing, servers = random_network(seed)
    order = np.random.default_rng(seed).permutation(len(rates))
    network = qtsxl.closed(population, rates, routing, servers)
    renumbered = qtsxl.closed(population, rates[order], routing[np.ix_(order, order)], servers[order])
    for name in ("L", "Lq", "W", "Wq", "rho", "throughput"):
        assert getattr(renumbered, name) == near(getattr(network, name)[order]), name


def test_many_equal_nodes_share_a_large_population():
    nodes, population = 2000, 5000
    ring = qtsxl.cyclic(population, np.ones(nodes))
    assert ring.throughput[0] == near(population / (population + nodes - 1))
    assert ring.L == near(np.full(nodes, population / nodes))
    assert ring.log_g == near(math.log(math.comb(population + nodes - 1, nodes - 1)))


@pytest.mark.parametrize(("population", "crew"), [(50_000, 4500), (1_000_000, 91_500)])
def test_machine_repair_with_thousands_of_servers(population, crew):
    failure_rate = 0.1
    down = np.arange(1, population + 1)
    ratios = (population - down + 1) * failure_rate / np.minimum(down, crew)
    mode = np.count_nonzero(ratios > 1)
    weights = np.concatenate([np.cumprod(1 / ratios[:mode][::-1])[::-1], [1], np.cumprod(ratios[mode:])])
    shop = qtsxl.cyclic(population, [failure_rate, 1], [math.inf, crew])
    assert shop.Lq[1] == near(weights[1:] @ np.maximum(down - crew, 0) / weights.sum(), 1e-9)


def test_several_classes_agree_with_their_product_form():
    populations, servers = [3, 2, 0, 2], [math.inf, 1, 1]
    times = np.array([[4, 0.5, 1], [2, 1.5, 0.2], [1, 1, 1], [0, 0.3, 2]])
    visits = np.array([[1, 3, 1], [1, 0, 2], [1, 1, 1], [1, 2, 1]])
    spreads = [[s for s in itertools.product(range(n + 1), repeat=3) if sum(s) == n] for n in populations]
    factorial = np.vectorize(math.factorial)
    states = np.array(list(itertools.product(*spreads)))
    weights = ((times * visits) ** states / factorial(states)).prod(axis=(1, 2))
    weights *= factorial(states.sum(axis=1)[:, 1:]).prod(axis=1)
    network = qtsxl.closed_multiclass(populations, times, visits, servers)
    assert network.class_L == near(np.average(states, axis=0, weights=weights))
    assert network.rho[1:] == near(np.average(states.sum(axis=1)[:, 1:] > 0, axis=0, weights=weights))
    assert not network.class_W[2].any() and network.class_W[1, 1] == network.cycle_time[2] == 0


def test_identical_classes_are_one_class():
    split = qtsxl.closed_multiclass([40, 25, 10], [[30, 0.5, 0.45]] * 3, 1, [math.inf, 1, 1])
    assert split.L == near(exact_ring(75, [1 / 30, 2, 1 / 0.45], [math.inf, 1, 1])[0] @ np.arange(76))


@pytest.mark.parametrize(
    ("population", "nodes"),
    [(1, 2), (9, 2), (1, 4), (2, 3), (12, 3), (13, 3), (3, 6), (13, 4), (14, 4), (15, 4), (11, 5)],
)
def test_shortest_queue_agrees_with_its_chain(population, nodes):
    rng = np.random.default_rng(population)
    rates, servers = 10 ** rng.uniform(-2, 2, nodes), rng.choice([1, 2, np.inf], nodes)

    def moves(counts):
        for sender in np.flatnonzero(counts):
            fewest = min(np.delete(counts, sender))
            receivers = [node for node in range(nodes) if node != sender and counts[node] == fewest]
            rate = rates[sender] * min(counts[sender], servers[sender]) / len(receivers)
            yield from ((moved(counts, sender, receiver), rate) for receiver in receivers)

    chain = steady_state(tuple((population + node) // nodes for node in range(nodes)), moves)
    network = qtsxl.closed_shortest(population, rates, servers)
    assert [network.joint_pn(counts) for counts in chain] == near(list(chain.values()))
    assert network.L == near(mean(chain, list))
    assert network.Lq == near(mean(chain, lambda counts: np.maximum(counts - servers, 0)))
    assert network.p_at_least(2, 1) == near(mean(chain, lambda counts: counts[1] >= 1))


@pytest.mark.parametrize("nodes", range(2, 7))
def test_shortest_queue_lists_exactly_the_states_that_it_can_reach(nodes):
    for population in range(1, 3 * nodes):
        reached = [tuple((population + node) // nodes for node in range(nodes))]
        seen = set(reached)
        for counts in reached:
            for sender, receiver in itertools.permutations(range(nodes), 2):
                if counts[sender] and counts[receiver] == min(counts[:sender] + counts[sender + 1 :]):
                    after = moved(counts, sender, receiver)
                    if after not in seen:
                        seen.add(after)
                        reached.append(after)
        spreads = Spreads(population, nodes)
        assert spreads.listed().tolist() == sorted(map(list, reached))
        assert spreads.size == len(reached)


def test_shortest_queue_at_the_limit_of_states():
    assert qtsxl.closed_shortest(120, [3] * 5).L == near([24] * 5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: qtsxl.cyclic(1e9, [1, 2]),
        lambda: qtsxl.cyclic(4e6, np.ones(100), 20_000),
        lambda: qtsxl.closed_shortest(50_000, [1, 2]),
        lambda: qtsxl.closed_shortest(1e15, np.ones(200)),
        lambda: qtsxl.closed_multiclass(1000, np.ones((5, 3)), 1),
        lambda: qtsxl.series_blocking(1, np.ones(12)),
        lambda: qtsxl.series_blocking(1, np.ones(500), 1e15, 1e15),
        lambda: qtsxl.series_blocking(1, [1], 1, 49_999),
    ],
)
def test_too_many_states_are_refused_before_anything_is_allocated(call):
    with pytest.raises(LimitError):
        call()
    tracemalloc.start()
    with pytest.raises(LimitError):
        call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000
