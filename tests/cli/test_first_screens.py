"""What a person sees first: each command's answer, its help and its mistakes, and a result's form in Python."""

import pickle
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from lxml import html

import saebook
from saebook._cli import _COMMANDS
from saebook._display import TextTable, as_lines

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def flat(text):
    return " ".join(text.split())


def suggested(err):
    return [shlex.split(line, posix=True)[1:] for line in err.replace("\\", "/").splitlines() if "  saebook " in line]


def test_releases_has_a_row_for_each_release_and_case(cli):
    lines, table = cli("releases").out.splitlines(), saebook.releases()
    rows = [line.split()[0] for line in lines if re.match(r"AEO\d{4} ", line)]
    assert rows == [f"AEO{year}" for year, _ in table[["aeo", "case"]].drop_duplicates().to_numpy()]
    assert (len(lines) < 25, max(map(len, lines)) <= 100) == (True, True)


@pytest.mark.parametrize(("aeo", "standing"), [(2021, "are EIA's own"), (2026, "are estimated")])
def test_build_prints_only_paths_and_tells_the_rest_apart(cli, tmp_path, monkeypatch, aeo, standing):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("build", "--aeo", aeo, "--division", "VT", "--fuel", "gas", "-o", "my books")
    assert (status, [tmp_path / line for line in out.splitlines()]) == (0, list(tmp_path.glob("my books/*.xlsx")))
    assert all(words in flat(err) for words in (f"AEO{aeo} ", standing, "therms"))
    assert [cli(*command).status for command in suggested(err)] == [0]


def test_new_lists_the_kinds_and_suggests_commands_that_work(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listed = cli("new")
    assert listed.status == 0
    assert [line.split()[0] for line in listed.out.splitlines()[1:4]] == ["utility", "forecast", "system"]
    _, out, err = cli("new", "utility", "my town")
    assert all((tmp_path / line).is_file() for line in out.splitlines())
    assert "AEO2026 Counterfactual Baseline" in err
    assert [cli(*command).status for command in suggested(err)] == [0, 0]


@pytest.mark.parametrize("command", _COMMANDS)
def test_help_is_in_plain_words_and_100_columns(cli, command):
    text = cli(command, "--help").out
    assert not re.search(r"[{}]|x[<>]=|\[(required|default)|<\w+>", text)
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("calibrate", "error: BOOK is missing."),
        ("recalc a.xlsx", "error: -o OUT is missing."),
        ("diff a b --workers 0", "error: --workers 0 is too small. Use 1 or more."),
        ("forecast a.csv -o out --through soon", 'error: --through "soon" is not a whole number.'),
        ("build --divison VT", 'error: there is no option --divison. Did you mean "--division"?'),
        ("biuld", 'error: there is no command "biuld". Did you mean "build"?'),
    ],
)
def test_a_mistake_in_a_command_is_told_in_plain_words(cli, arguments, said):
    status, out, err = cli(*arguments.split())
    assert (status, out, err[: len(said)]) == (2, "", said)


@pytest.fixture
def trend(tmp_path):
    """Four years of sales that rise by 1 a month, and a model that can only repeat their mean."""
    months = pd.period_range("2019-01", periods=60, freq="M")
    pd.DataFrame({"date": months, "sales": [*range(100, 148), *[None] * 12]}).to_csv(tmp_path / "t.csv", index=False)
    (tmp_path / "p.toml").write_text('data = "t.csv"\nname = "<b>Town</b>"\n[model]\nkind = "regression"\n')
    return tmp_path / "p.toml"


def test_forecast_leads_with_the_forecast_its_growth_and_its_tested_error(cli, trend, tmp_path):
    out = cli("forecast", trend, "-o", tmp_path / "out").out
    sales = np.arange(100, 148)
    tests = [(origin, row) for origin in (24, 30, 36, 42) for row in range(origin, 48)]
    ours = np.mean([1 - sales[:origin].mean() / sales[row] for origin, row in tests])
    repeated = np.mean([1 - sales[origin - 12 + (row - origin) % 12] / sales[row] for origin, row in tests])
    year, growth = 12 * sales.mean(), 12 * sales.mean() / sales[-12:].sum() - 1
    expected = [f"2023 forecast {year:,.0f}", f"Growth: {growth:+.2%}", f"{ours:.2%} against {repeated:.2%}", "4 back"]
    places = [flat(out).find(words) for words in expected]
    assert min(places) > 0, out
    assert places == sorted(places)
    assert "Coefficient" not in out
    assert "Coefficient" in cli("forecast", trend, "--all", "-o", tmp_path / "out").out


def test_results_are_short_in_python_and_escaped_in_a_notebook(built, trend, tmp_path):
    book = built(2021, fuel="gas")
    (calibration,) = calibrated = saebook.calibrate(book, sales=1e6, name="<b>Town</b>", output=tmp_path / "c.xlsx")
    results = {
        "therms per sq ft": calibrated,
        "<Calibration": calibration,
        "AEO2021 Reference to AEO2022": saebook.update(book, 2022, output=tmp_path / "u.xlsx"),
        "0 new results": saebook.recalc(book, output=tmp_path / "r.xlsx"),
        ": OK.": saebook.check(book),
        "commercial gas": saebook.open_book(book),
        "c.xlsx": saebook.diff(book, calibration.output),
        "2023 forecast": saebook.forecast(trend),
    }
    for words, result in results.items():
        assert words in flat(repr(result))
        assert len(repr(result).splitlines()) <= 20
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    for result in (calibration, results["2023 forecast"]):
        page = html.fromstring(result._repr_html_())
        assert (bool(page.findall(".//table")), page.findall(".//b")) == (True, [])
        assert "<b>Town</b>" in page.text_content()
    assert calibrated == [calibration]


def test_a_wide_table_wraps_its_words_and_then_continues_below():
    numbers = [f"{10**12 + column:,}" for column in range(8)]
    lines = as_lines([TextTable(["Name", *"ABCDEFGH"], [["a long name " * 6, *numbers]])])
    assert max(map(len, lines)) <= 100
    assert re.findall(r"[\d,]{9,}", "\n".join(lines)) == numbers
