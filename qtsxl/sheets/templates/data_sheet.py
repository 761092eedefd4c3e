"""The sheet for lists too long to lie across a page, such as observations, and for the results that go with them."""

from typing import Any

from openpyxl.utils import get_column_letter

from qtsxl.catalogue import Input, Measure
from qtsxl.sheets import style
from qtsxl.sheets.book import Area, Formula, Page
from qtsxl.sheets.templates.calls import entry, or_no_value, size_of, within
from qtsxl.sheets.templates.layout import Sheet

INPUT_ROWS, RESULT_ROWS = 2000, 60
_HEADINGS, _FIRST = 4, 6
_MOST_COLUMNS = 8


class DataSheet:
    def __init__(self, main: Sheet) -> None:
        self._main = main
        self._page: Page | None = None
        self._column = 0

    def add_input(self, given: Input, values: list[Any]) -> Area:
        page, column = self._new_column(self._main.with_unit(given.kind.label, given.kind.unit))
        page.put(_HEADINGS + 1, column, f"Up to {INPUT_ROWS:,} values", style.NOTE)
        for row, value in enumerate(values, _FIRST):
            page.put(row, column, value, style.INPUT)
        # The spare cells take their look from the column, so that they neither print nor weigh on the file.
        spare, look = page.sheet.column_dimensions[get_column_letter(column)], style.INPUT.named()
        spare.font, spare.fill, spare.border = look.font, look.fill, look.border
        page.put(_HEADINGS - 1, column, None, style.TEXT)
        return Area(page, _FIRST, column, INPUT_ROWS)

    def add_result(self, measure: Measure, values: Formula) -> Area:
        page, column = self._new_column(self._main.with_unit(measure.marked(measure.label), measure.unit))
        counted = f'[>{RESULT_ROWS}]"First {RESULT_ROWS} of "0;0" values"'
        size = page.put(_HEADINGS + 1, column, size_of(values), style.NOTE, number_format=counted)
        for number in range(1, RESULT_ROWS + 1):
            value = within(or_no_value(entry(values, number)), (number, size))
            page.put(_FIRST + number - 1, column, value, style.NUMBER, number_format=style.number_format(measure))
        return Area(page, _FIRST, column, RESULT_ROWS)

    def _new_column(self, heading: str) -> tuple[Page, int]:
        if self._page is None:
            self._page = self._main.page.book.page("Data", [19] * _MOST_COLUMNS, landscape=False)
            self._page.title("Data", f"{self._main.model.title}. Type or paste values down the yellow columns.")
            self._page.sheet.freeze_panes = f"A{_FIRST}"
        self._column += 1
        self._page.put(_HEADINGS, self._column, heading, style.NUMBER_HEADING)
        return self._page, self._column
