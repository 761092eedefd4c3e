"""Quantiles and quadrature for any law with a density."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from qtsxl.arrays import Array
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.special import in_chunks, least_float

_points, _weights = np.polynomial.legendre.leggauss(16)
#: Gauss–Legendre on [0, 1].
GAUSS_POINTS, GAUSS_WEIGHTS = (_points + 1) / 2, _weights / 2

# Panels end where the tails take these values, so that the density changes little within each.
_LOWER_LEVELS = special.ndtr(-np.arange(0.0, 11.0))
_UPPER_LEVELS = np.concatenate([_LOWER_LEVELS[1:], np.exp(-np.arange(64.0, 690.0, 12.0))])
# Mass further than this factor from the typical time is lumped into the end nodes.
_SPAN = 1e60


class Continuous(Distribution):
    def _quantile(self, p: Array) -> Array:
        result = np.empty_like(p)
        low = p <= 0.5
        if low.any():
            result[low] = least_float(lambda t: self._cdf(t) >= p[low], low.sum())
        if not low.all():
            result[~low] = self._upper_quantile(1 - p[~low])
        return result

    def _upper_quantile(self, q: Array) -> Array:
        return least_float(lambda t: self._sf(t) <= q, len(q))

    @property
    def _panel_width(self) -> float:
        """The most that log t may grow within one panel."""
        return 1.0

    @cached_property
    def _edges(self) -> Array:
        levels = np.concatenate([self._quantile(_LOWER_LEVELS), self._upper_quantile(_UPPER_LEVELS)])
        typical = self.mean if self.tail_index > 2 else levels[0]
        edges = np.unique(np.clip(levels, typical / _SPAN, typical * _SPAN))
        pieces = np.ceil(np.diff(np.log(edges)) / self._panel_width).astype(int).clip(1)
        steps = np.append(0, np.cumsum(pieces))
        return np.unique(np.exp(np.interp(np.arange(steps[-1] + 1), steps, np.log(edges))))

    def _edges_towards(self, breaks: Array) -> Array:
        """The edges, carried on to the outermost breaks where the span cut off mass that could show there."""
        edges, breaks = self._edges, breaks[(breaks > 1e-290) & (breaks < 1e300)]
        if (breaks < edges[0]).any() and self._cdf(edges[:1])[0] > 1e-20:
            edges = np.union1d(edges, np.exp(np.arange(math.log(breaks.min()) - 1, math.log(edges[0]))))
        if (breaks > edges[-1]).any() and self._sf(edges[-1:])[0] > 1e-280:
            edges = np.union1d(edges, np.exp(np.arange(math.log(edges[-1]), math.log(breaks.max()) + 1)))
        return edges

    def _quadrature(self, breaks: Array) -> tuple[Array, Array]:
        edges = self._edges_towards(breaks)
        edges = np.union1d(edges, breaks[(breaks > edges[0]) & (breaks < edges[-1])])
        nodes, lengths = panels(edges)
        weights = np.concatenate([self._cdf(edges[:1]), lengths * self._pdf(nodes), self._sf(edges[-1:])])
        return np.concatenate([edges[:1], nodes, edges[-1:]]), weights / weights.sum()

    def _excess_moment(self, t: Array, k: int) -> Array:
        def integrate(part: Array) -> Array:
            nodes, weights = self._quadrature(part)
            # The weight goes inside the power, which alone could overflow in the far tail.
            return ((np.maximum(nodes - part[:, None], 0) * weights ** (1 / k)) ** k).sum(axis=1)

        return in_chunks(integrate, t, 4000)

    def _excess_from_upper_moments(self, t: Array, upper: list[Array]) -> Array:
        """Expand (X − t)^k given E[X^j; X > t] for j ≤ k, and integrate instead where that cancels."""
        k = len(upper) - 1
        terms = np.array(
            [np.where(u > 0, float(math.comb(k, j)) * (-t) ** (k - j) * u, 0) for j, u in enumerate(upper)]
        )
        result = terms.sum(axis=0)
        cancelled = ~(abs(terms).sum(axis=0) <= 1e3 * result)
        if cancelled.any():
            result[cancelled] = Continuous._excess_moment(self, t[cancelled], k)
        return result


def panels(edges: Array) -> tuple[Array, Array]:
    """Nodes and weights of the composite Gauss rule between ascending edges."""
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * GAUSS_POINTS).ravel(), (widths * GAUSS_WEIGHTS).ravel()
