"""LibreOffice's own Python, in the builds of Linux distributions.

Those builds embed the system's Python, which takes its packages from the first ``python3`` on the PATH. Started from
an activated virtual environment it finds no ``uno``, and LibreOffice crashes when it needs a Python extension.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from qtsxl.addins.calc.install import program_folder

SYSTEM_PYTHON = "/usr/bin/python3"
CURE_FOR_NO_UNO = "install the package python3-uno (on Fedora, libreoffice-pyuno)"
_POINTER = "qtsxl-libreoffice.pth"


def is_borrowed() -> bool:
    """Whether LibreOffice is installed without a Python of its own."""
    folder = program_folder()
    return sys.platform == "linux" and folder is not None and not (folder / "python").exists()


def find_uno(python: str | Path = SYSTEM_PYTHON) -> tuple[str, str] | None:
    """The folder of that Python's ``uno`` module and the Python's version, such as ``3.11``, if it has the module."""
    script = "import os, sys, uno; print(os.path.dirname(uno.__file__)); print('%d.%d' % sys.version_info[:2])"
    if not shutil.which(python):
        return None
    done = subprocess.run([python, "-I", "-c", script], capture_output=True, text=True)
    folder, _, version = done.stdout.strip().partition("\n")
    return None if done.returncode else (folder, version)


def lend_uno(environment: Path) -> None:
    """Lets LibreOffice find ``uno`` while this virtual environment is active. Its own Python is not affected."""
    found = find_uno() if is_borrowed() and (environment / "pyvenv.cfg").exists() else None
    if found and os.access(environment, os.W_OK):
        folder, version = found
        pointer = environment / "lib" / f"python{version}" / "site-packages" / _POINTER
        pointer.parent.mkdir(parents=True, exist_ok=True)
        # Only an embedded Python has no command line.
        pointer.write_text(f"import sys; getattr(sys, 'orig_argv', None) or sys.path.append({folder!a})\n")


def take_back_uno(environment: Path) -> None:
    for pointer in _pointers(environment):
        pointer.unlink()


def misleading_environment() -> Path | None:
    """The active virtual or conda environment, if a LibreOffice started from this shell would find no ``uno``."""
    first = shutil.which("python3")
    if not first or not is_borrowed():
        return None
    environment = Path(first).parents[1]
    isolated = (environment / "pyvenv.cfg").exists() or (environment / "conda-meta").exists()
    return environment if isolated and not _pointers(environment) and not find_uno(first) else None


def _pointers(environment: Path) -> list[Path]:
    return list(environment.glob(f"lib/python*/site-packages/{_POINTER}"))
