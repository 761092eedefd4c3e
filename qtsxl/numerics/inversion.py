"""Numerical inversion of Laplace transforms, for probabilities and other bounded functions of time.

The Bromwich integral is summed by the trapezoid rule, as in *Fundamentals of Queueing Theory*, section 9.2. A smooth
window replaces Euler summation there: it converges geometrically at any distance from a kink, and like the cube of
the number of terms exactly on one. All times within one octave share the same values of the transform.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from qtsxl.arrays import Array
from qtsxl.errors import AccuracyError
from qtsxl.numerics.fourier import fourier_sums

#: Times that differ by less than this, relatively, are the same: 0.1 + 0.2 is meant to be 0.3.
SAME_TIME = 1e-12
#: Known breaks matter up to this multiple of an octave's longest time.
_REACH = 1.25
# In units of an octave's longest time. Aliasing is exp(−damping·period) = 1e-14; rounding grows by exp(damping).
_PERIOD, _DAMPING = 6.0, 32 / 6
_STEP = math.tau / _PERIOD
_FEWEST_TERMS = 512
SHORTEST, LONGEST = 1e-140, 1e290


class Breaks(NamedTuple):
    """Ascending times at which a function jumps or its slope does, and by how much."""

    times: Array
    jumps: Array
    bends: Array


class Inverse:
    """The function f of which ``transform`` is ∫exp(−st)f(t)dt. Call it with a flat array of times above 0.

    ``transform`` maps an array of complex s with Re s > 0 to its values, which are kept for later calls. The number of
    terms doubles until three windows agree, to 1e-11 where f is smooth and more loosely as terms grow costly. If they
    differ by more than ``tolerance`` at ``most_terms``, the call raises ``AccuracyError``. Errors are absolute.

    At a jump the series gives the midpoint, so a jump must be subtracted beforehand or be among the ``breaks``, which
    lists those up to a given time. Bends need not be listed, but converge sooner if they are. ``ripple`` gives the
    period of a steady oscillation of f near a given time, or ``inf``: few terms would agree with each other in
    missing it. With ``slope_ripples`` only the slope of f oscillates, which moves f itself far less.
    """

    def __init__(
        self,
        transform: Callable[[Array], Array],
        *,
        breaks: Callable[[float], Breaks] | None = None,
        ripple: Callable[[float], float] = lambda _: math.inf,
        slope_ripples: bool = False,
        tolerance: float = 1e-7,
        most_terms: int = 2**20,
    ) -> None:
        self._transform, self._breaks, self._ripple = transform, breaks, ripple
        self._slope_ripples, self._tolerance, self._most_terms = slope_ripples, tolerance, most_terms
        self._octaves: dict[int, _Octave] = {}

    def __call__(self, times: Array) -> Array:
        if ((times < SHORTEST) | (times > LONGEST)).any():
            raise AccuracyError("t is too extreme for a transform to be inverted; use a time from 1e-140 to 1e290.")
        values = np.empty(len(times))
        exponents = np.ceil(np.log2(times)).astype(int)
        for exponent in np.unique(exponents).tolist():
            if exponent not in self._octaves:
                self._octaves[exponent] = _Octave(self._transform, 2.0**exponent, self._breaks)
            octave, members = self._octaves[exponent], exponents == exponent
            values[members] = self._converged(octave, times[members] / octave.unit)
        return values

    def _converged(self, octave: "_Octave", times: Array) -> Array:
        period = self._ripple(octave.unit / 2) / octave.unit
        ripple_terms = 3 * _PERIOD / period
        values, open_ = np.empty(len(times)), np.arange(len(times))
        terms = _FEWEST_TERMS
        coarse = octave.sum(times, terms // 2)
        while len(open_):
            at = times[open_]
            fine = octave.sum(at, terms)
            error = np.maximum(abs(fine - coarse), abs(fine - octave.sum(at, terms * 3 // 4)))
            unseen = self._ripple_bound(octave, at, period, terms, fine) if terms < ripple_terms else 0.0
            last = 2 * terms > self._most_terms
            aim = self._tolerance if last else min(max(1e-11, self._tolerance * (terms / 2**18) ** 2), self._tolerance)
            done = (error <= aim) & (unseen <= (aim if ripple_terms <= self._most_terms else self._tolerance))
            if (last and not done.all()) or not np.isfinite(error).all():
                raise AccuracyError(
                    f"The curve is too jagged near t = {at[~done][0] * octave.unit:.6g} to be computed accurately; "
                    "move t a little, or use a smoother distribution or values with fewer digits."
                )
            values[open_[done]] = fine[done]
            open_, coarse, terms = open_[~done], fine[~done], 2 * terms
        return values + octave.broken_line(times)

    def _ripple_bound(self, octave: "_Octave", times: Array, period: float, terms: int, values: Array) -> Array:
        """A ripple that the terms cannot yet see is no larger than the change over half its period."""
        change = octave.sum(times + period / 2, terms) - values
        return abs(change + octave.sum(times - period / 2, terms) - values if self._slope_ripples else change)


class _Octave:
    """The series for times from ``unit``/2 to ``unit``, in that unit, less the known breaks near those times."""

    def __init__(
        self, transform: Callable[[Array], Array], unit: float, breaks: Callable[[float], Breaks] | None
    ) -> None:
        self.unit, self._transform = unit, transform
        self._terms = self._terms_of_breaks = np.empty(0, dtype=complex)
        times, jumps, bends = breaks(_REACH * unit) if breaks else np.empty((3, 0))
        near = (times > unit / 8) & (times <= _REACH * unit)
        self._breaks = Breaks(times[near] / unit, jumps[near], bends[near] * unit)

    def sum(self, times: Array, count: int) -> Array:
        self._extend(max(count, _FEWEST_TERMS))
        # Splitting each index into a row and a column leaves few exponentials and one matrix product.
        width = 2 ** (count.bit_length() // 2)
        table = (self._terms[:count] * _window(count)).reshape(-1, width)
        total = np.empty(len(times))
        for start in range(0, len(times), 512):
            angles = 1j * _STEP * times[start : start + 512]
            rows = table @ np.exp(np.outer(np.arange(width), angles))
            total[start : start + 512] = (rows * np.exp(np.outer(np.arange(0, count, width), angles))).real.sum(axis=0)
        return total * np.exp(_DAMPING * times) * (2 / _PERIOD)

    def broken_line(self, at: Array) -> Array:
        times, jumps, bends = self._breaks
        passed = np.searchsorted(times, at * (1 + SAME_TIME), "right")
        height, slope = (np.append(0, np.cumsum(part))[passed] for part in (jumps - bends * times, bends))
        return height + slope * at

    def _extend(self, count: int) -> None:
        known = len(self._terms)
        if count <= known:
            return
        s = _DAMPING + 1j * _STEP * np.arange(known, count)
        self._extend_breaks(count)
        terms = self._transform(s / self.unit) / self.unit - self._terms_of_breaks[known:count]
        self._terms = np.append(self._terms, terms)

    def _extend_breaks(self, count: int) -> None:
        known, (times, jumps, bends) = len(self._terms_of_breaks), self._breaks
        if count <= known:
            return
        # A pass over many breaks costs as much for few terms as for many.
        count = max(count, min(1 << (len(times) // 4).bit_length(), 2**17))
        s = _DAMPING + 1j * _STEP * np.arange(known, count)
        terms = np.zeros_like(s)
        for power, sizes in enumerate((jumps, bends), 1):
            if (present := sizes != 0).any():
                damped = sizes[present] * np.exp(-_DAMPING * times[present])
                terms += fourier_sums(times[present] / _PERIOD, damped, known, count - known) / s**power
        self._terms_of_breaks = np.append(self._terms_of_breaks, terms)


@lru_cache(maxsize=32)
def _window(count: int) -> Array:
    """Weights that fall smoothly from 1 to 0, the first halved for the trapezoid rule.

    A window of half the length errs twice as much on a kink, so twice the one less the other errs by nothing there.
    """
    weights = 2 * _falling(count)
    weights[: count // 2] -= _falling(count // 2)
    weights[0] /= 2
    return weights


def _falling(count: int) -> Array:
    """The integral of Kaiser's window, whose side lobes are below 1e-14."""
    x = (np.arange(count) + 0.5) / count
    heights = special.i0(72 * np.sqrt(x * (1 - x)))
    rising = np.cumsum(heights)
    return rising[::-1] / rising[-1]
