"""Where each cell of the layout is in a stored workbook, whose owner may have inserted rows and columns.

Year tabs are matched by header and year, and the others by their labels. What the workbook lacks can be given room.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from saebook._book.reading import find_sheet, find_year_table, without_unit, year_table
from saebook._layout.columns import FIRST_ROW, LAST_ROW
from saebook._layout.subject import Subject
from saebook._layout.workbook import empty_layout
from saebook._vocabulary import YEARS, fold
from saebook._xlsx.cells import Cell, Position, Sheet, Workbook
from saebook._xlsx.draft import PLAIN, SheetDraft
from saebook._xlsx.references import Reference, parse_reference, shift_formula, split_references

_YEAR_OFFSET = YEARS[0] - FIRST_ROW


@dataclass
class Tab:
    """One of the layout's tabs, matched to the workbook's sheet. Rows past its last are years that the user added."""

    draft: SheetDraft
    sheet: Sheet  # the workbook's; empty if it has none
    rows: dict[int, int] = field(default_factory=dict)  # the layout's number -> the workbook's
    columns: dict[int, int] = field(default_factory=dict)

    @property
    def has_years(self) -> bool:
        return self.draft.values.get((1, 1)) == "Year"

    def cell(self, position: Position) -> Cell | None:
        """The workbook's cell for a position in the layout; None if its row or column is lacking."""
        row, column = self.rows.get(position[0]), self.columns.get(position[1])
        return Cell(self.sheet.name, (row, column)) if row and column else None

    def places(self) -> Iterator[tuple[Position, Cell]]:
        """Each of the layout's cells that the workbook has a place for."""
        added = [row for row in self.rows if row > LAST_ROW] if self.has_years else []
        for position in (*self.draft.styles, *((row, column) for row in added for column in self.columns)):
            if cell := self.cell(position):
                yield position, cell

    def model(self, position: Position) -> Position:
        """The layout's position to copy from: the same one or, in an added year, that of the last year."""
        return (min(position[0], LAST_ROW), position[1]) if self.has_years else position

    def is_input(self, position: Position) -> bool:
        return self.draft.styles.get(self.model(position), PLAIN).is_input


class Placement:
    """The subject's layout, with each of its tabs matched to a stored workbook."""

    def __init__(self, workbook: Workbook, subject: Subject) -> None:
        self.workbook, self.layout = workbook, empty_layout(subject)
        self.tabs: dict[str, Tab] = {}
        for draft in self.layout.sheets:
            tab = self.tabs[draft.name] = Tab(draft, find_sheet(workbook, draft.name) or Sheet(draft.name))
            (_match_years if tab.has_years else _match_labels)(tab)

    def add_tab(self, name: str) -> None:
        """Place a tab that the workbook lacks, with the years of its EIAData."""
        tab, data = self.tabs[name], find_year_table(self.workbook, "EIAData")
        added = [year - _YEAR_OFFSET for year in (data.rows if data and tab.has_years else ()) if year > YEARS[-1]]
        tab.rows = {row: row for row in (*(row for row, _ in tab.draft.styles), *added)}
        tab.columns = {column: column for _, column in tab.draft.styles}

    def formula(self, tab: Tab, position: Position) -> str | None:
        """The layout's formula for a cell, as this workbook needs it; None if it has none or a place is lacking."""
        model = tab.model(position)
        if (text := tab.draft.formulas.get(model)) is None:
            return None
        pieces = split_references(text if model == position else shift_formula(text, position[0] - model[0], 0))
        for index in range(1, len(pieces), 2):
            if (moved := self.reference(parse_reference(pieces[index]), tab)) is None:
                return None
            pieces[index] = str(moved)
        return "".join(pieces)

    def reference(self, reference: Reference, home: Tab | None = None) -> Reference | None:
        """A reference of the layout's, moved to the workbook's cells; None if a corner has no place.

        `home` is the tab of the formula that holds it.
        """
        tab = home if home and not reference.sheet else self.tabs[reference.sheet or ""]
        first, last = (tab.cell(corner) for corner in reference.area)
        if not first and tab is home and reference.size == 1 and reference.top > LAST_ROW:  # the row below the last
            above = tab.cell((reference.top - 1, reference.left))
            first = last = above and Cell(above.sheet, (above.position[0] + 1, above.position[1]))
        if not first or not last:
            return None
        return Reference(reference.sheet and first.sheet, *first.position, *last.position, reference.fixed)

    def looks(self, tab: Tab, positions: list[Position]) -> SheetDraft:
        """A draft with the formats of these cells in their places; a tab that is new has all its settings too."""
        draft = tab.draft
        styles = {cell.position: draft.styles[tab.model(at)] for at in positions if (cell := tab.cell(at))}
        if tab.sheet.name not in self.workbook.sheets:
            return replace(draft, styles=styles, charts=[])
        taken_rows, taken_columns = ({at[axis] for at in (*tab.sheet.values, *tab.sheet.formulas)} for axis in (0, 1))
        return SheetDraft(
            tab.sheet.name,
            styles=styles,
            widths={
                to: draft.widths[at] for at, to in tab.columns.items() if at in draft.widths and to not in taken_columns
            },
            heights={
                to: draft.heights[at] for at, to in tab.rows.items() if at in draft.heights and to not in taken_rows
            },
        )


