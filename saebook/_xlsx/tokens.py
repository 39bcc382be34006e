"""Cutting a formula into tokens."""

import re
from typing import NamedTuple

from saebook._regex import regex
from saebook._xlsx.references import BRACKETS, ENCLOSED, REFERENCE, SHEET, TEXT

_WORD = r"(?:[^\W\d]|\\)(?>[\w.\\?]*)"
_ERROR = r"\#(?i:N/A|GETTING_DATA|[A-Z/0]+[!?])"
_KINDS = {
    "symbol": rf"<=|>=|<>|[-+*/^&=<>%:,;(){{}}@]|(?!{_ERROR})\#",  # first, since half of all tokens are these
    "text": TEXT,
    "reference": REFERENCE,
    "error": rf"(?:{SHEET})?{_ERROR}(?:(?<=REF!)(?:\#REF!|[$\w:]+))?",  # a deleted sheet leaves #REF!A1
    "function": rf"(?:(?!\w+:){SHEET})?{_WORD}\(",
    "table": rf"(?:{SHEET})?(?:{_WORD})?(?!\[\d+\](?:[\w.]*!)){BRACKETS}",
    "logical": r"(?i:TRUE|FALSE)(?![\w.!])",
    "name": rf"(?:{SHEET})?{_WORD}",
    "number": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?",
    "space": r"\s+",
    "unknown": rf"{ENCLOSED}|.",
}
_TOKEN = regex("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()), re.DOTALL)


class Token(NamedTuple):
    """`kind` is text, reference, error, function ("SUM("), table, logical, name, number, space, symbol or unknown."""

    kind: str
    text: str


def tokenize(formula: str) -> list[Token]:
    """The tokens of a formula, whose texts add up to the formula again. A leading "=" is a symbol."""
    return [Token(match.lastgroup or "unknown", match[0]) for match in _TOKEN.finditer(formula)]


def nesting_depth(formula: str) -> int:
    """How many parentheses are open at the deepest place."""
    depth = deepest = 0
    for kind, text in tokenize(formula):
        depth += (kind == "function" or text == "(") - (text == ")")
        deepest = max(deepest, depth)
    return deepest
