"""Heating and cooling degree days, by calendar month, by billing cycle and on each month's most extreme day."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

STANDARD_BASE_F = 65.0


class Measure(NamedTuple):
    """One kind of degree day: heating or cooling, at a base temperature.

    As a column, `hdd` and `cdd` have a base of 65 °F, and `hdd60` has one of 60 °F.
    """

    kind: str  # "hdd" or "cdd"
    base_f: float = STANDARD_BASE_F

    @property
    def name(self) -> str:
        return self.kind if self.base_f == STANDARD_BASE_F else f"{self.kind}{self.base_f:g}".replace(".", "_")

    @property
    def extreme_day(self) -> str:
        """The column of `extreme_temperatures` on which this measure is highest."""
        return "coldest_day" if self.kind == "hdd" else "hottest_day"

    def of(self, temperature_f: pd.Series) -> pd.Series:
        """Each day's degree days (°F·day), from its mean temperature T in °F.

            HDD = max(0, base − T),  CDD = max(0, T − base)

        This is NOAA's definition, which has a base of 65 °F.
        """
        above = temperature_f - self.base_f
        return (above if self.kind == "cdd" else -above).clip(lower=0).abs().rename(self.name)


def find_measure(name: str) -> Measure | None:
    """The inverse of `Measure.name`, or None for any other name."""
    match = re.fullmatch(r"([hc]dd)_?(\d{1,3}(?:_\d+)?)?", name.lower())
    if not match:
        return None
    return Measure(match[1], float(match[2].replace("_", ".")) if match[2] else STANDARD_BASE_F)


def daily_degree_days(temperature_f: pd.Series, measures: Sequence[Measure]) -> pd.DataFrame:
    """Each day's degree days (°F·day), a column per measure. A day without a temperature has none."""
    return pd.DataFrame({measure.name: measure.of(temperature_f) for measure in measures})


def calendar_degree_days(daily: pd.DataFrame) -> pd.DataFrame:
    """The sums of `daily` (°F·days) by calendar month, and `days`. A month that lacks a day is empty, never too low."""
    monthly = _whole_months(daily, "sum")
    return monthly.assign(days=pd.PeriodIndex(monthly.index).days_in_month.astype(float))


def extreme_temperatures(temperature_f: pd.Series) -> pd.DataFrame:
    """The mean temperature (°F) of each month's `coldest_day` and `hottest_day`."""
    extremes = _whole_months(pd.DataFrame({"coldest_day": -temperature_f, "hottest_day": temperature_f}), "max")
    return extremes * [-1, 1]


def _whole_months(daily: pd.DataFrame, statistic: str) -> pd.DataFrame:
    """The "sum" or "max" of each month's days; NaN for a month that lacks a day."""
    by_month = daily.groupby(pd.DatetimeIndex(daily.index).to_period("M"))
    counts = by_month.count()
    whole = counts.eq(pd.PeriodIndex(counts.index).days_in_month, axis="index")
    return by_month.agg(statistic).where(whole).rename_axis(None)


def billing_degree_days(daily: pd.DataFrame, reads: pd.DataFrame) -> pd.DataFrame:
    """Degree days (°F·days) and `days` of each billing month, as weighted means over its meter-read cycles.

        month's degree days = Σ weight × the bill's degree days ÷ Σ weight, over its cycles

    `reads` has a row per read: `month` (the billing month), `start` (the cycle's previous read), `end` and `weight`. A
    bill covers the days after `start` up to and including `end`. A month with a day missing in any cycle is empty.
    docs/weather.md describes the method.
    """
    days = pd.date_range(reads["start"].min(), reads["end"].max())
    values = daily.reindex(days)
    start, end = days.get_indexer(pd.Index(reads["start"])), days.get_indexer(pd.Index(reads["end"]))
    totals, gaps = values.fillna(0).cumsum().to_numpy(), values.isna().cumsum().to_numpy()
    bills = pd.DataFrame(np.where(gaps[end] > gaps[start], np.nan, totals[end] - totals[start]), columns=daily.columns)
    bills["days"] = (end - start).astype(float)
    months = pd.PeriodIndex(reads["month"]).rename(None)
    share = (reads["weight"] / reads.groupby("month")["weight"].transform("sum")).to_numpy()
    return bills.mul(share, axis="index").groupby(months).sum().mask(bills.isna().groupby(months).any())
