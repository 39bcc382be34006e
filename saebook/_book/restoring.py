"""Putting cells of the layout into a stored workbook, as a repair and a change of format both do."""

from collections.abc import Iterable

from saebook._book.editing import OpenBook
from saebook._book.placement import Placement, Tab
from saebook._xlsx.cells import Cell, Position, Value, address
from saebook._xlsx.draft import SheetDraft
from saebook._xlsx.edit import Formula
from saebook._xlsx.references import parse_reference


class Restoration:
    """The cells, formats and defined names to put into a workbook, collected until `apply`."""

    def __init__(self, placement: Placement) -> None:
        self.placement = placement
        self.cells: dict[Cell, Value | Formula] = {}
        self.looks: dict[str, SheetDraft] = {}  # by tab, for the cells that are new
        self.lacking: list[str] = []  # the cells and names that refer to something that the workbook lacks
        self._names: dict[str, str] = {}

    def restore(self, tab: Tab, position: Position) -> None:
        """Type the layout's formula or constant into the cell's place."""
        cell, model = tab.cell(position), tab.model(position)
        if cell is None:
            return
        if model not in tab.draft.formulas and model != position and not tab.is_input(model):
            self.cells[cell] = Formula(
                f"={address((tab.rows[model[0]], cell.position[1]))}"
            )  # an added year of EIAData
        elif model not in tab.draft.formulas:
            value = tab.draft.values.get(model)
            self.cells[cell] = float(value) if type(value) is int else value
        elif formula := self.placement.formula(tab, position):
            self.cells[cell] = Formula(formula)
        elif model == position:  # a year that the user added to some tabs only is left as it is
            self.lacking.append(str(cell))

    def add(self, tab: Tab, positions: list[Position]) -> None:
        """Restore cells that the workbook never had or has lost, with their looks."""
        for position in positions:
            self.restore(tab, position)
        if positions:
            self.looks[tab.sheet.name] = self.placement.looks(tab, positions)

    def define(self, names: Iterable[str]) -> None:
        """Point these defined names at their cells in the workbook. One that has no place goes into `lacking`."""
        for name in names:
            if target := self.placement.reference(parse_reference(self.placement.layout.names[name])):
                self._names[name] = str(target)
            else:
                self.lacking.append(name)

    def apply(self, book: OpenBook) -> OpenBook:
        """The workbook with everything put in, and recomputed. No file is written."""
        if self.looks:
            from saebook._xlsx.graft import graft  # loads XlsxWriter

            book = OpenBook(book.path, graft(book.editor.package, list(self.looks.values())))
        return OpenBook(book.path, book.editor.apply(self.cells, names=self._names).data)
