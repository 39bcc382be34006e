"""Rolling back-tests inside the history: fit up to a past month, forecast what followed, and compare."""

from typing import NamedTuple

import numpy as np

from saebook._forecast.arrays import Array
from saebook._forecast.prediction.predict import fit_before, predict
from saebook._forecast.terms.design import FEWEST_SAE_MONTHS, Design

HORIZON_MONTHS = 24  # how far ahead each back-test forecasts
_STEP_MONTHS = 6  # between one back-test's origin and the next
_MOST_ORIGINS = 10
_SPARE_MONTHS = 6  # the degrees of freedom that the shortest fit must have left


class Backtest(NamedTuple):
    """The forecasts of several back-tests, as parallel arrays. An origin is a back-test's first forecast row."""

    origins: np.ndarray
    rows: np.ndarray
    predicted: Array


def fewest_months(design: Design) -> int:
    """The shortest history on which a back-test's fit means anything."""
    orders = design.spec.orders
    # The binary of an outlier or a shift is left out of a fit that ends before it.
    terms = int(design.x[design.first : design.first + FEWEST_SAE_MONTHS].any(axis=0).sum())
    return max(FEWEST_SAE_MONTHS, terms + sum(orders.counts) + orders.lost_months + _SPARE_MONTHS)


def rolling_origins(design: Design) -> list[int]:
    """The rows at which back-tests start: every sixth, back from the end of the history, for up to five years."""
    earliest = design.first + fewest_months(design)
    return list(range(design.origin - _STEP_MONTHS, earliest - 1, -_STEP_MONTHS))[:_MOST_ORIGINS]


def backtest(design: Design, origins: list[int]) -> Backtest:
    """Fit the design to the months before each origin, and forecast the history that follows it."""
    parts = [np.empty((3, 0))]
    for origin in origins:
        rows = np.arange(origin, min(origin + HORIZON_MONTHS, design.origin))
        predicted = predict(design, fit_before(design, origin), int(rows[-1]) + 1).predicted[rows]
        parts.append(np.array([np.full(len(rows), origin), rows, predicted]))
    starts, rows, predicted = np.hstack(parts)
    return Backtest(starts.astype(int), rows.astype(int), predicted)
