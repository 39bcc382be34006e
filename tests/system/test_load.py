import numpy as np
import pandas as pd
import pytest

import saebook
from saebook import SaebookError, SaebookWarning
from saebook._resources import TEMPLATES
from saebook._system.inputs.load_cleaning import clean_load, monthly_load
from saebook._system.inputs.load_files import read_load, read_shapes
from saebook._system.inputs.profiles import fitted_to_weather
from saebook._tables import Selection
from tests.support import DATA, needs_data

HOURS = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")
AFTERNOON = [4] * 8 + [6, 7, 8, 9, 9.4, 9.7, 10, 9.8, 9.6, 9.5, 9.4, 9, 8, 7, 5, 4]
SUN = [0] * 7 + [1, 3, 5, 7, 8, 8, 7, 6, 4, 2, 1] + [0] * 6
SOLAR = f"""
[[adjustment]]
name = "solar"
kind = "pv"
capacity_kw = "homes * 200"
load_factors = 0.15
shape = {SUN}
"""
PEAK = "[peak]\ncooling_bases = []\n"


def smooth_load():
    return pd.Series(500 + 100 * np.sin(np.arange(len(HOURS)) * np.pi / 12), index=HOURS)


def test_clock_changes_and_bad_hours_are_found_and_repaired():
    truth = smooth_load()
    load = truth.copy()
    load["2021-03-14 02:00"] = 0
    load["2021-11-07 01:00"] *= 2
    load["2021-05-05 12:00"] *= 3
    load["2021-06-06 06:00"] = -1
    load["2021-08-01 09:00":"2021-08-01 14:00"] = load["2021-08-01 09:00"]
    clean = clean_load(pd.concat([load.drop(pd.Timestamp("2021-07-07 07:00")), load["2021-09-09":][:1]]))
    found = clean.findings.groupby("problem")["date"].first().dt.strftime("%m-%d").to_dict()
    assert found == {
        "clocks went forward: no such hour": "03-14",
        "spike or dip": "05-05",
        "zero or negative": "06-06",
        "missing": "07-07",
        "stuck at one value": "08-01",
        "repeated": "09-09",
        "clocks went back: two hours in one": "11-07",
    }
    assert len(clean.findings) == 11
    assert clean.load_mw.tolist() == pytest.approx(truth.tolist(), rel=0.02)


def test_a_month_with_a_long_gap_is_left_out():
    load = smooth_load()
    monthly = monthly_load(clean_load(load.drop(load["2021-04-10"].index)).load_mw)
    assert pd.Period("2021-04") not in monthly.index
    assert monthly.loc["2021-01"].tolist() == pytest.approx([500 * 744, 600])


@pytest.mark.parametrize("form", ["hour ending", "hour beginning", "time ending", "time beginning"])
def test_every_way_to_write_hours_gives_the_same_load(tmp_path, form):
    load = smooth_load()[:72]
    hours, ending = load.index, int("ending" in form)
    when = {"Date": hours.date, "Hour": hours.hour + ending}
    when = when if "hour" in form else {"Timestamp": hours + pd.Timedelta(hours=ending)}
    pd.DataFrame({**when, "Load (MW)": load.to_numpy()}).to_csv(tmp_path / "load.csv", index=False)
    assert read_load([tmp_path / "load.csv"], Selection(in_toml=True)).load_mw.to_dict() == pytest.approx(
        load.to_dict()
    )


def hourly_file(folder, header, row, minutes=60):
    """Three days of readings. `row` formats each from its `start` and `end`, with the hour's load in `mw`."""
    starts = pd.date_range(HOURS[0], HOURS[72], freq=f"{minutes}min", inclusive="left")
    loads, step = smooth_load()[starts.floor("h")], pd.Timedelta(minutes=minutes)
    rows = [
        row.format(start=start, end=start + step, hour=start.hour + 1, mw=mw, kw=1000 * mw, quarter=mw / 4)
        for start, mw in zip(starts, loads, strict=True)
    ]
    (folder / "load.csv").write_text("\n".join([header, *rows]))
    return folder / "load.csv"


