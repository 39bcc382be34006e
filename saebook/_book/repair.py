"""Restoring the formulas of one of our workbooks. Inputs stay, and so do the user's own formulas that work."""

from collections.abc import Iterator

from saebook._book import damage
from saebook._book.editing import OpenBook, describe_years
from saebook._book.inputs import default_cell, default_link, named_cell
from saebook._book.placement import Placement, Tab
from saebook._book.reading import named_cells, year_table
from saebook._book.restoring import Restoration
from saebook._book.sae_checks import OVERWRITTEN
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._vocabulary import YEARS
from saebook._wording import counted, first_few, listed
from saebook._xlsx.cells import Cell, Position, Value, Workbook, address, agree
from saebook._xlsx.edit import Formula
from saebook._xlsx.references import parse_reference, shift_formula, split_references

_CANNOT_BE_MADE = ("EIAData", "BaseYrInput", "About", "Graphs")  # tabs that hold figures, inputs or charts


def repair(book: OpenBook, *, new_release: bool = False) -> tuple[OpenBook, list[str]]:
    """The workbook repaired, and a line for each thing done. For a `new_release`, added years are made to follow it."""
    if not book.identity.ours:
        raise SaebookError(f"{book.path}: saebook did not make it, so it knows no formulas to restore. Drop --repair.")
    work = Restoration(Placement(book.workbook, book.subject))
    lines = [*_unsort(work, book), *_add_lost_tabs(work), *_restore_formulas(work, book)]
    if lost := [name for name in work.placement.layout.names if not named_cells(book.workbook, name)]:
        work.define(lost)
        lines.append(f"Defined again: {first_few(lost, 3)}.")
    lines += (line for tab in work.placement.tabs.values() for line in _link_late_years(work, tab, book, new_release))
    return (work.apply(book), lines) if lines else (book, [])


def _restore_formulas(work: Restoration, book: OpenBook) -> Iterator[str]:
    """Restore each lost formula but the base year's. Yields a line that says how many, if any."""
    findings = (each for each in book.damage() if each.kind == OVERWRITTEN)
    flagged = {(place.sheet, place.top) for place in (parse_reference(each.cell) for each in findings)}
    done, base_year = len(work.cells), named_cell(book.workbook, names.BASE_YEAR)
    for tab in work.placement.tabs.values():
        for position, cell in tab.places():
            is_flagged = (cell.sheet, cell.position[0]) in flagged
            if cell not in work.cells and cell != base_year and _is_lost(work.placement, tab, position, is_flagged):
                work.restore(tab, position)
    if restored := list(work.cells)[done:]:
        tabs = listed(list(dict.fromkeys(cell.sheet for cell in restored)))
        yield f"Restored {counted(len(restored), 'formula')} in {tabs}, from {restored[0]}."


def _is_lost(placement: Placement, tab: Tab, position: Position, in_flagged_row: bool) -> bool:
    """Whether a cell has lost the layout's formula.

    On a tab without years this mostly needs a row that the checks flagged, since the user may have moved its cells.
    """
    cell = tab.cell(position)
    if cell is None or tab.model(position) not in tab.draft.formulas:
        return False
    value, formula = tab.sheet.values.get(cell.position), tab.sheet.formulas.get(cell.position)
    if formula or position != tab.model(position):
        return "#REF!" in (formula or "")
    if not tab.is_input(position):
        return tab.has_years or in_flagged_row or (tab.draft.name in ("About", "Graphs") and value is not None)
    if tab.has_years and not isinstance(value, float):
        return True
    return (tab.has_years or in_flagged_row) and _is_pasted_default(placement, tab, position, value)


def _is_pasted_default(placement: Placement, tab: Tab, position: Position, value: Value) -> bool:
    """Whether an input holds a pasted copy of its default, and not a number that the user typed.

    It must equal the default, and either be in a pasted row or have more digits than a person would type.
    """
    references = split_references(placement.formula(tab, position) or "")[1::2]
    if len(references) != 1:
        return False
    default = parse_reference(references[0])
    stored = placement.workbook.sheets[default.sheet or tab.sheet.name].values.get(default.area[0])
    year = tab.cell((position[0], 1))
    row_was_pasted = year is not None and year.position not in tab.sheet.formulas  # or is flagged
    return agree(value, stored) and (row_was_pasted or len(f"{value:.12g}") > 6)


