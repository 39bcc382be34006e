"""What goes wrong in an SAE workbook that people edit for years.

A workbook that saebook made is held against the layout that it was built with. In any other, a cell is judged by
its neighbours, since nothing says which columns should be formulas.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import count, takewhile
from pathlib import Path

from saebook._book.damage import SORTED, STALE, is_stale, late_numbers, sorted_tables, stale_years
from saebook._book.placement import references_in, row_labels, skeleton
from saebook._book.reading import (
    TABS,
    Tables,
    YearTable,
    check_rows,
    find_sheet,
    find_year_table,
    identify,
    named_cells,
    stored_subject,
)
from saebook._layout import names
from saebook._layout.workbook import common_tabs
from saebook._regex import regex
from saebook._vocabulary import YEARS
from saebook._xlsx.audit import show
from saebook._xlsx.cells import Cell, ErrorValue, Position, Sheet, Value, Workbook
from saebook._xlsx.draft import PLAIN, SheetDraft
from saebook._xlsx.findings import ERROR_VALUE, OVERRIDE, Finding
from saebook._xlsx.references import Reference, parse_reference, split_references

OVERWRITTEN = "overwritten formula"
REPAIRABLE = (OVERWRITTEN, SORTED, STALE)  # kinds of fault
_BROKEN = "broken series"
_ODD = "has another formula than the rest of its column"
_INPUT_TABS = {"Efficiency", "Shares"}
_PV_INPUTS = regex(r"install|size|decay|factor|share", re.IGNORECASE)

_Years = dict[str, dict[int, int]]  # each row's year, by sheet
_Shapes = dict[int, Hashable]  # by year


def is_sae_workbook(workbook: Workbook) -> bool:
    """Whether saebook made it, or it has two of the usual tabs and one of those has a column of years."""
    if names.ABOUT_FORMAT in workbook.names:
        return True
    found = [tab for tab in TABS if find_sheet(workbook, tab)]
    return len(found) > 1 and any(find_year_table(workbook, tab) for tab in found)


def sae_findings(workbook: Workbook, path: Path) -> Iterator[Finding]:
    """Damage, formulas unlike their neighbours, error values, failed checks and overrides."""
    yield from _findings(workbook, path, thorough=True)
    yield from _about_checks(workbook) if identify(workbook, path).ours else ()
    yield from _error_values(workbook)


def damage_findings(workbook: Workbook, path: Path) -> Iterator[Finding]:
    """The faults that keep results from following the inputs. An override or a user's own formula is not one."""
    return (
        each for each in _findings(workbook, path, thorough=False) if each.kind != OVERRIDE and each.message != _ODD
    )


def _findings(workbook: Workbook, path: Path, *, thorough: bool) -> Iterator[Finding]:
    """Overwritten formulas, broken series, overrides, sorted tables and stale years.

    Unless `thorough`, it only looks whether each cell of our year tabs has a formula, without reading its text. It
    also passes over what feeds no result: Graphs, and a PV tab that is missing.
    """
    found = Tables(workbook)
    tables = {tab: table for tab in (*TABS, "Workings", "Graphs", names.PATHS, names.HISTORY) if (table := found[tab])}
    years = {table.sheet.name: {row: year for year, row in table.rows.items()} for table in tables.values()}
    subject = stored_subject(identify(workbook, path))
    if subject is None:
        for tab, table in tables.items():
            yield from _against_itself(table, tab, years)
            if not thorough and tab == "AnnualIndices" and not table.sheet.formulas:
                yield Finding(str(table.corner), OVERWRITTEN, "heads indices without formulas, which no input can move")
        return
    _, drafts, defined = common_tabs(subject)
    for draft in (draft for draft in drafts if thorough or draft.name != "Graphs"):
        if draft.values.get((1, 1)) == "Year":
            if thorough or draft.name != "PV" or find_sheet(workbook, "PV"):
                yield from _against_layout(draft, tables.get(draft.name), years if thorough else None)
        elif sheet := find_sheet(workbook, draft.name):
            yield from _lost_formulas(draft, sheet, _input_cells(workbook, draft, defined))
        elif draft.name != "Graphs":
            yield Finding(f"{draft.name}!A1", _BROKEN, "is missing: no tab has that name")
    if thorough and (graphs := tables.get("Graphs")):
        yield from _against_itself(graphs, "Graphs", years)
    yield from sorted_tables(workbook, subject)
    if (data := tables.get("EIAData")) and is_stale(data, late := late_numbers(data, drafts[0])):
        yield from stale_years(data, late)


def _against_itself(table: YearTable, tab: str, years: _Years) -> Iterator[Finding]:
    """Findings for a year tab that has no layout to compare with: skipped years, and cells unlike their neighbours."""
    yield from _missing_years(table, range(min(table.rows), max(table.rows) + 1), stepped=True)
    for header in table.columns:
        is_input = tab in _INPUT_TABS or (tab == "PV" and bool(_PV_INPUTS.search(header)))
        yield from _against_neighbours(table, header, _shapes(table, header, years), is_input)