@pytest.mark.parametrize(
    ("header", "row", "minutes"),
    [
        ("Date,Time,MW", "{start:%Y-%m-%d,%H:%M},{mw}", 60),
        ("Date,Hour,MW", "{start:%Y-%m-%d,%I:%M %p},{mw}", 60),
        ("Date,HourEnding,Load", "{start:%Y-%m-%d},{hour:02}:00,{mw}", 60),
        ("Date (calendar),Demand (kW)", "{start:%Y-%m-%d %H:%M},{kw:f}", 60),
        ("Timestamp,Load", "{start:%Y-%m-%dT%H:%M}-05:00,{mw}", 60),
        ("Timestamp,Load (MW)", "{end:%Y-%m-%d %H:%M},{mw}", 15),
        ("Timestamp,load_mwh", "{start:%Y-%m-%d %H:%M},{quarter}", 15),
    ],
)
def test_clock_times_units_and_quarter_hours_give_the_same_load(tmp_path, header, row, minutes):
    load = read_load([hourly_file(tmp_path, header, row, minutes)], Selection(in_toml=True))
    assert load.load_mw.to_dict() == pytest.approx(smooth_load()[:72].to_dict())
    assert load.findings.empty


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("Timestamp,Load", "{start:%Y-%m-%dT%H:%M}Z,{mw}", "in UTC"),
        ("Timestamp (UTC),Load", "{start:%Y-%m-%d %H:%M},{mw}", "in UTC"),
        ("Date,Hour,Zone,Load", "{start:%Y-%m-%d},{hour},North,{mw}\n{start:%Y-%m-%d},{hour},South,9", "zones"),
        ("Date,Hour Ending,Load", "{start:%Y-%m-%d,%H},{mw}", "not an hour ending"),
        ("Date,Hour,Load", "{start:%Y-%m-%d},{hour},", "above zero"),
    ],
)
def test_load_that_would_be_misread_is_refused(tmp_path, header, row, message):
    with pytest.raises(SaebookError, match=message):
        read_load([hourly_file(tmp_path, header, row)], Selection(in_toml=True))


def test_a_shape_that_lacks_hours_is_refused(tmp_path):
    (tmp_path / "s.csv").write_text("month,hour,a\n" + "".join(f"1,{hour},1\n" for hour in range(1, 25)))
    with pytest.raises(SaebookError, match="weekday of month 2"):
        read_shapes(tmp_path / "s.csv")


def test_a_profile_model_recovers_the_weather_response():
    days = pd.date_range("2021-01-01", "2021-12-31")
    temperature = pd.Series(np.random.default_rng(3).uniform(10, 90, len(days)), index=days)
    measured = pd.DataFrame({hour: 100 + hour * (temperature - 65).clip(lower=0) for hour in range(24)})
    hot_day = pd.Series([75.0], index=pd.to_datetime(["2030-07-17"]))
    assert fitted_to_weather(measured, temperature, hot_day)[0] == pytest.approx(100 + 10 * np.arange(24))


def with_shapes(study, more):
    classes = "".join(
        f'[[class]]\nname = "{name}"\nshape = {AFTERNOON}\nmodel = {{ kind = "regression", terms = ["hdd"] }}\n'
        for name in ("res", "com")
    )
    return study(more + "[hourly]", top="loss_factors = 1.05", classes=classes)


def assert_hours_match(result):
    hourly, monthly = result.tables["hourly"], result.base.energy_peak.loc["2023":]
    by_month = hourly.groupby(hourly["date"].dt.to_period("M"))
    assert by_month["system"].sum().tolist() == pytest.approx(monthly["energy"].tolist())
    assert by_month["system"].max().tolist() == pytest.approx(monthly["peak"].tolist())
    assert by_month["res"].sum().tolist() == pytest.approx((1.05 * result.base.sales.loc["2023":, "res"]).tolist())
    assert np.allclose(hourly.iloc[:, 2:-1].sum(axis="columns"), hourly["system"])


def test_pv_moves_the_peak_hour_and_storage_shaves_it(study):
    storage = [0] * 10 + [1.1] + [0] * 7 + [-1] + [0] * 5
    more = f'[[adjustment]]\nname = "battery"\nkind = "modifier"\nmw = "homes / 1000"\nshape = {storage}\n'
    result = with_shapes(study, PEAK + SOLAR + more)
    assert_hours_match(result)
    peaks = result.base.energy_peak
    assert (peaks.loc["2023-01", "peak_hour"], peaks.loc["2024-12", "peak_hour"]) == (15, 19)
    assert peaks.loc["2024-12", ["solar_peak", "battery_peak"]].tolist() == pytest.approx([0, -0.24 * 1.05])
    assert result.base.sales.loc["2024-12", "battery"] == pytest.approx(0.24 * 0.1 * 31)


