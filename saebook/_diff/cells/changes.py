"""What a change is, and when two values count as the same."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from saebook._errors import SaebookError
from saebook._xlsx.cells import ErrorValue, Position, Value, address

Kind = Literal["structure", "overwritten", "formula", "input", "result"]
KINDS: tuple[Kind, ...] = ("structure", "overwritten", "formula", "input", "result")  # causes first, the rarest on top


class Change(NamedTuple):
    """One difference. Its place is in the new workbook, unless it is something that was removed."""

    sheet: str  # "" for a defined name of the whole workbook
    place: Position | str  # a cell; or rows "7:9", columns "C:C", a defined name, or "" for the whole tab
    kind: Kind
    old: Value
    new: Value
    note: str = ""  # what happened, for a change of structure
    old_result: Value = None  # what the formula gave, where `old` is one
    new_result: Value = None

    @property
    def cell(self) -> str:
        return self.place if isinstance(self.place, str) else address(self.place)


@dataclass(frozen=True)
class Tolerance:
    """Two numbers are the same when they are within either tolerance."""

    relative: float = 1e-9
    absolute: float = 1e-12

    def __post_init__(self) -> None:
        for tolerance in (self.relative, self.absolute):
            if not 0 <= tolerance < math.inf:
                raise SaebookError(f"a tolerance of {tolerance} cannot be used. Give a number from 0 up, such as 1e-6.")

    def same(self, old: Value, new: Value) -> bool:
        if type(old) is float and type(new) is float:
            return math.isclose(old, new, rel_tol=self.relative, abs_tol=self.absolute)
        if isinstance(old, bool) or isinstance(new, bool):
            return old is new  # Python holds that True == 1.0; a spreadsheet does not
        return _as_seen(old) == _as_seen(new)


def _as_seen(value: Value) -> Value:
    """Programs differ in how they store a line break and empty text."""
    return "" if value is None else value.replace("\r\n", "\n") if isinstance(value, str) else value


def show(value: Value, digits: int = 15) -> str:
    """A cell's content on one line."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        whole_digits = len(f"{abs(value):.0f}")
        return f"{value:.{whole_digits if digits < whole_digits <= 15 else digits}g}"
    return "" if value is None else "".join(letter if letter.isprintable() else " " for letter in str(value))


def plain(value: Value) -> float | str | bool | None:
    """A cell's content as JSON and pandas hold it."""
    return value.code if isinstance(value, ErrorValue) else value