def _against_layout(draft: SheetDraft, table: YearTable | None, years: _Years | None) -> Iterator[Finding]:
    """Findings for one of our year tabs, compared with its layout. Without `years`, no formula's text is read."""
    if table is None:
        yield Finding(f"{draft.name}!A1", _BROKEN, "is missing: no tab of that name has a Year column")
        return
    yield from _missing_years(table, YEARS, stepped=False)
    for column in takewhile(lambda column: (1, column) in draft.values, count(2)):
        header, is_input = str(draft.values[1, column]), draft.styles[3, column].is_input
        if (3, column) not in draft.formulas:
            yield from _gaps(table, header, may_be_blank=is_input)
        elif header not in table.columns:
            yield Finding(str(table.corner), _BROKEN, "heads a table that has lost a column", header)
        elif years is None:
            for year, value in table.series(header).items():
                if table.position(header, year) not in table.sheet.formulas and (
                    year in YEARS or (year > YEARS[-1] and value)
                ):
                    yield (_typed_input if is_input else _without_formula)(table, header, year, value)
        elif is_input:
            yield from _overrides(table, header, draft.formulas[3, column], years)
        else:
            starts_apart = (
                split_references(draft.formulas[2, column])[::2] != split_references(draft.formulas[3, column])[::2]
            )
            yield from _calculated(table, header, _shapes(table, header, years), starts_apart)


def _gaps(table: YearTable, header: str, *, may_be_blank: bool) -> Iterator[Finding]:
    """Findings for a column of constants: text, or a blank between numbers, which formulas would misread or skip."""
    series = table.series(header) if header in table.columns else {}
    numbered = [year for year, value in series.items() if isinstance(value, float | ErrorValue)]
    for year in sorted(series.keys() - numbered):
        is_text = series[year] is not None
        if is_text if may_be_blank else numbered and (is_text or min(numbered) < year < max(numbered)):
            yield _without_formula(table, header, year, series[year])


def _calculated(table: YearTable, header: str, shapes: _Shapes, starts_apart: bool) -> Iterator[Finding]:
    """Findings for a column that should be one formula filled down. If it `starts_apart`, the first year may differ."""
    usual = next(iter(Counter(shapes.values()).most_common(1)), (None, 0))[0]
    for year, value in table.series(header).items():
        if year not in shapes:
            yield _without_formula(table, header, year, value)
        elif shapes[year] != usual and not (starts_apart and year == min(table.rows)):
            yield _odd_formula(table, header, year)


def _overrides(table: YearTable, header: str, default: str, years: _Years) -> Iterator[Finding]:
    """Findings for an input column: each cell that no longer links to the same year's default."""
    link = skeleton(default)
    for year, value in table.series(header).items():
        formula = table.sheet.formulas.get(table.position(header, year), "")
        references = references_in(formula)
        same_year = all(years.get(area.sheet or table.sheet.name, {}).get(area.top) == year for area in references)
        if not (skeleton(formula) == link and same_year):
            yield _typed_input(table, header, year, value)


def _against_neighbours(table: YearTable, header: str, shapes: _Shapes, is_input: bool) -> Iterator[Finding]:
    """Findings for a column's cells that interrupt a formula or leave a gap between numbers.

    Typed history before the formulas is usual, so a number is at fault only between two runs of the same formula.
    """
    series = table.series(header)
    for year, value in series.items():
        before = shapes.get(max((other for other in shapes if other < year), default=0))
        after = shapes.get(min((other for other in shapes if other > year), default=0))
        interrupts = before is not None and before == after != shapes.get(year)
        gap = not isinstance(value, float | ErrorValue) and all(
            type(series.get(year + step)) is float for step in (-1, 1)
        )
        if is_input and (interrupts or gap or (before and year not in shapes and value is not None)):
            yield _typed_input(table, header, year, value)
        elif year not in shapes and (interrupts or gap):
            yield _without_formula(table, header, year, value)
        elif interrupts and shapes.get(year - 2, before) == shapes.get(year + 2, before) == before:
            yield _odd_formula(table, header, year)


def _finding(table: YearTable, header: str, year: int, kind: str, message: str, detail: str = "") -> Finding:
    return Finding(str(table.cell(header, year)), kind, message, f"{header}, {year}{': ' * bool(detail)}{detail}")


def _without_formula(table: YearTable, header: str, year: int, value: Value) -> Finding:
    if isinstance(value, float):
        return _finding(table, header, year, OVERWRITTEN, "holds a number in place of its formula", show(value))
    return _finding(table, header, year, _BROKEN, "has no number, which breaks the series", show(value))


def _odd_formula(table: YearTable, header: str, year: int) -> Finding:
    formula = table.sheet.formulas[table.position(header, year)]
    return _finding(table, header, year, _BROKEN, _ODD, formula[:60])


def _typed_input(table: YearTable, header: str, year: int, value: Value) -> Finding:
    if not isinstance(value, float | ErrorValue):
        return _without_formula(table, header, year, value)
    formula = table.sheet.formulas.get(table.position(header, year), "")
    return _finding(
        table, header, year, OVERRIDE, f"overrides a default of {table.sheet.name}", formula[:60] or show(value)
    )


