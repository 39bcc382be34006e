"""Cells, and numbers as people write them: 1,234.5 or 1.234,5 or $(1 234) or 12%."""

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, cast

from saebook._regex import regex

Cell = str | float | datetime  # a text file has only text; an empty cell is ""

_BLANKS = {
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    ".",
    "...",
    "na",
    "n/a",
    "n.a.",
    "(na)",
    "#n/a",
    "nan",
    "null",
    "none",
    "$ -",
}
_CURRENCY = r"(?:US\$|USD|[$€£¢])"
_DRESSED = regex(
    rf"(?P<before>[-+]?) *{_CURRENCY}? *(?P<open>\(?)(?P<after>[-+]?) *{_CURRENCY}? *"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.])?)(?P<exponent>[eE][-+]?\d{1,3})?"
    rf" *(?P<percent>%?){_CURRENCY}? *(?P<close>\)?)(?P<trailing>-?)",
    re.ASCII,
)
_LONGEST_NUMBER = 60  # characters; keeps the pattern's backtracking short
_DIGITS = {
    mark: regex(rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?", re.ASCII)
    for mark, group in (".,", ",.")
}
_USUAL = regex(r"-?(?:\d{1,20}|[1-9]\d{0,2}(?:,\d{3}){1,6})(?:\.\d+)?", re.ASCII)  # a short cut past `spell`
_DOUBTFUL = regex(r"[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # such as 1,234, which either mark can read
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})


class Spelling(NamedTuple):
    """What a text is worth if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it is: "n/a", "-", "#N/A" and the like."""
    return isinstance(cell, str) and cell.lower() in _BLANKS


def to_text(cell: Cell) -> str:
    """A cell as text; the number 722511 is "722511", not "722511.0"."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell if isinstance(cell, str) else cell.isoformat(" ").removesuffix(" 00:00:00")


def to_number(cell: Cell, mark: str = ".") -> float | None:
    """One cell as a finite number with that decimal `mark`, or None if it is not one. "12%" is 0.12."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and math.isfinite(cell) else None
    if mark == "." and _USUAL.fullmatch(cell):
        return float(cell.replace(",", ""))
    spelling = spell(cell)
    return spelling.point if mark == "." else spelling.comma


def usual_numbers(cells: Sequence[Cell]) -> list[float] | None:
    """Many cells at once, if all are texts such as 1234.5 or 1,234.5."""
    if set(map(type, cells)) != {str}:
        return None
    texts = cast(Sequence[str], cells)
    if not all(map(_USUAL.fullmatch, texts)):
        return None
    return list(map(float, " ".join(texts).replace(",", "").split()))


def loose_number(cell: Cell) -> float | None:
    """One cell as a number with either decimal mark: good for telling what a column holds, not for its values."""
    number = to_number(cell)
    return to_number(cell, ",") if number is None else number


def spell(text: str) -> Spelling:
    """A text's value with a decimal point, and its value with a decimal comma."""
    if not text.isascii():
        text = _plain_characters(text)
    match = _DRESSED.fullmatch(text.strip()) if len(text) < _LONGEST_NUMBER else None
    if not match or bool(match["open"]) != bool(match["close"]):
        return Spelling(None, None)
    signs = match["before"] + match["open"] + match["after"] + match["trailing"]
    if len(signs) > 1:
        return Spelling(None, None)
    sign = "" if signs in ("", "+") else "-"
    exponent = int(match["exponent"][1:] if match["exponent"] else 0) - (2 if match["percent"] else 0)
    return Spelling(_value(sign, match["digits"], exponent, "."), _value(sign, match["digits"], exponent, ","))


def _plain_characters(text: str) -> str:
    """Full-width digits become ASCII. A superscript does not: it marks a footnote."""
    wide = (unicodedata.normalize("NFKC", letter) if letter >= "\uff00" else letter for letter in text)
    return "".join(wide).translate(_SIGNS)


def _value(sign: str, digits: str, exponent: int, mark: str) -> float | None:
    match = _DIGITS[mark].fullmatch(digits)
    if not match:
        return None
    bare = digits.replace(match[1], "") if match[1] else digits
    value = float(f"{sign}{bare.replace(',', '.')}e{exponent}")
    return value if math.isfinite(value) else None


def decimal_mark(cell: Cell) -> str | None:
    """The decimal mark that a cell proves; "?" for a number such as 1,234; None where the mark makes no difference."""
    if not isinstance(cell, str) or not ("," in cell or "." in cell):
        return None
    if _DOUBTFUL.fullmatch(cell):
        return "?"
    point, comma = spell(cell)
    return None if point == comma else "." if comma is None else "," if point is None else "?"
