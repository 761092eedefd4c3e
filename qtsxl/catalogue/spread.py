"""Arrays given where single numbers belong: checked, broadcast and flattened, and the results put back in shape."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from qtsxl.arrays import Array
from qtsxl.catalogue.kinds import Number, SeveralValues
from qtsxl.catalogue.signature import Input
from qtsxl.errors import InputError, Limit

POINTS = Limit(10_000_000, "scenarios or points in one call", "split the call")


class Spread:
    def __init__(self, inputs: Sequence[Input], values: Sequence[Any]) -> None:
        #: One per input: a flat array where it varies, else its checked value.
        self.columns: list[Any] = []
        #: The places of the inputs that vary.
        self.varied: list[int] = []
        for place, (given, value) in enumerate(zip(inputs, values, strict=True)):
            try:
                self.columns.append(given.check(value))
            except SeveralValues:
                assert isinstance(given.kind, Number)
                self.columns.append(given.kind.check_all(given.name, value))
                self.varied.append(place)
        shapes = {inputs[place].name: self.columns[place].shape for place in self.varied}
        try:
            self.shape = np.broadcast_shapes(*shapes.values()) if shapes else ()
        except ValueError:
            sizes = " and ".join(f"{name} has {' by '.join(map(str, shape))}" for name, shape in shapes.items())
            raise InputError(f"The arrays do not match: {sizes} values; give them one length.") from None
        self.size = math.prod(self.shape)
        POINTS.check(self.size)
        for place in self.varied:
            self.columns[place] = np.broadcast_to(self.columns[place], self.shape).ravel()
        self.index = _shared_index([values[place] for place in self.varied], self.shape)

    def shaped(self, values: Array) -> Any:
        """One value or row per element, in the shape of the inputs: a number for numbers, a Series for Series."""
        values = values.reshape(self.shape + values.shape[1:])
        if values.ndim == 0:
            return values.item()
        if self.index is None or values.ndim > 2:
            return values
        pandas = sys.modules["pandas"]
        return (pandas.Series if values.ndim == 1 else pandas.DataFrame)(values, index=self.index, copy=True)


def _shared_index(values: Sequence[Any], shape: tuple[int, ...]) -> Any:
    pandas = sys.modules.get("pandas")
    indexes = [value.index for value in values if pandas and isinstance(value, pandas.Series) and value.shape == shape]
    if any(not index.equals(indexes[0]) for index in indexes[1:]):
        raise InputError("The Series have different indexes; align them first, or pass their values as arrays.")
    return indexes[0] if indexes else None
