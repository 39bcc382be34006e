"""From class sales to what is billed and bought: rate classes, departing load and losses."""

from collections.abc import Mapping

import pandas as pd

from saebook._errors import SaebookError
from saebook._system.column_store import Columns
from saebook._system.settings.project import Departing
from saebook._weather.calendar import by_month

_SHARE_TOLERANCE = 0.005  # how far rounded shares may be from adding up to 1
_PLAUSIBLE_LOSS_FACTORS = (0.5, 2)  # energy over sales; outside them, the units differ or a class is missing


def allocate(total: pd.Series, shares: pd.DataFrame) -> pd.DataFrame:
    """A column per rate class, from its shares of the calendar months 1 to 12. The columns add up to `total`."""
    sums = shares.sum(axis="columns")
    if len(wrong := sums[(sums - 1).abs() > _SHARE_TOLERANCE]):
        raise SaebookError(f"the shares add up to {wrong.iloc[0]:.3f} in month {wrong.index[0]}, not 1. Correct them.")
    return pd.DataFrame({name: total * by_month((shares[name] / sums).tolist(), total.index) for name in shares})


def rate_shares(stated: Mapping[str, list[float] | str], columns: Columns, years: int) -> pd.DataFrame:
    """The shares as stated, or those of each calendar month in the last `years` of the named columns."""
    if not all(isinstance(value, str) for value in stated.values()):
        return pd.DataFrame(stated, index=range(1, 13))
    history = pd.DataFrame({name: columns.compute(str(text)) for name, text in stated.items()})
    recent = history[history.index <= columns.last_month].dropna().tail(12 * years)
    totals = recent.groupby(pd.PeriodIndex(recent.index).month).sum()
    if len(totals) < 12:
        raise SaebookError("the rate classes' columns need twelve months of history in common. Add them.")
    return totals.div(totals.sum(axis="columns"), axis="index")


def departing_mwh(departing: Departing, sales: pd.Series, columns: Columns) -> pd.Series:
    """Sales that other suppliers serve, as a negative line. Unlike an adjustment, it is the whole amount."""
    months = columns.months
    start = pd.Period(departing.start or months[0], "M")
    active = (months >= start) & (months <= pd.Period(departing.end or months[-1], "M"))
    size = columns.compute(departing.share or departing.mwh or "", tuple(filter(None, [departing.class_])))
    if len(empty := months[active & (months > columns.last_month) & size.isna()]):
        raise SaebookError(f"it has no value in {empty[0]}. Fill in its columns, extend them in [growth], or set end.")
    mwh = (size * sales if departing.share else size).where(active, 0.0)
    if len(wrong := months[(mwh < 0) | (mwh > sales.clip(lower=0))]):
        raise SaebookError(f"in {wrong[0]} it is below zero or above the sales that it leaves. Write 12% as 0.12.")
    return -mwh


def monthly_loss_factors(energy_mwh: pd.Series, sales_mwh: pd.Series) -> list[float]:
    """The mean ratio of energy to sales in each calendar month. It also holds the lag of billing behind delivery.

    It is the method of section 3.3.1 of Burlington Electric's 2016 forecast report.
    """
    ratios = (energy_mwh / sales_mwh).dropna()
    factors = ratios.groupby(pd.PeriodIndex(ratios.index).month).mean()
    if len(factors) < 12:
        raise SaebookError(
            '"energy" and the sales of every class need twelve months in common. Add them, with zeros for a class that '
            "did not yet exist, or state loss_factors."
        )
    if not factors.between(*_PLAUSIBLE_LOSS_FACTORS).all():
        raise SaebookError(f'"energy" is {factors.mean():.3g} times sales. Give both in MWh, and include every class.')
    return factors.tolist()
