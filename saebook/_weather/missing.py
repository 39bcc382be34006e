"""Numbers that stand for a missing temperature."""

import re

import numpy as np
import pandas as pd

from saebook._weather.gaps import run_lengths

# "M" is missing. NOAA marks a suspect value with "s", and an incomplete one with "*".
NOT_OBSERVED = re.compile(r"m|mm|\*+|missing|-?[\d.,]+ ?s|\?+|/+|x+", re.IGNORECASE)

_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9998, -9999, -9999.9, -99999, -6999, -7777, -8888)
_CODES_ABOVE = (999, 999.9, 999.99, 6999, 9999, 9999.9, 9999.99, 99999)
_MAY_BE_CODES = (0, 99, 99.9)
# How far such a reading must stand from the sound ones on both sides. Real ones in 79 years at Burlington do not.
_JUMP_F = {"TMAX": 35, "TMIN": 40, "TAVG": 30}
_HOURLY_JUMP_F = 15
_STUCK_DAYS, _STUCK_HOURS = 3, 12


def without_codes(values: pd.Series) -> pd.Series:
    """In tenths of a degree -99 is a real value, which only the unit would tell; a lost day is filled and reported."""
    return values.mask(values.isin((*_CODES, *_CODES_ABOVE)))


def stand_ins(
    recorded: pd.DataFrame, degrees_f: pd.DataFrame, stamps: pd.DatetimeIndex, *, hourly: bool
) -> pd.DataFrame:
    """For one station's TMAX, TMIN and TAVG: by how many °F a 0 or a 99 is off, where it cannot be a reading."""
    order = np.argsort(stamps, kind="stable")
    recorded, degrees_f = recorded.iloc[order], degrees_f.iloc[order]
    no_range = (recorded["TMAX"] == 0) & (recorded["TMIN"] == 0) & (degrees_f["TMAX"] == 0) & (not hourly)
    upside_down = recorded["TMAX"] < recorded["TMIN"]
    errors = {}
    for element, jump in _JUMP_F.items():
        own, doubtful = degrees_f[element], recorded[element].isin(_MAY_BE_CODES)
        sound = own.mask(doubtful)
        before, after = (own - side for side in (sound.ffill().bfill(), sound.bfill().ffill()))
        apart = (before * after > 0) & (np.minimum(before.abs(), after.abs()) > (_HOURLY_JUMP_F if hourly else jump))
        stuck = (own == 0) & (run_lengths(own) >= (_STUCK_HOURS if hourly else _STUCK_DAYS)) & (element != "TMIN")
        wrong = doubtful & (apart | stuck | no_range | upside_down)
        errors[element] = ((before + after) / 2).abs().fillna(0).where(wrong)
    return pd.DataFrame(errors)
