"""Formula text for formualizer, with calls of our own XL.* functions wherever it departs from Excel."""

from saebook._xlsx.calc.dialect import Dialect
from saebook._xlsx.calc.lookups import MODE_PLACES
from saebook._xlsx.calc.signatures import CONDITIONAL_SUMS, GIVES_TEXT, parameters
from saebook._xlsx.calc.syntax import COMPARISONS, MISSING, SPAN, Atom, Call, Chain, Node, Ref, UnsupportedError
from saebook._xlsx.calc.text_formats import is_supported
from saebook._xlsx.references import Reference

_TRUE, _ZERO, _ONE = Atom("logical", "TRUE"), Atom("number", "0"), Atom("number", "1")
# What an argument that is left out means, by function and place, where formualizer would take it for zero.
_DEFAULTS: dict[str, dict[int, Node]] = {
    "ADDRESS": {2: _ONE, 3: _TRUE},
    "GROWTH": {3: _TRUE},
    "LINEST": {2: _TRUE},
    "LOGEST": {2: _TRUE},
    "NETWORKDAYS.INTL": {2: _ONE},
    "TEXTJOIN": {1: _TRUE},
    "TREND": {3: _TRUE},
    "WORKDAY.INTL": {2: _ONE},
    "XLOOKUP": {3: Call("NA", ())},
}
# The arguments that Excel cuts to whole numbers, such as degrees of freedom, by their places.
_WHOLE = {
    **dict.fromkeys(["T.DIST", "T.DIST.2T", "T.DIST.RT", "T.INV", "T.INV.2T", "TDIST", "TINV"], (1,)),
    **dict.fromkeys(["CHISQ.DIST", "CHISQ.DIST.RT", "CHISQ.INV", "CHISQ.INV.RT", "CHIDIST", "CHIINV"], (1,)),
    **dict.fromkeys(["F.DIST", "F.DIST.RT", "F.INV", "F.INV.RT", "FDIST", "FINV"], (1, 2)),
    **dict.fromkeys(["CONFIDENCE", "CONFIDENCE.NORM", "CONFIDENCE.T"], (2,)),
    "DB": (4,),
}
_HOLIDAYS = {"NETWORKDAYS": 2, "WORKDAY": 2, "NETWORKDAYS.INTL": 3, "WORKDAY.INTL": 3}  # it ignores a single one
_NEW_MODES = {"XLOOKUP": 4, "XMATCH": 2}  # the place of the first argument that asks for more than an exact match
_EXACT = {"", "0", "FALSE", "FALSE()"}
_RANKED_AGGREGATES = {"14": "LARGE", "15": "SMALL", "16": "PERCENTILE.INC", "17": "QUARTILE.INC"}


