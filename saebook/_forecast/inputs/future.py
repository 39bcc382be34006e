"""Filling in the months to forecast: normal weather, billing days and extended drivers, each with its assumption."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.terms.defaults import ECONOMIC_DRIVERS, grown, past_growth
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.design import weather_kind
from saebook._forecast.terms.spec import ModelSpec
from saebook._forecast.terms.variables import is_price
from saebook._tables.settings import Settings
from saebook._vocabulary import fold
from saebook._weather.normals import NORMAL_YEARS, fitted_trend, normal_weather, recent_years
from saebook._wording import counted

_GROWING = (*ECONOMIC_DRIVERS, "customers", "households", "income", "floorspace")  # extended at their own past rate


def _fraction(rate: float) -> float:
    if abs(rate) >= 0.5:
        raise ValueError(f"{rate:g} would be {rate:.0%} a year. For {rate:g}%, write {rate / 100:g}.")
    return rate


Growth = Annotated[float, AfterValidator(_fraction)]  # a year: 0.015 is 1.5%


class Normals(Settings):
    """A project's `[normals]` table: how many years normal weather averages, and whether it follows their trend."""

    years: Annotated[int, Field(ge=1, le=100)] = NORMAL_YEARS
    trend: bool = False


class Completed(NamedTuple):
    """A monthly table with the months to forecast filled in, and a sentence on each assumption."""

    frame: pd.DataFrame
    assumptions: dict[str, str]  # by folded column
    filled: pd.DataFrame  # True where a value of `frame` is an assumption rather than the table's


def complete(
    table: pd.DataFrame,
    spec: ModelSpec,
    last_fitted: pd.Period,
    *,
    through: int | None = None,
    growth: Mapping[str, float] | None = None,
    normals: Normals = Normals(),  # noqa: B008
) -> Completed:
    """The table up to December of `through`, with a `normal_` column for each column of degree days.

    Empty degree days and billing days after `last_fitted` are always filled. Columns in `growth` are extended at their
    rate; with `through`, so are the usual drivers, at their own past rate, and prices and savings, at none. Prices and
    customers come from the same bills as sales, so they are also extended when they end with them.
    """
    months = pd.PeriodIndex(table.index)
    if through is not None:
        months = pd.period_range(months[0], pd.Period(f"{through}-12", "M"))
    given = table.reindex(months)
    columns = {str(name): given[name] for name in given}
    rates = _stated_rates(growth or {}, list(columns))
    target = read_dependent(spec.dependent or "sales").target  # the model's to forecast, though it be customers
    if target in rates:
        raise SaebookError(f'[growth] names "{target}", which the model is to forecast. Take it out.')
    ahead, assumptions = np.asarray(months > last_fitted), {}
    for name, values in list(columns.items()):
        key = fold(name)
        if key == target or values.loc[:last_fitted].count() < 12:
            continue
        if weather_kind(name, spec):
            stated = next((other for other in given if fold(str(other)) == f"normal{key}"), None)
            if stated is None and len(set(months.month[values.notna() & ~ahead])) < 12:
                continue  # blanks for zeros, say: a model that uses the column will name the row
            normal, assumptions[key] = _normal(values, columns.get(str(stated)), last_fitted, normals)
            columns[str(stated or f"normal_{name}")] = normal
            columns[name], assumptions[key] = _with_normals(values, normal, ahead, assumptions[key])
        elif key == "days" and values[ahead].isna().any():
            columns[name], assumptions[key] = _billing_days(values, ahead)
        elif np.isnan(values.iloc[-1]) and (key in rates or _is_extended(values[ahead], spec, through)):
            columns[name], assumptions[key] = _extended(values, rates.get(key, None if key in _GROWING else 0.0))
    frame = pd.DataFrame(columns)
    return Completed(frame, assumptions, frame.notna() & given.reindex(columns=frame.columns).isna())


def _stated_rates(growth: Mapping[str, float], columns: list[str]) -> dict[str, float]:
    for name in growth:
        if fold(name) not in map(fold, columns):
            raise SaebookError(f'[growth] names "{name}", which the table lacks.{did_you_mean(name, columns)}')
    return {fold(name): rate for name, rate in growth.items()}


def _is_extended(ahead: pd.Series, spec: ModelSpec, through: int | None) -> bool:
    """Whether a column that `[growth]` does not name is extended anyway. `ahead` is its months to forecast."""
    key = fold(str(ahead.name))
    from_bills = is_price(key) or key == "customers"
    if through is None:
        return from_bills and bool(ahead.isna().all())
    return from_bills or key in (*_GROWING, "householdsize", fold(spec.savings or ""))


def _normal(values: pd.Series, stated: pd.Series | None, last: pd.Period, normals: Normals) -> tuple[pd.Series, str]:
    """A column's normal degree days in every month, and the words that say where they come from."""
    months = pd.PeriodIndex(values.index)
    if stated is not None:
        carried = stated.groupby(months.month).ffill().groupby(months.month).bfill()
        return carried, f'Normal {values.name} is the table\'s column "{stated.name}"'
    history = values[months <= last]
    spans = recent_years(history, normals.years)
    text = f"Normal {values.name} is each calendar month's mean over the {spans.count().sum() / 12:.3g} years to "
    text += str(spans.index[-1])
    if normals.trend:
        text += f", moving {fitted_trend(history, normals.years):+.2%} a year"
    return normal_weather(history, months, years=normals.years, trend=normals.trend), text


def _with_normals(values: pd.Series, normal: pd.Series, ahead: np.ndarray, text: str) -> tuple[pd.Series, str]:
    empty = values.isna() & ahead
    use = f"; it is used in {empty.sum()} forecast months from {empty.idxmax()}." if empty.any() else "."
    return values.mask(empty, normal), text + use


def _billing_days(values: pd.Series, ahead: np.ndarray) -> tuple[pd.Series, str]:
    """Billing days with the forecast's blanks filled in, and the sentence that says how."""
    months = pd.PeriodIndex(values.index)
    usual, rule = pd.Series(months.days_in_month, index=months, dtype=float), "calendar days"
    if not (values.isna() | (values == usual)).all():
        usual, rule = values.groupby(months.month).transform("mean"), "that calendar month's mean in the table"
    return values.mask(values.isna() & ahead, usual), f"Billing days, where the forecast has none, are {rule}."


def _extended(values: pd.Series, rate: float | None) -> tuple[pd.Series, str]:
    """A column with its empty last months grown at `rate` a year (None: its past rate), and a sentence saying so."""
    numbers = values.to_numpy(float)
    end = int(np.flatnonzero(~np.isnan(numbers))[-1]) + 1
    basis = "as stated"
    if rate is None:
        years, rate = past_growth(numbers[:end])
        basis = f"its mean rate over its last {counted(years, 'year')}"
    change = f"grows {rate:.2%} a year, {basis}" if rate else "repeats its last 12 months"
    extended = pd.Series(grown(numbers, end, rate), index=values.index)
    return extended, f"From {values.index[end]}, {values.name} {change}."
