"""What a long computation may know about its caller: whether it runs in a cell, and where to show progress."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

#: True while a cell is calculated. A cell cannot be interrupted, so some limits are lower there.
in_cell: ContextVar[bool] = ContextVar("in_cell", default=False)
_progress_wanted: ContextVar[bool] = ContextVar("progress_wanted", default=False)


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _progress_wanted.set(True)
    try:
        yield
    finally:
        _progress_wanted.reset(token)


def tracked(steps: Iterable[T], unit: str, total: int | None = None) -> Iterable[T]:
    """The steps, with a progress bar if the command line asked for one and the work turns out to be long."""
    if not _progress_wanted.get():
        return steps
    from tqdm import tqdm

    return tqdm(steps, total=total, unit=f" {unit}", delay=0.5, leave=False, disable=None)
