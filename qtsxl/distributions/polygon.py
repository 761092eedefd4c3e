"""Laws whose density is a broken line: uniform and triangular."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from qtsxl.arrays import Array, Numbers
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.continuous import GAUSS_POINTS, GAUSS_WEIGHTS, panels
from qtsxl.distributions.special import in_chunks, mean_decay
from qtsxl.distributions.transforms import point_transform

# Up to this many radians or e-foldings, one Gauss panel integrates an exponential to rounding error.
_ONE_PANEL = 4.0


@dataclass(frozen=True, eq=False, repr=False)
class Polygon(Distribution):
    _corners: tuple[float, ...]
    _heights: tuple[float, ...]

    @property
    def support(self) -> tuple[float, float]:
        return self._corners[0], self._corners[-1]

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(sorted(set(self._corners) - {0.0}))

    def _sides(self) -> Iterator[tuple[float, float, float, float]]:
        """Each side's start and end, and the density at both."""
        sides = zip(self._corners, self._corners[1:], self._heights, self._heights[1:], strict=False)
        return (side for side in sides if side[1] > side[0])

    def _integral(self, t: Array, above: bool, f: Callable[[Array], Numbers], degree: int) -> Array:
        """E[f(X − t); X > t] or E[f(X); X ≤ t], exact for a polynomial f of this degree."""
        points, weights = (GAUSS_POINTS, GAUSS_WEIGHTS) if degree < 30 else panels(np.linspace(0, 1, degree // 4))

        def integrate(part: Array) -> Array:
            total = np.zeros(len(part))
            for start, end, first, last in self._sides():
                cut = np.clip(part, start, end)[:, None]
                low, high = (cut, end) if above else (start, cut)
                # Distances are built from differences, which stay exact on a narrow side far from 0.
                ahead, behind = (high - low) * points, (high - low) * (1 - points)
                density = (first * (end - high + behind) + last * (low - start + ahead)) / (end - start)
                x = np.maximum(cut - part[:, None], 0) + ahead if above else low + ahead
                total += ((high - low) * density * f(x)) @ weights
            return total

        return in_chunks(integrate, t, len(points))

    def _moment(self, k: int) -> float:
        return self._excess_moment(np.zeros(1), k)[0]

    def _pdf(self, t: Array) -> Array:
        density = np.zeros_like(t)
        for start, end, first, last in self._sides():
            line = first * ((end - t) / (end - start)) + last * ((t - start) / (end - start))
            density = np.where((t >= start) & (t <= end), line, density)
        return density

    def _cdf(self, t: Array) -> Array:
        total = np.zeros_like(t)
        for start, end, first, last in self._sides():
            run = np.clip(t, start, end) - start
            total += run * (first + (last - first) * (run / (end - start)) / 2)
        return np.where(t >= self._corners[-1], 1.0, total)

    def _sf(self, t: Array) -> Array:
        total = np.zeros_like(t)
        for start, end, first, last in self._sides():
            run = end - np.clip(t, start, end)
            total += run * (last + (first - last) * (run / (end - start)) / 2)
        return np.where(t <= self._corners[0], 1.0, total)

    def _quantile(self, p: Array) -> Array:
        low, high = self.support
        width = high - low
        if len(self._corners) == 2:
            return low + p * width
        rise, fall = np.diff(self._corners) / width
        # On the falling side, 1 − sqrt((1 − p)·fall) is written so that it does not cancel when small.
        falling = (rise + p * fall) / (1 + np.sqrt((1 - p) * fall))
        return np.minimum(low + width * np.where(p < rise, np.sqrt(p * rise), falling), high)

    def _partial_mean(self, t: Array) -> Array:
        return self._integral(t, False, lambda x: x, 1)

    def _excess_moment(self, t: Array, k: int) -> Array:
        return self._integral(t, True, lambda x: x**k, k)

    def _transform(self, s: Array, tail: bool) -> Array:
        total = np.zeros_like(s)
        for start, end, first, last in self._sides():
            z = s * (end - start)
            short = abs(z) < _ONE_PANEL
            decay = mean_decay(z)
            side = (first * (1 - decay) + last * (decay - np.exp(-z))) / z
            weights = GAUSS_WEIGHTS * (first * (1 - GAUSS_POINTS) + last * GAUSS_POINTS)
            side[short] = point_transform(GAUSS_POINTS, weights, z[short], False)
            total += np.exp(-s * start) * (end - start) * side
        if tail:
            total = (1 - total) / s
            small = abs(s) * self._corners[-1] < _ONE_PANEL
            total[small] = point_transform(*self._rule(np.unique(self._corners)), s[small], True)
        return total

    def _rule(self, edges: Array) -> tuple[Array, Array]:
        nodes, lengths = panels(edges)
        heights = self._pdf(edges)
        weights = lengths * (np.outer(heights[:-1], 1 - GAUSS_POINTS) + np.outer(heights[1:], GAUSS_POINTS)).ravel()
        return nodes, weights / weights.sum()

    def _quadrature(self, breaks: Array) -> tuple[Array, Array]:
        low, high = self.support
        # Panels shrink towards the lower end, where a fast-decaying f has all its weight.
        fractions = np.append(3.0 ** np.arange(-30, -1), np.arange(1, 8) / 8)
        edges = np.concatenate([self._corners, low + (high - low) * fractions, breaks])
        return self._rule(np.unique(np.clip(edges, low, high)))

    def _sample(self, rng: np.random.Generator, size: int) -> Array:
        return self._quantile(rng.random(size))
