"""The Python that an add-in runs, which is fixed when the add-in is built."""

import sys
from dataclasses import dataclass
from pathlib import PurePosixPath, PureWindowsPath

import qtsxl
from qtsxl.errors import InputError
from qtsxl.phrases import described


@dataclass(frozen=True)
class Origin:
    """What an add-in records of its making."""

    python: str
    version: str = qtsxl.__version__

    def command(self, *arguments: str) -> list[str]:
        # -E ignores the host's PYTHON* variables; -P keeps the current folder, often a workbook's, off the import path.
        return [self.python, "-E", "-P", *arguments]


THIS_PYTHON = Origin(sys.executable)


def origin_at(python: str) -> Origin:
    """For a Python that may be on another machine. A relative path would let a workbook's folder supply one."""
    absolute = PurePosixPath(python).is_absolute() or PureWindowsPath(python).is_absolute()
    if not absolute or not python.isprintable() or any(mark in python for mark in ('"', "|", "$(")):
        raise InputError(f"--python is {described(python)}; give the interpreter's full path, without quotes.")
    return Origin(python)
