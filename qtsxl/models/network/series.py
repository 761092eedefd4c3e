"""Queues in series, with unlimited room between them."""

import numpy as np

from qtsxl.catalogue import NODE, Category, Example, model, same_length
from qtsxl.catalogue.inputs import ArrivalRate
from qtsxl.errors import Limit
from qtsxl.models.network.inputs import NodeServers, ServiceRates
from qtsxl.models.network.nodes import NODE_MEANS, TOTALS
from qtsxl.models.network.product_form import IndependentNodes, require_stable_nodes

STAGES = Limit(100_000, "nodes in series", "split the line, whose parts are independent")


@model(
    "Queues in series",
    Category.NETWORK,
    measures=f"{NODE_MEANS} {TOTALS} pn joint_pn",
    literature="Fundamentals of Queueing Theory, section 5.1.1",
    example=Example(
        "A passport office sees 20 applicants an hour. They pass one receptionist (2 minutes), one of 4 clerks "
        "(10 minutes) and one of 2 cashiers (4 minutes).",
        {"arrival_rate": 20, "service_rates": [30, 6, 15], "servers": [1, 4, 2]},
        ranges={"node": (1, 3), "n": (0, 15), "counts": [1, 4, 1]},
        vary="arrival_rate",
    ),
)
def series(arrival_rate: ArrivalRate, service_rates: ServiceRates, servers: NodeServers = 1) -> IndependentNodes:
    """Poisson arrivals pass through every node in turn. Each node has exponential servers and an unlimited queue.

    The departures from each node are Poisson again, so the nodes are independent M/M/c queues, solved in closed form.
    """
    service_rates, servers = same_length(NODE, service_rates=service_rates, servers=servers)
    STAGES.check(len(servers))
    require_stable_nodes(arrival_rate / service_rates, servers)
    visits = np.ones(len(servers))
    return IndependentNodes(visits, arrival_rate * visits, service_rates, servers)
