"""What the first sheet of a report says."""

import itertools
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

import qtsxl
from qtsxl.catalogue import Accuracy, Axis, Input, Measure, Model
from qtsxl.errors import QtsError
from qtsxl.phrases import counted
from qtsxl.sheets import style
from qtsxl.sheets.reporting.curves import scenario_figures
from qtsxl.sheets.reporting.figures import leading_measures, row_names, swept_inputs, table_figures
from qtsxl.sheets.reporting.forecast import Forecast, KeyFigure
from qtsxl.sheets.reporting.results import OK, Column, Report, Section
from qtsxl.sheets.reporting.summary_page import ACROSS, Canvas
from qtsxl.sheets.reporting.wording import (
    as_text,
    capitalised,
    clipped,
    input_format,
    input_label,
    result_format,
    result_label,
)

_MOST_LISTED, _MOST_FAILURES, _MOST_ENTRIES = 15, 8, 40
_LABEL_SPAN = 4
_INEXACT = {Accuracy.APPROXIMATE: "Approximate", Accuracy.BOUND: "Bounds", Accuracy.ESTIMATE: "Estimates"}


def write_summary(canvas: Canvas, report: Report) -> None:
    source = PurePath(report.source).name
    canvas.page.title(clipped(report.title, 200), f"From {source}, by qtsxl {qtsxl.__version__}")
    canvas.gap()
    failures = report.failures()
    if failures:
        canvas.line(f"{len(failures):,} of {counted(report.size, 'scenario')} could not be solved.", style.FAILURE)
        for place, status in failures[:_MOST_FAILURES]:
            canvas.line(f"{capitalised(place)}: {status}", style.REMARK)
        if len(failures) > _MOST_FAILURES:
            canvas.line("The status column of the results has the others.", style.REMARK)
    else:
        canvas.line("Solved." if report.size == 1 else f"All {report.size:,} rows were solved.", style.STATUS)
    for section in report.sections:
        if section.model:
            _write_section(canvas, section, section.model, titled=section.title != report.title)
    if report.notes:
        canvas.heading("How the input was read")
        for note in report.notes:
            canvas.line(note, style.NOTE)


def _write_section(canvas: Canvas, section: Section, model: Model, titled: bool) -> None:
    if titled:
        canvas.keep_together(330)
        canvas.heading(section.title)
    if section.alone or len(section.statuses) == 1:
        _write_inputs(canvas, section, model, "Inputs")
        _write_results(canvas, section)
        lone = table_figures(section) if not section.alone else []
        canvas.charts(scenario_figures(section) or lone[:2])
    else:
        if forecast := Forecast.of(section):
            _write_key_figures(canvas, forecast.key_figures())
            canvas.charts(forecast.figures())
        else:
            (_write_rows if len(section.statuses) <= _MOST_LISTED else _write_ranges)(canvas, section)
            canvas.charts(table_figures(section))
        _write_inputs(canvas, section, model, "Inputs that are the same in every row")
    canvas.gap()
    canvas.line(f"Model: {model.title} ({model.id}). {model.summary}", style.NOTE)
    canvas.line(_accuracy(section), style.NOTE)


def _accuracy(section: Section) -> str:
    measures = dict.fromkeys(column.measure for column in section.results if column.measure)
    groups = {word: [one.name for one in measures if one.accuracy is kind] for kind, word in _INEXACT.items()}
    marked = [f"{word}: {', '.join(names)}." for word, names in groups.items() if names]
    if any(measure.accuracy is Accuracy.EXACT for measure in measures):
        marked.append(f"{'The other' if marked else 'All'} figures are exact for this model.")
    return " ".join(marked)


def _write_key_figures(canvas: Canvas, figures: Sequence[KeyFigure]) -> None:
    spans = _spans(ACROSS, len(figures))[::-1]
    canvas.gap()
    canvas.page.make_room(canvas.row, 36)
    pairs = list(zip(figures, spans, strict=True))
    canvas.cells([(figure.value, style.KEY_FIGURE, span, figure.number_format) for figure, span in pairs])
    canvas.cells([(figure.caption, style.CAPTION, span, "") for figure, span in pairs])


