"""Saves a workbook so that the same content gives the same bytes, and each formula has its value beside it."""

import datetime
import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

from qtsxl.files import written_whole

_FIXED_TIME = datetime.datetime(2000, 1, 1)
_FORMULA_CELL = re.compile(r'<c r="([A-Z]+[0-9]+)"([^>]*)>(<f[ >].*?</f>)<v ?(?:/>|></v>)', re.DOTALL)
# The last digits of a result differ between processors.
_DIGITS = 13


def save_workbook(workbook: Workbook, path: Path, formula_values: Mapping[str, Mapping[str, Any]]) -> None:
    """``formula_values`` is by sheet title, then by cell; a formula without one is left to be calculated."""
    workbook.properties.creator = "qtsxl"
    workbook.properties.created = workbook.properties.modified = _FIXED_TIME
    # Recalculating without the add-in would replace the saved numbers with errors.
    workbook.calculation.fullCalcOnLoad = False
    draft = io.BytesIO()
    ExcelWriter(workbook, zipfile.ZipFile(draft, "w")).save()
    by_part = {sheet.path.lstrip("/"): formula_values.get(sheet.title) for sheet in workbook.worksheets}
    with written_whole(path) as scratch, zipfile.ZipFile(draft) as source, zipfile.ZipFile(scratch, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if values := by_part.get(name):
                content = _with_values(content.decode(), values).encode()
            member = zipfile.ZipInfo(name, _FIXED_TIME.timetuple()[:6])
            member.create_system = 0
            target.writestr(member, content, zipfile.ZIP_DEFLATED)


def is_untouched(path: Path) -> bool:
    """Whether the file is as ``save_workbook`` left it. Saving it from any other program changes its dates."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {member.date_time for member in archive.infolist()} == {_FIXED_TIME.timetuple()[:6]}
    except zipfile.BadZipFile:
        return False


def saved_number(value: float) -> str:
    return f"{value + 0:.{_DIGITS}g}"


def _with_values(xml: str, values: Mapping[str, Any]) -> str:
    """openpyxl can write a formula or a value into a cell, but not both."""

    def fill(match: re.Match[str]) -> str:
        place, attributes, formula = match.groups()
        value = values.get(place)
        if value is None:
            return match[0]
        if isinstance(value, str):
            kind, text = "str", escape(value)
        else:
            kind, text = ("b", str(int(value))) if isinstance(value, bool) else ("n", saved_number(value))
        attributes = re.sub(r' t="\w+"', "", attributes)
        return f'<c r="{place}"{attributes} t="{kind}">{formula}<v>{text}</v>'

    return _FORMULA_CELL.sub(fill, xml)
