"""The Python behind the ribbon's buttons, which the add-in calls through xlwings as it does the cell functions."""

import contextlib
import io
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import click
import xlwings

import qtsxl
from qtsxl.cells.functions import all_functions
from qtsxl.cli import main

_BAD_INPUT = 2


@xlwings.func
@xlwings.arg("*cells", ndim=2, err_to_str=True)
def explain(name: str, *cells: Any) -> str:
    return all_functions()[name].explain(*cells)


@xlwings.func
def models() -> list[str]:
    """The templates' index, written on first use, and a message."""
    index = Path(click.get_app_dir("qtsxl", roaming=False), f"templates-{qtsxl.__version__}", "index.xlsx")
    return [str(index), ""] if index.exists() else _written_by(["templates", str(index.parent)], index)


@xlwings.func
def exists(path: str) -> bool:
    """VBA's own test fails on letters outside the system's code page."""
    return Path(path).exists()


@xlwings.func
def scratch_copy(name: str) -> str:
    """Where Excel may save a copy of the workbook with this name."""
    return str(Path(_scratch().name, Path(name).with_suffix(".xlsx").name))


@xlwings.func
def report(source: str, target: str) -> list[str]:
    """The report, if it was written, and a message."""
    try:
        written, message = _written_by(["report", "-o", target, "--", source], Path(target))
        return [written, message.replace(_scratch().name + os.sep, "")]
    finally:
        for copy in Path(_scratch().name).iterdir():
            copy.unlink()


@xlwings.func
def help_table(name: str) -> list[list[str]]:
    """Help on the model that has this function or, without one, the list of models."""
    function = all_functions().get(name)
    hint = 'Select a cell with one of a model\'s functions and press Help, or type =QTS_HELP("id"), for that model.'
    return [
        [f"qtsxl {qtsxl.__version__}", hint],
        *all_functions()["QTS_HELP"](name if function and function.model else None),
    ]


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="qtsxl-")


def _written_by(command: list[str], output: Path) -> list[str]:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as complaints:
        status = main(command)
    return [str(output) if status < _BAD_INPUT else "", complaints.getvalue().strip() if status else ""]
