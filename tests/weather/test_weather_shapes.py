"""Temperatures as NOAA and airports publish them, and what stands for a missing one."""

import warnings

import numpy as np
import pandas as pd
import pytest

import saebook
from saebook import SaebookError
from saebook._tables import grid
from tests.support import DATA, needs_data, write
from tests.tables.saved import as_workbook, in_every_form, rows_of

JULY = pd.date_range("2023-07-01", "2023-07-31")
SWING = [-9, -9, -9, -9, -9, -9, -7, -5, -2, 1, 4, 6, 8, 9, 10, 10, 9, 7, 5, 3, 1, -1, -2, -2]  # they add up to 0


def july(path, **options):
    """July's degree days, its filled days, and what was said."""
    with warnings.catch_warnings(record=True, action="always") as said:
        table = saebook.weather(path, **options).set_index("month")
    return tuple(table.loc[7, ["hdd", "cdd", "filled_days"]]), " ".join(str(each.message) for each in said)


def daily(header, row, odd=None):
    """With `odd` in place of `row` on July 14 and 15."""
    rows = ((odd if odd and day.day in (14, 15) else row).format(day=f"{day:%Y-%m-%d}") for day in JULY)
    return "\n".join([header, *rows]).replace("|", "\n")


def observations(shift=0):
    """A mean of 73 °F on July's days by the local clock, and of 43 °F on those either side."""
    hours = pd.date_range("2023-06-30", "2023-08-01 23:00", freq="h")
    return [
        (hour + pd.Timedelta(hours=shift, minutes=53), (73 if hour.month == 7 else 43) + SWING[hour.hour])
        for hour in hours
    ]


def airport(shift):
    rows = (
        f"XYZ,{at:%Y-%m-%d %H:%M},{degrees}.00,M\nXYZ,{at:%Y-%m-%d %H}:55,M,M" for at, degrees in observations(shift)
    )
    return "\n".join(["station,valid,tmpf,dwpf", *rows])


