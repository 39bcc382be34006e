"""XHeat, XCool and XOther, written in the expression syntax, so that the forecast and its workpaper share one source.

    XHeat  = HeatIndex  × weighted HDD / base year's HDD × drivers
    XCool  = CoolIndex  × weighted CDD / base year's CDD × drivers
    XOther = OtherIndex × billing days / 30.44 / 12      × drivers

`drivers` is the product of (column / its base-year mean) ^ elasticity. Every factor but the index is unitless, so an X
variable is a month's share of its annual index, in the index's unit: that of sales, or use per household. A structural
model has intensity × floor space in place of the index.

Equation numbers are those of Appendix A of Itron's 2023 commercial SAE update. The residential form is that of
Appendix B of Burlington Electric's 2016 forecast report.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from saebook._errors import SaebookError
from saebook._forecast.arrays import Array
from saebook._forecast.estimation.least_squares import solve
from saebook._forecast.terms.indices import OWN_DATA_CENTERS
from saebook._forecast.terms.spec import Component, ModelSpec, x_name
from saebook._vocabulary import fold

_LONG_MEAN_MONTHS = 120  # a long-run elasticity applies to the mean over so many months


@dataclass
class Definitions:
    """Named numbers, and named expressions in the order in which they build on each other."""

    parameters: dict[str, float] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)

    def number(self, name: str, value: float) -> str:
        """Add a named number, and return its name for use in an expression."""
        self.parameters[name] = value
        return name

    def define(self, name: str, text: str) -> str:
        """Add a named expression, and return its name for use in another."""
        self.variables[name] = text
        return name


def is_price(column: str) -> bool:
    return "price" in fold(column)


def drivers(spec: ModelSpec) -> list[str]:
    """The columns that enter the X variables through an elasticity."""
    stated = [*spec.elasticities.items(), *spec.long_run_elasticities.items()]
    return list(dict.fromkeys(column for column, elasticity in stated if elasticity))


def weather_columns(spec: ModelSpec) -> dict[Component, str]:
    """The degree-day column of heating and of cooling, for those that the model has."""
    both: dict[Component, str] = {"heat": spec.hdd, "cool": spec.cdd}
    return {part: column for part, column in both.items() if part in (spec.components or ())}


def sae_definitions(spec: ModelSpec, columns: Mapping[str, Array], fitted_rows: slice) -> Definitions:
    """The X variables of a settled spec, and all that they are built from."""
    made = Definitions()
    if spec.kind == "regression":
        return made
    floor_space = _floor_space(made, spec, columns, fitted_rows) if spec.kind == "structural" else None
    weather = {part: _weather_index(made, spec, part, column) for part, column in weather_columns(spec).items()}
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
        made.define(x_name(part), text)
    return made


def _weather_index(made: Definitions, spec: ModelSpec, part: Component, column: str) -> str:
    """Define HDDIndex or CDDIndex: a month's weighted degree days over the base year's total (unitless)."""
    kind = "HDD" if part == "heat" else "CDD"
    base = made.define(f"Base{kind}", f"year_total({fold(column)}, {spec.base_year})")
    months = [
        f"{made.number(f'WeightLag{lag}', weight)} * " + (f"prior({fold(column)}, {lag})" if lag else fold(column))
        for lag, weight in enumerate(spec.degree_day_weights)
    ]
    return made.define(f"{kind}Index", f"{made.define(f'Weighted{kind}', ' + '.join(months))} / {base}")


def _driver_factors(made: Definitions, spec: ModelSpec, part: Component) -> list[str]:
    """Define each driver's ratio to its base-year mean, and return factors such as "PriceRatio ^ PriceElasticity"."""
    factors = []
    for prefix, elasticities in (("", spec.elasticities), ("LongRun", spec.long_run_elasticities)):
        for column, elasticity in elasticities.items():
            if not (power := elasticity.get(part, 0.0) if isinstance(elasticity, dict) else elasticity):
                continue
            name, series = prefix + _camel_case(column), fold(column)
            months = _LONG_MEAN_MONTHS if prefix else spec.price_months if is_price(column) else 1
            if months > 1:
                series = made.define(f"Mean{name}", f"mean({series}, {months})")
            base = made.define(f"Base{name}", f"year_mean({series}, {spec.base_year})")
            ratio = made.define(f"{name}Ratio", f"{series} / {base}")
            owner = part.title() if isinstance(elasticity, dict) else ""
            factors.append(f"{ratio} ^ {made.number(f'{owner}{name}Elasticity', power)}")
    return factors


def _annual_index(made: Definitions, spec: ModelSpec, part: Component, suffix: str) -> str:
    """The name of a component's index or intensity. For Other, end uses may be weighted by monthly multipliers.

    The multipliers are those of equation 16 in Burlington's Appendix B, scaled to a mean of 1.
    """
    if part != "other" or not spec.monthly_multipliers:
        return part.title() + suffix
    seasonal = []
    for end_use, multipliers in spec.monthly_multipliers.items():
        twelve = ", ".join(f"{value:.6g}" for value in np.divide(multipliers, np.mean(multipliers)))
        multiplier = made.define(f"{_camel_case(end_use)}Multiplier", f"by_month({twelve})")
        seasonal.append(f"{_camel_case(end_use)}{suffix} * ({multiplier} - 1)")
    return made.define(f"MonthlyOther{suffix}", " + ".join([f"Other{suffix}", *seasonal]))


def _floor_space(made: Definitions, spec: ModelSpec, columns: Mapping[str, Array], rows: slice) -> str:
    """The name of a structural model's floor space: as given, or fitted as a + b × a driver such as employment.

    The regression is that under "SAE Forecast Model Updates" in Itron's 2023 update.
    """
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
