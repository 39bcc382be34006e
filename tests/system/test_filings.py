"""The three filings: their methods as the manual's project files, and the arithmetic whose inputs they print."""

import re

import numpy as np
import pandas as pd
import pytest

from saebook._forecast.system.study import run_study
from saebook._report.system.files import output_files
from saebook._tables import read_toml
from tests.support import ROOT

PROJECTS = re.findall(r"### (\w+).*?```toml\n(.*?)```", (ROOT / "docs" / "system.md").read_text("utf-8"), re.DOTALL)


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    """A folder with every column and file that the three projects name."""
    folder, random = tmp_path_factory.mktemp("filings"), np.random.default_rng(4)
    days = pd.date_range("2010-01-01", "2022-12-31")
    daily = pd.Series(50 - 26 * np.cos((days.day_of_year - 20) / 58.1) + random.normal(0, 6, len(days)), index=days)
    daily.round(1).rename("temp_f").rename_axis("date").to_csv(folder / "daily.csv")
    hours = pd.date_range("2019-01-01", "2022-12-31 23:00", freq="h")
    stress = (daily - 60).abs().reindex(hours.normalize()).to_numpy()
    load = (52 + 0.3 * stress) * (1 - 0.2 * np.cos((hours.hour.to_numpy() - 4) * np.pi / 12))
    hourly = pd.DataFrame({"date": hours.date, "hour": hours.hour + 1, "system": load.round(2)})
    hourly.to_csv(folder / "load.csv", index=False)
    sun = np.maximum(np.sin((hourly["hour"] - 7) * np.pi / 12), 0).round(3)
    hourly.assign(pv=sun).tail(8760).to_csv(folder / "metered.csv", index=False)

    months = pd.period_range("2012-01", "2036-12", freq="M")
    step = np.arange(len(months))

    def series(level, growth=0.0, noise=0.002):
        return pd.Series(level * (1 + growth) ** (step / 12) * random.normal(1, noise, len(months)), index=months)

    levels = {"households": 8e4, "employment": 1e5, "output": 1e4, "population": 2e5, "income": 100, "starts": 50}
    levels |= {"household_size": 2.4, "size": 1800, "floor_space": 30, "price": 15, "residential_price": 16}
    table = pd.DataFrame({name: series(level, 0.005) for name, level in levels.items()})
    table["vehicles_per_home"], table["bev_share"], table["solar_cost"] = 1.9, step / 2000, series(6, -0.05, 0)
    for name in ("commercial_savings", "residential_savings", "lighting_savings", "heat_pump_mwh"):
        table[name] = 0.01 * step**2
    weather = (daily - 60).abs().groupby(days.to_period("M")).mean()
    past = {
        f"{name}_sales": series(8000) * (1 + weather / 100) for name in ("residential", "coast", "inland", "rs", "b")
    }
    past["commercial_sales"] = series(25000) * (1 + weather / 200) - 0.3 * table["commercial_savings"]
    past |= {"industrial_sales": series(5000), "street_lighting_sales": series(250, -0.01)}
    past |= {
        f"{name}_customers": series(16000, 0.005, 1e-4) for name in ("residential", "commercial", "coast", "inland")
    }
    past |= {"solar_homes": series(20, 0.25, 0), "batteries": series(5, 0.2, 0)}
    table.join(pd.DataFrame(past).loc[:"2022"]).rename_axis("date").to_csv(folder / "monthly.csv")
    return folder


@pytest.mark.parametrize(("name", "text"), PROJECTS, ids=[name for name, _ in PROJECTS])
def test_a_filings_method_runs_as_one_project(made_up, name, text):
    path = made_up / f"{name}.toml"
    path.write_text(text, encoding="utf-8")
    study = run_study(read_toml(path), path, through=2024, holdout=None)
    run = study.base
    sales, lines = run.sales.loc["2024"].sum(), [line.spec.name for line in run.lines]
    classes = [own.name for own in run.project.classes]
    assert sales[classes].tolist() == pytest.approx(run.sales.loc["2022", classes].sum().tolist(), rel=0.08)
    assert sales[classes + lines].sum() == pytest.approx(sales["total"])
    assert len(PROJECTS) == 3
    assert sales[lines].astype(bool).sum() >= len(lines) - 1  # a fitted share of savings may be zero
    if run.hours:
        assert run.hours["system"].sum() == pytest.approx(run.energy_peak.loc["2023":, "energy"].sum())
    if name == "Southern":  # differences, groups and departing load reach the workpaper, which checks itself
        assert b"community_choice" in output_files(study)["report.html"]


