"""Turning a formula's tree into a Python function of the cell that it stands in."""

from enum import Enum, auto
from functools import cache, partial

from saebook._xlsx.calc.arguments import GIVE_REFERENCES, OMITTED, SINGLE, Function
from saebook._xlsx.calc.evaluation import referring
from saebook._xlsx.calc.evaluation.branching import BRANCHING, bind, either
from saebook._xlsx.calc.evaluation.referring import Step
from saebook._xlsx.calc.functions import find_function
from saebook._xlsx.calc.operators import OF_NUMBERS, apply
from saebook._xlsx.calc.syntax import (
    INTERSECTION,
    MISSING,
    SPAN,
    UNION,
    Atom,
    Call,
    Chain,
    Node,
    Ref,
    UnsupportedError,
    walk,
)
from saebook._xlsx.calc.values import DIV, NUM, Grid, Operand, Range, Site
from saebook._xlsx.cells import ErrorValue, Value
from saebook._xlsx.tokens import tokenize

_ONE_VALUE = {
    "(",
    "-",
    "%",
    "ABS",
    "AND",
    "COUNT",
    "INDEX",
    "ISBLANK",
    "ISERROR",
    "ISNUMBER",
    "MAX",
    "MIN",
    "OR",
    "SUM",
}
_SIMPLE = {float, bool}
# In a plain formula, versions of Excel differ on whether these arguments may be arrays.
_NEVER_LIFTED = {("INDEX", 1), ("INDEX", 2), ("VLOOKUP", 0), ("HLOOKUP", 0)}


class _Mode(Enum):
    """What becomes of a range in a place for one value."""

    PLAIN = auto()  # it shrinks to the cell in the formula's own row or column
    ARRAY = auto()  # every element is used: anywhere in an array formula
    FORCED = auto()  # the same, inside an argument such as SUMPRODUCT's in a plain formula
    UNSURE = auto()  # programs differ, as inside an IF there, so it is declined


_READINGS = {
    _Mode.PLAIN: referring.intersected,
    _Mode.ARRAY: referring.every_value,
    _Mode.FORCED: referring.every_value,
    _Mode.UNSURE: referring.only_value,
}


def compile_formula(tree: Node, *, array: bool) -> Step:
    """The function that computes a formula at a cell, giving a value or an array.

    Raises UnsupportedError, now or when that function is called.
    """
    return _value(with_last_sum(tree), _Mode.ARRAY if array else _Mode.PLAIN)


def with_last_sum(tree: Node) -> Node:
    """A formula with its last + or - marked, since Excel makes zero there of what is left of nearly equal numbers."""
    if isinstance(tree, Chain) and tree.symbols[-1] in {"+", "-"}:
        return tree._replace(symbols=(*tree.symbols[:-1], f"last {tree.symbols[-1]}"))
    return tree


def _value(node: Node, mode: _Mode) -> Step:
    """A step for a place that wants one value. It gives a value or an array, never a reference."""
    if isinstance(node, Ref) and (direct := referring.cell(node)):
        return direct
    if isinstance(node, Call) and node.name in {"(", "+"}:
        return _value(node.args[0], mode)
    if isinstance(node, Call) and mode is _Mode.PLAIN and (short := _short_cut(node)):
        return short
    return _read(node, mode)


def _short_cut(call: Call) -> Step | None:
    """A faster step for the usual IF or INDEX, which are half of all calls in an SAE workbook; None for other calls.

    It leaves unusual values to the general step.
    """
    if _is_full_if(call) and not _has_arrays(call.args[0]):
        return either(*(_value(arg, _Mode.PLAIN) for arg in call.args))
    if call.name != "INDEX" or len(call.args) != 2 or not all(isinstance(arg, Ref) for arg in call.args):
        return None
    column, number = _operand(call.args[0], _Mode.PLAIN), _value(call.args[1], _Mode.PLAIN)
    general = cache(lambda: _read(call, _Mode.PLAIN))

    def index(site: Site) -> Operand:
        cells, place = column(site), number(site)
        if type(cells) is Range and type(place) is float:
            tab, top, left, bottom, right = cells
            if left == right and 1 <= place <= bottom - top + 1 and not place % 1:
                return tab.value(top + int(place) - 1, left)
        return general()(site)

    return index


def _is_full_if(call: Call) -> bool:
    return call.name == "IF" and len(call.args) == 3 and MISSING not in call.args


def _has_arrays(node: Node) -> bool:
    """Whether it could give an array in a plain formula."""
    return any(
        each.kind in {"array", "variable"}
        if isinstance(each, Atom)
        else isinstance(each, Call) and each.name not in _ONE_VALUE
        for each in walk(node)
    )


def _read(node: Node, mode: _Mode) -> Step:
    """As `_value`, without its short cuts: any reference that the node gives is read as `mode` says."""
    step = _operand(node, mode)
    if isinstance(node, Atom) and node.kind != "variable":
        return step
    if isinstance(node, Chain) and node.symbols[0] not in {UNION, INTERSECTION, SPAN}:
        return step
    read = _READINGS[mode]
    return lambda site: result if type(result := step(site)) in _SIMPLE else read(result, site)


