"""Student confidence intervals for a mean, and for a difference of means."""

import math
from typing import Annotated

from scipy import special

from qtsxl.arrays import Array, Values, Whole
from qtsxl.catalogue import Accuracy, Category, Example, Number, NumberList, Result, Unit, measure, model
from qtsxl.errors import InputError
from qtsxl.models.inference.samples import OBSERVATION, Level, sample_deviation, sample_mean
from qtsxl.phrases import counted, shown

INTERVAL = "mean sd halfwidth lower upper"
_LITERATURE = "Fundamentals of Queueing Theory, section 9.3.4"


def _observations(label: str, meaning: str) -> NumberList:
    return NumberList(label, meaning, least=-math.inf, per=OBSERVATION, shortest=2)


Samples = Annotated[Values, _observations("Samples", "One result per replication, or one run's values in order.")]
First = Annotated[Values, _observations("First design", "The first design's result in each replication.")]
Second = Annotated[Values, _observations("Second design", "The second design's result in the same replications.")]
Warmup = Annotated[Whole, Number("Warm-up", "Number of values to drop from the start.", Unit.COUNT, whole=True)]
Batches = Annotated[
    Whole | None,
    Number("Batches", "If given, the interval is of this many equal batches' means.", Unit.COUNT, least=2, whole=True),
]
Comparisons = Annotated[
    Whole,
    Number("Comparisons", "How many such intervals must all hold at this level.", Unit.COUNT, least=1, whole=True),
]


class StudentInterval(Result):
    def __init__(self, values: Array, risk: float) -> None:
        self._values, self._risk = values, risk

    @measure("Mean", Unit.NUMBER, signed=True)
    def mean(self) -> float:
        return sample_mean(self._values)

    @measure("Standard deviation", Unit.NUMBER)
    def sd(self) -> float:
        return sample_deviation(self._values)

    @measure("Half the width of the interval", Unit.NUMBER)
    def halfwidth(self) -> float:
        n = len(self._values)
        return abs(float(special.stdtrit(n - 1, self._risk / 2))) * self.sd / math.sqrt(n)

    @measure("Lower confidence limit", Unit.NUMBER, signed=True)
    def lower(self) -> float:
        return self.mean - self.halfwidth

    @measure("Upper confidence limit", Unit.NUMBER, signed=True)
    def upper(self) -> float:
        return self.mean + self.halfwidth


@model(
    "Confidence interval for a mean",
    Category.INFERENCE,
    measures=INTERVAL,
    literature=_LITERATURE,
    example=Example(
        "The mean wait at a pharmacy was measured on ten days, in minutes. How well is its long-run value known?",
        {"samples": [6.2, 4.8, 7.9, 5.5, 6.8, 9.1, 5.0, 6.4, 7.3, 5.9], "level": 0.9},
        time_unit="minute",
    ),
    accuracy=Accuracy.ESTIMATE,
)
def confidence(samples: Samples, level: Level = 0.95, warmup: Warmup = 0, batches: Batches = None) -> StudentInterval:
    """The values, or the means of their batches, are independent and roughly normal. Successive waits in one queue are
    not independent: give a warm-up and a few long batches for them, or the interval will be far too narrow.

    Student's t interval. With batches, values left over at the end are dropped, and sd is that of the batch means.
    """
    kept = samples[warmup:]
    if len(kept) < 2:
        raise InputError(f"warmup is {shown(warmup)}, which leaves under two samples; give at most {len(samples) - 2}.")
    if batches is not None:
        if batches > len(kept):
            raise InputError(
                f"batches is {shown(batches)}, more than the {counted(len(kept), 'sample')} kept; give fewer."
            )
        kept = kept[: len(kept) - len(kept) % batches].reshape(batches, -1).mean(axis=1)
    return StudentInterval(kept, 1 - level)


@model(
    "Confidence interval for a paired difference",
    Category.INFERENCE,
    measures=INTERVAL,
    literature=_LITERATURE,
    example=Example(
        "Two rosters were simulated on the same eight days of calls. Are the mean waits, in seconds, different?",
        {"first": [48, 62, 39, 71, 55, 44, 66, 52], "second": [43, 54, 40, 61, 50, 41, 57, 49], "comparisons": 1},
        vary="comparisons",
        time_unit="second",
    ),
    accuracy=Accuracy.ESTIMATE,
)
def paired(first: First, second: Second, level: Level = 0.95, comparisons: Comparisons = 1) -> StudentInterval:
    """Two designs were tried on the same replications, and the differences, first less second, are independent and
    roughly normal. An interval that leaves out 0 shows that the designs differ.

    Student's t interval of the differences. For several comparisons, Bonferroni's rule shares the risk of 1 − level
    equally among them.
    """
    if len(first) != len(second):
        raise InputError(f"first has {len(first)} values and second has {len(second)}; give one of each per pair.")
    return StudentInterval(first - second, (1 - level) / comparisons)
