"""The sheet of probability tables and curves, each beside its chart."""

import math
from collections.abc import Hashable
from typing import Any

from openpyxl.worksheet.pagebreak import Break

from qtsxl.catalogue import Input, Measure, Model, Number, NumberList, Unit
from qtsxl.cells.functions import function_name
from qtsxl.sheets import style
from qtsxl.sheets.book import Area, Formula
from qtsxl.sheets.charts import Data, Plot
from qtsxl.sheets.templates.calls import Calls, entry, failed, or_no_value, reference, within
from qtsxl.sheets.templates.layout import ACROSS, LABELS, VALUES, Sheet, sentence_case
from qtsxl.sheets.templates.results import counted_headings
from qtsxl.sheets.validation import validate

_MOST_COUNTS, _MOST_SERIES, _MOST_BARS = 26, 4, 52
# A range is cut into whichever of these gives the roundest steps.
_STEP_COUNTS = (20, 24, 18, 19, 16, 25, 21, 22, 15)
_STEP = Input("step", Number("Step", "The difference between one row and the next.", least=1, whole=True))
_QUANTITIES = {Unit.PROBABILITY: "Probabilities", Unit.CUSTOMERS: "Mean numbers", Unit.TIME: "Times"}


def write_curves(main: Sheet, calls: Calls) -> list[Plot]:
    """Adds the sheet, and a row on the main one that leads to it."""
    model = calls.model
    groups = _groups(model)
    if not groups:
        return []
    across = any(group[0].per for group in groups)
    widths = [11.5] * ACROSS if across else [22] * max(2, *map(len, groups))
    sheet = Sheet(main.page.book, model, "Curves", widths, 30)
    sheet.page.title("Curves", f"{model.title}. Change the yellow cells to see another stretch of a curve.")
    functions = ", ".join(function_name(model, curve) for group in groups for curve in group)
    main.pointer("Tables and charts of the curves", Area(sheet.page, 1, 1), functions)
    plots = []
    for group in groups:
        if sheet.row > 4:
            sheet.page.sheet.row_breaks.append(Break(sheet.row))
        sheet.section(_title(group))
        top = sheet.row
        if group[0].arguments[-1].kind.rank:
            _point(sheet, calls, group[0])
        elif plot := _table(sheet, calls, group):
            area = Area(sheet.page, top, sheet.chart_area(top).column, max(sheet.row - top, 16))
            plot.draw(area)
            plots.append(plot)
            sheet.row = max(sheet.row, top + area.height)
    return plots


def _groups(model: Model) -> list[list[Measure]]:
    """Curves share a table and a chart when they have the same argument, range and kind of value."""
    groups: dict[Hashable, list[list[Measure]]] = {}
    for curve in (measure for measure in model.measures if measure.arguments):
        spans = {given.name: model.example.range_of(curve, given) for given in curve.arguments}
        alone = bool(curve.per) or curve.arguments[-1].kind.rank or curve.unit is Unit.NUMBER
        key = curve if alone else (repr(spans), curve.unit, curve.name.endswith("cdf"))
        tables = groups.setdefault(key, [[]])
        if len(tables[-1]) == _MOST_SERIES:
            tables.append([])
        tables[-1].append(curve)
    return [table for tables in groups.values() for table in tables]


def _title(group: list[Measure]) -> str:
    first = group[0]
    if len(group) == 1:
        return first.marked(first.label)
    kind = "Cumulative probabilities" if first.name.endswith("cdf") else _QUANTITIES.get(first.unit, "Values")
    return f"{kind} by {first.arguments[-1].kind.label.lower()}"


def _setting(sheet: Sheet, given: Input, label: str, value: Any) -> Area:
    sheet.page.put(sheet.row, LABELS, label, style.LABEL)
    area = sheet.page.put(sheet.row, VALUES, value, style.INPUT)
    validate(area, given)
    sheet.row += 1
    return area


def _argument_label(sheet: Sheet, given: Input) -> str:
    name = f", {given.name}" if given.name != given.kind.label.lower() else ""
    return sheet.with_unit(given.kind.label + name, given.kind.unit)


