"""Columns that say what each row of a monthly table is: its unit, or whether it is an actual figure."""

import re
from collections import Counter

import numpy as np

from saebook._errors import SaebookError, warn
from saebook._tables import Table, to_text
from saebook._tables.column import quoted
from saebook._tables.rows import fill_down, listed_values
from saebook._tables.units import unit_named
from saebook._wording import counted

_ACTUAL = re.compile(r"actuals?|history|historical|recorded", re.IGNORECASE)
_PLANNED = re.compile(r"budget\w*|forecast\w*|fcst|plan\w*|project\w+", re.IGNORECASE)


def row_units(table: Table) -> tuple[str, np.ndarray]:
    """The commonest unit in a column of units, and the factor that converts each row's sales to it.

    A table without such a column gives "" and ones.
    """
    for position, heading in enumerate(table.headings):
        named = [unit_named(text) for text in {to_text(row[position]) for row in table.sample} - {""}]
        if not named or not all(unit and unit.size for unit in named) or table.sample[0][position] == "":
            continue
        fill_down(table, position)
        texts = table.texts(position)
        units = {text: unit_named(text) for text, _ in Counter(texts).most_common()}
        sizes, usual = {text: unit.size for text, unit in units.items() if unit and unit.size}, next(iter(units))
        kinds = {unit and (text.lower() if unit.measures == "other" else unit.measures) for text, unit in units.items()}
        if len(kinds) > 1 or len(sizes) < len(units):
            option = table.selection.where_option(heading, usual)
            raise SaebookError(
                f"{table.header_place}: {listed_values(list(units))} under {quoted(heading)} cannot be added up. "
                f"Choose one, as with {option}."
            )
        factors = np.array([sizes[text] / sizes[usual] for text in texts])
        if (others := factors != 1).any():
            first, rows = int(others.argmax()), counted(int(others.sum()), "row")
            warn(f"{table.place(first)}: sales in {texts[first]} are converted to {usual}, in {rows}.")
        return usual, factors
    return "", np.ones(len(table))


def report_plans(table: Table, has_sales: np.ndarray) -> None:
    """Warn of rows marked as a budget or a forecast that have sales, since they would be fitted as history."""
    for position, heading in enumerate(table.headings):
        actual = next((text for row in table.sample if _ACTUAL.fullmatch(text := to_text(row[position]))), None)
        texts = table.texts(position) if actual else []
        if planned := [index for index, text in enumerate(texts) if has_sales[index] and _PLANNED.fullmatch(text)]:
            option = table.selection.where_option(heading, actual or "")
            warn(
                f"{table.place(planned[0])}: the sales of {counted(len(planned), 'row')} marked "
                f"{quoted(texts[planned[0]])} are taken for history. Empty them, or add {option}."
            )
