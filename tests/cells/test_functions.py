"""The rules of docs/cells.md. Expected values are M/M/1's closed forms and FQT Examples 3.3 and 3.4."""

import datetime
import re
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

import qtsxl
from qtsxl import udfs
from qtsxl.catalogue import Model, all_models
from qtsxl.cells.functions import all_functions

NUM, VALUE = "#NUM!", "#VALUE!"


def test_erlang_b_prints_as_in_qtsplus():
    assert f"{udfs.ERLANGB(5, 8):.15g}" == "0.479008303122442"


@pytest.mark.parametrize("servers", [3, 3.0, "3", " 3.0 ", [[3.0]], Decimal(3), datetime.datetime(1900, 1, 2)])
def test_a_count_in_any_form(servers):
    assert udfs.MMC_WQ(6, 3, servers) == approx(4 / 27)


@pytest.mark.parametrize("servers", [None, "", "three", "3,0", "nan", True, "#N/A", "#DIV/0!", -2146826243, np.nan])
def test_what_is_not_a_number_is_a_value_error(servers):
    assert udfs.MMC_WQ(6, 3, servers) == VALUE
    assert udfs.MMC_CHECK(6, 3, servers).startswith("servers ")


@pytest.mark.parametrize("servers", [2.5, 0, -1, 2, "inf", 1e10, "1e999"])
def test_what_is_out_of_range_or_unstable_is_a_num_error(servers):
    assert udfs.MMC_WQ(6, 3, servers) == NUM


def test_the_check_gives_the_sentence_that_python_raises():
    with pytest.raises(qtsxl.UnstableError) as raised:
        qtsxl.mmc(9.6, 3, 3)
    assert str(raised.value) == "Unstable: the load 3.2 needs more than 3 servers; use at least 4."
    assert udfs.MMC_CHECK([[6], [9.6]], 3, 3) == [["OK"], [str(raised.value)]]
    assert udfs.ERLANGB_CHECK(5, 8) == udfs.ERLANG_B_CHECK(5, 8) == "OK"


def test_a_load_that_only_rounding_keeps_below_the_servers_is_unstable():
    assert udfs.MMC_CHECK(0.3, 0.1, 3) == "Unstable: the load 3 needs more than 3 servers; use at least 4."


def test_a_row_against_a_column_is_a_grid_in_which_a_bad_element_spoils_its_own_cell():
    assert udfs.MMC_L([[1.0], [3.0], ["x"], [None]], [[2.0, 4.0, -1.0]], 1) == [
        [approx(1), approx(1 / 3), NUM],
        [NUM, approx(3), NUM],
        [VALUE] * 3,
        [VALUE] * 3,
    ]


def test_ranges_of_different_lengths_are_refused():
    assert udfs.MMC_L([[1], [2]], [[5], [6], [7]], 1) == VALUE
    assert "arrival_rate is 2 by 1 and service_rate is 3 by 1" in udfs.MMC_CHECK([[1], [2]], [[5], [6], [7]], 1)


def test_a_curve_spills_over_its_argument_and_over_the_inputs():
    assert udfs.MMC_PN([[0, 1, -1, 0.5]], 1, 2, 1) == [[approx(0.5), approx(0.25), NUM, NUM]]
    assert udfs.MMC_PN([[0, 1]], 1, [[2], [4], [1]], 1) == [approx([0.5, 0.25]), approx([0.75, 0.1875]), [NUM, NUM]]


def test_choices_and_distributions_spill_too():
    waits = udfs.MG1_WQ(0.5, [["exp(1)", "DET(1)", 1.0, "exp(2)"]], [["fcfs"], ["LCFS"], ["next"]])
    assert waits[:2] == [[approx(1), approx(0.5), VALUE, NUM]] * 2
    assert waits[2] == [VALUE] * 4


def test_a_list_of_results_lies_like_the_first_list():
    assert udfs.PRIORITY_WQ([[3, 1]], 5) == [approx([0.4, 2])]
    assert udfs.PRIORITY_WQ([[3], [1]], [[5, 5]]) == [[approx(0.4)], [approx(2)]]
    assert udfs.PRIORITY_WQ("[3, 1]", 5) == [[approx(0.4)], [approx(2)]]


def test_a_list_per_scenario_lies_across_the_scenarios():
    assert udfs.SERIES_L([[1], [2]], [[2, 4]]) == [approx([1, 1 / 3]), [NUM, NUM]]
    assert udfs.SERIES_L([[1, 2]], [[2, 4]]) == [[approx(1), NUM], [approx(1 / 3), NUM]]
    assert udfs.SERIES_L([[1, 1], [1, 1]], [[2, 4]]) == VALUE


