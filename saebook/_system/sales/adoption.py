"""The arithmetic of new technologies and loads: payback, Bass diffusion, PV generation, charging and large loads."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._weather.calendar import by_month, hours_in

KW_PER_MW = 1000.0
_WATTS_PER_KW = 1000.0
_FEWEST_BASS_MONTHS = 12


def added_since(level: pd.Series, last_month: pd.Period) -> pd.Series:
    """What is added to a stock after `last_month`. All that stood by then is already in the sales history."""
    return (level - float(level[level.index == last_month].iloc[0])).where(level.index > last_month, 0.0)


def payback_years(cost_per_watt: pd.Series, value_per_kwh: pd.Series, yearly_kwh_per_kw: float) -> pd.Series:
    """Simple payback: a system's cost after incentives ($ per W) over the yearly value of its output ($ per kWh).

    Burlington Electric's 2016 forecast report explains adoption by it, in section 3.2.1.
    """
    return cost_per_watt * _WATTS_PER_KW / (value_per_kwh * yearly_kwh_per_kw)


def generation_mwh(capacity_kw: pd.Series, load_factors: list[float]) -> pd.Series:
    """Monthly PV output: capacity × the month's load factor × its hours. Load factors are of January to December.

    It is the method of section 3.2.2 of Burlington Electric's 2016 forecast report.
    """
    return capacity_kw / KW_PER_MW * by_month(load_factors, capacity_kw.index) * hours_in(capacity_kw.index)


def charging_mwh(vehicles: pd.Series, yearly_kwh_per_vehicle: pd.Series, multipliers: list[float]) -> pd.Series:
    """Monthly charging: vehicles × a twelfth of a year's use × the month's multiplier over the multipliers' mean.

    CenterPoint's 2023 testimony also multiplies new vehicles by their yearly kWh.
    """
    season = by_month(multipliers, vehicles.index) / np.mean(multipliers)
    return vehicles * yearly_kwh_per_vehicle / 12 / KW_PER_MW * season


def ramp(months: pd.PeriodIndex, start: pd.Period, ramp_months: int, end: pd.Period | None) -> pd.Series:
    """The share of a new load that is on line: equal steps from `start` to all of it, and none after `end`."""
    elapsed = pd.Series(months.asi8 - start.ordinal + 1, index=months)
    share = (elapsed / ramp_months).clip(0, 1)
    return share if end is None else share.where(months <= end, 0.0)


class Bass(NamedTuple):
    """The generalized Bass model (Bass, Krishnan and Jain, 1994), which SCE's 2025 workpaper uses for home PV."""

    innovation: float  # p, a year
    imitation: float  # q, a year
    price_response: float = 0.0  # years that diffusion advances when the log of price falls by 1


def bass_share(bass: Bass, start_share: float, years: np.ndarray, log_price_change: np.ndarray) -> np.ndarray:
    """The share of the market that has adopted, `years` after it stood at `start_share`.

    This solves dF/dt = (p + qF)(1 − F) in closed form, with time moved on by falling prices. Nobody un-adopts, so time
    stands still rather than run back when prices rise.
    """
    p, q = bass.innovation, bass.imitation
    effort = np.maximum.accumulate(np.maximum(years - bass.price_response * log_price_change, 0))
    decay = (1 - start_share) / (p + q * start_share) * np.exp(-(p + q) * effort)
    return np.asarray((1 - p * decay) / (1 + q * decay))


def fit_bass(share: pd.Series, log_price: pd.Series) -> Bass:
    """The Bass model that is closest, in least squares, to a monthly history of the share that has adopted."""
    from scipy.optimize import least_squares

    if (count := share.nunique()) < _FEWEST_BASS_MONTHS:
        raise SaebookError(
            f"a Bass model needs {_FEWEST_BASS_MONTHS} months in which adoption moved, and has {count}. "
            "Add history, or state innovation and imitation."
        )
    ordinals = pd.PeriodIndex(share.index).asi8
    years, price_change = (ordinals - ordinals[0]) / 12, (log_price - log_price.iloc[0]).to_numpy()
    count = 3 if price_change.any() else 2

    def misses(values: np.ndarray) -> np.ndarray:
        return np.asarray((bass_share(Bass(*values), share.iloc[0], years, price_change) - share) / share.max())

    bounds = ([1e-9, 0, 0][:count], [1, 5, 50][:count])
    fit = least_squares(misses, [0.005, 0.3, 1.0][:count], bounds=bounds, x_scale="jac")
    return Bass(*map(float, fit.x))