def _point(sheet: Sheet, calls: Calls, curve: Measure) -> None:
    """A curve whose argument is a list has one value, and no chart."""
    [given] = curve.arguments
    values = sheet.model.example.range_of(curve, given)
    assert isinstance(given.kind, NumberList)
    sheet.line(given.kind.help, style.NOTE)
    point = Area(sheet.page, sheet.row, VALUES, ACROSS)
    for index, count in enumerate([*values, *[None] * ACROSS][:ACROSS]):
        _setting(sheet, given, sentence_case(given.kind.per.heading(index)), count)
    value = or_no_value(calls.call(curve, **{given.name: reference(point)}))
    sheet.page.put(sheet.row, LABELS, sentence_case(curve.unit.value), style.LABEL)
    area = sheet.page.put(sheet.row, VALUES, value, style.RESULT, number_format=style.number_format(curve))
    sheet.page.book.name(f"out_{curve.name}", area)
    sheet.row += 1


def _grid(sheet: Sheet, curve: Measure) -> tuple[dict[str, Formula], list[Formula]]:
    """The cells that fix all arguments but the last, and the formulas for the values of the last."""
    *others, given = curve.arguments
    fixed = {}
    for other in others:
        low, high = sheet.model.example.range_of(curve, other)
        value = low if _is_whole(other) else (low + high) / 2
        fixed[other.name] = reference(_setting(sheet, other, _argument_label(sheet, other), value))
    low, high = sheet.model.example.range_of(curve, given)
    first = _setting(sheet, given, f"First {given.name}", low).local
    if _is_whole(given):
        step = max(1, math.ceil((high - low) / (_MOST_COUNTS - 1)))
        stride = _setting(sheet, _STEP, "Step", step).local
        return fixed, [Formula(f"{first}+{k}*{stride}", low + k * step) for k in range((high - low) // step + 1)]
    last = _setting(sheet, given, f"Last {given.name}", high).local
    steps = min(_STEP_COUNTS, key=lambda count: len(f"{(high - low) / count:.9e}".partition("e")[0].rstrip("0")))
    places = range(steps + 1)
    return fixed, [Formula(f"{first}+({last}-{first})*{k}/{steps}", low + (high - low) * k / steps) for k in places]


def _is_whole(given: Input) -> bool:
    return isinstance(given.kind, Number) and given.kind.whole


def _table(sheet: Sheet, calls: Calls, group: list[Measure]) -> Plot | None:
    page, first, given = sheet.page, group[0], group[0].arguments[-1]
    fixed, points = _grid(sheet, first)
    x_title = _argument_label(sheet, given)
    top = sheet.row + 1 + len(first.per)
    cells = [reference(page.put(row, LABELS, point, style.LABEL)) for row, point in enumerate(points, top)]
    found = {curve: [calls.call(curve, **fixed, **{given.name: cell}) for cell in cells] for curve in group}
    if first.per:
        sheet.line(f"Down the table: {x_title}", style.NOTE)
        headings, size = counted_headings(sheet, first.per[0], found[first][-1])
        columns = [
            (first, name, [within(_plotted(entry(value, number)), (number, size)) for value in found[first]])
            for number, name in enumerate(headings.flat(), 1)
        ]
        page.book.name(f"out_{first.name}", Area(page, top, VALUES, len(points), headings.width))
    else:
        sheet.headings(x_title, [sheet.with_unit(curve.marked(curve.label), curve.unit) for curve in group])
        columns = [(curve, curve.marked(curve.label), list(map(_plotted, found[curve]))) for curve in group]
        for column, curve in enumerate(group, VALUES):
            page.book.name(f"out_{curve.name}", Area(page, top, column, len(points)))
    series = []
    for column, (curve, name, values) in enumerate(columns, VALUES):
        for row, value in enumerate(values, top):
            page.put(row, column, value, style.NUMBER, number_format=style.number_format(curve))
        if not any(isinstance(value.value, str) for value in values):
            series.append(Data.of(Area(page, top, column, len(points)), name))
    sheet.row = top + len(points)
    page.highlight(Area(page, top, VALUES, len(points), len(columns)), f"ISERROR(C{top})", style.MUTED)
    x = Data.of(Area(page, top, LABELS, len(points)))
    title = _title(group) + "".join(f", at the chosen {name}" for name in fixed)
    if not series:
        return None
    bars = _is_whole(given) and len(points) * len(series) <= _MOST_BARS
    return sheet.plot("columns" if bars else "curves", title, x_title, x, series, first)


def _plotted(value: Formula) -> Formula:
    """A chart draws text as 0 but leaves a gap for #N/A, so text is only for what the example already lacks."""
    return or_no_value(value) if failed(value.value) else Formula(f"IFERROR({value.text},NA())", value.value)
