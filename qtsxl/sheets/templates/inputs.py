"""A template's input cells, filled with the worked example."""

import math
from typing import Any

import numpy as np

from qtsxl.catalogue import Axis, Choice, Flag, Input, Law, LawList, Matrix, NumberList
from qtsxl.sheets import style
from qtsxl.sheets.book import Area
from qtsxl.sheets.templates.data_sheet import DataSheet
from qtsxl.sheets.templates.layout import (
    ACROSS,
    LABELS,
    VALUES,
    Sheet,
    columns_for,
    fits_across,
    rows_for,
    sentence_case,
)
from qtsxl.sheets.validation import validate

_LAW_COLUMNS = 3


def write_inputs(sheet: Sheet, data: DataSheet) -> dict[str, Area]:
    sheet.section("Inputs")
    example, areas = sheet.model.example, {}
    headed: Axis | None = None
    for given in sheet.model.inputs:
        value, kind = example.inputs.get(given.name, given.default), given.kind
        values = [] if value is None else list(value) if np.ndim(value) else [value]
        if isinstance(kind, NumberList) and fits_across(len(values)):
            if headed != kind.per:
                sheet.headings("", [sentence_case(kind.per.heading(index)) for index in range(ACROSS)])
            area = _list_across(sheet, given, values)
        elif isinstance(kind, NumberList):
            area = data.add_input(given, values)
            sheet.pointer(_label(sheet, given), area, given.description)
        elif isinstance(kind, LawList):
            area = _laws(sheet, given, kind.per, values)
        elif isinstance(kind, Matrix):
            area = _matrix(sheet, given, kind, np.atleast_2d(values).tolist())
        else:
            area = _single(sheet, given, value)
        headed = kind.per if isinstance(kind, NumberList) and area.page is sheet.page else None
        validate(area, given)
        sheet.page.book.name(f"in_{given.name}", area)
        areas[given.name] = area
    return areas


def _shown(value: Any) -> Any:
    return "inf" if value == math.inf else value


def _label(sheet: Sheet, given: Input) -> str:
    return sheet.with_unit(given.kind.label, given.kind.unit)


def _single(sheet: Sheet, given: Input, value: Any) -> Area:
    span = _LAW_COLUMNS if isinstance(given.kind, Law) else 2 if isinstance(given.kind, Choice) else 1
    page, row = sheet.page, sheet.row
    page.put(row, LABELS, _label(sheet, given), style.LABEL)
    page.put(row, VALUES + span, given.description, style.REMARK, sheet.columns - span)
    sheet.row += 1
    # LibreOffice shows a truth value in a cell of general format as 1 or 0.
    shown_as = '"TRUE";"TRUE";"FALSE"' if isinstance(given.kind, Flag) else ""
    return page.put(row, VALUES, _shown(value), style.INPUT if span == 1 else style.TEXT_INPUT, span, shown_as)


def _cells(sheet: Sheet, label: str, values: list[Any], count: int) -> None:
    sheet.page.put(sheet.row, LABELS, label, style.LABEL)
    for offset, value in enumerate([*values, *[None] * count][:count]):
        sheet.page.put(sheet.row, VALUES + offset, _shown(value), style.INPUT)
    sheet.row += 1


def _list_across(sheet: Sheet, given: Input, values: list[Any]) -> Area:
    area = Area(sheet.page, sheet.row, VALUES, 1, ACROSS)
    _cells(sheet, _label(sheet, given), values, ACROSS)
    sheet.line(given.description, style.NOTE)
    return area


def _laws(sheet: Sheet, given: Input, axis: Axis, laws: list[Any]) -> Area:
    sheet.line(_label(sheet, given), style.HEADING)
    area = Area(sheet.page, sheet.row, VALUES, ACROSS)
    for index, law in enumerate([*laws, *[None] * ACROSS][:ACROSS]):
        sheet.page.put(sheet.row, LABELS, sentence_case(axis.heading(index)), style.LABEL)
        sheet.page.put(sheet.row, VALUES, law, style.TEXT_INPUT, sheet.columns)
        sheet.row += 1
    sheet.line(given.description, style.NOTE)
    return area


def _matrix(sheet: Sheet, given: Input, kind: Matrix, rows: list[list[Any]]) -> Area:
    width = columns_for(kind.columns, len(rows[0]))
    height = width if kind.square else rows_for(kind.rows, kind.columns, len(rows))
    home = sheet
    if width > sheet.columns:
        home = Sheet(sheet.page.book, sheet.model, sentence_case(given.name), [8] * width, 16, charts=False)
        home.page.title(given.kind.label, sheet.model.title)
    home.headings(_label(sheet, given), [sentence_case(kind.columns.heading(index)) for index in range(width)])
    area = Area(home.page, home.row, VALUES, height, width)
    for index, values in enumerate([*rows, *[[]] * height][:height]):
        _cells(home, sentence_case(kind.rows.heading(index)), values, width)
    home.line(given.description, style.NOTE)
    if home is not sheet:
        sheet.pointer(_label(sheet, given), area, given.description)
    return area
