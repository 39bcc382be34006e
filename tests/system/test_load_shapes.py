"""One load, over the days on which clocks change, in the layouts of system operators and of EIA-930."""

import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from saebook import SaebookError
from saebook._system.inputs.load_files import read_load
from saebook._tables import Selection
from tests.support import DATA, needs_data, write
from tests.tables.saved import as_workbook, in_every_form, rows_of

HOUR = pd.Timedelta(hours=1)
SEASONS = {"spring": ("2023-03-11", "2023-03-14"), "autumn": ("2021-11-06", "2021-11-14")}


def mw_at(start):
    """It depends on the clock alone, so a load that is an hour out is wrong."""
    return round(500 + 100 * np.sin(start.hour * np.pi / 12) + start.day, 1)


def hours(season):
    for start in pd.date_range(*SEASONS[season], freq="h", tz="America/New_York", inclusive="left"):
        mw, is_repeat = mw_at(start), start.hour == (start - HOUR).hour
        yield SimpleNamespace(
            start=start,
            end=start + HOUR,
            utc=start.tz_convert("UTC"),
            utc_end=(start + HOUR).tz_convert("UTC"),
            day=f"{start:%Y-%m-%d}",
            he=start.hour + 1,
            number=(start - start.normalize()) // HOUR + 1,
            dst=" DST" if is_repeat else "",
            x="X" if is_repeat else "",
            flag="Y" if is_repeat else "N",
            mw=mw,
            a=round(mw - 100, 1),
            more=mw + 50,
            kw=round(mw * 1000),
        )


def table(header, row, season="autumn"):
    return "\n".join([header, *(row.format(**vars(hour)) for hour in hours(season))]).replace("|", "\n")


def read(*paths, column=None, where=None, time_zone=None, sheet=None):
    with warnings.catch_warnings(record=True, action="always") as said:
        load = read_load(paths, Selection.of(sheet, column, where, in_toml=True), time_zone=time_zone)
    return load.load_mw, " ".join(str(each.message) for each in said)


def assert_true_load(load, season="autumn"):
    expected = {hour.start.tz_localize(None): hour.mw for hour in hours(season)}
    assert (load.index[0], load.index[-1]) == (min(expected), max(expected))
    assert load[list(expected)].to_dict() == pytest.approx(expected)


