import json
import shlex

import pytest

from qtsxl.catalogue import all_models
from qtsxl.cli import main
from qtsxl.cli.solve import command_line


@pytest.fixture
def run(capsys):
    def run(line):
        status = main(shlex.split(line))
        printed = capsys.readouterr()
        return status, printed.out, printed.err

    return run


def test_solve_prints_a_table_or_json(run):
    line = "solve mmc arrival_rate=6 service_rate=3 servers=3"
    assert "0.148148  Mean wait in queue" in run(line)[1]
    assert json.loads(run(f"{line} --json")[1])["Lq"] == pytest.approx(8 / 9)
    assert json.loads(run(f"{line} --json -m 'pn(2)'")[1]) == {"pn(2)": pytest.approx(2 / 9)}


@pytest.mark.parametrize("rates", ["[1,2]", "'[1, 2]'", "1,2"])
def test_solve_reads_lists_and_writes_infinity_as_text(run, rates):
    status, out, _ = run(f"solve priority arrival_rates={rates} service_rates=[4,1] --json")
    assert (status, json.loads(out)["W"]) == (0, [pytest.approx(4 / 3), "inf"])


@pytest.mark.parametrize("routing", ["[[0,1],[0,0]]", "'0,1;0,0'"])
def test_solve_reads_matrices(run, routing):
    out = run(f"solve jackson external_rates=[1,0] service_rates=2 routing={routing} servers=[1,inf] --json")[1]
    assert json.loads(out)["L"] == pytest.approx([1, 0.5])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve mmc arrival_rate=9.6 service_rate=3 servers=3", "Unstable: the load 3.2 needs more than 3 servers"),
        ("solve mmc arrival_rate=6 service_rate=3", "servers is missing"),
        ("solve mmc arrival_rate=6,5 service_rate=3 servers=3", "arrival_rate holds '6,5'"),
        ("solve mmc arival_rate=6", "the nearest is arrival_rate"),
        ("solve mmc 6 3 3", "is not name=value"),
        ("solve mmc servers=3 servers=4", "given twice"),
        ("solve mmc arrival_rate=6 service_rate=3 servers=3 -m wq", "no measure 'wq'"),
        ("solve priority arrival_rates=[1,2 service_rates=9", "brackets in arrival_rates"),
        ("solve priority arrival_rates=1,,2 service_rates=9", "arrival_rates"),
        ("solve mmcc", "no model named 'mmcc'"),
        ("solve", "Missing argument"),
        ("models zebra", "No model mentions"),
        ("dance", "No such command"),
    ],
)
def test_bad_input_is_one_line_and_status_2(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_models_can_be_searched(run):
    out = run("models Erlang")[1]
    assert "erlang_b" in out and "jackson" not in out


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.id)
def test_describe_shows_a_command_that_works(run, model):
    line = command_line(model)
    assert line in run(f"describe {model.id}")[1]
    assert run(line.removeprefix("qtsxl ")) == (0, f"{model.solve(**model.example.inputs)!r}\n", "")
