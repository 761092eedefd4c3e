"""Results as cell values. A host turns the two error texts into real error values."""

import math
from typing import Any

import numpy as np

from qtsxl.errors import InputTypeError, Limit, QtsError

NUM_ERROR = "#NUM!"
VALUE_ERROR = "#VALUE!"

TEXT_IN_CELL = Limit(32_767, "characters in the text of one cell", "use fewer values, or fit a family to them")


def error_cell(error: Exception) -> str:
    return NUM_ERROR if isinstance(error, QtsError) and not isinstance(error, InputTypeError) else VALUE_ERROR


def to_cell(value: Any) -> Any:
    """One value; ``None`` is one that does not apply."""
    if isinstance(value, str):
        return value if len(value) <= TEXT_IN_CELL.most else NUM_ERROR
    return value if value is not None and math.isfinite(value) else NUM_ERROR


def to_cells(value: Any, in_row: bool) -> Any:
    """One value, or a list or a matrix as rows of cells."""
    if not isinstance(value, np.ndarray | list | tuple):
        return to_cell(value)
    values = np.asarray(value)
    if not values.size:
        return NUM_ERROR
    if values.ndim == 1:
        values = values[None, :] if in_row else values[:, None]
    return [[to_cell(entry) for entry in row] for row in values.tolist()]
