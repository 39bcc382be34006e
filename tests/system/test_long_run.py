"""A system's growth by part, its automatic choice, its holdout and its data centers."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import tomli_w

import saebook
from saebook._system.all_runs import run_study
from saebook._tables import read_toml

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
NOT_PARTS = ["year", "base_year", "base", "change", "total"]
FLEET = '[[adjustment]]\nname = "price"\nkind = "ev"\nvehicles = "homes"\nkwh_per_vehicle = 3000\n'


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """example(change) runs the example's base case without hours, after `change` has edited its settings."""
    folder = tmp_path_factory.mktemp("example")
    saebook.new("system", folder)
    path = folder / "project.toml"

    def settings(change):
        found = {
            key: value for key, value in read_toml(path).items() if key not in ("scenario", "hourly", "adjustment")
        }
        change(found)
        return found

    def run(change, **options):
        return run_study(settings(change), path, **{"through": None, "holdout": None} | options)

    run.folder, run.settings = folder, settings
    return run


def test_the_parts_are_those_of_the_classes_and_each_adjustment(study, table):
    tables = study(FLEET, top="loss_factors = 1.1").tables
    growth = tables["growth"].query("year == 2024").set_index("class")
    normal = table["hdd"].groupby(table["month"]).mean().to_numpy()
    then, now = (table.loc[year, "homes"].to_numpy() for year in ("2022", "2024"))
    assert growth.loc["res", "customers"] == pytest.approx(2 * (now - then) @ (5 + 0.002 * normal))
    assert growth.loc["res", "weather"] == pytest.approx(2 * then @ (0.002 * (normal - table.loc["2022", "hdd"])))
    assert growth.loc["com", "other_terms"] == pytest.approx(0.5 * growth.loc["res", "change"])
    assert growth.loc["system", ["adjustment_price", "price"]].tolist() == pytest.approx(
        [(now - then[-1]).sum() / 4, 0]
    )
    assert growth.drop(columns=NOT_PARTS).sum(axis="columns").tolist() == pytest.approx(growth["change"].tolist())
    assert growth.loc["system", "total"] == tables["annual"]["total"].iloc[-1]
    energy = tables["growth_energy_peak"].query("year == 2024").iloc[0]
    assert energy["losses"] == pytest.approx(0.1 * growth.loc["system", "change"])


def test_a_peak_that_is_a_multiple_of_base_load_has_the_same_parts_as_sales(study, table):
    table["homes"] = 1000.0 * 1.1 ** (table["year"] - 2015)
    table["res_customers"] = (2 * table["homes"]).where(table["year"] < 2023)
    table["res_sales"] = table["res_customers"] * table.index.days_in_month * 0.24
    table["peak"] = 1.5 * table["res_sales"].rolling(12, center=True).sum() / 8766
    table.loc["2022-07":"2022-12", "peak"] = table.loc["2022-06", "peak"]
    classes = """
    [[class]]
    name = "res"
    customers = { terms = ["homes"] }
    model = { kind = "regression", dependent = "sales / customers", terms = ["days"] }
    [peak]
    heating_bases = []
    cooling_bases = []
    model = { constant = false, end = "2021-12" }
    """
    peak = study(classes=classes).tables["growth_energy_peak"].query("measure == 'peak' and year == 2024").iloc[0]
    assert peak["customers"] == pytest.approx(peak["total"] * (1 - 1 / 1.1**2), rel=0.01)
    assert peak.drop(["measure", *NOT_PARTS]).sum() == pytest.approx(peak["total"] - peak["base"])


def test_auto_reaches_the_examples_peak_without_its_terms_and_writes_a_project_that_repeats_it(example, cli):
    def bare(settings):
        del settings["peak"]["model"], settings["class"][1]["model"]
        settings["scenario"] = [{"name": "High", "extra_growth": {"output": 0.01}}]

    path, out = example.folder / "bare.toml", example.folder / "out"
    path.write_text(tomli_w.dumps(example.settings(bare)), encoding="utf-8")
    outcome = cli("forecast", path, "--auto", "--through", 2030, "--holdout", 12, "-o", out, "--all")
    assert outcome.status == 0, outcome.err
    assert "actual weather and economy" in " ".join(outcome.out.split())
    errors = pd.read_csv(out / "models.csv", index_col="model")
    assert errors.loc["peak", "holdout_mape_percent"] < 2.8
    assert errors.loc["total", "holdout_mape_percent"] < errors.loc["total", "holdout_last_year_mape_percent"]
    written = tomllib.loads((out / "project.toml").read_text("utf-8"))
    assert [own.get("model", {}).get("kind") for own in written["class"]] == ["anchored", "anchored", None]
    again = saebook.forecast(out / "project.toml").annual
    pd.testing.assert_frame_equal(again, pd.read_csv(out / "annual.csv"), check_dtype=False)

    annual, months = again.query("scenario == 'Base'").set_index("year"), pd.read_csv(out / "energy_peak.csv")
    extreme = months.query("year == 2030").set_index("month")["peak_1_in_10"]
    assert annual.loc[2030, "summer_peak_1_in_10"] == pytest.approx(extreme.loc[5:10].max())
    assert annual.loc[2030, "winter_peak_1_in_10"] == pytest.approx(extreme.drop(range(5, 11)).max())
    assert annual.loc[2030, "total_lower"] < annual.loc[2030, "total"] < annual.loc[2030, "total_upper"]
    page = (out / "report.html").read_text("utf-8")
    assert re.search(r'"name":"Summer, measured","x":\[2013.0,2014.0,2015.0,2016.0\]', page)
    tab = pd.read_excel(out / "workpaper.xlsx", "Growth", engine="calamine")
    assert not tab.pop("edits").any()
    pd.testing.assert_frame_equal(tab, pd.read_csv(out / "growth.csv"), check_dtype=False, atol=1e-3)


