"""Works out the value of every formula in a book, so that the file carries them without a spreadsheet's help.

It knows only what our own formulas use: a few functions, references whose column has a ``$``, and defined names.
"""

import ast
import functools
import math
import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from openpyxl.utils import range_boundaries
from scipy import special

from qtsxl.sheets.book import Book, Page

_TOKEN = re.compile(r"""("[^"]*")|((?:'[^']+'!)?\$[A-Z]+\$?\d+(?::\$[A-Z]+\$?\d+)?)|(<>|[<>]=|[=^&])""")
# Python's | binds as the spreadsheet's & does: less tightly than + and more tightly than a comparison.
_IN_PYTHON = {"=": "==", "<>": "!=", "^": "**", "&": "|"}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.BitOr: lambda *parts: "".join(part if isinstance(part, str) else f"{part:.15g}" for part in parts),
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def _is_number(value: Any) -> bool:
    return not isinstance(value, str | bool)


def _numbers(*arguments: Any) -> list[float]:
    return [value for argument in arguments for value in np.ravel(argument).tolist() if _is_number(value)]


def _index(cells: Any, row: float, column: float = 1) -> Any:
    """0 stands for all rows, or all columns."""
    return cells[tuple(int(place) - 1 if place else slice(None) for place in (row, column))]


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": abs,
    "AND": lambda *tests: all(tests),
    "COUNT": lambda cells: len(_numbers(cells)),
    "COUNTBLANK": lambda cells: cells.ravel().tolist().count(""),
    "COUNTIF": lambda cells, wanted: cells.ravel().tolist().count(wanted),
    "EXP": np.exp,
    "GAMMALN": special.gammaln,
    "INDEX": _index,
    "INT": math.floor,
    "ISNUMBER": _is_number,
    "LN": math.log,
    "LOG10": math.log10,
    "LOWER": str.lower,
    "MATCH": lambda wanted, cells, _: cells.ravel().tolist().index(wanted) + 1,
    "MAX": lambda *arguments: max(_numbers(*arguments), default=0),
    "MIN": lambda *arguments: min(_numbers(*arguments), default=0),
    "N": lambda value: value if _is_number(value) else 0,
    "OR": lambda *tests: any(tests),
    "ROUND": round,
    "ROUNDUP": lambda value, digits: math.ceil(value * 10**digits) / 10**digits,
    "SQRT": math.sqrt,
    "SUM": lambda *arguments: math.fsum(_numbers(*arguments)),
    "SUMPRODUCT": lambda *arrays: math.fsum(_numbers(functools.reduce(operator.mul, arrays))),
    "TRIM": str.strip,
}


def calculate(book: Book) -> None:
    """Give each formula of the book its value."""
    calculator = _Calculator(book)
    with np.errstate(all="raise", under="ignore"):
        for page in book.pages:
            for row, column in page.shown:
                cell = page.sheet.cell(row, column)
                if cell.data_type == "f":
                    page.shown[row, column] = page.formula_values[cell.coordinate] = calculator.cell(page, row, column)


class _Calculator:
    """A blank is empty text, and an error value is an exception."""

    def __init__(self, book: Book) -> None:
        self._pages = {page.sheet.title: page for page in book.pages}
        self._names = book.workbook.defined_names
        self.cell = functools.cache(self._cell)
        self._cells = functools.cache(self._read)

    def _cell(self, page: Page, row: int, column: int) -> Any:
        cell = page.sheet.cell(row, column)
        if cell.data_type != "f":
            return "" if cell.value is None else cell.value
        references: list[str] = []

        def translated(token: re.Match[str]) -> str:
            if token[2]:
                references.append(token[2])
                return f"_{len(references) - 1}"
            return _IN_PYTHON.get(token[0], token[0])

        value = self._value(_parsed(_TOKEN.sub(translated, cell.value[1:])), page, references)
        return value.item() if isinstance(value, np.generic) else value

    def _read(self, page: Page, reference: str) -> Any:
        title, _, place = reference.rpartition("!")
        home = self._pages[title.strip("'")] if title else page
        left, top, right, bottom = (end or 0 for end in range_boundaries(place))
        rows = [[self.cell(home, row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]
        if ":" not in place:
            return rows[0][0]
        return np.array(rows, dtype=float if all(_is_number(value) for row in rows for value in row) else object)

    def _value(self, node: ast.expr, page: Page, references: Sequence[str]) -> Any:
        def value(part: ast.expr) -> Any:
            return self._value(part, page, references)

        match node:
            case ast.Constant(constant):
                return constant
            case ast.Name("TRUE" | "FALSE" as word):
                return word == "TRUE"
            case ast.Name(name):
                return self._cells(page, references[int(name[1:])] if name[0] == "_" else self._names[name].attr_text)
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](value(operand))
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(ast.Name("IF"), [test, then, otherwise]):
                return value(then if value(test) else otherwise)
            case ast.Call(ast.Name("IFERROR"), [attempt, fallback]):
                try:
                    return value(attempt)
                except (ArithmeticError, ValueError):
                    return value(fallback)
            case ast.Call(ast.Name(name), arguments):
                return FUNCTIONS[name](*map(value, arguments))
        raise NotImplementedError(ast.unparse(node))


@functools.lru_cache(maxsize=1024)
def _parsed(expression: str) -> ast.expr:
    """Cached, since the formulas down a column differ only in their references."""
    return ast.parse(expression, mode="eval").body
