"""Units as people write them, in a heading or after a number, and durations written as on a clock."""

import datetime
import re
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from qtsxl.errors import InputError
from qtsxl.phrases import described
from qtsxl.sheets.reading.numerals import plain

SECONDS = {
    "millisecond": Fraction(1, 1000),
    "second": Fraction(1),
    "minute": Fraction(60),
    "hour": Fraction(3600),
    "day": Fraction(86_400),
    "week": Fraction(7 * 86_400),
    "month": Fraction(365 * 86_400, 12),
    "year": Fraction(365 * 86_400),
}
SHORT = {"millisecond": "ms", "second": "s", "minute": "min", "hour": "h"}
_WORDS = {
    **{name + plural: name for name in SECONDS for plural in ("", "s")},
    **{short: name for name, short in SHORT.items()},
    **dict.fromkeys(("sec", "secs"), "second"),
    **dict.fromkeys(("m", "mins"), "minute"),
    **dict.fromkeys(("hr", "hrs"), "hour"),
    "msec": "millisecond",
    "d": "day",
    "wk": "week",
    "yr": "year",
}
_RATE = re.compile(r"(?:1|[^\W\d]*|[$€£¥])\s*(?:/|\bper\b)\s*(\w+)")
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?([.,][0-9]{1,9})?")
_CLOCK_FORMAT = re.compile(r"(h+:m+(?::s+)?)|m+:s+")
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]][\s:*]*", re.DOTALL)


class Mark(NamedTuple):
    """A unit as stated. ``period`` is a key of ``SECONDS``; for a clock, it is that of the first field."""

    kind: Literal["time", "rate", "clock", "percent"]
    period: str = ""


PERCENT = Mark("percent")


def read_unit(text: str) -> Mark | None:
    text = plain(text).strip("()[] .").removeprefix("in ")
    if text in ("%", "percent", "per cent", "percentage", "pct"):
        return PERCENT
    if clock := _CLOCK_FORMAT.fullmatch(text):
        return Mark("clock", "hour" if clock[1] else "minute")
    rate = _RATE.fullmatch(text)
    period = _WORDS.get(rate[1] if rate else text)
    return Mark("rate" if rate else "time", period) if period else None


def time_unit(text: str) -> str:
    """The key of ``SECONDS`` that a user means."""
    mark = read_unit(text)
    if mark is None or mark.kind != "time":
        raise InputError(f"{described(text)} is not a unit of time; give one of {', '.join(SECONDS)}.")
    return mark.period


def split_heading(heading: str) -> tuple[str, Mark | None, str]:
    """Its name, its unit, and any remark in brackets that is no unit."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading[:200])).replace("_", " ")
    if bracketed := _BRACKETED.fullmatch(text):
        mark = read_unit(bracketed[2])
        name, inner, _ = (bracketed[1], None, "") if mark else split_heading(bracketed[1])
        return name, mark or inner, "" if mark else bracketed[2]
    if text.startswith("%"):
        return text[1:], PERCENT, ""
    for gap in re.finditer(r"[\s,-]+|(?=[/%])", text):
        rest = text[gap.end() :]
        # A noun before "per" belongs to the name: "mean calls per hour".
        if gap.start() and (mark := read_unit(rest)) and (mark.kind != "rate" or rest.startswith(("/", "per"))):
            return text[: gap.start()], mark, ""
    return text, None, ""


def clock_seconds(cell: Any, first_field: str = "hour") -> float | None:
    """A duration such as 0:03:00 in seconds. ``first_field`` says how to read one of only two fields."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    match = _CLOCK.fullmatch(plain(str(cell))) if isinstance(cell, str | datetime.time) else None
    if match is None:
        return None
    first, second, third, fraction = (float((field or "0").replace(",", ".")) for field in match.groups())
    if match[3]:
        return 3600 * first + 60 * second + third + fraction
    return (60 * first + second + fraction) * (60 if first_field == "hour" else 1)
