"""Four tests of whether observed times are exponential."""

import math
from typing import Annotated

import numpy as np
from scipy import special

from qtsxl.arrays import Array, Real, Whole
from qtsxl.catalogue import Accuracy, Category, Example, Number, Unit, measure, model
from qtsxl.models.inference.candidates import Gamma
from qtsxl.models.inference.fit import GoodnessOfFit
from qtsxl.models.inference.samples import FITTED_SAMPLES, Durations, sample_mean

Bins = Annotated[
    Whole,
    Number(
        "Bins",
        "Classes in the chi-square test; each should expect five samples or more.",
        Unit.COUNT,
        least=3,
        most=1e6,
        whole=True,
    ),
]
BinWidth = Annotated[
    Real | None,
    Number("Bin width", "Width of every bin but the last; without it the bins are equally likely.", Unit.TIME, above=0),
]

# 3 × 0.7 falls a rounding error short of 2.1, yet a sample of 2.1 belongs in the third bin.
_EDGE_SLACK = 1 + 2.0**-51


class Exponentiality(GoodnessOfFit):
    def __init__(self, samples: Array, bins: int, bin_width: float | None) -> None:
        super().__init__(samples, Gamma(sample_mean(samples), 1))
        self._bins, self._bin_width = bins, bin_width
        self._early = math.ceil(len(samples) / 2)

    def _starts_and_chances(self) -> tuple[Array, Array]:
        steps, mean = np.arange(self._bins), self._law.mean
        if self._bin_width is None:
            return -mean * np.log1p(-steps / self._bins), np.full(self._bins, 1 / self._bins)
        starts = steps * self._bin_width
        chances = np.exp(-starts / mean)
        chances[:-1] *= -math.expm1(-self._bin_width / mean)
        return starts, chances

    @measure("Chi-square statistic", Unit.NUMBER)
    def chi2(self) -> float:
        starts, chances = self._starts_and_chances()
        observed = np.bincount(np.searchsorted(starts[1:] * _EDGE_SLACK, self._samples), minlength=self._bins)
        expected = len(self._samples) * chances
        return float(np.where(observed > 0, (observed - expected) ** 2 / expected, expected).sum())

    @measure("p-value of chi-square; below 0.05 rejects", Unit.PROBABILITY)
    def chi2_p(self) -> float:
        return float(special.chdtrc(self._bins - 2, self.chi2))

    @measure("Modified Kolmogorov–Smirnov statistic; above 1.094 rejects at 5%", Unit.NUMBER)
    def ks_modified(self) -> float:
        n = len(self._samples)
        return (self.ks - 0.2 / n) * (math.sqrt(n) + 0.26 + 0.5 / math.sqrt(n))

    @measure("Mean of the first half over the mean of the rest", Unit.NUMBER)
    def f(self) -> float:
        return sample_mean(self._samples[: self._early]) / sample_mean(self._samples[self._early :])

    @measure("p-value of that ratio; below 0.05 rejects", Unit.PROBABILITY)
    def f_p(self) -> float:
        early, late = 2 * self._early, 2 * (len(self._samples) - self._early)
        return 2 * float(min(special.fdtr(early, late, self.f), special.fdtr(late, early, 1 / self.f)))


@model(
    "Are these times exponential?",
    Category.INFERENCE,
    measures="chi2 chi2_p ks ks_modified ad f f_p",
    literature="Fundamentals of Queueing Theory, section 9.3.2.3",
    example=Example(
        "A shop noted the minutes between 21 customers, to see whether a model may take its arrivals for Poisson.",
        {
            "samples": [
                0.8,
                4.1,
                2.3,
                0.2,
                7.5,
                1.4,
                3.0,
                0.6,
                5.2,
                1.1,
                2.7,
                9.8,
                0.4,
                1.9,
                3.6,
                0.1,
                6.3,
                1.6,
                2.2,
                4.4,
            ],
            "bins": 4,
        },
        time_unit="minute",
    ),
    accuracy=Accuracy.ESTIMATE,
)
def exponentiality(samples: Durations, bins: Bins = 5, bin_width: BinWidth = None) -> Exponentiality:
    """Tests whether the samples, in the order observed, could be independent draws from one exponential distribution
    with their own mean.

    Chi-square compares counts in bins that include their right edges, with two degrees of freedom fewer than bins; its
    p-value is approximate, and poor where a bin expects under five samples. The Kolmogorov–Smirnov statistic is also
    given as modified for a fitted mean. The two-sided F test compares the first half with the rest, to find a trend.
    """
    FITTED_SAMPLES.check(len(samples))
    return Exponentiality(samples, bins, bin_width)
