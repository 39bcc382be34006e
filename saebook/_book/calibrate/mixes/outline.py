"""A mix's rows in their order, and which of them other rows already count."""

import math
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import filterfalse

from saebook._book.calibrate.building_types import Group
from saebook._tables import Table
from saebook._tables.body import is_label

ROUNDED = 0.01  # the relative tolerance for a sum of rounded figures
EXACT = 1e-6


@dataclass
class Outline:
    """A mix's rows, each with its type and amount. A dropped row's amount is 0 until it is restored."""

    table: Table
    types_at: int
    texts: list[str]  # of the types
    groups: Mapping[str, Group | None]
    numbers: "array[float]"
    names_at: list[int]  # the column of accounts or names, if there is one: a row that has one is no subtotal
    dropped: dict[int, float] = field(default_factory=dict)  # with the amount that each had

    @cached_property
    def is_named(self) -> bytes:
        """For each row, whether it has an account or a name."""
        return bytes(map(bool, self.table.stream(self.names_at[0]))) if self.names_at else bytes(len(self.texts))

    @cached_property
    def labels_at(self) -> list[int]:
        """The positions of the columns of words, other than the types."""
        positions = (at for at in range(len(self.table.headings)) if at != self.types_at)
        return [at for at in positions if any(is_label(row[at]) for row in self.table.sample)]

    def group(self, index: int) -> Group | None:
        return self.groups[self.texts[index]]

    def sum(self) -> float:
        return sum(filterfalse(math.isnan, self.numbers))

    def drop(self, index: int) -> None:
        if self.numbers[index] > 0:
            self.dropped[index], self.numbers[index] = self.numbers[index], 0.0

    def restore(self, index: int) -> None:
        if index in self.dropped:
            self.numbers[index] = self.dropped.pop(index)


def agree(one: float, other: float, tolerance: float, parts: int = 0) -> bool:
    """Whether two amounts agree within the relative `tolerance`, or within 0.5 for each of `parts`, up to 1%."""
    return abs(one - other) <= max(tolerance * abs(other), min(parts / 2, ROUNDED * abs(other)))
