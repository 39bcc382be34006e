"""The `[[adjustment]]` and `[[adoption]]` tables of a system project. docs/system.md describes each setting."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from saebook._forecast.terms.spec import MonthText
from saebook._system.settings.fields import (
    MAX_ITEMS,
    Amount,
    Monthly,
    MonthlyPositive,
    MonthlyShares,
    Name,
    Regression,
    ShapeChoice,
    Share,
    one_of_kinds,
)
from saebook._tables.settings import Settings


class _Adjustment(Settings):
    """The settings that every kind of adjustment has."""

    name: Name
    class_: str | None = Field(None, alias="class")  # a class or a group; by default, the system as a whole
    scale: Annotated[float, Field(ge=0)] = 1.0
    shape: ShapeChoice | None = None
    peak_factor: Monthly | None = None  # MW at the peak for each MW of capacity or, without one, of average load
    note: str = ""


class Efficiency(_Adjustment):
    """Savings from efficiency programs."""

    kind: Literal["efficiency"]
    savings: Amount  # MWh in each month, from all the programs so far
    share: Share | None = None  # of future savings that is not in the trend; by default, fitted


class Solar(_Adjustment):
    """Customers' own PV generation."""

    kind: Literal["pv"]
    capacity_kw: Amount | None = None  # by default, from the PV tab of the class's workbook
    load_factors: MonthlyShares | None = None

    @model_validator(mode="after")
    def _has_load_factors(self) -> Self:
        if self.capacity_kw is not None and self.load_factors is None:
            raise ValueError("capacity_kw needs load_factors: one for the year, or twelve.")
        return self


class Vehicles(_Adjustment):
    """Electric vehicles' charging."""

    kind: Literal["ev"]
    vehicles: Amount
    kwh_per_vehicle: Amount  # a year
    monthly_multipliers: MonthlyPositive = [1.0] * 12

    @model_validator(mode="after")
    def _charges(self) -> Self:
        if not any(self.monthly_multipliers):
            raise ValueError("monthly_multipliers are all zero. Use scale = 0 to switch an adjustment off.")
        return self


class KnownLoad(Settings):
    """One large customer that is expected to come or go."""

    name: Name
    start: MonthText
    mw: float  # negative for a closure
    load_factor: Share = 1.0
    ramp_months: Annotated[int, Field(ge=1, le=600)] = 1
    end: MonthText | None = None
    probability: Share = 1.0
    data_center: bool | None = None  # by default, whether its name, or the adjustment's name or note, says so

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise ValueError("end is before start. Correct one.")
        return self


class LargeLoads(_Adjustment):
    """A list of known loads, such as new data centers."""

    kind: Literal["loads"]
    load: Annotated[list[KnownLoad], Field(min_length=1, max_length=MAX_ITEMS)]


class Modifier(_Adjustment):
    """Any other change in load, such as heat pumps or storage."""

    kind: Literal["modifier"]
    mwh: Amount | None = None  # in each month
    mw: Amount | None = None  # installed; each hour's load is this times the shape

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.mwh is None) == (self.mw is None):
            raise ValueError("give either mwh, for monthly energy, or mw, for an hourly profile.")
        return self


Adjustment = Annotated[
    Efficiency | Solar | Vehicles | LargeLoads | Modifier,
    Field(discriminator="kind"),
    one_of_kinds("efficiency", "pv", "ev", "loads", "modifier"),
]


class _Adoption(Settings):
    """The settings that every adoption model has."""

    adopters: Name  # the column to forecast: how many have adopted so far
    market: Amount  # how many could


class Payback(_Adoption):
    """Adoption as a regression on a PV system's simple payback."""

    kind: Literal["payback"]
    cost_per_watt: Amount
    tax_credit: Amount = "0"
    value_per_kwh: Amount  # dollars
    kwh_per_kw: Annotated[float, Field(gt=0, le=8760)]  # a year
    model: Regression | None = None  # in `adopters`, `market` and `payback`


class Diffusion(_Adoption):
    """Adoption along a Bass curve. See `sales.adoption.Bass`."""

    kind: Literal["bass"]
    price: Amount = "1"
    innovation: Annotated[float, Field(gt=0, le=1)] | None = None
    imitation: Annotated[float, Field(ge=0, le=5)] | None = None
    price_response: Annotated[float, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _states_all_or_none(self) -> Self:
        if (self.innovation is None) != (self.imitation is None) or (self.price_response and not self.innovation):
            raise ValueError("give both innovation and imitation, or no parameter to have them all fitted.")
        return self


Adoption = Annotated[Payback | Diffusion, Field(discriminator="kind"), one_of_kinds("payback", "bass")]
