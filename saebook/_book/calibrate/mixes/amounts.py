"""Finding a mix's column of amounts by its heading, and reading it in one unit and for one fuel."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from saebook._book.calibrate.mixes import headings
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._tables import Table, to_text
from saebook._tables.column import quoted
from saebook._tables.dates import named_month
from saebook._tables.headings import words
from saebook._tables.numbers import loose_number
from saebook._tables.rows import fill_down, is_written_once
from saebook._tables.units import Unit, unit_named
from saebook._wording import counted, first_few

_SAME_SHARE = 0.006  # shares rounded to whole percents still agree
_NOT_GIVEN = re.compile(
    r"not (?:available|applicable|reported)|insufficient access|unknown|missing|\(blank\)|[qnw]", re.I
)
_FUEL_HEADING = re.compile(r"\b(?:fuel|commodity|service|utility)\b")
_FUEL_LETTERS = {
    "e": Unit("electric"),
    "el": Unit("electric"),
    "g": Unit("gas"),
    "w": Unit("other"),
    "s": Unit("other"),
}
_THERMS_PER_KWH = 0.03412


class Amounts(NamedTuple):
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


def unit_columns(table: Table) -> dict[int, dict[str, Unit | None]]:
    """The columns that name each row's unit or fuel, with what the sample's texts mean."""
    found = {}
    for position, heading in enumerate(table.headings):
        counts = Counter(text for row in table.sample if (text := to_text(row[position])))
        if 0 < len(counts) <= 20:
            units = {text: _unit(text, heading) for text in counts}
            known = sum(count for text, count in counts.items() if units[text])
            of_energy = {unit.measures for unit in units.values() if unit} - {"other", "area"}
            if known > 0.5 * counts.total() and (of_energy or re.search(r"\b(?:units?|uom)\b", words(heading))):
                found[position] = units
    return found


def unit_factors(table: Table, basis: str, subject: Subject) -> "array[float] | None":
    """What to multiply each row by, so that all are in one unit: 0 for another fuel. None if no column says."""
    factors = None
    for position in unit_columns(table):
        if is_written_once(table, position):
            fill_down(table, position)
        texts, heading = table.texts(position), table.headings[position]
        counts = Counter(texts)
        by_text = _factors({text: _unit(text, heading) for text in counts}, basis, subject)
        others = [text for text, _ in counts.most_common() if not by_text[text]]
        if len(others) == len(counts):
            raise SaebookError(
                f"{table.header_place}: no row is of {subject.fuel} service, since {quoted(heading)} has only "
                f"{first_few(list(map(quoted, others)), 4)}. Use the other fuel's workbook, or another list."
            )
        if others:
            count, listed = (
                counted(sum(counts[text] for text in others), "row"),
                first_few(list(map(quoted, others)), 4),
            )
            warn(
                f"{table.grid.name}: left out {count} whose {quoted(heading)} is {listed}, as no part of "
                f"{subject.fuel} {basis.lower()}."
            )
        own = array("d", map(by_text.__getitem__, texts))
        factors = own if factors is None else array("d", (a * b for a, b in zip(factors, own, strict=True)))
    return factors


def sample_weights(table: Table, amounts: Amounts) -> int | None:
    """The column that says how many buildings each row stands for, in ComStock's or a survey's records."""
    if "weighted" in words(table.headings[amounts.positions[0]]):
        return None
    is_simulated = any(heading.lower().startswith("in.") for heading in table.headings)
    spellings = ["finalwt", "nweight", "sampleweight", "samplingweight", *(["weight"] if is_simulated else [])]
    return next((at for at in table.header.index.find(spellings) if at not in amounts.positions), None)


def _unit(text: str, heading: str) -> Unit | None:
    return unit_named(text) or (_FUEL_LETTERS.get(text.lower()) if _FUEL_HEADING.search(words(heading)) else None)


def _factors(units: dict[str, Unit | None], basis: str, subject: Subject) -> dict[str, float]:
    """A blank counts only where the other rows all have one unit."""
    factors = {}
    for text, unit in units.items():
        if unit is None:
            factors[text] = 0.0
        elif unit.measures == "area":
            factors[text] = (unit.size or 1.0) if basis != names.SALES_BASIS else 0.0
        elif unit.measures not in (subject.fuel, "heat"):
            factors[text] = 0.0
        elif basis != names.SALES_BASIS or unit.size is None:
            factors[text] = 1.0
        else:
            factors[text] = unit.size / (
                _THERMS_PER_KWH if (unit.measures, subject.fuel) == ("heat", "electric") else 1
            )
    stated = {factor for text, factor in factors.items() if text}
    return factors | ({"": stated.pop()} if "" in factors and len(stated) == 1 else {})


def _is_neutral(heading: str, numeric: list[int]) -> bool:
    """Whether a heading leaves the basis open: "Share" does, and so does "2019" over the only numbers."""
    text = words(heading)
    taken = (*headings.SIZE.values(), *headings.FUELS.values(), headings.NO_AMOUNT, headings.OTHER_NUMBERS)
    return not any(each.search(text) for each in taken) and (bool(headings.NEUTRAL.search(text)) or len(numeric) == 1)


def _numeric_columns(table: Table, types_at: int) -> list[int]:
    """Not those of dollars."""
    columns = {at: [row[at] for row in table.sample] for at in range(len(table.headings)) if at != types_at}
    return [
        position
        for position, cells in columns.items()
        if any(loose_number(cell) is not None for cell in cells) and not any("$" in to_text(cell) for cell in cells)
    ]


def _only_one(table: Table, positions: list[int], subject: Subject) -> list[int]:
    """Several columns will do only if they are a year's months, or give the same shares, as percentages do."""

    def shares(position: int) -> list[float]:
        numbers = [loose_number(row[position]) or 0.0 for row in table.sample]
        total = sum(numbers) or 1.0
        return [number / total for number in numbers]

    by_fuel = [each for each in positions if headings.FUELS[subject.fuel].search(words(table.headings[each]))]
    floors = [each for each in positions if headings.is_surely_floor(table.headings[each])]
    positions = by_fuel or floors or positions
    months = {
        at: month for at in positions for word in words(table.headings[at]).split() if (month := named_month(word))
    }
    if sorted(months.values()) == list(range(1, 13)):
        return list(months)
    first, *others = sorted(positions, key=lambda position: headings.is_share(table.headings[position]))
    for other in others:
        gaps = [abs(a - b) for a, b in zip(shares(first), shares(other), strict=True)]
        if not headings.is_share(table.headings[other]) or max(gaps) > _SAME_SHARE or sum(gaps) > 10 * _SAME_SHARE:
            raise table.undecided([first, other, *(each for each in others if each != other)], "the mix", "amount")
    return [first]
