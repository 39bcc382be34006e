"""A forecast's long-run growth beside its history's, and how its last year moves when it is fitted differently."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._compound import compound_growth
from saebook._errors import SaebookError
from saebook._forecast.model import Model, run_model
from saebook._forecast.prediction.predict import without_unidentified
from saebook._forecast.review.anchoring import LONG_RUN_MONTHS
from saebook._forecast.review.summaries import by_year
from saebook._forecast.terms.design import FEWEST_SAE_MONTHS, make_design
from saebook._forecast.terms.spec import ModelSpec
from saebook._weather.calendar import last_whole_year

FAR_FROM_HISTORY = 0.015  # a large gap between the forecast's growth and the history's, as a fraction a year
LARGE_MOVE = 0.05  # a large change in the last year's forecast, as a fraction
LONGEST_REACH = 3.0  # the most months to forecast for each month fitted, without a warning
_PAST_YEARS, _FEWEST_PAST_YEARS = 10, 3  # over which past growth is measured
_LATER_MONTHS, _FEWEST_LATER_MONTHS = 36, 12  # by which `started_later` moves the start


class Outlook(NamedTuple):
    """Past and forecast growth at normal weather, as compound fractions a year. NaN where it cannot be measured."""

    first_year: int  # from which past growth is measured
    base_year: int  # the last whole year that was fitted
    last_year: int
    total: float  # in the last year
    growth: float
    past_growth: float

    @property
    def departure(self) -> float:
        return self.growth - self.past_growth

    @property
    def at_past_growth(self) -> float:
        """By what fraction the last year would differ if growth went on as in the past."""
        return float(((1 + self.past_growth) / (1 + self.growth)) ** (self.last_year - self.base_year) - 1)


def is_long_run(model: Model) -> bool:
    return model.design.forecast_months > LONG_RUN_MONTHS


def outruns_history(model: Model) -> bool:
    """Whether the forecast is too long for the length of the fit."""
    design = model.design
    return design.forecast_months > LONGEST_REACH * design.fitted_months


def outlook(model: Model) -> Outlook:
    """The growth of a long-run forecast, and that of its history."""
    design, rows = model.design, np.arange(len(model.design.months))
    history = np.where(np.isnan(model.normalized), design.actual, model.normalized)
    years = by_year(
        model,
        np.where(rows < design.first, np.nan, np.where(rows < design.origin, history, model.prediction.predicted)),
    )
    base_year, last_year = last_whole_year(model.last_fitted), int(years.index[-1])
    first_year, base = max(int(years.index[0]), base_year - _PAST_YEARS), years.get(base_year, math.nan)
    span = base_year - first_year
    past = compound_growth(years[first_year], base, span) if span >= _FEWEST_PAST_YEARS else math.nan
    growth = compound_growth(base, years[last_year], last_year - base_year)
    return Outlook(first_year, base_year, last_year, float(years[last_year]), growth, past)


def move(model: Model, other: Model) -> float:
    """By what fraction `other`'s last twelve months differ from `model`'s."""
    own, others = (float(each.prediction.predicted[-12:].sum()) for each in (model, other))
    return (others - own) / abs(own) if own else math.nan


def last_year(model: Model) -> str:
    """The last twelve months, as "2050" or "the year to 2050-06"."""
    last = model.design.months[-1]
    return str(last.year) if last.month == 12 else f"the year to {last}"


def refit(model: Model, spec: ModelSpec) -> Model | None:
    """Another model of the same table and workbook, less any term that it cannot estimate. None if it fails."""
    design = model.design
    given = {key: values for key, values in design.scope.columns.items() if key not in design.from_workbook}
    frame = pd.DataFrame(given, index=design.months).drop(columns=["year", "month"])
    try:
        spec = without_unidentified(make_design(spec, frame, design.indices))
        return run_model(spec, frame, design.indices, coverage=model.coverage)
    except SaebookError:
        return None


def started_later(model: Model) -> Model | None:
    """The model fitted from three years later, or from one or two where the history is short."""
    design = model.design
    spare = design.fitted_months - FEWEST_SAE_MONTHS - _FEWEST_LATER_MONTHS
    months = min(_LATER_MONTHS, spare // 12 * 12)
    return refit(model, model.spec.changed(start=str(design.months[design.first + months]))) if months > 0 else None
