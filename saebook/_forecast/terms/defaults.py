"""The defaults of a model that depend on its table and its workbook: its drivers, components and base year."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from saebook._compound import compound_growth
from saebook._errors import SaebookError
from saebook._forecast.arrays import Array
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.expression import names_in, parse
from saebook._forecast.terms.indices import HOMES, Indices
from saebook._forecast.terms.scope import MonthError
from saebook._forecast.terms.spec import COMPONENTS, Component, Elasticity, ModelSpec
from saebook._forecast.terms.variables import drivers, is_price, weather_columns
from saebook._vocabulary import fold

ECONOMIC_DRIVERS = ("output", "employment", "population")  # the first that a table has is the default
_COMMERCIAL_PRICE_ELASTICITY = -0.18  # equations 6, 10 and 14 of Itron's 2023 commercial SAE update
# From Burlington Electric's 2016 forecast report: Appendix B, and section 2.4 for the price.
_RESIDENTIAL_ELASTICITIES: dict[str, Elasticity] = {
    "household_size": {"heat": 0.25, "cool": 0.25, "other": 0.46},
    "income": {"heat": 0.20, "cool": 0.20, "other": 0.10},
    "price": -0.10,
}
_GROWTH_YEARS = 10  # the most over which a driver's past growth is measured
# For anchored commercial models and `--auto`. It is Burlington's (2016 forecast report, section 2.4).
USUAL_PRICE_ELASTICITY = -0.10
_ECONOMIES = (  # elasticities by column, in order of preference
    {"employment": 0.5, "output": 0.3},
    {"employment": 0.8, "output": 0.2},
    {"output": 0.5},
    {"employment": 1.0},
    {"output": 1.0},
    {"population": 1.0},
    {"floor_space": 1.0},
    {"customers": 1.0},
)
_HOME_COUNTS = tuple({name: 1.0} for name in ("customers", "households", "population", HOMES))


def settle(spec: ModelSpec, months: pd.PeriodIndex, table: Mapping[str, Array], indices: Indices) -> ModelSpec:
    """The spec with every default that depends on the table or the workbook written out."""
    columns = {key: values for key, values in table.items() if not np.isnan(values).all()}
    per_customer = spec.uses_indices and indices.sector == "residential" and "customers" in columns
    spec = spec.changed(dependent=spec.dependent or ("sales / customers" if per_customer else "sales"))
    if spec.kind == "regression":
        return spec
    spec = spec.changed(hdd=_degree_day_column(spec.hdd, columns), cdd=_degree_day_column(spec.cdd, columns))
    if spec.components is None:
        cooled = indices.fuel != "gas" or fold(spec.cdd) in columns
        spec = spec.changed(components=[part for part in COMPONENTS if part != "cool" or cooled])
    elasticities = {**_default_elasticities(spec, months, columns, indices), **spec.elasticities}
    spec = spec.changed(elasticities=elasticities, components=_active_components(spec, columns, indices))
    _require_positive_drivers(spec, months, columns)
    return spec.changed(base_year=_base_year(spec, months, columns, indices))


def economies_at_hand(
    spec: ModelSpec, months: pd.PeriodIndex, columns: Mapping[str, Array], indices: Indices
) -> list[dict[str, float]]:
    """The sets of drivers that have a value in every month from the first sales on, the usual one first.

    They stand for the size of the class: its economy or, for homes, their number.
    """
    sales = columns.get(read_dependent(spec.dependent or "sales").target, np.zeros(len(months)))
    first = int((~np.isnan(sales) & (months >= pd.Period(spec.start or months[0], "M"))).argmax())
    annual = indices.annual.filter(["FloorSpace", HOMES]).reindex(months.year)
    known = {fold(str(name)): values.to_numpy() for name, values in annual.items()} | dict(columns)
    whole = {key for key, values in known.items() if (values[first:] > 0).all()}
    choices = _HOME_COUNTS if indices.sector == "residential" else _ECONOMIES
    return [choice for choice in choices if whole.issuperset(map(fold, choice))]


def past_growth(numbers: Array) -> tuple[int, float]:
    """A monthly driver's past growth: the number of years measured, up to ten, and the compound fraction a year."""
    for years in range(min(_GROWTH_YEARS, len(numbers) // 12 - 1), 0, -1):
        earlier, last = numbers[-12 * years - 12 : -12 * years].mean(), numbers[-12:].mean()
        if earlier > 0 and last > 0:
            return years, compound_growth(earlier, last, years)
    return 0, 0.0


def grown(numbers: Array, first_row: int, rate: float) -> Array:
    """A copy in which each month from `first_row` on is the same month a year earlier, grown at `rate` (a fraction)."""
    numbers = numbers.copy()
    for row in range(first_row, len(numbers)):
        numbers[row] = numbers[row - 12] * (1 + rate)
    return numbers


def _default_elasticities(
    spec: ModelSpec, months: pd.PeriodIndex, columns: Mapping[str, Array], indices: Indices
) -> dict[str, Elasticity]:
    """The elasticities that the spec does not state: of the class's size, and of price, income and the like."""
    if not spec.uses_indices:
        return {}
    stated = set(map(fold, spec.elasticities))
    if indices.sector == "residential":
        defaults = _RESIDENTIAL_ELASTICITIES
        per_home = len(names_in(parse(spec.dependent or ""))) > 1
        lacks_size = not per_home and stated.isdisjoint(fold(name) for each in _HOME_COUNTS for name in each)
    else:
        defaults = {"price": USUAL_PRICE_ELASTICITY if spec.kind == "anchored" else _COMMERCIAL_PRICE_ELASTICITY}
        lacks_size = all(map(is_price, stated))
    size: dict[str, float] = {}
    if lacks_size and spec.kind == "anchored":
        size = next(iter(economies_at_hand(spec, months, columns, indices)), {})
    elif lacks_size and indices.sector != "residential":
        size = dict.fromkeys([name for name in ECONOMIC_DRIVERS if name in columns][:1], 1.0)
    unstated = set(columns) - stated
    return {**size, **{name: elasticity for name, elasticity in defaults.items() if fold(name) in unstated}}


def _degree_day_column(name: str, columns: Mapping[str, Array]) -> str:
    """The column to use for `hdd` or `cdd`: itself, or else the table's first at another base, such as `hdd60`."""
    if name not in ("hdd", "cdd") or name in columns:
        return name
    return next((key for key in columns if re.fullmatch(rf"{name}\d+", key)), name)


def _active_components(spec: ModelSpec, columns: Mapping[str, Array], indices: Indices) -> list[Component]:
    """The spec's components without any that is zero throughout, such as heating in Honolulu."""
    idle = set()
    for part, column in weather_columns(spec).items():
        if fold(column) not in columns:
            lacking = " and ".join(f'"{each}"' for each in weather_columns(spec).values() if fold(each) not in columns)
            raise SaebookError(
                f"the table has no degree days: it lacks {lacking}. Add them, name their columns as with --column "
                f'"{column}=HEADING", or make a table of them with `saebook weather` and give it with --weather.'
            )
        index = indices.annual.get(f"{part.title()}Index")
        if not np.nansum(np.abs(columns[fold(column)])) or (index is not None and not index.to_numpy().any()):
            idle.add(part)
    return [part for part in COMPONENTS if part in (spec.components or ()) and part not in idle]


def _base_year(spec: ModelSpec, months: pd.PeriodIndex, columns: Mapping[str, Array], indices: Indices) -> int | None:
    """The workbook's base year or, where the table does not have all of it, the table's first full year."""
    needed = [*weather_columns(spec).values(), *drivers(spec)]
    if not needed:
        return spec.base_year
    names, calendar = [name for name in needed if fold(name) in columns], np.asarray(months.year)
    whole = [int(year) for year in np.unique(calendar) if (calendar == year).sum() == 12]
    # An empty cell makes its year's sum NaN, which is not above zero.
    years = [year for year in whole if all(columns[fold(name)][calendar == year].sum() > 0 for name in names)]
    if spec.base_year is not None and spec.base_year not in years:
        raise SaebookError(f"base_year = {spec.base_year} needs 12 months of {', '.join(needed)}. Choose another year.")
    if years:
        return spec.base_year or (indices.base_year if indices.base_year in years else years[0])
    for name in names:
        if len(empty := np.flatnonzero(np.isnan(columns[fold(name)]) & np.isin(calendar, whole))):
            month = months[int(empty[0])]
            raise MonthError(f'"{name}" is empty in {month}. Give it a value in every month.', month)
    raise SaebookError(f"too little history: no calendar year has 12 months of {', '.join(needed)}. Add rows.")


def _require_positive_drivers(spec: ModelSpec, months: pd.PeriodIndex, columns: Mapping[str, Array]) -> None:
    for name in drivers(spec):
        if fold(name) in columns and len(rows := np.flatnonzero(columns[fold(name)] <= 0)):
            value, month = columns[fold(name)][rows[0]], months[int(rows[0])]
            raise MonthError(f'"{name}" is {value:g} in {month}, and a driver must be above zero. Correct it.', month)
