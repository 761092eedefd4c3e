"""The service that a given number of agents delivers."""

import math

from qtsxl.arrays import Real
from qtsxl.catalogue import Category, Example, Unit, formula, model
from qtsxl.models.staffing.inputs import Agents, Calls, HandleTime, Interval, Patience, TargetTime
from qtsxl.models.staffing.team import Demand, Team

_EXAMPLE = Example(
    "A help desk has 13 agents for a half hour with 100 calls of 180 seconds each. It aims to answer within 20 seconds,"
    " and callers would hold for 240 seconds on average.",
    {"agents": 13, "calls": 100, "interval": 1800, "handle_time": 180, "target_time": 20, "patience": 240},
    vary="agents",
    time_unit="second",
)
_LITERATURE = "Fundamentals of Queueing Theory, sections 3.3 and 3.10.2"


@model(
    "What a given team of agents achieves",
    Category.STAFFING,
    measures="load service_level asa occupancy p_wait p_abandon",
    literature=_LITERATURE,
    example=_EXAMPLE,
    vectorized=True,
)
def staffed(
    agents: Agents,
    calls: Calls,
    interval: Interval,
    handle_time: HandleTime,
    target_time: TargetTime,
    patience: Patience = math.inf,
) -> Team:
    """Calls arrive at random at a steady rate and are answered in order. Handle times are exponential, and so is the
    time that a caller will hold. An abandoned call counts against the service level.

    Erlang C without abandonment, and Erlang A with it, to a relative 1e-11 or better. Fractional agents enter through
    the continuous Erlang B. Too few agents for callers who never hang up, or no agents at all, give a service level of
    0, an infinite mean wait and an occupancy of 1. Without calls the service level is 1 and all else is 0.
    """
    return Team(agents, Demand.of(calls, interval, handle_time, target_time, patience), handle_time)


@formula(
    "SERVICE_LEVEL",
    "Service level: the fraction of calls answered on time",
    Category.STAFFING,
    label="Fraction of all calls answered within the target time",
    unit=Unit.FRACTION,
    literature=_LITERATURE,
    example=_EXAMPLE,
    vectorized=True,
)
def service_level(
    agents: Agents,
    calls: Calls,
    interval: Interval,
    handle_time: HandleTime,
    target_time: TargetTime,
    patience: Patience = math.inf,
) -> Real:
    """Random calls at a steady rate, answered in order, with exponential handle times and patience. A call that is
    abandoned is never on time.

    The same figure as in staffed: Erlang C, or Erlang A if patience is finite. It is 1 without calls, and otherwise 0
    with no agents or a queue that grows for ever.
    """
    return Team(agents, Demand.of(calls, interval, handle_time, target_time, patience), handle_time).service_level
