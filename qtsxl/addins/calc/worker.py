"""What the extension runs in the user's Python: a line ``[name, arguments]`` in, a line with rows of cells out."""

import json
import os
import sys
from typing import Any

from qtsxl.cells.functions import all_functions


def answer(name: str, cells: list[Any]) -> list[list[float | str]]:
    function = all_functions().get(name)
    if function is None:
        return [["#N/A"]]
    # An extension built by an earlier release lacks the optional arguments added since; the function fills them in.
    result = function(*cells)
    rows = result if isinstance(result, list) else [[result]]
    return [[cell if isinstance(cell, str) else float(cell) for cell in row] for row in rows]


def serve() -> None:
    # The answers get the pipe to themselves, so that nothing a library prints can pass for one.
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        for line in sys.stdin.buffer:
            answers.write(json.dumps(answer(*json.loads(line))).encode() + b"\n")
            answers.flush()


if __name__ == "__main__":
    serve()
