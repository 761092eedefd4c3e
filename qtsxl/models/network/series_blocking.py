"""Queues in series with finite room between them."""

from typing import Annotated

import numpy as np

from qtsxl.arrays import Array, Values
from qtsxl.catalogue import NODE, Category, Example, NumberList, Unit, measure, model, same_length
from qtsxl.catalogue.inputs import ArrivalRate
from qtsxl.models.network.inputs import ServiceRates
from qtsxl.models.network.line_chain import LineChain, check_line_size
from qtsxl.models.network.marginals import ListedStates
from qtsxl.models.network.nodes import NODE_MEANS, TOTALS, OpenNodes

LineServers = Annotated[
    Values, NumberList("Servers", "Number of servers at each node.", Unit.COUNT, least=1, whole=True, per=NODE)
]
Buffers = Annotated[
    Values, NumberList("Buffers", "Number of waiting places before each node.", Unit.COUNT, whole=True, per=NODE)
]


class BlockingLine(OpenNodes, ListedStates):
    def __init__(self, arrival_rate: float, service_rates: Array, servers: Array, places: Array) -> None:
        chain = LineChain(arrival_rate, service_rates, servers, places)
        super().__init__(chain.counts, chain.probabilities, service_rates, servers)
        self._arrival_rate, self._places = arrival_rate, places
        self._blocked = chain.probabilities @ chain.blocked
        self._admits = chain.counts[:, 0] < places[0]

    def _flows(self) -> Array:
        return self.visits * self._arrival_rate * float(self._state_probabilities @ self._admits)

    def _visits(self) -> Array:
        return np.ones(len(self._places))

    def _stays(self) -> Array:
        return np.asarray(super()._stays() + self._per_visit(self._blocked))

    @measure("Fraction of a server's time spent blocked", Unit.FRACTION, per=NODE)
    def rho_blocked(self) -> Array:
        return np.asarray(self._blocked / self._servers)

    @measure()
    def p_block(self) -> float:
        return float(self._state_probabilities @ ~self._admits)

    @measure()
    def p0(self) -> float:
        return float(self._state_probabilities[0])

    @measure("Output of the line if node 1 never runs out of work", Unit.RATE)
    def max_throughput(self) -> float:
        places = np.append(self._servers[0], self._places[1:])
        chain = LineChain(None, self._service_rates, self._servers, places)
        return float(chain.probabilities @ chain.working[:, -1] * self._service_rates[-1])


@model(
    "Queues in series with blocking",
    Category.NETWORK,
    measures=f"{NODE_MEANS} {TOTALS} rho_blocked p_block p0 max_throughput pn joint_pn",
    literature="Fundamentals of Queueing Theory, section 5.1.2",
    example=Example(
        "A drive-through draws 40 cars an hour. There is room for 4 to wait before the order point, for 2 before the "
        "pay window and for 1 before the pick-up window. A driver who finds the lane full goes elsewhere.",
        {"arrival_rate": 40, "service_rates": [60, 90, 50], "buffers": [4, 2, 1]},
        ranges={"node": (1, 3), "n": (0, 5), "counts": [1, 0, 1]},
        vary="arrival_rate",
    ),
)
def series_blocking(
    arrival_rate: ArrivalRate, service_rates: ServiceRates, servers: LineServers = 1, buffers: Buffers = 0
) -> BlockingLine:
    """Poisson arrivals pass through nodes with exponential servers and finite waiting room. An arrival that finds node
    1 full is lost; a finished customer keeps its server, blocked, until the next node has room.

    The whole Markov chain is solved, and the balance of every state is checked to 1e-12, relatively. A blocked customer
    counts in L and W, but not in Lq, Wq or rho. The line is always stable.
    """
    service_rates, servers, buffers = same_length(NODE, service_rates=service_rates, servers=servers, buffers=buffers)
    check_line_size(servers, servers + buffers)
    return BlockingLine(arrival_rate, service_rates, servers, servers + buffers)
