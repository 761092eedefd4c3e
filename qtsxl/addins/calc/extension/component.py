"""The UNO services: the add-in with one method per cell function, and the job that runs when a workbook opens."""

from __future__ import annotations

import json
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.lang import Locale, XServiceInfo, XServiceName
from com.sun.star.sheet import LocalizedName, XAddIn, XCompatibilityNames
from com.sun.star.task import XJob
from org.qtsxl import XFunctions

from . import OPENING_JOB, SERVICE, workbook
from .child import Child, NoAnswerError

_SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_bytes())
_FUNCTIONS = _SETTINGS["functions"]
_SERVICES = (SERVICE, "com.sun.star.sheet.AddIn")
_ENGLISH = Locale("en", "US", "")
# Calc keeps an error's number in the payload of a NaN.
_ERRORS = {
    text: struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | number))[0]
    for text, number in (("#NUM!", 503), ("#VALUE!", 519), ("#N/A", 32767))
}
_child = Child(_SETTINGS["command"], _SETTINGS["timeout"])


def _is_workbook(document: Any) -> bool:
    return document is not None and document.supportsService("com.sun.star.sheet.SpreadsheetDocument")


class _Blanks(unohelper.Base, XCallback):
    """Tells a 0 that may stand for a blank cell, and has its formula mended as soon as Calc is idle."""

    def __init__(self, context: Any) -> None:
        self._when_idle = context.ServiceManager.createInstanceWithContext("com.sun.star.awt.AsyncCallback", context)
        self._doubts: dict[str, set[tuple[str, int]]] = {}

    def in_doubt(self, document: Any, name: str, cells: tuple[Any, ...]) -> bool:
        if 0.0 not in cells or not _is_workbook(document):
            return False
        key = document.RuntimeUID
        if key not in self._doubts:
            repairs = workbook.needed_repairs(document, _FUNCTIONS)
            self._doubts[key] = {(blank.function, blank.position) for repair in repairs for blank in repair.blanks}
            self._when_idle.addCallback(self, (key, document))
        return any(cell == 0.0 and (name, position) in self._doubts[key] for position, cell in enumerate(cells))

    def mend(self, document: Any) -> None:
        doubted = self._doubts.pop(document.RuntimeUID, None)
        if workbook.carry_out(document, workbook.needed_repairs(document, _FUNCTIONS)):
            # Cells with a true 0 were refused along with the blank ones.
            self._doubts.pop(document.RuntimeUID, None)
            if doubted:
                document.calculateAll()

    def notify(self, data: Any) -> None:
        key, document = data
        if self._doubts.get(key):
            self.mend(document)
        else:
            self._doubts.pop(key, None)


class Functions(unohelper.Base, XFunctions, XAddIn, XCompatibilityNames, XServiceName, XServiceInfo):
    def __init__(self, context: Any) -> None:
        self._locale = _ENGLISH
        self._blanks = _Blanks(context)

    def calculate(self, name: str, document: Any, cells: tuple[Any, ...]) -> Any:
        try:
            rows = [["#VALUE!"]] if self._blanks.in_doubt(document, name, cells) else _child.ask([name, cells])
        except NoAnswerError:
            rows = [["#N/A"]]
        return tuple(tuple(_ERRORS.get(cell, cell) for cell in row) for row in rows)

    def getServiceName(self) -> str:
        return SERVICE

    getImplementationName = getServiceName

    def getSupportedServiceNames(self) -> tuple[str, ...]:
        return _SERVICES

    def supportsService(self, name: str) -> bool:
        return name in _SERVICES

    def setLocale(self, locale: Any) -> None:
        self._locale = locale

    def getLocale(self) -> Any:
        return self._locale

    def getDisplayFunctionName(self, name: str) -> str:
        return name

    getProgrammaticFuntionName = getDisplayFunctionName  # UNO's spelling

    def getFunctionDescription(self, name: str) -> str:
        return _FUNCTIONS[name]["description"] if name in _FUNCTIONS else ""

    def getDisplayArgumentName(self, name: str, index: int) -> str:
        return _parameter(name, index)[0]

    def getArgumentDescription(self, name: str, index: int) -> str:
        return _parameter(name, index)[1]

    def getProgrammaticCategoryName(self, name: str) -> str:
        return "Add-In"

    getDisplayCategoryName = getProgrammaticCategoryName

    def getCompatibilityNames(self, name: str) -> tuple[Any, ...]:
        return (LocalizedName(_ENGLISH, name),)


def _parameter(name: str, index: int) -> list[str]:
    # Index 0 is the document, which Calc passes unseen.
    return _FUNCTIONS[name]["parameters"][index - 1] if index and name in _FUNCTIONS else ["", ""]


def _method(name: str) -> Callable[..., Any]:
    return lambda self, document, *cells: self.calculate(name, document, cells)


for _name in _FUNCTIONS:
    setattr(Functions, _name, _method(_name))


class Opening(unohelper.Base, XJob):
    def __init__(self, context: Any) -> None:
        pass

    def execute(self, arguments: Any) -> None:
        environment = next(argument.Value for argument in arguments if argument.Name == "Environment")
        document = next((entry.Value for entry in environment if entry.Name == "Model"), None)
        if _is_workbook(document):
            workbook.carry_out(document, workbook.needed_repairs(document, _FUNCTIONS))


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, SERVICE, _SERVICES)
g_ImplementationHelper.addImplementation(Opening, OPENING_JOB, (OPENING_JOB,))
