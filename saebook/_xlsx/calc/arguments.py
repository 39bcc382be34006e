"""Converting a function's arguments, once and by each parameter's kind, and applying it to arrays of them.

A signature has a letter for each parameter. Those after "|" are optional, and those after "*" repeat.

    One value     n number   i whole number, cut   d date, as a whole day   b logical   t text
                  v of any type   e of any type, or an error
    Many values   s the numbers in a range or an array, or one value as a number   g an array or a range's values
                  r a reference   w a reference or an array, unread   x as it comes
    In capitals   G W X: operators inside the argument work on whole ranges, as in SUMPRODUCT

An argument that is left out, as in F(1,,3), is a blank. After a "?" it has the parameter's default instead.
Where a range meets a parameter for one value, a plain formula takes the cell in its own row or column (implicit
intersection), and an array formula applies the function to every element.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import Any, TypeVar

from saebook._regex import regex
from saebook._xlsx.calc.coercion import (
    OutOfRangeError,
    text_to_number,
    to_day,
    to_logical,
    to_number,
    to_text,
    to_whole,
)
from saebook._xlsx.calc.syntax import UnsupportedError
from saebook._xlsx.calc.values import (
    DIV,
    FLOATS,
    NA,
    NUM,
    VALUE,
    Areas,
    Chosen,
    ExcelError,
    Grid,
    Operand,
    Range,
    Ranges,
    Site,
    UnconfirmedError,
    as_grid,
    decline,
    elementwise,
    require,
)
from saebook._xlsx.cells import LONGEST_TEXT, ErrorValue, Value

SINGLE = frozenset("nidbtve")
MOST_ARGUMENTS = 255
GIVE_REFERENCES = {"INDIRECT", "OFFSET"}  # even for an array of arguments

_Converter = Callable[[Operand, Site], Any]
_ARRAYS: set[type] = {Grid, Chosen}
_LIFTABLE = _ARRAYS | {Ranges}
_MANY = _LIFTABLE | {Range, Areas}
_Result = TypeVar("_Result")
_MANY_NUMBERS = 100
_SIGNATURE = regex(r"([^|*]*)\|?([^*]*)\*?(.*)")
_PARAMETER = regex(r"[A-Za-z]\??")


class Omitted:
    """The value of an argument that is left out."""


OMITTED = Omitted()


@dataclass(frozen=True, slots=True)
class Function:
    """A worksheet function: its name, its signature, and the Python function that computes it."""

    name: str
    signature: str
    body: Callable[..., Any]
    at_site: bool = False  # whether the body's first argument is the `Site`
    # From the Analysis ToolPak: it takes no logical value for a number, and no range for one value.
    toolpak: bool = False

    def parameters(self, count: int) -> list[str]:
        """The kinds of so many arguments. Raises UnsupportedError for a number that Excel would not accept."""
        needed, optional, repeated = map(_PARAMETER.findall, _SIGNATURE.findall(self.signature)[0])
        fixed = needed + optional
        most = MOST_ARGUMENTS if repeated else len(fixed)
        if not len(needed) <= count <= most or (count > len(fixed) and (count - len(fixed)) % len(repeated)):
            takes = f"{len(needed)} to {most}" if most > len(needed) else str(most or "none")
            pairs = ", the last in pairs" if len(repeated) == 2 else ""
            given = f"{count} argument{'s' * (count != 1)}"
            raise UnsupportedError(f"gives {self.name} {given}, where it takes {takes}{pairs}")
        return (fixed + repeated * count)[:count]

    def caller(self, steps: Sequence[Callable[[Site], Operand]]) -> Callable[[Site], Operand]:
        """A step that computes the function at a cell, from the steps that give its arguments."""
        kinds = self.parameters(len(steps))
        converters = [self._converter(kind, place) for place, kind in enumerate(kinds)]
        body, at_site, refers = self.body, self.at_site, self.name in GIVE_REFERENCES
        lifting = [_ARRAYS if kind[0] in SINGLE else {Ranges} if kind == "r" else set() for kind in kinds]
        can_lift = any(lifting)

        def call(site: Site, args: list[Operand] | None = None) -> Operand:
            if args is None:
                args = []
                for step in steps:  # before Python 3.12, a comprehension costs a call
                    args.append(step(site))
            if (
                can_lift
                and not _LIFTABLE.isdisjoint(map(type, args))
                and (places := [place for place, arg in enumerate(args) if type(arg) in lifting[place]])
            ):
                return _lifted(partial(call, site), args, places, site, refers)
            try:
                converted = map(operator.call, converters, args, repeat(site))
                result = body(site, *converted) if at_site else body(*converted)
            except ExcelError as error:
                late = type(error) is OutOfRangeError and not self.toolpak
                return _first_error(converters, args, site, error) if late else error.value
            except ZeroDivisionError:
                return DIV
            except OverflowError:
                return NUM
            except UnconfirmedError as error:
                raise error.given_to(self.name) from None
            return result if type(result) is float and not result - result else as_result(result)

        return call

    def _converter(self, kind: str, place: int) -> _Converter:
        convert = _CONVERTERS[kind[0].lower()]
        if self.toolpak and kind[0] in "nid":
            convert = partial(_strictly, convert, place < len(_PARAMETER.findall(self.signature.partition("|")[0])))
        if not kind.endswith("?"):
            return convert
        default = (self.body.__defaults__ or ())[place + self.at_site - self.body.__code__.co_argcount]
        return lambda arg, site: default if arg is OMITTED else convert(arg, site)


def as_result(result: Any) -> Operand:
    """What Python or a library gave, as a cell can hold it."""
    if type(result) is str:
        return result if len(result) <= LONGEST_TEXT else VALUE
    if isinstance(result, float | int) and type(result) is not bool:
        return float(result) if abs(result) < 1e308 or (isinstance(result, float) and math.isfinite(result)) else NUM
    return result


class Numbers(list[float]):
    """The numbers of a large range, with a memo of what has been worked out from them."""

    def __init__(self, numbers: list[float]) -> None:
        super().__init__(numbers)
        self.memo: dict[object, Any] = {}


def remembered(work: Callable[[list[float]], _Result], numbers: list[float]) -> _Result:
    """`work(numbers)`, worked out only once if they are `Numbers`."""
    if not isinstance(numbers, Numbers):
        return work(numbers)
    if work not in numbers.memo:
        numbers.memo[work] = work(numbers)
    found: _Result = numbers.memo[work]
    return found


def numbers_in(grid: Grid) -> list[float]:
    """An array's numbers, without text, logical values or blanks. An error ends the function.

    Do not change the list, which may be shared.
    """
    if grid.height < _MANY_NUMBERS > grid.columns:
        return _numbers_in(grid)
    if "read" not in grid.memo:  # a running total's range is read only once
        grid.memo["read"] = True
        return _numbers_in(grid)
    return grid.remembered("numbers", lambda: Numbers(_numbers_in(grid)))


def _numbers_in(grid: Grid) -> list[float]:
    if grid.types == FLOATS:
        return grid.items
    grid.refuse_errors()
    if type(grid) is Chosen:
        return [value or 0.0 for value in grid.items if value is None or type(value) is float]
    return [value for value in (grid.filled if grid.height < grid.rows else grid.cells) if type(value) is float]


def numbers_among(values: list[Value]) -> list[float]:
    """As `numbers_in`, for a list of values."""
    return _numbers_in(Grid(len(values), 1, values)) if values else []


def grids_in(operand: Operand, *, blanks: bool = False) -> list[Grid]:
    """The values of an argument that may be several areas. Without `blanks`, empty columns may be left out."""
    ranges = operand.ranges if type(operand) is Areas else [operand]
    return [as_grid(each.in_use() if type(each) is Range and not blanks else each) for each in ranges]


def is_single(operand: Operand) -> bool:
    """Whether it is a value of its own, not a reference or an array."""
    return type(operand) not in _MANY


def _first_error(converters: list[_Converter], args: Sequence[Operand], site: Site, last: ExcelError) -> ErrorValue:
    """The first error among the arguments, other than a date out of range; if there is none, `last`."""
    for convert, arg in zip(converters, args, strict=True):
        try:
            convert(arg, site)
        except ExcelError as error:
            if type(error) is not OutOfRangeError:
                return error.value
    return last.value


def _lifted(
    once: Callable[[list[Operand]], Operand], args: list[Operand], places: list[int], site: Site, refers: bool
) -> Operand:
    """A function applied to each element of the arguments at `places`, which are arrays."""

    def each(*values: Operand) -> Operand:
        site.book.check_time()
        given = list(args)
        for place, value in zip(places, values, strict=True):
            given[place] = value
        result = once(given)
        if type(result) is Range and not refers:
            return result.at(0, 0)
        if isinstance(result, Grid) and result.size > 1:
            raise UnsupportedError("asks for an array of arrays")
        return result.cells[0] if isinstance(result, Grid) else result

    found = elementwise(each, *(args[place].grid if type(args[place]) is Ranges else args[place] for place in places))
    return Ranges(found) if Range in found.types else found


def _value(arg: Operand, _: Site) -> Value:
    if type(arg) is ErrorValue:
        raise ExcelError(arg)
    return None if arg is OMITTED else arg


def _number(arg: Operand, site: Site) -> float:
    return arg if type(arg) is float else to_number(_value(arg, site), site.book.date1904)


def _logical(arg: Operand, site: Site) -> bool:
    decline(type(arg) is str and text_to_number(arg) is not None, "a number in text for TRUE or FALSE")
    return to_logical(_value(arg, site))


def _strictly(convert: _Converter, needed: bool, arg: Operand, site: Site) -> Any:
    """Convert an argument as the Analysis ToolPak does: a logical value or a missing needed one is an error."""
    require(type(arg) is not bool, VALUE)
    require(arg is not OMITTED or not needed, NA)
    return convert(arg, site)


def _numbers(arg: Operand, site: Site) -> list[float]:
    if type(arg) is float:
        return [arg]
    if type(arg) is Range:
        return numbers_in(arg.in_use().grid())
    if is_single(arg):
        return [_number(arg, site)]
    return [number for grid in grids_in(arg) for number in numbers_in(grid)]


def _array(arg: Operand, site: Site) -> Grid:
    if type(arg) is Range:
        return arg.grid()
    decline(is_single(_value(arg, site)) and type(arg) is not float, "something else than a number for an array")
    return as_grid(arg)


def _table(arg: Operand, site: Site) -> Range | Grid:
    decline(is_single(_value(arg, site)), "one value for a table")
    return arg if type(arg) is Range else as_grid(arg)


def _reference(arg: Operand, site: Site) -> Range:
    _value(arg, site)
    decline(type(arg) is not Range, "something else than one range for a reference")
    reference: Range = arg
    return reference


_CONVERTERS: dict[str, _Converter] = {
    "n": _number,
    "i": lambda arg, site: to_whole(_number(arg, site)),
    "d": lambda arg, site: to_day(_number(arg, site), site.book.date1904),
    "b": _logical,
    "t": lambda arg, site: to_text(_value(arg, site)),
    "v": _value,
    "e": lambda arg, _: None if arg is OMITTED else arg,
    "s": _numbers,
    "g": _array,
    "r": _reference,
    "w": _table,
    "x": lambda arg, _: arg,
}