def _spans(columns: int, cells: int) -> list[int]:
    return [columns // cells + (place < columns % cells) for place in range(cells)]


def _table(canvas: Canvas, headings: Sequence[str], rows: Sequence[Sequence[tuple[Any, str]]], first: int) -> None:
    """Each cell is a value and its number format. The first column, ``first`` wide, holds labels."""
    others = len(headings) - 1
    each = min(3, (ACROSS - first) // others)
    spans = [ACROSS - each * others if others > 2 else first, *[each] * others]
    canvas.gap()
    canvas.keep_together(min(18 * len(rows) + 40, 200))
    looks = itertools.chain([style.HEADING], itertools.repeat(style.NUMBER_HEADING))
    canvas.cells([(heading, look, span, "") for heading, look, span in zip(headings, looks, spans, strict=False)])
    for row in rows:
        looks = itertools.chain([style.LABEL], itertools.repeat(style.NUMBER))
        canvas.cells(
            [(value, look, span, shape) for (value, shape), look, span in zip(row, looks, spans, strict=False)]
        )


def _write_rows(canvas: Canvas, section: Section) -> None:
    columns = [column for group in leading_measures(section, 4) for column in group][:4]
    if not columns:
        return
    title, names = row_names(section)
    if swept := swept_inputs(section):
        title = ", ".join(input_label(given, section.time_unit) for given in swept)
        names = [
            ", ".join(map(as_text, row)) for row in zip(*(section.varying[one.name] for one in swept), strict=True)
        ]
    shapes = list(map(result_format, columns))
    rows = [
        [(name, "")]
        + [
            (one.values[row] if status == OK else "not solved", shape)
            for one, shape in zip(columns, shapes, strict=True)
        ]
        for row, (name, status) in enumerate(zip(names, section.statuses, strict=True))
    ]
    _table(canvas, [title, *(result_label(column, section.time_unit) for column in columns)], rows, _LABEL_SPAN)


def _write_ranges(canvas: Canvas, section: Section) -> None:
    rows = []
    for column in [column for group in leading_measures(section, 8) for column in group][:_MOST_LISTED]:
        ordered = sorted(value for value in column.values if isinstance(value, int | float))
        picks = (ordered[0], ordered[(len(ordered) - 1) // 2], ordered[-1])
        rows.append([(result_label(column, section.time_unit), ""), *((pick, result_format(column)) for pick in picks)])
    if rows:
        _table(canvas, [f"Over {section.statuses.count(OK):,} solved rows", "Lowest", "Median", "Highest"], rows, 6)


def _write_inputs(canvas: Canvas, section: Section, model: Model, heading: str) -> None:
    shared = {given: value for given in model.inputs if (value := _shared(section, given)) is not None}
    matrices = {given: np.atleast_2d(value) for given, value in shared.items() if _fits_as_matrix(given, value)}
    rows = []
    for given, value in shared.items():
        label = input_label(given, section.time_unit) + ", by default" * (value is given.default)
        if given not in matrices:
            plain = isinstance(value, int | float) and not isinstance(value, bool)
            rows.append((label, value if plain else _written(given, value), input_format(given, value)))
    _pairs(canvas, heading, rows)
    for given, matrix in matrices.items():
        kind: Any = given.kind
        _matrix(canvas, input_label(given, section.time_unit), (kind.rows, kind.columns), matrix.tolist(), "General")


def _shared(section: Section, given: Input) -> Any:
    values = section.varying.get(given.name) or [section.fixed.get(given.name)]
    first = values[0]
    if isinstance(first, QtsError) or any(
        value is not first and not np.array_equal(value, first)
        for value in values[1:]
        if type(value) is not float or value != first
    ):
        return None
    return given.default if first is None else first


def _fits_as_matrix(given: Input, value: Any) -> bool:
    try:
        shape = given.check(value).shape if given.kind.rank == 2 else None
    except QtsError:
        return False
    return shape is not None and shape[0] <= _MOST_ENTRIES and shape[1] <= ACROSS - _LABEL_SPAN


def _written(given: Input, value: Any) -> str:
    text = as_text(value.tolist() if hasattr(value, "tolist") else value)
    text = text[1:-1] if given.kind.rank == 1 and text.startswith("[") else text
    return text if len(text) <= 240 else f"{clipped(text, 240)} (the results sheet has more)"


def _pairs(canvas: Canvas, heading: str, rows: Sequence[tuple[str, Any, str]]) -> None:
    """Labels with their values: two to a row, but a long text on a row of its own."""
    if not rows:
        return
    canvas.gap()
    canvas.keep_together(min(10 * len(rows) + 40, 200))
    canvas.line(heading, style.HEADING)
    long = [row for row in rows if isinstance(row[1], str) and len(row[1]) > 18]
    short = [row for row in rows if row not in long]
    half = (len(short) + 1) // 2
    for pair in itertools.zip_longest(short[:half], short[half:], fillvalue=("", None, "")):
        canvas.cells(
            [
                cell
                for label, value, shape in pair
                for cell in ((label, style.LABEL, 4, ""), (value, style.RESULT, 2, shape))
            ]
        )
    for label, text, _ in long:
        canvas.cells([(label, style.LABEL, _LABEL_SPAN, ""), (text, style.TEXT_RESULT, ACROSS - _LABEL_SPAN, "")])


def _write_results(canvas: Canvas, section: Section) -> None:
    groups: dict[Measure, list[Column]] = {}
    for column in section.results:
        if column.measure and column.values[0] is not None:
            groups.setdefault(column.measure, []).append(column)
    singles = [columns[0] for measure, columns in groups.items() if not measure.per]
    _pairs(
        canvas,
        "Results",
        [(result_label(one, section.time_unit), one.values[0], result_format(one)) for one in singles],
    )
    lists: dict[tuple[Axis, int], list[Measure]] = {}
    for measure, columns in groups.items():
        if len(measure.per) == 1:
            lists.setdefault((measure.per[0], len(columns)), []).append(measure)
    for (axis, size), measures in lists.items():
        _write_lists(canvas, section, axis, size, {measure: groups[measure] for measure in measures})
    for measure, columns in groups.items():
        if len(measure.per) == 2:
            keys = [column.name.rpartition("[")[2].split(",")[0] for column in columns]
            width, whole = keys.count(keys[0]), _whole(measure, columns)
            matrix = [whole.values[start : start + width] for start in range(0, len(columns), width)]
            _matrix(canvas, result_label(whole, section.time_unit), measure.per, matrix, result_format(whole))


def _whole(measure: Measure, columns: Sequence[Column]) -> Column:
    """The entries of one scenario's list or matrix, as a column."""
    return Column(measure.name, [column.values[0] for column in columns], measure.label, measure)


def _write_lists(canvas: Canvas, section: Section, axis: Axis, size: int, lists: dict[Measure, list[Column]]) -> None:
    wholes = [_whole(measure, columns) for measure, columns in lists.items()]
    labels = [result_label(whole, section.time_unit) for whole in wholes]
    entries = [capitalised(axis.heading(index)) for index in range(min(size, _MOST_ENTRIES))]
    cells = [
        [(value, shape) for value in whole.values]
        for whole, shape in zip(wholes, map(result_format, wholes), strict=True)
    ]
    if size <= ACROSS - _LABEL_SPAN:
        rows = [[(label, ""), *own] for label, own in zip(labels, cells, strict=True)]
        _table(canvas, [f"By {axis.name}", *entries], rows, _LABEL_SPAN)
        return
    for start in range(0, len(wholes), 5):
        rows = [[(entry, ""), *(own[index] for own in cells[start : start + 5])] for index, entry in enumerate(entries)]
        _table(canvas, [f"By {axis.name}", *labels[start : start + 5]], rows, 2)
    if size > len(entries):
        canvas.line(f"These are the first {len(entries)} of {size:,}; the results sheet has them all.", style.NOTE)


def _matrix(canvas: Canvas, label: str, axes: Sequence[Axis], matrix: Sequence[Sequence[Any]], shape: str) -> None:
    if len(matrix) > _MOST_ENTRIES or len(matrix[0]) > ACROSS - _LABEL_SPAN:
        canvas.line(f"{label}: see the results sheet.", style.NOTE)
        return
    down, across = axes
    rows = [
        [(capitalised(down.heading(index)), ""), *((value, shape) for value in row)] for index, row in enumerate(matrix)
    ]
    _table(canvas, [label, *(capitalised(across.heading(index)) for index in range(len(matrix[0])))], rows, _LABEL_SPAN)
