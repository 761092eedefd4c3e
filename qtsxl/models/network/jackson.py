"""Open Jackson networks."""

from qtsxl.arrays import Array
from qtsxl.catalogue import NODE, Category, Example, Unit, measure, model, same_length
from qtsxl.models.network.inputs import ExternalRates, NodeServers, Routing, ServiceRates, require_traffic
from qtsxl.models.network.nodes import NODE_MEANS, TOTALS
from qtsxl.models.network.product_form import IndependentNodes, require_stable_nodes
from qtsxl.models.network.routing import OpenRouting


class Jackson(IndependentNodes):
    def __init__(self, external_rates: Array, service_rates: Array, routing: OpenRouting, servers: Array) -> None:
        flows = routing.flows(external_rates)
        require_stable_nodes(flows / service_rates, servers, routing.flow_error)
        super().__init__(flows / external_rates.sum(), flows, service_rates, servers)
        self._routing = routing

    @measure("Mean time from reaching the node to leaving the network", Unit.TIME, per=NODE)
    def time_to_exit(self) -> Array:
        return self._routing.totals(self.W)


@model(
    "Jackson network: open, with random routing",
    Category.NETWORK,
    measures=f"{NODE_MEANS} {TOTALS} visits time_to_exit pn joint_pn",
    literature="Fundamentals of Queueing Theory, section 5.2",
    example=Example(
        "A repair shop takes in 8 devices an hour at its diagnosis desk, which sends 70% to the benches and 20% "
        "straight to testing. Repaired devices are tested, and one in ten of those tested goes back to the benches.",
        {
            "external_rates": [8, 0, 0],
            "service_rates": [12, 2, 10],
            "routing": [[0, 0.7, 0.2], [0, 0, 1], [0, 0.1, 0]],
            "servers": [1, 4, 1],
        },
        ranges={"node": (1, 3), "n": (0, 15), "counts": [1, 3, 2]},
    ),
)
def jackson(
    external_rates: ExternalRates, service_rates: ServiceRates, routing: Routing, servers: NodeServers = 1
) -> Jackson:
    """Poisson arrivals from outside, and nodes with exponential servers and unlimited queues. After each service a
    customer moves to another node, or leaves, with fixed probabilities.

    The traffic equations give each node's flow, and the numbers at the nodes are those of independent M/M/c queues.
    A node that nobody reaches shows the times that a lone customer would have.
    """
    external_rates, service_rates, servers = same_length(
        NODE, len(routing), external_rates=external_rates, service_rates=service_rates, servers=servers
    )
    require_traffic("external_rates", external_rates)
    return Jackson(external_rates, service_rates, OpenRouting(routing), servers)
