"""The two-moment decomposition for classes that each follow a fixed route."""

from typing import Annotated

import numpy as np

from qtsxl.arrays import Array, Values
from qtsxl.catalogue import (
    CLASS,
    NODE,
    Accuracy,
    Axis,
    Category,
    Example,
    Matrix,
    NumberList,
    Unit,
    measure,
    model,
    same_length,
)
from qtsxl.catalogue.kinds import SMALLEST
from qtsxl.errors import InputError
from qtsxl.models.network.inputs import NodeServers
from qtsxl.models.network.product_form import require_stable_nodes
from qtsxl.models.network.qna import QNA_MEASURES, Decomposition, Klb, Traffic
from qtsxl.models.network.routing import NODES
from qtsxl.models.network.variability import Method, poisson_weight
from qtsxl.phrases import shown

_COLUMNS = ("class", "node", "mean service time", "service SCV")
# A node's load is a rounded sum over its steps.
_LOAD_ERROR = 2.0**-50

RouteRates = Annotated[
    Values, NumberList("Arrival rates", "Mean arrivals of each class per unit of time.", Unit.RATE, above=0, per=CLASS)
]
RouteScvs = Annotated[
    Values, NumberList("Arrival SCVs", "SCV of the times between each class's arrivals; 1 if Poisson.", per=CLASS)
]
Routes = Annotated[
    Values,
    Matrix(
        "Routes",
        "One row per step: class, node, mean service time, service SCV. A class's rows are in visiting order.",
        rows=Axis("step"),
        columns=Axis("column", headings=_COLUMNS),
        blank_is_zero=False,
    ),
]


class Steps:
    """A checked table of routes, sorted by class, with classes and nodes counted from 0."""

    def __init__(self, routes: Array) -> None:
        if routes.shape[1] != len(_COLUMNS):
            raise InputError(f"routes has {routes.shape[1]} columns, not 4; give each step its {', '.join(_COLUMNS)}.")
        self.classes, self.nodes = _highest_number(routes[:, 0], "class"), _highest_number(routes[:, 1], "node")
        NODES.check(self.nodes)
        for row in np.flatnonzero(routes[:, 2] < SMALLEST)[:1]:
            raise InputError(
                f"Row {row + 1} of routes has the mean service time {shown(routes[row, 2])}; give at least 1e-100."
            )
        ordered = routes[np.argsort(routes[:, 0], kind="stable")]
        self.owner, self.node = ordered[:, :2].T.astype(int) - 1
        self.mean, self.scv = ordered[:, 2:].T
        self.starts = np.diff(self.owner, prepend=-1) > 0

    def at_nodes(self, values: Array) -> Array:
        return np.bincount(self.node, values, self.nodes)


def _highest_number(numbers: Array, noun: str) -> int:
    for row in np.flatnonzero((numbers < 1) | (numbers % 1 != 0))[:1]:
        raise InputError(f"Row {row + 1} of routes has the {noun} {shown(numbers[row])}; give a whole number from 1.")
    used = np.unique(numbers)
    for skipped in np.flatnonzero(used != np.arange(1, len(used) + 1))[:1]:
        raise InputError(f"routes has no step for {noun} {skipped + 1}; number from 1 and skip no {noun}.")
    return len(used)


class RoutedClasses(Decomposition):
    def __init__(self, rates: Array, scvs: Array, steps: Steps, servers: Array, method: str, klb: bool) -> None:
        self._steps = steps
        step_flows = rates[steps.owner]
        flows, loads = steps.at_nodes(step_flows), steps.at_nodes(step_flows * steps.mean)
        require_stable_nodes(loads, servers, _LOAD_ERROR)
        shares, relative = step_flows / flows[steps.node], steps.mean / (loads / flows)[steps.node]
        service_scvs = steps.at_nodes(
            shares * relative * relative * steps.scv + shares * (relative - 1) * (relative - 1)
        )
        routing = np.zeros((steps.nodes, steps.nodes))
        onward = np.flatnonzero(~steps.starts) - 1
        np.add.at(routing, (steps.node[onward], steps.node[onward + 1]), shares[onward])
        entries = _merged_entries(rates, scvs, steps.node[steps.starts], loads / servers, method)
        traffic = Traffic(*entries, np.minimum(routing, 1), flows)
        super().__init__(traffic, flows / loads, servers, service_scvs, method, klb)

    @measure("Mean service time, over all visits", Unit.TIME, per=NODE, accuracy=Accuracy.EXACT)
    def service_mean(self) -> Array:
        return 1 / self._service_rates

    @measure("SCV of the service time, over all visits", Unit.NUMBER, per=NODE, accuracy=Accuracy.EXACT)
    def service_scv(self) -> Array:
        return self._service_scvs

    @measure("Mean time in the network", Unit.TIME, per=CLASS)
    def sojourn(self) -> Array:
        return np.bincount(self._steps.owner, self._steps.mean + self.Wq[self._steps.node])


def _merged_entries(rates: Array, scvs: Array, first_nodes: Array, rho: Array, method: str) -> tuple[Array, Array]:
    """The rate and the SCV of each node's external stream, made of the classes that start there."""
    totals = np.bincount(first_nodes, rates, len(rho))
    shares = rates / totals[first_nodes]
    squares, mean_scvs = (np.bincount(first_nodes, shares * values, len(rho)) for values in (shares, scvs))
    poisson = poisson_weight(rho if method == "whitt" else 1.0, squares)
    return totals, np.where(totals > 0, poisson + (1 - poisson) * mean_scvs, 1.0)


@model(
    "Classes on fixed routes, by two moments (QNA)",
    Category.NETWORK,
    measures=f"{QNA_MEASURES} service_mean service_scv sojourn",
    literature="Whitt, The Performance of Single-Server Queues, parts 0 and 3",
    example=Example(
        "A plant makes 2 brackets and 1 housing an hour. A bracket is cut and then painted; a housing is cut, welded "
        "at one of 2 booths, trimmed at the cutter again and painted.",
        {
            "arrival_rates": [2, 1],
            "routes": [
                [1, 1, 0.15, 0.25],
                [1, 3, 0.2, 0.1],
                [2, 1, 0.3, 0.5],
                [2, 2, 1.5, 1],
                [2, 1, 0.1, 0.5],
                [2, 3, 0.4, 0.1],
            ],
            "servers": [1, 2, 1],
            "arrival_scvs": [0.5, 1],
        },
    ),
    accuracy=Accuracy.APPROXIMATE,
)
def qna_routes(
    arrival_rates: RouteRates,
    routes: Routes,
    servers: NodeServers = 1,
    arrival_scvs: RouteScvs = 1,
    method: Method = "fqt",
    klb: Klb = True,
) -> RoutedClasses:
    """Each class follows its own fixed route, which may return to a node, with its own service time at every step.
    Queues are unlimited and first come, first served; arrivals and services are known by their means and SCVs.

    The classes are pooled into one network with random routing, which is solved as qna. A class's time in the network
    is its own service times plus the waits of the nodes on its route. Every node's load must be below its servers,
    but on routes that return to earlier nodes that alone does not ensure that the real system is stable.
    """
    steps = Steps(routes)
    arrival_rates, arrival_scvs = same_length(
        CLASS, steps.classes, arrival_rates=arrival_rates, arrival_scvs=arrival_scvs
    )
    (servers,) = same_length(NODE, steps.nodes, servers=servers)
    return RoutedClasses(arrival_rates, arrival_scvs, steps, servers, method, klb)
