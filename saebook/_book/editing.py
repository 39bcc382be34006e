"""What `calibrate` and `update` share: typing into an SAE workbook, and logging it in About."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from saebook._book.inputs import named_cell
from saebook._book.reading import find_year_table, identify, named_cells, named_rows, named_value
from saebook._errors import warn
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._vocabulary import END_USE_NAMES, HOME_END_USE_NAMES
from saebook._xlsx.cells import Cell, Value, Workbook
from saebook._xlsx.edit import Edited, Editor, Formula


class Change(NamedTuple):
    """A figure before and after; None where the workbook has no number."""

    before: float | None
    after: float | None


class OpenBook:
    """A workbook read once, to which several separate sets of entries can be applied."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.editor = Editor(path)
        self.workbook = self.editor.workbook
        if any(cell not in sheet.values for sheet in self.workbook.sheets.values() for cell in sheet.formulas):
            self.workbook = self.editor.apply({}).workbook  # saved without its results
        self.identity = identify(self.workbook, path)


class Entries:
    """What to type into a workbook, and the lines that About will say of it."""

    def __init__(self, book: OpenBook) -> None:
        self.book = book
        self.cells: dict[Cell, Value | Formula] = {}
        self.log: list[str] = []

    def recompute(self, command: str) -> Edited:
        log, looks = self._log_cells(command)
        return self.book.editor.apply(self.cells | log, looks=looks)

    def warn_of(self, edited: Edited, target: Path) -> None:
        """Tell the user of doubtful results and failed checks."""
        edited.warn(target)
        for row in named_rows(edited.workbook, names.CHECKS) if self.book.identity.ours else ():
            if row[-1] == names.FAILED:
                warn(f'{target}: the check "{row[0]}" fails. About says what to do.')

    def _log_cells(self, command: str) -> tuple[dict[Cell, Value], dict[Cell, Cell]]:
        found = named_cells(self.book.workbook, names.CHANGES) if self.book.identity.ours else None
        if not found:
            return {}, {}
        sheet, ((first, *_, last), *_) = found
        top = max(row for row, _ in (first, *sheet.values, *sheet.formulas)) + 1  # below any notes of the user's
        log: dict[Cell, Value] = {Cell(sheet.name, (top, first[1])): command}
        log |= {Cell(sheet.name, (row, last[1])): line for row, line in enumerate(self.log, top)}
        model = named_cell(self.book.workbook, names.SOURCES)
        return log, dict.fromkeys(log, model) if model and model.sheet == sheet.name else {}


def number(value: Value) -> float | None:
    return value if isinstance(value, float) else None


def end_use_names(subject: Subject) -> dict[str, str]:
    """The subject's end uses, by each folded spelling."""
    spellings = HOME_END_USE_NAMES if subject.is_residential else END_USE_NAMES
    return {spelling: use for spelling, use in spellings.items() if use in subject.end_uses}


def describe_years(years: Collection[int]) -> str:
    """Such as "2025-2030, 2040"."""
    firsts = [year for year in sorted(years) if year - 1 not in years]
    lasts = [year for year in sorted(years) if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def by_type(workbook: Workbook, name: str) -> dict[str, float]:
    """One of BaseYrInput's named columns, by building type."""
    rows = zip(named_rows(workbook, names.BUILDING_TYPES), named_rows(workbook, name), strict=False)
    return {kind: value for (kind, *_), (value, *_) in rows if isinstance(kind, str) and isinstance(value, float)}


def warn_of_servers(workbook: Workbook, target: Path) -> None:
    """Two thirds of EIA's servers sit in the building type Other."""
    intensity = find_year_table(workbook, "Intensity")
    own, division = (
        by_type(workbook, name).get("Other", 0) for name in (names.SIZE_WEIGHTS, names.DIVISION_SIZE_SHARES)
    )
    has_servers = intensity and "DataCenter" in intensity.columns and any(intensity.series("DataCenter").values())
    if has_servers and own > division + 0.0005 and named_value(workbook, names.DATA_CENTER_SCALE) == 1:
        warn(
            f"{target}: Other is {own:.1%} of floor space, against the division's {division:.1%}. Most of EIA's "
            "servers are in Other, so data-center load grows faster here. If it should not, lower data_center_scale."
        )
