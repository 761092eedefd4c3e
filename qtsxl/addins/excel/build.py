"""Writes qtsxl.xlam on any system: xlwings' empty add-in, with our VBA, ribbon and sheet in place of its own.

None of xlwings' VBA is kept, because it lets any workbook choose the interpreter and the import path.
xlwings is not imported either: on Windows that makes Python end every windowless Excel when it exits.
"""

import importlib.metadata
import itertools
import site
import sys
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

from pyopenvba import ExcelFile
from pyopenvba.vba import VBAModuleKind

from qtsxl.addins.excel import sheet
from qtsxl.addins.excel.wrappers import wrapper_modules
from qtsxl.addins.origin import THIS_PYTHON, Origin
from qtsxl.cells.functions import CellFunction, all_functions
from qtsxl.errors import InputError
from qtsxl.files import written_whole

SERVER = "qtsxl.addins.excel.server"
# The wheel has the folder inside the package, and a checkout beside it.
_PACKAGE = Path(__file__).parents[2]
VBA_FOLDER = _PACKAGE / "vba" if (_PACKAGE / "vba").is_dir() else _PACKAGE.parent / "vba"
_DOCUMENT_CLASSES = ("{00020819-", "{00020820-")  # of a workbook's and of a worksheet's module


def build_addin(path: Path, origin: Origin = THIS_PYTHON) -> None:
    xlwings = importlib.metadata.distribution("xlwings")
    functions = list(all_functions().values())
    python, *arguments = origin.command("-m", SERVER, "$(CLSID)")
    settings = sheet.Settings(
        # The DLL fills in the class id. The interpreter is quoted even without spaces, so Windows need not guess.
        command=" ".join([f'"{python}"', *arguments]),
        dll_folders="|".join(_dll_folders(origin.python)),
        function_count=str(len(functions)),
        python=origin.python,
        version=origin.version,
        xlwings_version=xlwings.version,
    )
    empty = Path(str(xlwings.locate_file("xlwings/quickstart_addin_ribbon.xlam")))
    if not empty.is_file():
        raise InputError(f"{empty}: xlwings lacks this file; run 'pip install --force-reinstall xlwings'.")
    with tempfile.TemporaryDirectory() as folder, written_whole(path) as scratch:
        with_code = Path(folder, "qtsxl.xlam")
        _write_code(empty, with_code, functions, xlwings.version)
        with zipfile.ZipFile(with_code) as source, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as target:
            ours = {
                sheet.PART: sheet.with_contents(source.read(sheet.PART).decode(), settings, functions),
                "customUI/customUI.xml": (VBA_FOLDER / "ribbon.xml").read_text("utf-8"),
            }
            for name in source.namelist():
                target.writestr(name, ours.get(name) or source.read(name))


def _dll_folders(python: str) -> Iterator[str]:
    """pip puts xlwings' DLLs at the top of the environment: beside python.exe, or above a virtual one's Scripts."""
    yield from map(str, PureWindowsPath(python).parents[:2])
    if python == sys.executable and site.ENABLE_USER_SITE:
        yield site.getuserbase()


def _write_code(empty: Path, path: Path, functions: Sequence[CellFunction], xlwings_version: str) -> None:
    with ExcelFile(empty) as addin:
        project = addin.vba_project()
        notice = _licence_notice(addin.get_module("xlwings"))
        for name in addin.module_names():
            if not any(class_id in addin.get_module(name) for class_id in _DOCUMENT_CLASSES):
                project.delete_module(name)
        for name, source in [("XlwingsLicence", notice), *wrapper_modules(functions)]:
            project.add_module(name, _with_crlf(source))
        for file in sorted([*VBA_FOLDER.glob("*.bas"), *VBA_FOLDER.glob("*.cls")]):
            source = _with_crlf(file.read_text("ascii").replace("{xlwings}", xlwings_version))
            if file.stem == "ThisWorkbook":
                addin.set_module(file.stem, addin.get_module(file.stem) + source)
            elif file.suffix == ".cls":
                project.add_module(file.stem, _class_header(file.stem) + source, kind=VBAModuleKind.other)
            else:
                project.add_module(file.stem, source)
        addin.save(path)


def _class_header(name: str) -> str:
    flags = ("GlobalNameSpace", "Creatable", "PredeclaredId", "Exposed", "TemplateDerived", "Customizable")
    return _with_crlf(f'Attribute VB_Name = "{name}"\n' + "".join(f"Attribute VB_{flag} = False\n" for flag in flags))


def _licence_notice(source: str) -> str:
    """The comment at the top of xlwings' module."""
    start = source.index("'xlwings is distributed")
    lines = itertools.takewhile(lambda line: line.startswith("'"), source[start:].splitlines())
    return "\n".join(["' This add-in is built on a file of xlwings.", "Option Explicit", *lines, ""])


def _with_crlf(source: str) -> str:
    return source.replace("\n", "\r\n")
