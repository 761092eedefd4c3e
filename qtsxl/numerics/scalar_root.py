"""The root of one rising function of one number, without the cost of importing ``scipy.optimize``."""

from collections.abc import Callable

import numpy as np

from qtsxl.numerics.roots import first_crossing


def root_between(rising: Callable[[float], float], low: float, high: float) -> float:
    """The root, known to lie between low and high; where rounding puts it just outside, the nearer end."""
    if rising(low) >= 0:
        return low
    if rising(high) < 0:
        return high
    return float(first_crossing(lambda x, _: np.array([rising(x[0])]), np.array([low]), np.array([high]))[0])
