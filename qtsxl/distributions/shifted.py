"""A fixed delay followed by an exponential time."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from qtsxl.arrays import Array
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.gamma_mixture import GammaMixture
from qtsxl.distributions.special import mean_decay


@dataclass(frozen=True, eq=False, repr=False)
class ShiftedExponential(Distribution):
    _shift: float
    _rest: GammaMixture

    @property
    def support(self) -> tuple[float, float]:
        return self._shift, math.inf

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self._shift,) if self._shift else ()

    def _past_shift(self, t: Array) -> Array:
        """How many of the exponential's means lie between the shift and t."""
        return np.maximum(t - self._shift, 0) / self._rest.mean

    def _moment(self, k: int) -> float:
        return self._excess_moment(np.zeros(1), k)[0]

    def _pdf(self, t: Array) -> Array:
        return np.where(t >= self._shift, self._sf(t) / self._rest.mean, 0.0)

    def _cdf(self, t: Array) -> Array:
        return -np.expm1(-self._past_shift(t))

    def _sf(self, t: Array) -> Array:
        return np.exp(-self._past_shift(t))

    def _quantile(self, p: Array) -> Array:
        return self._shift - self._rest.mean * np.log1p(-p)

    def _partial_mean(self, t: Array) -> Array:
        return self._shift * self._cdf(t) + self._rest.mean * special.gammainc(2, self._past_shift(t))

    def _excess_moment(self, t: Array, k: int) -> Array:
        delay, moment = np.maximum(self._shift - t, 0), np.ones_like(t)
        for order in range(1, k + 1):
            moment = delay**order + order * self._rest.mean * moment
        return moment * self._sf(t)

    def _transform(self, s: Array, tail: bool) -> Array:
        after = np.exp(-s * self._shift) * self._rest._transform(s, tail)
        return after + self._shift * mean_decay(s * self._shift) if tail else after

    def _quadrature(self, breaks: Array) -> tuple[Array, Array]:
        nodes, weights = self._rest._quadrature(breaks - self._shift)
        return self._shift + nodes, weights

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return self._shift + self._rest._sample(rng, size)
