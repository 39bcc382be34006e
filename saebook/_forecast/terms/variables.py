"""XHeat, XCool and XOther, written in the expression syntax, so that the forecast and its workpaper share one source.

Equation numbers are those of Appendix A of Itron's 2023 commercial SAE update. The residential form is that of
Appendix B of Burlington Electric's 2016 forecast report.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.arrays import Array
from saebook._forecast.estimation.least_squares import solve
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.expression import names_in, parse
from saebook._forecast.terms.indices import HOMES, OWN_DATA_CENTERS, Indices
from saebook._forecast.terms.scope import MonthError
from saebook._forecast.terms.spec import COMPONENTS, Component, Elasticity, ModelSpec
from saebook._vocabulary import fold

ECONOMIC_DRIVERS = ("output", "employment", "population")  # the first that a table has is the default
_COMMERCIAL_PRICE_ELASTICITY = -0.18
_RESIDENTIAL_ELASTICITIES: dict[str, Elasticity] = {
    "household_size": {"heat": 0.25, "cool": 0.25, "other": 0.46},
    "income": {"heat": 0.20, "cool": 0.20, "other": 0.10},
    "price": -0.10,
}
_LONG_RUN_MONTHS = 120
_GROWTH_YEARS = 10
USUAL_PRICE_ELASTICITY = -0.10  # of the anchored commercial model, and of `--auto`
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


@dataclass
class Definitions:
    """Named numbers, and named expressions in the order in which they build on each other."""

    parameters: dict[str, float] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)

    def number(self, name: str, value: float) -> str:
        self.parameters[name] = value
        return name

    def define(self, name: str, text: str) -> str:
        self.variables[name] = text
        return name


def is_price(column: str) -> bool:
    return "price" in fold(column)


def past_growth(numbers: Array) -> tuple[int, float]:
    """How many last years of a monthly driver have figures, up to ten, and its compound growth a year over them."""
    for years in range(min(_GROWTH_YEARS, len(numbers) // 12 - 1), 0, -1):
        earlier, last = numbers[-12 * years - 12 : -12 * years].mean(), numbers[-12:].mean()
        if earlier > 0 and last > 0:
            return years, float((last / earlier) ** (1 / years) - 1)
    return 0, 0.0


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


def drivers(spec: ModelSpec) -> list[str]:
    """The columns that enter the X variables through an elasticity."""
    stated = [*spec.elasticities.items(), *spec.long_run_elasticities.items()]
    return list(dict.fromkeys(column for column, elasticity in stated if elasticity))


def economies(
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


def _default_elasticities(
    spec: ModelSpec, months: pd.PeriodIndex, columns: Mapping[str, Array], indices: Indices
) -> dict[str, Elasticity]:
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
        size = next(iter(economies(spec, months, columns, indices)), {})
    elif lacks_size and indices.sector != "residential":
        size = dict.fromkeys([name for name in ECONOMIC_DRIVERS if name in columns][:1], 1.0)
    unstated = set(columns) - stated
    return {**size, **{name: elasticity for name, elasticity in defaults.items() if fold(name) in unstated}}


def _degree_day_column(name: str, columns: Mapping[str, Array]) -> str:
    """A table without `hdd` may have it at another base, such as `hdd60`. Of several, the first."""
    if name not in ("hdd", "cdd") or name in columns:
        return name
    return next((key for key in columns if re.fullmatch(rf"{name}\d+", key)), name)


def _weather_columns(spec: ModelSpec) -> dict[Component, str]:
    both: dict[Component, str] = {"heat": spec.hdd, "cool": spec.cdd}
    return {part: column for part, column in both.items() if part in (spec.components or ())}


def _active_components(spec: ModelSpec, columns: Mapping[str, Array], indices: Indices) -> list[Component]:
    """Leave out what is zero throughout, such as heating in Honolulu."""
    idle = set()
    for part, column in _weather_columns(spec).items():
        if fold(column) not in columns:
            raise SaebookError(f'the table has no degree days in a column "{column}". Add them.')
        index = indices.annual.get(f"{part.title()}Index")
        if not np.nansum(np.abs(columns[fold(column)])) or (index is not None and not index.to_numpy().any()):
            idle.add(part)
    return [part for part in COMPONENTS if part in (spec.components or ()) and part not in idle]


def _base_year(spec: ModelSpec, months: pd.PeriodIndex, columns: Mapping[str, Array], indices: Indices) -> int | None:
    """The workbook's base year or, where the table does not have all of it, the table's first full year."""
    needed = [*_weather_columns(spec).values(), *drivers(spec)]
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


def sae_definitions(spec: ModelSpec, columns: Mapping[str, Array], fitted_rows: slice) -> Definitions:
    """The X variables of a settled spec, and all that they are built from."""
    made = Definitions()
    if spec.kind == "regression":
        return made
    floor_space = _floor_space(made, spec, columns, fitted_rows) if spec.kind == "structural" else None
    weather = {part: _weather_index(made, spec, part, column) for part, column in _weather_columns(spec).items()}
    for part in spec.components or ():
        factors = [weather[part]] if part in weather else []
        if part in spec.billing_days:
            factors.append(f"(days / {made.number('AverageDays', spec.average_days)})")
        calendar = list(factors)
        factors += _driver_factors(made, spec, part)
        # Equations 6, 10 and 14. The twelfth makes XOther sum to its annual index, as XHeat and XCool do.
        use = made.define(f"{part.title()}Use", (" * ".join(factors) or "1") + ("" if part in weather else " / 12"))
        index = _annual_index(made, spec, part, "EI" if floor_space else "Index")
        text = " * ".join(filter(None, [index, floor_space, use]))  # equations 3, 7 and 11
        if part == "other" and spec.kind == "anchored" and fold(OWN_DATA_CENTERS) in columns:
            # The user has said what they will use, so no driver scales them.
            text = f"({index} - {OWN_DATA_CENTERS}) * {use} + {' * '.join([OWN_DATA_CENTERS, *calendar])} / 12"
        made.define(f"X{part.title()}", text)
    return made


def _weather_index(made: Definitions, spec: ModelSpec, part: Component, column: str) -> str:
    kind = "HDD" if part == "heat" else "CDD"
    base = made.define(f"Base{kind}", f"year_total({fold(column)}, {spec.base_year})")
    months = [
        f"{made.number(f'WeightLag{lag}', weight)} * " + (f"prior({fold(column)}, {lag})" if lag else fold(column))
        for lag, weight in enumerate(spec.degree_day_weights)
    ]
    return made.define(f"{kind}Index", f"{made.define(f'Weighted{kind}', ' + '.join(months))} / {base}")


def _driver_factors(made: Definitions, spec: ModelSpec, part: Component) -> list[str]:
    factors = []
    for prefix, elasticities in (("", spec.elasticities), ("LongRun", spec.long_run_elasticities)):
        for column, elasticity in elasticities.items():
            if not (power := elasticity.get(part, 0.0) if isinstance(elasticity, dict) else elasticity):
                continue
            name, series = prefix + _camel_case(column), fold(column)
            months = _LONG_RUN_MONTHS if prefix else spec.price_months if is_price(column) else 1
            if months > 1:
                series = made.define(f"Mean{name}", f"mean({series}, {months})")
            base = made.define(f"Base{name}", f"year_mean({series}, {spec.base_year})")
            ratio = made.define(f"{name}Ratio", f"{series} / {base}")
            owner = part.title() if isinstance(elasticity, dict) else ""
            factors.append(f"{ratio} ^ {made.number(f'{owner}{name}Elasticity', power)}")
    return factors


def _annual_index(made: Definitions, spec: ModelSpec, part: Component, suffix: str) -> str:
    if part != "other" or not spec.monthly_multipliers:
        return part.title() + suffix
    seasonal = []
    for end_use, multipliers in spec.monthly_multipliers.items():
        twelve = ", ".join(f"{value:.6g}" for value in np.divide(multipliers, np.mean(multipliers)))
        multiplier = made.define(f"{_camel_case(end_use)}Multiplier", f"by_month({twelve})")
        seasonal.append(f"{_camel_case(end_use)}{suffix} * ({multiplier} - 1)")
    return made.define(f"MonthlyOther{suffix}", " + ".join([f"Other{suffix}", *seasonal]))


def _floor_space(made: Definitions, spec: ModelSpec, columns: Mapping[str, Array], rows: slice) -> str:
    """ComStruct's floor space: as given, or on a straight line in a driver such as employment."""
    if spec.floor_space_driver is None:
        return "FloorSpace"
    driver = fold(spec.floor_space_driver)
    for key in ("floorspace", driver):
        if key not in columns:
            raise SaebookError(f'floor_space_driver needs a column "{key}". Add it to the table.')
    pairs = np.column_stack([columns[driver], columns["floorspace"]])[rows]
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    if len(np.unique(pairs[:, 0])) < 2:
        raise SaebookError(f'floor space cannot be fitted to "{driver}": they need two different months in common.')
    intercept, slope = solve(np.column_stack([np.ones(len(pairs)), pairs[:, 0]]), pairs[:, 1]).tolist()
    line = f"{made.number('FloorSpaceIntercept', intercept)} + {made.number('FloorSpaceSlope', slope)} * {driver}"
    return made.define("FittedFloorSpace", line)


def _camel_case(column: str) -> str:
    return "".join(fold(word).capitalize() for word in column.replace("_", " ").split())
