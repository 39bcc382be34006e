"""Finding breaks in a fitted model's errors: outlier months and lasting shifts.

Each possible break is scored by the t statistic that its binary would get. The thresholds are saebook's own
(docs/forecasting.md).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.least_squares import independent_columns
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.prediction.predict import fit_before, predict
from saebook._forecast.prediction.spread import deviance, possible_spreads
from saebook._forecast.terms.design import Design

# A hundred months give a hundred chances, so the usual t of 2 would find breaks in pure noise.
OUTLIER_T = 3.5
SHIFT_T = 4.0
_FEWEST_SHIFTED_MONTHS = 3
_FEWEST_SHIFTED_SEASONS = 0.5  # of a year's heating or cooling, on each side of a shift in it
_MOST_SEASONAL_SWING = 2.0  # the highest calendar month over the lowest
_MAD_TO_DEVIATION = 1.4826  # a normal distribution's standard deviation over its median absolute deviation
_NOISE_FLOOR = 1e-4  # of the mean: an exact fit has no outliers


class Break(NamedTuple):
    """An outlier in one month or, if `lasting`, a shift from that month on. `t` is its binary's t statistic."""

    row: int
    month: pd.Period
    lasting: bool
    factor: str  # "XHeat" or "XCool" where the response to weather shifts; "XOther" or "" where the level does
    t: float

    @property
    def term(self) -> str:
        """The model term that stands for it, such as `since("2020-04") * XCool`."""
        binary = f'{"since" if self.lasting else "during"}("{self.month}")'
        return f"{binary} * {self.factor}" if self.factor else binary

    @property
    def description(self) -> str:
        subject = {"XHeat": "heating ", "XCool": "cooling "}.get(self.factor, "")
        return f"{subject}from {self.month}" if self.lasting else str(self.month)

    @property
    def stands_out(self) -> bool:
        return abs(self.t) > (SHIFT_T if self.lasting else OUTLIER_T)


def strongest_break(design: Design) -> Break | None:
    """The binary that would be most significant if it were added to the model, if any stands out."""
    gauge, best = _gauge(design), []
    for (lasting, factor), columns in _candidates(design).items():
        t_values = gauge.t_values(columns)
        place = int(np.abs(t_values).argmax())
        row = design.first + place
        best.append(Break(row, design.months[row], lasting, factor, float(t_values[place])))
    return max((found for found in best if found.stands_out), key=lambda found: abs(found.t), default=None)


def outlier_months(design: Design, least_t: float) -> pd.PeriodIndex:
    """The months whose own binary would have a t statistic beyond `least_t`."""
    t_values = _gauge(design).t_values(np.eye(design.fitted_months))
    return design.months[design.first + np.flatnonzero(np.abs(t_values) > least_t)]


def measured_again(found: Break, without: Design) -> Break:
    """The break with its t statistic measured against `without`, the model with every term but its own."""
    columns = _candidates(without).get((found.lasting, found.factor))
    t = 0.0 if columns is None else _gauge(without).t_values(columns[:, [found.row - without.first]])[0]
    return found._replace(t=float(t))


def _candidates(design: Design) -> dict[tuple[bool, str], Array]:
    """Every possible break's values, by (lasting, factor): a column for each month, all zero where none may start."""
    rows = design.fitted_rows
    count = design.fitted_months
    found: dict[tuple[bool, str], Array] = {(False, ""): np.eye(count)}
    if design.dependent.differenced:
        return found
    steps, mostly_weather = np.tri(count), is_mostly_weather(design)
    # An amount seen in a gas utility's winter may be more than all it sells in summer, so that needs a year's proof.
    shortest_side = np.minimum(np.arange(count), count - np.arange(count))
    found[True, ""] = steps * (shortest_side >= (12 if mostly_weather else _FEWEST_SHIFTED_MONTHS))
    # Customers who come or go take their heating and cooling with them. In gas, that is nearly all there is to see.
    may_start = mostly_weather | np.array([f'since("{m}")' in design.terms for m in design.months[rows]])
    may_start &= shortest_side >= _FEWEST_SHIFTED_MONTHS
    for label, values in zip(design.terms, design.x[rows].T, strict=True):
        if label in ("XHeat", "XCool"):
            columns = steps * values[:, None]
            after, least = columns.sum(axis=0), _FEWEST_SHIFTED_SEASONS * 12 * values.mean()
            found[True, label] = columns * (may_start & (np.minimum(after, values.sum() - after) >= least))
    return found


def is_mostly_weather(design: Design) -> bool:
    """Whether sales swing with the seasons as a gas utility's do."""
    rows = design.fitted_rows
    by_month = pd.Series(design.y[rows]).groupby(design.scope.columns["month"][rows]).median().abs()
    return bool(by_month.max() > _MOST_SEASONAL_SWING * by_month.min())


def _robust_deviation(values: Array) -> float:
    """A standard deviation that a few outliers cannot inflate."""
    return _MAD_TO_DEVIATION * float(np.median(np.abs(values - np.median(values))))


class _Gauge:
    """Gives the t statistics of terms that a model lacks, without fitting it again for each.

    It regresses the errors on the part of each term that the model's own do not explain (the Frisch-Waugh-Lovell
    theorem). Each month is divided by its `spread`, and the noise is estimated robustly.
    """

    def __init__(self, fit: Fit, spread: Array) -> None:
        self.fit, self.spread = fit, spread
        weighted = fit.jacobian / spread[:, None]
        self.basis = np.linalg.qr(weighted[:, independent_columns(weighted)])[0]
        self.errors = self._unexplained(fit.innovations / spread)

    def _unexplained(self, values: Array) -> Array:
        return np.asarray(values - self.basis @ (self.basis.T @ values))

    def t_values(self, columns: Array) -> Array:
        """For each column: the t statistic that it would get if it were added to the model."""
        count, parameters = self.basis.shape
        noise = _robust_deviation(self.errors) * np.sqrt(count / max(1, count - parameters))
        noise = max(noise, _NOISE_FLOOR * float(np.median(np.abs(self.fit.y))), 1e-100)
        weighted = self.fit.arma.innovations(columns) / self.spread[:, None]
        effects = self._unexplained(weighted)
        lengths = np.linalg.norm(effects, axis=0)
        is_new = lengths > 1e-4 * np.linalg.norm(weighted, axis=0)
        return np.asarray(np.divide(self.errors @ effects, noise * lengths, out=np.zeros(len(is_new)), where=is_new))


def _gauge(design: Design) -> _Gauge:
    """The design's gauge, with the monthly spread of errors that suits it best."""
    fit = fit_before(design, design.origin)
    rows = design.innovation_rows(fit)
    gauges = [
        _Gauge(fit, spread[rows]) for spread in possible_spreads(design, fit, predict(design, fit, design.origin))
    ]
    return min(gauges, key=lambda gauge: deviance(gauge.errors * gauge.spread, gauge.spread))
