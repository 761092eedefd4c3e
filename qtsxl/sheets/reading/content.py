"""The bytes of a user's file."""

from pathlib import Path

from qtsxl.errors import InputError, Limit, LimitError
from qtsxl.files import file_error

FILE_BYTES = Limit(100_000_000, "bytes in a file to read", "split the file")


def read_bytes(path: Path, limit: Limit = FILE_BYTES) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the name of a file to read.")
    if path.name.startswith("~$"):
        raise InputError(
            f"{path}: this is the lock file of a workbook that is open in Excel; give the workbook itself."
        )
    try:
        check_size(path, limit, path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size until it has been read.
            content = file.read(int(limit.most) + 1)
    except OSError as error:
        raise file_error(path, error) from error
    check_size(path, limit, len(content))
    if not content:
        raise InputError(f"{path}: this file is empty; save or export it again.")
    return content


def check_size(source: Path | str, limit: Limit, needed: float) -> None:
    if needed > limit.most:
        raise LimitError(f"{source}: {limit.error(needed)}")
