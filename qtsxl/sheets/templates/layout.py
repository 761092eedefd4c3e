"""The grid of a template: labels in column B, values from column C, and charts to their right."""

from collections.abc import Sequence
from typing import Any, Literal

from qtsxl.catalogue import Axis, Measure, Model, Unit
from qtsxl.sheets import style
from qtsxl.sheets.book import Area, Book, Page
from qtsxl.sheets.charts import Data, Plot

LABELS, VALUES = 2, 3
#: The classes or nodes that fit across the page. A list whose example leaves fewer than two spare goes down a sheet.
ACROSS = 8
CHART_POINTS = 234


def fits_across(size: int) -> bool:
    return size <= ACROSS - 2


def columns_for(axis: Axis, size: int) -> int:
    return len(axis.headings) or (ACROSS if fits_across(size) else 2 * size)


def rows_for(rows: Axis, columns: Axis, size: int) -> int:
    if rows.headings or rows == columns:
        return columns_for(rows, size)
    return max(size + 3, 5) if size <= 4 else 3 * size


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


class Sheet:
    """A page that is filled from the top down."""

    def __init__(
        self,
        book: Book,
        model: Model,
        name: str,
        value_widths: Sequence[float],
        label_width: float = 44,
        charts: bool = True,
    ) -> None:
        self.model, self.columns = model, len(value_widths)
        self.page: Page = book.page(name, [1.5, label_width, *value_widths, *[2, 72] * charts, 1.5])
        self.row = 4

    def chart_area(self, top: int) -> Area:
        height = self.page.row_after(top, CHART_POINTS) - top
        return Area(self.page, top, VALUES + self.columns + 1, height)

    def line(self, value: Any, look: style.Style) -> Area:
        """One cell across the labels and the values."""
        self.row += 1
        return self.page.put(self.row - 1, LABELS, value, look, self.columns + 1)

    def section(self, title: str) -> None:
        self.row += self.row > 4
        self.page.make_room(self.row, 22)
        self.line(title, style.SECTION)

    def headings(self, first: Any, others: Sequence[Any], number_format: str = "") -> Area:
        """A row of headings; returns the first."""
        for offset, heading in enumerate(others):
            self.page.put(self.row, VALUES + offset, heading, style.NUMBER_HEADING)
        self.row += 1
        return self.page.put(self.row - 1, LABELS, first, style.HEADING, number_format=number_format)

    def pointer(self, label: str, area: Area, remark: str) -> None:
        """A row for an input or a result that lies on another sheet."""
        self.page.put(self.row, LABELS, label, style.LABEL)
        self.page.link(self.row, VALUES, f"See {area.page.sheet.title}", place=area.address.partition(":")[0])
        self.page.put(self.row, VALUES + 1, remark, style.REMARK, self.columns - 1)
        self.row += 1

    def unit(self, unit: Unit) -> str:
        return style.unit_text(unit, self.model.example.time_unit)

    def plot(
        self,
        kind: Literal["curves", "columns"],
        title: str,
        x_title: str,
        x: Data | None,
        series: Sequence[Data],
        of: Measure,
    ) -> Plot:
        """A chart of a measure's values. Columns stand on 0, so that their heights can be compared."""
        y_title = sentence_case(self.unit(of.unit) or of.unit.value)
        least = 0 if kind == "columns" and not of.signed else None
        return Plot(
            kind, title, x_title, y_title, x, series, y_least=least, y_most=1 if of.name.endswith("cdf") else None
        )

    def with_unit(self, label: str, unit: Unit) -> str:
        return f"{label} ({self.unit(unit)})" if self.unit(unit) and unit is not Unit.CUSTOMERS else label