US = "%m/%d/%Y %I:%M:%S %p"
PJM = "datetime_beginning_utc,datetime_beginning_ept,mkt_region,zone,load_area,mw,is_verified"
PJM_ROWS = "|".join(
    f"{{utc:{US}}},{{start:{US}}},{rest},True"
    for rest in ("MID,AE,AECO,{a}", "MID,AE,VMEU,100", "WEST,DAY,DAY,50", "RTO,RTO,RTO,{more}")
)
EIA_930 = (
    "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,"
    "Demand Forecast (MW),Demand (MW),Net Generation (MW),Demand (MW) (Adjusted)"
)
EIA_ROW = f"{{day}},{{number}},{{end:{US}}},{{utc_end:{US}}},7,{{mw}},8,{{mw}}"
ERCOT = ("Hour Ending,COAST,EAST,ERCOT", "{start:%m/%d/%Y} {he:02}:00{dst},{a},100,{mw}")
EASTERN = {"time_zone": "Eastern"}
# A header, a row, the settings, and what must be said.
SHAPES = {
    "PJM, one area": (PJM, f"{{utc:{US}}},{{start:{US}}},MID,AE,AECO,{{mw}},True", {}, ""),
    "PJM, a zone of two areas": (PJM, PJM_ROWS, {"where": {"zone": "AE"}}, ""),
    "PJM, two areas": (PJM, PJM_ROWS, {"where": {"load_area": ["AECO", "VMEU"]}} | EASTERN, ""),
    "zones and their total": (
        "Date,HE,Zone,MW",
        "{day},{he},N,{a}|{day},{he},S,100|{day},{he},RTO,{mw}",
        {"where": {"Zone": "all"}},
        "totals of the others",
    ),
    "ERCOT": (*ERCOT, {}, "the whole system's"),
    "ERCOT, two zones": (*ERCOT, {"column": ["COAST", "EAST"]}, ""),
    "ERCOT, older": ("Hour_End,COAST,ERCOT", "{end:%m/%d/%Y %H:%M},{a},{mw}", {"column": "ERCOT"}, ""),
    "ERCOT, daily": (
        "OperDay,HourEnding,COAST,EAST,TOTAL,DSTFlag",
        "{day},{he:02}:00,{a},100,{mw},{flag}",
        {"column": "TOTAL"},
        "",
    ),
    "ISO-NE": ("Date,Hr_End,DA_Demand,RT_Demand,DA_LMP,RT_LMP", "{day},{he:02}{x},7,{mw},30,31", {}, ""),
    "ISO-NE, older": ("Date,Hour,DA_DEMD,DEMAND,DA_LMP", "{day},{he},7,{mw},30", {}, ""),
    "ISO-NE, a report": (
        "C,Hourly System Demand|H,Date,Hour Ending,Total Load|H,Date,HE,MWh",
        "D,{day},{he:02}{x},{mw}",
        {},
        "",
    ),
    "EIA-930": (EIA_930, f"XX,{EIA_ROW}", {}, ""),
    "EIA-930, from UTC": (EIA_930, f"XX,{EIA_ROW}", EASTERN, ""),
    "EIA-930, two authorities": (EIA_930, f"XX,{EIA_ROW}|YY,{EIA_ROW}", {"where": {"Balancing Authority": "XX"}}, ""),
    "EIA-930, numbers alone": ("Data Date,Hour Number,Demand (MW)", "{day},{number},{mw}", {}, ""),
    "EIA-930, local time alone": ("Local Time at End of Hour,Demand (MW)", f"{{end:{US}}},{{mw}}", {}, ""),
    "EIA-930, a workbook": (
        "BA,UTC time,Local date,Hour,Local time,Time zone,DF,D,NG",
        "XX,{utc_end:%Y-%m-%d %H:%M},{day},{number},{end:%Y-%m-%d %H:%M},Eastern,7,{mw},8",
        {},
        "",
    ),
    "EIA's API": (
        "period,respondent,type,value,value-units",
        "{utc_end:%Y-%m-%dT%H},XX,D,{mw},megawatthours|{utc_end:%Y-%m-%dT%H},XX,DF,7,megawatthours",
        {"where": {"type": "D"}} | EASTERN,
        "",
    ),
    "hours in hundreds": ("Date,Hour,MW", "{day},{he}00,{mw}", {}, ""),
    "a column of time zones": ("Time,Time Zone,MW", "{utc:%Y-%m-%d %H:%M},UTC,{mw}", EASTERN, ""),
    "a column of units": ("Date,HE,Load,Unit", "{day},{he},{kw},kW", {}, ""),
    "00:00 for 24:00": ("Date,End Time,MW", "{day},{end:%H:%M},{mw}", {}, ""),
    "starts and ends": ("Date,Start Time,End Time,MW", "{day},{start:%H:%M},{end:%H:%M},{mw}", {}, ""),
    "UTC": ("Timestamp,Load", "{utc:%Y-%m-%dT%H:%M}Z,{mw}", {"time_zone": "America/New_York"}, ""),
    "UTC, unmarked": ("When,Load", "{utc:%Y-%m-%d %H:%M},{mw}", {"column": {"utc": "When"}} | EASTERN, ""),
    "offsets": ("Timestamp,Load", "{start:%Y-%m-%dT%H:%M%z},{mw}", {}, ""),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_layout_in_every_form_and_over_both_changes_of_the_clock(tmp_path, shape):
    header, row, options, remark = SHAPES[shape]
    for path in in_every_form(tmp_path, table(header, row, "spring")):
        load, said = read(path, **options)
        assert_true_load(load, "spring")
        assert remark in said if remark else said == "", (path.name, said)
    assert_true_load(read(write(tmp_path, table(header, row)), **options)[0])


def test_a_row_for_each_day(tmp_path):
    days = pd.DataFrame(map(vars, hours("autumn"))).assign(he=lambda rows: rows["he"].mask(rows["x"] == "X", 25))
    text = days.pivot(index="day", columns="he", values="mw").add_prefix("HE").rename_axis("Date").to_csv()
    for path in in_every_form(tmp_path, text):
        assert_true_load(read(path)[0])


def test_files_follow_each_other_and_a_sheet_is_a_zone(tmp_path):
    header, *rows = rows_of(table("Date,Hr_End,RT_Demand", "{day},{he},{mw}"))
    for name, own in (("a.xlsx", rows[:100]), ("b.xlsx", rows[90:])):
        (tmp_path / name).write_bytes(as_workbook({"ME": [header, [*own[0][:2], "9"]], "VT": [header, *own]}))
    assert_true_load(read(tmp_path / "a.xlsx", tmp_path / "b.xlsx", sheet="VT")[0])
    with pytest.raises(SaebookError, match=r'sheets "ME" and "VT" could both be the table.* sheet = "ME"'):
        read(tmp_path / "a.xlsx")
    with pytest.raises(SaebookError, match="are not added up"):
        read(tmp_path / "a.xlsx#VT", write(tmp_path, table("Date,HE,MW", "{day},{he},{a}")))


@pytest.mark.parametrize(
    ("header", "row", "options", "message"),
    [
        (PJM, PJM_ROWS, {}, r'a row for each "load_area": "AECO", .*where = \{ load_area = "all" \}'),
        ("Date,HE,North,South", "{day},{he},{a},100", {}, 'both "North" and "South" could be the load'),
        ("Timestamp,Load", "{utc:%Y-%m-%dT%H:%M}Z,{mw}", {}, 'in UTC.* time_zone = "Eastern"'),
        ("Timestamp,Load", "{utc:%Y-%m-%dT%H:%M}Z,{mw}", {"time_zone": "EST"}, '"Eastern", or "UTC-5"'),
        ("Timestamp,Load", "{utc:%Y-%m-%dT%H:%M}Z,{mw}", {"time_zone": "Mars"}, 'unknown time zone "Mars"'),
        ("When,Load", "{utc:%Y-%m-%d %H:%M},{mw}", EASTERN, r'column = \{ utc = "When" \}'),
    ],
    ids=["zones", "columns", "UTC", "EST", "no zone", "unmarked"],
)
def test_two_readings_stop_with_the_setting_that_chooses(tmp_path, header, row, options, message):
    with pytest.raises(SaebookError, match=message):
        read(write(tmp_path, table(header, row)), **options)


def test_standard_time_all_year(tmp_path):
    load, _ = read(write(tmp_path, table("Time (UTC),MW", "{utc:%Y-%m-%d %H:%M},{mw}")), time_zone="UTC-5")
    assert load["2021-11-06 05:00"] == mw_at(pd.Timestamp("2021-11-06 06:00"))


@needs_data
def test_pjms_own_file():
    path = DATA / "utility" / "pjm_hrl_load_metered.csv"
    rows = pd.read_csv(path)
    stated = rows["mw"].set_axis(pd.to_datetime(rows["datetime_beginning_ept"], format="%m/%d/%y %H:%M"))
    load, said = read(path)
    assert (load.idxmax(), load.max(), said) == (stated.idxmax(), stated.max(), "")
    assert load["2020-07"].to_dict() == stated.sort_index()["2020-07"].to_dict()
