"""SUMIFS and its relatives, for ranges that hold error values. formualizer skips those, where Excel passes them on."""

import re
from collections.abc import Callable

from saebook._xlsx.calc.coercion import text_to_number
from saebook._xlsx.calc.operators import ERROR_KINDS, Raw, as_grid, compare, error, first_error, flat

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=)?(.*)", re.DOTALL)
_WILDCARD = re.compile(r"~[*?~]|.", re.DOTALL)


def conditional(name: str, *args: Raw) -> Raw:
    """The result of the function `name`, such as "SUMIF" or "MAXIFS"."""
    if name.startswith("COUNT"):
        values, pairs = args[0], args
    else:
        values, pairs = (args[0], args[1:]) if name.endswith("IFS") else (args[2 if len(args) > 2 else 0], args[:2])
    if len(pairs) % 2 or len({(len(grid), len(grid[0])) for grid in map(as_grid, (values, *pairs[::2]))}) > 1:
        return error("Value")
    tests = [map(_test(criterion), flat(cells)) for cells, criterion in zip(pairs[::2], pairs[1::2], strict=True)]
    chosen = [value for value, *passed in zip(flat(values), *tests, strict=True) if all(passed)]
    if name.startswith("COUNT"):
        return float(len(chosen))
    if problem := first_error(*chosen):
        return problem
    numbers = [value for value in chosen if type(value) in {float, int}]
    if name.startswith("AVERAGE"):
        return sum(numbers) / len(numbers) if numbers else error("Div")
    return sum(numbers) if name.startswith("SUM") else (max if name == "MAXIFS" else min)(numbers, default=0.0)


def _test(criterion: Raw) -> Callable[[Raw], bool]:
    symbol, target = "=", 0.0 if criterion is None else criterion
    if isinstance(criterion, str):
        symbol, text = _CRITERION.findall(criterion)[0]
        if not text and symbol in {"", "=", "<>"}:
            blanks = [None] if symbol else [None, ""]
            return lambda value: (value in blanks) != (symbol == "<>")
        target = _typed(text)
    if symbol in {"", "="}:
        return _equals(target)
    if symbol == "<>":
        equals = _equals(target)
        return lambda value: _type(value) is not _type(target) or not equals(value)
    return lambda value: _type(value) is _type(target) and compare(value, symbol, target) is True


def _typed(text: str) -> Raw:
    if text.upper() in ERROR_KINDS:
        return error(ERROR_KINDS[text.upper()])
    if text.upper() in {"TRUE", "FALSE"}:
        return text.upper() == "TRUE"
    return text if (number := text_to_number(text)) is None else number


def _type(value: Raw) -> type:
    return float if type(value) is int else type(value)


def _equals(target: Raw) -> Callable[[Raw], bool]:
    if isinstance(target, dict):
        return lambda value: isinstance(value, dict) and value["kind"] == target["kind"]
    if isinstance(target, str):
        wild = {"*": ".*", "?": "."}
        text = _WILDCARD.sub(lambda match: wild.get(match[0]) or re.escape(match[0][-1]), target)
        pattern = re.compile(text, re.IGNORECASE | re.DOTALL)
        return lambda value: isinstance(value, str) and bool(pattern.fullmatch(value))
    if isinstance(target, bool):
        return lambda value: value is target
    return lambda value: (
        (text_to_number(value) if isinstance(value, str) else value) == target and type(value) is not bool
    )
