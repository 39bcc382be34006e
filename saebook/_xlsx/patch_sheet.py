"""Changing cells in a worksheet's XML, and nothing around them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lxml import etree

from saebook._xlsx.cells import ErrorValue, Position, Sheet, Value, address, column_number
from saebook._xlsx.package import Element, is_set, namespace
from saebook._xlsx.references import Reference, parse_reference
from saebook._xlsx.strings import escape, number_text

_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


@dataclass
class SheetChanges:
    """Which cells to write. What to write comes from the sheet as it should become."""

    typed: set[Position] = field(default_factory=set)  # the constant or the formula is new
    results: set[Position] = field(default_factory=set)  # only the stored result is
    resized: set[Position] = field(default_factory=set)  # the dynamic arrays that fill another area
    looks: dict[Position, Position] = field(default_factory=dict)  # cell -> the cell whose format it takes

    def __bool__(self) -> bool:
        return bool(self.typed or self.results or self.resized or self.looks)


def patch_sheet(root: Element, sheet: Sheet, changes: SheetChanges) -> None:
    """Make the `changes` in a worksheet's XML, in place, with the contents that `sheet` has."""
    grid = XmlGrid(root)
    broken_groups = set()
    for position in sorted(changes.typed):
        cell = grid.cell(position)
        if (old := cell.find(grid.prefix + "f")) is not None and old.get("t") == "shared" and old.text:
            broken_groups.add(old.get("si"))
        _type(cell, grid.prefix, sheet.formulas.get(position), sheet.values.get(position))
    for position in sorted(changes.results - changes.typed):
        _store(grid.cell(position), grid.prefix, sheet.values.get(position))
    for position in ((changes.typed | changes.results) - sheet.values.keys()) & sheet.formulas.keys():
        for formula in grid.cell(position).iterchildren(grid.prefix + "f"):
            formula.attrib.pop("ca", "")
            if position in sheet.withheld:
                formula.set("ca", "1")  # "calculate cell"
    for position in changes.resized:
        first, last = sheet.arrays[position]
        for formula in grid.cell(position).iterchildren(grid.prefix + "f"):
            formula.set("ref", Reference(None, *first, *last).local())
    for position, model in changes.looks.items():
        grid.cell(position).set("s", grid.cell(model).get("s", "0"))
    if broken_groups:
        _unshare(grid, sheet, broken_groups)
    grid.update_dimension()


class XmlGrid:
    """Finds the element of a cell, and creates it in its proper place if there is none."""

    def __init__(self, root: Element) -> None:
        self.prefix = namespace(root)
        self._root = root
        (self._data,) = root.iterchildren(self.prefix + "sheetData")
        self.rows = _numbered(self._data, self.prefix + "row", int, str)
        self._cells: dict[int, dict[int, Element]] = {}
        self._created: list[Position] = []

    def cells(self, row: int) -> dict[int, Element]:
        if row not in self._cells:
            if row not in self.rows:
                _insert(self._data, self.rows, row, self._data.makeelement(self.prefix + "row", r=str(row)))
            self._cells[row] = _numbered(self.rows[row], self.prefix + "c", _column, lambda at: address((row, at)))
        return self._cells[row]

    def cell(self, position: Position) -> Element:
        row, column = position
        cells = self.cells(row)
        if column not in cells:
            cell = self._data.makeelement(self.prefix + "c", r=address(position))
            if style := self._inherited_style(self.rows[row], column):
                cell.set("s", style)
            _insert(self.rows[row], cells, column, cell)
            self.rows[row].attrib.pop("spans", "")  # an optional hint of the columns in use
            self._created.append(position)
        return cells[column]

    def update_dimension(self) -> None:
        """Widen the sheet's stated range to cover the cells that were created."""
        dimension = self._root.find(self.prefix + "dimension")
        if self._created and dimension is not None:
            rows, columns = zip(*parse_reference(dimension.get("ref", "A1")).area, *self._created, strict=True)
            corners = address((min(rows), min(columns))), address((max(rows), max(columns)))
            dimension.set("ref", ":".join(dict.fromkeys(corners)))

    def _inherited_style(self, row: Element, column: int) -> str | None:
        if is_set(row, "customFormat"):
            return row.get("s")
        for span in self._root.iterfind(f"{self.prefix}cols/{self.prefix}col"):
            if int(span.get("min", "0")) <= column <= int(span.get("max", "0")):
                return span.get("style")
        return None


def _column(name: str) -> int:
    return column_number(name.rstrip("0123456789"))


def _numbered(parent: Element, tag: str, read: Callable[[str], int], write: Callable[[int], str]) -> dict[int, Element]:
    """Rows or cells by number. One that leaves its number to be counted gets it, so that others can go before it."""
    found, number = {}, 0
    for child in parent.iterchildren(tag):
        name = child.get("r")
        number = read(name) if name else number + 1
        if not name:
            child.set("r", write(number))
        found[number] = child
    return found


def _insert(parent: Element, siblings: dict[int, Element], number: int, element: Element) -> None:
    before = number - 1 if number - 1 in siblings else max((other for other in siblings if other < number), default=0)
    if before:
        siblings[before].addnext(element)
    else:
        parent.insert(0, element)
    siblings[number] = element


def _type(cell: Element, prefix: str, formula: str | None, value: Value) -> None:
    del cell[:]
    for attribute in ("t", "cm", "vm"):
        cell.attrib.pop(attribute, "")
    if formula:
        etree.SubElement(cell, prefix + "f").text = escape(formula[1:])
    if isinstance(value, str) and not formula:  # inline, which leaves the table of shared strings untouched
        cell.set("t", "inlineStr")
        text = etree.SubElement(etree.SubElement(cell, prefix + "is"), prefix + "t", {_XML_SPACE: "preserve"})
        text.text = escape(value)
    else:
        _store(cell, prefix, value)


def _store(cell: Element, prefix: str, value: Value) -> None:
    """Set the stored result, or remove it."""
    tag = prefix + "v"
    for old in list(cell.iterchildren(tag, prefix + "is")):
        cell.remove(old)
    for attribute in ("t", "vm"):
        cell.attrib.pop(attribute, "")
    if value is None:
        return
    stored = cell.makeelement(tag)
    cell.insert(int(cell.find(prefix + "f") is not None), stored)
    if isinstance(value, bool):
        kind, stored.text = "b", str(int(value))
    elif isinstance(value, ErrorValue):
        kind, stored.text = "e", value.code
    elif isinstance(value, str):
        kind, stored.text = "str", escape(value)
        if value != value.strip():
            stored.set(_XML_SPACE, "preserve")
    else:
        kind, stored.text = "", number_text(value)
    if kind:
        cell.set("t", kind)


def _unshare(grid: XmlGrid, sheet: Sheet, groups: set[str | None]) -> None:
    """Give their own text to the cells that borrowed the formula of a cell that has been typed over."""
    for row in list(grid.rows):
        for column, cell in grid.cells(row).items():
            formula = cell.find(grid.prefix + "f")
            if formula is not None and formula.get("t") == "shared" and formula.get("si") in groups:
                formula.text = escape(sheet.formulas[row, column][1:])
                for attribute in ("t", "si", "ref"):
                    formula.attrib.pop(attribute, "")