class FormualizerDialect(Dialect):
    def root(self, tree: Node) -> str:
        if isinstance(tree, Chain) and tree.symbols[-1] in "+-" and not tree.many:
            # Excel makes a last addition or subtraction that nearly cancels exactly zero.
            rest = self.joined(Chain(tree.symbols[:-1], tree.args[:-1]), self.operand)
            return f"XL.{'ADD' if tree.symbols[-1] == '+' else 'SUBTRACT'}({rest},{self.operand(tree.args[-1])})"
        return self.node(tree)

    def chain(self, chain: Chain) -> str:
        if chain.symbols[0] == "&":
            return f"XL.JOIN({','.join(map(self.node, chain.args))})"
        if chain.symbols[0] not in COMPARISONS and chain.symbols[0] != "^":
            return self.joined(chain, self.node if chain.symbols[0] == SPAN else self.operand)
        text = self.node(chain.args[0])
        for symbol, arg in zip(chain.symbols, chain.args[1:], strict=True):
            start = f"POWER({text}" if symbol == "^" else f'XL.COMPARE({text},"{symbol}"'
            text = f"{start},{self.node(arg)})"
        return text

    def call(self, call: Call) -> str:
        if call.name == "@":
            return f"(@{self.node(call.args[0])})"
        if call.lifted:
            call = _mended(call)
            return f'XL.EACH("{call.name}","{call.lifted}",{",".join(self._arguments(call))})'
        if call.name in {"ROW", "COLUMN", "ROWS", "COLUMNS"} and len(call.args) == 1:
            return self._measure(call)
        return super().call(call)

    def function(self, call: Call) -> str:
        call = _mended(call)
        args = self._arguments(call)
        if call.name == "INDIRECT" and args:
            sheet = self.node(Atom("text", '"' + self.sheet.replace('"', '""') + '"'))
            return f"INDIRECT(XL.LOCATE({sheet},ROW(),COLUMN(),{','.join(args)}))"
        if call.name in CONDITIONAL_SUMS and len(args) > 1:
            return _conditional(call.name, args)
        if call.name in MODE_PLACES and len(args) >= MODE_PLACES[call.name]:
            return _search(call, args)
        if call.name == "TEXT" and len(args) == 2:
            args[1] = f"XL.FORMAT({args[1]})"
        return f"{call.name}({','.join(args)})"

    def operand(self, node: Node) -> str:
        return f"XL.NUMBER({self.node(node)})" if self._may_be_odd_number(node) else self.node(node)

    def _arguments(self, call: Call) -> list[str]:
        writers = {"n": self.operand, "t": self._text}
        letters = parameters(call.name, len(call.args))
        return [writers.get(letter, self.node)(arg) for arg, letter in zip(call.args, letters, strict=True)]

    def _text(self, node: Node) -> str:
        literal = isinstance(node, Atom) and node.kind in {"text", "missing"}
        return self.node(node) if literal else f"XL.JOIN({self.node(node)})"

    def _may_be_odd_number(self, node: Node) -> bool:
        """Whether an operand could be text such as "1,250" or "$5", which Excel reads as a number."""
        if isinstance(node, Atom):
            return node.kind in {"text", "variable"} or (node.kind == "array" and '"' in node.text)
        if isinstance(node, Chain):
            return node.symbols[0] == "&" or (node.symbols[0] == SPAN and self.odd_numbers)
        if isinstance(node, Ref):
            return self.odd_numbers
        if node.name in {"-", "%"}:
            return False
        if node.name in {"(", "@", "IF", "IFERROR", "IFNA", "CHOOSE"}:
            return any(map(self._may_be_odd_number, node.args))
        return node.name in GIVES_TEXT or self.odd_numbers

    def _measure(self, call: Call) -> str:
        """formualizer takes ROWS(A$1:A5) in A5 for a circular reference, and gives ROW(A1:A5) as one number."""
        (arg,) = call.args
        by_row = call.name.startswith("ROW")
        if not isinstance(arg, Ref):
            text = self.node(arg)
            return (
                _run(f"{call.name}({text})", f"{call.name}S({text})", by_row) if call.many else f"{call.name}({text})"
            )

        def write(reference: Reference) -> str:
            first, last = (reference.top, reference.bottom) if by_row else (reference.left, reference.right)
            if call.name.endswith("S"):
                return str(last - first + 1)
            return _run(str(first), str(last - first + 1), by_row) if call.many else str(first)

        return self.worked_out(self.clipped(arg) if call.many else arg, write)


def _conditional(name: str, args: list[str]) -> str:
    letters = parameters(name, len(args))
    ranges, criteria = (
        ",".join(arg for arg, letter in zip(args, letters, strict=True) if letter == wanted) for wanted in "rv"
    )
    given = ",".join(args)
    return f'IF(XL.NEEDS_CARE("{name}",SUM({ranges}),{criteria}),XL.CONDITIONAL("{name}",{given}),{name}({given}))'


def _search(call: Call, args: list[str]) -> str:
    """formualizer's own lookup where it is right, since ours has to be handed the whole table."""
    name, place = call.name, MODE_PLACES[call.name]
    native = f"{name}({','.join(args)})"
    if len(args) > place and args[place].upper() in _EXACT:
        return f"IF(ISBLANK({args[0]}),NA(),{native})" if isinstance(call.args[0], Ref) else native
    mode = "".join(f",{arg}" for arg in args[place:])
    key_found = f"INDEX({args[1]},{native})" if name == "MATCH" else f"{name}({args[0]},{args[1]},1{mode})"
    return f"IF(XL.ALIKE({args[0]},{key_found}),{native},XL.{native})"


