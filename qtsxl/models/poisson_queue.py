"""What the queues with Poisson arrivals and general service share: Little's law, and curves from one recursion."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Annotated

import numpy as np

from qtsxl.arrays import Array, Real, Whole
from qtsxl.catalogue import Number, Result, Unit, curve, measure
from qtsxl.catalogue.inputs import AtCount, AtLevel, AtTime
from qtsxl.distributions import Distribution
from qtsxl.errors import AccuracyError, InputError
from qtsxl.numerics.inverted_law import InvertedLaw
from qtsxl.numerics.roots import invert_cdf
from qtsxl.numerics.series import Probabilities

AtOrder = Annotated[Whole, Number("Order", "The order of a moment.", Unit.COUNT, most=400, whole=True)]


class OneServerQueue(Result, ABC):
    """The means that follow from the mean wait."""

    #: The rate of customers who are served, and their mean service time.
    _served_rate: float
    _mean_service: float

    @property
    @abstractmethod
    def _mean_wait(self) -> float: ...

    @measure()
    def L(self) -> float:
        return self.Lq + self.rho

    @measure()
    def Lq(self) -> float:
        return self._served_rate * self.Wq if self._served_rate else 0.0

    @measure()
    def W(self) -> float:
        return self.Wq + self._mean_service

    @measure()
    def Wq(self) -> float:
        return self._mean_wait

    @measure()
    def rho(self) -> float:
        return self._served_rate * self._mean_service

    @measure()
    def throughput(self) -> float:
        return self._served_rate


class PoissonQueue(OneServerQueue):
    """An unlimited queue. Unless a subclass says otherwise, the server works whenever anyone is present."""

    @abstractmethod
    def _first_probabilities(self, size: int) -> Array: ...

    @abstractmethod
    def _time_law(self, served: bool) -> InvertedLaw:
        """The wait, or with ``served`` the time in system."""

    @property
    def _greatest_wait(self) -> float:
        return math.inf if self.rho else 0.0

    @cached_property
    def _probabilities(self) -> Probabilities:
        return Probabilities(self._first_probabilities)

    @cached_property
    def _wait(self) -> InvertedLaw:
        return self._time_law(False)

    @cached_property
    def _sojourn(self) -> InvertedLaw:
        return self._time_law(True)

    @measure()
    def p0(self) -> float:
        return 1 - self.rho

    @measure()
    def p_wait(self) -> float:
        return self.rho

    @curve()
    def pn(self, n: AtCount) -> Real:
        return self._probabilities(n)

    @curve()
    def wq_cdf(self, t: AtTime) -> Real:
        return self._wait.cdf(t) if self.p_wait else np.ones(len(t))

    @curve()
    def w_cdf(self, t: AtTime) -> Real:
        return self._sojourn.cdf(t) if self.W else np.ones(len(t))

    @curve()
    def wq_inv(self, p: AtLevel) -> Real:
        if not self.p_wait:
            return np.zeros(len(p))
        if ((p < 1) & (1 - p < 0.99e-9 * self.p_wait)).any():
            raise AccuracyError("p is too close to 1 for this wait to be found accurately; use at most 0.999999999.")
        typical = self.Wq / self.p_wait if 0 < self.Wq < math.inf else self._mean_service or 1.0
        if not self.rho:  # the curve may then have flat steps, which rounding must not leave just short of p
            p = np.where(p < 1, p * (1 - 3e-13), p)
        # An irrational start keeps the search off the kinks at round numbers, where the curve is costly.
        return invert_cdf(self._wait.cdf, p, typical * math.sqrt(2), self._greatest_wait)


def offered_load(arrival_rate: float, service: Distribution) -> float:
    """The arrival rate times the mean service time; an endless mean overloads even an idle queue."""
    return math.inf if service.mean == math.inf else arrival_rate * service.mean


def require_finite_mean(name: str, law: Distribution) -> None:
    if law.mean == math.inf:
        raise InputError(f"{name} has an infinite mean, so the server never recovers; use a Pareto shape above 1.")
