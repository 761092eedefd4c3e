"""Open and closed networks beside plain numpy, their growth in time and memory, and the largest Markov chains."""

import tracemalloc
from functools import partial

import numpy as np

import qtsxl
from tests.benchmarks.harness import Finding, seconds, times_as_long


def findings():
    yield from open_networks()
    yield from closed_networks()
    largest = {
        "`series_blocking`, 2 nodes, 49,505 states": (qtsxl.series_blocking, 1, [1, 1], 1, 220),
        "`series_blocking`, 3 nodes, 45,289 states": (qtsxl.series_blocking, 1, [1] * 3, 1, 33),
        "`series_blocking`, 4 nodes, 46,606 states": (qtsxl.series_blocking, 1, [1] * 4, 1, 12),
        "`closed_shortest`, 5 nodes, 46,376 states": (qtsxl.closed_shortest, 120, [1, 2, 3, 4, 5]),
        "`closed_shortest`, 18 nodes, 48,620 states": (qtsxl.closed_shortest, 9, np.arange(1, 19)),
        "`closed_multiclass`, 3 classes of 100, 20 nodes": (qtsxl.closed_multiclass, 100, np.ones((3, 20)), 1),
    }
    for what, call in largest.items():
        yield Finding(f"{what}: the table", seconds(partial(table, *call), 1), "s", at_most=5)


def open_networks():
    for nodes in 200, 2000:
        rng = np.random.default_rng(0)
        routing, external = 0.9 * rng.dirichlet(np.ones(nodes), nodes), rng.random(nodes)
        solve = partial(table, qtsxl.jackson, external, 10, routing, rng.integers(2, 9, nodes))
        if nodes == 200:
            peer = seconds(partial(np.linalg.solve, np.eye(nodes) - routing.T, external))
            yield Finding("`jackson`, 200 dense nodes, over one numpy solve", seconds(solve) / peer, "×", at_most=10)
        else:
            yield Finding("`jackson`, 2,000 dense nodes: the table", seconds(solve, 2), "s", at_most=1)
            yield Finding("`jackson`, 2,000 dense nodes: peak memory", peak_megabytes(solve), "MB")


def closed_networks():
    rng = np.random.default_rng(0)
    routing, rates, servers = rng.dirichlet(np.ones(50), 50), rng.uniform(1, 2, 50), rng.integers(2, 33, 50)
    for population, has_target in (1000, True), (10_000, False):
        what = f"`closed`, 50 nodes, {population:,} customers"
        single = partial(table, qtsxl.closed, population, rates, routing)
        several = partial(table, qtsxl.closed, population, rates / servers, routing, servers)
        peer = partial(plain_mean_value_analysis, population, rates, routing)
        np.testing.assert_allclose(single()["L"], peer(), rtol=1e-9)
        target = 1 if has_target else None
        yield Finding(
            f"{what}, single servers, over a numpy MVA loop", times_as_long(single, peer), "×", at_most=target
        )
        yield Finding(f"{what}, single servers: the table", 1000 * seconds(single), "ms")
        yield Finding(f"{what}, single servers: peak memory", peak_megabytes(single), "MB")
        yield Finding(f"{what}, 2 to 32 servers each: the table", seconds(several), "s", at_most=target)
        yield Finding(f"{what}, 2 to 32 servers each: peak memory", peak_megabytes(several), "MB")


def table(model, *inputs):
    return model(*inputs).to_dict()


def plain_mean_value_analysis(population, rates, routing):
    balance = np.eye(len(rates)) - routing.T
    balance[0] = np.eye(len(rates))[0]
    demands = np.linalg.solve(balance, balance[0]) / rates
    numbers = np.zeros(len(rates))
    for customers in range(1, population + 1):
        stays = demands * (1 + numbers)
        numbers = customers / stays.sum() * stays
    return numbers


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
