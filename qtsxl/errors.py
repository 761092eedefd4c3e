"""The errors that users meet. Each message is one sentence with the cause and the cure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


class QtsError(ValueError):
    """Anything that qtsxl refuses to answer."""

    #: Where arrays were given, a boolean array that marks every element refused for this cause.
    failed: Any = None


class InputError(QtsError):
    """An input that the model cannot take."""


class UnstableError(QtsError):
    """The queue grows without bound, so it has no steady state."""


class InputTypeError(InputError, TypeError):
    """An input that is missing or of the wrong kind: ``#VALUE!`` in a cell, where all else is ``#NUM!``."""


class NotApplicableError(InputError):
    """A measure that the given inputs do not define. Tables leave it out."""


class LimitError(InputError):
    """A problem larger than a stated limit."""


class AccuracyError(InputError):
    """A method that could not reach its stated accuracy for these inputs."""


def refuse(wrong: Any, error: Callable[..., QtsError], *values: Any) -> None:
    """Raise ``error(*values)`` if ``wrong``. Given flat arrays, it describes the first wrong element and marks all."""
    if getattr(wrong, "ndim", 0) == 0:
        if wrong:
            raise error(*values)
    elif wrong.any():
        first = wrong.argmax()
        refusal = error(*(value[first].item() if getattr(value, "ndim", 0) else value for value in values))
        refusal.failed = wrong
        raise refusal


@dataclass(frozen=True)
class Limit:
    """A size past which work is refused. The manual lists every module-level instance."""

    most: float
    of: str  # a plural noun phrase: "states in a Markov chain"
    cure: str  # an imperative clause: "merge some states"

    def check(self, needed: float) -> None:
        if not needed <= self.most:
            raise self.error(needed)

    def error(self, needed: float | None = None) -> LimitError:
        """The refusal; without ``needed``, for work that ran into the limit before its size was known."""
        if needed is None:
            return LimitError(f"Too large: this would pass the limit of {_size(self.most)} {self.of}; {self.cure}.")
        return LimitError(f"Too large: {_size(needed)} {self.of} is over the limit of {_size(self.most)}; {self.cure}.")


def _size(amount: float) -> str:
    if amount > 1e300:
        return "over 1e300"
    return f"{amount:,.0f}" if amount < 1e13 and amount == int(amount) else f"{amount:.6g}"
