"""Runs and short gaps in a series of readings."""

import pandas as pd


def run_lengths(values: pd.Series) -> pd.Series:
    """For each value, how many equal ones stand together with it."""
    return values.groupby(values.ne(values.shift()).cumsum()).transform("size")


def bridged(readings: pd.Series, longest_gap: int) -> pd.Series:
    """With a straight line across each gap of up to `longest_gap` readings."""
    short = run_lengths(readings.isna()) <= longest_gap
    return readings.fillna(readings.interpolate(limit_area="inside").where(short))
