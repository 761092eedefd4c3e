"""Runs the benchmarks and prints them as Markdown: ``python -m tests.benchmarks [TOPIC ...]``.

Each ``bench_<topic>.py`` has a generator, ``findings()``, and a docstring that is printed above its table.
"""

import importlib
import sys
from pathlib import Path

if __name__ == "__main__":
    topics = [path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))]
    if unknown := set(sys.argv[1:]) - set(topics):
        sys.exit(f"There is no benchmark named {unknown.pop()}; choose from {', '.join(topics)}.")
    for topic in sys.argv[1:] or topics:
        module = importlib.import_module(f"tests.benchmarks.bench_{topic}")
        print(f"\n## {topic}\n\n{module.__doc__}\n\n| Benchmark | Measured | Target |\n|---|---|---|")
        for finding in module.findings():
            print(finding.as_row(), flush=True)
