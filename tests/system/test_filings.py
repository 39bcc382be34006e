"""The three filings: each method as one of the manual's project files, on made-up data."""

import numpy as np
import pandas as pd
import pytest

from saebook._report.system.files import output_files
from saebook._system.all_runs import run_study
from saebook._tables import read_toml
from tests.support import ROOT

FILINGS = ROOT / "docs" / "filings"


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
    table["phev_share"], table["drought_index"] = step / 4000, random.normal(0, 2, len(months))
    table["light_index"] = series(1, -0.015)
    table["daylight_hours"] = 365 - 70 * np.cos(months.month * np.pi / 6)
    table["lighting_savings"] = table["heat_pump_mwh"] = 0.01 * step**2
    # Large, and in jumps, so that a fit can tell them from the workbooks' trends.
    table["residential_savings"] = 1200 * (step // 72) + step
    table["commercial_savings"] = 3 * table["residential_savings"]
    weather = (daily - 60).abs().groupby(days.to_period("M")).mean()
    past = {
        f"{name}_sales": series(8000) * (1 + weather / 100) for name in ("residential", "coast", "inland", "rs", "b")
    }
    past["commercial_sales"] = series(25000) * (1 + weather / 200) - 0.7 * table["commercial_savings"]
    past["residential_sales"] -= 0.7 * table["residential_savings"]
    past |= {f"{name}_sales": series(2000) for name in ("industrial", "public_authority", "agriculture")}
    past["street_lighting_sales"] = series(250, -0.01)
    past |= {f"{name}_customers": series(900, 0.005, 1e-4) for name in ("agriculture", "street_lighting")}
    past |= {
        f"{name}_customers": series(16000, 0.005, 1e-4) for name in ("residential", "commercial", "coast", "inland")
    }
    past |= {"solar_homes": series(20, 0.25, 0), "solar_shops": series(4, 0.2, 0), "batteries": series(5, 0.2, 0)}
    table.join(pd.DataFrame(past).loc[:"2022"]).rename_axis("date").to_csv(folder / "monthly.csv")
    return folder


@pytest.mark.parametrize("name", ["burlington", "centerpoint", "sce"])
def test_a_filings_method_runs_as_one_project(made_up, name):
    study = run_study(read_toml(FILINGS / f"{name}.toml"), made_up / f"{name}.toml", through=2024, holdout=None)
    run = study.base
    sales, lines = run.sales.loc["2024"].sum(), [line.spec.name for line in run.lines]
    classes = [own.name for own in run.project.classes]
    assert sales[classes].tolist() == pytest.approx(run.sales.loc["2022", classes].sum().tolist(), rel=0.08)
    assert sales[classes + lines].sum() == pytest.approx(sales["total"])
    assert sales[lines].astype(bool).all()
    if run.hours:
        assert run.hours["system"].sum() == pytest.approx(run.energy_peak.loc["2023":, "energy"].sum())
    if name == "sce":  # differences, groups and departing load reach the workpaper, which checks itself
        assert b"community_choice" in output_files(study)["report.html"]
