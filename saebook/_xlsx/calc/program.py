"""A workbook translated for an engine, and what the translation learns about its formulas."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, TypeGuard

from saebook._xlsx.calc.coercion import is_odd_number
from saebook._xlsx.calc.dialect import Dialect, Tab, Template
from saebook._xlsx.calc.names import Scope, is_linked, linked_sheet
from saebook._xlsx.calc.shapes import shape
from saebook._xlsx.calc.signatures import UNBOUNDED, VOLATILE
from saebook._xlsx.calc.syntax import SPAN, Atom, Call, Chain, Node, Ref, Slots, UnsupportedError, is_vast, parse, walk
from saebook._xlsx.cells import (
    LAST_COLUMN,
    LAST_ROW,
    Cell,
    ErrorValue,
    Position,
    Results,
    Sheet,
    Value,
    Workbook,
    positions,
)
from saebook._xlsx.references import Reference, in_order, parse_reference, scan

# Below this many cell reads, plain formulas finish within seconds.
_QUICK_READS = 50_000_000
_READS_PER_FORMULA = 200
_MODEST_RANGE = re.compile(r"\$?[A-Z]{1,2}\$?\d{1,4}:\$?[A-Z]{1,2}\$?\d{1,4}")  # spares parsing most ranges
_OWN_ROW = "\0"
_CELL_IN_OWN_ROW = re.compile(r"[A-Z]\$?\0(?![\d\0])")
_ROAM_ANYWHERE = {"INDIRECT", "TABLE"}  # a what-if table reruns formulas that it does not name
_ROAM_THE_SHEET = {"OFFSET", "GETPIVOTDATA"}
_UNREADABLE = Atom("unknown", "")
_MEASURES = {"ROW", "COLUMN", "ROWS", "COLUMNS"}


class Kind(Enum):
    """Why a result cannot simply be trusted."""

    DIFFERS = "differs"
    UNSUPPORTED = "unsupported"
    CIRCULAR = "circular"
    LINKED = "external link"
    VOLATILE = "volatile"


NOT_COMPUTED = {Kind.UNSUPPORTED, Kind.CIRCULAR}


class Doubt(NamedTuple):
    kind: Kind
    reason: str  # continues a sentence that starts with the cell


@dataclass
class Program:
    """What an engine runs: constants and formulas in its dialect, on sheets with plain names."""

    sheets: dict[str, Sheet]  # by alias
    aliases: dict[str, str]  # by the sheet's own name
    scope: Scope
    date1904: bool


@dataclass(slots=True)
class _Pattern:
    """What all the cells that one formula is filled into have in common."""

    tree: Node
    template: Template | None
    doubt: Doubt | None
    cells: dict[Position, Slots] = field(default_factory=dict)


class Translation:
    def __init__(self, workbook: Workbook, dialect: type[Dialect], *, odd_numbers: bool) -> None:
        sheets = dict(workbook.sheets)
        for number, link in enumerate(workbook.links, 1):
            sheets |= {linked_sheet(number, name): sheet for name, sheet in link.sheets.items()}
        self.odd_numbers = odd_numbers
        self.doubts: dict[Cell, Doubt] = {}
        self._dialect = dialect
        self._scope = Scope(workbook)
        self._tabs = {name: Tab(f"tab_{number}", sheet) for number, (name, sheet) in enumerate(sheets.items(), 1)}
        self._patterns: dict[str, dict[object, _Pattern]] = {name: {} for name in sheets}
        translated = {name: self._translate(name, tab) for name, tab in self._tabs.items()}
        read = {sheet for name, pattern in self._each_pattern() for sheet in self._sheets_read(name, pattern)}
        self.program = Program(
            {sheet.name: sheet for name, sheet in translated.items() if name in read or sheet.formulas},
            {name: tab.alias for name, tab in self._tabs.items()},
            self._scope,
            workbook.date1904,
        )

    def is_quick(self) -> bool:
        """Whether computing is sure to end soon, and the text of each formula is the same for any constants."""
        reads = 0
        for _, pattern in self._each_pattern():
            nodes = list(walk(pattern.tree))
            if pattern.template is None or any(_is_unbounded(node) for node in nodes):
                return False
            ends = next(iter(pattern.cells.items())), next(reversed(pattern.cells.items()))
            indexed = [node.args[0] for node in nodes if _reads_one_cell(node)]
            ranges = [node for node in nodes if isinstance(node, Ref) and node.many and node not in indexed]
            size = sum(max(_size(ref, slots, position) for position, slots in ends) for ref in ranges)
            crossed = any(isinstance(node, Call | Chain) and node.many for node in nodes)
            reads += len(pattern.cells) * (_READS_PER_FORMULA + (size * size if crossed else size))
        return reads < _QUICK_READS

    def precedents(self) -> Iterator[tuple[Cell, Reference]]:
        """Each computed cell with each area that it may read."""
        for name, pattern in self._each_pattern():
            refs = list(_read_refs(pattern.tree))
            anywhere = [Reference(sheet, 1, 1, LAST_ROW, LAST_COLUMN) for sheet in self._sheets_roamed(pattern)]
            for position, slots in pattern.cells.items():
                cell = Cell(name, position)
                yield from ((cell, area) for area in anywhere)
                for ref in refs:
                    if area := ref.locate(slots, position):
                        yield cell, Reference(ref.sheet, *area[1:5])
        for name, tab in self._tabs.items():
            for anchor, filled in tab.sheet.arrays.items():
                source = Reference(name, *anchor, *anchor)
                yield from ((Cell(name, member), source) for member in positions(filled) if member != anchor)

    def _each_pattern(self) -> Iterator[tuple[str, _Pattern]]:
        return ((name, pattern) for name, patterns in self._patterns.items() for pattern in patterns.values())

    def _translate(self, name: str, tab: Tab) -> Sheet:
        source = tab.sheet
        target = Sheet(tab.alias, constants(source), arrays=dict(source.arrays), spills=source.spills)
        for position, pattern, slots in self._classified(name, source):
            pattern.cells[position] = slots
            if pattern.doubt:
                self.doubts[Cell(name, position)] = pattern.doubt
            if pattern.template:
                ordered = [in_order(slot) if ":" in slot else slot for slot in slots]
                target.formulas[position] = pattern.template.fill(ordered, position)
            else:
                for cell in positions(target.arrays.pop(position, (position, position))):
                    target.values[cell] = source.values.get(cell, ErrorValue("#NAME?"))
        return target

    def _classified(self, name: str, sheet: Sheet) -> Iterator[tuple[Position, _Pattern, Slots]]:
        """Each formula's pattern and references. One that is an earlier one with its own row number is not scanned."""
        patterns = self._patterns[name]
        filled_down: dict[tuple[str, Position | None], tuple[_Pattern, str]] = {}
        for position, formula in sheet.formulas.items():
            row = str(position[0])
            size = _array_size(sheet, position) if position in sheet.arrays else None
            any_row = formula.replace(row, _OWN_ROW)
            if known := filled_down.get((any_row, size)):
                yield position, known[0], known[1].replace(_OWN_ROW, row).split(" ")
                continue
            between, sheets, slots = zip(*scan(formula), strict=True)
            key = between, sheets, size, *[":" in slot and 1 + _is_vast(slot) for slot in slots]
            if (pattern := patterns.get(key)) is None:
                pattern = patterns[key] = self._pattern(formula, name, len(slots), size)
            slots_in_any_row = " ".join(slots).replace(row, _OWN_ROW)
            if len(_CELL_IN_OWN_ROW.findall(slots_in_any_row)) == any_row.count(_OWN_ROW):  # no other digits were hit
                filled_down[any_row, size] = pattern, slots_in_any_row
            yield position, pattern, slots

    def _pattern(self, formula: str, sheet: str, slot_count: int, array_size: Position | None) -> _Pattern:
        tree: Node = _UNREADABLE
        try:
            tree = self._scope.expand(parse(formula), sheet)
            tree = shape(tree, sheet, array_size)
            template = self._dialect(self._tabs, sheet, slot_count, odd_numbers=self.odd_numbers).template(tree)
        except RecursionError:
            return _Pattern(_UNREADABLE, None, Doubt(Kind.UNSUPPORTED, "is nested too deeply"))
        except UnsupportedError as error:
            return _Pattern(tree, None, Doubt(Kind.UNSUPPORTED, str(error)))
        return _Pattern(tree, template, next(filter(None, map(_doubt, walk(tree))), None))

    def _sheets_read(self, name: str, pattern: _Pattern) -> set[str]:
        return {ref.sheet or name for ref in _read_refs(pattern.tree)} | self._sheets_roamed(pattern)

    def _sheets_roamed(self, pattern: _Pattern) -> set[str]:
        """The sheets on which a formula may read cells that it does not name."""
        sheets: set[str] = set()
        for node in walk(pattern.tree):
            if node is _UNREADABLE or (isinstance(node, Call) and node.name in _ROAM_ANYWHERE):
                return {name for name in self._tabs if not is_linked(name)}
            if isinstance(node, Call) and node.name in _ROAM_THE_SHEET:
                sheets |= {ref.sheet for arg in node.args[:2] for ref in _read_refs(arg) if ref.sheet}
            elif isinstance(node, Chain) and node.symbols[0] == SPAN:
                sheets |= {ref.sheet for ref in _read_refs(node) if ref.sheet}
        return sheets


