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
