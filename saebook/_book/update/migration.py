"""Moving a workbook of format 1 to format 2 in place: tabs, columns and rows are added, and no cell moves.

A formula of ours that format 2 changed is replaced. One that the user changed stays. The results must not change.
"""

from collections.abc import Iterator
from dataclasses import replace

from saebook._book.editing import OpenBook
from saebook._book.inputs import named_cell
from saebook._book.placement import Placement, Tab, skeleton
from saebook._book.reading import find_sheet, find_year_table, named_cells
from saebook._book.restoring import Restoration
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._layout.form import failure_highlights
from saebook._layout.subject import Subject
from saebook._xlsx.cells import Cell, Workbook, agree
from saebook._xlsx.draft import SECTION
from saebook._xlsx.findings import Finding, summarize
from saebook._xlsx.references import parse_reference


class _ObstacleError(Exception):
    """Why the workbook must stay in its format, and what to do."""


def migrate(book: OpenBook) -> OpenBook:
    """The workbook in today's format or, with a warning, as it is."""
    try:
        migrated, own = _migrated(book, replace(book.subject, version=names.FORMAT_VERSION))
    except _ObstacleError as obstacle:
        warn(
            f"{book.path}: it stays in format {book.identity.format_version}, without the inputs for data centers, end "
            f"uses and saturations, since {obstacle}, and update again."
        )
        return book
    if own:
        heading = (
            f"{book.path}: your own formulas are kept here, so inputs in {names.UTILITY_INPUTS} may not reach them:"
        )
        warn("\n  ".join([heading, *summarize(own), "Redo them from the formulas of a workbook from saebook build."]))
    return migrated


def _migrated(book: OpenBook, subject: Subject) -> tuple[OpenBook, list[Finding]]:
    """The workbook in the format of `subject`, and the user's own formulas that stand where ours changed."""
    old, new = Placement(book.workbook, book.subject), Placement(book.workbook, subject)
    _refuse_taken_names(book.workbook, old, new)
    for name, tab in new.tabs.items():
        if name not in old.tabs:
            new.add_tab(name)
        else:
            (_place_new_columns if tab.has_years else _place_new_rows)(old.tabs[name], tab)
    work = Restoration(new)
    own = [finding for name in new.tabs for finding in _renew(work, old, name)]
    _head_the_checks(work, new.tabs["About"], book.workbook)
    work.define(
        name for name, target in new.layout.names.items() if _tab_of(target) != _tab_of(old.layout.names.get(name))
    )
    if version := named_cell(book.workbook, names.ABOUT_FORMAT):
        work.cells[version] = str(subject.version)
    if work.lacking:
        raise _ObstacleError(f"a row, column or tab that {work.lacking[0]} needs is gone or renamed. Restore it")
    try:
        migrated = work.apply(book)
    except SaebookError as error:
        raise _ObstacleError(f"it could not be changed ({error}) Correct that") from error
    _refuse_other_results(book.workbook, migrated.workbook)
    return migrated, own


def _renew(work: Restoration, old: Placement, name: str) -> Iterator[Finding]:
    """Add a tab's new cells and replace its changed formulas. Yields those that are the user's own."""
    tab, earlier = work.placement.tabs[name], old.tabs.get(name)
    before = {cell: position for position, cell in earlier.places()} if earlier else {}
    filled = tab.sheet.values.keys() | tab.sheet.formulas.keys()
    work.add(tab, [position for position, cell in tab.places() if cell not in before and cell.position not in filled])
    for position, cell in tab.places():
        present, wanted = tab.sheet.formulas.get(cell.position), tab.draft.formulas.get(tab.model(position))
        if not (earlier and cell in before and present and wanted):
            continue
        if earlier.draft.formulas.get(earlier.model(before[cell])) == wanted:
            continue
        if skeleton(present) == skeleton(old.formula(earlier, before[cell]) or ""):
            work.restore(tab, position)
        else:
            yield Finding(str(cell), "formula", "has a formula of yours")


def _tab_of(target: str | None) -> str | None:
    return target and parse_reference(target).sheet


def _refuse_taken_names(workbook: Workbook, old: Placement, new: Placement) -> None:
    """Refuse a workbook that already uses one of the new format's defined names or tab names."""
    local = (name for sheet in workbook.sheets.values() for name in sheet.names)
    in_use = {name.casefold() for name in (*workbook.names, *workbook.tables, *local)}
    for name in new.layout.names:
        if name not in old.layout.names and name.casefold() in in_use:
            raise _ObstacleError(f'it has a defined name "{name}" of its own. Rename that')
    for name in new.tabs:
        if name not in old.tabs and (sheet := find_sheet(workbook, name)):
            raise _ObstacleError(f'it has a tab "{sheet.name}" of its own. Rename that')


def _place_new_columns(old: Tab, new: Tab) -> None:
    """Place a year tab's new columns to the right of everything, the user's own columns too."""
    known = max(column for _, column in old.draft.styles)
    edge = max((column for _, column in (*new.sheet.values, *new.sheet.formulas)), default=0)
    for column in {column for _, column in new.draft.styles if column > known and new.rows}:
        if column in new.columns:
            raise _ObstacleError(
                f'{new.sheet.name} has a column "{new.draft.values[1, column]}" of its own. Rename that'
            )
        new.columns[column] = edge + column - known


def _place_new_rows(old: Tab, new: Tab) -> None:
    """Place a tab's new rows of calculations below everything. A lone one takes format 1's blank row, if it is free."""
    had = {old.draft.values.get((row, 1)) for row, _ in old.draft.formulas}
    rows = sorted({row for row, _ in new.draft.formulas if new.draft.values.get((row, 1)) not in had})
    filled = {row for row, _ in (*new.sheet.values, *new.sheet.formulas)}
    if len(rows) == 1 and (above := new.rows.get(rows[0] - 1)) and above + 1 not in filled:
        new.rows[rows[0]] = above + 1
    elif new.rows:
        new.rows |= {row: place for place, row in enumerate(rows, max(filled) + 3)}


def _head_the_checks(work: Restoration, about: Tab, workbook: Workbook) -> None:
    """Add headings above and below About's new checks, and the highlights for a check that fails."""
    area = parse_reference(work.placement.layout.names[names.MORE_CHECKS])
    first = about.cell(area.area[0])
    if first is None or not named_cells(workbook, names.CHECKS):
        raise _ObstacleError("About has lost its checks. Restore them")
    (top, column), looks = first.position, work.looks[first.sheet]
    bottom, results = top + area.bottom - area.top, about.columns[area.right]
    for row, heading in ((top - 1, "Checks added with format 2"), (bottom + 2, "Changes made with saebook, continued")):
        work.cells[Cell(first.sheet, (row, column))], looks.styles[row, column] = heading, SECTION
    looks.highlights = failure_highlights(((top, results), (bottom, results)))


def _refuse_other_results(before: Workbook, after: Workbook) -> None:
    """Refuse a change of format that moves any figure in AnnualIndices."""
    table = find_year_table(before, "AnnualIndices")
    if table is None:
        return
    for position in (table.position(header, year) for header in table.columns for year in table.rows):
        was, now = (each.sheets[table.sheet.name].values.get(position) for each in (before, after))
        if None not in (was, now) and not agree(was, now):
            cell = Cell(table.sheet.name, position)
            raise _ObstacleError(
                f"its formulas differ from ours, and {cell} would change. Run saebook check, correct it"
            )
