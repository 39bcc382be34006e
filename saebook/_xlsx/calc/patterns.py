"""A workbook's formulas, parsed once for all the cells that each is filled into, and what each may read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, NamedTuple, TypeGuard

from saebook._regex import regex
from saebook._xlsx.calc.names import Scope, is_linked
from saebook._xlsx.calc.syntax import SPAN, Atom, Call, Chain, Node, Ref, Slots, UnsupportedError, is_vast, parse, walk
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW, Cell, Position, Sheet, Workbook
from saebook._xlsx.references import Reference, parse_reference, scan

CLOCKS = frozenset({"NOW", "TODAY"})

_VOLATILE = CLOCKS | {"RAND", "RANDARRAY", "RANDBETWEEN"}
_MODEST_RANGE = regex(r"\$?[A-Z]{1,2}\$?\d{1,4}:\$?[A-Z]{1,2}\$?\d{1,4}")  # spares parsing most ranges
_OWN, _ABOVE, _BELOW = _ROWS = "\0\1\2"  # stand for the numbers of a formula's own row and of its neighbours
_CELL_IN_SUCH_ROW = regex(rf"[A-Z]\$?[{_ROWS}](?![\d{_ROWS}])")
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
    """A reason not to trust a cell's result."""

    kind: Kind
    reason: str  # continues a sentence that starts with the cell


@dataclass(slots=True, eq=False)
class Pattern:
    """What all the cells that one formula is filled into have in common."""

    tree: Node
    doubt: Doubt | None
    compiled: Any = None  # the engine's form of it

    def uses(self, functions: frozenset[str]) -> bool:
        return any(isinstance(node, Call) and node.name in functions for node in walk(self.tree))


class Parsed(NamedTuple):
    """One cell's formula: its pattern, and its own references."""

    pattern: Pattern
    slots: Slots


_FilledDown = dict[tuple[str, bool], tuple[Pattern, str]]


