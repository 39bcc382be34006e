"""Figures by end use, as a mapping or a table gives them, and the rows of a workbook that they go into."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from saebook._book.editing import Entries, OpenBook, end_use_names
from saebook._book.inputs import default_cell
from saebook._book.reading import named_cells, named_rows
from saebook._errors import SaebookError, did_you_mean
from saebook._layout.subject import Subject
from saebook._tables import read_table
from saebook._tables.column import quoted
from saebook._vocabulary import END_USE_NAMES, fold
from saebook._xlsx.cells import Cell, address
from saebook._xlsx.edit import Formula

Row = tuple[str, str, Any]  # its place for messages, the end use as it was written, and the figure


class Stated(NamedTuple):
    """A figure that the user gave, with the end uses that it is for."""

    place: str
    name: str  # of the end use, or of a group such as Heat
    uses: tuple[str, ...]
    value: Any


def read_rows(path: Path, heading: str, spellings: list[str], most: float) -> list[Row]:
    """The rows of a table with the columns End use and `heading`, without blanks or a total.

    Under a heading that says percent, figures without a % sign are divided by 100. If none of them is above `most`,
    they could be shares already, and are refused.
    """
    columns = {"End use": ["equipment", "appliance", "type"], heading: spellings}
    table = read_table(path, columns, required=list(columns))
    values, column = table.numbers(heading), table.column(heading)
    in_percent = re.search(r"%|percent", column.heading.lower()) and not any("%" in str(cell) for cell in column.cells)
    if in_percent and not any(value > most for value in values):  # a workbook stores 45% as 0.45
        raise SaebookError(f'{table.header_place}: these could be shares or percentages. Head shares "{heading}".')
    return [
        (table.place(index), name, value / 100 if in_percent else value)
        for index, (name, value) in enumerate(zip(table.texts("End use"), values, strict=True))
        if value == value and fold(name) != "total"
    ]


def find_uses(rows: list[Row], subject: Subject, groups: Mapping[str, tuple[str, ...]]) -> list[Stated]:
    """Each row with the end uses that it names, itself or as one of the `groups`."""
    known = {spelling: name for spelling, name in (END_USE_NAMES | {"other": "Other"}).items() if name in groups}
    known |= end_use_names(subject)
    found: list[Stated] = []
    for place, written, value in rows:
        name = known.get(fold(written))
        if name is None:
            fix = did_you_mean(written, subject.end_uses) or f" Use one of: {', '.join(subject.end_uses)}."
            raise SaebookError(f"{place}: unknown end use {quoted(written)}.{fix}")
        uses = groups.get(name, (name,))
        if earlier := next((each for each in found if set(each.uses) & set(uses)), None):
            cause = f"{name} is given twice" if earlier.name == name else f"{name} and {earlier.name} overlap"
            raise SaebookError(f"{place}: {cause}. Keep one.")
        found.append(Stated(place, name, uses, value))
    return found


def input_cells(book: OpenBook, labels: str, inputs: str) -> dict[str, Cell]:
    """The cells of the named column `inputs`, by the end use beside each."""
    subject, found = book.subject, named_cells(book.workbook, inputs)
    rows = zip(named_rows(book.workbook, labels), found[1], strict=False) if found else ()
    cells = {
        str(label): Cell(found[0].name, at) for (label, *_), (at, *_) in rows if found and label in subject.end_uses
    }
    if lost := [use for use in subject.end_uses if use not in cells]:
        raise SaebookError(
            f'{book.path}: {inputs} has no row labelled "{lost[0]}". Restore the label, or add --repair.'
        )
    return cells


def enter_amount(entries: Entries, cells: Mapping[str, Cell], uses: tuple[str, ...], amount: float) -> None:
    """Type one figure for an end use, or a group of them, into their `cells`."""
    defaults = {use: address(default_cell(entries.book.workbook, cells[use]).position) for use in uses}
    entries.cells |= {cells[use]: part_of(amount, use, defaults) for use in uses}


def part_of(amount: float, use: str, defaults: Mapping[str, str]) -> float | Formula:
    """What to type for one end use of a group: amount × its default ÷ the sum of the group's defaults.

    It is a formula, so that it goes on following the `defaults`, which are addresses. A lone end use gets the amount
    itself. The unit is the amount's, and the rule is saebook's own.
    """
    if len(defaults) == 1:
        return amount
    return Formula(f"={amount:.15G}*{defaults[use]}/({'+'.join(defaults.values())})")
