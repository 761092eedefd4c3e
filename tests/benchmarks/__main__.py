"""Runs the benchmarks and prints a Markdown table: ``python -m tests.benchmarks [TOPIC ...]``.

Each ``bench_<topic>.py`` has a generator, ``findings()``.
"""

import importlib
import sys
from pathlib import Path

if __name__ == "__main__":
    topics = [path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))]
    if unknown := set(sys.argv[1:]) - set(topics):
        sys.exit(f"There is no benchmark named {unknown.pop()}; choose from {', '.join(topics)}.")
    print("| Benchmark | Measured | Target |\n|---|---|---|")
    for topic in sys.argv[1:] or topics:
        for finding in importlib.import_module(f"tests.benchmarks.bench_{topic}").findings():
            print(finding.as_row(), flush=True)
