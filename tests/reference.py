"""The reference cases under ``tests/cases``, and how a result is read and compared with one."""

import ast
import json
import math
from pathlib import Path

import numpy as np

CASES = [
    case for page in sorted((Path(__file__).parent / "cases").glob("*.json")) for case in json.loads(page.read_bytes())
]


def decoded(value):
    """A case's value with the text "inf" turned into a number."""
    if isinstance(value, list):
        return [decoded(member) for member in value]
    return float(value) if value in ("inf", "-inf") else value


def inputs_of(case):
    return {name: decoded(value) for name, value in case["inputs"].items()}


def measure_and_arguments(key):
    """Splits ``"pn(2, 3)"`` into ``"pn"`` and ``[2, 3]``."""
    name, _, rest = key.partition("(")
    return name, ast.literal_eval(f"[{rest.removesuffix(')')}]")


def assert_agrees(got, expected, case, key=""):
    got, expected = np.asarray(got), np.asarray(decoded(expected))
    assert got.shape == expected.shape, key
    if expected.dtype.kind == "U":
        assert got.tolist() == expected.tolist(), key
    else:
        tolerances = {"rtol": case.get("rtol", 1e-9), "atol": case.get("atol", 1e-13)}
        np.testing.assert_allclose(got.astype(float), expected, equal_nan=False, err_msg=key, **tolerances)


def is_infinite(value):
    return isinstance(value, float) and math.isinf(value)


def as_cells(value):
    """An input as a cell or a range would hold it; a list lies in a column."""
    if not isinstance(value, list):
        return float(value) if type(value) is int else value
    return [[as_cells(cell) for cell in (row if isinstance(row, list) else [row])] for row in value] or None


def cell_calls(case):
    """Each ``(key, function, arguments, expected)`` of a case. An error case asks for any one measure."""
    from qtsxl.catalogue import find_model
    from qtsxl.cells.functions import all_functions, function_name

    model = find_model(case["model"])
    inputs = [as_cells(case["inputs"].get(given.name)) for given in model.inputs]
    measures = {measure.name: measure for measure in model.measures}
    if "error" in case:
        measure = min(model.measures, key=lambda measure: len(measure.arguments))
        arguments = [1.0] * len(measure.arguments) + inputs
        yield "error", all_functions()[function_name(model, measure)], arguments, None
    for key, expected in case.get("expect", {}).items():
        name, arguments = measure_and_arguments(key)
        yield key, all_functions()[function_name(model, measures[name])], [*map(as_cells, arguments), *inputs], expected


def assert_cells_agree(cells, expected, case, key=""):
    """Like ``assert_agrees`` for what cells show: rows of cells, with ``#NUM!`` for infinity."""
    shown = np.array(cells, dtype=object)
    if expected is None:
        assert shown.flat[0] in (["#NUM!"] if case["error"] == "unstable" else ["#NUM!", "#VALUE!"]), key
        return
    wanted = np.array(decoded(expected), dtype=object)
    assert shown.size == wanted.size and (wanted.ndim < 2 or shown.shape == wanted.shape), f"{key}: {cells}"
    infinite = [is_infinite(value) for value in wanted.flat]
    assert [cell == "#NUM!" for cell in shown.flat] == infinite, f"{key}: {cells}"
    got, want = (
        [value for value, skip in zip(each.flat, infinite, strict=True) if not skip] for each in (shown, wanted)
    )
    assert_agrees(got, want, case, key)
