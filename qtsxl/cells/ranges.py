"""The arguments of one call, sorted into lists, matrices, single values, and ranges that stand for many scenarios."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from qtsxl import bracketed
from qtsxl.arrays import are_finite_floats
from qtsxl.catalogue import Axis, Input, LawList, Matrix, NumberList
from qtsxl.cells.reading import is_blank, read_cell, read_typed
from qtsxl.errors import InputTypeError, Limit, QtsError

CELLS = Limit(2_000_000, "results from one cell function", "use smaller ranges")

Grid = Sequence[Sequence[Any]]


class Arguments:
    def __init__(self, inputs: Sequence[Input], cells: Sequence[Any]) -> None:
        self.fixed: dict[str, Any] = {}
        #: One value per scenario, row by row. A cell that cannot be read has its error here.
        self.varying: dict[str, list[Any]] = {}
        #: The rows and columns over which the results spill.
        self.shape: tuple[int, ...] = (1, 1)
        #: Whether the first list lies in a row, as a list of results then will.
        self.lists_in_rows: bool | None = None
        spilled, matrices = {}, {}
        sizes: Counter[Axis] = Counter()
        for given, cell in zip(inputs, cells, strict=True):
            if type(cell) is float and cell == cell:
                self.fixed[given.name] = cell
                continue
            grid = _as_grid(given, cell)
            single = len(grid) == len(grid[0]) == 1
            if single and given.kind.rank and bracketed.is_bracketed(grid[0][0]):
                self.fixed[given.name] = read_typed(given, grid[0][0])
            elif single:
                self.fixed[given.name] = read_cell(given, grid[0][0])
            elif isinstance(given.kind, NumberList | LawList):
                self.fixed[given.name] = values = _read_list(given, grid)
                sizes[given.kind.per] = max(sizes[given.kind.per], len(values or ()))
                if self.lists_in_rows is None and values:
                    self.lists_in_rows = len(grid) == 1
            elif isinstance(given.kind, Matrix):
                matrices[given] = grid
            else:
                spilled[given] = grid
        if matrices:
            self._read_matrices(matrices, sizes)
        if spilled:
            self._spread(spilled)

    def _read_matrices(self, grids: dict[Input, Grid], sizes: Counter[Axis]) -> None:
        """A range may have spare rows and columns, yet a last row of blanks may be a node's row of zeros.

        So a matrix is as large as its own entries, or the other inputs' along the same axis, require.
        """
        filled = {given: _filled_extent(grid) for given, grid in grids.items()}
        for given, (rows, columns) in filled.items():
            kind: Any = given.kind
            sizes[kind.rows] = max(sizes[kind.rows], rows)
            sizes[kind.columns] = max(sizes[kind.columns], columns)
        for given, grid in grids.items():
            kind, (rows, columns) = given.kind, filled[given]
            if kind.blank_is_zero and (rows or given.required):
                rows, columns = sizes[kind.rows], sizes[kind.columns]
                if kind.square:
                    rows = columns = max(rows, columns)
                if kind.one_square_per:
                    rows = max(rows, columns * sizes[kind.one_square_per])
            block = [[_read_entry(given, cell, kind.blank_is_zero) for cell in row[:columns]] for row in grid[:rows]]
            self.fixed[given.name] = block if rows and columns else None

    def _spread(self, grids: dict[Input, Grid]) -> None:
        shapes = {given.name: (len(grid), len(grid[0])) for given, grid in grids.items()}
        try:
            self.shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            sizes = " and ".join(f"{name} is {rows} by {columns}" for name, (rows, columns) in shapes.items())
            raise InputTypeError(f"The ranges do not match: {sizes}; give them one size.") from None
        height, width = self.shape
        CELLS.check(height * width)
        for given, grid in grids.items():
            values = list(chain.from_iterable(grid))
            if not are_finite_floats(values):
                values = [_value_or_error(given, cell) for cell in values]
            if len(grid[0]) < width:
                values = [value for value in values for _ in range(width)]
            self.varying[given.name] = values * (height // len(grid))


def _as_grid(given: Input, cell: Any) -> Grid:
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    if not isinstance(cell, list | tuple):
        return [[cell]]
    nested = [issubclass(kind, list | tuple) for kind in set(map(type, cell))]
    if not any(nested):
        return [cell or [None]]
    if not all(nested) or len(set(map(len, cell))) > 1:
        raise InputTypeError(f"The rows of {given.name} differ in length; give a rectangular range.")
    return cell if cell[0] else [[None]]


def _filled_extent(grid: Grid) -> tuple[int, int]:
    ends = [_filled_length(row) for row in grid]
    return max((number for number, end in enumerate(ends, 1) if end), default=0), max(ends)


def _filled_length(cells: Sequence[Any]) -> int:
    length = len(cells)
    while length and is_blank(cells[length - 1]):
        length -= 1
    return length


def _read_list(given: Input, grid: Grid) -> list[Any] | None:
    if len(grid) > 1 and len(grid[0]) > 1:
        size = f"{len(grid)} by {len(grid[0])}"
        raise InputTypeError(f"{given.name} is a table of {size} cells; give one row or one column.")
    cells = [cell for row in grid for cell in row]
    return [_read_entry(given, cell, False) for cell in cells[: _filled_length(cells)]] or None


def _read_entry(given: Input, cell: Any, blank_is_zero: bool) -> Any:
    value = read_cell(given, cell)
    if value is None and not blank_is_zero:
        raise InputTypeError(f"{given.name} has a blank between its values; fill it in, or close the gap.")
    return 0.0 if value is None else value


def _value_or_error(given: Input, cell: Any) -> Any:
    try:
        return read_cell(given, cell)
    except QtsError as error:
        return error.with_traceback(None)
