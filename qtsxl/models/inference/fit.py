"""A distribution fitted to observed times."""

from functools import cached_property
from typing import Annotated

import numpy as np

from qtsxl.arrays import Array, Real
from qtsxl.catalogue import Accuracy, Axis, Category, Choice, Example, Result, Unit, curve, measure, model
from qtsxl.catalogue.inputs import AtTime
from qtsxl.distributions import FAMILIES
from qtsxl.errors import InputError, NotApplicableError
from qtsxl.models.inference.candidates import ESTIMATORS, Candidate
from qtsxl.models.inference.samples import FITTED_SAMPLES, Durations, sample_scv

Family = Annotated[
    str,
    Choice("Family", "The family to fit; best tries them all and keeps the lowest AIC.", options=("best", *ESTIMATORS)),
]
Method = Annotated[
    str,
    Choice("Method", "ml maximises the likelihood; moments matches the mean and variance.", options=("ml", "moments")),
]


class GoodnessOfFit(Result):
    def __init__(self, samples: Array, law: Candidate) -> None:
        self._samples, self._law = samples, law

    @cached_property
    def _distances(self) -> tuple[float, float]:
        return self._law.distances(self._samples)

    @measure("Kolmogorov–Smirnov distance; lower is closer", Unit.NUMBER)
    def ks(self) -> float:
        return self._distances[0]

    @measure("Anderson–Darling distance; lower is closer", Unit.NUMBER)
    def ad(self) -> float:
        return self._distances[1]


class Fit(GoodnessOfFit):
    def __init__(self, samples: Array, laws: dict[str, Candidate]) -> None:
        self._log_likelihoods = {family: law.log_likelihood(samples) for family, law in laws.items()}
        self._ranking = sorted(laws, key=self._aic_of)
        super().__init__(samples, laws[self._ranking[0]])

    def _aic_of(self, family: str) -> float:
        return 2 * len(FAMILIES[family].parameters) - 2 * self._log_likelihoods[family]

    @measure("Fitted distribution, as any model takes it", Unit.TEXT)
    def distribution(self) -> str:
        family = FAMILIES[self.family]
        values = {"mean": self.mean, "scv": self.scv, "k": round(1 / self.scv)}
        try:
            return str(family.build(*(values[parameter.name] for parameter in family.parameters)))
        except InputError:
            raise NotApplicableError(
                f"The fitted {self.family}, with mean {self.mean:.3g} and SCV {self.scv:.3g}, is too extreme for any "
                "model; check the samples, or fit by moments."
            ) from None

    @measure("Fitted family", Unit.TEXT)
    def family(self) -> str:
        return self._ranking[0]

    @measure("Families tried, best first", Unit.TEXT, per=Axis("rank"))
    def ranking(self) -> Array:
        return np.array(self._ranking)

    @measure("Mean of the fitted distribution", Unit.TIME)
    def mean(self) -> float:
        return self._law.mean

    @measure("SCV of the fitted distribution", Unit.NUMBER)
    def scv(self) -> float:
        return self._law.scv

    @measure("Log-likelihood", Unit.NUMBER, signed=True)
    def loglik(self) -> float:
        return self._log_likelihoods[self.family]

    @measure("Akaike's criterion (AIC); lower is better", Unit.NUMBER, signed=True)
    def aic(self) -> float:
        return self._aic_of(self.family)

    @curve("Rate of ending at age t (hazard)", Unit.RATE)
    def hazard(self, t: AtTime) -> Real:
        return self._law.hazard(t)


@model(
    "Fit a distribution to observed times",
    Category.INFERENCE,
    measures="distribution family ranking mean scv loglik aic ks ad hazard",
    literature="Fundamentals of Queueing Theory, sections 9.3.2.2 and 9.3.2.3",
    example=Example(
        "Sixteen calls to a booking line were timed, in minutes. Which distribution should a model of the line use?",
        {"samples": [3.4, 2.1, 5.9, 4.2, 1.6, 3.0, 9.7, 2.8, 4.6, 3.7, 6.8, 2.4, 3.2, 13.1, 5.1, 1.9]},
        ranges={"t": (0, 15)},
        time_unit="minute",
    ),
    accuracy=Accuracy.ESTIMATE,
)
def fit(samples: Durations, family: Family = "best", method: Method = "ml") -> Fit:
    """The samples are independent draws from one distribution: exponential, Erlang, gamma, lognormal or Weibull. The
    result is text that any model takes as its distribution.

    Each family is fitted by maximum likelihood or by its moments, and the lowest AIC wins. An Erlang takes the likelier
    of the two whole numbers beside the gamma's shape. The best of five can still fit badly, so look at the distances;
    since the parameters come from the same data, the usual tables of their limits are too lenient.
    """
    FITTED_SAMPLES.check(len(samples))
    if sample_scv(samples) < 1e-12:
        raise InputError(f"samples are all equal, or nearly, so no family fits them; use det({samples[0]:.6g}).")
    families = ESTIMATORS if family == "best" else [family]
    return Fit(samples, {name: ESTIMATORS[name](samples, method == "moments") for name in families})
