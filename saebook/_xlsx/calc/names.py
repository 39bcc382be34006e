"""Replacing defined names, table references and spans of sheets by plain references, which every engine knows."""

import re
from functools import lru_cache

from saebook._regex import regex
from saebook._xlsx.calc.syntax import (
    INTERSECTION,
    SPAN,
    UNION,
    Atom,
    Call,
    Chain,
    Node,
    Ref,
    Slots,
    UnsupportedError,
    is_vast,
    parse,
)
from saebook._xlsx.cells import Position, Sheet, Table, Workbook
from saebook._xlsx.references import Reference, parse_reference, scan, unquote_sheet, usual_reference

BAD_REFERENCE = Atom("error", "#REF!")
UNKNOWN_NAME = Atom("error", "#NAME?")

_NAME_DEPTH_LIMIT = 20
_NODE_LIMIT = 20_000  # names that use other names twice double in size at each step
_LINK = regex(r"\[(\d+)\](.*)", re.DOTALL)
_TABLE_ITEM = regex(r"\[((?:'.|[^\[\]'])*)\]")
_ALL_FIXED = (True, True, True, True)


def linked_sheet(number: int, name: str) -> str:
    """What a sheet of a linked workbook is called here. No real sheet's name may hold a bracket."""
    return f"[{number}]{name}"


def linked_sheets(workbook: Workbook) -> dict[str, Sheet]:
    """The copies kept of linked workbooks' sheets, by the names that `linked_sheet` gives them."""
    links = enumerate(workbook.links, 1)
    return {linked_sheet(number, name): sheet for number, link in links for name, sheet in link.sheets.items()}


def is_linked(sheet: str) -> bool:
    return sheet.startswith("[")


