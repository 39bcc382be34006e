"""The syntax of model terms, such as `log(lag(output, 3)) * summer`.

Python's parser reads the text and nothing is ever executed: the few kinds of node that are allowed become a small tree,
which `scope.py` computes and the workpaper turns into spreadsheet formulas.
"""

import ast
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from saebook._errors import SaebookError, did_you_mean
from saebook._vocabulary import fold

MAX_CHARACTERS = 1000
MAX_DEPTH = 40
MAX_MONTHS = 600
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SEASONS = {"winter": (12, 1, 2), "spring": (3, 4, 5), "summer": (6, 7, 8), "fall": (9, 10, 11)}
CALENDAR = ("year", "month")


@dataclass(frozen=True)
class Name:
    """A column or a variable in an expression."""

    key: str  # folded, so that case and underscores never matter


@dataclass(frozen=True)
class Call:
    """An operator or a function, applied to its arguments."""

    function: str  # an operator's symbol, or a function's name
    arguments: tuple["Expression", ...]


Expression = float | Name | Call

_OPERATORS: dict[type[ast.AST], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "<>"},
}

# Each function's arguments as a pattern, and an example. x: any expression; c: a column's name; n: a count of months;
# y: a year; m: a calendar month, 1 to 12; d: a date in quotes; v: a number. The last kind repeats.
_FUNCTIONS = {
    "log": ("x", "log(output)"),
    "exp": ("x", "exp(trend)"),
    "sqrt": ("x", "sqrt(cdd)"),
    "abs": ("x", "abs(change)"),
    "min": ("xx", "min(hdd, 900)"),
    "max": ("xx", "max(cdd - 100, 0)"),
    "lag": ("xn?", "lag(price, 6)"),
    "prior": ("cn?", "prior(hdd, 1)"),
    "diff": ("xn?", "diff(customers, 12)"),
    "mean": ("cn", "mean(price, 12)"),
    "year_mean": ("cy", "year_mean(output, 2019)"),
    "year_total": ("cy", "year_total(hdd, 2019)"),
    "months": ("m+", "months(6, 7, 8)"),
    "by_month": ("v{12}", "by_month(1.2, 1.1, 1, 1, 0.9, 0.8, 0.8, 0.9, 1, 1, 1.1, 1.2)"),
    "during": ("dd?", 'during("2020-04") or during("2020-04", "2020-12")'),
    "before": ("d", 'before("2016-07")'),
    "after": ("d", 'after("2016-06")'),
    "since": ("d", 'since("2016-07")'),
}
_WHOLE_RANGES = {"n": (0, MAX_MONTHS), "y": (1900, 2200), "m": (1, 12)}
_TREND_ORIGIN = 2000  # `trend` counts years from January of this one

# Months as numbers that sort: April 2020 is 202004.
_STAMP = Call("+", (Call("*", (Name("year"), 100.0)), Name("month")))
_BUILT_IN: dict[str, Expression] = {
    **{name: Call("months", (float(number),)) for number, name in enumerate(MONTH_NAMES, 1)},
    **{name: Call("months", tuple(map(float, numbers))) for name, numbers in SEASONS.items()},
    "trend": Call(
        "+", (Call("-", (Name("year"), float(_TREND_ORIGIN))), Call("/", (Call("-", (Name("month"), 1.0)), 12.0)))
    ),
}
RESERVED = frozenset((*_BUILT_IN, *CALENDAR))


