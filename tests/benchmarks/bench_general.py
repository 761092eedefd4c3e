"""The general queues: a curve of 200 waits in one call against 200 calls, a large chain, and the reference cases."""

import contextlib
from functools import partial

import numpy as np

import qtsxl
from qtsxl.errors import QtsError
from tests.benchmarks.harness import Finding, seconds
from tests.reference import CASES, inputs_of, measure_and_arguments

CURVES = {
    "`mg1`, Erlang service": partial(qtsxl.mg1, 0.8, "erlang(1, 3)"),
    "`mg1`, lognormal service": partial(qtsxl.mg1, 0.8, "lognormal(1, 2)"),
    "`gph1`, Erlang service": partial(qtsxl.gph1, "lognormal(1, 2)", "erlang(0.9, 8)"),
    "`gph1`, hyperexponential service": partial(qtsxl.gph1, "uniform(0, 2)", "two_moment(0.9, 4)"),
    "`phphc`": partial(qtsxl.phphc, "erlang(1, 2)", "erlang(4.5, 3)", 5),
}


def solve_case(case):
    with contextlib.suppress(QtsError) if "error" in case else contextlib.nullcontext():
        result = getattr(qtsxl, case["model"])(**inputs_of(case))
        for name, arguments in map(measure_and_arguments, case.get("expect", {}).keys() - {"value"}):
            value = getattr(result, name)
            if arguments:
                value(*arguments)


def gain_of_one_call(solve):
    times = np.linspace(0, 5 * solve().W, 200)
    return seconds(lambda: [solve().wq_cdf(t) for t in times], 1) / seconds(lambda: solve().wq_cdf(times))


def findings():
    for name, solve in CURVES.items():
        target = 10 if solve.func is qtsxl.mg1 else 20
        yield Finding(f"{name}: `wq_cdf` in one call", gain_of_one_call(solve), "× faster", at_least=target)
    large = seconds(lambda: qtsxl.phphc("erlang(1, 5)", "erlang(90, 2)", 99).wq_cdf(1), 2)
    yield Finding("`phphc` with 99 servers and 500 states per level", large, "s", at_most=5)
    times = [seconds(partial(solve_case, case), 1) for case in CASES if not case["model"].startswith("sim")]
    yield Finding(
        f"The slowest of all {len(times)} reference cases that are no simulations", max(times), "s", at_most=1
    )
