"""What goes wrong in an SAE workbook that people edit for years.

A workbook that saebook made is held against the layout that it was built with. In any other, a cell is judged by
its neighbours, since nothing says which columns should be formulas.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from pathlib import Path

from saebook._book.reading import TABS, YearTable, find_sheet, find_year_table, identify, named_cells
from saebook._layout import names
from saebook._layout.subject import SUBJECTS
from saebook._layout.workbook import common_tabs
from saebook._vocabulary import YEARS
from saebook._xlsx.audit import show
from saebook._xlsx.cells import Cell, ErrorValue, Position, Sheet, Value, Workbook
from saebook._xlsx.draft import INPUT, PLAIN, SheetDraft
from saebook._xlsx.findings import OVERRIDE, Finding
from saebook._xlsx.references import Reference, parse_reference, split_references

_OVERWRITTEN = "overwritten formula"
_BROKEN = "broken series"
_INPUT_TABS = {"Efficiency", "Shares"}
_PV_INPUTS = re.compile(r"install|size|decay|factor|share", re.IGNORECASE)

_Years = dict[str, dict[int, int]]  # each row's year, by sheet
_Shapes = dict[int, Hashable]  # by year


def is_sae_workbook(workbook: Workbook) -> bool:
    if names.ABOUT_FORMAT in workbook.names:
        return True
    found = [tab for tab in TABS if find_sheet(workbook, tab)]
    return len(found) > 1 and any(find_year_table(workbook, tab) for tab in found)


def sae_findings(workbook: Workbook, path: Path) -> Iterator[Finding]:
    """Overwritten formulas, broken series, error values, failed checks and overrides."""
    identity = identify(workbook, path)
    tables = {tab: table for tab in (*TABS, "Workings", "Graphs") if (table := find_year_table(workbook, tab))}
    years = {table.sheet.name: {row: year for year, row in table.rows.items()} for table in tables.values()}
    if identity.ours and (subject := SUBJECTS.get((identity.sector, identity.fuel))):
        grid, drafts, defined = common_tabs(subject)
        for draft in drafts:
            if draft.values.get((1, 1)) == "Year":
                columns = [
                    column
                    for row, column in draft.values
                    if row == 1 and column > 1 and grid.since(draft.name, column) <= identity.format_version
                ]
                yield from _against_layout(draft, columns, tables.get(draft.name), years)
            elif sheet := find_sheet(workbook, draft.name):
                yield from _lost_formulas(draft, sheet, _input_cells(workbook, draft, defined))
        if graphs := tables.get("Graphs"):
            yield from _against_itself(graphs, "Graphs", years)
        yield from _about_checks(workbook)
    else:
        for tab, table in tables.items():
            yield from _against_itself(table, tab, years)
    yield from _error_values(workbook)


def _against_itself(table: YearTable, tab: str, years: _Years) -> Iterator[Finding]:
    yield from _missing_years(table, range(min(table.rows), max(table.rows) + 1), stepped=True)
    for header in table.columns:
        is_input = tab in _INPUT_TABS or (tab == "PV" and bool(_PV_INPUTS.search(header)))
        yield from _against_neighbours(table, header, _shapes(table, header, years), is_input)


def _against_layout(draft: SheetDraft, columns: list[int], table: YearTable | None, years: _Years) -> Iterator[Finding]:
    if table is None:
        yield Finding(f"{draft.name}!A1", _BROKEN, "is missing: no tab of that name has a Year column")
        return
    yield from _missing_years(table, YEARS, stepped=False)
    corner = str(Cell(table.sheet.name, (table.header_row, table.year_column)))
    for column in columns:
        header = draft.values[1, column]
        if (3, column) not in draft.formulas:
            yield from _gaps(table, str(header))
        elif header not in table.columns:
            yield Finding(corner, _BROKEN, "heads a table that has lost a column", str(header))
        elif draft.styles[3, column].font_color == INPUT.font_color:
            yield from _overrides(table, str(header), draft.formulas[3, column], years)
        else:
            starts_apart = (
                split_references(draft.formulas[2, column])[::2] != split_references(draft.formulas[3, column])[::2]
            )
            yield from _calculated(table, str(header), _shapes(table, str(header), years), starts_apart)


def _gaps(table: YearTable, header: str) -> Iterator[Finding]:
    """In a column of EIA's figures, blanks or text between numbers, which formulas would take for zero."""
    series = table.series(header) if header in table.columns else {}
    numbered = [year for year, value in series.items() if isinstance(value, float | ErrorValue)]
    for year in sorted(series.keys() - numbered):
        if numbered and (series[year] is not None or min(numbered) < year < max(numbered)):
            yield _without_formula(table, header, year, series[year])


