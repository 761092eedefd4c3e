"""Open Jackson networks in which each class of customer has its own routing."""

from typing import Annotated

import numpy as np

from qtsxl.arrays import Array, Values
from qtsxl.catalogue import CLASS, NODE, Category, Example, Matrix, Unit, measure, model, same_length
from qtsxl.errors import InputError
from qtsxl.models.network.inputs import NETWORK_CLASSES, NodeServers, ServiceRates
from qtsxl.models.network.nodes import NODE_MEANS, TOTALS
from qtsxl.models.network.product_form import IndependentNodes, require_stable_nodes
from qtsxl.models.network.routing import ROW_SLACK, OpenRouting

ClassExternalRates = Annotated[
    Values,
    Matrix(
        "External arrival rates",
        "Arrivals from outside per unit of time: one row per class, one column per node.",
        Unit.RATE,
        rows=CLASS,
        columns=NODE,
    ),
]
StackedRouting = Annotated[
    Values,
    Matrix(
        "Routing, by class",
        "Each class's square matrix of probabilities from node (row) to node (column), stacked with class 1 on top.",
        Unit.PROBABILITY,
        most=1 + ROW_SLACK,
        columns=NODE,
        one_square_per=CLASS,
    ),
]


class JacksonMulticlass(IndependentNodes):
    def __init__(self, entry_rates: Array, class_flows: Array, service_rates: Array, servers: Array) -> None:
        flows = class_flows.sum(axis=0)
        super().__init__(flows / entry_rates.sum(), flows, service_rates, servers)
        self._entry_rates, self._class_flows = entry_rates, class_flows

    @measure("Rate of completed services", Unit.RATE, per=(CLASS, NODE))
    def class_throughput(self) -> Array:
        return self._class_flows

    @measure("Mean number at the node", Unit.CUSTOMERS, per=(CLASS, NODE))
    def class_L(self) -> Array:
        return self._class_flows * self.W

    @measure("Mean time in the network", Unit.TIME, per=CLASS)
    def sojourn(self) -> Array:
        return self.class_L.sum(axis=1) / self._entry_rates


@model(
    "Jackson network with several classes",
    Category.NETWORK,
    measures=f"{NODE_MEANS} {TOTALS} class_throughput class_L sojourn",
    literature="Fundamentals of Queueing Theory, section 5.2.1",
    example=Example(
        "A clinic registers 4 new and 6 returning patients an hour. New patients have a scan and then see a doctor. "
        "Returning ones go straight to a doctor, who sends one in five for a scan and sees them again.",
        {
            "external_rates": [[4, 0, 0], [6, 0, 0]],
            "service_rates": [15, 4, 5],
            "routing": [[0, 1, 0], [0, 0, 1], [0, 0, 0], [0, 0, 1], [0, 0, 1], [0, 0.2, 0]],
            "servers": [1, 2, 3],
        },
    ),
)
def jackson_multiclass(
    external_rates: ClassExternalRates, service_rates: ServiceRates, routing: StackedRouting, servers: NodeServers = 1
) -> JacksonMulticlass:
    """Classes arrive in Poisson streams and move among the nodes, each by its own routing probabilities. At a node all
    classes have the same exponential service and share one unlimited queue, first come, first served.

    Each class has its own traffic equations. With the summed flows the nodes are independent M/M/c queues, and a
    class's share of a node's customers is its share of the flow.
    """
    classes, nodes = external_rates.shape
    NETWORK_CLASSES.check(classes)
    if routing.shape != (classes * nodes, nodes):
        raise InputError(
            f"routing is {len(routing)} by {routing.shape[1]}, where external_rates, with one row per class and one "
            f"column per node, needs {classes * nodes} by {nodes}; stack one square matrix per class."
        )
    service_rates, servers = same_length(NODE, nodes, service_rates=service_rates, servers=servers)
    class_flows, flow_error = np.empty((classes, nodes)), 0.0
    for index, rates in enumerate(external_rates):
        if not rates.any():
            raise InputError(f"external_rates are all 0 for class {index + 1}; give it arrivals, or leave it out.")
        own = OpenRouting(routing[index * nodes : (index + 1) * nodes], first_row=index * nodes + 1)
        class_flows[index], flow_error = own.flows(rates), max(flow_error, own.flow_error)
    require_stable_nodes(class_flows.sum(axis=0) / service_rates, servers, flow_error)
    return JacksonMulticlass(external_rates.sum(axis=1), class_flows, service_rates, servers)
