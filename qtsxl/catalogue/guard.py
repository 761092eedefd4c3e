"""The last check on every result, so that a numerical failure becomes an error and never a number."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qtsxl.errors import AccuracyError, refuse

# How far rounding may carry a result outside its range before that counts as a failure.
PROBABILITY_SLACK = 1e-9
NEGATIVE_SLACK = 1e-13


@np.errstate(all="ignore")
def guarded(name: str, compute: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
    """Run a model's code. Floating-point warnings are off because ``vetted`` judges what comes out."""
    try:
        return compute(*args, **options)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise _failure(name) from error


def vetted(name: str, value: Any, low: float, high: float) -> Any:
    """The value as a plain number or an array, inside [low, high]."""
    if isinstance(value, float) and low <= value <= high:
        return float(value) + 0.0
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = value.item()
    slack = NEGATIVE_SLACK if high == math.inf else PROBABILITY_SLACK
    if isinstance(value, float | int):
        if low - slack <= value <= high + slack:
            return min(max(value, low), high) + 0
        raise _failure(name)
    values = np.asarray(value)
    wrong = ~((values >= low - slack) & (values <= high + slack))
    refuse(wrong if wrong.ndim == 1 else wrong.any(), _failure, name)
    return np.clip(values, low, high) + 0 if values.dtype.kind == "f" else values


def _failure(name: str) -> AccuracyError:
    return AccuracyError(f"{name} cannot be computed accurately for these inputs; use less extreme values.")