def _calculated(table: YearTable, header: str, shapes: _Shapes, starts_apart: bool) -> Iterator[Finding]:
    """A column that is one formula filled down, perhaps after a first year of its own."""
    usual = next(iter(Counter(shapes.values()).most_common(1)), (None, 0))[0]
    for year, value in table.series(header).items():
        if year not in shapes:
            yield _without_formula(table, header, year, value)
        elif shapes[year] != usual and not (starts_apart and year == min(table.rows)):
            yield _odd_formula(table, header, year)


def _overrides(table: YearTable, header: str, default: str, years: _Years) -> Iterator[Finding]:
    """A column of links to defaults, which are there to be typed over."""
    link = _skeleton(default)
    for year, value in table.series(header).items():
        formula = table.sheet.formulas.get(table.position(header, year), "")
        references = map(parse_reference, split_references(formula)[1::2])
        same_year = all(years.get(area.sheet or table.sheet.name, {}).get(area.top) == year for area in references)
        if not (_skeleton(formula) == link and same_year):
            yield _typed_input(table, header, year, value)


def _against_neighbours(table: YearTable, header: str, shapes: _Shapes, is_input: bool) -> Iterator[Finding]:
    """Typed history before the formulas is usual. A cell is at fault only between two runs of the same formula."""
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
    cell = Cell(table.sheet.name, table.position(header, year))
    return Finding(str(cell), kind, message, f"{header}, {year}{': ' * bool(detail)}{detail}")


def _without_formula(table: YearTable, header: str, year: int, value: Value) -> Finding:
    if isinstance(value, float):
        return _finding(table, header, year, _OVERWRITTEN, "holds a number in place of its formula", show(value))
    return _finding(table, header, year, _BROKEN, "has no number, which breaks the series", show(value))


def _odd_formula(table: YearTable, header: str, year: int) -> Finding:
    formula = table.sheet.formulas[table.position(header, year)]
    return _finding(table, header, year, _BROKEN, "has another formula than the rest of its column", formula[:60])


def _typed_input(table: YearTable, header: str, year: int, value: Value) -> Finding:
    if not isinstance(value, float | ErrorValue):
        return _without_formula(table, header, year, value)
    formula = table.sheet.formulas.get(table.position(header, year), "")
    return _finding(
        table, header, year, OVERRIDE, f"overrides a default of {table.sheet.name}", formula[:60] or show(value)
    )


def _missing_years(table: YearTable, expected: range, *, stepped: bool) -> Iterator[Finding]:
    """`stepped` allows a table of, say, every fifth year."""
    missing = [year for year in expected if year not in table.rows]
    if missing and not (stepped and len(missing) >= len(table.rows) - 1):
        corner = Cell(table.sheet.name, (table.header_row, table.year_column))
        yield Finding(str(corner), _BROKEN, "heads a column that skips years", ", ".join(map(str, missing[:10])))


def _skeleton(formula: str) -> list[Hashable]:
    """A formula's text between its references, and the tabs of those."""
    pieces = split_references(formula)
    return [
        parse_reference(piece).sheet if odd % 2 else "".join(piece.upper().split()) for odd, piece in enumerate(pieces)
    ]


def _shapes(table: YearTable, header: str, years: _Years) -> _Shapes:
    """Each formula of a column, in a form that filling down leaves the same, even across inserted rows."""

    def row_of(area: Reference, row: int, fixed: bool, year: int) -> Hashable:
        if fixed:
            return "fixed", row
        other = years.get(area.sheet or table.sheet.name, {}).get(row)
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
                for area in map(parse_reference, split_references(formula)[1::2])
            ]
            shapes[year] = *_skeleton(formula), *places
    return shapes