def _mended(call: Call) -> Call:
    """A call in a form that formualizer gets right."""
    defaults = _DEFAULTS.get(call.name, {})
    args = tuple(
        defaults.get(place, arg) if arg == MISSING else _coerced(call.name, place, arg)
        for place, arg in enumerate(call.args)
    )
    texts = [arg.text if isinstance(arg, Atom) else "" for arg in args]
    _refuse_gaps(call.name, args, texts)
    if call.name in _NEW_MODES and any(arg not in {MISSING, _ZERO} for arg in args[_NEW_MODES[call.name] :]):
        call = call._replace(name=f"XL.{call.name}")
    if call.name == "OFFSET":
        return call._replace(args=_with_positive_size(args))
    if call.name == "INDEX" and texts[3:] == ["1"]:
        return call._replace(args=args[:3], lifted=call.lifted[:3])
    if call.name == "AGGREGATE" and texts and not (texts[0].isdigit() and int(texts[0]) <= 11):
        if texts[0] not in _RANKED_AGGREGATES or len(args) != 4 or texts[1] not in {"2", "3", "6", "7"} or call.lifted:
            raise UnsupportedError("uses a form of AGGREGATE that saebook does not compute")
        return Call(_RANKED_AGGREGATES[texts[0]], (Call("XL.WITHOUT_ERRORS", args[2:3]), args[3]))
    lifted = "".join(
        "0" if flag == "_" and arg != MISSING else flag for arg, flag in zip(args, call.lifted, strict=False)
    )
    return call._replace(args=args, lifted=lifted)


def _refuse_gaps(name: str, args: tuple[Node, ...], texts: list[str]) -> None:
    if name in {"DCOUNT", "DCOUNTA", "GROWTH", "LINEST", "LOGEST", "TAKE", "TREND"} and MISSING in args[1:3]:
        raise UnsupportedError(f"leaves out an argument of {name} that the engine needs")
    if name == "TEXT" and not all(is_supported(text[1:-1].replace('""', '"')) for text in texts[1:]):
        raise UnsupportedError("gives TEXT a format that saebook does not compute")
    if name in {"TEXTAFTER", "TEXTBEFORE"} and len(args) > 3:
        raise UnsupportedError(f"gives {name} more arguments than the engine knows")


def _coerced(name: str, place: int, arg: Node) -> Node:
    """An argument made into what Excel takes it for."""
    if place in _WHOLE.get(name, ()):
        return Call("XL.WHOLE", (arg,), arg.many)
    if (name, place) == ("IRR", 0):  # a blank is no period
        return Call("XL.NUMBERS", (arg,), True)
    if place == _HOLIDAYS.get(name):
        return Call("XL.GRID", (arg,), True)
    return Call("NOT", (Call("NOT", (arg,)),)) if (name, place) == ("ADDRESS", 3) and not arg.many else arg


def _with_positive_size(args: tuple[Node, ...]) -> tuple[Node, ...]:
    """OFFSET's arguments. In Excel a negative height reaches up, and a negative width to the left."""
    mended = list(args)
    for place, size in enumerate(args[3:5], 3):
        if not (isinstance(size, Atom) and size.kind in {"number", "missing"}):
            shift = _ZERO if args[place - 2] == MISSING else Call("(", (args[place - 2],))
            back = Call("MIN", (_ZERO, Chain(("+",), (Call("(", (size,)), _ONE))))
            mended[place - 2], mended[place] = Chain(("+",), (shift, back)), Call("ABS", (size,))
    return tuple(mended)


def _run(first: str, count: str, down: bool) -> str:
    return f"SEQUENCE({count},1,{first})" if down else f"SEQUENCE(1,{count},{first})"
