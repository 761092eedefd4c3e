"""The measures that networks have in common: means at each node, and totals from entry to exit."""

from abc import ABC, abstractmethod

import numpy as np

from qtsxl.arrays import Array, Real
from qtsxl.catalogue import NODE, Accuracy, Result, Unit, curve, measure, same_length
from qtsxl.catalogue.inputs import AtCount
from qtsxl.models.network.inputs import AtCounts, AtNode, node_index

NODE_MEANS = "L Lq W Wq rho throughput"
TOTALS = "L_total Lq_total W_total Wq_total"


class Nodes(Result, ABC):
    """Everything follows by Little's law from each node's flow and mean wait."""

    def __init__(self, service_rates: Array, servers: Array) -> None:
        self._service_rates, self._servers = service_rates, servers

    @abstractmethod
    def _flows(self) -> Array: ...

    @abstractmethod
    def _waits(self) -> Array: ...

    def _stays(self) -> Array:
        return self.Wq + 1 / self._service_rates

    def _per_visit(self, numbers: Array) -> Array:
        """The times that mean numbers stand for; 0 without traffic."""
        return np.where(self.throughput > 0, numbers / self.throughput, 0.0)

    @measure("Mean number at the node", per=NODE)
    def L(self) -> Array:
        return self.throughput * self.W

    @measure("Mean number in the node's queue", per=NODE)
    def Lq(self) -> Array:
        return self.throughput * self.Wq

    @measure("Mean time at the node, per visit", per=NODE)
    def W(self) -> Array:
        return self._stays()

    @measure("Mean wait in queue, per visit", per=NODE)
    def Wq(self) -> Array:
        return self._waits()

    @measure(per=NODE, accuracy=Accuracy.EXACT)
    def rho(self) -> Array:
        return self.throughput / self._service_rates / self._servers

    @measure(per=NODE, accuracy=Accuracy.EXACT)
    def throughput(self) -> Array:
        return self._flows()


class CountedNodes(Nodes):
    """Nodes whose numbers have a known distribution."""

    @abstractmethod
    def _probabilities(self, index: Array, counts: Array) -> Array: ...

    @abstractmethod
    def _joint_probability(self, counts: Array) -> float: ...

    @curve("Probability of n at the node")
    def pn(self, node: AtNode, n: AtCount) -> Real:
        return self._probabilities(node_index(node, len(self._servers)), n)

    @curve("Probability of these numbers at the nodes", Unit.PROBABILITY, each=True)
    def joint_pn(self, counts: AtCounts) -> Real:
        return self._joint_probability(*same_length(NODE, len(self._servers), counts=counts))


class OpenNodes(Nodes):
    @abstractmethod
    def _visits(self) -> Array: ...

    @measure("Mean visits to the node per customer", Unit.NUMBER, per=NODE, accuracy=Accuracy.EXACT)
    def visits(self) -> Array:
        return self._visits()

    @measure()
    def L_total(self) -> float:
        return float(np.sum(self.L))

    @measure()
    def Lq_total(self) -> float:
        return float(np.sum(self.Lq))

    @measure()
    def W_total(self) -> float:
        return float(self.visits @ self.W)

    @measure()
    def Wq_total(self) -> float:
        return float(self.visits @ self.Wq)
