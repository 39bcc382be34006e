"""Calibrating one workbook, and what that changed."""

from dataclasses import dataclass, replace
from pathlib import Path

from saebook._book.calibrate import summary
from saebook._book.calibrate.end_uses import refuse_unmet_shares
from saebook._book.calibrate.entries import UtilityEntries
from saebook._book.calibrate.own_data_centers import refuse_more_than_sales, warn_of_limits
from saebook._book.calibrate.utility import Utility
from saebook._book.data_centers import DataCenters
from saebook._book.doubts import doubts
from saebook._book.editing import Change, OpenBook, by_type, number
from saebook._book.outcome import review
from saebook._book.reading import Tables, find_year_table, is_estimated, named_value
from saebook._display import Block, Summarized
from saebook._errors import SaebookError, recorded_warnings
from saebook._layout import names
from saebook._xlsx.cells import Cell, Workbook, agree
from saebook._xlsx.edit import Edited
from saebook._xlsx.findings import Finding


@dataclass(frozen=True, repr=False)
class Calibration(Summarized):
    """What `calibrate` did for one utility."""

    output: Path
    name: str | None
    base_year: Change
    sales: Change
    basis: str | None  # what the weights are shares of: "floor space", "households" or "sales"
    weights: dict[str, Change]  # by building type; before and after are on the same basis
    intensities: dict[str, Change]  # by end use
    intensity_year: int | None  # the new base year or, if the workbook names none, its first year
    changes: tuple[str, ...]  # as About records them
    unconfirmed: tuple[str, ...]  # results that saebook could not compute; Excel will, on opening
    faults: tuple[Finding, ...] = ()  # damage in the workbook; with any, do not use its results
    warnings: tuple[str, ...] = ()
    data_centers: DataCenters | None = None  # of a commercial electric workbook
    _unit: str = ""  # of the intensities, in one of saebook's workbooks
    _is_estimated: bool = False

    def _headline(self) -> list[Block]:
        return [f"<Calibration {self.output}: {' '.join([*doubts(self), summary.headline(self)])}>"]

    def _summary(self) -> list[Block]:
        return [*doubts(self), *summary.summary(self)]


class Calibrator:
    """Calibrates one utility at each call. It keeps the last workbook open, since many start from the same one."""

    def __init__(self, *, repair_first: bool = False) -> None:
        self._repair_first = repair_first
        self._book: OpenBook | None = None
        self._repairs: list[str] = []
        self._damage: list[Finding] = []

    def __call__(self, utility: Utility, target: Path) -> tuple[bytes, Calibration]:
        """The new file's bytes, and what changed. Nothing is written: `target` only names the file."""
        if self._book is None or self._book.path != utility.book:
            book = OpenBook(utility.book)
            if self._repair_first:
                from saebook._book.repair import repair  # loads the whole layout

                book, self._repairs = repair(book)
            self._book, self._damage = book, book.damage()
        with recorded_warnings() as said:
            entries = UtilityEntries(self._book, utility)
            entries.log[:0] = self._repairs or ["There was nothing to repair."] * self._repair_first
            edited = entries.recompute("calibrate", utility.settings_file)
            tables, place = Tables(edited.workbook), utility.place or str(utility.book)
            _refuse_idle_weights(entries, edited)
            refuse_more_than_sales(tables, place)
            if any(each is not None for each in (utility.end_uses, utility.data_centers, utility.mix)):
                refuse_unmet_shares(edited.workbook, place, newly_stated=utility.end_uses is not None)
            faults, data_centers = review(entries, edited, tables, target, self._damage, repaired=self._repair_first)
            warn_of_limits(tables, utility, data_centers, target)
        described = _describe(entries, edited, utility.name, target)
        return edited.data, replace(described, faults=faults, warnings=tuple(said), data_centers=data_centers)


def _refuse_idle_weights(entries: UtilityEntries, edited: Edited) -> None:
    """Refuse a share of sales for a type that uses none of the fuel, and weights that no formula reads."""
    path, after = entries.book.path, edited.workbook
    if named_value(after, names.WEIGHT_BASIS) == names.SALES_BASIS:
        intensities = by_type(after, names.TYPE_INTENSITIES)
        for kind, weight in by_type(after, names.WEIGHTS).items():
            if weight > 0 and intensities.get(kind) == 0:
                raise SaebookError(
                    f"{path}: {kind} uses none of this fuel in the division, so it cannot have a share of sales. "
                    "Leave it out of the mix, or map it to another type with --types."
                )
    moved = any(abs((_at(after, weight.cell) or 0) - weight.value) > 1e-9 for weight in entries.weights)
    if moved and not edited.unconfirmed and not _any_result_differs(entries.book.workbook, after):
        raise SaebookError(f"{path}: no formula uses {entries.weights[0].cell}. Name the live weights with --weights.")


def _any_result_differs(before: Workbook, after: Workbook) -> bool:
    return any(
        not agree(before.sheets[name].values.get(position), sheet.values.get(position))
        for name, sheet in after.sheets.items()
        for position in sheet.formulas
    )


def _at(workbook: Workbook, cell: Cell | None) -> float | None:
    return number(workbook.sheets[cell.sheet].values.get(cell.position)) if cell else None


def _describe(entries: UtilityEntries, edited: Edited, name: str | None, target: Path) -> Calibration:
    books = entries.book.workbook, edited.workbook
    base_year, sales = (
        Change(*(_at(book, entries.setting(cell)) for book in books)) for cell in (names.BASE_YEAR, names.BASE_SALES)
    )
    basis = entries.basis or named_value(edited.workbook, names.WEIGHT_BASIS)
    intensities, year = _intensities(*books, base_year.after)
    return Calibration(
        output=target,
        name=name,
        base_year=base_year,
        sales=sales,
        basis=basis.lower() if isinstance(basis, str) else None,
        weights=_weights(entries, edited.workbook, by_sales=basis == names.SALES_BASIS),
        intensities=intensities,
        intensity_year=year,
        changes=tuple(entries.log),
        unconfirmed=tuple(map(str, edited.unconfirmed)),
        _unit=entries.book.subject.intensity_unit if entries.book.identity.ours else "",
        _is_estimated=is_estimated(edited.workbook),
    )


def _weights(entries: UtilityEntries, after: Workbook, *, by_sales: bool) -> dict[str, Change]:
    """Each type's share of sales or of size, before and after, as a fraction."""
    name = names.SALES_WEIGHTS if by_sales else names.SIZE_WEIGHTS
    old, new = by_type(entries.book.workbook, name), by_type(after, name)
    if not new:
        old = _shares({weight.label: weight.value for weight in entries.weights})
        new = _shares({weight.label: _at(after, weight.cell) or 0 for weight in entries.weights})
    return {kind: Change(old.get(kind), share) for kind, share in new.items()}


def _shares(amounts: dict[str, float]) -> dict[str, float]:
    total = sum(amounts.values()) or 1.0
    return {label: amount / total for label, amount in amounts.items()}


def _intensities(before: Workbook, after: Workbook, base_year: float | None) -> tuple[dict[str, Change], int | None]:
    """Each column of Intensity before and after, and their year: the base year, or else the first."""
    table = find_year_table(before, "Intensity")
    if table is None:
        return {}, None
    year = int(base_year) if base_year in table.rows and base_year else min(table.rows)
    cells = {header: table.cell(header, year) for header in table.columns}
    return {header: Change(_at(before, cell), _at(after, cell)) for header, cell in cells.items()}, year
