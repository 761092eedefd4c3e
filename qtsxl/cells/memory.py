"""Recently solved scenarios, so that ten cells which ask one model for ten measures solve it once."""

from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from qtsxl.catalogue import Model, Result
from qtsxl.errors import QtsError

# A solved model can hold tens of megabytes.
_REMEMBERED = 64


def solve_once(model: Model, values: Sequence[Any]) -> Result:
    slot = _slot(model, tuple(map(_fingerprint, values)))
    if not slot:
        try:
            slot.append(model.solve_checked(values))
        except QtsError as error:
            slot.append(error)
    if isinstance(slot[0], QtsError):
        raise slot[0].with_traceback(None)
    return slot[0]


@lru_cache(maxsize=_REMEMBERED)
def _slot(model: Model, fingerprint: Hashable) -> list[Result | QtsError]:
    return []


def _fingerprint(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    return tuple(value) if isinstance(value, list) else value
