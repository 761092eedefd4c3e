"""One model's template: inputs and results on the left of the first sheet, and its main charts beside them."""

from qtsxl.catalogue import Accuracy, Model
from qtsxl.sheets import style
from qtsxl.sheets.book import Book
from qtsxl.sheets.stamps import TEMPLATE
from qtsxl.sheets.templates.calls import NO_VALUE, Calls
from qtsxl.sheets.templates.curves import write_curves
from qtsxl.sheets.templates.data_sheet import DataSheet
from qtsxl.sheets.templates.inputs import write_inputs
from qtsxl.sheets.templates.layout import ACROSS, Sheet
from qtsxl.sheets.templates.results import write_results
from qtsxl.sheets.templates.what_if import write_what_if

_NEEDS_ADD_IN = (
    'Change the yellow cells. If the results do not follow, the qtsxl add-in is missing: run "qtsxl addin install"'
    " and reopen this file."
)
_CAVEATS = {
    Accuracy.EXACT: "",
    Accuracy.APPROXIMATE: " The results are approximate.",
    Accuracy.BOUND: " The results are bounds.",
    Accuracy.ESTIMATE: " The results are estimates.",
}
_MOST_CHARTS = 3


def template(model: Model) -> Book:
    book = Book(model.title)
    TEMPLATE.stamp(book.workbook, model=model.id)
    has_lists = any(given.kind.rank for given in model.inputs) or any(measure.per for measure in model.measures)
    charted = model.example.vary or any(measure.per or measure.arguments for measure in model.measures)
    sheet = Sheet(book, model, "Model", [12] * ACROSS if has_lists else [13.5] * 6, charts=bool(charted))
    sheet.page.title(model.title, _NEEDS_ADD_IN)
    sheet.line(model.summary + _CAVEATS[model.accuracy], style.TEXT)
    sheet.line(f"Example: {model.example.story}", style.NOTE)
    data = DataSheet(sheet)
    calls = Calls(model, write_inputs(sheet, data))
    of_lists = write_results(sheet, data, calls)
    of_curves = write_curves(sheet, calls)
    of_what_if = write_what_if(sheet, calls)
    _write_method(sheet)
    leading = of_lists[:1] + of_curves[: _MOST_CHARTS - len(of_lists[:1] + of_what_if)] + of_what_if
    top = 4
    for plot in (leading + of_lists[1:])[:_MOST_CHARTS]:
        area = sheet.chart_area(top)
        plot.draw(area)
        top += area.height + 1
    sheet.page.print_on_one_page(max(top, sheet.row))
    return book


def _write_method(sheet: Sheet) -> None:
    sheet.section("Method")
    sheet.line(sheet.model.method, style.NOTE)
    sheet.line(f"Literature: {sheet.model.literature}.", style.NOTE)
    units = "Any unit of time will do, if all inputs share it."
    sheet.line(f'"{NO_VALUE}" marks a result that is infinite, or not defined for these inputs. {units}', style.NOTE)
