"""How a declared model behaves as a Python function. Expected values are M/M/1's closed forms."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import qtsxl
from qtsxl.catalogue import Category, Example, Result, Unit, find_model, measure, model
from qtsxl.catalogue.inputs import Load
from qtsxl.errors import AccuracyError, NotApplicableError


def test_inputs_go_by_position_or_by_name():
    assert qtsxl.mmc(1, servers=1, service_rate=np.float32(2)).L == approx(1)


@pytest.mark.parametrize(
    ("args", "named", "message"),
    [
        ((1, 2), {}, "servers is missing; give a whole number"),
        ((1, 2, 1, 1), {}, "mmc takes 3 inputs, not 4"),
        ((1, 2), {"server": 1}, "the nearest is servers"),
        ((1, 2, 1), {"servers": 1}, "servers is given twice"),
        ((1, 2, 2.5), {}, "servers is 2.5, which is out of range; give a whole number"),
        ((1, "2", 1), {}, "service_rate is '2', which is not a number"),
        ((1, 1e-300, 1), {}, "service_rate is 1e-300, too extreme"),
        ((10**400, 1, 1), {}, "arrival_rate is too extreme"),
        (([1, True], 2, 1), {}, "arrival_rate holds True"),
        (([1, 1], [2, 3, 4], 1), {}, "arrival_rate has 2 and service_rate has 3"),
        ((np.array([1], dtype="m8[s]"), 2, 1), {}, "holds dates or durations"),
        ((np.ma.masked_equal([1, 0], 0), 2, 1), {}, "arrival_rate is not a number"),
    ],
)
def test_a_bad_call_names_the_input(args, named, message):
    with pytest.raises(qtsxl.InputError, match=message):
        qtsxl.mmc(*args, **named)


@pytest.mark.parametrize("queue", [lambda a, s: qtsxl.mmc(a, s, 1), lambda a, s: qtsxl.mmck(a, s, 1, 400)])
def test_arrays_broadcast_whether_or_not_the_model_is_vectorized(queue):
    result = queue([[1], [2]], [4, 8])
    rho = np.array([[1 / 4, 1 / 8], [1 / 2, 1 / 4]])
    assert result.L == approx(rho / (1 - rho))
    assert result.pn(2) == approx((1 - rho) * rho**2)
    assert result.pn(np.arange(3)[:, None, None]) == approx(np.array([(1 - rho) * rho**n for n in range(3)]))
    assert result.to_frame()["rho"].tolist() == approx(rho.ravel())
    assert queue([], 1).L.shape == (0,)


def test_series_keep_their_index_and_must_share_it():
    loads = pd.Series([1.0, 3.0], index=["nine", "ten"])
    assert qtsxl.erlang_b(1, loads).to_dict() == approx({"nine": 0.5, "ten": 0.75})
    assert qtsxl.mmc(loads, 4, 1).pn(0).to_dict() == approx({"nine": 0.75, "ten": 0.25})
    with pytest.raises(qtsxl.InputError, match="different indexes"):
        qtsxl.erlang_b(loads[::-1], loads)


def test_one_bad_element_raises_and_marks_itself():
    with pytest.raises(qtsxl.UnstableError, match="the load 2 needs") as raised:
        qtsxl.mmc([1, 4, 6], 2, 1)
    assert raised.value.failed.tolist() == [False, True, True]


def test_a_result_prints_as_a_table_and_survives_pickling():
    result = qtsxl.priority([3, 1], 5)
    assert "Mean number in queue, class 2" in repr(result)
    assert "<th>Wq[2]</th><td>2</td>" in result._repr_html_()
    assert result.to_frame().loc["Wq[1]", "value"] == approx(0.4)
    assert pickle.loads(pickle.dumps(result)).to_dict()["W"] == approx([0.6, 2.2])


def test_neither_an_input_nor_a_result_can_change_later_measures():
    rates = np.array([3.0, 1.0])
    result = qtsxl.priority(rates, 5)
    rates[0] = 0
    with pytest.raises(ValueError, match="read-only"):
        result.Wq[0] = 0
    assert result.Lq == approx([1.2, 2])


class Careless(Result):
    def __init__(self, load):
        self._load = load

    @measure()
    def p0(self):
        return 1 - self._load

    @measure()
    def L(self):
        return self._load / (1 - self._load)

    @measure("Not a number", Unit.NUMBER, signed=True, slow=True)
    def lost(self):
        return math.nan

    @measure("Never defined", Unit.NUMBER)
    def undefined(self):
        raise NotApplicableError("Not here; ask elsewhere.")


@model("Careless", Category.BASIC, measures="p0 L lost undefined", literature="", example=Example("", {}))
def careless(load: Load) -> Careless:
    return Careless(load)


@pytest.mark.parametrize(("load", "name"), [(2, "p0"), (2, "L"), (1, "L"), (0.5, "lost")])
def test_a_numerical_failure_becomes_an_error(load, name):
    with pytest.raises(AccuracyError, match=name):
        getattr(careless(load), name)


def test_rounding_is_clipped_and_tables_leave_out_what_is_slow_or_undefined():
    assert careless(1 + 1e-12).p0 == 0
    assert careless(0.5).to_dict() == {"p0": 0.5, "L": 1}


@pytest.mark.parametrize(("name", "found"), [("M/M/c", "mmc"), (" MMC ", "mmc"), ("ErlangB", "erlang_b")])
def test_a_model_is_found_by_its_usual_spellings(name, found):
    assert find_model(name).id == found
