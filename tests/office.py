"""A headless LibreOffice with the qtsxl extension, for tests and benchmarks.

    from tests.office import shared_office

    with shared_office().open(path) as book:
        book.set("in_servers", 4)              # a defined name, "Sheet!B2", or "B2" on the first sheet
        book.set("Model!B5:B9", [[1], [2]])    # the rest of the range is cleared
        book.recalculate()
        book.value("out_Wq")                   # a float, a text, "" for a blank, or an error such as "#NUM!"
        book.rows("Model!A1:C9")
        book.sheets()                          # {"Model": rows from A1 on, ...}
        book.errors()                          # {"Model!C7": "#NUM!", ...}
        book.save(folder / "model.pdf")        # or .xlsx, or .ods

Each office has its own profile and pipe, so several can run at once and none touches the user's LibreOffice.
Without LibreOffice the calling test is skipped, or fails if the variable CI is "true".
"""

import atexit
import contextlib
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import pytest

from qtsxl.addins.calc.build import TIMEOUT
from qtsxl.addins.calc.install import install, program_folder
from qtsxl.addins.calc.office_python import SYSTEM_PYTHON

SECONDS_TO_START = 120


@functools.cache
def _python_with_uno():
    folder = program_folder()
    if folder is None:
        return None
    for python in (
        folder / "python",
        folder / "python.exe",
        folder.parent / "Resources/python",
        SYSTEM_PYTHON,
        sys.executable,
    ):
        if shutil.which(python) and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


def require_office():
    if _python_with_uno() is None:
        reason = "LibreOffice Calc with its Python bridge (libreoffice-calc, python3-uno) is not installed"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def private_profile(folder):
    """The environment variables that keep LibreOffice, and extensions installed by root, inside the folder."""
    (folder / "shared").mkdir(parents=True, exist_ok=True)
    return {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
    }


@functools.cache
def shared_office():
    """One office for the whole test process, since a start takes several seconds."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(running_office())


@contextlib.contextmanager
def running_office(extension=True, timeout=TIMEOUT):
    """A new office; with ``extension=False``, as a user without qtsxl has it. ``timeout`` is that of one cell."""
    require_office()
    with tempfile.TemporaryDirectory(prefix="qtsxl-office-", ignore_cleanup_errors=True) as folder:
        environment = os.environ | private_profile(Path(folder))
        if extension:
            install(timeout, environment)
        with office_in(environment) as office:
            yield office


@contextlib.contextmanager
def office_in(environment):
    """An office on the profile that the environment names."""
    pipe = f"qtsxl{uuid.uuid4().hex}"
    soffice = shutil.which("soffice", path=program_folder())
    command = [soffice, "--headless", "--norestore", "--nologo", f"--accept=pipe,name={pipe};urp;"]
    driver_command = [_python_with_uno(), Path(__file__).with_name("office_driver.py")]
    # On Linux the office takes its standard library from the first python3 on the PATH, which must be one with uno.
    environment = environment | {"PATH": f"{Path(_python_with_uno()).parent}{os.pathsep}{environment['PATH']}"}
    with (
        subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
        ) as process,
        subprocess.Popen(driver_command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as driver,
    ):
        try:
            office = Office(driver, process.pid)
            office.ask("connect", pipe, SECONDS_TO_START)
            yield office
            office.ask("quit")
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
        finally:
            driver.kill()
            if process.poll() is None:
                # soffice is a launcher; the office proper is in the process group that it leads.
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()


class Office:
    def __init__(self, driver, process_id):
        self._driver = driver
        self.process_id = process_id

    def ask(self, method, *arguments):
        print(json.dumps([method, arguments]), file=self._driver.stdin, flush=True)
        reply = json.loads(self._driver.stdout.readline())
        if "failure" in reply:
            raise RuntimeError(f"LibreOffice could not {method}:\n{reply['failure']}")
        return reply["result"]

    @contextlib.contextmanager
    def open(self, path=None, read_only=False):
        """The workbook at ``path``, or a new one. Cached values may stay until ``recalculate``."""
        number = self.ask("open", Path(path).resolve().as_uri() if path else "private:factory/scalc", read_only)
        try:
            yield Book(self, number)
        finally:
            self.ask("close", number)

    def wizard(self):
        """By function name: its description, and each argument's name and description."""
        return self.ask("wizard")


class Book:
    def __init__(self, office, number):
        self._office, self._number = office, number

    def _ask(self, method, *arguments):
        return self._office.ask(method, self._number, *arguments)

    def set(self, place, value):
        """One value, or rows of values; ``None`` leaves a blank, and text stays text."""
        self._ask("set", place, value if isinstance(value, list) else [[value]])

    def enter(self, place, formula, array=False):
        """A formula as Calc's API spells it, with semicolons: ``=MMC_WQ(6;3;A1)``."""
        self._ask("enter", place, formula, array)

    def formula(self, place):
        return self._ask("formula", place)

    def recalculate(self):
        """Calculates every formula anew, lets Calc finish what it does when idle, and returns the seconds taken."""
        seconds = self._ask("recalculate")
        self._office.ask("settle")
        return seconds

    def is_modified(self):
        return self._ask("is_modified")

    def rows(self, place):
        return self._ask("rows", place)

    def value(self, place):
        return self.rows(place)[0][0]

    def sheets(self):
        return self._ask("sheets")

    def errors(self):
        return self._ask("errors")

    def save(self, path):
        self._ask("save", Path(path).resolve().as_uri())
