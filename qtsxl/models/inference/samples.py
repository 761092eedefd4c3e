"""Observed data: how it is declared, and its mean and spread."""

import math
from typing import Annotated, TypeAlias

import numpy as np

from qtsxl.arrays import Array, Real, Values
from qtsxl.catalogue import Axis, Number, NumberList, Unit
from qtsxl.errors import Limit

FITTED_SAMPLES = Limit(1_100_000, "samples in a fit or a test of fit", "use a part of them")

OBSERVATION = Axis("observation")

Durations: TypeAlias = Annotated[
    Values,
    NumberList(
        "Observed times",
        "Observed service times, or times between arrivals.",
        Unit.TIME,
        above=0,
        per=OBSERVATION,
        shortest=2,
    ),
]
Level: TypeAlias = Annotated[
    Real,
    Number("Confidence level", "How often such an interval holds the true value.", Unit.PROBABILITY, above=0, below=1),
]


def sample_mean(values: Array) -> float:
    """Exact for equal values, so that they have no spread."""
    return float(np.clip(math.fsum(values) / len(values), values.min(), values.max()))


def sample_deviation(values: Array) -> float:
    """The standard deviation with divisor n − 1, in any unit, however small."""
    deviations = values - sample_mean(values)
    largest = float(abs(deviations).max())
    return largest and largest * float(np.std(deviations / largest, ddof=1))


def sample_scv(values: Array) -> float:
    return (sample_deviation(values) / sample_mean(values)) ** 2
