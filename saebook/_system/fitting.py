"""Fitting the monthly models of `_forecast` to a system's columns, and asking what they would predict otherwise."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.arrays import Array
from saebook._forecast.auto.choice import Start, choose
from saebook._forecast.model import Model, run_model
from saebook._forecast.prediction.predict import to_target, without_unidentified
from saebook._forecast.terms.defaults import ECONOMIC_DRIVERS
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.design import make_design
from saebook._forecast.terms.expression import names_in, parse
from saebook._forecast.terms.indices import NO_INDICES, Indices
from saebook._forecast.terms.scope import Scope
from saebook._forecast.terms.spec import ModelSpec
from saebook._system.column_store import Columns
from saebook._system.run_notes import Record
from saebook._system.settings.project import CustomerClass
from saebook._vocabulary import fold

# The columns that an SAE model uses without being told to, if they exist.
_SAE_DEFAULTS = (*ECONOMIC_DRIVERS, "price", "income", "household_size", "customers", "floor_space")
_FEWEST_TESTED_MONTHS = 12  # that a holdout must leave a model to fit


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
        names += ["households"] if spec.kind == "anchored" else []
        names += [*spec.elasticities, *spec.long_run_elasticities]
    own = set(map(fold, spec.variables))
    return [key for key in dict.fromkeys(map(fold, names)) if key and key not in own]


def model_frame(columns: Columns, spec: ModelSpec, target: str, owners: Sequence[str] = ()) -> pd.DataFrame:
    """A model's table: the history of its target, and its drivers with their forecasts."""
    history = columns.history(target, owners)
    drivers = [name for name in names_used(spec) if columns.key(name, owners) != columns.key(target, owners)]
    return columns.frame(drivers, owners).assign(**{target: history})


def fit_model(record: Record, label: str, spec: ModelSpec, frame: pd.DataFrame, indices: Indices = NO_INDICES) -> Model:
    """Run a model and record it. In a back-test, one that is left too little history keeps its actual values."""
    frame = _years_that_matter(spec, frame)
    if label not in record.whole:
        record.models[label] = run_model(spec, frame, indices)
        return record.models[label]
    try:
        design = make_design(spec, frame, indices)
        if design.fitted_months >= _FEWEST_TESTED_MONTHS:
            record.models[label] = run_model(without_unidentified(design), frame, indices)
            return record.models[label]
    except SaebookError:
        pass  # it could be fitted to the whole history, so the cut is the cause
    record.untested.append(label)
    record.models[label] = record.whole[label]
    return record.models[label]


def chosen(
    record: Record,
    label: str,
    spec: ModelSpec,
    frame: pd.DataFrame,
    indices: Indices = NO_INDICES,
    usual: Start = Start(),  # noqa: B008
) -> ModelSpec:
    """The spec that `--auto` chooses or, without it, the stated one."""
    if not record.auto:
        return spec
    try:
        choice = choose(spec, _years_that_matter(spec, frame), indices, long_run=record.long_run, usual=usual)
    except SaebookError:
        if label in record.whole:
            return spec
        raise
    record.choices[label] = choice
    return choice.spec


def _years_that_matter(spec: ModelSpec, frame: pd.DataFrame) -> pd.DataFrame:
    """The table from the year before its first figure other than weather, which may go back decades further."""
    others = frame[[name for name in frame if not re.search("hdd|cdd|days", str(name))]].dropna(how="all")
    if others.empty:
        return frame
    first_year = min(others.index[0].year - 1, spec.base_year or others.index[0].year)
    return frame[pd.PeriodIndex(frame.index).year >= first_year]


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
    return np.asarray(model.scale * ((design.x_in(scope) - design.x_in(prediction.scope)) @ model.fit.coefficients))
