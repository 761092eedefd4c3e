"""The measures that networks have in common: means at each node, and totals from entry to exit."""

from abc import ABC, abstractmethod

import numpy as np

from qtsxl.arrays import Array
from qtsxl.catalogue import NODE, Result, Unit, measure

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

    @measure(per=NODE)
    def rho(self) -> Array:
        return self.throughput / self._service_rates / self._servers

    @measure(per=NODE)
    def throughput(self) -> Array:
        return self._flows()


class OpenNodes(Nodes):
    @abstractmethod
    def _visits(self) -> Array: ...

    @measure("Mean visits to the node per customer", Unit.NUMBER, per=NODE)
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
