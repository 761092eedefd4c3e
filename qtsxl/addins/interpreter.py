"""The Python that an add-in runs: the one that built it."""

import sys

#: -E ignores the host's PYTHON* variables, and -P keeps the current folder, often a workbook's, off the import path.
SAFE_FLAGS = ("-E", "-P")


def command_for(module: str) -> list[str]:
    return [sys.executable, *SAFE_FLAGS, "-m", module]
