"""The inputs that the design models share."""

from typing import Annotated, TypeAlias

from qtsxl.arrays import Real
from qtsxl.catalogue import Number, Unit
from qtsxl.errors import InputError

SomeArrivals: TypeAlias = Annotated[Real, Number("Arrival rate", "Mean arrivals per unit of time.", Unit.RATE, above=0)]
WaitingCost: TypeAlias = Annotated[
    Real, Number("Waiting cost", "Cost of one customer in the system, per unit of time.", Unit.MONEY_RATE)
]
LossCost: TypeAlias = Annotated[Real, Number("Loss cost", "Cost of each customer who is lost.", Unit.MONEY)]


def no_optimum(free: str, consequence: str) -> InputError:
    """The refusal where the cost named ``free`` is 0 and nothing else holds the choice back."""
    return InputError(f"{free} is 0, so {consequence} and none is best; give a {free} above 0.")
