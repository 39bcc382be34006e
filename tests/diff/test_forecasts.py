"""`saebook diff` on two forecasts' output folders, of made-up sales that follow an exact model."""

import json
import shutil

import pandas as pd
import pytest

import saebook
from saebook._forecast.study import with_year_and_month
from tests.browser import open_page
from tests.forecast.simulated import drivers
from tests.support import needs_chromium

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
TABLE = drivers(60)[["hdd", "employment"]].assign(sales=lambda own: 500 + 2 * own["hdd"] + 3 * own["employment"])
FIGURES = ["measure", "class", "year", "old", "new", "change", "relative_change"]
ONE = '[model]\nkind = "regression"\nterms = ["hdd", "employment"]'


def run(folder, table=TABLE, rate=0.01, more=ONE):
    folder.mkdir(parents=True)
    with_year_and_month(table).to_csv(folder / "monthly.csv", index=False)
    text = f'data = "monthly.csv"\nthrough = 2020\ngrowth.employment = {rate}\n{more}'
    (folder / "p.toml").write_text(text, encoding="utf-8")
    saebook.forecast(folder / "p.toml", output=folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return run(tmp_path_factory.mktemp("old") / "a")


@pytest.fixture(scope="module")
def faster(tmp_path_factory):
    return run(tmp_path_factory.mktemp("faster") / "b", rate=0.02)


def test_a_faster_economy_is_the_whole_difference(cli, old, faster, tmp_path):
    status, out, _ = cli("diff", old, faster, "--json", "-o", tmp_path / "d.xlsx")
    report = json.loads(out)
    last = report["forecast"][-1]
    by_hand = 3 * TABLE.loc["2016", "employment"].sum() * (1.02**4 - 1.01**4)
    assert (status, last["measure"], last["year"]) == (1, "sales", 2020)
    assert [last[name] for name in ("change", "economy", "other_terms", "start")] == pytest.approx(
        [by_hand, by_hand, 0, 0]
    )
    assert {change["kind"] for change in report["forecast_changes"]} == {"assumptions"}
    assert report["findings"]["Forecast"][0].startswith("Sales in 2020")
    assert report["counts"]["input"] > 0
    assert pd.read_excel(tmp_path / "d.xlsx", "Forecast")["Economy"].iloc[-1] == pytest.approx(by_hand)
    text = cli("diff", old, faster, "--to", 2018).out
    assert text.split("\n\n")[1].startswith("- Sales in 2018")
    assert "employment grows +2.00% a year from 2016 to 2018; it grew +1.00%." in text
    assert "No intensity" not in text


def test_a_forecast_against_itself(cli, old):
    status, out, err = cli("diff", old, old)
    assert (status, err) == (0, "")
    assert "The two forecasts are the same." in out


def test_last_years_forecast_is_counted_from_the_new_last_actual_year(old, tmp_path):
    earlier = TABLE.loc[:"2015"].copy()
    earlier.loc["2013-02", "sales"] += 1e-3
    before = run(tmp_path / "before", earlier)
    found = saebook.diff(before, old)
    table, forecast = found.forecast.set_index("year"), pd.read_csv(before / "annual.csv", index_col="year")["total"]
    assert table["start"].tolist() == pytest.approx([TABLE.loc["2016", "sales"].sum() - forecast[2016]] * 5)
    assert table.drop(columns=FIGURES, errors="ignore").sum(axis="columns").tolist() == pytest.approx(
        table["change"].tolist()
    )
    assert table.loc[2020, "other_terms"] == pytest.approx(0, abs=0.01)
    data = found.forecast_changes.query("kind == 'data'")["text"].tolist()
    assert data == ["History ends in 2016-12; it ended in 2015-12.", "sales is revised in 2013-02, by -0.0% in all."]


def test_a_new_workbook_and_model_are_named(built, tmp_path):
    table = drivers(60).assign(sales=TABLE["sales"])
    books = [f"book = '{built(aeo)}'\nmodel.kind = '{kind}'" for aeo, kind in ((2021, "sae"), (2026, "anchored"))]
    changes = saebook.diff(*(run(tmp_path / str(n), table, more=more) for n, more in enumerate(books))).forecast_changes
    said = changes.groupby("kind")["text"].agg(" ".join)
    assert all(words in said["workbook"] for words in ("AEO2026", "AEO2021", "OtherIndex grows"))
    assert 'kind is "anchored"; it was "sae".' in said["model"]


@needs_chromium
def test_systems_are_compared_by_sales_energy_and_peak(tmp_path):
    table = TABLE.rename(columns={"sales": "town_sales"}).assign(peak=lambda own: 9 + own["employment"] / 100)
    system = 'loss_factors = 1.1\n[[class]]\nname = "town"\n' + ONE.replace("[model]", "[class.model]")
    system += "\n[peak]\nheating_bases = []\ncooling_bases = []\n"
    mill = '[[adjustment]]\nname = "<b>Mill"\nkind = "loads"\nload = [{ name = "Mill", start = "2018-01", mw = 2 }]'
    sides = run(tmp_path / "a", table, more=system), run(tmp_path / "b", table, more=system + mill)
    found = saebook.diff(*sides, html=tmp_path / "d.html")
    last = found.forecast.query("year == 2020 and `class` == 'total'").set_index("measure")
    assert last.loc[["sales", "energy", "peak"], "change"].tolist() == pytest.approx([2 * 8784, 2.2 * 8784, 2.2])
    assert last.loc[["sales", "peak"], "adjustment_<b>Mill"].tolist() == pytest.approx([2 * 8784, 2.2])
    assert last.loc["energy", "losses"] == pytest.approx(0.2 * 8784)
    assert found.forecast_changes["text"].tolist() == ["adjustment.<b>Mill is new."]
    with open_page(tmp_path / "d.html") as page:
        assert {"Sales", "Energy", "Peak"} <= set(page.texts("h2"))
        assert "Adjustment: <b>Mill" in page.texts("td")
        assert page.errors() == []


def test_a_folder_without_a_record_or_a_workpaper_is_compared_by_its_totals(cli, old, faster, tmp_path):
    first = shutil.copytree(old, tmp_path / "first", ignore=shutil.ignore_patterns("run.json", "growth.csv", "*.xlsx"))
    status, out, _ = cli("diff", first, faster)
    assert status == 1
    assert all(
        words in " ".join(out.split()) for words in ("Sales in 2020", "old folder has no run.json", "0.02; it was 0.01")
    )
    assert saebook.diff(first, faster).differs


def test_tables_that_were_saved_again_give_the_same_comparison(old, faster, tmp_path):
    copy = shutil.copytree(faster, tmp_path / "copy")
    for name in ("annual.csv", "growth.csv"):
        pd.read_csv(copy / name).to_csv(copy / name, sep=";", decimal=",", encoding="utf-16", index=False)
    pd.testing.assert_frame_equal(saebook.diff(old, copy).forecast, saebook.diff(old, faster).forecast)


@pytest.mark.parametrize(("text", "words"), [("{", "damaged"), ('{"format_version": 2}', "newer"), ("[]", "damaged")])
def test_a_bad_record_is_named(cli, old, tmp_path, text, words):
    copy = shutil.copytree(old, tmp_path / "copy")
    (copy / "run.json").write_text(text, encoding="utf-8")
    status, _, err = cli("diff", old, copy)
    assert (status, "run.json" in err, words in err) == (2, True, True)
