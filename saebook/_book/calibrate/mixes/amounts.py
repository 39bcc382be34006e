"""Finding a mix's column of amounts by its heading, and reading it."""

import math
import re
from array import array
from collections.abc import Collection
from typing import NamedTuple

from saebook._book.calibrate.mixes import headings
from saebook._book.calibrate.mixes.fuels import unit_columns
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._tables import Table, to_text
from saebook._tables.column import quoted
from saebook._tables.dates import named_month
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number

_SAME_SHARE = 0.006  # shares rounded to whole percents still agree
_NOT_GIVEN = regex(r"not (?:available|applicable|reported)|insufficient access|unknown|missing|\(blank\)|[qnw]", re.I)


class Amounts(NamedTuple):
    """The columns that hold a mix's amounts, whether they are size or sales, and any warning about that choice."""

    positions: list[int]  # several are added up
    basis: str  # as BaseYrInput spells it
    note: str = ""

    def heading(self, table: Table) -> str:
        first, last = (quoted(table.headings[self.positions[end]]) for end in (0, -1))
        return first if len(self.positions) == 1 else f"{first} {'and' if len(self.positions) == 2 else 'to'} {last}"


def amount_column(table: Table, types_at: int, basis: str | None, chosen: list[int], subject: Subject) -> Amounts:
    """The column to weigh by. `basis` and `chosen` are what the user asked for, if anything."""
    numeric = chosen or _numeric_columns(table, types_at)
    by_basis = {
        each: [position for position in numeric if headings.basis_of(table.headings[position], subject) == each]
        for each in (subject.size_label, names.SALES_BASIS, None)
    }
    neutral = [position for position in by_basis[None] if chosen or _is_neutral(table.headings[position], numeric)]
    measured = {unit.measures for units in unit_columns(table).values() for unit in units.values() if unit}
    if measured - {"other"}:  # "Quantity" beside "Unit"
        of_units = subject.size_label if measured == {"area"} else names.SALES_BASIS
        by_basis[of_units] = by_basis[of_units] or neutral
    used = basis or next((each for each, positions in by_basis.items() if positions), None)
    if used and by_basis[used]:
        both = not basis and used != names.SALES_BASIS and by_basis[names.SALES_BASIS]
        note = f"it has both {used.lower()} and sales; {used.lower()} is used. --basis sales chooses the other."
        if chosen and both:
            raise SaebookError(f"{table.header_place}: {used.lower()} and sales cannot be added up. Choose one.")
        return Amounts(chosen or _only_one(table, by_basis[used], subject), used, note if both else "")
    if basis and neutral:
        return Amounts(chosen or _only_one(table, neutral, subject), basis)
    either = f"{subject.size_label.lower()} or sales"
    if neutral:
        heading = quoted(table.headings[neutral[0]])
        raise SaebookError(
            f"{table.header_place}: {heading} does not say if it is {either}. Rename it, or add --basis."
        )
    raise SaebookError(
        f"{table.header_place}: no column of {basis.lower() if basis else either} for {subject.fuel} "
        f"among {table.listed_headings}. Rename one, or choose it with --column and --basis."
    )


def read_amounts(table: Table, amounts: Amounts, rows: Collection[object]) -> "array[float]":
    """Each row's amount; NaN for a blank. Text that is no number is an error only where `rows` is true."""
    first, *others = (table.number_array(at, rows, missing=_NOT_GIVEN) for at in amounts.positions)
    for other in others:
        first = array(
            "d", (b if math.isnan(a) else a if math.isnan(b) else a + b for a, b in zip(first, other, strict=True))
        )
    return first


def positive_sum(numbers: "array[float]") -> float:
    """The sum without blanks and negative amounts. Warnings give their shares of this."""
    return sum(number for number in numbers if number > 0)


def sample_weights(table: Table, amounts: Amounts) -> int | None:
    """The column that says how many buildings each row stands for, in ComStock's or a survey's records."""
    if "weighted" in words(table.headings[amounts.positions[0]]):
        return None
    is_simulated = any(heading.lower().startswith("in.") for heading in table.headings)
    spellings = ["finalwt", "nweight", "sampleweight", "samplingweight", *(["weight"] if is_simulated else [])]
    return next((at for at in table.header.index.find(spellings) if at not in amounts.positions), None)


def _is_neutral(heading: str, numeric: list[int]) -> bool:
    """Whether a heading leaves the basis open: "Share" does, and so does "2019" over the only numbers."""
    text = words(heading)
    taken = (*headings.SIZE.values(), *headings.FUELS.values(), headings.NO_AMOUNT, headings.OTHER_NUMBERS)
    return not any(each.search(text) for each in taken) and (bool(headings.NEUTRAL.search(text)) or len(numeric) == 1)


def _numeric_columns(table: Table, types_at: int) -> list[int]:
    """The positions of the columns that hold numbers, other than the types and dollars."""
    columns = {at: [row[at] for row in table.sample] for at in range(len(table.headings)) if at != types_at}
    return [
        position
        for position, cells in columns.items()
        if any(loose_number(cell) is not None for cell in cells) and not any("$" in to_text(cell) for cell in cells)
    ]


def _only_one(table: Table, positions: list[int], subject: Subject) -> list[int]:
    """The columns to use, out of several that fit. More than one are kept only if they are months or times of use.

    Otherwise the rest must be the first one's shares, or the user is asked to choose.
    """

    def shares(position: int) -> list[float]:
        numbers = [loose_number(row[position]) or 0.0 for row in table.sample]
        total = sum(numbers) or 1.0
        return [number / total for number in numbers]

    by_fuel = [each for each in positions if headings.FUELS[subject.fuel].search(words(table.headings[each]))]
    floors = [each for each in positions if headings.is_surely_floor(table.headings[each])]
    positions = by_fuel or floors or positions
    periods = [each for each in positions if headings.TIME_OF_USE.search(words(table.headings[each]))]
    if len(periods) == len(positions) > 1:
        return periods
    positions = [each for each in positions if each not in periods] or positions
    months = {
        at: month for at in positions for word in words(table.headings[at]).split() if (month := named_month(word))
    }
    if sorted(months.values()) == list(range(1, 13)):
        return list(months)
    positions = [each for each in positions if each not in months] or positions
    first, *others = sorted(positions, key=lambda position: headings.is_share(table.headings[position]))
    for other in others:
        gaps = [abs(a - b) for a, b in zip(shares(first), shares(other), strict=True)]
        if not headings.is_share(table.headings[other]) or max(gaps) > _SAME_SHARE or sum(gaps) > 10 * _SAME_SHARE:
            raise table.undecided([first, other, *(each for each in others if each != other)], "the mix", "amount")
    return [first]
