"""Public sales and weather, joined into a monthly table that can be forecast."""

from pathlib import Path

import pandas as pd

from saebook._errors import SaebookError, warn

_FIRST_WORKBOOK_MONTH = pd.Period("2000-01", "M")
_FEWEST_MONTHS = 36  # a shorter run is used only if there is none as long
_MONTHS_AHEAD = 12


def sales_with_weather(sales: pd.DataFrame, weather: pd.DataFrame, sales_path: Path) -> pd.DataFrame:
    """The latest unbroken run of months that have both, from 2000 on, then empty months to the end of a year.

    A forecast takes no gaps, and no figure is made up to fill one.
    """
    weather = weather.drop(columns="filled_days", errors="ignore")
    both = sales.join(weather.dropna(), how="inner").loc[_FIRST_WORKBOOK_MONTH:]
    months = pd.PeriodIndex(both.index)
    runs = [run for _, run in both.groupby(months.asi8 - range(len(months)))]
    if not runs:
        raise SaebookError(f"{sales_path}: its sales and the weather have no month in common. Use other weather.")
    history = next((run for run in reversed(runs) if len(run) >= _FEWEST_MONTHS), max(runs, key=len))
    first, last = history.index[0], history.index[-1]
    if len(runs) > 1 or last < sales.index[-1]:
        warn(f"{sales_path}: the table keeps {first} to {last}, since sales or weather are missing before or after.")
    table = history.reindex(pd.period_range(first, pd.Period(f"{(last + _MONTHS_AHEAD).year}-12", "M")))
    ahead = table.index > last
    table.loc[ahead, list(weather.columns)] = weather.reindex(table.index[ahead])
    table["days"] = table["days"].fillna(table["days"].groupby(pd.PeriodIndex(table.index).month).transform("mean"))
    return table
