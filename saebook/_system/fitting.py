"""Running the one monthly model on the project's columns."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.least_squares import independent_columns
from saebook._forecast.model import Model, run_model
from saebook._forecast.prediction.predict import to_target
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.design import make_design
from saebook._forecast.terms.expression import names_in, parse
from saebook._forecast.terms.indices import NO_INDICES, Indices
from saebook._forecast.terms.scope import Scope
from saebook._forecast.terms.spec import ModelSpec
from saebook._forecast.terms.variables import ECONOMIC_DRIVERS
from saebook._system.column_store import Columns
from saebook._system.settings.project import CustomerClass
from saebook._vocabulary import fold

_SAE_DEFAULTS = (*ECONOMIC_DRIVERS, "price", "income", "household_size", "customers", "floor_space")


def owners_of(own: CustomerClass) -> tuple[str, ...]:
    """The prefixes that a class's settings may leave out of a column's name."""
    return (own.name, own.group) if own.group else (own.name,)


def target_of(spec: ModelSpec, default: str) -> str:
    """The folded name of the column that a model forecasts."""
    return read_dependent(spec.dependent or default).target


def names_used(spec: ModelSpec) -> list[str]:
    """The folded names that a model reads or, by default, would read if they exist."""
    texts = [spec.dependent or "0", *spec.terms, *spec.variables.values()]
    names = [name for text in texts for name in names_in(parse(text))] + ["days", spec.savings or ""]
    if spec.kind != "regression":
        names += [spec.hdd, spec.cdd, spec.floor_space_driver or "", *_SAE_DEFAULTS]
        names += [*spec.elasticities, *spec.long_run_elasticities]
    own = set(map(fold, spec.variables))
    return [key for key in dict.fromkeys(map(fold, names)) if key and key not in own]


def model_frame(columns: Columns, spec: ModelSpec, target: str, owners: Sequence[str] = ()) -> pd.DataFrame:
    """A model's table: the history of its target, and its drivers with their forecasts."""
    history = columns.history(target, owners)
    drivers = [name for name in names_used(spec) if columns.key(name, owners) != columns.key(target, owners)]
    return columns.frame(drivers, owners).assign(**{target: history})


def fit_model(columns: Columns, spec: ModelSpec, frame: pd.DataFrame, indices: Indices = NO_INDICES) -> Model:
    """Run a model on the years that matter to it: decades of weather before its other columns do not."""
    others = frame[[name for name in frame if not re.search("hdd|cdd|days", str(name))]].dropna(how="all")
    if len(others):
        first_year = min(others.index[0].year - 1, spec.base_year or others.index[0].year)
        frame = frame[pd.PeriodIndex(frame.index).year >= first_year]
    if columns.held_out:  # the binary of a held-out month has nothing to be fitted to
        design = make_design(spec, frame, indices)
        kept = [list(design.terms)[index] for index in independent_columns(design.x[design.first : design.origin])]
        spec = spec.changed(terms=[term for term in spec.terms if term in kept])
    return run_model(spec, frame, indices)


def continued(model: Model) -> pd.Series:
    """The target's history, and then its forecast."""
    actual = pd.Series(model.design.actual, index=model.design.months)
    return actual.fillna(model.predicted[model.predicted.index > model.last_fitted])


def predicted_with(model: Model, columns: Mapping[str, pd.Series]) -> pd.Series:
    """What the model predicts if some columns, such as the weather, have other values."""
    scope = model.prediction.scope
    arrays = {fold(name): values.reindex(scope.months).to_numpy(float) for name, values in columns.items()}
    values = model.prediction.fitted + _change(model, scope.swapping(arrays))
    return pd.Series(to_target(model.design, scope, values), index=model.design.months)


def normalized(model: Model) -> pd.Series:
    """The history as it would have been with normal weather and normal billing days, and then the forecast."""
    design = model.design
    if design.dependent.differenced:
        return model.table["normalized"].reindex(design.months).fillna(continued(model))
    days = design.scope.columns["days"]
    if not (np.isnan(days) | (days == design.months.days_in_month)).all():  # billing days, not the calendar's
        days = np.asarray(pd.Series(days).groupby(design.months.month).transform("mean"), float)
    change = _change(model, model.normal_scope.swapping({"days": days}))
    values = np.where(np.isnan(design.y), model.prediction.fitted, design.y) + change
    return pd.Series(to_target(design, model.prediction.scope, values), index=design.months)


def _change(model: Model, scope: Scope) -> Array:
    """What `scope` adds to the dependent variable. A level correction by share scales it in the forecast."""
    design, prediction = model.design, model.prediction
    share = prediction.level if model.spec.level_form == "share" else 0.0
    scale = np.where(np.arange(len(design.months)) < design.origin, 1.0, 1 + share)
    return np.asarray(scale * ((design.x_in(scope) - design.x_in(prediction.scope)) @ model.fit.coefficients))
