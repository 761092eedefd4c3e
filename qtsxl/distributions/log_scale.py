"""Laws in which log X is a fixed standard variable, shifted and stretched: lognormal and Weibull.

Their transforms have no closed form. The integrand is analytic in a strip around the real axis of
log t, so the trapezoid rule converges geometrically; along the middle of the strip's lower half,
exp(−st) decays even where s is imaginary, and one set of complex nodes serves every s.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from qtsxl.arrays import Array
from qtsxl.distributions.continuous import Continuous
from qtsxl.distributions.special import gamma_above, gamma_below, least_float
from qtsxl.distributions.spelling import Spelling
from qtsxl.distributions.transforms import point_transform, ray_transform

# The trapezoid rule's error is exp(−2π·strip/step), here exp(−42).
_STEP_PER_STRIP = 0.15


@dataclass(frozen=True, eq=False, repr=False)
class LogScale(Continuous):
    """X = scale·exp(spread·Y)."""

    _scale: float
    _spread: float

    @abstractmethod
    def _standard_density(self, y: Array) -> Array: ...

    @abstractmethod
    def _standard_range(self) -> tuple[float, float, float, float]:
        """Y's lower end for real s and for complex s, its upper end, and how far off the axis it may be moved."""

    @abstractmethod
    def _share_above(self, t: Array, k: int) -> Array:
        """E[X^k; X > t] / E[X^k]."""

    def _standardized(self, t: Array) -> Array:
        ratio = t / self._scale
        extreme = (ratio < 1e-300) | (ratio > 1e300)
        return np.where(extreme, np.log(t) - math.log(self._scale), np.log(ratio)) / self._spread

    def _pdf(self, t: Array) -> Array:
        return np.where(t > 0, self._standard_density(self._standardized(t)) / self._spread / t, 0.0)

    def _sf(self, t: Array) -> Array:
        return self._share_above(t, 0)

    def _excess_moment(self, t: Array, k: int) -> Array:
        return self._excess_from_upper_moments(t, [self.moment(j) * self._share_above(t, j) for j in range(k + 1)])

    def _trapezoid(self, turned: bool) -> tuple[Array, Array]:
        deepest, lowest, highest, widest = self._standard_range()
        strip = min(widest, math.pi / 4 / self._spread)
        step = strip * _STEP_PER_STRIP
        y: Array = step * np.arange(math.floor((lowest if turned else deepest) / step), highest / step + 1)
        if turned:
            y = y - 1j * strip
        weights = self._standard_density(y)
        return self._scale * np.exp(self._spread * y), weights / weights.sum()

    @cached_property
    def _real_rule(self) -> tuple[Array, Array]:
        return self._trapezoid(False)

    @cached_property
    def _turned_rule(self) -> tuple[Array, Array]:
        return self._trapezoid(True)

    def _transform(self, s: Array, tail: bool) -> Array:
        if np.iscomplexobj(s):
            return ray_transform(*self._turned_rule, s, tail)
        return point_transform(*self._real_rule, s, tail)


class Lognormal(LogScale):
    @classmethod
    def of(cls, spelling: Spelling, mean: float, scv: float) -> "Lognormal":
        return cls(spelling, mean, scv * mean * mean, mean / math.sqrt(1 + scv), math.sqrt(math.log1p(scv)))

    def _standard_density(self, y: Array) -> Array:
        return np.exp(-y * y / 2) / math.sqrt(2 * math.pi)

    def _standard_range(self) -> tuple[float, float, float, float]:
        return -38.0, -9.0, 9.0 + self._spread, 2.0

    def _share_above(self, t: Array, k: int) -> Array:
        return special.ndtr(k * self._spread - self._standardized(t))

    def _moment(self, k: int) -> float:
        return (self.mean * np.exp((k - 1) * self._spread**2 / 2)) ** k

    def _cdf(self, t: Array) -> Array:
        return special.ndtr(self._standardized(t))

    def _quantile(self, p: Array) -> Array:
        return self._scale * np.exp(self._spread * special.ndtri(p))

    def _upper_quantile(self, q: Array) -> Array:
        return self._scale * np.exp(-self._spread * special.ndtri(q))

    def _partial_mean(self, t: Array) -> Array:
        return self.mean * special.ndtr(self._standardized(t) - self._spread)

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return self._scale * np.exp(self._spread * rng.standard_normal(size))


class Weibull(LogScale):
    """The spread is the reciprocal of the usual shape."""

    @classmethod
    def of(cls, spelling: Spelling, mean: float, scv: float) -> "Weibull":
        target = math.log1p(scv)
        spread = 1.0 if scv == 1 else float(least_float(lambda x: np.array(log_moment_ratio(x[0]) >= target), 1)[0])
        return cls(spelling, mean, scv * mean * mean, mean / math.gamma(1 + spread), spread)

    def _standard_density(self, y: Array) -> Array:
        return np.where(y.real < 700, np.exp(y - np.exp(y)), 0.0)

    def _standard_range(self) -> tuple[float, float, float, float]:
        # At a large s the transform comes from the lower tail, which is the longer in Y the narrower the law.
        return -min(max(40 / self._spread, 90.0), 700.0), -38.0, math.log(60 + 5 * self._spread), 0.7

    def _hazard_sum(self, t: Array) -> Array:
        return np.exp(self._standardized(t))

    def _share_above(self, t: Array, k: int) -> Array:
        return gamma_above(1 + k * self._spread, self._hazard_sum(t))

    def _moment(self, k: int) -> float:
        return (self._scale * np.exp(special.gammaln(1 + k * self._spread) / k)) ** k

    def _pdf(self, t: Array) -> Array:
        at_zero = math.inf if self._spread > 1 else (self._spread == 1) / self._scale
        return np.where(t > 0, super()._pdf(t), at_zero)

    def _cdf(self, t: Array) -> Array:
        return -np.expm1(-self._hazard_sum(t))

    def _quantile(self, p: Array) -> Array:
        return self._scale * (-np.log1p(-p)) ** self._spread

    def _upper_quantile(self, q: Array) -> Array:
        return self._scale * (-np.log(q)) ** self._spread

    def _partial_mean(self, t: Array) -> Array:
        return self.mean * gamma_below(1 + self._spread, self._hazard_sum(t))

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return self._scale * rng.standard_exponential(size) ** self._spread


_ORDERS = np.arange(2.0, 30.0)
_RATIO_SERIES = special.zeta(_ORDERS) * (2**_ORDERS - 2) / _ORDERS


def log_moment_ratio(spread: float) -> float:
    """log(1 + scv) of a Weibull law; the two log-gammas cancel for a small spread."""
    if spread < 0.1:
        return float(_RATIO_SERIES @ (-spread) ** _ORDERS) if spread > 1e-9 else 0.0
    spread = min(spread, 1e6)
    return math.lgamma(1 + 2 * spread) - 2 * math.lgamma(1 + spread)
