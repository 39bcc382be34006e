"""How Excel turns one type of value into another, and compares values. Text is read as in the United States."""

import math
import re
from datetime import date, datetime
from functools import lru_cache

from saebook._xlsx.cells import serial_number

Scalar = float | str | bool | None

# Excel works to 15 significant digits where it compares or shows a number.
_NEARLY = 1e-14
_NUMBER = re.compile(
    r"(?P<open>\()? *(?P<sign>[-+]?) *\$? *(?P<late_sign>[-+]?)"
    r"(?P<digits>(?:\d+(?:,\d{3,})*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *(?P<percent>%?)(?(open) *\))",
    re.ASCII,
)
_CLOCK = re.compile(r"(?:^| +)(\d{1,4}):(\d\d?)(?::(\d\d?(?:\.\d+)?))? *([AP]M)?$", re.IGNORECASE | re.ASCII)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 9)}
_DATES = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/](?P<year>\d\d|\d{4})",
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)(?:[-/](?P<day>\d\d?))?",
        r"(?P<day>\d\d?)[-/ ](?P<month>[a-z]+)[-/ ](?P<year>\d\d|\d{4})",
        r"(?P<month>[a-z]+) (?P<day>\d\d?), +(?P<year>\d\d|\d{4})",
        r"(?P<month>[a-z]+|\d\d?)[-/ ](?P<year>\d{4})",
    )
]


@lru_cache(maxsize=1 << 14)
def text_to_number(text: str, date1904: bool = False) -> float | None:
    """The number that Excel sees in "1,250", "$5", "(3)", "12%", "1/31/2020" or "6:30 PM"; None for other text."""
    text = text.strip(" ")
    if len(text) > 255:
        return None
    if not (match := _NUMBER.fullmatch(text)):
        return _moment(text, date1904)
    signs = (match["open"] or "") + match["sign"] + match["late_sign"]
    number = float(match["digits"].replace(",", "")) / (100 if match["percent"] else 1)
    if len(signs) > 1 or math.isinf(number):
        return None
    return -number if signs in {"(", "-"} else number


def is_odd_number(text: str) -> bool:
    """Whether an engine, reading text as a programming language would, could disagree with Excel about it."""
    try:
        plain = float(text)
    except ValueError:
        plain = None
    return plain != text_to_number(text)


def to_text(value: Scalar) -> str:
    """A value as & joins it."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return str(value).upper()
    mantissa, _, exponent = f"{abs(value):.14e}".partition("e")
    digits, power = mantissa.replace(".", "").rstrip("0") or "0", int(exponent)
    whole, fraction = digits[: power + 1].ljust(power + 1, "0"), digits[power + 1 :]
    if power < 0:
        whole, fraction = "0", "0" * (-power - 1) + digits
    text = f"{whole}.{fraction}".rstrip(".")
    if len(text) > 20:
        text = f"{mantissa.rstrip('0').rstrip('.')}E{power:+03d}"
    return f"-{text}" if value < 0 else text


def order(left: Scalar, right: Scalar) -> int:
    """-1, 0 or 1. Numbers come before text and text before logical values; a blank is the other side's zero."""
    if type(left) is float and type(right) is float:
        return _order_of_numbers(left, right)
    if left is None:
        left = type(right)() if right is not None else 0.0
    if right is None:
        right = type(left)()
    if isinstance(left, str) and isinstance(right, str):
        first, second = left.lower(), right.lower()
        return 0 if first == second else -1 if _collation(first) < _collation(second) else 1
    if isinstance(left, str) or isinstance(right, str) or isinstance(left, bool) != isinstance(right, bool):
        return -1 if rank(left) < rank(right) else 1
    return _order_of_numbers(left, right)


def _order_of_numbers(left: float, right: float) -> int:
    if left == right or (abs(left - right) < _NEARLY * abs(left) and f"{left:.14e}" == f"{right:.14e}"):
        return 0
    return -1 if left < right else 1


def rank(value: Scalar) -> int:
    """The place of a value's type in Excel's order."""
    return 2 if isinstance(value, bool) else 1 if isinstance(value, str) else 0


def _collation(text: str) -> tuple[list[tuple[bool, str]], str]:
    """Punctuation sorts before digits and letters; hyphens and apostrophes only break ties."""
    return [(character.isalnum(), character) for character in text if character not in "-'"], text


def _moment(text: str, date1904: bool) -> float | None:
    days = 0.0
    if clock := _CLOCK.search(text):
        hours = int(clock[1]) % 12 + 12 * (clock[4].upper() == "PM") if clock[4] else int(clock[1])
        days = (hours * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)) / 86_400
        if not (text := text[: clock.start()]):
            return days
    day = _date(text)
    return None if day is None else serial_number(datetime(day.year, day.month, day.day), date1904) + days


def _date(text: str) -> date | None:
    match = next((found for pattern in _DATES if (found := pattern.fullmatch(text))), None)
    if not match:
        return None
    year, month = int(match["year"]), match["month"].lower()
    if len(match["year"]) == 2:
        year += 2000 if year < 30 else 1900
    try:
        day = date(year, _MONTH_NUMBERS.get(month) or int(month), int(match.groupdict().get("day") or 1))
    except ValueError:
        return None
    return day if year >= 1900 else None
