"""The random walk whose step is one discrete time less another, on the grid that the two have in common."""

from fractions import Fraction

import numpy as np

from qtsxl.arrays import Array
from qtsxl.errors import Limit
from qtsxl.numerics.ladder import STEEPEST, Ladder, convolve, decay_root, log_growth, on_circle

GRID_POINTS = Limit(10_000_000, "points on the grid common to two discrete times", "round their values to fewer digits")
GRID_RISE = Limit(500_000, "grid steps by which a service can outlast an interarrival time", "round to fewer digits")

#: How far, relatively, a value may lie from its point of the grid.
GRID_TOLERANCE = 1e-9


def common_grid(values: Array) -> float:
    """The coarsest spacing of which all the positive values are whole multiples."""
    values = values[values > 0]
    # Exact decimals go first, as at the looser tolerance a wrong spacing could fit two of them by chance. But on a
    # very fine grid even irrational ratios look exact, so that is the last resort.
    for tolerance, most_parts in ((1e-14, 2e5), (GRID_TOLERANCE, np.inf), (1e-14, np.inf)):
        ratios, parts = values / values.min(), 1
        while parts <= most_parts and ratios.max() * parts <= GRID_POINTS.most:
            multiples = ratios * parts
            misfits = multiples[abs(multiples - np.rint(multiples)) > tolerance * multiples]
            if not len(misfits):
                return float(values.min() / parts)
            parts *= max(2, _denominator(misfits.min(), tolerance))
    raise GRID_POINTS.error()


def _denominator(number: float, tolerance: float) -> int:
    """That of the first convergent of the continued fraction that comes within the relative tolerance."""
    rest, previous, denominator = Fraction(number) % 1, 0, 1
    while rest and abs(number * denominator - round(number * denominator)) > tolerance * number * denominator:
        whole, rest = divmod(1 / rest, 1)
        previous, denominator = denominator, whole * denominator + previous
    return denominator


def difference_walk(gains: Array, gain_probs: Array, losses: Array, loss_probs: Array) -> tuple[Ladder, int]:
    """The ladder of a walk that drifts down and can step up, and the size of the ladder's unit in grid steps.

    ``gains`` and ``losses`` are ascending whole numbers.
    """
    unit = int(np.gcd.reduce(np.concatenate([gains - losses[0], losses - losses[0]])))
    highest, lowest = (gains[-1] - losses[0]) // unit, (gains[0] - losses[-1]) // unit
    GRID_RISE.check(highest)
    gains, losses = (gains - gains[0]) // unit, (losses[-1] - losses) // unit
    if len(gains) * len(losses) <= 1e7:
        steps = np.bincount(np.add.outer(gains, losses).ravel(), np.outer(gain_probs, loss_probs).ravel())
    else:
        steps = convolve(np.bincount(gains, gain_probs), np.bincount(losses, loss_probs))
    rises, depths = steps[1 - lowest :], np.flatnonzero(steps[:-lowest][::-1]) + 1
    falls = steps[-lowest - depths]
    if not rises.any():
        return Ladder(rises, STEEPEST), unit
    decay = decay_root(lambda x: log_growth(rises, x, falls @ -np.expm1(-x * depths)), 1 / highest)
    return Ladder.of_walk(rises, decay, lambda log_radius, points: on_circle(steps, lowest, log_radius, points)), unit
