"""The bytes of a text file as text."""

import codecs
import locale
import re
import sys
from pathlib import Path

from qtsxl.errors import InputError
from qtsxl.phrases import described

# UTF-32 comes first, because its mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)]
# What other code pages look like when read as Western: runs of accents, and signs inside words.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[£¥¹³¾¿¼½¯¦¨]+[a-z]|[a-z][£¥¹¾¿¼½¯¦¨]|[ðþýÐÞÝ]")


def decoded(path: Path, content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _wide(content)
    notes = []
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding named {described(encoding)}; give one such as cp1252.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{path}: this is not {known} text throughout; save it again as UTF-8.") from None
        text = content.decode("utf-8", "replace")
        damaged = text.count("\ufffd")
        if len(re.findall("[\x80-\ufffc]", text)) > 4 * damaged:
            notes.append("The file is UTF-8 but for a few bytes, which are shown as \ufffd.")
        else:
            text, guess = _guessed(path, content)
            notes.append(f"The file is not UTF-8 and was read as {guess}; if its labels look wrong, give --encoding.")
    if "\0" in text.rstrip("\0"):
        raise _not_text(path)
    # Joined files have a mark at each seam, and old exporters end with a control character.
    return text.replace("\ufeff", "").rstrip("\0\x1a"), notes


def _wide(content: bytes) -> str | None:
    """UTF-16 without its mark, in which every other byte of digits and separators is 0."""
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) < len(content[:2000]) / 6:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guessed(path: Path, content: bytes) -> tuple[str, str]:
    from charset_normalizer import from_bytes

    if b"\0" in content:
        raise _not_text(path)
    # Digits and separators say nothing of the code page, so only the other words are shown to the detector.
    words = (word for word in re.split(rb'[,;\t\r\n"]', content[:2_000_000]) if not word.isascii())
    sample = b" ".join(dict.fromkeys(words))
    guesses = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        guesses.insert(0, "cp1252")
    if sys.platform == "win32":
        guesses.insert(0, locale.getencoding())
    for guess in (*guesses, *_CODE_PAGES):
        try:
            return content.decode(guess), guess
        except UnicodeError:
            continue
    raise _not_text(path)


def _not_text(path: Path) -> InputError:
    return InputError(f"{path}: this is neither text nor an xlsx workbook; save it as CSV (UTF-8) or xlsx.")
