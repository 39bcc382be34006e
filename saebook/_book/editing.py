"""What `calibrate` and `update` share: typing into an SAE workbook, and logging it in About."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from saebook._book.inputs import named_cell
from saebook._book.reading import Tables, identify, named_cells, named_rows, stored_subject
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject, find_subject
from saebook._vocabulary import END_USE_NAMES, HOME_END_USE_NAMES
from saebook._xlsx.cells import Cell, Value, Workbook
from saebook._xlsx.edit import Edited, Editor, Formula
from saebook._xlsx.findings import Finding


class Change(NamedTuple):
    """A figure before and after; None where the workbook has no number."""

    before: float | None
    after: float | None


class OpenBook:
    """A workbook read once, to which several separate sets of entries can be applied."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        """Read the file at `path` or, if given, `data`: the file after earlier edits that have not been written."""
        self.path = path
        self.editor = Editor(path, trust_seal=True, data=data)
        self.workbook = self.editor.workbook
        if any(cell not in sheet.values for sheet in self.workbook.sheets.values() for cell in sheet.formulas):
            self.workbook = self.editor.apply({}).workbook  # saved without its results
        self.identity = identify(self.workbook, path)
        self.tables = Tables(self.workbook)

    @property
    def subject(self) -> Subject:
        """The workbook's sector and fuel, with its own format version if saebook made it."""
        return stored_subject(self.identity) or find_subject(self.identity.sector, self.identity.fuel)

    @property
    def how_to_migrate(self) -> str:
        """A sentence with the command that moves this workbook to the present format."""
        aeo = f" --aeo {self.identity.aeo}" if self.identity.aeo else ""
        return f"Move it to format {names.FORMAT_VERSION} first, with: saebook update {self.path.name}{aeo} -o NEW.xlsx"

    def damage(self) -> list[Finding]:
        """The faults that keep its results from following its inputs. A workbook that is as it was built has none."""
        if self.editor.is_as_built:
            return []
        from saebook._book.sae_checks import damage_findings  # loads the whole layout

        return list(damage_findings(self.workbook, self.path))

    def require_utility_inputs(self, what: str) -> None:
        """Refuse a workbook without the cells that format 2 added."""
        if not self.identity.ours:
            raise SaebookError(f"{self.path}: only saebook's own workbooks take {what}. Run saebook build for one.")
        if not self.subject.takes_utility_inputs:
            version = self.identity.format_version
            raise SaebookError(f"{self.path}: a workbook of format {version} cannot take {what}. {self.how_to_migrate}")


class Entries:
    """What to type into a workbook, and the lines that About will say of it."""

    def __init__(self, book: OpenBook) -> None:
        self.book = book
        self.cells: dict[Cell, Value | Formula] = {}
        self.log: list[str] = []

    def recompute(self, command: str, settings: Path | None = None) -> Edited:
        """Type the entries and recompute. About gets the log, under `command` and the name of the `settings` file."""
        log, looks = self._log_cells(command, settings)
        return self.book.editor.apply(self.cells | log, looks=looks)

    def _log_cells(self, command: str, settings: Path | None) -> tuple[dict[Cell, Value], dict[Cell, Cell]]:
        """The log's new cells in About, and for each the cell whose format it takes."""
        found = named_cells(self.book.workbook, names.CHANGES) if self.book.identity.ours else None
        if not found:
            return {}, {}
        sheet, ((first, second, *_, last), *_) = found
        top = max(row for row, _ in (first, *sheet.values, *sheet.formulas)) + 1  # below any notes of the user's
        log: dict[Cell, Value] = {Cell(sheet.name, (top, first[1])): command}
        log |= {Cell(sheet.name, (top, second[1])): settings.name} if settings else {}
        log |= {Cell(sheet.name, (row, last[1])): line for row, line in enumerate(self.log, top)}
        model = named_cell(self.book.workbook, names.SOURCES)
        return log, dict.fromkeys(log, model) if model and model.sheet == sheet.name else {}


def number(value: Value) -> float | None:
    """The value if it is a number, else None."""
    return value if isinstance(value, float) else None


def end_use_names(subject: Subject) -> dict[str, str]:
    """The subject's end uses, by each folded spelling."""
    spellings = HOME_END_USE_NAMES if subject.is_residential else END_USE_NAMES
    return {spelling: use for spelling, use in spellings.items() if use in subject.end_uses}


def describe_years(years: Collection[int]) -> str:
    """Years as spans, such as "2025-2030, 2040"."""
    firsts = [year for year in sorted(years) if year - 1 not in years]
    lasts = [year for year in sorted(years) if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def by_type(workbook: Workbook, name: str) -> dict[str, float]:
    """One of BaseYrInput's named columns, by building type."""
    rows = zip(named_rows(workbook, names.BUILDING_TYPES), named_rows(workbook, name), strict=False)
    return {kind: value for (kind, *_), (value, *_) in rows if isinstance(kind, str) and isinstance(value, float)}
