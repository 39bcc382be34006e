"""What a model is made of: the `[model]` table of a project file."""

# ruff: noqa: RUF012  (pydantic copies mutable defaults)

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from saebook._errors import SaebookError
from saebook._forecast.estimation.arma import Orders
from saebook._forecast.terms.expression import parse
from saebook._tables.settings import Settings
from saebook._vocabulary import fold

Component = Literal["heat", "cool", "other"]
COMPONENTS: tuple[Component, ...] = ("heat", "cool", "other")
MAX_TERMS = 200
# The defaults of the anchored model, which is saebook's own (docs/long_run.md). Without a constant XOther must carry
# the base load, so the workbook and the drivers set long-run growth.
ANCHORED = {"constant": False, "month_binaries": True, "level_months": 12, "level_form": "share"}
NO_ARMA = {"ar": 0, "ma": 0, "sar": 0, "sma": 0}


def x_name(part: Component) -> str:
    """The name of a component's X variable, such as "XHeat"."""
    return f"X{part.title()}"


def _checked_expression(text: str) -> str:
    try:
        parse(text)
    except SaebookError as error:
        raise ValueError(str(error)) from None
    return text.strip()


def _month_text(value: object) -> str:
    if isinstance(value, date):
        return f"{value:%Y-%m}"
    match = re.fullmatch(r"((?:19|2[01])\d\d)[-/mM](0?[1-9]|1[0-2])", str(value).strip())
    if not match:
        raise ValueError('write a month like "2013-01".')
    return f"{match[1]}-{int(match[2]):02}"


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _kind(value: object) -> object:
    """A model's kind in lower case, with Itron's names ComSAE and ComStruct turned into saebook's."""
    return {"comsae": "sae", "comstruct": "structural"}.get(str(_lower_case(value)), _lower_case(value))


def _shares(weights: list[float]) -> list[float]:
    if abs(sum(weights) - 1) > 0.001:
        raise ValueError("the weights must add up to 1. Correct them.")
    return weights


ExpressionText = Annotated[str, AfterValidator(_checked_expression)]
MonthText = Annotated[str, BeforeValidator(_month_text)]
ComponentText = Annotated[Component, BeforeValidator(_lower_case)]
Exponent = Annotated[float, Field(ge=-5, le=5)]
Elasticity = Exponent | dict[ComponentText, Exponent]  # one for all three components, or one for each


class ModelSpec(Settings):
    """One monthly model. Settings left at None are filled from the table and the workbook by `defaults.settle`."""

    kind: Annotated[Literal["sae", "anchored", "structural", "regression"], BeforeValidator(_kind)] = "sae"
    # Such as "sales", "sales * 1000 / customers", "log(sales)" or "diff(customers)". The first column is forecast.
    dependent: ExpressionText | None = None
    start: MonthText | None = None  # the first and last month to fit; by default, all that have a value
    end: MonthText | None = None

    # XHeat, XCool and XOther, for every kind but regression.
    components: list[ComponentText] | None = None
    base_year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    hdd: str = "hdd"
    cdd: str = "cdd"
    # From this month back. The default is that of equation 6 of Itron's 2023 commercial SAE update.
    degree_day_weights: Annotated[
        list[Annotated[float, Field(ge=0)]], Field(min_length=1, max_length=4), AfterValidator(_shares)
    ] = [0.75, 0.25]
    billing_days: list[ComponentText] = ["other"]  # the X variables that billing days scale
    average_days: Annotated[float, Field(gt=0)] = 30.44  # in a month, as in that update's equation 14
    elasticities: dict[str, Elasticity] = {}  # by column
    price_months: Annotated[int, Field(ge=1, le=120)] = 1  # prices enter as their mean over so many months
    long_run_elasticities: dict[str, Elasticity] = {}  # by column, on its ten-year moving mean
    # By end use of the workbook: its use in each calendar month, relative to the others.
    monthly_multipliers: dict[
        str, Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=12, max_length=12)]
    ] = {}
    floor_space_driver: str | None = None  # structural: fit floor space to this column

    # The other terms.
    constant: bool = True
    month_binaries: Annotated[bool | Literal["balanced"], BeforeValidator(_lower_case)] = False  # balanced: sum to 0
    savings: str | None = None  # the column of past efficiency-program savings
    variables: Annotated[dict[str, ExpressionText], Field(max_length=MAX_TERMS)] = {}  # each may use those before it
    terms: Annotated[list[ExpressionText], Field(max_length=MAX_TERMS)] = []

    # The errors.
    ar: Annotated[int, Field(ge=0, le=12)] = 0
    ma: Annotated[int, Field(ge=0, le=12)] = 0
    sar: Annotated[int, Field(ge=0, le=2)] = 0
    sma: Annotated[int, Field(ge=0, le=2)] = 0
    presample: Annotated[Literal["drop", "zero"], BeforeValidator(_lower_case)] = "drop"
    # Carry the mean error of so many last months into the forecast: as an amount, or as a share of the fitted value.
    level_months: Annotated[int, Field(ge=0, le=120)] = 0
    level_form: Annotated[Literal["amount", "share"], BeforeValidator(_lower_case)] = "amount"

    @model_validator(mode="before")
    @classmethod
    def _anchored_defaults(cls, data: Any) -> Any:
        stated = {fold(str(name)): value for name, value in data.items()} if isinstance(data, Mapping) else {}
        if _kind(stated.get("kind")) != "anchored":
            return data
        return {name: value for name, value in ANCHORED.items() if fold(name) not in stated} | dict(data)

    @model_validator(mode="after")
    def _anchored_has_no_constant(self) -> Self:
        if self.kind == "anchored" and self.constant:
            raise ValueError(
                'an anchored model has no constant. Delete the line "constant". For its usual form, also delete '
                "month_binaries, ar, level_months, level_form and the elasticities."
            )
        return self

    @property
    def uses_indices(self) -> bool:
        """Whether the X variables are the workbook's indices times the drivers, rather than intensity times size."""
        return self.kind in ("sae", "anchored")

    @property
    def orders(self) -> Orders:
        return Orders(self.ar, self.sar, self.ma, self.sma, self.presample == "zero")

    def changed(self, **settings: object) -> Self:
        """A copy with other settings, which are not validated."""
        return self.model_copy(update=settings)

    def anchored(self) -> Self:
        """This model as saebook anchors one, with its own terms and any elasticities that it states.

        Plain month binaries can add up to a constant, and without AR(1) a drift in sales is put down to the weather.
        """
        settings = ANCHORED | NO_ARMA | {"month_binaries": "balanced", "ar": 1}
        return self.changed(kind="anchored" if self.uses_indices else self.kind, **settings)
