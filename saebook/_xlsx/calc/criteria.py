"""SUMIFS and its relatives, for the cases that formualizer gets wrong. It is much faster at the others."""

import re
from collections.abc import Callable

from saebook._xlsx.calc.coercion import is_odd_number, text_to_number
from saebook._xlsx.calc.operators import ERROR_KINDS, Raw, as_grid, compare, error, first_error, flat

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=)?(.*)", re.DOTALL)
_ORDERS = {"<", "<=", ">", ">="}
_WILDCARD = re.compile(r"~[*?~]|.", re.DOTALL)


def needs_care(name: str, total: Raw, *criteria: Raw) -> bool:
    """`total` is the sum of the ranges, and so an error if they hold one: formualizer skips those, Excel does not."""
    if first_error(total, *criteria) or any(isinstance(criterion, list) for criterion in criteria):
        return True
    parts = [_CRITERION.findall(criterion)[0] for criterion in criteria if isinstance(criterion, str)]
    if any("?" in text or is_odd_number(text) or (symbol in _ORDERS and not text) for symbol, text in parts):
        return True
    return name == "COUNTIFS" and all(criterion_test(criterion)(None) for criterion in criteria)  # it misses empty rows


def wildcard(text: str) -> re.Pattern[str]:
    """Text in which * is any characters, ? is one, and ~ makes either literal."""
    wild = {"*": ".*", "?": "."}
    pattern = _WILDCARD.sub(lambda match: wild.get(match[0]) or re.escape(match[0][-1]), text)
    return re.compile(pattern, re.IGNORECASE | re.DOTALL)


def conditional(name: str, *args: Raw, date1904: bool = False) -> Raw:
    """The result of the function `name`, such as "SUMIF" or "MAXIFS"."""
    if name.startswith("COUNT"):
        values, pairs = args[0], args
    else:
        values, pairs = (args[0], args[1:]) if name.endswith("IFS") else (args[2 if len(args) > 2 else 0], args[:2])
    if len(pairs) % 2 or len({(len(grid), len(grid[0])) for grid in map(as_grid, (values, *pairs[::2]))}) > 1:
        return error("Value")
    conditions = zip(pairs[::2], pairs[1::2], strict=True)
    tests = [map(criterion_test(flat(criterion)[0], date1904), flat(cells)) for cells, criterion in conditions]
    chosen = [value for value, *passed in zip(flat(values), *tests, strict=True) if all(passed)]
    if name.startswith("COUNT"):
        return float(len(chosen))
    if problem := first_error(*chosen):
        return problem
    numbers = [value for value in chosen if type(value) in {float, int}]
    if name.startswith("AVERAGE"):
        return sum(numbers) / len(numbers) if numbers else error("Div")
    return sum(numbers) if name.startswith("SUM") else (max if name == "MAXIFS" else min)(numbers, default=0.0)


def criterion_test(criterion: Raw, date1904: bool = False) -> Callable[[Raw], bool]:
    """Whether a value meets a criterion such as 5, ">=5" or "a*"."""
    symbol, target = "=", 0.0 if criterion is None else criterion
    if isinstance(criterion, str):
        symbol, text = _CRITERION.findall(criterion)[0]
        if not text and symbol in _ORDERS:  # as from ">"&A1 with A1 blank
            return lambda value: False
        if not text:
            blanks = [None] if symbol else [None, ""]
            return lambda value: (value in blanks) != (symbol == "<>")
        target = _typed(text, date1904)
    if symbol in {"", "="}:
        return _equals(target)
    if symbol == "<>":
        equals = _equals(target)
        return lambda value: _type(value) is not _type(target) or not equals(value)
    return lambda value: _type(value) is _type(target) and compare(value, symbol, target) is True


def _typed(text: str, date1904: bool) -> Raw:
    if text.upper() in ERROR_KINDS:
        return error(ERROR_KINDS[text.upper()])
    if text.upper() in {"TRUE", "FALSE"}:
        return text.upper() == "TRUE"
    return text if (number := text_to_number(text, date1904)) is None else number


def _type(value: Raw) -> type:
    return float if type(value) is int else type(value)


def _equals(target: Raw) -> Callable[[Raw], bool]:
    if isinstance(target, dict):
        return lambda value: isinstance(value, dict) and value["kind"] == target["kind"]
    if isinstance(target, str):
        pattern = wildcard(target)
        return lambda value: isinstance(value, str) and bool(pattern.fullmatch(value))
    if isinstance(target, bool):
        return lambda value: value is target
    return lambda value: (
        (text_to_number(value) if isinstance(value, str) else value) == target and type(value) is not bool
    )
