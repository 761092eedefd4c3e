"""The process of the user's Python that does the computing. Requests and answers are pickled plain values."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import threading
import time
from typing import Any

from . import PICKLE_PROTOCOL

# LibreOffice sets these for its own Python, and they would break any other.
_OFFICE_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH")
# A Python that cannot start must not be tried anew for each of 10,000 cells.
_SECONDS_BETWEEN_STARTS = 10.0
_FAILURES = (OSError, EOFError, ValueError, pickle.PickleError)


class NoAnswerError(Exception):
    """The child could not start, died, or ran out of time."""


class Child:
    def __init__(self, command: list[str], timeout: float) -> None:
        self._command, self._timeout = command, timeout
        self._lock = threading.Lock()
        self._process: Any = None
        self._deadline: float | None = None
        self._next_start = 0.0

    def ask(self, request: Any) -> Any:
        with self._lock:
            try:
                if self._process is None or self._process.poll() is not None:
                    self._start()
                return self._exchange(request)
            except _FAILURES as error:
                self.stop()
                raise NoAnswerError from error

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError):
                process.communicate()

    def _start(self) -> None:
        self.stop()
        if time.monotonic() < self._next_start:
            raise NoAnswerError
        try:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={name: value for name, value in os.environ.items() if name not in _OFFICE_VARIABLES},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()
            self._exchange(["QTS_VERSION", []])
        except _FAILURES:
            self._next_start = time.monotonic() + _SECONDS_BETWEEN_STARTS
            raise

    def _exchange(self, request: Any) -> Any:
        self._deadline = time.monotonic() + self._timeout
        try:
            self._process.stdin.write(pickle.dumps(request, PICKLE_PROTOCOL))
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        finally:
            self._deadline = None

    def _watch(self, process: Any) -> None:
        """Pipes have no time-out on Windows, but killing the child ends a blocked read or write everywhere."""
        while process.poll() is None:
            deadline = self._deadline
            if deadline is not None and time.monotonic() > deadline:
                process.kill()
            time.sleep(0.5)
