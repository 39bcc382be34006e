"""A fitted model summed up: by year, and as elasticities."""

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.model import Model
from saebook._forecast.prediction.predict import to_target
from saebook._forecast.terms.scope import Scope

_COUNTS = ("customers", "households", "floorspace", "population", "employment")  # targets that are stocks, not flows
_STEP = 1e-4  # the relative change by which an elasticity is measured


def is_count(model: Model) -> bool:
    """Whether a year's figure is the mean of its months, as for customers, rather than their sum."""
    return any(word in model.design.dependent.target for word in _COUNTS)


def by_year(model: Model, values: Array) -> pd.Series:
    """For each year in which all twelve months have a value: their sum or, for a count, their mean."""
    sums = pd.Series(values).groupby(model.design.months.year.to_numpy()).sum(min_count=12).dropna()
    return sums / 12 if is_count(model) else sums


def annual_table(model: Model) -> pd.DataFrame:
    """The rows of annual.csv. `total` is actual in the fitted months and predicted after them.

    `normalized` is the same with the history at normal weather. Growth is a fraction, and is given between whole years
    only. `lower` and `upper` are the interval of `total`.
    """
    table = model.table
    fitted = table.index <= model.last_fitted
    monthly = table[["predicted", "heat", "cool", "other"]].assign(
        total=table["actual"].where(fitted, table["predicted"]),
        normalized=table["normalized"].where(fitted, table["predicted"]),
    )
    years = pd.PeriodIndex(table.index).year.rename("year")
    grouped = monthly.groupby(years)
    annual = grouped.mean() if is_count(model) else grouped.sum(min_count=1)
    annual = annual.assign(months=grouped.size(), forecast_months=pd.Series(~fitted, index=years).groupby("year").sum())
    whole = annual[["total", "normalized"]].where((annual["months"] == 12) & (annual["total"] > 0), axis="index")
    growth = whole / whole.shift() - 1
    annual = annual.assign(growth=growth["total"], normalized_growth=growth["normalized"])
    totals = ["months", "forecast_months", "total", "growth", "normalized", "normalized_growth"]
    margin = model.margins.annual.div(annual["months"] if is_count(model) else 1, axis="index")
    lower, upper = annual["total"] - margin["below"], annual["total"] + margin["above"]
    return annual[[*totals, "predicted", "heat", "cool", "other"]].assign(lower=lower, upper=upper)


def elasticities(model: Model) -> pd.Series:
    """By column: the percent by which the last 12 fitted months would move if it were 1% higher in every month.

    Base-year values stay as they are, and so do earlier values of the target. A model of differences has none.
    """
    design, scope = model.design, model.prediction.scope
    rows = slice(max(design.first, design.origin - 12), design.origin)

    def explained(given: Scope) -> float:
        return float(to_target(design, given, design.x_in(given) @ model.fit.coefficients)[rows].sum())

    keys = [] if design.dependent.differenced or not explained(scope) else design.sources[1:]
    raised = {key: explained(scope.swapping({key: scope.columns[key] * (1 + _STEP)})) for key in keys}
    values = {
        design.from_workbook.get(key, key): (total / explained(scope) - 1) / _STEP for key, total in raised.items()
    }
    return pd.Series(values, dtype=np.float64, name="elasticity").rename_axis("column")
