"""Smoothing the history that a release takes from its lender, and extending a series back without a kink."""

import numpy as np

from saebook._aeo.estimate.arrays import Array, first_index, ratio
from saebook._release.backcast import MAX_RATE
from saebook._vocabulary import YEARS

_FADE = 0.7  # the part of a departure from the long-run growth rate that is left a year further back
LONG_RUN_YEARS = 10
_NEAR_YEARS = 3
_STIFFNESS = 30.0  # the weight of changes in growth against departures from the series: about a ten-year window


def smoothed(values: Array, settled: int) -> Array:
    """Series with their years before the index `settled` replaced by a smooth curve that runs into the later ones.

    This is Whittaker's smoother on the logarithms x. The curve z minimises

        Σ (z − x)² + _STIFFNESS × Σ (second difference of z)²

    with the years from `settled` on held fixed. A series with a zero in those years stays as it is.
    """
    first, end = first_index(values), min(settled + 2, len(YEARS))
    if settled <= first:
        return values
    window, free = values[..., first:end], settled - first
    is_positive = (window > 0).all(axis=-1, keepdims=True)
    logs = np.log(np.where(is_positive, window, 1.0))
    bends = np.diff(np.eye(end - first), 2, axis=0)
    penalty = _STIFFNESS * bends.T @ bends
    known = logs[..., :free] - logs[..., free:] @ penalty[free:, :free]
    curve = np.exp(known @ np.linalg.inv(np.eye(free) + penalty[:free, :free]))
    result = values.copy()
    result[..., first:settled] = np.where(is_positive, curve, window[..., :free])
    return result


def extended_back(values: Array) -> Array:
    """Series filled in back to 2000, with a growth rate that fades from the near rate to the long-run rate.

        log growth, k years before the first = long-run + (near − long-run) × _FADE ^ (k − 1)

    The long-run rate is the median of the first ten years', within `MAX_RATE`, so that no single step sets it. The near
    rate is the smallest in size of the first three years', if they all go one way, and otherwise the long-run rate.
    """
    first = first_index(values)
    window = values[..., first : first + LONG_RUN_YEARS + 1]
    steps = ratio(window[..., 1:], window[..., :-1])
    rates = np.log(np.where(steps > 0, steps, 1.0))
    long_run = np.clip(np.median(rates, axis=-1, keepdims=True), -MAX_RATE, MAX_RATE)
    least, most = (pick(rates[..., :_NEAR_YEARS], axis=-1, keepdims=True) for pick in (np.min, np.max))
    near = np.where(least > 0, least, np.where(most < 0, most, long_run))
    result = values.copy()
    result[..., :first] = values[..., first : first + 1] * np.exp(
        -long_run * years_back(first) - (near - long_run) * faded(first)
    )
    return result


def years_back(first: int) -> Array:
    """The distance in years to the index `first` from each year before it: first, ..., 2, 1."""
    return np.arange(first, 0, -1, dtype=float)


def faded(first: int, fade: float = _FADE) -> Array:
    """1 + fade + fade² + ..., with one term for each of `years_back`: a fading growth rate, summed."""
    return (1 - fade ** years_back(first)) / (1 - fade)
