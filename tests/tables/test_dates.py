from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from saebook import SaebookError
from saebook._tables import read_table


@pytest.fixture
def column(tmp_path):
    def call(*cells):
        path = tmp_path / "table.csv"
        path.write_text("When,Value\n" + "".join(f'"{cell}",1\n' for cell in cells))
        return read_table(path, required=["when"])

    return call


@pytest.mark.parametrize(
    "spellings",
    [
        *("2018-01 2018-02", "2018/1 2018/2", "2018M01 2018m2", "201801 201802", "2018.01 2018.02", "1/2018 02/2018"),
        *("Jan-18 FEB-18", "18-Jan 18-Feb", "January2018 Feb.2018", "2018-Jan 2018-Feb", "1/18 2/18"),
        *("1/1/2018 2/1/2018", "01/01/2018 01/02/2018", "1/31/18 2/28/18", "31.01.2018 28.02.2018"),
        *("43101 43132", "20180101 20180201", "2018-01-01T00:00:00 2018-02-15T12:00:00", "1-Jan-18 01FEB2018"),
    ],
)
def test_months(column, spellings):
    assert column(*spellings.split()).months("when") == [date(2018, 1, 1), date(2018, 2, 1)]


def test_meter_read_dates_move_on_by_a_month(column):
    assert [month.month for month in column("1/5/18", "2/4/18", "3/5/18").months("when")] == [1, 2, 3]


def test_year_and_month_columns(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("Year,Month,Short\n2018,1,18\n2018,Sept,18\n2019,M12,19\n")
    table = read_table(path)
    assert table.months("month", year="year") == [date(2018, 1, 1), date(2018, 9, 1), date(2019, 12, 1)]
    with pytest.raises(SaebookError, match=r"row 2: .* is not a year"):
        table.months("month", year="short")
    with pytest.raises(SaebookError, match=r"row 2: .* is not a month"):
        table.months("short", year="year")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2018-03-14 13:30", datetime(2018, 3, 14, 13, 30)),
        ("3/14/2018 1:30:00 PM", datetime(2018, 3, 14, 13, 30)),
        ("3/14/18 12 am", datetime(2018, 3, 14)),
        ("14/3/2018 24:00", datetime(2018, 3, 15)),
        ("Wednesday, March 14th, 2018", datetime(2018, 3, 14)),
        ("14MAR2018:13:30:00", datetime(2018, 3, 14, 13, 30)),
        ("43173.5625", datetime(2018, 3, 14, 13, 30)),
        ("2018-03-14T13:30:00.000Z", datetime(2018, 3, 14, 13, 30, tzinfo=UTC)),
        ("2018-03-14 13:30-04:00", datetime(2018, 3, 14, 13, 30, tzinfo=timezone(timedelta(hours=-4)))),
    ],
)
def test_times(column, text, expected):
    assert column(text).datetimes("when") == [expected]


def test_one_late_day_settles_the_order_of_the_column(column):
    assert column("1/2/2018", "1/13/2018").dates("when")[0] == date(2018, 1, 2)
    assert column("1/2/2018", "13/2/2018").dates("when")[0] == date(2018, 2, 1)


@pytest.mark.parametrize(
    ("kind", "cells", "message"),
    [
        ("dates", ["1/2/2018", "1/3/2018"], "row 2: .* could have the day or the month first"),
        ("dates", ["1/13/2018", "14/1/2018"], 'row 3: .* has the day first, but "1/13/2018"'),
        ("dates", ["2018-02-30"], "is not a date"),
        ("dates", ["2018-02-03 25:00"], "is not a date"),
        ("dates", ["Jan-18"], "has no day"),
        ("dates", ["12/31/69", "1/1/70"], "row 3: .* either century"),
        ("months", ["2018.1"], "is not a month"),
        ("months", ["2018"], "is not a month"),
        ("months", ["2018Q1"], "is not a month"),
        ("months", ["2026-12-18", "2026-01-19"], "row 3: .* looks like Jan-19 with its year taken for a day"),
    ],
)
def test_doubt_is_named(column, kind, cells, message):
    with pytest.raises(SaebookError, match=message):
        getattr(column(*cells), kind)("when")
