"""Converting a list with rows of several fuels or units to one unit of the workbook's fuel."""

import re
from array import array
from collections import Counter

from saebook._book.calibrate.mixes import headings
from saebook._book.calibrate.mixes.tally import MOST_LEFT_OUT
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._tables import Table, to_text
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.rows import fill_down, is_written_once
from saebook._tables.units import Unit, unit_named
from saebook._wording import counted, first_few, percent

_FUEL_HEADING = regex(r"\b(?:fuel|commodity|service|utility)\b")
_SERVICE = regex(r"\b(?:commodity|service|utility|meter)\b")
_EQUIPMENT = regex(r"heat|cook|hvac|dhw|\b(?:primary|main|backup)\b")
_USAGE = regex(rf"{headings.SALES.pattern}|\b(?:amount|value|quantity|qty|kwh|therms)\b")
_FUEL_LETTERS = {
    "e": Unit("electric"),
    "el": Unit("electric"),
    "g": Unit("gas"),
    "w": Unit("other"),
    "s": Unit("other"),
}
_THERMS_PER_KWH = 0.03412


def unit_columns(table: Table) -> dict[int, dict[str, Unit | None]]:
    """By position, the columns that name each row's unit or fuel, each with the unit that its sampled texts name."""
    found = {}
    for position, heading in enumerate(table.headings):
        counts = Counter(text for row in table.sample if (text := to_text(row[position])))
        if 0 < len(counts) <= 20:
            units = {text: _unit(text, heading) for text in counts}
            known = sum(count for text, count in counts.items() if units[text])
            of_energy = {unit.measures for unit in units.values() if unit} - {"other", "area"}
            is_of_rows = any(unit and unit.size for unit in units.values()) or _is_of_service(table, words(heading))
            has_units = of_energy or re.search(r"\b(?:units?|uom)\b", words(heading))
            is_headed = re.fullmatch(r"units?|uom|unit of measure", words(heading))
            if known > (0 if is_headed else 0.5 * counts.total()) and has_units and is_of_rows:
                found[position] = units
    return found


def _is_of_service(table: Table, heading: str) -> bool:
    """Whether a column of fuels says what each row is billed for, and not how its building is heated."""
    usage = (text for text in map(words, table.headings) if text != heading and not headings.is_share(text))
    lacks_a_fuel = any(
        _USAGE.search(text) and sum(bool(fuel.search(text)) for fuel in headings.FUELS.values()) != 1 for text in usage
    )
    return not _EQUIPMENT.search(heading) and (lacks_a_fuel or bool(_SERVICE.search(heading)))


def to_one_unit(table: Table, numbers: "array[float]", basis: str, subject: Subject) -> None:
    """Convert each row's amount to kWh, therms or sq ft, in place, and zero those of another fuel."""
    for position in unit_columns(table):
        if is_written_once(table, position):
            fill_down(table, position)
        texts, heading = table.texts(position), table.headings[position]
        units = {text: _unit(text, heading) for text in dict.fromkeys(texts)}
        factors, sums = _factors(units, basis, subject), dict.fromkeys(units, 0.0)
        for index, text in enumerate(texts):
            sums[text] += numbers[index] if numbers[index] > 0 else 0.0
            numbers[index] = numbers[index] * factors[text] if factors[text] else 0.0
        others = sorted((text for text in units if not factors[text]), key=lambda text: -sums[text])
        listed, whole = first_few(list(map(quoted, others)), 4), sum(sums.values()) or 1.0
        if len(others) == len(units):
            raise SaebookError(
                f"{table.header_place}: no row is of {subject.fuel} service, since {quoted(heading)} has only "
                f"{listed}. Use the other fuel's workbook, or another list."
            )
        unknown = [text for text in others if units[text] is None]
        if (share := sum(map(sums.__getitem__, unknown)) / whole) > MOST_LEFT_OUT:
            option = table.selection.where_option(heading, ",".join(filter(factors.get, units)))
            raise SaebookError(
                f"{table.place(texts.index(unknown[0]))}: {quoted(unknown[0])} under {quoted(heading)} is no known "
                f"unit or fuel. Such rows are {percent(share)} of the column's sum. Correct them, or leave them out "
                f"with {option}."
            )
        if others:
            warn(
                f"{table.grid.name}: left out {counted(sum(map(texts.count, others)), 'row')} whose {quoted(heading)} "
                f"is {listed}, as no part of {subject.fuel} {basis.lower()}. That is "
                f"{percent(sum(map(sums.__getitem__, others)) / whole)} of the column's sum."
            )


def _unit(text: str, heading: str) -> Unit | None:
    return unit_named(text) or (_FUEL_LETTERS.get(text.lower()) if _FUEL_HEADING.search(words(heading)) else None)


def _factors(units: dict[str, Unit | None], basis: str, subject: Subject) -> dict[str, float]:
    """By the text of a row's unit, the multiplier for its amount: 0 leaves the row out.

    A blank unit counts only where the other rows all have the same multiplier.
    """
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
