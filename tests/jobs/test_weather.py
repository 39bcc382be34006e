import io

import pandas as pd
import pytest

import saebook
from tests.support import DATA, needs_data, write

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
JANUARY = pd.date_range("2021-01-01", "2021-01-31")


def table_of(header, row, dates=JANUARY):
    return "\n".join([header, *(row.format(d=day) for day in dates)]) + "\n"


def dly(element, tenths, flag=" "):
    fields = [f"{tenths:5}  0"] * 31
    fields[10] = f"{999 if flag != ' ' else tenths:5} {flag}0"
    return f"USW00000001202101{element}{''.join(fields)}\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table_of("date,temperature (F)", "{d:%Y-%m-%d},41"), {}),
        (table_of("Date;Temp °C", "{d:%d.%m.%Y};5,0"), {}),
        (table_of("Station log\n\nDATE,High,Low", "{d:%m/%d/%Y},50,32"), {"unit": "f"}),
        (table_of("year,month,day,tavg_c", "{d.year},{d.month},{d.day},5"), {}),
        (table_of('"STATION","NAME","DATE","TAVG","TMAX","TMIN"', '"X","A, VT","{d:%Y-%m-%d}","0","62","20"'), {}),
        (table_of("DATE,TMAX,TMIN", "{d:%Y%m%d},100,0"), {"unit": "tenths-C"}),
        (table_of("time,temp_f", "{d:%Y-%m-%d %H:%M},41", pd.date_range("2021-01-01", periods=744, freq="h")), {}),
        (dly("TMAX", 100) + dly("TMIN", 0) + dly("PRCP", 7), {}),
    ],
    ids=["fahrenheit", "celsius", "high and low", "split date", "noaa", "tenths", "hourly", "dly"],
)
def test_every_form_of_a_january_at_41_f(tmp_path, text, options):
    table = saebook.weather(write(tmp_path, text, encoding="utf-16"), **options)
    assert table.iloc[0].to_dict() == {"year": 2021, "month": 1, "hdd": 24 * 31, "cdd": 0, "days": 31, "filled_days": 0}


def test_a_value_that_failed_quality_checks_is_filled_and_reported(tmp_path, cli):
    outcome = cli("weather", write(tmp_path, dly("TMAX", 100, "X") + dly("TMIN", 0), "a.dly"), "--base", 60)
    assert outcome.out == "year,month,hdd60,cdd60,days,filled_days\n2021,1,589,0,31,1\n"
    assert "2021-01-11" in outcome.err


def test_gaps_outside_the_chosen_years_are_not_reported(tmp_path, cli):
    dates = pd.date_range("2020-12-01", "2021-01-31").drop(pd.Timestamp("2020-12-10"))
    path = write(tmp_path, table_of("date,temp_f", "{d:%Y-%m-%d},20", dates))
    assert "2020-12-10" in cli("weather", path).err
    assert not cli("weather", path, "--from", 2021).err


def test_stations_are_weighted_by_id_or_name(tmp_path, cli):
    rows = "S1,Airport,{d:%Y-%m-%d},35\nS2,Hill Top,{d:%Y-%m-%d},55"
    path = write(tmp_path, table_of("station,name,date,temp (F)", rows))
    assert "several stations" in cli("weather", path).err
    outcome = cli("weather", path, "--station", "s1=75%", "--station", "hill=0.25", "-o", tmp_path / "out.csv")
    assert outcome.status == 0
    assert pd.read_csv(tmp_path / "out.csv")["hdd"].tolist() == [25 * 31]


def test_normals_with_peak_days(tmp_path, cli):
    dates = pd.date_range("2019-01-01", "2020-12-31")
    frame = pd.DataFrame({"date": dates, "temp_f": [55.0 if day.year == 2019 else 45.0 for day in dates]})
    frame.loc[dates == "2020-02-10", "temp_f"] = 5
    frame.to_csv(tmp_path / "t.csv", index=False)
    table = pd.read_csv(io.StringIO(cli("weather", tmp_path / "t.csv", "--years", 2, "--peak-days").out), index_col=0)
    assert table.loc[1, ["hdd", "peak_hdd"]].tolist() == [15 * 31, 15]
    assert table.loc[2, ["hdd", "days", "peak_hdd"]].tolist() == [(280 + 620) / 2, 28.5, 35]
    assert len(saebook.weather(tmp_path / "t.csv", through=2023)) == 36


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (table_of("date,temp", "{d:%Y-%m-%d},20"), [], "could be °F or °C"),
        (table_of("date,temp (C)", "{d:%Y-%m-%d},20"), ["--unit", "F"], "both °F and °C"),
        (table_of("date,temp", "{d:%Y-%m-%d},250"), [], "row 2"),
        (table_of("date,temp_f", "{d:%Y-%m-%d},20") + "2021-01-05,30\n", [], "row 33: a second temperature"),
        (table_of("date,rain", "{d:%Y-%m-%d},2"), [], "no temperatures"),
        (table_of("date,temp_f", "{d:%Y-%m-%d},20", JANUARY[:9]), [], "no whole month"),
        (table_of("date,temp_f", "{d:%Y-%m-%d},20"), ["--base", "18"], "Bases are in °F"),
        (table_of("date,temp_f", "{d:%Y-%m-%d},20"), ["--normals"], "twelve months"),
        (dly("TMAX", 100)[:100], [], "line 1"),
        (table_of("date,temp_f", "{d:%Y-%m-%d},20"), ["--state", "VT"], "Add EIA's sales file"),
    ],
)
def test_bad_input_is_named(tmp_path, cli, text, arguments, message):
    outcome = cli("weather", write(tmp_path, text), *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@needs_data
def test_burlingtons_peak_day_normals_are_near_its_filing():
    options = {"end": 2015, "cdd_bases": [70], "peak_days": True, "normals": True}
    path = DATA / "weather" / "USW00014742.dly"
    assert saebook.weather(path, **options)["peak_cdd70"].max() == pytest.approx(12.05, rel=0.05)
    assert saebook.weather(path, **options, percentile=90)["peak_cdd70"].max() == pytest.approx(14.74, rel=0.06)


@needs_data
def test_noaas_export_against_plain_pandas():
    path = DATA / "weather" / "cdo_burlington_2024.csv"
    raw = pd.read_csv(path).query("STATION == 'USW00014742'")
    expected = (65 - (raw["TMAX"] + raw["TMIN"]) / 2).clip(lower=0).groupby(raw["DATE"].str[:7]).sum()
    assert saebook.weather(path, stations={"burlington int": 1})["hdd"].tolist() == expected.tolist()
