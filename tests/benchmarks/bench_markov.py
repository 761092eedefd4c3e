"""The largest birth-death queues and Markov chains that should feel quick."""

import numpy as np

import qtsxl
from tests.benchmarks.harness import Finding, seconds


def findings():
    queues = {
        "`mmck`, 100,000 servers, capacity 1,000,000, at saturation": lambda: qtsxl.mmck(1e5, 1, 1e5, 1e6),
        "`mm1k`, capacity 1,000,000, at saturation": lambda: qtsxl.mm1k(1, 1, 1e6),
        "`finite_source`, 100,000 servers, population 1,000,000": lambda: qtsxl.finite_source(0.112, 1, 1e5, 1e6),
    }
    for what, solve in queues.items():
        yield Finding(f"{what}: the table and three waits", seconds(lambda s=solve: with_waits(s())), "s", at_most=0.5)
    loss = seconds(lambda: qtsxl.mgcc(1e5, 1, 1e5).to_dict())
    yield Finding("`mgcc`, 100,000 servers: the table", 1000 * loss, "ms", at_most=500)

    matrix = np.random.default_rng(0).dirichlet(np.ones(2000), 2000)
    generator = matrix - np.eye(2000)
    chains = {
        "`dtmc`, 2,000 dense states: the table": lambda: qtsxl.dtmc(matrix).to_dict(),
        "`dtmc`, 2,000 dense states: `hit_time`": lambda: qtsxl.dtmc(matrix).hit_time(7),
        "`dtmc`, 2,000 dense states: 1e9 steps": lambda: qtsxl.dtmc(matrix).distribution(1e9),
        "`ctmc`, 2,000 dense states: 50 times": lambda: qtsxl.ctmc(generator).distribution(np.linspace(0, 100)),
    }
    for what, solve in chains.items():
        yield Finding(what, seconds(solve, 2), "s", at_most=5)


def with_waits(result):
    return result.to_dict(), result.wq_cdf(result.Wq), result.w_cdf(result.W), result.wq_inv(0.9)
