"""Excel's rules for a range in a place that wants one value, spelled out in the tree.

A file holds plain formulas and array formulas. In a plain one, such a range shrinks to the cell in the formula's own
row or column. In an array formula, and inside arguments such as SUMPRODUCT's, the operation repeats for every
element. The `formulas` package follows only the second rule, and only in part.
"""

from collections.abc import Callable, Iterator
from enum import Enum, auto

from saebook._xlsx.calc.arguments import SINGLE
from saebook._xlsx.calc.evaluation.branching import BRANCHING
from saebook._xlsx.calc.functions import all_functions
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
)
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW, Position
from saebook._xlsx.references import Reference

# Inside SUMPRODUCT these still see one value unless the whole formula is an array formula.
_CONDITIONALS = {"IF", "IFERROR", "IFNA"}
_GIVES_RANGE = {"INDEX", "INDIRECT", "OFFSET", "XLOOKUP"}


class _Mode(Enum):
    VALUE = auto()  # one value will come of it
    MIXED = auto()  # inside SUM and the like in a plain formula: ranges shrink, but {1,2} and other arrays do not
    ARRAY = auto()

    def inside(self, letter: str) -> "_Mode":
        """The mode of an argument."""
        return _Mode.ARRAY if letter == "a" else _Mode.MIXED if letter == "r" and self is _Mode.VALUE else self


def shape(tree: Node, sheet: str, array_size: Position | None) -> Node:
    """The tree with every intersection made explicit, and `many` and `lifted` set.

    `array_size` is the rows and columns that an array formula fills, and None for a plain formula.
    """
    rows, columns = array_size or (1, 1)
    own = Ref(sheet, lambda _, at: Reference(None, *at, at[0] + rows - 1, at[1] + columns - 1), rows * columns > 1)
    return _Shaper(own, array_formula=bool(array_size)).node(
        tree, _Mode.ARRAY if array_size else _Mode.VALUE, single=True
    )


def derived(ref: Ref, change: Callable[[Reference, Position], Reference | None]) -> Ref:
    """A reference worked out from another one, and from the formula's position."""

    def locate(slots: Slots, position: Position) -> Reference | None:
        reference = ref.locate(slots, position)
        return reference and change(reference, position)

    return ref._replace(place=locate)


class _Shaper:
    def __init__(self, own_cells: Ref, *, array_formula: bool) -> None:
        self._own_cells = own_cells
        self._array_formula = array_formula

    def node(self, node: Node, mode: _Mode, *, single: bool) -> Node:
        """`single` says that the place wants one value."""
        if isinstance(node, Chain):
            node = self._chain(node, mode)
        elif isinstance(node, Call):
            node = self._call(node, mode, single)
        if mode is _Mode.ARRAY or not single:
            return node
        if isinstance(node, Ref):
            return derived(node, _own_cell)._replace(many=False, vast=False) if node.many else node
        several = node.many or (isinstance(node, Call) and node.name == "INDEX")  # an index may turn out to be 0
        return Call("@", (node,)) if _may_be_range(node) or (several and mode is _Mode.VALUE) else node

    def _chain(self, chain: Chain, mode: _Mode) -> Node:
        symbol = chain.symbols[0]
        if symbol == UNION:
            raise UnsupportedError("uses several areas as one where saebook cannot follow")
        args = tuple(self.node(arg, mode, single=symbol not in {SPAN, INTERSECTION}) for arg in chain.args)
        refs = [arg for arg in args if isinstance(arg, Ref)]
        if symbol in {SPAN, INTERSECTION} and len(refs) == len(args) and len({ref.sheet for ref in refs}) == 1:
            return _combined(refs, _bounds if symbol == SPAN else _overlap)
        if symbol == INTERSECTION:
            raise UnsupportedError("intersects ranges that are themselves computed")
        if symbol == SPAN and (errors := [arg for arg in args if isinstance(arg, Atom) and arg.kind == "error"]):
            return errors[0]
        return Chain(chain.symbols, args, symbol == SPAN or any(arg.many for arg in args))

    def _call(self, call: Call, mode: _Mode, single: bool) -> Node:
        if call.name == "{":
            inner = _Shaper(self._own_cells, array_formula=True).node(call.args[0], _Mode.ARRAY, single=False)
            return inner if isinstance(inner, Ref | Call) else Call("(", (inner,), inner.many)
        if call.name == "+":
            return self.node(call._replace(name="("), mode, single=single)
        if call.name == "SINGLE" and call.args:
            return self.node(call.args[0], _Mode.VALUE, single=True)
        if call.name in {"(", "-", "%"}:
            inner = self.node(call.args[0], mode, single=single or call.name != "(")
            return Call(call.name, (inner,), inner.many)
        if call.name not in all_functions():
            raise UnsupportedError(f"uses the function {call.name}, which saebook does not compute")
        if call.name in {"ROW", "COLUMN"} and not call.args:
            call = call._replace(args=(self._own_cells,))
        return self._function(call, mode, single)

    def _function(self, call: Call, mode: _Mode, single: bool) -> Node:
        name = call.name
        given = tuple(_areas(call.args)) if all_functions()[name].signature.endswith(("*s", "*x")) else call.args
        letters = [_letter(name, kind[0]) for kind in all_functions()[name].parameters(len(given))]
        shaper = _Shaper(self._own_cells, array_formula=True) if name == "LET" else self
        args = tuple(
            shaper.node(arg, mode.inside(letter), single=letter == "v" or (letter == "p" and single))
            for arg, letter in zip(given, letters, strict=True)
        )
        if name in {"SUMIF", "AVERAGEIF"} and len(args) == 3 and isinstance(args[0], Ref) and isinstance(args[2], Ref):
            args = (*args[:2], _combined([args[2], args[0]], _resized)._replace(vast=args[0].vast))
        if not any(arg.many and letter == "v" for arg, letter in zip(args, letters, strict=True)):
            passed_on = any(arg.many and letter == "p" for arg, letter in zip(args, letters, strict=True))
            return Call(name, args, passed_on or _gives_many(name, args, mode))
        if name in _CONDITIONALS and mode is _Mode.ARRAY and not self._array_formula:
            raise UnsupportedError(
                f"gives {name} a range without being an array formula, which programs read variously"
            )
        if name in {"OFFSET", "INDIRECT"}:
            raise UnsupportedError(f"gives {name} an array of arguments")
        return Call(name, args, many=True, lifted=True)