def stock_project(study, table, more, last="2023-06"):
    """A project whose history ends in `last`, on the columns of `table`."""
    table.drop(columns=["hdd"], inplace=True)
    table["flat_sales"] = 1e6
    return study(more, top=f'history_end = "{last}"', classes='[[class]]\nname = "flat"').base


def year_ends(values):
    """Monthly counts on straight lines from none in June 2023 through CenterPoint's year-end figures."""
    months = pd.period_range("2023-06", "2024-12", freq="M")
    return pd.Series(np.interp(range(len(months)), [0, 6, 18], [0, *values]), index=months)


@pytest.mark.parametrize(("counts", "kwh", "printed"), [((115, 435), 3752, (122, 1038)), ((72, 260), 2180, (44, 367))])
def test_centerpoints_charging(study, table, counts, kwh, printed):
    table["count"] = year_ends(counts) + 500  # those already in the history
    run = stock_project(
        study, table, f'[[adjustment]]\nname = "x"\nkind = "ev"\nvehicles = "count"\nkwh_per_vehicle = {kwh}'
    )
    assert [run.sales.loc[year, "x"].sum() for year in ("2023", "2024")] == pytest.approx(printed, rel=0.05)


def test_centerpoints_commercial_pv_with_the_load_factor_of_its_residential(study, table):
    table["homes_kw"], table["shops_kw"] = year_ends((652, 2143)), year_ends((790, 2595))
    factor = 1901 / (table.loc["2024", "homes_kw"].mean() / 1000 * 8784)
    run = stock_project(
        study, table, f'[[adjustment]]\nname = "x"\nkind = "pv"\ncapacity_kw = "shops_kw"\nload_factors = {factor}'
    )
    assert run.sales.loc["2024", "x"].sum() == pytest.approx(-2301, rel=0.003)


def test_burlingtons_sales_from_customers_and_average_use(study, table):
    table["res_customers"] = np.where(table["year"] < 2023, table["res_customers"], 17290)  # Table 3-1, 2017
    table["use"] = np.where(table["year"] < 2023, 1000 * table["res_sales"] / table["res_customers"], 4850 / 12)
    model = 'kind = "regression", dependent = "sales * 1000 / customers", terms = ["use"]'
    run = study(classes=f'[[class]]\nname = "res"\nmodel = {{ {model} }}').base
    assert run.sales.loc["2023", "res"].sum() == pytest.approx(83847, rel=2e-4)


def test_burlingtons_pv_peak_impact(study, table):
    printed = {1.6: 0.5, 1.8: 0.6, 2.1: 0.7, 2.5: 0.8, 2.7: 0.9, 3.1: 1.0, 3.4: 1.1, 3.7: 1.2, 3.9: 1.3}  # Table 3-4
    table["kw"] = [0] * (len(table) - len(printed)) + [1000 * mw for mw in printed]
    solar = '[[adjustment]]\nname = "x"\nkind = "pv"\ncapacity_kw = "kw"\nload_factors = 0.14\npeak_factor = 0.33\n'
    impacts = -study(solar + "[peak]").base.energy_peak["x_peak"].tail(len(printed))
    assert impacts.round(1).tolist() == list(printed.values())


def test_burlingtons_high_case_output(project, table):
    base, high = [11633, 11924, 12126, 12285, 12412, 12562], [11633, 12041, 12365, 12651, 12908, 13193]  # 2016 to 2021
    table["gdp_sales"] = table["year"].map(dict(enumerate(base, 2016))).bfill()
    path = project(top='history_end = "2016-12"\nextra_growth.gdp_sales = 0.01', classes='[[class]]\nname = "gdp"')
    sales = run_study(read_toml(path), path, through=2021, holdout=None).base.sales["gdp"]
    assert sales[sales.index.month == 12].loc["2016":].tolist() == pytest.approx(high, rel=0.001)
