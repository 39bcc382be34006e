"""Zeros that stand for months that have not come yet, and degree days in the wrong season."""

import numpy as np
import pandas as pd

from saebook._errors import warn
from saebook._forecast.inputs.monthly.headings import is_sales_column
from saebook._weather.degree_days import find_measure
from saebook._wording import counted, listed

_NEVER_ZERO = (
    "days",
    "price",
    "customers",
    "output",
    "employment",
    "population",
    "households",
    "income",
    "floor_space",
)
_SURELY_SOME = 50  # degree days: a calendar month that usually has so many never has none
# how far the heating season's middle may be from the end of January, where a billed winter's lies
_MOST_MONTHS_OFF = 2.2


def without_placeholders(frame: pd.DataFrame, source: str, *, sales_may_end: bool) -> pd.DataFrame:
    """The table with blanks in place of the zeros that stand for future months, and a warning if there were any.

    With `sales_may_end`, zero sales may be those of a class that has closed. They then stay, unless the weather is zero
    too.
    """
    frame, emptied = frame.copy(), {}
    sales = [name for name in frame.columns if is_sales_column(name)]
    weather = [name for name in frame.columns if find_measure(name)]
    ahead = _trailing((frame[sales or weather].fillna(0) == 0).all(axis="columns"))
    if ahead.all():
        return frame
    zero = frame.eq(0).mul(ahead, axis="index").astype(bool)
    for name in weather:
        usual = _usual(frame[name], ahead)
        together = (frame[weather].fillna(0) == 0).all(axis="columns") & zero[name]
        to_the_end = _trailing(frame[name].fillna(0) == 0) & zero[name]
        if (together & (_usual(frame[weather].sum(axis="columns"), ahead) >= _SURELY_SOME)).any():
            emptied[name] = together
        if (to_the_end & (usual >= _SURELY_SOME)).any():
            emptied[name] = to_the_end | emptied.get(name, False)
    ended = [name for name in sales if zero[name].any() and frame.loc[~ahead, name].fillna(0).iloc[-1] != 0]
    may_end = sales_may_end and len(ended) < 2  # classes do not all close at once
    if may_end and ended and not emptied:
        warn(
            f"{source}: {ended[0]} is 0 from {zero[ended[0]].idxmax()} on, after "
            f"{frame.loc[~ahead, ended[0]].iloc[-1]:,.0f} the month before, and the zeros are used as figures. If "
            "those months are yet to come, empty the cells."
        )
    drivers = [name for name in _NEVER_ZERO if name in frame and (frame.loc[~ahead, name] != 0).all()]
    emptied |= {name: zero[name] for name in (*(sales if emptied or not may_end else ()), *drivers) if zero[name].any()}
    for name, months in emptied.items():
        frame.loc[months, name] = np.nan
    if emptied:
        months = frame.index[np.any(list(emptied.values()), axis=0)]
        usual_total = sum(_usual(frame[name], ahead)[emptied[name]].sum() for name in weather if name in emptied)
        size = f" Those months usually have {usual_total:,.0f} degree days in all." if usual_total else ""
        warn(
            f"{source}: the zeros under {listed(list(emptied))} in {counted(len(months), 'month')} from {months[0]} "
            f"are read as blanks, for months to come.{size} Empty those cells to confirm it."
        )
    _report_missing_history(frame[weather], ahead, source)
    return frame


def report_seasons(frame: pd.DataFrame, source: str) -> None:
    """Warn if heating peaks far from January: fiscal periods were taken for months, or columns were swapped."""
    if "hdd" not in frame:
        return
    means = frame["hdd"].groupby(pd.PeriodIndex(frame.index).month).mean().dropna()
    if len(means) < 12 or not means.sum():
        return
    middle = (means.to_numpy() * np.exp(2j * np.pi * (means.index.to_numpy() - 1.5) / 12)).sum() / means.sum()
    if abs(middle) > 0.3 and abs(np.angle(middle)) * 6 / np.pi > _MOST_MONTHS_OFF:
        warn(
            f"{source}: heating degree days are highest in month {means.idxmax()}, not in winter. If the months are a "
            "fiscal year's periods, say when it begins with --fiscal-start (fiscal_start in a project). Otherwise "
            "check that hdd and cdd are not swapped."
        )


def _report_missing_history(weather: pd.DataFrame, ahead: pd.Series, source: str) -> None:
    """Warn of past months with no degree days at all, where that calendar month usually has many."""
    total = weather.sum(axis="columns", min_count=1)
    usual = _usual(total.where(total != 0), ahead)
    if (lost := ~ahead & (total == 0) & (usual >= 2 * _SURELY_SOME)).any():
        warn(
            f"{source}: there are no degree days in {counted(int(lost.sum()), 'month')} of history, from "
            f"{lost.idxmax()}, where about {usual[lost].iloc[0]:,.0f} are usual. If the weather is missing, fill it in."
        )


def _trailing(flags: pd.Series) -> pd.Series:
    """True for the unbroken run of true flags at the end."""
    return flags[::-1].cummin()[::-1].astype(bool)


def _usual(values: pd.Series, ahead: pd.Series) -> pd.Series:
    """Each calendar month's median in the history."""
    return values.mask(ahead).groupby(pd.PeriodIndex(values.index).month).transform("median")
