import io

import pandas as pd
import pytest
import xlsxwriter

import saebook
from tests.support import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
JANUARY = pd.date_range("2021-01-01", "2021-01-31")


def write(folder, text, name="weather.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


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


@pytest.fixture
def state_files(tmp_path):
    def climdiv(element, value):
        lines = [
            f"{area}0{element}{year}" + f"{value + int(area):6}." * 12
            for area in ("042", "043")
            for year in (2020, 2021)
        ]
        return write(tmp_path, "\n".join([*lines, f"0430{element}2022" + " -9999." * 12]), f"climdiv-{element}")

    return climdiv(25, 500), climdiv(26, 0)


def test_a_state_table_from_861m_with_real_prices(tmp_path, state_files):
    with xlsxwriter.Workbook(tmp_path / "861m.xlsx") as book:
        sheet = book.add_worksheet()
        rows = [
            [""] * 4 + ["RESIDENTIAL", "", "", "", "COMMERCIAL"],
            [""] * 4 + ["Revenue", "Sales", "Customers", "Price"] * 2,
        ]
        rows.append(["Year", "Month", "State", "Data Status"])
        rows += [[2020, m, state, "Final", 1, 2, 3, 4, 5, m * 100, 7, 10] for m in (3, 2, 1) for state in ("UT", "VT")]
        for index, row in enumerate([*rows, ["A footnote."]]):
            sheet.write_row(index, 0, row)
    cpi = write(tmp_path, "observation_date,CPIAUCSL\n2020-01-01,100\n2020-03-01,150\n", "cpi.csv")
    table = saebook.weather([*state_files, tmp_path / "861m.xlsx"], state="Vermont", cpi=cpi)
    assert table["sales"].dropna().tolist() == [100, 200, 300]
    assert table["price"].dropna().tolist() == [15, 12, 10]
    assert table.iloc[-1][["year", "month", "hdd", "cdd"]].tolist() == [2021, 12, 543, 43]


def test_a_gas_table_never_fills_a_withheld_month(tmp_path, state_files, cli):
    rows = "".join(f"2020-{month:02}-15,9,{'' if month == 3 else month}\n" for month in range(1, 8))
    gas = write(tmp_path, f"Back to Contents,Data 1,\nSourcekey,N3020US2,N3020VT2\nDate,US,Vermont\n{rows}", "gas.csv")
    outcome = cli("weather", *state_files, gas, "--state", "VT")
    assert pd.read_csv(io.StringIO(outcome.out))["sales"].dropna().tolist() == [4, 5, 6, 7]
    assert "keeps 2020-04 to 2020-07" in outcome.err
    assert "--state" in cli("weather", *state_files).err
    assert "base of 65" in cli("weather", *state_files, "--state", "VT", "--base", 60).err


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


@needs_data
def test_public_downloads_can_be_forecast(tmp_path, built):
    files = [*(DATA / "weather").glob("climdiv*"), DATA / "utility" / "eia861m_sales_revenue.xlsx"]
    table = saebook.weather(files, state="AL", sector="residential", output=tmp_path / "monthly.csv")
    assert table.query("year == 2025 and month == 4")[["sales", "customers"]].iloc[0].tolist() == [2080965.1, 2420894]
    result = saebook.forecast(tmp_path / "monthly.csv", book=built(2021, "AL", sector="residential"))
    yearly = result.table.groupby("year")[["actual", "predicted"]].sum()
    assert yearly.loc[2026, "predicted"] == pytest.approx(yearly.loc[2024, "actual"], rel=0.1)
