"""Text. Excel counts a character beyond the first 65,536, such as an emoji, as one or two by its version."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from saebook._regex import regex
from saebook._xlsx.calc.arguments import OMITTED, grids_in
from saebook._xlsx.calc.coercion import could_be_number, text_to_number, to_number, to_text, to_whole
from saebook._xlsx.calc.functions.criteria import wildcard
from saebook._xlsx.calc.functions.registry import define, function
from saebook._xlsx.calc.number_formats import formatted
from saebook._xlsx.calc.rounding import decimal
from saebook._xlsx.calc.values import NA, VALUE, Grid, Operand, Site, decline, require
from saebook._xlsx.cells import LONGEST_TEXT, ErrorValue, Value

_PLAIN_NUMBER = regex(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)(%*)", re.ASCII)


def _counted(text: str) -> str:
    decline(not text.isascii() and max(text) > "\uffff", "text with an emoji or another rare character")
    return text


def _recased(change: Callable[[str], str], text: str) -> str:
    """Letter by letter, so that ß stays one."""
    return change(text) if text.isascii() else "".join(new if len(new := change(old)) == 1 else old for old in text)


def _proper(text: str) -> str:
    return re.sub(r"[^\W\d_]+", lambda word: _recased(str.upper, word[0][0]) + _recased(str.lower, word[0][1:]), text)


def _place(number: float, least: int) -> int:
    require(number >= least, VALUE)
    return to_whole(number)


define("LEN", "t", lambda text: len(_counted(text)))
define("LOWER", "t", partial(_recased, str.lower))
define("UPPER", "t", partial(_recased, str.upper))
define("PROPER", "t", _proper)
define("TRIM", "t", lambda text: " ".join(filter(None, text.split(" "))))  # only plain spaces
define("CLEAN", "t", lambda text: re.sub("[\x00-\x1f]", "", text))
define("EXACT", "tt", lambda first, second: first == second)
define("CONCATENATE", "t*t", lambda *texts: "".join(texts))
define("T", "v", lambda value: value if type(value) is str else "")
define("LEFT", "t|n", lambda text, count=1.0: _counted(text)[: _place(count, 0)])
define("RIGHT", "t|n", lambda text, count=1.0: _counted(text)[max(len(text) - _place(count, 0), 0) :])
define("MID", "tnn", lambda text, start, count: _counted(text)[_place(start, 1) - 1 :][: _place(count, 0)])
define("UNICODE", "t", lambda text: ord(text[0]) if text else VALUE)


@function("REPLACE", "tnnt")
def _replace(text: str, start: float, count: float, new: str) -> str:
    first = _place(start, 1) - 1
    return _counted(text)[:first] + new + text[first + _place(count, 0) :]


@function("REPT", "tn")
def _repeat(text: str, times: float) -> str:
    require(len(text) * _place(times, 0) <= LONGEST_TEXT, VALUE)
    return text and text * int(times)


@function("CHAR", "n")
def _character(code: float) -> str:
    """In Windows's Western code page."""
    require(1 <= code < 256, VALUE)
    return bytes([int(code)]).decode("cp1252", "ignore") or chr(int(code))


@function("CODE", "t")
def _code(text: str) -> int:
    require(text, VALUE)
    decline(not (code := text[0].encode("cp1252", "ignore")), "a character outside Windows's Western code page")
    return code[0]


@function("UNICHAR", "n")
def _unicode_character(code: float) -> str:
    require(1 <= code < 0x110000, VALUE)
    require(not 0xD800 <= code < 0xE000, NA)
    return chr(int(code))


@function("FIND", "tt|n")
def _find(wanted: str, text: str, start: float = 1.0) -> int:
    require(found := _counted(text).find(wanted, _place(start, 1) - 1) + 1, VALUE)
    return found


@function("SEARCH", "tt|n")
def _search(wanted: str, text: str, start: float = 1.0) -> Value:
    require(_place(start, 1) <= len(_counted(text)) + (not wanted), VALUE)
    return float(match.start() + 1) if (match := wildcard(wanted, whole=False).search(text, int(start) - 1)) else VALUE


@function("SUBSTITUTE", "ttt|v", at_site=True)
def _substitute(site: Site, text: str, old: str, new: str, *which: Value) -> str:
    decline(bool in map(type, which), "a logical value for the occurrence")
    wanted = [_place(to_number(each, site.book.date1904), 1) for each in which]
    if not old:
        return text
    if not wanted:
        require(len(text) + text.count(old) * (len(new) - len(old)) <= LONGEST_TEXT, VALUE)
        return text.replace(old, new)
    starts = [match.start() for match in re.finditer(f"(?={re.escape(old)})", text)]
    decline(wanted[0] > 1 and len(starts) != text.count(old), "occurrences that overlap")
    return text if wanted[0] > len(starts) else text[: (at := starts[wanted[0] - 1])] + new + text[at + len(old) :]


