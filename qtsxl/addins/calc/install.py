"""Adds the extension to LibreOffice and takes it out, through LibreOffice's own ``unopkg``."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from qtsxl.addins.calc.build import IDENTIFIER, RUNS, TIMEOUT, build_extension
from qtsxl.addins.origin import Origin
from qtsxl.errors import InputError

_SECONDS_FOR_UNOPKG = 300


def program_folder() -> Path | None:
    """The folder that holds ``soffice`` and ``unopkg``, if LibreOffice is installed."""
    on_path = [Path(found).resolve().parent for found in map(shutil.which, ("soffice", "libreoffice")) if found]
    usual = [
        Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice", "program"),
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
        *sorted(Path("/opt").glob("libreoffice*/program"), reverse=True),
    ]
    return next((folder for folder in on_path + usual if shutil.which("unopkg", path=folder)), None)


def install(timeout: float = TIMEOUT, environment: Mapping[str, str] | None = None) -> None:
    """LibreOffice takes the place of its profile from ``environment``, if that names one."""
    with tempfile.TemporaryDirectory() as folder:
        extension = Path(folder, "qtsxl.oxt")
        build_extension(extension, timeout=timeout)
        _unopkg("add", "--force", str(extension), environment=environment)


def installed() -> Origin | None:
    listing = _unopkg("list") if program_folder() else ""
    found = re.search(rf"Identifier: {re.escape(IDENTIFIER)}\s+Version: (\S+).*?{RUNS}([^\r\n]*)", listing, re.DOTALL)
    return Origin(unquote(found[2]), found[1]) if found else None


def remove() -> bool:
    """Whether there was anything to remove."""
    if not installed():
        return False
    _unopkg("remove", IDENTIFIER)
    return True


def _unopkg(action: str, *arguments: str, environment: Mapping[str, str] | None = None) -> str:
    folder = program_folder()
    if folder is None:
        raise InputError("LibreOffice was not found; install it, or put its program folder on the PATH.")
    # For root, unopkg knows only the installation that all users share.
    scope = ["--shared"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [str(shutil.which("unopkg", path=folder)), action, *scope, *arguments]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, timeout=_SECONDS_FOR_UNOPKG
        )
    except subprocess.TimeoutExpired:
        raise InputError("LibreOffice's unopkg did not finish; close LibreOffice and try again.") from None
    # On Windows unopkg writes UTF-16.
    output = (done.stdout + done.stderr).replace(b"\0", b"").decode(errors="replace")
    if done.returncode:
        raise InputError(f"LibreOffice's unopkg failed ({' '.join(output.split())}); close LibreOffice and try again.")
    return output
