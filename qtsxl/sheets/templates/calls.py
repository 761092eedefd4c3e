"""Formulas that call a model's cell functions on the template's inputs, each with the value that it gives."""

from collections.abc import Mapping
from typing import Any

from qtsxl.catalogue import Measure, Model
from qtsxl.cells.functions import all_functions, function_name
from qtsxl.cells.writing import NUM_ERROR, VALUE_ERROR
from qtsxl.sheets.book import Area, Formula

#: Shown for a result that is infinite or not defined, and for all while the status line shows an error.
NO_VALUE = "n/a"


class Calls:
    def __init__(self, model: Model, inputs: Mapping[str, Area]) -> None:
        self.model = model
        self.inputs = {name: Formula(f"in_{name}", area.values()) for name, area in inputs.items()}

    def call(self, measure: Measure | str, /, **others: Formula) -> Formula:
        """``others`` are a curve's arguments, and cells that stand in for inputs."""
        function = all_functions()[function_name(self.model, measure)]
        arguments = [(self.inputs | others)[given.name] for given in function.parameters]
        text = f"{function.name}({','.join(argument.text for argument in arguments)})"
        return Formula(text, function(*(argument.value for argument in arguments)))


def reference(area: Area) -> Formula:
    return Formula(area.local, area.values())


def failed(value: Any) -> bool:
    return value in (NUM_ERROR, VALUE_ERROR)


def or_no_value(formula: Formula) -> Formula:
    return Formula(f'IFERROR({formula.text},"{NO_VALUE}")', NO_VALUE if failed(formula.value) else formula.value)


def size_of(values: Formula, direction: str = "") -> Formula:
    """How many entries a list has, or how many ``ROWS`` or ``COLUMNS`` a matrix has; 1 for an error."""
    rows = values.value if isinstance(values.value, list) else [[values.value]]
    if direction:
        return Formula(f"IFERROR({direction}({values.text}),1)", len(rows if direction == "ROWS" else rows[0]))
    return Formula(f"IFERROR(ROWS({values.text})*COLUMNS({values.text}),1)", len(rows) * len(rows[0]))


def entry(values: Formula, *place: int) -> Formula:
    """One entry of a list or a matrix, counting from 1."""
    rows = values.value if isinstance(values.value, list) else [[values.value]]
    found: Any = rows if len(place) == 2 else [value for row in rows for value in row]
    for number in place:
        found = found[number - 1] if isinstance(found, list) and number <= len(found) else NUM_ERROR
    return Formula(f"INDEX({values.text},{','.join(map(str, place))})", found)


def within(formula: Formula, *limits: tuple[int, Area]) -> Formula:
    """Blank unless each number is at most the size that its cell shows."""
    beyond = ",".join(f"{number}>{size.local}" for number, size in limits)
    shown = all(number <= size.flat()[0] for number, size in limits)
    condition = f"OR({beyond})" if len(limits) > 1 else beyond
    return Formula(f'IF({condition},"",{formula.text})', formula.value if shown else "")


def constant(text: str) -> Formula:
    return Formula(f'"{text}"', text)
