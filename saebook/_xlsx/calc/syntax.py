"""Parsing a formula into a tree."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from saebook._xlsx.cells import Position
from saebook._xlsx.references import Reference, parse_reference
from saebook._xlsx.tokens import Token, tokenize

# One tree serves every cell that a formula is filled into. These tell the cells apart.
Slots = Sequence[str]  # the formula's references in order, without their sheets
Locator = Callable[[Slots, Position], Reference | None]


class UnsupportedError(Exception):
    """A formula that cannot be computed. The message says why, as in "uses the function FOO, which ..."."""


class Atom(NamedTuple):
    """A leaf of the tree that is not a reference, such as a number or a name.

    `kind` is a token's, or: "array" for {1,2}, "missing" for an argument left out, "variable" inside LET, and
    "written" for a piece of a template.
    """

    kind: str
    text: str
    many: bool = False  # whether it may stand for more than one value


class Ref(NamedTuple):
    """A reference in the tree. Its cells may depend on where the formula stands."""

    sheet: str | None
    place: int | Reference | Locator  # a slot's number, a fixed area, or a way to work the area out
    many: bool
    vast: bool = False  # whether it may be as large as a whole row or column
    anchor: "Ref | None" = None  # of A1#, the cell A1

    def locate(self, slots: Slots, position: Position) -> Reference | None:
        """The cells meant at one position, or None where Excel finds none."""
        if isinstance(self.place, int):
            return parse_reference(slots[self.place])
        return self.place if isinstance(self.place, Reference) else self.place(slots, position)


class Call(NamedTuple):
    """A function, or one of: "(" parentheses, the signs "-" and "+", "%", "@" one of many, "{" array evaluation."""

    name: str
    args: tuple["Node", ...]
    many: bool = False
    lifted: bool = False  # whether it is applied to each element of arrays


class Chain(NamedTuple):
    """Operators of one precedence, such as a + b - c. It is flat, so that a long sum is not a deep tree."""

    symbols: tuple[str, ...]
    args: tuple["Node", ...]
    many: bool = False


Node = Atom | Ref | Call | Chain

COMPARISONS = frozenset({"=", "<>", "<", "<=", ">", ">="})
UNION, INTERSECTION, SPAN = ",", " ", ":"
MISSING = Atom("missing", "")
VAST_ROWS, VAST_COLUMNS = 60_000, 16_000

_PRECEDENCE = dict.fromkeys(COMPARISONS, 1) | {"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5, INTERSECTION: 7, SPAN: 8}
_UNARY_PRECEDENCE = 6
_OPERANDS = {"reference", "name", "table", "function"}
_END = Token("end", "")
_PREFIXES = ("_XLFN.", "_XLWS.")


def parse(formula: str) -> Node:
    """The tree of a formula, with or without its "=". Raises UnsupportedError for bad syntax."""
    parser = _Parser(formula.removeprefix("="))
    try:
        tree = parser.union()
    except RecursionError:
        raise UnsupportedError("is nested too deeply") from None
    parser.expect("")
    return tree


def walk(node: Node) -> Iterator[Node]:
    """Every node of a tree."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, Call | Chain):
            pending += node.args


def is_vast(reference: Reference) -> bool:
    """Whether a reference is so large that it may be a whole row or column."""
    return reference.bottom - reference.top >= VAST_ROWS or reference.right - reference.left >= VAST_COLUMNS


def _significant(tokens: list[Token]) -> Iterator[Token]:
    """The tokens without white space, except between two references, where it is the intersection operator."""
    for before, token, after in zip([_END, *tokens], tokens, [*tokens[1:], _END], strict=False):
        if token.kind != "space":
            yield token
        elif (before.kind in _OPERANDS - {"function"} or before.text == ")") and after.kind in _OPERANDS:
            yield Token("symbol", INTERSECTION)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _significant(tokenize(text))
        self._next = next(self._tokens, _END)
        self._slots = 0

    def expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(self._next)

    def union(self) -> Node:
        args = [self._expression(0)]
        while self._accept(UNION):
            args.append(self._expression(0))
        return args[0] if len(args) == 1 else Chain((UNION,) * (len(args) - 1), tuple(args))

    def _take(self) -> Token:
        token, self._next = self._next, next(self._tokens, _END)
        return token

    def _accept(self, text: str) -> bool:
        return self._next.text == text and bool(self._take())

    @staticmethod
    def _unexpected(token: Token) -> UnsupportedError:
        return UnsupportedError(f"has an unexpected {token.text[:30]}" if token.text else "ends too soon")

    def _expression(self, floor: int) -> Node:
        """Operands joined by operators that bind tighter than `floor`."""
        node = self._operand()
        while True:
            if floor <= _UNARY_PRECEDENCE and self._accept("%"):
                node = Call("%", (node,))
            elif (level := _PRECEDENCE.get(self._next.text, 0)) > floor:
                symbols, args = [], [node]
                while _PRECEDENCE.get(self._next.text) == level:
                    symbols.append(self._take().text)
                    args.append(self._expression(level))
                node = Chain(tuple(symbols), tuple(args))
            else:
                return node

    def _operand(self) -> Node:
        kind, text = token = self._take()
        if kind == "reference":
            reference = parse_reference(text)
            self._slots += 1
            return Ref(reference.sheet, self._slots - 1, ":" in text.rpartition("!")[2], is_vast(reference))
        if kind == "function":
            return Call(_function_name(text), self._arguments())
        if text in {"+", "-"}:
            operand = self._expression(_UNARY_PRECEDENCE)
            return Call(text, (operand,))
        if text == "(":
            inner = self.union()
            self.expect(")")
            return Call("(", (inner,))
        if text == "{":
            return self._array()
        if kind in {"symbol", "unknown", "end"}:
            raise self._unexpected(token)
        return Atom(kind, text)

    def _arguments(self) -> tuple[Node, ...]:
        if self._accept(")"):
            return ()
        args: list[Node] = []
        while not args or self._accept(","):
            args.append(MISSING if self._next.text in {",", ")"} else self._expression(0))
        self.expect(")")
        return tuple(args)

    def _array(self) -> Atom:
        text, shape = "{", ""
        while not self._accept("}"):
            token = self._take()
            if token.kind not in {"number", "text", "logical", "error"} and token.text not in {",", ";", "-"}:
                raise self._unexpected(token)
            text += token.text
            shape += token.text if token.kind == "symbol" else "n" if token.kind == "number" else "x"
        widths = {line.count(",") for line in shape.split(";")}
        if len(widths) > 1 or not set(shape.replace(";", ",").split(",")) <= {"n", "-n", "x"}:
            raise UnsupportedError("has an array with a gap, or with rows of different lengths")
        return Atom("array", text + "}", many=True)


def _function_name(token: str) -> str:
    name = token.removesuffix("(").upper()
    for prefix in _PREFIXES:
        name = name.removeprefix(prefix)
    return name
