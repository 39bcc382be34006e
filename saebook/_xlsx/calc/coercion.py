"""How Excel turns one type of value into another, and compares values. Text is read as in the United States."""

import math
import re
import unicodedata
from datetime import date, datetime
from decimal import ROUND_DOWN, Context
from functools import lru_cache

from saebook._regex import regex
from saebook._xlsx.calc.syntax import UnsupportedError
from saebook._xlsx.calc.values import NUM, VALUE, ExcelError, decline, require
from saebook._xlsx.cells import ErrorValue, Value, serial_number

DAYS_TO_1904, LAST_DAY = 1462, 2_958_465  # the last is 31 December 9999
# Excel works to 15 significant digits where it compares or shows a number.
NEARLY = 1e-14
_HAIR = 2.0**-22
_CUT = Context(prec=15, rounding=ROUND_DOWN)  # of text, it drops further digits
_NUMBER = regex(
    r"(?P<open>\()? *(?P<sign>[-+]?) *\$? *(?P<late_sign>[-+]?)"
    r"(?P<digits>(?:\d+(?:,\d{3,})*\.?\d*|\.\d+)(?:[eE](?P<power>[-+]?\d+))?) *(?P<percent>%?)(?(open) *\))",
    re.ASCII,
)
_CLOCK = regex(
    r"(?:^| +)(\d{1,4})(?=:| [AP]M)(?::(\d\d?)(?::(\d\d?(?:\.\d+)?))?)? *([AP]M)?$", re.IGNORECASE | re.ASCII
)
_MONTHS = "january february march april may june july august september october november december"
MONTHS = _MONTHS.split()
_MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(MONTHS, 1) for length in (3, 9)}
_DATES = [
    regex(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/](?P<year>\d\d|\d{4})",
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)(?:[-/](?P<day>\d\d?))?",
        r"(?P<day>\d\d?)[-/ ](?P<month>[a-z]+)[-/ ](?P<year>\d\d|\d{4})",
        r"(?P<month>[a-z]+) (?P<day>\d\d?), +(?P<year>\d\d|\d{4})",
        r"(?P<month>[a-z]+|\d\d?)[-/ ](?P<year>\d{4})",
    )
]
_TIME = r"\d+(?: ?: ?[\d.]*)*(?: [ap]m?)?"
_ODD_TIME_OR_AMOUNT = regex(
    rf"(?=.*[:ap]){_TIME}|[\d-]{{10}}T[\d:.]+|[-+( ]*[€£¥%][-+ ]*[\d,.]+\)?|[-+]?[\d,.]+ ?[-€$]|-?\d+ +\d+/\d+",
    re.IGNORECASE,
)
_ODD_DATE = regex(rf"(\w+?)(?: ?[-/] ?(\w+)(?: ?[-/] ?(\w+))?)(?: +{_TIME})?", re.IGNORECASE)
_WORDY_DATE = regex(
    rf"(?![4-9]\d\D+$|3[2-9]\D+$)(?:\d\d?[-/ .]*)?([a-z]{{3,9}})[-/ .,]*(?:\d{{1,4}}[-/ ,]*){{0,2}}(?: {_TIME})?",
    re.IGNORECASE,
)
_ZEROS: tuple[Value, ...] = (0.0, "", False)
_PUNCTUATION = ' \xa0!"#$%&()*,./:;?@[\\]^_`{|}~+<=>'  # Microsoft's "default sort orders"


class OutOfRangeError(ExcelError):
    """A number is outside the range of dates. Excel reports it only if no other argument is an error."""


@lru_cache(maxsize=1 << 14)
def text_to_number(text: str, date1904: bool = False) -> float | None:
    """The number that Excel sees in "1,250", "$5", "(3)", "12%", "1/31/2020" or "6:30 PM"; None for other text."""
    if len(text) > 255:
        return None
    if not (match := _NUMBER.fullmatch(text.strip(" "))):
        return text_to_moment(text.rstrip(" "), date1904)  # with a space before it, a date stays text
    signs = (match["open"] or "") + match["sign"] + match["late_sign"]
    if abs(int(match["power"] or 0)) > 400:
        return None
    number = float(_CUT.create_decimal(match["digits"].replace(",", ""))) / (100 if match["percent"] else 1)
    if len(signs) > 1 or math.isinf(number):
        return None
    return -number if signs in {"(", "-"} else number


@lru_cache(maxsize=1 << 14)
def could_be_number(text: str) -> bool:
    """Whether Excel may see a number in text that is none here: in "3/15" by the year, or in "31/1/2020" abroad."""
    text = text.strip(" ")
    if len(text) > 40 or not any(map(str.isdigit, text)):
        return False
    if wordy := _WORDY_DATE.fullmatch(text):
        return any(month.startswith(wordy[1].lower()) for month in MONTHS)
    if (plain := _ODD_DATE.fullmatch(text)) and all(map(str.isdecimal, parts := list(filter(None, plain.groups())))):
        numbers = sorted(map(int, parts))
        year_first = (
            len(parts) == 3 and len(parts[0]) == 4 and " " not in text and parts[0] != "1900"
        )  # read alike everywhere
        fits = any(1 <= number <= 12 for number in numbers) and numbers[-2] <= 31
        return fits and not year_first and not 99 < numbers[-1] < 1900 and numbers[-1] <= 9999
    return bool(_ODD_TIME_OR_AMOUNT.fullmatch(text))