class Scope:
    """The sheets, names and tables of a workbook, found without regard to case. It holds no cells."""

    def __init__(self, workbook: Workbook) -> None:
        self._tabs = list(workbook.sheets)
        self._sheets = {name.casefold(): name for name in (*self._tabs, *linked_sheets(workbook))}
        self._tables = {name.casefold(): table for name, table in workbook.tables.items()}
        owners = {"": workbook.names} | {name: sheet.names for name, sheet in workbook.sheets.items()}
        owners |= {linked_sheet(number, ""): link.names for number, link in enumerate(workbook.links, 1)}
        self._names = {(owner, name.casefold()): text for owner in owners for name, text in owners[owner].items()}
        self._spills = {name: sheet.arrays for name, sheet in workbook.sheets.items()}
        self._nodes = 0

    def expand(self, tree: Node, sheet: str) -> Node:
        """The tree with plain references only, each naming its sheet. `sheet` is where the formula stands."""
        self._nodes = 0
        return self._expand(tree, sheet, ())

    def area(self, text: str, sheet: str, position: Position = (1, 1), *, literal: bool = False) -> Reference | None:
        """The cells that a reference, a name or a table reference stands for, or None.

        `literal` is for INDIRECT: it raises UnsupportedError for more than a plain area, if Excel may accept that.
        """
        try:
            tree = parse(text)
            node = self.expand(tree, sheet)
        except UnsupportedError:
            return None
        if literal and (isinstance(tree, Call) or text.startswith("=")):
            return None
        computed = node.anchor or text != text.strip() if isinstance(node, Ref) else not isinstance(node, Atom)
        if literal and computed and (not isinstance(tree, Chain) or tree.symbols[0] in {UNION, SPAN, INTERSECTION}):
            raise UnsupportedError(f'gives INDIRECT "{text[:40]}", which is more than one plain range')
        if not isinstance(node, Ref) or is_linked(node.sheet or ""):
            return None
        found = node.locate([local for _, _, local in scan(text)], position)
        return found and found._replace(sheet=node.sheet)

    def _expand(self, node: Node, sheet: str, within: tuple[str, ...]) -> Node:
        self._nodes += 1
        if self._nodes > _NODE_LIMIT or len(within) > _NAME_DEPTH_LIMIT:
            raise UnsupportedError("uses defined names that refer to themselves, or to too many others")
        if isinstance(node, Ref):
            return self._place(node, sheet)
        if isinstance(node, Atom):
            return self._atom(node, sheet, within)
        args = tuple([self._expand(arg, sheet, within) for arg in node.args])
        if isinstance(node, Call) and node.name == "ANCHORARRAY" and args and isinstance(args[0], Ref):
            return self._spill(args[0])
        if isinstance(node, Call) and node.name == "(" and isinstance(args[0], Ref | Atom):
            return args[0]
        return Call(node.name, args, *node[2:]) if isinstance(node, Call) else Chain(node.symbols, args, node.many)

    def _atom(self, atom: Atom, sheet: str, within: tuple[str, ...]) -> Node:
        if atom.kind == "error":
            return BAD_REFERENCE if "#REF!" in atom.text.upper() else Atom("error", atom.text.upper())
        if atom.kind == "table":
            return self._table(atom.text)
        if atom.kind != "name":
            return atom
        if atom.text.lower().startswith("_xlpm."):
            return Atom("variable", atom.text, many=True)
        return self._name(atom.text, sheet, within)

    def _place(self, ref: Ref, sheet: str) -> Node:
        """A reference with its sheet's proper name. A span of sheets becomes the union of one reference on each."""
        name = sheet if ref.sheet is None else ref.sheet.removeprefix("[0]")
        if name.casefold() in self._sheets:
            return Ref(self._sheets[name.casefold()], *ref[1:])
        if "[" in name:
            raise UnsupportedError("reads another workbook, of which the file keeps no copy")
        first, _, last = (self._sheets.get(end.casefold()) for end in name.partition(":"))
        if first is None or last is None:
            return BAD_REFERENCE
        start, end = sorted((self._tabs.index(first), self._tabs.index(last)))
        refs = tuple(ref._replace(sheet=tab) for tab in self._tabs[start : end + 1])
        return Chain((UNION,) * (end - start), refs) if end > start else refs[0]

    def _name(self, text: str, sheet: str, within: tuple[str, ...]) -> Node:
        prefix, _, name = text.rpartition("!")
        owner, key = unquote_sheet(prefix).removeprefix("[0]"), name.casefold()
        if link := _LINK.fullmatch(owner):
            if (definition := self._names.get((linked_sheet(int(link[1]), ""), key))) is None:
                raise UnsupportedError("reads another workbook, of which the file keeps no copy")
            return self._expand(_definition(definition, f"[{link[1]}]"), sheet, (*within, key))
        owner = self._sheets.get(owner.casefold(), sheet)
        if (definition := self._names.get((owner, key)) or self._names.get(("", key))) is None:
            return self._table(f"{name}[]") if key in self._tables else UNKNOWN_NAME
        node = self._expand(_definition(definition, ""), sheet, (*within, key))
        return node if isinstance(node, Ref | Atom) else Call("{", (node,))  # a name always evaluates as an array

    def _table(self, text: str) -> Node:
        name, _, rest = text.partition("[")
        table = self._tables.get(name.rpartition("!")[2].casefold())
        if table is None:
            raise UnsupportedError(f"refers to {text}, a table that is not in this workbook")
        items = _TABLE_ITEM.findall(rest if rest.lstrip().startswith("[") else f"[{rest}")
        parts = {item.casefold() for item in items if item.startswith("#")}
        wanted = [re.sub(r"'(.)", r"\1", item).casefold() for item in items if item and not item.startswith("#")]
        columns = [column.casefold() for column in table.columns]
        rows = _table_rows(table, parts)
        if not rows or not set(wanted) <= set(columns):
            return BAD_REFERENCE
        offsets = [columns.index(column) for column in wanted] or [0, len(columns) - 1]
        left, right = table.area[0][1] + min(offsets), table.area[0][1] + max(offsets)
        if "#this row" not in parts:
            return _fixed(Reference(table.sheet, rows[0], left, rows[-1], right, _ALL_FIXED))
        return Ref(
            table.sheet,
            lambda _, here: Reference(None, here[0], left, here[0], right) if here[0] in rows else None,
            right > left,
        )

    def _spill(self, anchor: Ref) -> Ref:
        """The reference A1#, which the file spells ANCHORARRAY(A1)."""
        arrays = self._spills.get(anchor.sheet or "", {})

        def locate(slots: Slots, position: Position) -> Reference | None:
            cell = anchor.locate(slots, position)
            area = arrays.get(cell.area[0]) if cell else None
            return Reference(None, *area[0], *area[1]) if area else cell

        return Ref(anchor.sheet, locate, many=True, anchor=anchor)


def _table_rows(table: Table, parts: set[str]) -> range:
    (top, _), (bottom, _) = table.area
    first, last = top + table.header_rows, bottom - table.totals_rows
    if "#all" in parts:
        return range(top, bottom + 1)
    start = top if "#headers" in parts else last + 1 if parts == {"#totals"} else first
    end = bottom if "#totals" in parts else first - 1 if parts == {"#headers"} else last
    return range(start, end + 1)


def _fixed(reference: Reference) -> Ref:
    return Ref(reference.sheet, reference, reference.size > 1, is_vast(reference))


@lru_cache(maxsize=1 << 10)
def _definition(text: str, link: str) -> Node:
    """A name's tree. Its references belong to no cell's slots; relative ones are written as seen from A1."""
    if not link and (usual := usual_reference(text)) and all(usual.fixed):  # nearly every name
        return _fixed(usual)
    slots = [local for _, _, local in scan(text)]

    def bind(node: Node) -> Node:
        if isinstance(node, Call | Chain):
            return node._replace(args=tuple(map(bind, node.args)))
        if not isinstance(node, Ref) or not isinstance(node.place, int):
            return node
        reference = parse_reference(slots[node.place])._replace(sheet=node.sheet and link + node.sheet)
        if all(reference.fixed):
            return _fixed(reference)
        return node._replace(sheet=reference.sheet, place=lambda _, here: reference.shifted(here[0] - 1, here[1] - 1))

    return bind(parse(text))
