"""Puts the add-in in Excel's start-up folder, which Excel loads from and trusts by default."""

import locale
import os
import sys
from pathlib import Path

from qtsxl.errors import InputError


def is_possible() -> bool:
    return sys.platform == "win32"


def addin_path() -> Path:
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", "qtsxl.xlam")


def install() -> Path:
    from qtsxl.addins.excel.build import build_addin

    if not is_possible():
        raise InputError(
            "The Excel add-in runs only on Windows; here, use xlwings Lite in Excel, or 'qtsxl addin install calc'."
        )
    try:
        # xlwings' DLL starts Python with a command line in the system's code page.
        sys.executable.encode(locale.getencoding())
    except UnicodeEncodeError:
        raise InputError(
            f"{sys.executable}: Excel cannot start a Python whose path has letters outside this system's language; "
            "install qtsxl in a virtual environment in a plainer folder, such as C:\\qtsxl."
        ) from None
    build_addin(addin_path())
    return addin_path()


def remove() -> bool:
    """Whether there was anything to remove."""
    installed = is_possible() and addin_path().exists()
    if installed:
        addin_path().unlink()
    return installed
