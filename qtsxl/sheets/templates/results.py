"""A template's results: single values, then lists by class or node, then matrices."""

from typing import Any

from qtsxl.catalogue import Axis, Measure, Unit
from qtsxl.sheets import style
from qtsxl.sheets.book import Area, Formula
from qtsxl.sheets.charts import Data, Plot
from qtsxl.sheets.templates.calls import NO_VALUE, Calls, constant, entry, or_no_value, size_of, within
from qtsxl.sheets.templates.data_sheet import DataSheet
from qtsxl.sheets.templates.layout import ACROSS, LABELS, VALUES, Sheet, fits_across, rows_for, sentence_case


def write_results(sheet: Sheet, data: DataSheet, calls: Calls) -> list[Plot]:
    """Returns a chart of each list."""
    sheet.section("Results")
    status = calls.call("check")
    guarded = Formula(f'IFERROR({status.text},"The qtsxl add-in is not loaded; see the top line.")', status.value)
    sheet.page.book.name("status", sheet.page.status(sheet.row, LABELS, guarded, sheet.columns + 1))
    sheet.row += 1
    found = {measure: calls.call(measure) for measure in sheet.model.measures if not measure.arguments}
    areas = {measure: _single(sheet, measure, values) for measure, values in found.items() if not measure.per}
    lists: dict[tuple[Axis, int], list[Measure]] = {}
    for measure, values in found.items():
        if len(measure.per) == 1:
            lists.setdefault((measure.per[0], size_of(values).value), []).append(measure)
    plots = []
    for (axis, length), measures in lists.items():
        if fits_across(length):
            headings, size = counted_headings(sheet, axis, found[measures[0]])
            areas |= {one: _row(sheet, _label(sheet, one), one, found[one], size) for one in measures}
            x = Data.of(headings)
        else:
            areas |= {one: data.add_result(one, found[one]) for one in measures}
            for one in measures:
                sheet.pointer(_label(sheet, one), areas[one], "")
            x = None
        charted = [one for one in measures if one.unit is not Unit.TEXT and NO_VALUE not in areas[one].flat()]
        first_of_unit = [one for one in charted if one is next(other for other in charted if other.unit is one.unit)]
        plots += [_plot(sheet, axis, one, areas[one], x) for one in first_of_unit]
    areas |= {measure: _matrix(sheet, measure, values) for measure, values in found.items() if len(measure.per) == 2}
    for measure, area in areas.items():
        sheet.page.book.name(f"out_{measure.name}", area)
    return plots


def counted_headings(sheet: Sheet, axis: Axis, values: Formula, direction: str = "") -> tuple[Area, Area]:
    """A row with as many headings as there are values; returns the headings, and the cell that counts them."""
    count = len(axis.headings) or ACROSS
    size = sheet.headings(size_of(values, direction), [], _counted(axis, count))
    for number in range(1, count + 1):
        heading = within(constant(sentence_case(axis.heading(number - 1))), (number, size))
        sheet.page.put(size.row, LABELS + number, heading, style.NUMBER_HEADING)
    return Area(sheet.page, size.row, VALUES, 1, count), size


def _counted(axis: Axis, most: int) -> str:
    return f'[>{most}]"Only the first {most} of "0" are shown";"By {axis.name.split()[-1]}"'


def _label(sheet: Sheet, measure: Measure) -> str:
    return sheet.with_unit(measure.marked(measure.label), measure.unit)


def _single(sheet: Sheet, measure: Measure, value: Formula) -> Area:
    page, row, shown = sheet.page, sheet.row, or_no_value(value)
    sheet.row += 1
    page.put(row, LABELS, measure.marked(measure.label), style.LABEL)
    if measure.unit is Unit.TEXT:
        return page.put(row, VALUES, shown, style.TEXT_RESULT, sheet.columns)
    page.put(row, VALUES + 1, sheet.unit(measure.unit), style.REMARK, 2)
    page.put(row, VALUES + 3, value.text.partition("(")[0], style.REMARK, sheet.columns - 3)
    return page.put(row, VALUES, shown, style.RESULT, number_format=style.number_format(measure, value.value))


def _row(sheet: Sheet, label: Any, measure: Measure, values: Formula, size: Area, *row: tuple[int, Area]) -> Area:
    """A list, or with ``row`` (its number, and the cell that counts the rows) one row of a matrix."""
    area = Area(sheet.page, sheet.row, VALUES, 1, len(measure.per[-1].headings) or ACROSS)
    sheet.page.put(sheet.row, LABELS, label, style.LABEL)
    for number in range(1, area.width + 1):
        value = or_no_value(entry(values, *(place for place, _ in row), number))
        shown = within(value, *row, (number, size))
        sheet.page.put(sheet.row, LABELS + number, shown, style.RESULT, number_format=style.number_format(measure))
    sheet.row += 1
    return area


def _matrix(sheet: Sheet, measure: Measure, values: Formula) -> Area:
    down, across = measure.per
    rows = size_of(values, "ROWS")
    count = rows_for(down, across, rows.value)
    title = _label(sheet, measure)
    sheet.row += 1
    sheet.page.put(sheet.row - 1, LABELS, title, style.TEXT_RESULT, sheet.columns - 2)
    height = sheet.page.put(sheet.row - 1, sheet.columns, rows, style.REMARK, 3, _counted(down, count))
    headings, width = counted_headings(sheet, across, values, "COLUMNS")
    for number in range(1, count + 1):
        label = within(constant(sentence_case(down.heading(number - 1))), (number, height))
        _row(sheet, label, measure, values, width, (number, height))
    return Area(sheet.page, headings.row + 1, VALUES, count, headings.width)


def _plot(sheet: Sheet, axis: Axis, measure: Measure, area: Area, x: Data | None) -> Plot:
    return sheet.plot("columns", measure.marked(measure.label), sentence_case(axis.name), x, [Data.of(area)], measure)
