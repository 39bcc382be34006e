"""One model from end to end: a spec and a monthly table in, a fit and a forecast out.

    frame = future.complete(table, spec, last_fitted).frame  # normal weather and extended drivers, if wanted
    model = run_model(spec, frame, indices)
    model.table["predicted"], model.coefficients, model.statistics

A result's parts are computed when first asked for, so a fit and its `predicted` cost a few milliseconds.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.estimation.statistics import coefficient_table, fit_statistics
from saebook._forecast.prediction.backtest import Backtest, backtest, rolling_origins
from saebook._forecast.prediction.intervals import Margins, margins
from saebook._forecast.prediction.predict import Prediction, fit_design, month_by_month, predict, to_target
from saebook._forecast.terms.dependent import FITTED
from saebook._forecast.terms.design import Design, make_design, require_values, weather_kind
from saebook._forecast.terms.indices import NO_INDICES, Indices
from saebook._forecast.terms.scope import Scope
from saebook._forecast.terms.spec import ModelSpec

DEFAULT_COVERAGE = 0.9  # the probability that a prediction interval is meant to hold


@dataclass(frozen=True)
class Model:
    """A fitted model. Its tables have a row for each month from the first fitted one, in the target's units."""

    design: Design
    fit: Fit
    prediction: Prediction
    coverage: float = DEFAULT_COVERAGE

    @property
    def spec(self) -> ModelSpec:
        return self.design.spec

    @property
    def last_fitted(self) -> pd.Period:
        return self.design.months[self.design.origin - 1]

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        return coefficient_table(self.fit)

    @cached_property
    def statistics(self) -> dict[str, float]:
        return fit_statistics(self.fit, constant=self.spec.constant)

    @property
    def predicted(self) -> pd.Series:
        """The target as predicted one month ahead in the history, and then its forecast."""
        return self._frame({"predicted": self.prediction.predicted})["predicted"]

    @cached_property
    def table(self) -> pd.DataFrame:
        """`actual`, `predicted` and its parts `heat`, `cool` and `other`, `lower`, `upper` and `normalized`."""
        prediction = self.prediction
        below, above = self.margins.monthly.reindex(self.design.months).to_numpy(float).T
        lower, upper = prediction.predicted - below, prediction.predicted + above
        columns = {"actual": self.design.actual, "predicted": prediction.predicted}
        columns |= self.parts(prediction.scope, prediction.x, prediction.fitted)
        return self._frame(columns | {"lower": lower, "upper": upper, "normalized": self.normalized})

    @cached_property
    def backtest(self) -> Backtest:
        """The back-tests that widen the intervals. A model with no month to forecast has none."""
        design = self.design
        return backtest(design, rolling_origins(design) if design.origin < len(design.months) else [])

    @cached_property
    def margins(self) -> Margins:
        return margins(self.design, self.fit, self.prediction, self.backtest, self.coverage, self._weather_variance())

    @cached_property
    def at_normal_weather(self) -> pd.DataFrame:
        """`heat`, `cool` and `other` as predicted with normal weather in every month."""
        fitted = self.prediction.fitted - self._weather_effect * self.scale
        return self._frame(self.parts(self.prediction.scope, self.design.x_in(self.normal_scope), fitted))

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """What each term adds to the fitted dependent variable in each month. The last column holds the rest."""
        parts = self.prediction.x * self.fit.coefficients
        errors = self.prediction.fitted - parts.sum(axis=1)
        return self._frame({**dict(zip(self.design.terms, parts.T, strict=True)), "errors and level": errors})

    @cached_property
    def normals(self) -> dict[str, str]:
        """For each degree-day column of the model, the table's column of its normals, where there is one."""
        used = [key for key in self.design.sources if weather_kind(key, self.spec)]
        return {key: f"normal{key}" for key in used if f"normal{key}" in self.design.scope.columns}

    @cached_property
    def normal_scope(self) -> Scope:
        """The prediction's columns, with normal degree days in every month."""
        scope = self.prediction.scope
        return scope.swapping({key: scope.columns[normal] for key, normal in self.normals.items()})

    @cached_property
    def _weather_effect(self) -> Array:
        """What each month's weather adds to the dependent variable, beyond normal weather."""
        return (self.prediction.x - self.design.x_in(self.normal_scope)) @ self.fit.coefficients

    @cached_property
    def scale(self) -> Array:
        """By month, what the terms are multiplied by: 1, or in the forecast 1 plus a level correction by share."""
        share = self.prediction.level if self.spec.level_form == "share" else 0.0
        return np.where(np.arange(len(self.design.months)) < self.design.origin, 1.0, 1 + share)

    def parts(self, scope: Scope, x: Array, fitted: Array) -> dict[str, Array]:
        """A prediction split into `heat`, `cool` and `other`, in the target's units.

        Heating is what it would lose without the terms in HDD, cooling the same for CDD, and other is the rest.
        """
        design = self.design
        whole, parts = to_target(design, scope, fitted), {}
        for name, kind in (("heat", "hdd"), ("cool", "cdd")):
            terms = design.weather_terms(kind)
            without = fitted - self.scale * (x[:, terms] @ self.fit.coefficients[terms])
            parts[name] = whole - to_target(design, scope, without)
        return parts | {"other": whole - parts["heat"] - parts["cool"]}

    @cached_property
    def normalized(self) -> Array:
        """The fitted months' actual values less the weather's effect, in the target's units. NaN without normals."""
        design = self.design
        if not self.normals and any(weather_kind(key, self.spec) for key in design.sources):
            return np.full(len(design.months), np.nan)
        values = np.where(np.arange(len(design.months)) < design.origin, design.y - self._weather_effect, np.nan)
        if design.dependent.differenced:
            scope = month_by_month(design, range(design.first, design.origin), lambda _, row: values[row])
            return scope.columns[design.dependent.target]
        return to_target(design, design.scope, values)

    def _weather_variance(self) -> Array:
        """By month, the variance that unknown weather adds to the dependent variable.

        It is that calendar month's mean squared weather effect in the history, or zero where the weather is given.
        """
        design, columns = self.design, self.design.scope.columns
        history = design.fitted_rows
        by_month = pd.Series(self._weather_effect[history] ** 2).groupby(columns["month"][history]).mean()
        is_normal = np.all([columns[key] == columns[normal] for key, normal in self.normals.items()], axis=0)
        return np.where(is_normal, by_month.reindex(columns["month"]).fillna(0).to_numpy(), 0.0)

    def _frame(self, columns: dict[str, Array]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self.design.months).iloc[self.design.first :]


def run_model(
    spec: ModelSpec, frame: pd.DataFrame, indices: Indices = NO_INDICES, *, coverage: float = DEFAULT_COVERAGE
) -> Model:
    """Fit `spec` to the rows of `frame` that have a value to explain, and forecast every row after them.

    `frame` has a row for each month, on a PeriodIndex, and every driver filled in. A column such as `normal_hdd`
    gives the normals for weather-normalised history.
    """
    design = make_design(spec, frame, indices)
    fit = fit_design(design)
    fit.covariance  # noqa: B018  (raises now, not in some later table, if the ARMA terms cannot be told apart)
    prediction = predict(design, fit)
    scope, future = prediction.scope.swapping({FITTED: prediction.fitted}), slice(design.origin, None)
    for label, term in design.terms.items():
        require_values(design, scope, label, term, future)
    require_values(design, scope, f"the forecast of {design.dependent.target}", design.dependent.inverse, future)
    return Model(design, fit, prediction, coverage)
