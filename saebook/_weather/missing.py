"""Finding the codes, such as -9999 or a false 0, that stand for a missing temperature. The limits are saebook's own."""

import re

import numpy as np
import pandas as pd

from saebook._weather.gaps import run_lengths

# "M" is missing. NOAA marks a suspect value with "s", and an incomplete one with "*".
NOT_OBSERVED = re.compile(r"m|mm|\*+|missing|-?[\d.,]+ ?s|\?+|/+|x+", re.IGNORECASE)

# The numbers in the first two lists are never readings. `MAY_BE_CODES` can be: `stand_ins` judges each of those.
_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9998, -9999, -9999.9, -99999, -6999, -7777, -8888)
_OTHER_CODES = (999, 999.9, 999.99, 6999, 9999, 9999.9, 9999.99, 99999, 32767, -32768)
MAY_BE_CODES = (0, 99, 99.9, -77, -88)
# How many °F a doubtful reading must be from the sound ones on both sides to count as missing: alone in daily data,
# alone in hourly data, and in a run of equal readings.
_JUMP_F = {"TMAX": 30, "TMIN": 35, "TAVG": 25}
_HOURLY_JUMP_F = 15
_RUN_JUMP_F = 15
_RUN_DAYS, _RUN_HOURS = 3, 12  # the fewest equal readings that make a run
_STUCK_DAYS, _STUCK_HOURS = 6, 48  # so many zeros in a row are missing, whatever is around them


def without_codes(values: pd.Series) -> pd.Series:
    """The values, with NaN for each code that means missing.

    In tenths of a degree, -99 could be a real reading. It is blanked too, and that day is then filled and reported.
    """
    return values.mask(values.isin((*_CODES, *_OTHER_CODES)))


def stand_ins(
    recorded: pd.DataFrame, degrees_f: pd.DataFrame, stamps: pd.DatetimeIndex, *, hourly: bool
) -> pd.DataFrame:
    """Which of one station's `MAY_BE_CODES` stand for a missing reading.

    `recorded` has TMAX, TMIN and TAVG as the file gives them, and `degrees_f` has them in °F. The result is NaN for a
    true reading. For a false one, it is the distance in °F from the readings on either side.
    """
    order = np.argsort(stamps, kind="stable")
    recorded, degrees_f = recorded.iloc[order], degrees_f.iloc[order]
    no_range = (recorded["TMAX"] == 0) & (recorded["TMIN"] == 0) & (not hourly)
    sound_highs = degrees_f["TMAX"].mask(no_range)
    no_range &= (degrees_f["TMAX"] == 0) | (np.fmin(sound_highs.ffill(), sound_highs.bfill()) > 32 + _RUN_JUMP_F)
    upside_down = recorded["TMAX"] < recorded["TMIN"]
    in_a_run, stuck = (_RUN_HOURS, _STUCK_HOURS) if hourly else (_RUN_DAYS, _STUCK_DAYS)
    errors = {}
    for element, jump in _JUMP_F.items():
        own, doubtful = degrees_f[element], recorded[element].isin(MAY_BE_CODES)
        sound, run = own.mask(doubtful), run_lengths(own)
        before, after = (own - side for side in (sound.ffill().bfill(), sound.bfill().ffill()))
        least = np.where(run >= in_a_run, _RUN_JUMP_F, _HOURLY_JUMP_F if hourly else jump)
        apart = (before * after > 0) & (np.minimum(before.abs(), after.abs()) > least)
        is_stuck = (run >= stuck) & ((recorded[element] if hourly else own) == 0)  # lows of 0 °C can last a week
        wrong = doubtful & (apart | is_stuck | no_range | upside_down)
        errors[element] = ((before + after) / 2).abs().fillna(0).where(wrong)
    return pd.DataFrame(errors)
