"""The wait of a given customer at an overloaded server."""

from typing import Annotated

import numpy as np
from scipy import special

from qtsxl.arrays import Numbers, Real, Whole
from qtsxl.catalogue import Accuracy, Category, Example, Number, Result, Unit, curve, measure, model
from qtsxl.catalogue.inputs import ArrivalScv, AtTime, ServiceRate, ServiceScv
from qtsxl.errors import InputError, refuse
from qtsxl.models.bounds.mean_wait import PositiveArrivalRate

Predecessors = Annotated[
    Whole,
    Number("Predecessors", "Customers who arrived before this one, since the start.", Unit.COUNT, least=1, whole=True),
]

_NOT_OVERLOADED = "arrival_rate is not above service_rate, so the server is not overloaded; use ggc or diffusion."
_NOT_RANDOM = "arrival_scv and service_scv are both 0, so the wait is not random; raise one, or use fluid."


class NormalWait(Result):
    def __init__(self, mean: Numbers, deviation: Numbers) -> None:
        self._mean, self._deviation = mean, deviation

    @measure("Mean wait of this customer")
    def Wq(self) -> Real:
        return self._mean

    @measure("Standard deviation of that wait", Unit.TIME)
    def Wq_sd(self) -> Real:
        return self._deviation

    @curve()
    def wq_cdf(self, t: AtTime) -> Real:
        return special.ndtr((t - self._mean) / self._deviation)

    @measure()
    def p_wait(self) -> Real:
        return special.ndtr(self._mean / self._deviation)

    @measure("Probability of no wait, by Chebyshev's inequality", Unit.PROBABILITY)
    def chebyshev(self) -> Real:
        return np.minimum(np.square(self._deviation / self._mean) / 2, 1.0)


@model(
    "Overloaded G/G/1: the wait of the n-th customer",
    Category.BOUNDS,
    measures="Wq Wq_sd wq_cdf p_wait chebyshev",
    literature="Fundamentals of Queueing Theory, section 8.2.3.1",
    example=Example(
        "Fans reach a turnstile at 12 a minute, and it passes 10 a minute. One of them comes after 600 others.",
        {"arrival_rate": 12, "service_rate": 10, "arrival_scv": 1, "service_scv": 0.5, "predecessors": 600},
        ranges={"t": (0, 20)},
        vary="predecessors",
        time_unit="minute",
    ),
    accuracy=Accuracy.APPROXIMATE,
    vectorized=True,
)
def saturated(
    arrival_rate: PositiveArrivalRate,
    service_rate: ServiceRate,
    arrival_scv: ArrivalScv,
    service_scv: ServiceScv,
    predecessors: Predecessors,
) -> NormalWait:
    """One server that starts empty and gets more than it can serve, with independent arrivals and services, first
    come, first served.

    Such a server soon stops idling, so a wait is a sum of service times less a sum of gaps, and is nearly normal. That
    is accurate once the mean is several standard deviations; before then it understates the wait, and diffusion does
    better.
    """
    refuse(arrival_rate <= service_rate, InputError, _NOT_OVERLOADED)
    refuse(arrival_scv + service_scv == 0, InputError, _NOT_RANDOM)
    step = (arrival_rate - service_rate) / (arrival_rate * service_rate)
    step_deviation = np.hypot(np.sqrt(arrival_scv) / arrival_rate, np.sqrt(service_scv) / service_rate)
    return NormalWait(predecessors * step, np.sqrt(predecessors) * step_deviation)