def test_blanks_are_defaults_and_end_a_list_but_may_not_interrupt_it():
    assert udfs.PRIORITY_WQ([[3, 1, None, ""]], 5, None, [[None, None]], "") == [approx([0.4, 2])]
    assert udfs.PRIORITY_WQ([[3, None, 1]], 5) == VALUE
    assert udfs.PRIORITY_WQ([[None, None]], 5) == VALUE


def test_an_infinite_mean_spoils_its_own_cell_and_can_be_explained():
    assert udfs.PRIORITY_W([[1, 2]], [[4, 1]]) == [[approx(4 / 3), NUM]]
    assert all_functions()["PRIORITY_W"].explain([[1, 2]], [[4, 1]]).startswith("W is infinite")
    assert all_functions()["MMC_PN"].explain(-1, 6, 3, 3).startswith("n is -1")
    assert all_functions()["MMC_PN"].explain(1, 6, 3, 3) == "OK"


@pytest.mark.parametrize("size", [3, 6])
@pytest.mark.parametrize("no_limit", ["inf", "∞", "INF"])
def test_blanks_in_routing_are_zeros_and_spare_rows_are_not_nodes(size, no_limit):
    routing = [[None] * size for _ in range(size)]
    routing[0][1] = 0.5
    assert udfs.JACKSON_L([[1, 0, 3]], 2, routing, [[1, 1, no_limit]]) == [approx([1, 1 / 3, 1.5])]


def test_stacked_routing_keeps_the_last_classes_blank_rows():
    routing = [[None, 1, None], *[[None] * 3] * 7]
    rates = [[1, None, None], [None, 2, None], [None] * 3]
    assert udfs.JACKSON_MULTICLASS_CLASS_THROUGHPUT(rates, 4, routing) == [approx([1, 1]), approx([0, 2])]


def test_solve_is_a_labelled_table_that_marks_approximations():
    assert ["Wq", approx(4 / 27), "Mean wait in queue"] in udfs.MMC_SOLVE(6, 3, 3)
    assert ["Lq[2]", approx(2), "Mean number in queue, class 2"] in udfs.PRIORITY_SOLVE([[3, 1]], 5)
    assert ["Wq", approx(1), "Mean wait in queue (approximate)"] in udfs.GGC_SOLVE(0.5, 1, 1, 1, 1)
    assert udfs.MMC_SOLVE(9, 3, 3) == NUM


def test_dist_functions_build_text():
    assert udfs.DIST_ERLANG(2.0, [[3.0, 2.5]]) == [["erlang(mean=2, k=3)", NUM]]
    assert udfs.DIST_DISCRETE([[1, 3, None]], [[0.75], [0.25]]) == "discrete(values=[1, 3], probs=[0.75, 0.25])"
    assert udfs.DIST_PHASE_TYPE([[1, 0]], [[-2, 2], [None, -3]]).endswith("generator=[[-2, 2], [0, -3]])")
    assert udfs.DIST_EMPIRICAL([[n / 7] for n in range(5000)]) == NUM


def test_version_and_help():
    assert udfs.QTS_VERSION() == qtsxl.__version__
    first_column = [row[0] for row in udfs.QTS_HELP("MMC")]
    assert {"servers", "MMC_WQ_CDF(t, arrival_rate, service_rate, servers)"} <= set(first_column)
    assert udfs.QTS_HELP("ERLANGB") == udfs.QTS_HELP("erlang_b")
    assert len(udfs.QTS_HELP()) == len(all_models())
    assert udfs.QTS_HELP("mmx") == VALUE


def test_many_measures_solve_the_model_once(monkeypatch):
    solved, solve = [], Model.solve_checked
    monkeypatch.setattr(Model, "solve_checked", lambda model, values: solved.append(model.id) or solve(model, values))
    for function in (udfs.JACKSON_L, udfs.JACKSON_WQ, udfs.JACKSON_SOLVE, udfs.JACKSON_CHECK):
        function([[0.123, 0]], 2, [[0, 1], [0, 0]])
    assert solved == ["jackson"]


def test_every_function_fits_a_spreadsheet():
    for name, function in all_functions().items():
        assert re.fullmatch("[A-Z][A-Z0-9_]+", name) and not re.fullmatch("[A-Z]{1,3}[0-9]+", name)
        assert len({given.name for given in function.parameters}) == len(function.parameters), name
        assert max(len(one.description) for one in (function, *function.parameters)) <= 255, name