def _add_lost_tabs(work: Restoration) -> Iterator[str]:
    """Add each deleted tab that can be made again, and yield a line for each."""
    for name, tab in work.placement.tabs.items():
        if tab.sheet.name not in work.placement.workbook.sheets and name not in _CANNOT_BE_MADE:
            work.placement.add_tab(name)
    for name, tab in work.placement.tabs.items():
        if tab.sheet.name not in work.placement.workbook.sheets and tab.rows:
            work.add(tab, [position for position, _ in tab.places()])
            yield f"Made the tab {name} again, as the last."


def _unsort(work: Restoration, book: OpenBook) -> Iterator[str]:
    """Put each sorted table's labels back in order, with their inputs, and yield a line for each table."""
    workbook, rebuilt = book.workbook, []
    for table in damage.labelled_tables(workbook, book.subject):
        if list(table.cells) == table.right_order:
            continue
        homes = dict(zip(table.right_order, table.cells.values(), strict=True))
        work.cells |= {home: label for label, home in homes.items()}
        if inputs := named_cell(workbook, table.inputs):
            for label, home in homes.items():
                source, target = (
                    Cell(home.sheet, (each.position[0], inputs.position[1])) for each in (table.cells[label], home)
                )
                work.cells[target] = _moved_input(workbook, source, target, table.cells)
        moves = {table.cells[label].position[0]: home.position[0] for label, home in homes.items()}
        tab = next(tab for tab in work.placement.tabs.values() if tab.sheet.name == next(iter(homes.values())).sheet)
        rebuilt += [(tab, row) for row, place in tab.rows.items() if place in moves]
        tab.rows = {row: moves.get(place, place) for row, place in tab.rows.items()}
        yield f"Put the {table.title} back in order, each with its label."
    for tab, row in rebuilt:
        for position in (at for at in tab.draft.formulas if at[0] == row and not tab.is_input(at)):
            work.restore(tab, position)


def _moved_input(workbook: Workbook, source: Cell, target: Cell, table: dict[str, Cell]) -> Value | Formula:
    """What to type at `target` for the input that a sort left at `source`.

    Excel's sort shifts a formula's references with it. Other programs move its text as it is.
    """
    sheet = workbook.sheets[source.sheet]
    formula = sheet.formulas.get(source.position)
    if formula is None:
        return sheet.values.get(source.position)
    own_default = default_cell(workbook, target).position
    if formula.replace("$", "") in (default_link(workbook, source), default_link(workbook, target)):
        return Formula(f"={address(own_default)}")
    rows = {cell.position[0] for cell in table.values()}
    first = next((parse_reference(piece).top for piece in split_references(formula)[1::2]), None)
    was_shifted = first != own_default[0] or first not in rows
    return Formula(shift_formula(formula, target.position[0] - source.position[0], 0) if was_shifted else formula)


def _link_late_years(work: Restoration, tab: Tab, book: OpenBook, new_release: bool) -> Iterator[str]:
    """Replace each number typed past 2050 with a formula, so that it follows any release.

        value(y) = value(y − 1) × typed(y) ÷ typed(y − 1), in the column's unit

    A series that was 0 is held flat, and a sum on the same tab gets 2050's formula. The rule is saebook's own; see
    "A damaged workbook" in docs/calibrate.md.
    """
    table = year_table(tab.sheet) if tab.has_years else None
    late = damage.late_numbers(table, tab.draft) if table else {}
    if not table or not late:
        return
    is_stale = damage.is_stale(table, late)
    if tab.draft.name == "EIAData" and not (is_stale or new_release):
        return
    for header, values in late.items():
        series = {year: value for year, value in table.series(header).items() if isinstance(value, float)}
        for year in values:
            before = max(each for each in table.rows if each < year)
            # Between a stale year and 2050 lies the gap between two releases. The next year's growth stands in.
            start, end = (year, year + 1) if is_stale and before == YEARS[-1] else (before, year)
            growth = series[end] / series[start] if series.get(start) and end in series else 1.0
            link = f"={address(table.position(header, before))}" + f"*{growth:.15G}" * (growth != 1)
            above = table.sheet.formulas.get(table.position(header, YEARS[-1]), "!")
            is_sum = header in ("Heat", "Cool", "Other", "Total") and "!" not in above
            rows_down = table.rows[year] - table.rows[YEARS[-1]]
            work.cells[table.cell(header, year)] = Formula(shift_formula(above, rows_down, 0) if is_sum else link)
    years = describe_years({year for values in late.values() for year in values})
    yield f"Linked {years} to {YEARS[-1]} in {tab.sheet.name}, with the growth that you typed, or none for zeros."
