"""Making and marking an assignment for a large class."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

from qtsxl.cli import main
from tests.benchmarks.harness import Finding
from tests.classroom.course import answers, fill, new, sheet

STUDENTS = [f"s{number:03}" for number in range(300)]
TOPICS = ["mm1", "mmc", "staffing", "network", "transient"]


def findings():
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        folder = Path(scratch)
        key, back, marks = folder / "out/key.xlsx", folder / "back", folder / "marks.xlsx"
        start = time.perf_counter()
        new(folder, STUDENTS, "--questions", 10, topics=TOPICS)
        making = time.perf_counter() - start
        for student, values in answers(key).items():
            fill(folder / f"out/students/{student}.xlsx", back / f"{student}.xlsx", values)
        start = time.perf_counter()
        main(["exercise", "grade", str(back), "--key", str(key), "-o", str(marks)])
        marking = time.perf_counter() - start
        assert [row["score"] for row in sheet(marks, "gradebook")] == [10] * len(STUDENTS)
    yield Finding("`exercise new`, 300 students with 10 questions", making, "s", at_most=60)
    yield Finding("`exercise grade`, 300 students with 10 questions", marking, "s", at_most=60)