def test_a_stated_peak_factor_holds_in_the_hours_too(study):
    result = with_shapes(study, PEAK + SOLAR + "peak_factor = 0.33\n")
    assert_hours_match(result)
    december = result.base.energy_peak.loc["2024-12"]
    assert december["peak"] == pytest.approx(december["baseline_peak"] - 0.33 * 48)


def test_hours_without_a_peak_model_set_the_peak(study):
    result = with_shapes(study, "")
    assert_hours_match(result)
    january = result.base.energy_peak.loc["2024-01"]
    assert january["peak"] == pytest.approx(january["energy"] / 31 * 10 / sum(AFTERNOON))


def test_the_peak_model_uses_rank_and_average_and_the_90th_percentile(study, table):
    table["flat_sales"] = (table.index.days_in_month * 24 * 40.0).where(table["year"] < 2023)
    cold = (45 - table["peak_temperature"]).clip(lower=0)
    table["peak"] = 1.25 * 40 + 0.3 * cold
    top, classes = 'history_end = "2022-12"', '[[class]]\nname = "flat"'
    run = study(PEAK + "model.constant = false", top=top, classes=classes).base
    assert run.record.models["peak"].fit.coefficients == pytest.approx([1.25, 0.3])
    coldest, year = cold.groupby(table["year"]).max().dropna(), run.energy_peak.loc["2023"]
    assert year["peak"].max() == pytest.approx(50 + 0.3 * coldest.mean())
    assert year["peak_1_in_10"].max() == pytest.approx(50 + 0.3 * coldest.quantile(0.9))


def test_a_peak_below_the_average_load_is_refused(study, table):
    table["peak"] /= 1000
    with pytest.raises(SaebookError, match="below that month's average load"):
        with_shapes(study, PEAK)
    with pytest.raises(SaebookError, match="below that month's average load"):
        study(PEAK)


def test_a_peak_in_kw_and_one_that_ignores_load_or_weather_are_warned_of(study, table):
    table["peak"] = 1000 * (200 - 0.3 * (45 - table["peak_temperature"]).clip(lower=0))
    table["peak"] += np.arange(len(table))
    cautions = " ".join(study(PEAK).cautions)
    assert all(text in cautions for text in ("load factor of", "will not follow sales", "wrong sign: HeatVar"))


def test_a_load_file_gives_losses_peaks_shapes_and_findings(project, table, tmp_path):
    del table["peak"], table["peak_temperature"]
    hours = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h")
    months = hours.to_period("M")
    mean_mw = 1.08 * (table["res_sales"] + table["com_sales"])[months].to_numpy() / (24 * months.days_in_month)
    load = pd.Series(mean_mw * np.array(AFTERNOON)[hours.hour] / np.mean(AFTERNOON) + hours.hour * 1e-6, hours)
    peak = load["2021-11"].max()
    load["2021-11-07 01:00"] *= 2
    load.rename("MW").rename_axis("time").to_csv(tmp_path / "load.csv")
    path = project(
        "[hourly]\nyears = 2024\n[peak]\nheating_bases = []\ncooling_bases = []", top='load.file = "load.csv"'
    )
    with pytest.warns(SaebookWarning) as caught:
        result = saebook.forecast(path, output=tmp_path / "out")
    assert any("clocks went back" in str(warning.message) for warning in caught)
    monthly = result.energy_peak.set_index(["year", "month"])
    assert monthly["loss_factor"].tolist() == pytest.approx([1.08] * len(monthly), rel=1e-3)
    assert monthly.loc[(2021, 11), "actual_peak"] == pytest.approx(peak)
    assert set(monthly.loc[2024, "peak_hour"]) == {15}
    assert len(result.hourly) == 366 * 24
    assert "\n2021-11-07,2,clocks went back" in (tmp_path / "out" / "load_findings.csv").read_text()


@needs_data
def test_vermonts_false_peak_is_removed_and_the_example_has_the_clean_peaks():
    load = read_load([DATA / "utility" / "vermont_hourly_2013_2016.csv"], Selection(in_toml=True))
    clock = load.findings[load.findings["problem"].str.startswith("clocks")]
    changes = ["2013-03-10", "2013-11-03", "2014-03-09", "2014-11-02", "2015-03-08", "2015-11-01"]
    assert clock["date"].astype(str).tolist() == changes
    assert len(load.findings) == len(changes) + 1  # and the file's first hour, which is missing
    peaks = monthly_load(load.load_mw)["peak"]
    assert peaks["2014-11"] < 900
    assert pd.read_csv(TEMPLATES / "system" / "peaks.csv")["peak"].tolist() == pytest.approx(peaks.tolist(), abs=0.051)