def _texts(args: tuple[Operand, ...], *, blanks: bool) -> list[str]:
    found: list[str] = []
    for arg in args:
        for grid in [Grid(1, 1, [None])] if arg is OMITTED else grids_in(arg, blanks=blanks):
            grid.refuse_errors()
            found += map(to_text, grid.items if blanks else grid.filled)
    return found


define("CONCAT", "x*x", lambda *args: "".join(_texts(args, blanks=False)))


@function("TEXTJOIN", "xb?x*x")
def _join(separators: Operand, skip_empty: bool = True, *args: Operand) -> str:
    between = _texts((separators,), blanks=True)
    texts = [text for text in _texts(args, blanks=not skip_empty) if text or not skip_empty]
    pieces = [piece for place, text in enumerate(texts) for piece in (text, between[place % len(between)])][:-1]
    decline(sum(map(len, pieces)) > LONGEST_TEXT, "more text than a cell holds")
    return "".join(pieces)


for _name in ("TEXTBEFORE", "TEXTAFTER"):

    @function(_name, "tx|n?i?i?e?")
    def _beside(
        text: str,
        marks: Operand,
        place: float = 1,
        any_case: int = 0,
        to_end: int = 0,
        otherwise: Value = NA,
        before: bool = _name == "TEXTBEFORE",
    ) -> Any:
        found = _texts((marks,), blanks=True)
        decline(len(found) > 1 or not text or not found[0], "empty text, or several delimiters")
        require(0 < abs(which := math.floor(place)) <= len(text) and {any_case, to_end} <= {0, 1}, VALUE)
        decline(len(found[0]) > len(text), "a delimiter that is longer than the text")
        pattern = re.escape(found[0])
        starts = [match.start() for match in re.finditer(f"(?={pattern})", text, re.IGNORECASE * any_case)]
        decline(len(starts) != len(re.findall(pattern, text, re.IGNORECASE * any_case)), "delimiters that overlap")
        spans = [(start, start + len(found[0])) for start in starts][:: 1 if which > 0 else -1]
        spans += [(len(text),) * 2 if which > 0 else (0, 0)] * to_end
        if abs(which) > len(spans):
            return "" if otherwise is None else otherwise
        start, end = spans[abs(which) - 1]
        return text[:start] if before else text[end:]


@function("VALUE", "v", at_site=True)
def _value(site: Site, value: Value) -> float:
    require(type(value) is not bool, VALUE)
    return to_number(value, site.book.date1904)


@function("NUMBERVALUE", "t|t?t?")
def _number_value(text: str, point: str = ".", group: str | None = None) -> float:
    group = ("," if point[:1] != "," else ".") if group is None else group
    require(point and group and point[0] != group[0], VALUE)
    decline(re.search(r"[-+\w]", point[0] + group[0]), "a digit, a letter or a sign for a separator")
    whole, mark, fraction = "".join(text.split()).partition(point[0])
    match = _PLAIN_NUMBER.fullmatch(plain := whole.replace(group[0], "") + "." * bool(mark) + fraction or "0")
    foreign = "." in whole.replace(group[0], "") + fraction
    decline(not match and (text_to_number(plain) is not None or could_be_number(plain)), "a date or an amount")
    require(match and not foreign and group[0] not in fraction, VALUE)
    return float(match[1]) / 100 ** len(match[2]) if match else 0.0


@function("TEXT", "vv", at_site=True)
def _text(site: Site, value: Value, number_format: Value) -> str:
    decline(type(number_format) is bool, "a logical value for the format")
    if isinstance(value, str):
        number = text_to_number(value, site.book.date1904)
        decline(number is None and could_be_number(value), "text that may be a date")
        value = value if number is None else number
    shown = to_text(value) if isinstance(value, bool | ErrorValue) else 0.0 if value is None else value
    return formatted(shown, to_text(number_format), site.book.date1904)


@function("FIXED", "n|n?b")
def _fixed(number: float, places: float = 2, no_commas: bool = False) -> str:
    require(places < 128, VALUE)
    decline(places < 0 and places % 1, "a negative fraction")
    value = decimal(number, int(places))
    return f"{value or abs(value):{'' if no_commas else ','}f}"


@function("DOLLAR", "n|n")
def _dollar(number: float, places: float = 2) -> str:
    text = _fixed(number, places)
    return f"(${text[1:]})" if text.startswith("-") else f"${text}"
