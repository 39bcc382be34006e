"""A utility's appliance survey: base-year saturations for a residential workbook."""

import re
from collections.abc import Mapping
from pathlib import Path

from saebook._book.editing import Entries, end_use_names
from saebook._book.reading import named_cells, named_rows
from saebook._errors import SaebookError, did_you_mean
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._tables import read_table
from saebook._tables.column import quoted
from saebook._vocabulary import MAIN_HEATERS, ONE_PER_HOME, fold
from saebook._xlsx.cells import Cell

_COLUMNS = {
    "End use": ["equipment", "appliance", "type"],
    "Saturation": ["share", "percent", "per home", "units per home"],
}
_MOST_PER_HOME = 10  # more must be a percentage without its sign


def enter_saturations(entries: Entries, given: Path | Mapping[str, float], subject: Subject, place: str) -> None:
    """End uses that the survey leaves out keep what they have."""
    book = entries.book
    found = named_cells(book.workbook, names.SATURATIONS)
    if not found:
        raise SaebookError(f"{book.path}: only saebook's residential workbooks take saturations. Use shares instead.")
    labels = named_rows(book.workbook, names.SATURATION_END_USES)
    cells = {label: Cell(found[0].name, at) for (label, *_), (at, *_) in zip(labels, found[1], strict=False)}
    rows = _from_table(given) if isinstance(given, Path) else [(place, *item) for item in given.items()]
    known = {spelling: use for spelling, use in end_use_names(subject).items() if use in cells}
    survey: dict[str, float] = {}
    for where, name, saturation in rows:
        use = known.get(fold(name))
        if use is None:
            fix = did_you_mean(name, subject.end_uses) or f" Use one of: {', '.join(subject.end_uses)}."
            raise SaebookError(f"{where}: unknown end use {quoted(name)}.{fix}")
        if use in survey:
            raise SaebookError(f"{where}: {use} is given twice. Keep one.")
        if not 0 <= saturation <= (1 if use in ONE_PER_HOME else _MOST_PER_HOME):
            raise SaebookError(f"{where}: {use} cannot be {saturation:g} per home. For 45% of homes, write 0.45.")
        survey[use] = float(saturation)
    source = given if isinstance(given, Path) else place
    if sum(survey.get(use, 0) for use in MAIN_HEATERS) > 1.005:
        raise SaebookError(f"{source}: {', '.join(MAIN_HEATERS)} add up to more than every home. Put some in SecHeat.")
    entries.cells |= {cells[use]: saturation for use, saturation in survey.items()}
    entries.log.append(f"Saturations: {', '.join(f'{use} {value:g}' for use, value in survey.items()) or 'none'}.")


def _from_table(path: Path) -> list[tuple[str, str, float]]:
    table = read_table(path, _COLUMNS, required=list(_COLUMNS))
    values, column = table.numbers("Saturation"), table.column("Saturation")
    in_percent = re.search(r"%|percent", column.heading.lower()) and not any("%" in str(cell) for cell in column.cells)
    if in_percent and not any(value > _MOST_PER_HOME for value in values):  # a workbook stores 45% as 0.45
        raise SaebookError(f'{table.header_place}: these could be shares or percentages. Head shares "Saturation".')
    return [
        (table.place(index), name, value / 100 if in_percent else value)
        for index, (name, value) in enumerate(zip(table.texts("End use"), values, strict=True))
        if value == value
    ]
