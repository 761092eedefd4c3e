"""The step that typed or computed times share, such as 0.05 for 0.25 and 0.4."""

from fractions import Fraction

import numpy as np

from qtsxl.arrays import Array

_MOST_DIVISIONS = 10**6


def common_step(values: Array, rounding: float = 2e-14, most_steps: float = 1e9) -> float:
    """The greatest step of which all positive values are multiples, to a relative ``rounding``; 0 if it is too fine."""
    values = values[values > 0]
    if not len(values):
        return 0.0
    ratios, divisions = values / values.min(), 1
    while divisions * ratios.max() <= most_steps:
        multiples = ratios * divisions
        misfits = multiples[abs(multiples - np.rint(multiples)) > rounding * multiples]
        if not len(misfits):
            return float(values.min()) / divisions
        finer = Fraction(misfits[0]).limit_denominator(_MOST_DIVISIONS // divisions).denominator
        if finer == 1:
            break
        divisions *= finer
    return 0.0
