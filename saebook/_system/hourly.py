"""Monthly energy spread over hours, and the system's hours brought to the monthly peak.

Loads are arrays with a row for each day and a column for each hour, in MW.
"""

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._weather.calendar import HOURS_PER_DAY, days_of, hours_in


def spread(energy_mwh: pd.Series, shape: np.ndarray) -> np.ndarray:
    """`shape`, scaled month by month so that its hours add up to `energy_mwh`."""
    months = pd.PeriodIndex(energy_mwh.index)
    total = monthly_sum(shape, months)
    if len(empty := months[(total <= 0) & (energy_mwh != 0)]):
        raise SaebookError(
            f"its shape adds up to zero or less in {empty[0].strftime('%B')}, so it cannot carry energy."
        )
    return np.asarray(shape * each_day((energy_mwh / total).fillna(0)))


def calibration(load_mw: np.ndarray, peak_mw: pd.Series) -> np.ndarray:
    """The MW to add to each hour so that every month reaches `peak_mw` and keeps its energy.

    Each hour's distance from the month's mean is stretched or shrunk by one factor, so hours keep their order. The rule
    is saebook's own (docs/system.md).
    """
    months = pd.PeriodIndex(peak_mw.index)
    mean = monthly_sum(load_mw, months) / hours_in(months)
    swing = monthly_peaks(load_mw, months)["peak"] - mean
    require_peak_above_mean(peak_mw, mean, "Check the adjustments' peak factors.")
    if len(flat := months[swing <= 1e-9 * mean.abs()]):
        raise SaebookError(
            f"the hourly shapes are flat in {flat[0]}, so no hour can be the peak. Give a class a shape."
        )
    return np.asarray((load_mw - each_day(mean)) * each_day((peak_mw - mean) / swing - 1))


def require_peak_above_mean(peak_mw: pd.Series, mean_mw: pd.Series, advice: str) -> None:
    if len(low := peak_mw.index[peak_mw < mean_mw]):
        raise SaebookError(
            f"the peak of {low[0]} ({peak_mw[low].iloc[0]:,.1f} MW) is below that month's average load "
            f"({mean_mw[low].iloc[0]:,.1f} MW). {advice}"
        )


def monthly_sum(load_mw: np.ndarray, months: pd.PeriodIndex) -> pd.Series:
    """Each month's energy, in MWh."""
    return pd.Series(np.add.reduceat(load_mw.sum(axis=1), _first_days(months)), index=months)


def monthly_peaks(load_mw: np.ndarray, months: pd.PeriodIndex) -> pd.DataFrame:
    """Each month's highest load (`peak`), and the `position` of its first such hour in the flattened array."""
    hours, starts = load_mw.ravel(), _first_days(months) * HOURS_PER_DAY
    positions = starts + [month.argmax() for month in np.split(hours, starts[1:])]
    return pd.DataFrame({"peak": hours[positions], "position": positions}, index=months)


def each_day(monthly: pd.Series) -> np.ndarray:
    """A monthly value as a column with a row for each day, ready to multiply a load by."""
    return np.repeat(monthly.to_numpy(), pd.PeriodIndex(monthly.index).days_in_month)[:, np.newaxis]


def hourly_table(loads_mw: dict[str, np.ndarray], months: pd.PeriodIndex) -> pd.DataFrame:
    """A row for each hour: `date`, `hour_ending` (1 to 24) and a column for each load."""
    days = days_of(months)
    when = {"date": days.repeat(HOURS_PER_DAY), "hour_ending": np.tile(np.arange(1, HOURS_PER_DAY + 1), len(days))}
    return pd.DataFrame(when | {name: load.ravel() for name, load in loads_mw.items()})


def _first_days(months: pd.PeriodIndex) -> np.ndarray:
    """The row of each month's first day in a load."""
    lengths = months.days_in_month.to_numpy()
    return np.asarray(np.cumsum(lengths) - lengths)
