"""Where a rising function first reaches a level, for many levels or functions at once."""

from collections.abc import Callable

import numpy as np

from qtsxl.arrays import Array, Numbers
from qtsxl.errors import AccuracyError

_MOST_STEPS = 400


def first_crossing(excess: Callable[[Array, Array], Array], low: Array, high: Array, rtol: float = 1e-14) -> Array:
    """For each bracket, the least x with ``excess(x, which)`` ≥ 0, given that it is < 0 at low and ≥ 0 at high.

    ``which`` holds the indices of the brackets that are still open. Chandrupatla's method: inverse quadratic
    interpolation where the function looks smooth, else bisection, so jumps and flat stretches are safe.
    """
    which = np.arange(len(low))
    roots = np.array(high, dtype=float)
    new, far = np.array(low, dtype=float), roots.copy()
    f_new, f_far = excess(new, which), excess(far, which)
    step = np.full(len(low), 0.5)
    for _ in range(_MOST_STEPS):
        if not len(which):
            return roots
        x = new + step * (far - new)
        f = excess(x, which)
        if np.isnan(f).any():
            break
        crossed = (f >= 0) != (f_new >= 0)
        old, f_old = np.where(crossed, far, new), np.where(crossed, f_far, f_new)
        far, f_far = np.where(crossed, new, far), np.where(crossed, f_new, f_far)
        new, f_new = x, f
        roots[which] = np.where(f_new >= 0, new, far)
        with np.errstate(all="ignore"):
            least = (rtol * np.maximum(abs(new), abs(far)) + 1e-320) / abs(far - new)
            place, rise = (new - far) / (old - far), (f_new - f_far) / (f_old - f_far)
            quadratic = f_new / (f_far - f_new) * f_old / (f_far - f_old)
            quadratic += (old - new) / (far - new) * f_new / (f_old - f_new) * f_far / (f_old - f_far)
            smooth = (rise**2 < place) & ((1 - rise) ** 2 < 1 - place) & np.isfinite(quadratic)
            step = np.clip(np.where(smooth, quadratic, 0.5), least, 1 - least)
        open_ = least < 0.5
        which, new, far, f_new, f_far, step = (part[open_] for part in (which, new, far, f_new, f_far, step))
    raise AccuracyError("A search for a root did not converge; use less extreme inputs.")


def invert_cdf(cdf: Callable[[Array], Array], levels: Array, scale: float, greatest: Numbers = np.inf) -> Array:
    """The least t ≥ 0 with ``cdf(t)`` ≥ each level. ``scale`` is a typical t; ``greatest`` answers level 1."""
    times = np.zeros(len(levels))
    at_zero = cdf(np.zeros(1))[0]
    times[(levels == 1) & (scale > 0)] = greatest
    sought = np.flatnonzero((levels > at_zero) & (levels < 1))
    if len(sought):
        targets = levels[sought]
        low, high = _bracket(cdf, targets, scale)
        times[sought] = first_crossing(lambda t, which: cdf(t) - targets[which], low, high, rtol=1e-13)
    return times


def _bracket(cdf: Callable[[Array], Array], targets: Array, scale: float) -> tuple[Array, Array]:
    ladder, reached = [scale], [cdf(np.array([scale]))[0]]
    while not reached[-1] >= targets.max():
        if len(ladder) > _MOST_STEPS or not 0 < ladder[-1] < 1e300:
            raise AccuracyError("p is too close to 1 for this distribution to be inverted; use a smaller p.")
        ladder.append(2 * ladder[-1])
        reached.append(cdf(np.array(ladder[-1:]))[0])
    while reached[0] >= targets.min() and ladder[0] > 0:
        ladder.insert(0, ladder[0] / 256)
        reached.insert(0, cdf(np.array(ladder[:1]))[0])
    rung = np.searchsorted(np.maximum.accumulate(reached), targets)
    return np.array(ladder)[rung - 1], np.array(ladder)[rung]