def constants(sheet: Sheet) -> dict[Position, Value]:
    computed = set(sheet.computed()) if sheet.arrays else sheet.formulas
    return {position: value for position, value in sheet.values.items() if position not in computed}


def has_odd_numbers(values: Results) -> bool:
    texts = {value for cells in values.values() for value in cells.values() if type(value) is str}
    return any(map(is_odd_number, texts))


def _array_size(sheet: Sheet, anchor: Position) -> Position:
    (top, left), (bottom, right) = sheet.arrays[anchor]
    return bottom - top + 1, right - left + 1


def _is_vast(slot: str) -> bool:
    return not _MODEST_RANGE.fullmatch(slot) and is_vast(parse_reference(slot))


def _size(ref: Ref, slots: Slots, position: Position) -> int:
    return area.size if (area := ref.locate(slots, position)) else 0


def _reads_one_cell(node: Node) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.name == "INDEX" and bool(node.args) and not node.many


def _is_unbounded(node: Node) -> bool:
    return node.vast if isinstance(node, Ref) else isinstance(node, Call) and node.name in UNBOUNDED


def _read_refs(node: Node) -> Iterator[Ref]:
    if isinstance(node, Ref):
        yield node
    elif not isinstance(node, Atom):
        measures = isinstance(node, Call) and node.name in _MEASURES
        for arg in node.args:
            if not (measures and isinstance(arg, Ref)):
                yield from _read_refs(arg)


def _doubt(node: Node) -> Doubt | None:
    if isinstance(node, Ref) and is_linked(node.sheet or ""):
        return Doubt(Kind.LINKED, "reads another workbook, of which saebook has only the copy kept in this file")
    if isinstance(node, Call) and node.name in VOLATILE:
        return Doubt(Kind.VOLATILE, f"uses {node.name}, which changes at every recalculation")
    return None
