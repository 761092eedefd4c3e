"""LibreOffice calculates every reference case from real formulas, in a workbook that has no cached values."""

import numpy as np
import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.worksheet.formula import ArrayFormula

from qtsxl.catalogue import all_models
from tests.office import shared_office
from tests.reference import CASES, assert_cells_agree, cell_calls

MODELS = {model.id for model in all_models()}


class Blocks:
    """Lays ranges one under the other on a sheet."""

    def __init__(self, sheet):
        self.sheet, self.next_row = sheet, 1

    def reserve(self, height, width):
        top, self.next_row = self.next_row, self.next_row + height
        return f"A{top}" if height == width == 1 else f"A{top}:{get_column_letter(width)}{top + height - 1}"

    def holding(self, value):
        rows = value if isinstance(value, list) else [[value]]
        for row, line in enumerate(rows, self.next_row):
            for column, entry in enumerate(line, 1):
                self.sheet.cell(row, column, entry)
        return f"{self.sheet.title}!{self.reserve(len(rows), max(map(len, rows)))}"


def shape_of(expected):
    """Lists lie in columns, as the cases' inputs do."""
    return (*np.shape(expected), 1, 1)[:2]


def is_rectangular(value):
    return not isinstance(value, list) or (len(set(map(len, value))) == 1 and np.ndim(np.array(value, object)) == 2)


def fits_in_cells(arguments):
    return all(map(is_rectangular, arguments))


def write_workbook(path):
    """Every input is in cells, and one that a case leaves out is a reference to a blank cell."""
    book = openpyxl.Workbook()
    results, inputs = Blocks(book.active), Blocks(book.create_sheet("Inputs"))
    checks = []
    for case in CASES:
        references = {}
        for key, function, arguments, expected in cell_calls(case) if case["model"] in MODELS else ():
            if not fits_in_cells(arguments):
                continue
            for argument in arguments:
                if repr(argument) not in references:
                    references[repr(argument)] = inputs.holding(argument)
            formula = f"={function.name}({','.join(references[repr(argument)] for argument in arguments)})"
            place = results.reserve(*shape_of(expected))
            results.sheet[place.partition(":")[0]] = ArrayFormula(place, formula) if ":" in place else formula
            checks.append((place, expected, case, f"{case['model']} {key}: {formula}"))
    book.save(path)
    return checks


def test_every_reference_case(tmp_path):
    checks = write_workbook(tmp_path / "cases.xlsx")
    assert {case["model"] for _, _, case, _ in checks} == {case["model"] for case in CASES} & MODELS
    with shared_office().open(tmp_path / "cases.xlsx") as book:
        results = book.sheets()["Sheet"]
    failures = []
    for place, expected, case, label in checks:
        _, top, width, bottom = range_boundaries(place)
        try:
            assert_cells_agree([row[:width] for row in results[top - 1 : bottom]], expected, case, label)
        except (AssertionError, ValueError) as failure:
            failures.append(f"{label}: {failure}")
    assert not failures, "\n".join(failures)
