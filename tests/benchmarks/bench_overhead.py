"""What the cell layer and the shell add to a plain Python call."""

import itertools
import subprocess
import sys

import qtsxl
from qtsxl import udfs
from tests.benchmarks.harness import Finding, seconds


def findings():
    # A new arrival rate each time, so that the cell layer's memory of solved models does not help it.
    rates = (5 + n * 1e-9 for n in itertools.count())
    in_cell = seconds(lambda: udfs.MMC_WQ(next(rates), 3.0, 3.0))
    in_python = seconds(lambda: qtsxl.mmc(next(rates), 3.0, 3.0).Wq)
    yield Finding("A cell call of `MMC_WQ`, over the Python call", in_cell / in_python, "×", at_most=5)

    def launch(*arguments):
        return seconds(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 9)

    solve = launch("-m", "qtsxl", "solve", "mmc", "arrival_rate=6", "service_rate=3", "servers=3")
    yield Finding(
        "`qtsxl solve mmc`, over importing `scipy.special`",
        solve / launch("-c", "import scipy.special"),
        "×",
        at_most=2,
    )