def to_number(value: Value, date1904: bool) -> float:
    """A value as arithmetic takes it. Text that is no number is #VALUE!, or unsupported if it `could_be_number`."""
    if isinstance(value, str):
        if (number := text_to_number(value, date1904)) is not None:
            return number
        if could_be_number(value):
            raise UnsupportedError(f'takes the text "{value}" for a number, and Excel may read it as a date or amount')
        raise ExcelError(VALUE)
    if isinstance(value, ErrorValue):
        raise ExcelError(value)
    return float(value or 0)


def to_whole(number: float) -> int:
    """A number with its fraction cut off.

    One just below a whole number is declined: some of Excel's functions take 2.9999999999999996 for 3, others for 2.
    """
    decline(0 < -abs(number) % 1 < _HAIR, "a hair less than a whole number")
    return int(number)


def to_logical(value: Value) -> bool:
    if isinstance(value, ErrorValue):
        raise ExcelError(value)
    if isinstance(value, str):
        require(value.upper() in {"TRUE", "FALSE"}, VALUE)
        return value.upper() == "TRUE"
    return bool(value)


def to_day(number: float, date1904: bool) -> int:
    """A date's day, counted from 1900 in either date system."""
    day = math.floor(number) + DAYS_TO_1904 * date1904
    if number < 0 or day > LAST_DAY:
        raise OutOfRangeError(NUM)
    return day


def to_text(value: Value) -> str:
    """A value as & joins it."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool | ErrorValue):
        return str(value).upper()
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    mantissa, _, exponent = f"{abs(value):.14e}".partition("e")
    digits, power = mantissa.replace(".", "").rstrip("0") or "0", int(exponent)
    whole, fraction = digits[: power + 1].ljust(power + 1, "0"), digits[power + 1 :]
    if power < 0:
        whole, fraction = "0", "0" * (-power - 1) + digits
    text = f"{whole}.{fraction}".rstrip(".")
    if len(text) > 20:
        text = f"{mantissa.rstrip('0').rstrip('.')}E{power:+03d}"
    return f"-{text}" if value < 0 else text


def is_equal(left: Value, right: Value) -> bool:
    """Whether Excel's = holds, which ignores letter case."""
    if type(left) is str and type(right) is str:
        return left.lower() == right.lower()
    return order(left, right) == 0


def order(left: Value, right: Value) -> int:
    """-1, 0 or 1, as `left` sorts before, with or after `right`.

    Numbers come before text, and text before logical values. A blank is the other side's zero.
    """
    if type(left) is float and type(right) is float:
        return order_of_numbers(left, right)
    left, right = _ZEROS[rank(right)] if left is None else left, _ZEROS[rank(left)] if right is None else right
    if isinstance(left, str) and isinstance(right, str):
        first, second = left.lower(), right.lower()
        return 0 if first == second else -1 if _collation(first) < _collation(second) else 1
    if rank(left) != rank(right):
        return -1 if rank(left) < rank(right) else 1
    return order_of_numbers(to_number(left, False), to_number(right, False))


def order_of_numbers(left: float, right: float) -> int:
    """As `order`, for numbers. Two that agree to 15 significant digits are equal."""
    if left == right or (abs(left - right) < NEARLY * abs(left) and f"{left:.14e}" == f"{right:.14e}"):
        return 0
    return -1 if left < right else 1


def rank(value: Value) -> int:
    """The place of a value's type in Excel's order."""
    return 2 if isinstance(value, bool) else 1 if isinstance(value, str) else 0


@lru_cache(maxsize=1 << 14)
def _collation(text: str) -> tuple[list[int], str]:
    """A sort key for text. Punctuation precedes digits and letters; accents, hyphens and apostrophes break ties."""
    bare = (each for each in unicodedata.normalize("NFD", text) if each not in "-'" and not unicodedata.combining(each))
    return [ord(each) + 100 if each.isalnum() else _PUNCTUATION.find(each) for each in bare], text


def text_to_moment(text: str, date1904: bool) -> float | None:
    """The serial number, in days, of a date, a time or both in text; None for other text."""
    days = 0.0
    if clock := _CLOCK.search(text):
        if clock[4] and int(clock[1]) > 12:
            return None
        hours = int(clock[1]) % 12 + 12 * (clock[4].upper() == "PM") if clock[4] else int(clock[1])
        days = (hours * 3600 + int(clock[2] or 0) * 60 + float(clock[3] or 0)) / 86_400
        if not (text := text[: clock.start()]):
            return days
    day = _date(text)
    return (
        None
        if day is None or (date1904 and day.year < 1904)
        else serial_number(datetime(day.year, day.month, day.day), date1904) + days
    )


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