def test_the_holdout_skips_a_model_whose_history_is_too_short(study, table):
    table.loc[:"2021-06", "peak"] = np.nan
    found = study("[peak]", holdout=12)
    scored = found.tables["models"].set_index("model")["holdout_mape_percent"]
    assert scored.isna().to_dict() == {"res customers": False, "res": False, "com": False, "peak": True, "total": False}
    assert any(text.startswith("the holdout skips peak (18 months)") for text in found.cautions)


def test_a_class_that_is_too_young_is_skipped_and_total_sales_with_it(study, table):
    table.loc[:"2021-09", "com_sales"] = np.nan
    found = study(holdout=24)
    assert list(found.holdouts) == ["res customers", "res"]
    assert any("skips com (15 months) and total sales" in text for text in found.cautions)
    with pytest.raises(saebook.SaebookError, match="too little history to hold out 120 months"):
        study(holdout=120)


def with_load(name, book=None, **load):
    def change(settings):
        entry = {"name": name, "start": "2027-01", "mw": 50} | load
        settings |= {"adjustment": [{"name": "large", "kind": "loads", "load": [entry]}], "through": 2035}
        settings["class"] = [settings["class"][1] | ({"book": book} if book else {})]
        del settings["peak"]
        settings["loss_factors"] = 1.05

    return change


def twice(found):
    return [text for text in found.cautions if text.startswith("data centers may count twice")]


def test_a_data_center_under_loads_is_warned_of_with_an_amount_and_advice_that_works(example):
    found = example(with_load("Acme Data Centre"))
    (text,) = twice(found)
    none = example(with_load("Acme Data Centre", **tomllib.loads(re.search(r"book = \{.*?\}", text)[0])))
    amount = float(re.search(r"add ([\d,]+) MWh", text)[1].replace(",", ""))
    assert amount == pytest.approx(found.years["Base"]["total"][2035] - none.years["Base"]["total"][2035], rel=0.15)
    assert twice(none) == []
    assert not none.tables["growth"]["data_centers"].any()


@pytest.mark.parametrize(
    ("name", "load", "warned"),
    [("Falcon", {"data_center": True}, True), ("DC fast chargers", {}, False), ("DC 1", {"data_center": False}, False)],
)
def test_a_load_can_say_whether_it_is_a_data_center(example, name, load, warned):
    assert bool(twice(example(with_load(name, **load)))) == warned


def test_a_slip_in_a_scenario_is_named(study, table):
    table["population"] = table["homes"]
    classes = '[[class]]\nname = "res"\nmodel = { kind = "regression", terms = ["population", "hdd"] }'
    found = study('[[scenario]]\nname = "High"\nextra_growth.population = 0.15', classes=classes)
    assert [text.partition(" grows")[0] for text in found.cautions if " grows" in text] == [
        'scenario "High": res: "population"'
    ]


def test_the_example_gets_no_warning(example):
    assert example(lambda _: None).cautions == []


def test_a_load_that_carries_on_the_historys_growth_ends_the_warning(project, table):
    table["res_sales"] = (7440 * 1.05 ** (table["year"] - 2022)).where(table["year"] < 2023)
    classes = '[[class]]\nname = "res"\nmodel = { kind = "regression", level_months = 12 }'
    load = '[[adjustment]]\nname = "mill"\nkind = "loads"\nload = [{ name = "Mill", start = "2024-01", mw = 5 }]'

    def warned(more):
        path = project(more, classes=classes)
        found = run_study(read_toml(path), path, through=2030, holdout=None)
        return any("growth departs" in text for text in found.cautions)

    assert (warned(""), warned(load)) == (True, False)
