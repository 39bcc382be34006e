"""Finding and repairing clock changes and bad hours in metered load. Every repair is reported."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._weather.calendar import HOURS_PER_DAY
from saebook._weather.gaps import bridged, run_lengths
from saebook._weather.zones import day_lengths

LONGEST_BRIDGED_GAP_HOURS = 6
_SPIKE = 0.25  # of the usual load: how far one hour must stand from both its neighbours, on the same side
_DOUBLED = 1.5  # times its neighbours: an autumn hour that holds two hours' energy
_STUCK_HOURS = 6  # so many equal hours in a row mean a stuck meter
_CLOCK_HOURS = (1, 2)  # a meter books the skipped or repeated hour as the one ending at 2:00 or at 3:00


class CleanLoad(NamedTuple):
    """Hourly load after repairs, and a row for each hour that was found odd."""

    load_mw: pd.Series  # 24 hours a day, labelled by their start; empty where a long gap could not be repaired
    findings: pd.DataFrame  # date, hour_ending, problem, recorded_mw, used_mw


def clean_load(recorded_mw: pd.Series) -> CleanLoad:
    """Put hourly load on 24 clock hours a day, and replace what cannot be right.

    A repeated hour becomes its mean and a doubled autumn hour is halved. Hours that are missing, not positive, stuck or
    lone spikes are bridged by a straight line, unless more than six come together.
    """
    stamps = pd.DatetimeIndex(recorded_mw.index)
    hours = pd.date_range(stamps.min().normalize(), stamps.max().normalize() + pd.Timedelta(hours=23), freq="h")
    load = recorded_mw.groupby(level=0).mean().reindex(hours)
    spring, autumn = _clock_changes(hours)
    repeated = hours.isin(stamps[stamps.duplicated()])
    absent = ~(load > 0)
    doubled = autumn & (load > _DOUBLED * _neighbours(load.mask(absent)).mean(axis="columns"))
    usable = load.mask(absent).mask(doubled, load / 2)
    bad = {
        "clocks went forward: no such hour": absent & spring,
        "missing": load.isna(),
        "zero or negative": absent,
        "stuck at one value": _stuck(usable),
        "spike or dip": _spikes(usable),
    }
    changed = {"clocks went back: two hours in one": doubled | (repeated & autumn), "repeated": repeated}
    clean = bridged(usable.mask(np.any(list(bad.values()), axis=0)), LONGEST_BRIDGED_GAP_HOURS)
    problems = bad | changed
    findings = pd.DataFrame(
        {
            "date": hours.normalize(),
            "hour_ending": hours.hour + 1,
            "problem": np.select([np.asarray(found) for found in problems.values()], list(problems), ""),
            "recorded_mw": load.to_numpy(),
            "used_mw": clean.to_numpy(),
        }
    )
    return CleanLoad(clean, findings[findings["problem"] != ""].reset_index(drop=True))


def monthly_load(load_mw: pd.Series, daily_temperature_f: pd.Series | None = None) -> pd.DataFrame:
    """`energy`, `peak` and `peak_temperature` (the mean of the peak's day) of each month that has all its hours."""
    months = pd.DatetimeIndex(load_mw.index).to_period("M")
    whole = load_mw.groupby(months).transform("count").to_numpy() == months.days_in_month * HOURS_PER_DAY
    by_month = load_mw[whole].groupby(months[whole])
    monthly = pd.DataFrame({"energy": by_month.sum(), "peak": by_month.max()})
    if daily_temperature_f is not None:
        peak_days = pd.DatetimeIndex(by_month.idxmax()).normalize()
        monthly["peak_temperature"] = daily_temperature_f.reindex(peak_days).to_numpy()
    return monthly


def _clock_changes(hours: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
    """Which hours a spring change, and which an autumn change, can have touched."""
    at_night, lengths = hours.hour.isin(_CLOCK_HOURS), day_lengths(hours)
    return at_night & (lengths < HOURS_PER_DAY), at_night & (lengths > HOURS_PER_DAY)


def _neighbours(load: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"before": load.shift(1), "after": load.shift(-1)})


def _spikes(load: pd.Series) -> pd.Series:
    """Which hours stand far above both their neighbours, or far below both."""
    around = _neighbours(load)
    margin = _SPIKE * load.rolling(HOURS_PER_DAY + 1, center=True, min_periods=1).median()
    above = load > around.max(axis="columns", skipna=False) + margin
    return above | (load < around.min(axis="columns", skipna=False) - margin)


def _stuck(load: pd.Series) -> pd.Series:
    """Which hours repeat the one before, in a long run of equal values."""
    stuck = (run_lengths(load) >= _STUCK_HOURS) & load.eq(load.shift())
    # A small system metered in whole MW repeats itself all the time, and that is no fault.
    return stuck & (load.eq(load.shift()).mean() < 0.1)
