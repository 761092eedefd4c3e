"""What the bounds and approximations of a mean wait share."""

from typing import Annotated, TypeAlias

from qtsxl.arrays import Numbers, Real
from qtsxl.catalogue import Accuracy, Number, Result, Unit, measure

PositiveArrivalRate: TypeAlias = Annotated[
    Real, Number("Arrival rate", "Mean arrivals per unit of time.", Unit.RATE, above=0)
]


class MeanWait(Result):
    """What Little's law gives from a mean wait."""

    def __init__(self, arrival_rate: Numbers, service_rate: Numbers, servers: Numbers, wait: Numbers) -> None:
        self._arrival_rate, self._service_rate, self._servers, self._wait = arrival_rate, service_rate, servers, wait
        self._load = arrival_rate / service_rate

    @measure()
    def L(self) -> Real:
        return self.Lq + self._load

    @measure()
    def Lq(self) -> Real:
        return self._arrival_rate * self.Wq

    @measure()
    def W(self) -> Real:
        return self.Wq + 1 / self._service_rate

    @measure()
    def Wq(self) -> Real:
        return self._wait

    @measure(accuracy=Accuracy.EXACT)
    def rho(self) -> Real:
        return self._load / self._servers
