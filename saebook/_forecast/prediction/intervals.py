"""Prediction intervals, by month and by year, by saebook's own method (docs/long_run.md).

A regression's textbook interval takes the model as true for ever, and real sales soon drift out of it. So four
independent errors are added up:

- the model's own: its future innovations and its coefficients' sampling error;
- a random walk, for whatever the squared errors of its back-tests exceed that by;
- the weather's, where normals are used;
- past the two years that back-tests can show, an error in the rate of growth. In the long run it is most of the width.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz
from scipy.special import stdtrit

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.prediction.backtest import HORIZON_MONTHS, Backtest
from saebook._forecast.prediction.predict import Prediction, predict, to_target
from saebook._forecast.prediction.spread import deviance, possible_spreads
from saebook._forecast.terms.design import Design

TESTED_YEARS = 11  # how far ahead benchmarks/forecast_long_run.py can measure coverage
# The standard deviation of the error in growth, as a fraction a year. Set on half the states, by that benchmark.
GROWTH_ERROR = {"commercial": 0.011, "residential": 0.001}

_MOST_DEGREES_OF_FREEDOM = 10  # a few years of overlapping back-tests say little about a variance
_LARGEST_MISS = 5.0  # a back-test's miss is capped at so many times the median one
_NUDGE = 1e-6  # the step for numerical derivatives, as a share of the dependent variable's mean
_SMALLEST_BASE = 0.05  # of the mean forecast: a smaller figure is no base for a ratio


class Margins(NamedTuple):
    """How far the interval reaches `below` and `above` the forecast, in the target's units."""

    monthly: pd.DataFrame  # by forecast month
    annual: pd.DataFrame  # by year, for the sum of its forecast months


def margins(
    design: Design, fit: Fit, prediction: Prediction, test: Backtest, coverage: float, weather_variance: Array
) -> Margins:
    """The intervals of a prediction: Student's t quantile for `coverage`, times each error's standard deviation.

    `weather_variance` has a row for each month of the table, in the dependent variable's unit squared.
    """
    future, months = slice(design.origin, None), design.months[design.origin :]
    step = _NUDGE * float(np.abs(fit.y).mean() or 1.0)
    slope = (to_target(design, prediction.scope, prediction.fitted + step) - prediction.predicted) / step
    covariance = _covariance(design, fit, prediction, test, slope, step) if len(months) else np.empty((0, 0))
    covariance += np.diag(weather_variance[future])
    half_width = np.full(len(design.months), np.nan)
    quantile = stdtrit(min(fit.degrees_of_freedom, _MOST_DEGREES_OF_FREEDOM), (1 + coverage) / 2)
    half_width[future] = quantile * np.sqrt(np.diag(covariance))
    ends = [to_target(design, prediction.scope, prediction.fitted + sign * half_width)[future] for sign in (-1, 1)]
    predicted = pd.Series(prediction.predicted[future], index=months)
    monthly = pd.DataFrame({"below": predicted - np.minimum(*ends), "above": np.maximum(*ends) - predicted})
    annual = monthly.groupby(months.year).sum().mul(_offsetting(covariance, slope[future], months), axis="index")
    monthly, annual = _never_narrower(monthly, predicted, 12), _never_narrower(annual, _whole_years(predicted), 1)
    if design.dependent.logged or (fit.y < 0).any() or (design.actual[design.fitted_rows] < 0).any():
        return Margins(monthly, annual)
    return Margins(_skewed(monthly, predicted), _skewed(annual, predicted.groupby(months.year).sum()))


def _covariance(design: Design, fit: Fit, prediction: Prediction, test: Backtest, slope: Array, step: float) -> Array:
    """The covariance of the forecast months' errors, without the weather's, in the dependent variable's unit².

    `slope` is the change in the target for a unit change in the dependent variable.
    """
    future, response = slice(design.origin, None), np.ones(1)
    if design.is_recursive:
        response = ((predict(design, fit, nudge=step).predicted - prediction.predicted) / step / slope)[future]
    spread = _seasonal_spread(design, fit, prediction)
    own = _model_covariance(design, fit, prediction, response)
    ahead = np.arange(1, len(own) + 1)
    drift = _drift_variance(design, test, np.diag(own), slope * spread) * np.minimum.outer(ahead, ahead)
    years = np.sqrt(np.maximum(ahead**2 - HORIZON_MONTHS**2, 0)) / 12  # less the variance that the back-tests have
    growth = GROWTH_ERROR[design.indices.sector] * years * np.nan_to_num(prediction.predicted / slope)[future]
    return np.asarray((own + drift) * np.outer(spread[future], spread[future]) + np.outer(growth, growth))


