"""Types and helpers for code that is written once for single numbers and for arrays."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: One number or an array of them.
Numbers: TypeAlias = Any

# A model's body sees the first type of each union; its callers may also pass lists, arrays and Series.
Real: TypeAlias = float | Any
Whole: TypeAlias = int | Any
Values: TypeAlias = Array | Any


def choose(condition: Numbers, if_true: Numbers, if_false: Numbers) -> Numbers:
    """``np.where`` that keeps single numbers as they are, at a twentieth of the cost."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def branch(
    condition: Numbers, if_true: Callable[..., Numbers], if_false: Callable[..., Numbers], *values: Numbers
) -> Numbers:
    """``if_true(*values)`` where the condition holds, else ``if_false(*values)``; each runs only where needed."""
    if not isinstance(condition, np.ndarray):
        return if_true(*values) if condition else if_false(*values)
    condition, *spread = np.broadcast_arrays(condition, *values)
    result = np.empty(condition.shape)
    for where, function in ((condition, if_true), (~condition, if_false)):
        if where.any():
            result[where] = function(*(value[where] for value in spread))
    return result


def functions_for(value: Numbers) -> Any:
    """``numpy`` for an array, else ``math``, whose ``exp``, ``log`` and ``sqrt`` are far quicker on one number."""
    return np if isinstance(value, np.ndarray) else math


def are_finite_floats(values: Sequence[Any]) -> bool:
    """A test with no loop in Python, by which a long range of plain numbers skips being read one by one."""
    return set(map(type, values)) == {float} and math.isfinite(sum(values))
