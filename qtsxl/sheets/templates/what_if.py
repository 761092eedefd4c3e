"""A small table of results for neighbouring values of one input."""

import math

from qtsxl.catalogue import Input, Measure, Number, Unit
from qtsxl.sheets import style
from qtsxl.sheets.book import Area, Formula
from qtsxl.sheets.charts import Data, Plot
from qtsxl.sheets.templates.calls import NO_VALUE, Calls, or_no_value, reference
from qtsxl.sheets.templates.layout import LABELS, VALUES, Sheet

_ROWS = 8
# What a planner looks at first in a model of one queue.
_TELLING = ("Wq", "p_block", "p_abandon", "p_wait", "Lq", "L", "rho", "throughput")


def write_what_if(sheet: Sheet, calls: Calls) -> list[Plot]:
    given = next((one for one in sheet.model.inputs if one.name == sheet.model.example.vary), None)
    if given is None:
        return []
    choices = _neighbours(given, calls.inputs[given.name])
    measures = _columns(sheet, calls, given, choices)
    if not measures:
        return []
    sheet.section("What if")
    label = sheet.with_unit(given.kind.label, given.kind.unit)
    sheet.headings(label, [sheet.with_unit(one.marked(one.label), one.unit) for one in measures])
    page, top = sheet.page, sheet.row
    for choice in choices:
        cell = page.put(sheet.row, LABELS, or_no_value(choice), style.LABEL)
        instead = {given.name: reference(cell)}
        check = calls.call("check", **instead)
        for column, measure in enumerate(measures, VALUES):
            value = _unless_unstable(check, or_no_value(calls.call(measure, **instead)))
            page.put(sheet.row, column, value, style.NUMBER, number_format=style.number_format(measure, value.value))
        sheet.row += 1
    whole = Area(page, top, LABELS, _ROWS, len(measures) + 1)
    page.book.name("what_if", whole)
    page.highlight(whole, f"$B{top}=in_{given.name}", style.NAVY, style.TINT)
    first = measures[0]
    x, y = (Data.of(Area(page, top, column, _ROWS)) for column in (LABELS, VALUES))
    return [sheet.plot("columns", f"What if: {first.marked(first.label)}", label, x, [y], first)]


def _unless_unstable(check: Formula, result: Formula) -> Formula:
    # Tested first, because LibreOffice 7.4 fails on a condition inside IFERROR's fallback.
    value = "unstable" if "unstable" in check.value.lower() else result.value
    return Formula(f'IF(ISNUMBER(SEARCH("unstable",{check.text})),"unstable",{result.text})', value)


def _neighbours(given: Input, now: Formula) -> list[Formula]:
    """Counts run from two steps below to five above; other numbers from 70% to 140%."""
    kind, [[value]] = given.kind, now.value
    assert isinstance(kind, Number)
    if not kind.whole and kind.unit is not Unit.COUNT:
        factors = [(7 + row) / 10 for row in range(_ROWS)]
        return [Formula(f"{now.text}*{factor:g}", value * factor) for factor in factors]
    least = max(math.ceil(kind.span[0]), 0)
    step_text, step = f"MAX(1,INT({now.text}/40))", max(1, value // 40)
    first_text, first = f"MAX({least},{now.text}-2*{step_text})", max(least, value - 2 * step)
    return [Formula(f"{first_text}+{row}*{step_text}", first + row * step) for row in range(_ROWS)]


def _columns(sheet: Sheet, calls: Calls, given: Input, choices: list[Formula]) -> list[Measure]:
    """The single-valued measures that the input changes."""
    plain = [one for one in sheet.model.measures if one.in_table and not one.per and one.unit is not Unit.TEXT]
    if plain and plain[0].name in _TELLING:
        plain.sort(key=lambda one: _TELLING.index(one.name) if one.name in _TELLING else len(_TELLING))

    def changes(measure: Measure) -> bool:
        values = {or_no_value(calls.call(measure, **{given.name: choice})).value for choice in choices}
        return len({f"{value:.9g}" for value in values - {NO_VALUE}}) > 1

    return [measure for measure in plain if changes(measure)][: sheet.columns]