def _model_covariance(design: Design, fit: Fit, prediction: Prediction, response: Array) -> Array:
    """The textbook covariance of forecast errors: from future innovations, and the coefficients' sampling error.

    `response` is how a change in one month carries into later ones through lags of the target.
    """
    future, count = prediction.x[design.origin :], len(fit.labels)
    level = fit.x[-design.spec.level_months :].mean(axis=0) if design.spec.level_months else 0.0
    # A wrong coefficient also moves the last errors, which the forecast carries forward, so part of it cancels.
    exposure = future - level - fit.arma.carry_forward(fit.x - level, fit.jacobian[:, :count], len(future))
    effects = np.column_stack([fit.arma.impulse(len(future)), exposure])
    effects = np.apply_along_axis(np.convolve, 0, effects, response)[: len(future)]
    impulses, sampling = np.tril(toeplitz(effects[:, 0])), effects[:, 1:] @ fit.covariance[:count, :count]
    noise = impulses @ impulses.T * fit.sse / fit.degrees_of_freedom
    return np.asarray((noise + sampling @ effects[:, 1:].T) * _share_left_by_level(design, fit))


def _share_left_by_level(design: Design, fit: Fit) -> float:
    """The share of the errors' variance that remains after the level correction.

    It is below 1 only without ARMA terms. The errors then hold a slow wander, which the correction takes out.
    """
    months = design.spec.level_months
    if not months or any(design.spec.orders.counts) or len(fit.errors) < 2 * months or not fit.sse:
        return 1.0
    errors = pd.Series(fit.errors)
    return min(1.0, float(((errors - errors.rolling(months).mean().shift()) ** 2).mean() / (errors**2).mean()))


def _drift_variance(design: Design, test: Backtest, own: Array, scale: Array) -> float:
    """The variance a month of a random walk that would explain what back-test errors exceed `own` by.

    `own` is the model's variance by months ahead, and `scale` turns an error in the target into its terms.
    """
    ahead = test.rows - test.origins
    errors = (design.actual[test.rows] - test.predicted) / scale[test.rows]
    ahead, misses = ahead[np.isfinite(errors)], np.abs(errors[np.isfinite(errors)])
    if not len(misses):
        return 0.0
    # One billing error or merger among the back-tests must not set the width for every month to come.
    misses = np.minimum(misses, _LARGEST_MISS * np.median(misses))
    excess = misses**2 - own[np.minimum(ahead, len(own) - 1)]
    return max(0.0, float(excess.sum() / (ahead + 1).sum()))


def _seasonal_spread(design: Design, fit: Fit, prediction: Prediction) -> Array:
    """Each month's relative size of error: the one of `possible_spreads` that suits the fit best."""
    rows = design.innovation_rows(fit)
    return min(possible_spreads(design, fit, prediction), key=lambda own: deviance(fit.innovations, own[rows]))


def _offsetting(covariance: Array, slope: Array, months: pd.PeriodIndex) -> list[float]:
    """For each year: the standard deviation of its months' sum, over the sum of their standard deviations."""
    covariance, ratios = covariance * np.outer(slope, slope), []
    for year in months.year.unique():
        own = covariance[np.ix_(months.year == year, months.year == year)]
        ratios.append(float(np.sqrt(own.sum()) / (np.sqrt(np.diag(own)).sum() or 1.0)))
    return ratios


def _whole_years(monthly: pd.Series) -> pd.Series:
    return monthly.groupby(pd.PeriodIndex(monthly.index).year).sum(min_count=12)


def _never_narrower(margin: pd.DataFrame, level: pd.Series, rows_a_year: int) -> pd.DataFrame:
    """The margins, widened so that none is less than a year earlier, as an amount or as a share of `level`."""
    widths, earlier = margin.to_numpy(copy=True), level.shift(rows_a_year)
    growth = (level / earlier).where(earlier > _SMALLEST_BASE * level.abs().mean(), 1.0).to_numpy()
    for row in range(rows_a_year, len(widths)):
        widths[row] = np.fmax(widths[row], widths[row - rows_a_year] * np.fmax(1.0, growth[row]))
    return pd.DataFrame(widths, index=margin.index, columns=margin.columns)


def _skewed(margin: pd.DataFrame, level: pd.Series) -> pd.DataFrame:
    """The margins moved up, keeping their width, so that the forecast is the geometric mean of the two ends.

    Sales may double more easily than vanish.
    """
    half = margin.mean(axis="columns")
    shift = ((level**2 + half**2) ** 0.5 - level).where(level >= 0, 0.0)
    return pd.DataFrame({"below": half - shift, "above": half + shift})
