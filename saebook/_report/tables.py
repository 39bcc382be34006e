"""Tables for a page, and the way a page writes numbers."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

MISSING = "–"


def number(value: object, spec: str = ",.0f") -> str:
    """A number as a report prints it: a true minus sign, no sign on a zero, and a dash where there is none.

    `spec` is a Python format such as ",.2f" or "+.1%". Anything but a number comes back as its text.
    """
    if value is None or (isinstance(value, Real) and not math.isfinite(value)):
        return MISSING
    if not isinstance(value, Real) or isinstance(value, bool):
        return str(value)
    text = format(value, spec)
    if not any(digit in text for digit in "123456789"):
        return text.lstrip("+-")
    return text.replace("-", "−")


def figure_spec(values: "pd.Series") -> str:
    """A format with about four digits of the largest value, and all the digits before the decimal point."""
    largest = float(values.abs().max())
    return f",.{min(10, max(0, 3 - math.floor(math.log10(largest))))}f" if largest > 0 else ",.0f"


def with_unit(title: str, unit: str) -> str:
    """Such as "Sales (MWh)", or the title alone if there is no unit."""
    return f"{title} ({unit})" if unit else title


def in_ascii(text: str) -> str:
    """With plain hyphens, so that a figure can be pasted from a terminal into a spreadsheet."""
    return text.replace("−", "-").replace(MISSING, "-")


class Column(NamedTuple):
    """A column of a `Table`: its header, and how its cells are written."""

    header: str
    spec: str | None = None  # a format for `number`, which also aligns the column right; None for text
    group: str = ""  # neighbours with the same group share a heading above their own


@dataclass(frozen=True)
class Table:
    """A table for the macro `table` in parts.html. The terminal and the diff's xlsx file show them too."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    note: str = ""
    totals: Collection[int] = ()  # the rows to set in bold, counted from 0; -1 is the last

    def groups(self) -> list[tuple[str, int]]:
        """Each upper heading and the number of columns under it; empty when no column has one."""
        if not any(column.group for column in self.columns):
            return []
        return [(group, len(list(run))) for group, run in groupby(column.group for column in self.columns)]

    def lines(self) -> Iterator[tuple[bool, list[tuple[Column, str]]]]:
        """For each row, whether it is a total, and its cells as text."""
        for index, row in enumerate(self.rows):
            cells = [(column, _text(value, column)) for column, value in zip(self.columns, row, strict=True)]
            yield index in self.totals or index - len(self.rows) in self.totals, cells


def _text(value: object, column: Column) -> str:
    if column.spec is not None:
        return number(value, column.spec)
    return "" if value is None else str(value)
