"""Prediction intervals: the model's own variance, widened to what its back-tests missed by.

A regression's textbook interval takes the model as true for ever, and real sales soon drift out of it. So whatever the
back-tests' squared errors exceed that variance by is added as a random walk, which grows with the horizon.
"""

import numpy as np
from scipy.special import stdtrit

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.prediction.backtest import backtest, rolling_origins
from saebook._forecast.prediction.predict import Prediction, predict, to_target
from saebook._forecast.prediction.spread import deviance, possible_spreads
from saebook._forecast.terms.design import Design

_MOST_DEGREES_OF_FREEDOM = 10  # a few years of overlapping back-tests say little about a variance
_LARGEST_MISS = 5.0  # times the median miss
_NUDGE = 1e-6


def bounds(
    design: Design, fit: Fit, prediction: Prediction, coverage: float, weather_variance: Array
) -> tuple[Array, Array]:
    """The lower and upper bound in each forecast month, and NaN before. `weather_variance` has a row for each month."""
    future = slice(design.origin, None)
    half_width = np.full(len(design.months), np.nan)
    if design.origin < len(design.months):
        step = _NUDGE * float(np.abs(fit.y).mean() or 1.0)
        slope = (to_target(design, prediction.scope, prediction.fitted + step) - prediction.predicted) / step
        response = np.ones(1)
        if design.lagged_terms or design.dependent.differenced:
            response = ((predict(design, fit, nudge=step).predicted - prediction.predicted) / step / slope)[future]
        spread = _seasonal_spread(design, fit, prediction)
        own = _model_variance(design, fit, prediction, response)
        drift = _drift_variance(design, own, slope * spread) * np.arange(1, len(own) + 1)
        variance = (own + drift) * spread[future] ** 2 + weather_variance[future]
        quantile = stdtrit(min(fit.degrees_of_freedom, _MOST_DEGREES_OF_FREEDOM), (1 + coverage) / 2)
        half_width[future] = quantile * np.sqrt(variance)
    low, high = (to_target(design, prediction.scope, prediction.fitted + sign * half_width) for sign in (-1, 1))
    return np.minimum(low, high), np.maximum(low, high)


def _model_variance(design: Design, fit: Fit, prediction: Prediction, response: Array) -> Array:
    """From future innovations and from the coefficients' sampling error, by months ahead."""
    future, count = prediction.x[design.origin :], len(fit.labels)
    level = fit.x[-design.spec.level_months :].mean(axis=0) if design.spec.level_months else 0.0
    # A wrong coefficient also moves the last errors, which the forecast carries forward, so part of it cancels.
    exposure = future - level - fit.arma.carry_forward(fit.x - level, fit.jacobian[:, :count], len(future))
    effects = np.column_stack([fit.arma.impulse(len(future)), exposure])
    effects = np.apply_along_axis(np.convolve, 0, effects, response)[: len(future)]
    sampling = np.einsum("ij,jk,ik->i", effects[:, 1:], fit.covariance[:count, :count], effects[:, 1:])
    return np.asarray(np.cumsum(effects[:, 0] ** 2) * fit.sse / fit.degrees_of_freedom + np.maximum(sampling, 0))


def _drift_variance(design: Design, own: Array, scale: Array) -> float:
    test = backtest(design, rolling_origins(design))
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
    rows = slice(design.origin - len(fit.innovations), design.origin)
    return min(possible_spreads(design, fit, prediction), key=lambda own: deviance(fit.innovations, own[rows]))
