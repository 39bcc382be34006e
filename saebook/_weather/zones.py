"""Time zones and the days on which clocks change."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._vocabulary import fold

_ZONES = {
    "eastern et ept": "America/New_York",
    "central ct cpt": "America/Chicago",
    "mountain mt mpt": "America/Denver",
    "pacific pt ppt": "America/Los_Angeles",
    "arizona": "America/Phoenix",
    "alaska": "America/Anchorage",
    "hawaii hst": "Pacific/Honolulu",
}
_STANDARD = {"e": ("Eastern", -5), "c": ("Central", -6), "m": ("Mountain", -7), "p": ("Pacific", -8)}
_CLOCK_ZONE = "America/New_York"  # every US zone that changes its clocks does so on the same dates


def find_zone(name: str) -> tzinfo:
    """A zone such as "Central", "America/Chicago" or, for standard time all year, "UTC-6"."""
    key = fold(name).removesuffix("time")
    if offset := re.fullmatch(r"(?:utc|gmt)? ?([-+−])0?(\d|1[0-2])(?::00)?", name.strip().lower()):
        return timezone(timedelta(hours=int(offset[2]) * (1 if offset[1] == "+" else -1)))
    if re.fullmatch(r"[ecmp][sd]t", key):
        zone, hours = _STANDARD[key[0]]
        raise SaebookError(
            f'the time zone "{name}" could follow daylight saving or not. Write "{zone}", or "UTC{hours}" for '
            "standard time all year."
        )
    known = {spelling: zone for spellings, zone in _ZONES.items() for spelling in spellings.split()}
    found = known.get(key) or next((zone for zone in available_timezones() if fold(zone) == fold(name)), None)
    if found is None:
        raise SaebookError(
            f'unknown time zone "{name}". Use Eastern, Central, Mountain, Pacific, Arizona, Alaska, Hawaii, a name '
            'such as "America/Chicago", or "UTC-6".'
        )
    return ZoneInfo(found)


def day_lengths(moments: pd.DatetimeIndex) -> np.ndarray:
    """The hours in each moment's day, where clocks change: 23, 24 or 25."""
    midnights = moments.normalize()
    length = (midnights + pd.Timedelta(days=1)).tz_localize(_CLOCK_ZONE) - midnights.tz_localize(_CLOCK_ZONE)
    return np.asarray(length / pd.Timedelta(hours=1))