def _missing_years(table: YearTable, expected: range, *, stepped: bool) -> Iterator[Finding]:
    """A finding if the table lacks any `expected` year. `stepped` allows a table of, say, every fifth year."""
    missing = [year for year in expected if year not in table.rows]
    if missing and not (stepped and len(missing) >= len(table.rows) - 1):
        yield Finding(str(table.corner), _BROKEN, "heads a column that skips years", ", ".join(map(str, missing[:10])))


def _shapes(table: YearTable, header: str, years: _Years) -> _Shapes:
    """Each formula of a column, in a form that filling down leaves the same, even across inserted rows."""

    first, last = min(table.rows), max(table.rows)

    def row_of(area: Reference, row: int, fixed: bool, year: int) -> Hashable:
        if fixed:
            return "fixed", row
        other = years.get(area.sheet or table.sheet.name, {}).get(row)
        if not other and not area.sheet:  # the year before the first is the header, and the one after the last is blank
            if (row, year) == (table.header_row, first):
                other = year - 1
            elif year == last and row > table.rows[last]:
                other = year + 1
        return ("years", other - year) if other else ("rows", row - table.rows[year])

    shapes: _Shapes = {}
    for year in table.rows:
        if formula := table.sheet.formulas.get(table.position(header, year)):
            places = [
                (
                    area.left,
                    area.right,
                    row_of(area, area.top, area.fixed[0], year),
                    row_of(area, area.bottom, area.fixed[2], year),
                )
                for area in references_in(formula)
            ]
            shapes[year] = *skeleton(formula), *places
    return shapes


def _input_cells(workbook: Workbook, draft: SheetDraft, defined: dict[str, str]) -> set[Position]:
    """Where the inputs of a tab are now."""
    areas = {name: parse_reference(target) for name, target in defined.items()}
    inputs = [
        name
        for name, area in areas.items()
        if area.sheet == draft.name and draft.styles.get(area.area[0], PLAIN).is_input
    ]
    return {cell for name in inputs if (found := named_cells(workbook, name)) for row in found[1] for cell in row}


def _lost_formulas(draft: SheetDraft, sheet: Sheet, inputs: set[Position]) -> Iterator[Finding]:
    """On a tab of labelled rows, the rows that lack calculations which they were built with."""
    input_drafts = {at for at in draft.formulas if draft.styles[at].is_input}
    built, present = _skeletons_by_row(draft.formulas, input_drafts), _skeletons_by_row(sheet.formulas, inputs)
    typed = sheet.values.keys() - sheet.formulas.keys() - inputs
    typed_numbers = sorted(at for at in typed if isinstance(sheet.values[at], float))
    labels = row_labels(sheet)
    for label, (built_row, _) in row_labels(Sheet(draft.name, draft.values, draft.formulas)).items():
        if label not in labels:
            continue
        row = labels[label][0]
        lost = (built[built_row] - present[row]).total()
        numbers = [at for at in typed_numbers if at[0] == row][:lost]
        for at in numbers:
            detail = f"{label[0]}: {show(sheet.values[at])}"
            yield Finding(str(Cell(sheet.name, at)), OVERWRITTEN, "holds a number in place of its formula", detail)
        if not numbers and present[row].total() < built[built_row].total():
            cell = Cell(sheet.name, labels[label])
            yield Finding(str(cell), OVERWRITTEN, "labels a row that lost a formula", label[0])


def _skeletons_by_row(formulas: dict[Position, str], left_out: set[Position]) -> dict[int, Counter[Hashable]]:
    rows: dict[int, Counter[Hashable]] = defaultdict(Counter)
    for position in formulas.keys() - left_out:
        rows[position[0]][skeleton(formulas[position])] += 1
    return rows


def _about_checks(workbook: Workbook) -> Iterator[Finding]:
    """Findings for About's checks that fail, or have been typed over or lost."""
    if not named_cells(workbook, names.CHECKS):
        yield Finding("About!A1", "failed check", "has lost its checks")
    for sheet, first, last in check_rows(workbook):
        cell, label = str(Cell(sheet.name, last)), sheet.values.get(first)
        if label and last not in sheet.formulas and last in sheet.values:
            yield Finding(cell, OVERWRITTEN, "holds typed text in place of its check", str(label))
        elif last in sheet.formulas and sheet.values.get(last) not in (names.PASSED, names.WARNING):
            advice = sheet.values.get((last[0], last[1] + 1), "")
            yield Finding(cell, "failed check", f'fails the check "{label}"', str(advice).removesuffix("."))


def _error_values(workbook: Workbook) -> Iterator[Finding]:
    for sheet in workbook.sheets.values():
        for position in sorted(at for at, value in sheet.values.items() if isinstance(value, ErrorValue)):
            yield Finding(str(Cell(sheet.name, position)), ERROR_VALUE, f"is {sheet.values[position]}")
