"""Finding references and tokens in a formula. tests/platforms runs this file on the other Pythons too."""

import pkgutil
import re
from importlib import import_module
from re import _parser

import pytest

import saebook
from saebook._xlsx.references import shift_formula, split_references
from saebook._xlsx.tokens import tokenize


@pytest.mark.parametrize(
    ("formula", "references"),
    [
        ("=SUM(Data!A1:A3)*$B$1+1", ["Data!A1:A3", "$B$1"]),
        ("=INDEX(EIAData!$D$2:$D$52,BaseRow)/LOG10(C3)", ["EIAData!$D$2:$D$52", "C3"]),
        ('=IF(A1="B2 ""C3"" D4",E5,"")', ["A1", "E5"]),
        ("='It''s A1'!B2+'Q1:Q4'!C:C+[1]Prices!3:4", ["'It''s A1'!B2", "'Q1:Q4'!C:C", "[1]Prices!3:4"]),
        ("=Jan:Dec!A1+A1:Sheet2!B2", ["Jan:Dec!A1", "A1", "Sheet2!B2"]),
        ("=Sales[[#This Row],[Q1]]+Sales[a']B2]+C3", ["C3"]),
        ("='My tab'!Rate*Año2!A1+XFE1+A1048577+Tax.A1", ["Año2!A1"]),
        ("=1E5+2.5", []),
    ],
)
def test_references(formula, references):
    assert split_references(formula)[1::2] == references
    assert [token.text for token in tokenize(formula) if token.kind == "reference"] == references


def test_every_kind_of_token():
    pieces = [
        *[("function", "IF("), ("table", "T[[a],[b]]"), ("symbol", "<>"), ("text", '"a""b"'), ("symbol", ",")],
        *[("error", "#REF!A1"), ("space", " "), ("name", "'a b'!Rate"), ("symbol", "*"), ("number", "1.5E-3")],
        *[("symbol", ","), ("logical", "true"), ("symbol", ")"), ("unknown", "'left open")],
    ]
    assert tokenize("".join(text for _, text in pieces)) == pieces


@pytest.mark.parametrize("piece", ["'", "'a'", "['", "[[a]'", '"', "$", "$A", "1.", ".", "a:", "SUM("])
def test_long_malformed_formulas_are_scanned_whole(piece):
    """Long enough that a pattern which looked at each character's whole tail would take minutes."""
    formula = "=" + piece * (100_001 // len(piece))
    assert "".join(token.text for token in tokenize(formula)) == "".join(split_references(formula)) == formula


def test_a_long_formula_is_moved():
    assert shift_formula("=" + "'a b'!A1+$B2+" * 10_000 + "1", 1, 2) == "=" + "'a b'!C2+$B3+" * 10_000 + "1"


def test_no_pattern_has_a_possessive_quantifier():
    """Python before 3.11.5 matches them wrongly. An atomic group does the same job."""
    names = [found.name for found in pkgutil.walk_packages(saebook.__path__, "saebook.")]
    modules = [import_module(name) for name in names if name != "saebook.__main__"]
    patterns = {value for module in modules for value in vars(module).values() if isinstance(value, re.Pattern)}
    assert len(patterns) > 20
    assert "POSSESSIVE" in repr(_parser.parse("(?:a|bc)*+"))
    assert [each for each in patterns if "POSSESSIVE" in repr(_parser.parse(each.pattern, each.flags))] == []
