import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import saebook
from tests.support import libreoffice_save, needs_libreoffice, strip_results

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
LINES = [
    "residential",
    "commercial",
    "industrial",
    "efficiency",
    "residential_pv",
    "commercial_pv",
    "electric_vehicles",
]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("system")
    saebook.new("system", folder)
    with (folder / "project.toml").open("a", encoding="utf-8") as file:
        file.write('\n[[scenario]]\nname = "AEO2023"\naeo = 2023\n')
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", saebook.SaebookWarning)
        saebook.forecast(folder / "project.toml", through=2027, holdout=12, output=folder / "out")
    return folder / "out"


def test_classes_and_adjustments_add_up_to_the_system(out):
    sales, energy = pd.read_csv(out / "forecast.csv"), pd.read_csv(out / "energy_peak.csv")
    assert np.allclose(sales[LINES].sum(axis="columns"), sales["total"])
    assert np.allclose(sales["total"] + energy["losses"], energy["energy"])
    assert not sales.query("period == 'history'")[LINES[3:]].any(axis=None)


def test_hours_add_up_to_monthly_energy_and_reach_the_monthly_peak(out):
    hourly, monthly = (
        pd.read_csv(out / "hourly.csv"),
        pd.read_csv(out / "energy_peak.csv").query("period == 'forecast'"),
    )
    by_month = hourly.groupby(hourly["date"].str[:7])["system"]
    assert by_month.sum().tolist() == pytest.approx(monthly["energy"].tolist(), abs=0.05)
    assert by_month.max().tolist() == pytest.approx(monthly["peak"].tolist(), abs=1e-4)
    assert hourly["hour_ending"][by_month.idxmax()].tolist() == monthly["peak_hour"].tolist()
    assert np.allclose(hourly[[*LINES, "calibration"]].sum(axis="columns"), hourly["system"], rtol=0, atol=1e-3)


def test_vermonts_residential_sales_and_peaks_fit_within_3_percent(out):
    sales = pd.read_csv(out / "classes.csv").query("`class` == 'residential' and period == 'history'")
    peaks = pd.read_csv(out / "energy_peak.csv").dropna(subset="actual_peak")
    assert (len(sales), len(peaks)) == (184, 47)
    assert (sales["predicted"] / sales["sales"] - 1).abs().mean() <= 0.03
    assert (peaks["peak"] / peaks["actual_peak"] - 1).abs().mean() <= 0.03
    assert pd.read_csv(out / "models.csv")["holdout_mape_percent"].between(0.01, 4).all()


def test_scenarios_move_the_forecast_and_leave_the_history(out):
    annual = pd.read_csv(out / "annual.csv").set_index(["year", "scenario"])
    energy, peak = annual.loc[2027, "energy"], annual.loc[2027, "peak"]
    assert energy["Low economy"] < energy["Base"] < min(energy["High economy"], energy["Extreme weather"])
    assert peak["Extreme weather"] == pytest.approx(annual.loc[(2027, "Base"), "peak_1_in_10"], rel=0.005)
    assert 0 < abs(energy["AEO2023"] / energy["Base"] - 1) < 0.05
    assert annual.loc[(2020, "Extreme weather"), "peak"] == annual.loc[(2020, "Base"), "peak"]
    report = (out / "report.html").read_text("utf-8")
    assert all(text in report for text in ("Scenarios compared", "illustrative", "12 months held out"))


def test_the_workpapers_years_are_those_of_annual_csv(out):
    tab = pd.read_excel(out / "workpaper.xlsx", "Annual", index_col="year", engine="calamine")
    annual = pd.read_csv(out / "annual.csv", index_col="year").query("scenario == 'Base'")
    assert {"energy", "summer_peak", "winter_peak", "peak", *LINES} <= set(tab.columns)
    pd.testing.assert_frame_equal(tab, annual[tab.columns], check_dtype=False)


NAMES = """
[[adjustment]]
name = "=1+1 <b>"
kind = "ev"
vehicles = "homes"
kwh_per_vehicle = 3000
[peak]
[[scenario]]
name = "@high/../<i>"
extra_growth.homes = 0.01
"""


def test_names_stay_text_and_a_second_run_replaces_the_first(project, cli, tmp_path):
    path = project(NAMES, top='name = "<script>x</script>"')
    assert cli("forecast", path, "-o", tmp_path / "out").status == 0
    assert "'=1+1 <b>" in (tmp_path / "out" / "forecast.csv").read_text()
    assert "\n'@high/../<i>," in (tmp_path / "out" / "annual.csv").read_text()
    page = (tmp_path / "out" / "report.html").read_text("utf-8").partition("</footer>")[0]
    assert not any(tag in page for tag in ("<script>x", "<b>", "<i>"))
    cell = openpyxl.load_workbook(tmp_path / "out" / "workpaper.xlsx")["Sales"]["F1"]
    assert (cell.value, cell.data_type) == ("=1+1 <b>", "s")
    again = cli("forecast", project(), "-o", tmp_path / "out")
    assert again.status == 0
    assert "scenarios.csv: left from an earlier run" in again.err


@needs_libreoffice
def test_libreoffice_carries_an_edit_through_the_workpapers_models(project, table, tmp_path):
    before = saebook.forecast(project(NAMES, top="loss_factors = 1.1"), output=tmp_path / "out").energy_peak
    source = tmp_path / "out" / "workpaper.xlsx"
    edit = {f"1 res customers Data!D{len(table) + 1}": table["homes"].iloc[-1] + 100}
    (saved,) = libreoffice_save([strip_results(source, tmp_path / "edited.xlsx", edit)], tmp_path / "saved")
    after = pd.read_excel(saved, "EnergyPeak", engine="calamine")
    use = 5 + 0.002 * table["hdd"][table["month"] == 12].mean()
    change = [0] * (len(table) - 1) + [200 * use * 1.5 * 1.1]  # customers, their use, the commercial class, losses
    assert (after["energy"] - before["energy"]).tolist() == pytest.approx(change, abs=1e-4)
    assert after["peak"].tolist() == pytest.approx(before["peak"].tolist())