def _letter(name: str, kind: str) -> str:
    """One value (v), a range (r), an array (a), or passed on as the result (p), as the branches of IF are."""
    return "v" if kind in SINGLE else "p" if name in BRANCHING else "a" if kind.isupper() else "r"


def _may_be_range(node: Node) -> bool:
    if isinstance(node, Chain):
        return node.symbols[0] == SPAN
    if not isinstance(node, Call) or node.name not in _GIVES_RANGE or node.lifted:
        return False
    return node.name != "INDEX" or all(isinstance(arg, Ref) or _may_be_range(arg) for arg in node.args[:1])


def _gives_many(name: str, args: tuple[Node, ...], mode: _Mode) -> bool:
    if name == "INDEX":
        return any(isinstance(arg, Atom) and arg.text in {"", "0"} for arg in args[1:])
    if name == "OFFSET":
        return len(args) > 3 or any(arg.many for arg in args[:1])
    if name in {"ROW", "COLUMN"}:
        return mode is _Mode.ARRAY and all(arg.many for arg in args)
    return name in _GIVES_RANGE or all_functions()[name].signature.startswith(("G", "X")) or name == "SEQUENCE"


def _areas(args: tuple[Node, ...]) -> Iterator[Node]:
    """SUM((A1,B2)) and SUM(Jan:Mar!A1) with one argument for each area."""
    for arg in args:
        inner = arg.args[0] if isinstance(arg, Call) and arg.name in {"(", "{"} else arg
        if isinstance(inner, Chain) and inner.symbols[0] == UNION:
            yield from _areas(inner.args)
        else:
            yield arg


def _own_cell(reference: Reference, position: Position) -> Reference | None:
    _, top, left, bottom, right, _ = reference
    row, column = top if top == bottom else position[0], left if left == right else position[1]
    return Reference(None, row, column, row, column) if top <= row <= bottom and left <= column <= right else None


def _combined(refs: list[Ref], combine: Callable[[list[Reference]], Reference | None]) -> Ref:
    def locate(slots: Slots, position: Position) -> Reference | None:
        found = [reference for ref in refs if (reference := ref.locate(slots, position))]
        return combine(found) if len(found) == len(refs) else None

    return Ref(refs[0].sheet, locate, many=True, vast=any(ref.vast for ref in refs))


def _bounds(references: list[Reference]) -> Reference:
    _, tops, lefts, bottoms, rights, _ = zip(*references, strict=True)
    return Reference(None, min(tops), min(lefts), max(bottoms), max(rights))


def _overlap(references: list[Reference]) -> Reference | None:
    _, tops, lefts, bottoms, rights, _ = zip(*references, strict=True)
    found = Reference(None, max(tops), max(lefts), min(bottoms), min(rights))
    return found if found.top <= found.bottom and found.left <= found.right else None


def _resized(references: list[Reference]) -> Reference:
    """SUMIF adds a range of the same size as the one that it tests, whatever size is written."""
    added, tested = references
    bottom, right = added.top + tested.bottom - tested.top, added.left + tested.right - tested.left
    return Reference(None, added.top, added.left, min(bottom, LAST_ROW), min(right, LAST_COLUMN))
