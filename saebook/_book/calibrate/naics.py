"""NAICS codes and titles, and telling them from SIC codes.

`regions/naics.csv` has the US Census Bureau's titles of 2007, 2012, 2017 and 2022, and every four-digit code of those.
"""

import csv
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from saebook._regex import regex
from saebook._resources import REGIONS
from saebook._vocabulary import fold

SECTOR_DIGITS = 2
_CODE = regex(r"(?:(?:naics|sic)\W*)?(\d{1,8})(?:[.,]0+)?(?: ?[-–] ?(\d\d)\b)?(?:(?:\s*[-–—:]\s*|\s+)\D.*)?", re.I)
_THOUSANDS = regex(r"^(\d{1,3})[,. ](?!000)(\d{3})$")  # from a cell that is formatted as a number
_AND = regex(r"\band\b", re.IGNORECASE)
_CENTRAL_BANKS = "5211"  # twelve in the country; in SIC, every lumber yard
_LEAST_STRANGERS = 0.2  # of the different four-digit codes


class _Lists(NamedTuple):
    by_title: dict[str, str]
    four_digits: frozenset[str]


def code_in(text: str) -> str | None:
    """The code in a text such as "611110", "NAICS 61", "44-45" or "611310 - Colleges"."""
    match = _match(text)
    return match[1] if match else None


def _match(text: str) -> re.Match[str] | None:
    return _CODE.fullmatch(_THOUSANDS.sub(r"\1\2", text.strip()))


def codes_covered(text: str) -> list[str]:
    """The code or, of a range such as "31-33", each of its sectors."""
    match = _match(text)
    if not match:
        return []
    is_range = match[2] and len(match[1]) == SECTOR_DIGITS and match[1] < match[2]
    return list(map(str, range(int(match[1]), int(match[2]) + 1))) if is_range else [match[1]]


def code_of_title(title: str) -> str | None:
    return _lists().by_title.get(_title_key(title))


def is_placeholder(code: str) -> bool:
    """Whether a code only stands for "unknown", as 999999 and 0000 do."""
    return code.startswith("99") or not code.strip("0")


def sic_codes(codes: Iterable[str]) -> set[str]:
    """The codes to read as SIC: all that have four digits, if enough of those are not in NAICS, and else none.

    Zeros may pad them to six digits.
    """
    short = {code: code[:4] for code in codes if not is_placeholder(code) and len(code) > 3 and not code[4:].strip("0")}
    # Zeros pad a NAICS sector or subsector too, and many true codes of six digits end in two.
    telling = {stem for stem in short.values() if not stem.endswith("00") and stem[:3] + "0" != stem}
    strangers = {stem for stem in telling if stem not in _lists().four_digits or stem == _CENTRAL_BANKS}
    return set(short) if strangers and len(strangers) >= _LEAST_STRANGERS * len(telling) else set()


def _title_key(title: str) -> str:
    return fold(_AND.sub("", title))


@cache
def _lists() -> _Lists:
    with (REGIONS / "naics.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    by_title = {_title_key(title): code for code, title in sorted(rows, key=lambda row: len(row[0]))}
    return _Lists(by_title, frozenset(code for code, _ in rows if len(code) == 4))
