"""Number formats: the text that one makes of a value, and the number that is left of it with precision as displayed."""

import math
import re
from functools import lru_cache

from saebook._regex import regex
from saebook._xlsx.calc import days
from saebook._xlsx.calc.coercion import DAYS_TO_1904, LAST_DAY, MONTHS, to_text
from saebook._xlsx.calc.rounding import decimal, fifteen_digits, rounded
from saebook._xlsx.calc.syntax import UnsupportedError
from saebook._xlsx.calc.values import VALUE, require

_Token = tuple[str, str]  # its kind and its text
_TOKEN = regex(
    r'(?P<quoted>"[^"]*")|(?P<escaped>\\.)|(?P<padding>_.)|(?P<fill>\*.)|(?P<general>General)'
    r"|(?P<unseen>\[(?:Black|Blue|Cyan|Green|Magenta|Red|White|Yellow|Color ?\d+|\$-0*409|\$-en-US)\])"
    r"|(?P<currency>\[\$[^-\]]+(?:-[\w-]+)?\])|(?P<elapsed>\[(?:h+|m+|s+)\])|(?P<half>AM/PM|A/P)|(?P<power>E[-+])"
    r"|(?P<date>y+|m+|d+|h+|s+)|(?P<digit>[0#?])|(?P<mark>[.,%/@;])|(?P<unknown>\[[^\]]*\]|[beg\[\"\\_*n1-9])|(?P<plain>.)",
    re.IGNORECASE | re.DOTALL,
)
_WEEKDAYS = ("Saturday", "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
_SECONDS = {"h": 3600, "m": 60, "s": 1}
_PADDING = {"0": "0", "?": " ", "#": ""}
_GENERAL_WIDTH = 11
_POINT, _COMMA, _PERCENT, _SLASH, _AT = (("mark", mark) for mark in ".,%/@")


def formatted(value: float | str, number_format: str, date1904: bool = False) -> str:
    """What TEXT gives. Raises UnsupportedError for a fraction, a condition, a fill or another country's dates."""
    sections = _sections(number_format)
    if any(kind in {"unknown", "fill"} for section in sections for kind, _ in section):
        raise _beyond(number_format)
    if isinstance(value, str):
        own = sections[-1] if len(sections) == 4 or _AT in sections[-1] else [_AT]
        return "".join(value if token == _AT else token[1] for token in own)
    if value < 0 and not number_format:
        raise _beyond(number_format)
    section, sign = _section_for(value, sections)
    kinds = {kind for kind, _ in section}
    if kinds & {"date", "elapsed", "half"}:
        require(value >= 0 or date1904, VALUE)
        if value < 0 or kinds & {"power", "general"} or _PERCENT in section:
            raise _beyond(number_format)
        return _moment(value, section, date1904, number_format)
    if "general" in kinds or _AT in section:
        if "digit" in kinds:
            raise _beyond(number_format)
        return sign + "".join(
            _general(abs(value)) if each[0] == "general" or each == _AT else each[1] for each in section
        )
    if (_SLASH in section and "digit" in kinds) or section.count(_POINT) > 1:
        raise _beyond(number_format)
    text, is_zero = (_scientific if "power" in kinds else _fixed)(abs(value), section)
    return text if is_zero else sign + text


def as_displayed(number: float, number_format: str) -> float:
    """The number rounded to what its format shows. Dates and General keep 15 digits."""
    section, _ = _section_for(number, _sections(number_format))
    kinds = {kind for kind, _ in section}
    if kinds & {"date", "elapsed", "half", "general"} or _AT in section or not number:
        return fifteen_digits(number)
    if "unknown" in kinds or "digit" not in kinds or _SLASH in section:
        raise UnsupportedError(
            f"has the format {number_format[:40]}, and saebook cannot tell its precision as displayed"
        )
    whole, fraction, shift, _ = _layout(_around_power(section)[0])
    places = _count(fraction)
    return rounded(number, places - _exponent(abs(number), whole, places) if "power" in kinds else places + shift)


def _beyond(number_format: str) -> UnsupportedError:
    return UnsupportedError(f'gives TEXT the format "{number_format[:40]}", which saebook does not compute')


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[list[_Token]]:
    """The tokens of each of a format's sections, which semicolons divide."""
    sections: list[list[_Token]] = [[]]
    for match in _TOKEN.finditer(number_format):
        kind, text = match.lastgroup or "", match[0]
        shown = {"quoted": text[1:-1], "escaped": text[1:], "padding": " ", "unseen": ""}
        shown["currency"] = text[2:-1].partition("-")[0]
        if text == ";":
            sections.append([])
        else:
            sections[-1].append(("plain", shown[kind]) if kind in shown else (kind, text))
    return sections if len(sections) <= 4 else [[("unknown", "")]]


def _section_for(number: float, sections: list[list[_Token]]) -> tuple[list[_Token], str]:
    """The format's section for a number, and a minus sign if the section does not itself stand for one."""
    own = sections[:-1] if len(sections) > 1 and _AT in sections[-1] else sections
    if number < 0:
        return (own[1], "") if len(own) > 1 else (own[0], "-" * bool(own[0]))
    return own[2] if not number and len(own) > 2 else own[0], ""


def _general(number: float) -> str:
    """A number without its sign as the General format shows it, in at most 11 characters."""
    if number >= 10.0**_GENERAL_WIDTH - 0.5 or 0 < number < 1e-9:
        digits, _, power = f"{number:.5E}".partition("E")
        return f"{digits.rstrip('0').rstrip('.')}E{power}"
    if number < 1e-4 and len(to_text(number)) > _GENERAL_WIDTH:
        raise _beyond("General")
    return to_text(rounded(number, max(_GENERAL_WIDTH - 1 - len(str(int(number))), 0)))


def _count(tokens: list[_Token]) -> int:
    return sum(kind == "digit" for kind, _ in tokens)


def _layout(section: list[_Token]) -> tuple[list[_Token], list[_Token], int, bool]:
    """The tokens before the point and from it on, the power of ten that % and commas scale by, and whether to group."""
    point = section.index(_POINT) if _POINT in section else len(section)
    halves: tuple[list[_Token], list[_Token]] = [], []
    shift, grouped, after_digit = 2 * section.count(_PERCENT), False, False
    for place, token in enumerate(section):
        if token != _COMMA or not after_digit:
            halves[place >= point].append(token)
            after_digit = token[0] == "digit" or token == _POINT
        elif _count(section[place : point if place < point else None]):
            grouped |= place < point
        else:
            shift -= 3
    return *halves, shift, grouped


def _fixed(number: float, section: list[_Token], power: int = 0) -> tuple[str, bool]:
    """A number's text without an exponent, and whether all its digits are zero."""
    whole, fraction, shift, grouped = _layout(section)
    if not _count(whole) and not fraction:
        return "".join(text for _, text in whole), False
    value = decimal(number, _count(fraction), shift=shift - power)
    before, _, after = f"{value:f}".partition(".")
    digits = iter(after.rstrip("0"))
    tail = "".join(next(digits, _PADDING[text]) if kind == "digit" else text for kind, text in fraction)
    return _whole_part(
        before.lstrip("0"), whole if _count(whole) else [*whole, ("digit", "#")], grouped
    ) + tail, not value


def _whole_part(digits: str, tokens: list[_Token], grouped: bool) -> str:
    """The text before the point, filled in from the right. The first placeholder takes all the digits that are left."""
    pieces, written, left = [], 0, _count(tokens)
    for kind, text in reversed(tokens):
        if kind != "digit":
            pieces.append(text)
            continue
        left -= 1
        own, digits = (digits[-1:], digits[:-1]) if left else (digits, "")
        for character in reversed(own or _PADDING[text]):
            separator = ("," if character != " " else " ") if grouped and written and not written % 3 else ""
            pieces.append(character + separator)
            written += 1
    return "".join(reversed(pieces))


def _around_power(section: list[_Token]) -> tuple[list[_Token], list[_Token]]:
    place = next((at for at, (kind, _) in enumerate(section) if kind == "power"), len(section))
    return section[:place], section[place:]


def _exponent(number: float, whole: list[_Token], places: int) -> int:
    """The power of ten to show. With n places before the point, as in ##0.0E+0, it is a multiple of n."""
    step = max(_count(whole), 1)
    power = int(f"{number:.14e}".partition("e")[2]) // step * step
    return power + step if decimal(number, places, shift=-power) >= 10**step else power


def _scientific(number: float, section: list[_Token]) -> tuple[str, bool]:
    mantissa, ((_, mark), *rest) = _around_power(section)
    whole, fraction, shift, _ = _layout(mantissa)
    zeros = [text for kind, text in whole if kind == "digit"].count("0")
    if shift or zeros != 1 or not _count(rest) or not mark.isupper() or (not number and _count(whole) > 1):
        raise _beyond("".join(text for _, text in section))
    power = _exponent(number, whole, _count(fraction))
    sign = "-" if power < 0 else "+" * (mark[1] == "+")
    return f"{_fixed(number, mantissa, power)[0]}E{sign}{_whole_part(str(abs(power)), rest, False)}", not number


def _moment(number: float, section: list[_Token], date1904: bool, number_format: str) -> str:
    """A serial number's text as a date or a time."""
    places = _count(section)
    if places > 3 or (places and not re.search(r"s\]?\.0+(?![^0]*[0#?])", "".join(text for _, text in section), re.I)):
        raise _beyond(number_format)
    seconds, fraction = divmod(math.floor(number * 86_400 * 10**places + 0.5), 10**places)
    day = seconds // 86_400 + DAYS_TO_1904 * date1904
    require(day <= LAST_DAY, VALUE)
    digits = iter(f"{fraction:0{places}d}")
    codes = [text.strip("[]")[0].lower() for kind, text in section if kind in {"date", "elapsed"}]
    halves = any(kind == "half" for kind, _ in section)
    pieces, seen = [], 0
    for kind, text in section:
        if kind == "elapsed":
            text = f"{seconds // _SECONDS[codes[seen]]:0{len(text) - 2}d}"
        elif kind == "date":
            minutes = len(text) < 3 and (codes[seen - 1 : seen] == ["h"] or codes[seen + 1 : seen + 2] == ["s"])
            timely = codes[seen] in "hs" or (codes[seen] == "m" and minutes)
            text = _time(codes[seen], len(text), seconds, halves) if timely else _date(codes[seen], len(text), day)
        elif kind == "half":
            text = (text.upper() if len(text) > 3 else text).split("/")[seconds % 86_400 >= 43_200]
        elif kind == "digit":
            text = next(digits)
        seen += kind in {"date", "elapsed"}
        pieces.append(text)
    return "".join(pieces)


def _time(code: str, length: int, seconds: int, halves: bool) -> str:
    value = seconds // _SECONDS[code] % (24 if code == "h" else 60)
    return f"{(value % 12 or 12) if halves and code == 'h' else value:0{min(length, 2)}d}"


def _date(code: str, length: int, day: int) -> str:
    year, month, day_of_month = days.parts(day)
    if code == "y":
        return str(year) if length > 2 else f"{year % 100:02d}"
    if length < 3:
        return f"{month if code == 'm' else day_of_month:0{length}d}"
    name = MONTHS[month - 1].title() if code == "m" else _WEEKDAYS[day % 7]
    return name[:3] if length == 3 else name[0] if (code, length) == ("m", 5) else name
