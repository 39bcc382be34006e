"""Runs and short gaps in a series of readings."""

import pandas as pd


def run_lengths(values: pd.Series) -> pd.Series:
    """For each value, the length of the run of equal values that it is in."""
    return values.groupby(values.ne(values.shift()).cumsum()).transform("size")


def bridged(readings: pd.Series, longest_gap: int) -> pd.Series:
    """The readings, with each gap of up to `longest_gap` of them filled by a straight line."""
    short = run_lengths(readings.isna()) <= longest_gap
    return readings.fillna(readings.interpolate(limit_area="inside").where(short))
