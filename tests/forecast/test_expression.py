import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saebook import SaebookError
from saebook._forecast.terms.expression import Call, Name, parse
from saebook._forecast.terms.scope import Scope
from saebook._report.workpaper.formulas import FIRST_ROW, Compiler, Place
from saebook._xlsx.cells import Sheet, Workbook
from saebook._xlsx.compute import compute

MONTHS = pd.period_range("2019-01", periods=26, freq="M")
A = np.arange(1.0, 27)
SCOPE = Scope.over(MONTHS, {"a": A, "pastdsm": np.cos(A) + 2})
NAN = np.nan


def values(text):
    return SCOPE.values(parse(text))


@pytest.mark.parametrize(
    ("text", "first_four"),
    [
        ("2 * A ^ 2 - 1", [1, 7, 17, 31]),
        ("-a^2", [-1, -4, -9, -16]),
        ("2^3^2 + 0*Past_DSM", [512] * 4),
        ("lag(a)", [NAN, 1, 2, 3]),
        ("diff(a * a, 2)", [NAN, NAN, 8, 12]),
        ("prior(a, 2)", [11, 12, 1, 2]),
        ("mean(a, 3)", [1, 1.5, 2, 3]),
        ("a / year_mean(a, 2020) * year_total(a, 2019)", np.array([1, 2, 3, 4]) / 18.5 * 78),
        ("log(a - 2)", [NAN, NAN, 0, np.log(2)]),
        ("max(a - 2, 0) + min(a, 2)", [1, 2, 3, 4]),
        ("lag(a) > 1", [NAN, 0, 1, 1]),
        ("Feb + 2*spring + 4*winter + 8*months(1, 4)", [12, 5, 2, 10]),
        ("trend", 19 + np.arange(4) / 12),
        ('during("2019-02") + 2*during("2019-02", "2019M3")', [0, 3, 2, 0]),
        ('before("2019-02") + 2*after("2019-03") + 4*since("2019-03")', [1, 0, 4, 6]),
        ("during(2019) + after(2019) + before(2019)", [1] * 4),
        ("by_month(5, 6, 7, 8, 0, 0, 0, 0, 0, 0, 0, -1)", [5, 6, 7, 8]),
    ],
)
def test_values_by_hand(text, first_four):
    np.testing.assert_allclose(values(text)[:4], first_four)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "only columns"),
        ("a.real", "only columns"),
        ("[a for a in a]", "only columns"),
        ("1 < a < 3", "only columns"),
        ("open('x')", "no function open"),
        ("lgo(a)", "no function lgo"),
        ("lag(a, -1)", "written like lag"),
        ("lag(a, 1.5)", "written like lag"),
        ("mean(a + 1, 3)", "written like mean"),
        ("during(2020-04)", "in quotes"),
        ('during("2021-01", "2020-01")', "after its last"),
        ("past dsm", "space in a column"),
        ("a # b", "#"),
        ("1e999", "too large"),
        ("", "brackets"),
        ("-" * 100 + "a", "nested"),
        ("a+" * 600 + "a", "longer than"),
    ],
)
def test_refusals_say_why(text, cause):
    with pytest.raises(SaebookError, match=cause):
        parse(text)


def test_a_tower_of_powers_costs_nothing():
    assert np.isnan(values("9^9^9^9^9")).all()


PIECES = [*"a()+-*/^,<=.'\"[] 1", "lag", "log", "during", "mean", "2020", '"2020-04"', "lambda", "\0", "\n", "é", "e9"]


@settings(max_examples=300)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_is_computed_or_refused_in_one_line(text):
    try:
        assert isinstance(parse(text), float | Name | Call)
        assert values(text).shape == A.shape
    except SaebookError as error:
        assert "\n" not in str(error)


def combine(inner):
    return st.one_of(
        st.builds("({}) {} ({})".format, inner, st.sampled_from("+-*"), inner),
        st.builds("({}) / (abs({}) + 1)".format, inner, inner),
        st.builds("-({})^{}".format, inner, st.sampled_from(["2", "3"])),
        st.builds("{}({}, {})".format, st.sampled_from(["lag", "diff"]), inner, st.integers(0, 3)),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
        st.builds("log(1 + sqrt(abs({})))".format, inner),
    )


LEAVES = ["a", "past_dsm", "-2", "0.5", "1e-7", "summer", "trend", "a >= 9", "prior(a, 3)", "mean(past_dsm, 4)"]
LEAVES += ["year_total(a, 2020)", 'during("2019-06", "2020-02")', "past_dsm ^ -a ^ 0.5", "a - 1 - (2 - a)"]
EXPRESSIONS = st.recursive(st.sampled_from(LEAVES), combine, max_leaves=6)


@given(EXPRESSIONS)
def test_a_spreadsheet_computes_the_same(text):
    sheet, places = Sheet("S"), {key: Place("S", column) for column, key in enumerate(SCOPE.columns, 1)}
    for key, place in places.items():
        sheet.values |= {(row, place.column): float(value) for row, value in enumerate(SCOPE.columns[key], FIRST_ROW)}
    compiler, expected = Compiler("S", places, SCOPE.columns["year"]), values(text)
    rows = np.flatnonzero(~np.isnan(expected)).tolist()
    sheet.formulas = {(row + FIRST_ROW, 9): "=" + compiler.text(parse(text), row) for row in rows}
    found = compute(Workbook({"S": sheet}))["S"]
    assert [found[row + FIRST_ROW, 9] for row in rows] == pytest.approx(expected[rows].tolist(), rel=1e-9, abs=1e-9)


@given(EXPRESSIONS.filter(lambda text: "prior" not in text and "year_total" not in text))
def test_no_month_sees_a_later_one(text):
    later_changed = Scope.over(MONTHS, {key: np.where(A > 20, 7.0, SCOPE.columns[key]) for key in ("a", "pastdsm")})
    np.testing.assert_array_equal(later_changed.values(parse(text))[:20], values(text)[:20])
