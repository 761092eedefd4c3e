"""What a benchmark reports, and how it is timed."""

import timeit
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One measured figure, such as a ratio to a peer, with the target that it has, if any."""

    what: str
    figure: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    def as_row(self):
        target, met = "", True
        if self.at_least is not None:
            target, met = f"≥ {self.at_least:g}", self.figure >= self.at_least
        if self.at_most is not None:
            target, met = f"≤ {self.at_most:g}", self.figure <= self.at_most
        figure = f"{self.figure:,.0f}" if self.figure >= 100 else f"{self.figure:.3g}"
        return f"| {self.what} | {figure} {self.unit} | {target}{'' if met else ' **missed**'} |"


def seconds(work, repeats=5):
    """The best time of one call, from several rounds that each last long enough to be timed."""
    timer = timeit.Timer(work)
    first = timer.timeit(1)
    calls = max(1, int(0.05 / max(min(first, timer.timeit(1)) if first < 1 else first, 1e-7)))
    return min(timer.repeat(repeats if first < 2 else 1, calls)) / calls


def times_as_long(one, other, repeats=15):
    """They take turns, so that a change in the machine's speed meets both alike."""
    turns = [(seconds(one, 1), seconds(other, 1)) for _ in range(repeats)]
    return min(first for first, _ in turns) / min(second for _, second in turns)
