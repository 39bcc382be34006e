"""Fitting a design up to some month, and forecasting from there."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.least_squares import independent_columns
from saebook._forecast.estimation.regression import Fit, regress
from saebook._forecast.terms.dependent import FITTED
from saebook._forecast.terms.design import Design
from saebook._forecast.terms.scope import Scope
from saebook._forecast.terms.spec import ModelSpec
from saebook._vocabulary import fold


@dataclass(frozen=True)
class Prediction:
    """A fit carried over the table. Arrays have a row for each month; in the history they are one month ahead."""

    scope: Scope  # the target column holds the actual values, and then the forecast
    x: Array
    level: float  # the level correction: an amount, or a share of the terms' sum
    fitted: Array  # on the scale of the dependent variable
    predicted: Array  # on the scale of the target column


def fit_design(design: Design, *, rough: bool = False) -> Fit:
    """Estimate the design on its fitted months. `rough` is as for `regress`."""
    rows = design.fitted_rows
    return regress(design.y[rows], design.x[rows], list(design.terms), design.spec.orders, rough=rough)


def fit_before(design: Design, origin: int) -> Fit:
    """A quick fit to the rows before `origin`. A term that they cannot identify, such as a later binary, gets zero."""
    x, y = design.x[design.first : origin], design.y[design.first : origin]
    kept, labels = independent_columns(x), list(design.terms)
    fit = regress(y, x[:, kept], [labels[index] for index in kept], design.spec.orders, rough=True)
    coefficients = np.zeros(len(labels))
    coefficients[kept] = fit.coefficients
    return replace(fit, labels=labels, x=x, coefficients=coefficients)


def without_unidentified(design: Design) -> ModelSpec:
    """The spec less the terms that its fitted months say nothing about, such as the binary of a held-out month."""
    labels, spec = list(design.terms), design.spec
    kept = {labels[index] for index in independent_columns(design.x[design.fitted_rows])}
    savings = spec.savings if fold(spec.savings or "") in kept else None
    return spec.changed(terms=[term for term in spec.terms if term in kept], savings=savings)


def predict(design: Design, fit: Fit, stop: int | None = None, *, nudge: float = 0.0) -> Prediction:
    """Forecast the rows from the end of the fit up to `stop`, using no actual value from after the fit.

        dependent variable = the terms' sum + level correction + the errors that the ARMA terms carry forward

    `nudge` is added in the first forecast month, to see how later months respond.
    """
    spec, count = design.spec, len(design.months)
    origin, stop = design.first + len(fit.y), count if stop is None else min(stop, count)
    explained = fit.y - fit.errors
    level = _level(design, explained, fit.errors)
    scale, amount = (1 + level, 0.0) if spec.level_form == "share" else (1.0, level)
    added = np.full(count, np.nan)
    added[origin:stop] = amount + fit.arma.carry_forward(
        fit.y - scale * explained - amount, fit.innovations, stop - origin
    )
    added[origin : origin + 1] += nudge

    x = design.x.copy()
    fitted = scale * (x @ fit.coefficients) + added
    fitted[design.first : origin] = explained
    fitted[origin - len(fit.innovations) : origin] = fit.y[-len(fit.innovations) :] - fit.innovations
    if design.is_recursive:
        scope = feed_back(
            design, range(origin, stop), x, fitted, lambda row: scale * (x[row] @ fit.coefficients) + added[row]
        )
    else:
        forecast = to_target(design, design.scope, fitted)
        scope = design.scope.swapping({design.dependent.target: np.append(design.actual[:origin], forecast[origin:])})
    return Prediction(scope, x, level, fitted, to_target(design, scope, fitted))


def to_target(design: Design, scope: Scope, values: Array) -> Array:
    """Values of the dependent variable as values of the target column, given its earlier months in `scope`."""
    return scope.swapping({FITTED: values}).values(design.dependent.inverse)


def month_by_month(design: Design, rows: range, dependent_value: Callable[[Scope, int], float]) -> Scope:
    """The scope in which the target column has been worked out for `rows`, each from those before it."""
    target = np.where(np.arange(len(design.months)) < rows.start, design.actual, np.nan)
    for row in rows:
        scope = design.scope.swapping({design.dependent.target: target})
        target[row] = to_target(design, scope, np.full(len(target), dependent_value(scope, row)))[row]
    return design.scope.swapping({design.dependent.target: target})


def feed_back(design: Design, rows: range, x: Array, fitted: Array, value_in: Callable[[int], float]) -> Scope:
    """Forecast `rows` in turn, so that each month's lagged terms use the forecast of the months before it.

    It fills those rows of `x` and `fitted` in place. `value_in` gives a row's fitted value once its `x` is filled.
    """
    terms = list(design.terms.values())

    def next_month(scope: Scope, row: int) -> float:
        for index in design.lagged_terms:
            x[row, index] = scope.values(terms[index])[row]
        fitted[row] = value_in(row)
        return float(fitted[row])

    return month_by_month(design, rows, next_month)


def _level(design: Design, explained: Array, errors: Array) -> float:
    """The level correction: the last months' mean error, or their errors as a share of what the terms explain.

    It is saebook's own (docs/forecasting.md).
    """
    months = design.spec.level_months
    if not months:
        return 0.0
    if design.spec.level_form == "amount":
        return float(errors[-months:].mean())
    return float(errors[-months:].sum() / explained[-months:].sum())