LCD = "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,DailyMaximumDryBulbTemperature,DailyMinimumDryBulbTemperature"
OLD_LCD = (
    "STATION,DATE,REPORTTPYE,HOURLYDRYBULBTEMPF,HOURLYDRYBULBTEMPC,DAILYMaximumDryBulbTemp,DAILYMinimumDryBulbTemp"
)
# Each has a mean of 73 °F, so July has 31 times 8 cooling degree days.
SHAPES = {
    "LCD": daily(LCD, "1,{day}T11:53:00,FM-15,80s,,|1,{day}T23:59:00,SOD,,82,64|1,{day}T23:59:00,SOM,,,"),
    "LCD, older": daily(OLD_LCD, "WBAN:1,{day} 11:53,FM-15,80,26.7,,|WBAN:1,{day} 23:59,SOD,,,82,64"),
    "LCD, version 2": daily(LCD, "USW1,{day}T00:00:00,SOD,,27.7778,17.7778|USW1,{day}T11:53:00,FM-15,26.7,,"),
    "LCD, hours alone": "\n".join([LCD, *(f"1,{at:%Y-%m-%dT%H:%M}:00,FM-15,{f},," for at, f in observations())]),
    "an airport": airport(0),
    "an airport's days": daily("station,day,max_temp_f,min_temp_f,precip_in", "XYZ,{day},82.0,64.0,None"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_layout_in_every_form(tmp_path, shape):
    for path in in_every_form(tmp_path, SHAPES[shape]):
        assert july(path) == (pytest.approx((0, 248, 0), abs=0.01), ""), path.name


def test_an_airports_utc_is_noticed_and_converted(tmp_path):
    path = write(tmp_path, airport(5))
    assert "--time-zone Eastern" in july(path)[1]
    assert july(path, time_zone="Central") == ((0, 248, 0), "")


@pytest.mark.parametrize(
    "odd",
    ["0,0", "M,M", "-99,-99", "-9999,64", "999.9,999.9", "82,0", "0,64", "82s,64", "***,***", "-77,-77", "32767,64"],
)
def test_a_stand_in_is_a_missing_day(tmp_path, odd):
    figures, said = july(write(tmp_path, daily("Date,High,Low", "{day},82,64", f"{{day}},{odd}")))
    assert figures == (0, 248, 2)
    assert "2 days" in said


def test_zeros_among_hours_are_missing(tmp_path):
    rows = (f"{at:%Y-%m-%d %H}:00,{0 if (at.day, at.hour) == (9, 9) else 73}" for at, _ in observations())
    figures, said = july(write(tmp_path, "\n".join(["Time,Temp (F)", *rows])))
    assert figures == (0, 248, 0)
    assert "about 73 °F from those on either side" in said


@pytest.mark.parametrize(
    ("header", "sound", "odd", "days"),
    [("High (F),Low (F)", "55,30", "55,0", 3), ("High (C),Low (C)", "12,4", "0,0", 1), ("Mean (F),", "30,", "0,", 1)],
)
def test_zeros_in_mild_weather_are_missing(tmp_path, header, sound, odd, days):
    rows = (f"{day:%Y-%m-%d},{odd if 10 <= day.day < 10 + days else sound}" for day in JULY)
    assert july(write(tmp_path, "\n".join([f"Date,{header}", *rows])))[0][2] == days


def test_one_airport_under_two_ids_and_two_on_their_own_sheets(tmp_path):
    header, *rows = SHAPES["LCD"].split("\n")
    parts = {"72617014742": rows[:45], "USW00014742": rows[45:]}
    paths = [write(tmp_path, "\n".join([header, *(id_ + row[1:] for row in own)]), id_) for id_, own in parts.items()]
    assert july(paths) == ((0, 248, 0), "")
    sheets = {name: rows_of(daily("Date,Temp", f"{{day}},{f}")) for name, f in (("BTV", 72), ("MPV", 76))}
    (book := tmp_path / "both.xlsx").write_bytes(as_workbook(sheets))
    assert july([f"{book}#BTV", f"{book}#MPV"], stations={"BTV": 3, "MPV": 1}) == ((0, 248, 0), "")


def test_a_true_zero_in_winter_counts(tmp_path):
    days = pd.date_range("2023-01-01", "2023-01-31")
    cold = {8: "5,-5", 9: "0,-20", 10: "0,-10", 11: "0,-12", 12: "8,0", 13: "10,0"}
    rows = [f"{day:%Y-%m-%d},{cold.get(day.day, '18,2')}" for day in days]
    table = saebook.weather(write(tmp_path, "\n".join(["Date,High (F),Low (F)", *rows])))
    assert table[["hdd", "filled_days"]].iloc[0].tolist() == [25 * 55 + 65 + 75 + 70 + 71 + 61 + 60, 0]


def test_options_choose_columns_and_rows(tmp_path, cli):
    path = write(tmp_path, daily("When,Kind,Warmest,Coldest", "{day},Actual,82,64|{day},Normal,90,70"))
    assert '--column "high=HEADING"' in cli("weather", path).err
    outcome = cli("weather", path, "--column", "high=Warmest", "--column", "low=Coldest", "--where", "Kind=Actual")
    assert outcome.out.splitlines()[1].split(",")[:4] == ["2023", "7", "0", "248"]


def test_too_few_hours_are_named_as_the_cause(tmp_path):
    with pytest.raises(SaebookError, match="no day has temperatures for 20 of its hours"):
        july(write(tmp_path, "station,valid,tmpf\nX,2023-07-01 00:53,66\nX,2023-07-01 01:53,65\nX,2023-07-01 02:53,M"))


@needs_data
def test_valdez_agrees_with_noaas_own_degree_days():
    path = DATA / "weather" / "lcd_valdez_2007.csv"
    rows = pd.read_csv(path, parse_dates=["DATE"])
    noaa = rows.groupby(rows["DATE"].dt.month)["DAILYHeatingDegreeDays"].sum()
    # NOAA rounds each day's mean up to a whole degree, which takes off half a degree day every other day.
    gaps = saebook.weather(path).set_index("month")["hdd"][noaa.index] - noaa
    assert gaps.between(0, 15.5).all()


@needs_data
@pytest.mark.filterwarnings("ignore:.*(filled|missing days):saebook.SaebookWarning")
def test_no_true_reading_at_burlington_is_taken_for_a_stand_in(tmp_path):
    days = {}
    for line in (DATA / "weather" / "USW00014742.dly").read_text().splitlines():
        tenths = (int(line[21 + 8 * day : 26 + 8 * day]) for day in range(31))
        if line[17:21] in ("TMAX", "TMIN"):
            own = {f"{line[11:15]}-{line[15:17]}-{day:02}": c for day, c in enumerate(tenths, 1) if c != -9999}
            days.setdefault(line[17:21], {}).update(own)
    celsius = pd.DataFrame(days).rename_axis("date") / 10
    for unit, table in (("C", celsius), ("F", np.round(celsius * 1.8 + 32))):
        assert (table == 0).sum(axis=None) > 50
        assert "either side" not in july(write(tmp_path, table.to_csv()), unit=unit, start=2010, end=2010)[1]


def test_coded_observations_are_not_read_as_decimal_commas(tmp_path):
    with pytest.raises(SaebookError, match="Integrated Surface Database"):
        july(write(tmp_path, daily("DATE,TMP", '{day},"+0086,5"')))


def test_a_table_is_opened_once(tmp_path, monkeypatch):
    opened, read_bytes = [], grid.read_bytes
    monkeypatch.setattr(grid, "read_bytes", lambda path, limit: opened.append(path) or read_bytes(path, limit))
    path = write(tmp_path, daily("date,temp (F)", "{day},70"))
    assert july(path)[0] == (0, 5 * 31, 0)
    assert opened == [path]
