"""A year of quarter-hours, read, solved and written as xlsx, beside pandas merely writing the same table."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas

import qtsxl
from tests.benchmarks.harness import Finding, seconds

YEAR = 35_040
# Run in a process of its own, whose peak memory is then that of one report. Only Linux tells it.
MEASURED = """
import pathlib, re, sys, time
from qtsxl.cli import main, report
from qtsxl.catalogue import all_models
all_models()
start = time.process_time()
assert main(["report", sys.argv[1], "-o", sys.argv[2]]) == 0
status = pathlib.Path("/proc/self/status")
print(time.process_time() - start, re.search(r"VmHWM:.*?([0-9]+)", status.read_text())[1] if status.exists() else 0)
"""


def forecast(path, rows):
    generator = np.random.default_rng(1)
    starts = pandas.date_range("2026-01-01", periods=rows, freq="15min")
    day = np.exp(-(((starts.hour + starts.minute / 60 - 13) / 4) ** 2))
    season = (1 + 0.2 * np.cos(starts.dayofyear / 58)) * np.where(starts.dayofweek > 4, 0.5, 1)
    columns = {
        "start": starts.strftime("%Y-%m-%d %H:%M"),
        "calls": generator.poisson(2 + 150 * day * season),
        "AHT (s)": generator.normal(210, 15, rows).round(1),
    }
    same = {"Interval (s)": 900, "Target time (s)": 20, "target_level": 0.8, "shrinkage": 0.3, "model": "staffing"}
    pandas.DataFrame(columns | same).to_csv(path, index=False)
    return path


def measured(source, output):
    printed = subprocess.check_output([sys.executable, "-c", MEASURED, source, output], text=True)
    return [float(figure) for figure in printed.split()[-2:]]


def findings():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        year, decade = forecast(folder / "year.csv", YEAR), forecast(folder / "decade.csv", 10 * YEAR)
        output = folder / "report.xlsx"
        table = qtsxl.report(year)
        ours = seconds(lambda: qtsxl.report(year, output), 3)
        theirs = seconds(lambda: table.to_excel(folder / "plain.xlsx", index=False), 3)
        yield Finding("A report on 35,040 rows, over pandas writing its table", ours / theirs, "×", at_most=1.5)

        turns = [(measured(year, output), measured(decade, output)) for _ in range(3)]
        (short, small), (long, large) = np.median(turns, axis=0)
        yield Finding("A report's time at ten times the rows", long / short, "×", at_most=10)
        if small:
            yield Finding("A report's peak memory at ten times the rows", large / small, "×", at_most=10)