class Formulas:
    """Parses a workbook's formulas into patterns, and remembers them.

    It also serves later versions of the workbook that have the same frame, and parses only what is new in them.
    """

    def __init__(self, workbook: Workbook) -> None:
        self.scope = Scope(workbook)
        self._frame = _frame(workbook)
        self._tabs = list(workbook.sheets)
        self._patterns: dict[object, Pattern] = {}
        self._known: dict[str, dict[object, Parsed]] = {name: {} for name in workbook.sheets}  # by the formula's text

    def fits(self, workbook: Workbook) -> bool:
        """Whether a workbook has the same frame (tabs, names, tables, links and settings) as the first."""
        return _frame(workbook) == self._frame

    def of(self, sheet: Sheet) -> dict[Position, Parsed]:
        """Each formula's pattern and references. One that is an earlier one in another row is not scanned."""
        known, found = self._known[sheet.name], {}
        filled_down: _FilledDown = {}
        for position, formula in sheet.formulas.items():
            key = (formula,) if position in sheet.arrays else formula
            if (parsed := known.get(key)) is None:
                parsed = known[key] = self._parsed(sheet.name, formula, key is not formula, position[0], filled_down)
            found[position] = parsed
        return found

    def may_read(self, cell: Cell, parsed: Parsed) -> Iterator[Reference]:
        """Every area that a formula could read, whatever the values."""
        for sheet in self._sheets_roamed(parsed.pattern):
            yield Reference(sheet, 1, 1, LAST_ROW, LAST_COLUMN)
        for ref in _read_refs(parsed.pattern.tree):
            if area := (ref.anchor or ref).locate(parsed.slots, cell.position):
                yield Reference(ref.sheet, *area[1:5])
        for node in walk(parsed.pattern.tree):
            if _adds_another_range(node):  # it is as large as the tested one, whatever size is written
                for ref in _read_refs(node.args[2]):
                    added, tested = ref.locate(parsed.slots, cell.position), node.args[0]
                    size = tested.locate(parsed.slots, cell.position) if isinstance(tested, Ref) else None
                    rows, columns = (
                        (size.bottom - size.top, size.right - size.left) if size else (LAST_ROW, LAST_COLUMN)
                    )
                    if added:
                        yield Reference(ref.sheet, added.top, added.left, added.top + rows, added.left + columns)

    def _parsed(self, sheet: str, formula: str, array: bool, row: int, filled_down: _FilledDown) -> Parsed:
        own = str(row)
        any_row = formula.replace(own, _OWN)
        if known := filled_down.get((any_row, array)):
            return Parsed(known[0], known[1].replace(_OWN, own).split(" "))
        above, below = str(row - 1), str(row + 1)
        any_rows = any_row.replace(above, _ABOVE).replace(below, _BELOW)
        if known := filled_down.get((any_rows, array)):
            return Parsed(
                known[0], known[1].replace(_OWN, own).replace(_ABOVE, above).replace(_BELOW, below).split(" ")
            )
        between, sheets, slots = zip(*scan(formula), strict=True)
        key = sheet, between, sheets, array, *[":" in slot and 1 + _is_vast(slot) for slot in slots]
        if (pattern := self._patterns.get(key)) is None:
            pattern = self._patterns[key] = self._pattern(formula, sheet)
        in_any_row = " ".join(slots).replace(own, _OWN)
        in_any_rows = in_any_row.replace(above, _ABOVE).replace(below, _BELOW)
        for text, references in ((any_row, in_any_row), (any_rows, in_any_rows)):
            if len(_CELL_IN_SUCH_ROW.findall(references)) == sum(map(text.count, _ROWS)):  # no other digits were hit
                filled_down[text, array] = pattern, references
        return Parsed(pattern, slots)

    def _pattern(self, formula: str, sheet: str) -> Pattern:
        try:
            tree = self.scope.expand(parse(formula), sheet)
        except RecursionError:
            return Pattern(_UNREADABLE, Doubt(Kind.UNSUPPORTED, "is nested too deeply"))
        except UnsupportedError as error:
            return Pattern(_UNREADABLE, Doubt(Kind.UNSUPPORTED, str(error)))
        doubts = filter(None, map(_doubt, walk(tree)))
        return Pattern(tree, min(doubts, key=lambda doubt: doubt.kind is Kind.VOLATILE, default=None))

    def _sheets_roamed(self, pattern: Pattern) -> set[str]:
        """The sheets on which a formula may read cells that it does not name."""
        sheets: set[str] = set()
        for node in walk(pattern.tree):
            if node is _UNREADABLE or (isinstance(node, Call) and node.name in _ROAM_ANYWHERE):
                return set(self._tabs)
            if isinstance(node, Call) and node.name in _ROAM_THE_SHEET:
                sheets |= {ref.sheet for arg in node.args[:2] for ref in _read_refs(arg) if ref.sheet}
            elif isinstance(node, Chain) and node.symbols[0] == SPAN:
                sheets |= {ref.sheet for ref in _read_refs(node) if ref.sheet}
        return sheets


def _frame(workbook: Workbook) -> object:
    """A copy of all that the meaning of a formula's text depends on."""
    sheets = [(name, dict(sheet.names)) for name, sheet in workbook.sheets.items()]
    return sheets, replace(workbook, sheets={}, names=dict(workbook.names))


def _is_vast(slot: str) -> bool:
    return not _MODEST_RANGE.fullmatch(slot) and is_vast(parse_reference(slot))


def _adds_another_range(node: Node) -> TypeGuard[Call]:
    """Whether it is a SUMIF or an AVERAGEIF that adds up another range than the one it tests."""
    return isinstance(node, Call) and node.name in {"SUMIF", "AVERAGEIF"} and len(node.args) == 3


def _read_refs(node: Node) -> Iterator[Ref]:
    """The references whose cells a tree reads. ROW, COLUMN, ROWS and COLUMNS only measure theirs."""
    if isinstance(node, Ref):
        yield node
    elif not isinstance(node, Atom):
        measures = isinstance(node, Call) and node.name in _MEASURES
        for arg in node.args:
            if not (measures and isinstance(arg, Ref) and not arg.anchor):
                yield from _read_refs(arg)


def _doubt(node: Node) -> Doubt | None:
    if isinstance(node, Ref) and is_linked(node.sheet or ""):
        return Doubt(Kind.LINKED, "reads another workbook, of which saebook has only the copy kept in this file")
    if isinstance(node, Call) and node.name in _VOLATILE:
        return Doubt(Kind.VOLATILE, f"uses {node.name}, which changes at every recalculation")
    return None
