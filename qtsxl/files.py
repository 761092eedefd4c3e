"""Writing output files: whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qtsxl.errors import InputError


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a bad destination before the work starts."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the name of a file to write.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: the output would replace an input; give it another name.")


@contextmanager
def written_whole(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of ``path`` only if the block succeeds."""
    check_output(path, inputs)
    target = path.resolve()
    scratch = target.with_name(f".qtsxl-{os.urandom(6).hex()}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        os.replace(scratch, target)
    except OSError as error:
        raise file_error(path, error, "written") from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def file_error(path: Path | str, error: OSError, verb: str = "read") -> InputError:
    """The operating system's refusal as one sentence with its cure."""
    if isinstance(error, PermissionError):
        return InputError(f"{path}: this cannot be {verb}; close it if it is open in Excel, or check its permissions.")
    if isinstance(error, FileNotFoundError) and verb == "read":
        return InputError(f"{path}: there is no such file; check its name and folder.")
    return InputError(f"{path}: this cannot be {verb} ({error.strerror or error}); check its name and the disk.")
