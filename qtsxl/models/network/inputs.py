"""Inputs and curve arguments that the models of networks share."""

from typing import Annotated, TypeAlias

from qtsxl.arrays import Array, Values
from qtsxl.catalogue import CLASS, NODE, Matrix, Number, NumberList, Unit
from qtsxl.catalogue.inputs import MOST_SERVERS
from qtsxl.errors import InputError, Limit, refuse
from qtsxl.models.network.routing import ROW_SLACK
from qtsxl.phrases import counted

NETWORK_CLASSES = Limit(1000, "classes in a network", "merge some classes")

ExternalRates: TypeAlias = Annotated[
    Values,
    NumberList("External arrival rates", "Arrivals from outside at each node, per unit of time.", Unit.RATE, per=NODE),
]
ClassRates: TypeAlias = Annotated[
    Values, NumberList("Arrival rates", "Mean arrivals of each class per unit of time.", Unit.RATE, per=CLASS)
]
ServiceRates: TypeAlias = Annotated[
    Values,
    NumberList(
        "Service rates",
        "Services that one busy server of each node completes per unit of time.",
        Unit.RATE,
        above=0,
        per=NODE,
    ),
]
NodeServers: TypeAlias = Annotated[
    Values,
    NumberList(
        "Servers",
        "Number of servers at each node; inf where nobody ever waits.",
        Unit.COUNT,
        least=1,
        most=MOST_SERVERS,
        whole=True,
        infinite=True,
        per=NODE,
    ),
]
Routing: TypeAlias = Annotated[
    Values,
    Matrix(
        "Routing",
        "Probability of going from the row's node to the column's node. What a row lacks of 1 leaves the network.",
        Unit.PROBABILITY,
        most=1 + ROW_SLACK,
        rows=NODE,
        columns=NODE,
        square=True,
    ),
]

AtNode: TypeAlias = Annotated[Values, Number("Node", "A node's number, from 1.", Unit.COUNT, least=1, whole=True)]
AtCounts: TypeAlias = Annotated[
    Values, NumberList("Numbers at the nodes", "A number of customers for each node.", Unit.COUNT, whole=True, per=NODE)
]


def node_index(node: Array, nodes: int) -> Array:
    """Nodes' numbers as positions in a list."""
    message = "node is {}, but the network has only {}; give a number from 1 to {}."
    refuse(node > nodes, lambda wrong: InputError(message.format(wrong, counted(nodes, "node"), nodes)), node)
    return node - 1


def require_traffic(name: str, rates: Array) -> None:
    if not rates.any():
        raise InputError(f"{name} are all 0, so nobody ever arrives; make at least one of them positive.")