def _operand(node: Node, mode: _Mode) -> Step:
    """A step that gives the node's result as it is, which may be a reference."""
    if isinstance(node, Ref):
        return referring.reference(node)
    if isinstance(node, Chain):
        return _chain(node, mode)
    if isinstance(node, Call):
        return _call(node, mode)
    if node.kind == "variable":
        return partial(_variable, node.text.casefold())
    constant = _array(node.text) if node.kind == "array" else _constant(node.kind, node.text)
    return lambda _: constant


def _variable(name: str, site: Site) -> Operand:
    if name not in site.variables:
        raise UnsupportedError(f"uses the name {name.removeprefix('_xlpm.')} outside the LET that sets it")
    return site.variables[name]


def _constant(kind: str, text: str) -> Operand:
    if kind == "number":
        if (number := float(text)) - number:
            raise UnsupportedError(f"has the number {text[:30]}, which is too large")
        return number
    if kind == "text":
        return text[1:-1].replace('""', '"')
    if kind == "logical":
        return text.upper() == "TRUE"
    return OMITTED if kind == "missing" else ErrorValue(text.upper())


def _array(text: str) -> Grid:
    lines: list[list[Value]] = [[]]
    negative = False
    for kind, piece in tokenize(text[1:-1]):
        if piece == ";":
            lines.append([])
        elif kind != "symbol":
            lines[-1].append(-float(piece) if negative else _constant(kind, piece))
        negative = piece == "-"
    return Grid.of(lines)


def _chain(chain: Chain, mode: _Mode) -> Step:
    if chain.symbols[0] in {UNION, INTERSECTION, SPAN}:
        return referring.combined(chain.symbols[0], [_operand(arg, mode) for arg in chain.args])
    first, *others = (_value(arg, mode) for arg in chain.args)
    rest = [(symbol, OF_NUMBERS.get(symbol), step) for symbol, step in zip(chain.symbols, others, strict=True)]

    def chained(site: Site) -> Operand:
        result = first(site)
        for symbol, arithmetic, step in rest:
            value = step(site)
            if type(result) is float and (type(value) is float or value is None) and arithmetic:
                try:
                    result = arithmetic(result, value or 0.0)
                except ZeroDivisionError:
                    result = DIV
            else:
                result = apply(symbol, site, result, value)
        return NUM if type(result) is float and result - result else result

    return chained


def _call(call: Call, mode: _Mode) -> Step:
    name, args = call.name, call.args
    if name in {"(", "+", "{"}:  # the last is a defined name, which always evaluates as an array
        return _operand(args[0], _Mode.ARRAY if name == "{" else mode)
    if name in {"-", "%"}:
        factor = ("*", "-1") if name == "-" else ("/", "100")
        return _chain(Chain(factor[:1], (args[0], Atom("number", factor[1]))), mode)
    if name == "SINGLE" and len(args) == 1:
        return referring.first_of(partial(_then, _operand(args[0], mode), referring.intersected))
    if (function := find_function(name)) is None:
        raise UnsupportedError(f"uses the function {name}, which saebook does not compute")
    kinds = function.parameters(len(args))
    if name == "LET":
        if MISSING in args:
            raise UnsupportedError("leaves out an argument of LET")
        inner = _Mode.ARRAY if mode is _Mode.ARRAY else _Mode.UNSURE
        return bind(args[:-1:2], [_operand(arg, inner) for arg in (*args[1::2], args[-1])])
    if name in BRANCHING:
        inner = _Mode.UNSURE if mode is _Mode.FORCED and name != "CHOOSE" else mode
        steps = [(_value if kind in SINGLE else _operand)(arg, inner) for arg, kind in zip(args, kinds, strict=True)]
        return either(*steps) if _is_full_if(call) else partial(BRANCHING[name], steps)
    return _function(function, args, kinds, mode)


def _then(step: Step, read: referring.Reading, site: Site) -> Operand:
    return read(step(site), site)


def _function(function: Function, args: tuple[Node, ...], kinds: list[str], mode: _Mode) -> Step:
    steps = [_argument(function, place, arg, kinds[place][0], mode) for place, arg in enumerate(args)]
    called = function.caller(steps)
    if function.name in {"ROW", "COLUMN"} and mode in {_Mode.PLAIN, _Mode.UNSURE}:
        return referring.first_of(called) if mode is _Mode.PLAIN else referring.no_array(called, function.name)
    return called


def _argument(function: Function, place: int, arg: Node, kind: str, mode: _Mode) -> Step:
    """A step for one argument of a function, read as its parameter's `kind` requires."""
    if kind not in SINGLE:
        refers = (function.name == "INDEX" or kind == "W") and isinstance(arg, Call) and arg.name in GIVE_REFERENCES
        whole = kind.isupper() and not refers
        return _operand(arg, _Mode.FORCED if whole and mode is not _Mode.ARRAY else mode)
    signed = isinstance(arg, Call) and arg.name == "+"  # the usual way to give these two kinds a range's values
    if function.toolpak and not signed:
        return partial(_then, _operand(arg, mode), referring.one_cell)
    if function.name in {"N", "T"} and not signed:
        return partial(_then, _operand(arg, mode), referring.corners if mode is _Mode.PLAIN else referring.one_cell)
    if mode is not _Mode.ARRAY and (function.name, place) in _NEVER_LIFTED:
        return referring.no_array(_value(arg, mode), function.name)
    return _value(arg, mode)
