"""The step that typed or computed times share, such as 0.05 for 0.25 and 0.4."""

from fractions import Fraction

import numpy as np

from qtsxl.arrays import Array


def common_step(values: Array, rounding: float = 2e-14, most_steps: float = 1e9, most_parts: float = 1e6) -> float:
    """The greatest step of which all positive values are multiples, to a relative ``rounding``.

    It is 0 if the greatest value would have over ``most_steps`` steps, or the least over ``most_parts``.
    """
    values = values[values > 0]
    if not len(values):
        return 0.0
    ratios, parts = values / values.min(), 1
    while parts <= most_parts and ratios.max() * parts <= most_steps:
        multiples = ratios * parts
        misfits = multiples[abs(multiples - np.rint(multiples)) > rounding * multiples]
        if not len(misfits):
            return float(values.min()) / parts
        parts *= max(2, _denominator(misfits.min(), rounding))
    return 0.0


def _denominator(number: float, rounding: float) -> int:
    """That of the first convergent of the continued fraction that comes within the relative rounding."""
    rest, previous, denominator = Fraction(number) % 1, 0, 1
    while rest and abs(number * denominator - round(number * denominator)) > rounding * number * denominator:
        whole, rest = divmod(1 / rest, 1)
        previous, denominator = denominator, whole * denominator + previous
    return denominator
