"""What is installed, what is wrong with it, and the cure."""

import importlib.metadata
import platform
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

import qtsxl
from qtsxl.addins.calc import install as calc
from qtsxl.addins.calc import office_python
from qtsxl.addins.calc.build import TIMEOUT
from qtsxl.addins.excel import install as excel
from qtsxl.addins.excel.sheet import Settings, read_settings
from qtsxl.addins.origin import Origin
from qtsxl.errors import QtsError

_PACKAGES = ("numpy", "scipy", "pandas", "openpyxl", "numba", "xlwings", "pyopenvba")
_ASK_VERSION = "from qtsxl.cells.functions import all_functions; print(all_functions()['QTS_VERSION']())"


class Finding(NamedTuple):
    subject: str
    state: str
    #: Only a fault has one.
    cure: str = ""


def examine() -> Iterator[Finding]:
    yield Finding("qtsxl", qtsxl.__version__)
    yield Finding("Python", f"{platform.python_version()} at {sys.executable}")
    for package in _PACKAGES:
        try:
            yield Finding(package, importlib.metadata.version(package))
        except importlib.metadata.PackageNotFoundError:
            yield Finding(package, "not installed", f"run 'pip install {package}'")
    yield from _excel()
    yield from _calc()


def _excel() -> Iterator[Finding]:
    subject, reinstall = "Excel add-in", "close Excel and run 'qtsxl addin install excel'"
    path = excel.addin_path()
    if not excel.is_possible():
        yield Finding(subject, "for Windows only; elsewhere Excel uses xlwings Lite")
    elif not path.exists():
        yield Finding(subject, "not installed; 'qtsxl addin install excel' adds it")
    else:
        try:
            settings = read_settings(path)
        except (zipfile.BadZipFile, LookupError, ParseError):
            yield Finding(subject, f"{path} is damaged", reinstall)
            return
        yield Finding(subject, f"{settings.version} at {path}")
        yield _interpreter("Excel's Python", Origin(settings.python, settings.version), reinstall)
        yield _dlls(settings, reinstall)
        if Path(settings.python).exists():
            yield _com_server(settings.python)


def _dlls(settings: Settings, reinstall: str) -> Finding:
    """Excel's own bitness, which is not known here, picks one of the two."""
    for bits in (64, 32):
        name = f"xlwings{bits}-{settings.xlwings_version}.dll"
        if not any(Path(folder, name).exists() for folder in settings.dll_folders.split("|")):
            cure = f"if xlwings was upgraded, {reinstall}; if not, run 'pip install --force-reinstall xlwings'"
            return Finding("xlwings' DLL", f"{name} is missing", cure)
    return Finding("xlwings' DLL", settings.xlwings_version)


def _com_server(python: str) -> Finding:
    failure = _run(Origin(python).command("-c", "import pythoncom, win32com.server.util"))[1]
    if failure:
        return Finding("pywin32", f"does not load ({failure})", "run 'pip install --force-reinstall pywin32'")
    return Finding("pywin32", "loads")


def _calc() -> Iterator[Finding]:
    subject, reinstall = "Calc extension", "close LibreOffice and run 'qtsxl addin install calc'"
    folder = calc.program_folder()
    yield Finding("LibreOffice", f"at {folder}" if folder else "not found")
    if folder is None:
        return
    try:
        origin = calc.installed()
    except QtsError as error:
        yield Finding(subject, "cannot be examined", str(error).rstrip("."))
        return
    if origin is None:
        yield Finding(subject, "not installed; 'qtsxl addin install calc' adds it")
        return
    yield Finding(subject, origin.version)
    yield _interpreter("Calc's Python", origin, reinstall)
    if office_python.is_borrowed() and not office_python.find_uno():
        yield Finding("LibreOffice's Python", "has no uno module", office_python.CURE_FOR_NO_UNO)
    elif environment := office_python.misleading_environment():
        state = f"is misled by the active environment {environment}"
        yield Finding("LibreOffice's Python", state, "start LibreOffice from the desktop, or deactivate first")


def _interpreter(subject: str, origin: Origin, reinstall: str) -> Finding:
    """Asks the add-in's Python for qtsxl's version, which loads every model as a first cell would."""
    if not Path(origin.python).exists():
        return Finding(subject, f"{origin.python} no longer exists", reinstall)
    output, failure = _run(origin.command("-c", _ASK_VERSION))
    if failure:
        return Finding(subject, f"{origin.python} cannot run qtsxl ({failure})", reinstall)
    version = output.strip()
    if version != origin.version:
        return Finding(subject, f"{origin.python} has qtsxl {version}, not {origin.version}", reinstall)
    return Finding(subject, f"{origin.python} answers")


def _run(command: list[str]) -> tuple[str, str]:
    """The output and, if the command failed, the last line of its complaint."""
    try:
        done = subprocess.run(command, capture_output=True, errors="replace", timeout=TIMEOUT)
    except (OSError, subprocess.TimeoutExpired) as error:
        return "", str(error)
    complaint = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
    return done.stdout, complaint if done.returncode else ""
