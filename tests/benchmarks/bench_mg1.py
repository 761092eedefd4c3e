"""Queues with Poisson arrivals: a curve in one call against its points one by one, and the slowest reference case."""

import numpy as np

import qtsxl
from tests.benchmarks.harness import Finding, seconds
from tests.reference import CASES, inputs_of, measure_and_arguments

MODELS = {
    *("distribution", "laplace_inverse", "mg1", "md1", "mek1", "mg1k", "mg1_vacation", "mg1_state_dependent"),
    *("mg1_balking", "mdc", "mmc_random", "mxm1", "mxg1"),
}


def solve(case):
    result = getattr(qtsxl, case["model"])(**inputs_of(case))
    for key in case["expect"].keys() - {"value"}:
        name, arguments = measure_and_arguments(key)
        value = getattr(result, name)
        if arguments:
            value(*arguments)


def curve_gain(service):
    times = np.linspace(0.1, 30, 200)
    together = seconds(lambda: qtsxl.mg1(0.8, service).wq_cdf(times))
    apart = seconds(lambda: [qtsxl.mg1(0.8, service).wq_cdf(t) for t in times], repeats=2)
    what = f"`mg1` wait curve of 200 points, `{service}`: one call against 200"
    return Finding(what, apart / together, "times faster", at_least=10)


def findings():
    yield curve_gain("erlang(1, 3)")
    yield curve_gain("lognormal(1, 2)")
    cases = [case for case in CASES if case["model"] in MODELS and "expect" in case]
    slowest = max(seconds(lambda case=case: solve(case), repeats=1) for case in cases)
    yield Finding(f"The slowest of {len(cases)} reference cases of M/G/1 and its kin", slowest, "s", at_most=1)
