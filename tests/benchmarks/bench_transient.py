"""A real day's schedule, curves in one pass, and the long times and large orbits that should still feel quick."""

import numpy as np

import qtsxl
from tests.benchmarks.harness import Finding, seconds

PERIODS = np.arange(1, 97)
CALLS_PER_HOUR = 2300 - 500 * np.cos(np.pi * PERIODS / 96) ** 2
AGENTS = np.ceil(CALLS_PER_HOUR / 12 + 8)


def whole_day():
    day = qtsxl.mtmc(CALLS_PER_HOUR, 0.25, 12, AGENTS)
    return day.period_L(PERIODS), day.period_Lq(PERIODS), day.period_p_wait(PERIODS)


def queue():
    return qtsxl.mmck_transient(195, 1, 200, initial=150)


def point_by_point(times):
    remembered = queue()
    return [remembered.L(t) for t in times]


def findings():
    yield Finding("`mtmc`, 96 quarter-hours, up to 200 servers: all averages", seconds(whole_day, 3), "s", at_most=1.2)
    times = np.linspace(0, 50, 100)
    apart = seconds(lambda: [queue().L(t) for t in times], 2)
    what = "`mmck_transient`, 100 times, against solving for each"
    yield Finding(f"{what}: in one call", apart / seconds(lambda: queue().L(times)), "× faster", at_least=5)
    yield Finding(f"{what}: one by one on one result", apart / seconds(lambda: point_by_point(times)), "× faster")
    hard = {
        "`mmck_transient`, utilisation 0.999, a million services on": lambda: qtsxl.mmck_transient(0.999, 1).L(1e6),
        "`retrial`, 1,000 servers, utilisation 0.999": lambda: qtsxl.retrial(999, 1, 1, 1000).to_dict(),
        "`mg10`, 50 phases: the table": lambda: qtsxl.mg10(0.5, "erlang(1, 50)").to_dict(),
    }
    for what, solve in hard.items():
        yield Finding(what, seconds(solve, 2), "s", at_most=5)
