"""Every reference case, through the Python functions and through the cell functions."""

import pytest

import qtsxl
from tests.reference import CASES, assert_agrees, assert_cells_agree, cell_calls, inputs_of, measure_and_arguments

ERRORS = {"unstable": qtsxl.UnstableError, "invalid": qtsxl.InputError}


def read(case, keys):
    result = getattr(qtsxl, case["model"])(**inputs_of(case))
    for key in keys:
        name, arguments = measure_and_arguments(key)
        value = result if name == "value" else getattr(result, name)
        yield key, value(*arguments) if arguments else value


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}:{case['id']}")
def test_case(case):
    if "error" in case:
        with pytest.raises(ERRORS[case["error"]]):
            list(read(case, []))
    else:
        for key, value in read(case, case["expect"]):
            assert_agrees(value, case["expect"][key], case, key)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}:{case['id']}")
def test_case_in_cells(case):
    for key, function, arguments, expected in cell_calls(case):
        assert_cells_agree(function(*arguments), expected, case, key)