class _Refused(Exception):
    """Why a piece of text is not an expression."""


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """The tree of an expression, or an error that says what is wrong with it."""
    try:
        if len(text) > MAX_CHARACTERS:
            raise _Refused(f"it is longer than {MAX_CHARACTERS} characters. Split it into named variables")
        return _convert(_python_tree(text), MAX_DEPTH)
    except _Refused as refusal:
        shown = " ".join(text.split())
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        raise SaebookError(f"cannot read the expression '{shown}': {str(refusal).rstrip('.')}.") from None


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and everything inside it."""
    yield expression
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from walk(argument)


@lru_cache(maxsize=4096)
def names_in(expression: Expression) -> tuple[str, ...]:
    """The folded names that an expression uses, in order."""
    return tuple(dict.fromkeys(part.key for part in walk(expression) if isinstance(part, Name)))


def _python_tree(text: str) -> ast.expr:
    if "#" in text:  # Python would drop the rest as a comment
        raise _Refused('"#" has no meaning here. Remove it')
    source = " ".join(text.replace("^", "**").replace("×", "*").replace("−", "-").split())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        if re.search(r"[(,] ?\d{4}[-/]0\d", source):
            raise _Refused('write a month in quotes, like during("2020-04")') from None
        raise _Refused("check its brackets and operators, and write a space in a column's name as _") from None


def _convert(node: ast.expr, depth: int) -> Expression:
    """A node of Python's tree as an expression. `depth` is how many more levels of nesting are allowed."""
    if depth == 0:
        raise _Refused(f"it is nested more than {MAX_DEPTH} deep. Split it into named variables")
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            if not abs(value) < 1e300:
                raise _Refused("a number in it is too large")
            return float(value)
        case ast.Name(id=name):
            return _BUILT_IN.get(fold(name), Name(fold(name)))
        case ast.UnaryOp(op=ast.UAdd()):
            return _convert(node.operand, depth - 1)
        case ast.UnaryOp(op=ast.USub()):
            operand = _convert(node.operand, depth - 1)
            return -operand if isinstance(operand, float) else Call("*", (-1.0, operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
            return Call(_OPERATORS[type(op)], (_convert(left, depth - 1), _convert(right, depth - 1)))
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            return _call(name.lower(), node.args, depth - 1)
    raise _Refused("only columns, numbers, + - * / ^, one comparison and functions such as log() are allowed")


def _call(function: str, nodes: list[ast.expr], depth: int) -> Expression:
    """A call of one of `_FUNCTIONS`, with its arguments checked against the function's pattern."""
    function = "log" if function == "ln" else function
    if function not in _FUNCTIONS:
        fix = did_you_mean(function, _FUNCTIONS).rstrip("?") or f" Use one of: {', '.join(_FUNCTIONS)}"
        raise _Refused(f"there is no function {function}().{fix.replace('Did you mean', 'The nearest is')}")
    pattern, example = _FUNCTIONS[function]
    letters = re.sub(r"[^a-z]", "", pattern)
    kinds = "".join(letters[min(index, len(letters) - 1)] for index in range(len(nodes)))
    if not re.fullmatch(pattern, kinds):
        raise _Refused(f"{function}() is written like {example}")
    if letters[0] == "d":
        return _date_binary(function, [_stamps(node, example) for node in nodes])
    arguments = tuple(_convert(node, depth) for node in nodes)
    if not all(map(_is_of_kind, arguments, kinds)):
        raise _Refused(f"{function}() is written like {example}, with counts from 0 to {MAX_MONTHS} months")
    if function == "mean" and arguments[1] == 0:
        raise _Refused("mean() needs at least one month")
    return Call(function, (*arguments, 1.0) if pattern.endswith("n?") and len(arguments) == 1 else arguments)


def _is_of_kind(argument: Expression, kind: str) -> bool:
    if kind in _WHOLE_RANGES:
        low, high = _WHOLE_RANGES[kind]
        return isinstance(argument, float) and argument == math.floor(argument) and low <= argument <= high
    return kind == "x" or isinstance(argument, Name if kind == "c" else float)


def _stamps(node: ast.expr, example: str) -> tuple[float, float]:
    """The first and last month of "2020-04", "2020" or 2020, as numbers such as 202004."""
    text = str(node.value) if isinstance(node, ast.Constant) else ""
    match = re.fullmatch(r"((?:19|2[01])\d\d)(?:[-/mM](0?[1-9]|1[0-2]))?", text)
    if not match:
        raise _Refused(f"write a month or a year in quotes, like {example}")
    year = 100.0 * int(match[1])
    return year + int(match[2] or 1), year + int(match[2] or 12)


def _date_binary(function: str, dates: list[tuple[float, float]]) -> Expression:
    """during(), before(), after() or since() as a comparison of year and month."""
    first, last = dates[0][0], dates[-1][1]
    if first > last:
        raise _Refused("its first month is after its last")
    if function != "during":
        symbol, stamp = {"before": ("<", first), "after": (">", last), "since": (">=", first)}[function]
        return Call(symbol, (_STAMP, stamp))
    if first == last:
        return Call("=", (_STAMP, first))
    return Call("*", (Call(">=", (_STAMP, first)), Call("<=", (_STAMP, last))))
