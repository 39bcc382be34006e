"""The day or the hour that each row of a daily or hourly table stands for."""

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._tables import Table, to_text

TIME_COLUMNS = {
    "date": ["datetime", "timestamp", "date time", "local time", "observation date", "day", "time"],
    "hour": ["hour ending", "he", "hr end", "hr", "hour beginning", "hour starting"],
    "year": [],
    "month": [],
    "day": [],
}


def read_days(table: Table) -> pd.DatetimeIndex:
    """The dates, with any time of day, from one column or from `year`, `month` and `day`."""
    if not ("year" in table and "month" in table and "day" in table):
        return pd.DatetimeIndex([moment.replace(tzinfo=None) for moment in table.datetimes("date")])
    firsts, days = pd.DatetimeIndex(table.months("month", year="year")), np.array(table.numbers("day", required=True))
    if (wrong := (days < 1) | (days > firsts.days_in_month) | (days % 1 > 0)).any():
        raise table.column("day").error(int(wrong.argmax()), "is not a day of that month. Correct it.")
    return pd.DatetimeIndex(firsts + pd.to_timedelta(days - 1, unit="D"))


def is_hourly(table: Table) -> bool:
    """Whether a table has a column of hours, or dates with several times of day."""
    return "hour" in table or read_days(table).hour.nunique() > 2


def hour_starts(table: Table) -> pd.DatetimeIndex:
    """The start of each row's hour, on the clock that the table uses.

    Hours numbered 1 to 24 are hours ending, and 0 to 23 hours beginning. A time of day begins its hour, unless the
    heading says "end", or the table runs from 1:00 to midnight.
    """
    stamps = read_days(table)
    if "hour" in table:
        return stamps.normalize() + pd.to_timedelta(hour_numbers(table), unit="h")
    heading = table.headings[table.position("date")].lower()
    ending = "end" in heading or (stamps.min().hour, stamps.max().hour) == (1, 0)
    return (stamps - pd.Timedelta(seconds=int(ending))).floor("h")


def hour_numbers(table: Table) -> np.ndarray:
    """The `hour` column as 0 to 23. Some system operators write the autumn's repeated hour as "02X" or "2*"."""
    texts = [to_text(cell).upper().removeprefix("HE").strip(" X*").partition(":00")[0] for cell in table.cells("hour")]
    hours = pd.to_numeric(pd.Series(texts).str.replace(",", "."), errors="coerce").to_numpy(float)
    if (wrong := ~np.isin(hours, np.arange(25))).any():
        raise table.column("hour").error(int(wrong.argmax()), "is not an hour. Write 1 to 24 for the hour ending.")
    if hours.min() == 0 and hours.max() == 24:
        raise SaebookError(f"{table.grid.name}: the hours include both 0 and 24. Write 1 to 24 for the hour ending.")
    return np.asarray(hours - (hours.min() > 0), dtype=int)
