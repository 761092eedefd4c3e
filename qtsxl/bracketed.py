"""Lists written as text: ``[1, 2]``, ``[[0, 1], [1, 0]]``, ``[exp(1), none]``. The text is split, never evaluated."""

import re

from qtsxl.errors import InputTypeError

_MARKS = re.compile(r"[()\[\],]")


def is_bracketed(value: object) -> bool:
    return isinstance(value, str) and value.lstrip().startswith("[")


def members(name: str, text: str) -> list[str]:
    """The text of each member of the outermost list."""
    text = text.strip()
    found, depth, start = [], 0, 1
    for mark in _MARKS.finditer(text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth == 0 or (depth == 1 and mark[0] == ","):
            found.append(text[start : mark.start()].strip())
            start = mark.end()
        if depth == 0:
            if mark[0] == "]" and start == len(text):
                return [] if found == [""] else found
            break
    raise InputTypeError(f"The brackets in {name} do not match; write a list as [1, 2], a matrix as [[0, 1], [1, 0]].")