def _input_cells(workbook: Workbook, draft: SheetDraft, defined: dict[str, str]) -> set[Position]:
    """Where the inputs of a tab are now."""
    areas = {name: parse_reference(target) for name, target in defined.items()}
    inputs = [
        name
        for name, area in areas.items()
        if area.sheet == draft.name and draft.styles.get(area.area[0], PLAIN).font_color == INPUT.font_color
    ]
    return {cell for name in inputs if (found := named_cells(workbook, name)) for row in found[1] for cell in row}


def _lost_formulas(draft: SheetDraft, sheet: Sheet, inputs: set[Position]) -> Iterator[Finding]:
    """On a tab of labelled rows, the rows that lack calculations which they were built with."""
    input_drafts = {at for at in draft.formulas if draft.styles[at].font_color == INPUT.font_color}
    built, present = _skeletons_by_row(draft.formulas, input_drafts), _skeletons_by_row(sheet.formulas, inputs)
    typed = sheet.values.keys() - sheet.formulas.keys() - inputs
    typed_numbers = sorted(at for at in typed if isinstance(sheet.values[at], float))
    labels = _labels(sheet)
    for label, (built_row, _) in _labels(Sheet(draft.name, draft.values, draft.formulas)).items():
        if label not in labels:
            continue
        row = labels[label][0]
        lost = (built[built_row] - present[row]).total()
        numbers = [at for at in typed_numbers if at[0] == row][:lost]
        for at in numbers:
            detail = f"{label[0]}: {show(sheet.values[at])}"
            yield Finding(str(Cell(sheet.name, at)), _OVERWRITTEN, "holds a number in place of its formula", detail)
        if not numbers and present[row].total() < built[built_row].total():
            cell = Cell(sheet.name, labels[label])
            yield Finding(str(cell), _OVERWRITTEN, "labels a row that lost a formula", label[0])


def _skeletons_by_row(formulas: dict[Position, str], left_out: set[Position]) -> dict[int, Counter[Hashable]]:
    rows: dict[int, Counter[Hashable]] = defaultdict(Counter)
    for position in formulas.keys() - left_out:
        rows[position[0]][tuple(_skeleton(formulas[position]))] += 1
    return rows


def _labels(sheet: Sheet) -> dict[tuple[str, int], Position]:
    """The first typed text of each row, numbered where it recurs."""
    firsts: dict[int, tuple[str, Position]] = {}
    for at in sorted(sheet.values):
        if isinstance(text := sheet.values[at], str) and text and at not in sheet.formulas:
            firsts.setdefault(at[0], (text, at))
    seen: Counter[str] = Counter()
    labels = {}
    for text, at in firsts.values():
        seen[text] += 1
        labels[text, seen[text]] = at
    return labels


def _about_checks(workbook: Workbook) -> Iterator[Finding]:
    if not (found := named_cells(workbook, names.CHECKS)):
        yield Finding("About!A1", "failed check", "has lost its checks")
        return
    sheet, rows = found
    for first, *_, last in rows:
        cell, label = str(Cell(sheet.name, last)), sheet.values.get(first)
        if label and last not in sheet.formulas and last in sheet.values:
            yield Finding(cell, _OVERWRITTEN, "holds typed text in place of its check", str(label))
        elif last in sheet.formulas and sheet.values.get(last) != names.PASSED:
            advice = sheet.values.get((last[0], last[1] + 1), "")
            yield Finding(cell, "failed check", f'fails the check "{label}"', str(advice).removesuffix("."))


def _error_values(workbook: Workbook) -> Iterator[Finding]:
    for sheet in workbook.sheets.values():
        for position in sorted(at for at, value in sheet.values.items() if isinstance(value, ErrorValue)):
            yield Finding(str(Cell(sheet.name, position)), "error value", f"is {sheet.values[position]}")
