"""Queues with general arrivals: whole curves against single points, a large chain, and the reference cases."""

import contextlib
from functools import partial

import numpy as np

import qtsxl
from qtsxl.errors import QtsError
from tests.benchmarks.harness import Finding, seconds
from tests.reference import CASES, inputs_of, measure_and_arguments

MODELS = "semi_markov qbd gm1 gmc gph1 phphc gg1_discrete gg1_iteration gkm1 ekm1 ejek1 mmy1"
CURVES = {
    "gph1, Erlang service": partial(qtsxl.gph1, "lognormal(1, 2)", "erlang(0.9, 8)"),
    "gph1, hyperexponential service": partial(qtsxl.gph1, "uniform(0, 2)", "two_moment(0.9, 4)"),
    "phphc": partial(qtsxl.phphc, "erlang(1, 2)", "erlang(4.5, 3)", 5),
}


def solve_case(case):
    with contextlib.suppress(QtsError) if "error" in case else contextlib.nullcontext():
        result = getattr(qtsxl, case["model"])(**inputs_of(case))
        for name, arguments in map(measure_and_arguments, case.get("expect", {})):
            value = getattr(result, name)
            if arguments:
                value(*arguments)


def gain_of_one_call(solve):
    times = np.linspace(0, 5 * solve().W, 200)
    return seconds(lambda: [solve().wq_cdf(t) for t in times], 1) / seconds(lambda: solve().wq_cdf(times))


def findings():
    for name, solve in CURVES.items():
        yield Finding(f"{name}: 200 calls of wq_cdf over one of 200 points", gain_of_one_call(solve), "×", at_least=20)
    large = seconds(lambda: qtsxl.phphc("erlang(1, 5)", "erlang(90, 2)", 99).wq_cdf(1), 2)
    yield Finding("phphc with 99 servers and 500 states per level", large, "s", at_most=5)
    times = {case["id"]: seconds(partial(solve_case, case), 1) for case in CASES if case["model"] in MODELS.split()}
    slowest = max(times, key=times.get)
    yield Finding(f"Slowest of {len(times)} cases with general arrivals ({slowest})", times[slowest], "s", at_most=1)