def skeleton(formula: str) -> tuple[Hashable, ...]:
    """A formula's text between its references, and the tabs of those. Inserted rows and columns do not change it."""
    return _taken_apart(formula)[0]


def references_in(formula: str) -> tuple[Reference, ...]:
    """A formula's A1 references, in order."""
    return _taken_apart(formula)[1]


@lru_cache(maxsize=1 << 14)  # the formulas of one workbook, which the next mostly shares
def _taken_apart(formula: str) -> tuple[tuple[Hashable, ...], tuple[Reference, ...]]:
    pieces = split_references(formula)
    references = tuple(map(parse_reference, pieces[1::2]))
    outline = (
        references[place // 2].sheet if place % 2 else "".join(piece.upper().split())
        for place, piece in enumerate(pieces)
    )
    return tuple(outline), references


def row_labels(sheet: Sheet) -> dict[tuple[str, int], Position]:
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


def _match_years(tab: Tab) -> None:
    """Fill in a year tab's rows by year, and its columns by header."""
    if (table := year_table(tab.sheet)) is None:
        return
    tab.rows = {1: table.header_row} | {
        year - _YEAR_OFFSET: row for year, row in table.rows.items() if year >= YEARS[0]
    }
    found = {fold(header): column for header, column in table.columns.items()} | {"year": table.year_column}
    for (row, column), header in tab.draft.values.items():
        spellings = map(fold, (str(header), without_unit(str(header)))) if row == 1 else ()
        if place := next((found[spelling] for spelling in spellings if spelling in found), None):
            tab.columns[column] = place


def _match_labels(tab: Tab) -> None:
    """Fill in a tab's rows by their labels, and its columns by where their texts are found.

    A row without a label keeps its distance from the one above, and so does a column without a heading.
    """
    draft, sheet = tab.draft, tab.sheet
    ours, theirs = row_labels(Sheet("", draft.values, draft.formulas)), row_labels(sheet)
    tab.rows = {row: theirs[label][0] for label, (row, _) in ours.items() if label in theirs}
    if not tab.rows:
        return
    labelled = {row for row, _ in ours.values()}
    for row in sorted({row for row, _ in draft.styles} - labelled):
        nearest = max((known for known in tab.rows if known < row), default=min(tab.rows))
        if (place := tab.rows[nearest] + row - nearest) > 0:
            tab.rows[row] = place
    texts = {(row, text): column for (row, column), text in sorted(sheet.values.items(), reverse=True) if text}
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for (row, column), text in draft.values.items():
        if isinstance(text, str) and (found := texts.get((tab.rows.get(row, 0), text))):
            votes[column][found] += 1
    for column in range(1, max(column for _, column in draft.styles) + 1):
        tab.columns[column] = (
            votes[column].most_common(1)[0][0] if votes[column] else tab.columns.get(column - 1, 0) + 1
        )
