"""A typed formula as the file must spell it. Excel calls a file with a malformed formula corrupt."""

import re
from functools import lru_cache

from saebook._regex import regex
from saebook._xlsx.calc.functions import find_function
from saebook._xlsx.calc.syntax import INTERSECTION, SPAN, UNION, Atom, Call, Chain, Node, UnsupportedError, parse, walk
from saebook._xlsx.tokens import Token, tokenize

# Excel recognises these, and all but a few with a dot in their name, only after the prefix _xlfn (MS-XLSX, 2.2.2).
_NEWER = """
    ACOT ACOTH AGGREGATE ARABIC ARRAYTOTEXT BASE BINOM.DIST.RANGE BINOM.INV BITAND BITLSHIFT BITOR BITRSHIFT BITXOR
    BYCOL BYROW CHOOSECOLS CHOOSEROWS COMBINA CONCAT COT COTH CSC CSCH DAYS DECIMAL DROP ENCODEURL ERF.PRECISE
    ERFC.PRECISE EXPAND FILTERXML FORECAST.ETS FORECAST.ETS.CONFINT FORECAST.ETS.SEASONALITY FORECAST.ETS.STAT
    FORMULATEXT GAMMA GAMMALN.PRECISE GAUSS GROUPBY HSTACK HYPGEOM.DIST IFNA IFS ISFORMULA ISOMITTED ISOWEEKNUM LAMBDA
    LET MAKEARRAY MAP MAXIFS MINIFS MODE.MULT MUNIT NEGBINOM.DIST NUMBERVALUE PDURATION PERCENTOF PERMUTATIONA PHI
    PIVOTBY RANDARRAY REDUCE REGEXEXTRACT REGEXREPLACE REGEXTEST RRI SCAN SEC SECH SEQUENCE SHEET SHEETS SORTBY SWITCH
    TAKE TEXTAFTER TEXTBEFORE TEXTJOIN TEXTSPLIT TOCOL TOROW TRIMRANGE UNICHAR UNICODE UNIQUE VALUETOTEXT VSTACK
    WEBSERVICE WRAPCOLS WRAPROWS XLOOKUP XMATCH XOR Z.TEST
    """
_OLD_WITH_DOT = {"ERROR.TYPE", "NETWORKDAYS.INTL", "WORKDAY.INTL"}
_PREFIXED = set(_NEWER.split())
_MAY_REFER = {"CHOOSE", "DROP", "IF", "IFS", "INDEX", "INDIRECT", "LET", "OFFSET", "SWITCH", "TAKE", "XLOOKUP"}
_THIS_ROW = regex(r"\[@(.*)\]$", re.DOTALL)
_VARIABLE = "_xlpm."


@lru_cache(maxsize=1 << 13)  # moving workbooks to a new format types the same formulas into each
def spelled(formula: str) -> str:
    """A typed formula with the prefixes and table references that the file needs.

    Raises UnsupportedError, with the cause, for a formula that Excel would not accept.
    """
    try:
        tree = parse(formula)
    except UnsupportedError as error:
        raise UnsupportedError(f"{error}. Write it in English, with commas") from None
    for node in walk(tree):
        if isinstance(node, Call):
            _check_call(node)
    tokens = tokenize(formula.removeprefix("="))
    scopes: list[_Open] = []
    pieces = ["="]
    for place, (kind, text) in enumerate(tokens):
        if kind == "function" or text in {"(", "{"}:
            scopes.append(_Open(text.upper().removeprefix("_XLFN.") == "LET("))
        elif text in {")", "}"}:
            scopes.pop()
        elif text == "," and scopes:
            scopes[-1].next_argument()
        elif kind == "name" and not text.lower().startswith(_VARIABLE):
            sets = bool(scopes) and scopes[-1].sets(text, _next(tokens, place))
            text = _VARIABLE + text if sets or any(text.casefold() in scope.names for scope in scopes) else text
        pieces.append(_function(text) if kind == "function" else _table(text) if kind == "table" else text)
    return "".join(pieces)


class _Open:
    """An open parenthesis. That of a LET has the names that are set so far."""

    def __init__(self, is_let: bool) -> None:
        self.names: set[str] = set()
        self._is_let, self._argument, self._new = is_let, 0, ""

    def sets(self, name: str, following: str) -> bool:
        if found := self._is_let and self._argument % 2 == 0 and following == ",":
            self._new = name.casefold()
        return found

    def next_argument(self) -> None:
        self._argument += 1
        if self._argument % 2 == 0:  # a name holds only after its own value
            self.names.add(self._new)


def _next(tokens: list[Token], place: int) -> str:
    return next((text for kind, text in tokens[place + 1 : place + 3] if kind != "space"), "")


def _check_call(call: Call) -> None:
    """Refuse LAMBDA, a value where a function needs cells, and a name that LET cannot set."""
    prefixed = (isinstance(arg, Atom) and arg.text.lower().startswith("_xl") for arg in call.args[:-1])
    if call.name == "LAMBDA" and not all(prefixed):
        raise UnsupportedError("uses LAMBDA, which saebook cannot write. Type it in Excel")
    if (function := find_function(call.name)) is None:
        return
    for place, (arg, kind) in enumerate(zip(call.args, function.parameters(len(call.args)), strict=True), 1):
        if kind == "r" and _is_no_reference(arg):
            raise UnsupportedError(
                f"needs cells for argument {place} of {call.name}, as Excel takes nothing else there"
            )
    if call.name == "LET":
        names = [arg.text.casefold() for arg in call.args[:-1:2] if isinstance(arg, Atom) and arg.kind == "name"]
        valid = {name for name in names if re.fullmatch(r"(?![rc]$)\w+", name.removeprefix(_VARIABLE))}
        if len(valid) < len(call.args) // 2:
            raise UnsupportedError("gives LET something else than a new name to set. A name cannot look like a cell")


def _is_no_reference(node: Node) -> bool:
    if isinstance(node, Call):
        return node.name in {"-", "%"} or (node.name not in _MAY_REFER and find_function(node.name) is not None)
    if isinstance(node, Chain):
        return node.symbols[0] not in {UNION, SPAN, INTERSECTION}
    return isinstance(node, Atom) and node.kind in {"number", "text", "logical", "array", "missing"}


def _function(text: str) -> str:
    """A function's token, with the prefix that the file needs for a newer function."""
    name = text[:-1].upper()
    if name in {"FILTER", "SORT"}:
        return f"_xlfn._xlws.{name}("
    is_known = find_function(name) is not None
    if name in _PREFIXED or (is_known and "." in name and name not in _OLD_WITH_DOT):
        return f"_xlfn.{name}("
    return f"{name}(" if is_known else text


def _table(text: str) -> str:
    """A table reference with its @ spelled as [#This Row], as the file needs it."""
    if text.startswith("["):
        raise UnsupportedError(f"needs the table's name before {text[:30]}")
    if not (match := _THIS_ROW.search(text)):
        return text
    columns = match[1] if match[1].startswith("[") or not match[1] else f"[{match[1]}]"
    return text[: match.start()] + (f"[[#This Row],{columns}]" if columns else "[#This Row]")
