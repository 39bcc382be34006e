"""The tables of a system project file. docs/system.md describes each setting."""

# ruff: noqa: RUF012  (pydantic copies mutable defaults)

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from saebook._errors import did_you_mean
from saebook._forecast.inputs.future import Growth
from saebook._forecast.inputs.project import DataCenters, MonthlySettings
from saebook._forecast.terms.spec import ModelSpec, MonthText
from saebook._system.settings.adjustment_spec import Adjustment, Adoption
from saebook._system.settings.fields import (
    MAX_ITEMS,
    Amount,
    MonthlyPositive,
    MonthlyShares,
    Name,
    Percentile,
    Regression,
    ShapeChoice,
    listed,
)
from saebook._tables.settings import Settings, TableSettings
from saebook._vocabulary import fold
from saebook._weather.normals import NORMAL_YEARS

# Headers of the output tables, which no class, adjustment or departing load may take.
_TAKEN = (
    *("year", "month", "period", "scenario", "date", "hour_ending", "forecast_months", "baseline", "total", "bundled"),
    *("normalized", "normal", "calibration", "system", "sales", "losses", "loss_factor", "energy", "peak", "shift"),
    *("actual", "summer", "winter", "estimated_months"),
)

Texts = Annotated[list[str], BeforeValidator(listed)]
Bases = Annotated[list[Annotated[float, Field(ge=0, le=100)]], BeforeValidator(listed)]


class DataFile(MonthlySettings):
    """One entry of `data`: a table of months or of years, and how to read it."""

    file: str
    # What a figure in a table of years is: the year's mean level, the level in December, or the sum of its months.
    annual: Literal["average", "year-end", "total"] = "average"
    interpolate: bool = False  # bridge a monthly table's empty months by straight lines
    replace: bool = False  # its figures win over those of the files before it


class Weather(TableSettings):
    """`[weather]`: the daily temperatures, the billing cycles, and how normal weather is made."""

    daily: Texts = []
    stations: dict[str, float] = {}
    unit: str | None = None
    time_zone: str | None = None
    schedule: int | str | None = None  # a number of read cycles, or a file of read dates
    years: Annotated[int, Field(ge=1, le=100)] = NORMAL_YEARS
    trend: bool | dict[Literal["hdd", "cdd"], Annotated[float, Field(gt=-0.05, lt=0.05)]] = False
    percentile: Percentile | None = None


class Book(Settings):
    """A workbook file, or a division's default, which is built in memory from the project's `aeo` and `case`."""

    file: str | None = None
    division: str | None = None
    sector: str = "commercial"
    data_centers: DataCenters = "workbook"

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) == (self.division is None):
            raise ValueError('give either division = "VT" or file = "FILE.xlsx".')
        return self


def _file(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


class CustomerClass(Settings):
    """`[[class]]`: a class of customers, with its workbook and the models of its sales and its customers."""

    name: Name
    group: Name | None = None  # the revenue class of which this is one region
    book: Annotated[Book | None, BeforeValidator(_file)] = None
    model: ModelSpec | None = None
    customers: Regression | None = None
    # Base load in the peak hour over its yearly mean: for the class, or by end use of its workbook.
    coincidence: MonthlyPositive | dict[str, MonthlyPositive] = [1.0] * 12
    shape: ShapeChoice | None = None

    @property
    def revenue_class(self) -> str:
        return self.group or self.name


class Allocation(Settings):
    """`[[allocation]]`: how a class's sales and customers are shared among rate classes."""

    class_: str = Field(alias="class")
    # By rate class: its shares of the months, or the column of its history, from which the shares are taken.
    sales: Annotated[dict[Name, MonthlyShares] | dict[Name, str], Field(min_length=1)]
    customers: dict[Name, MonthlyShares] | dict[Name, str] = {}
    years: Annotated[int, Field(ge=1, le=30)] = 1


class Departing(Settings):
    """`[[departing]]`: sales that another supplier serves, as a share of a class's or in MWh."""

    name: Name
    class_: str | None = Field(None, alias="class")
    share: Amount | None = None
    mwh: Amount | None = None
    start: MonthText | None = None
    end: MonthText | None = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.share is None) == (self.mwh is None):
            raise ValueError("give either share or mwh.")
        return self


class Load(TableSettings):
    """`[load]`: the system's metered hourly load."""

    file: Annotated[Texts, Field(min_length=1, max_length=MAX_ITEMS)]  # several follow each other in time
    unit: str | None = None  # of its temperatures
    time_zone: str | None = None  # to which times in UTC are converted


class Peak(Settings):
    """`[peak]`: the model of the monthly peak."""

    heating_bases: Bases = [45.0]  # °F. These defaults are those of Burlington Electric's 2016 forecast report.
    cooling_bases: Bases = [50.0, 70.0]
    percentile: Percentile | None = None
    model: Regression = ModelSpec(kind="regression")


class Hourly(Settings):
    """`[hourly]`: the shapes that spread monthly energy over hours."""

    shapes: Texts = []
    weather: bool = False  # fit measured shapes to daily temperature, and run them on normal weather
    years: Annotated[list[int], BeforeValidator(listed)] | None = None  # those that hourly.csv holds; by default, all


def _files(value: object) -> object:
    return list(map(_file, listed(value)))


class SystemProject(Settings):
    """A whole project file, as one scenario has it."""

    name: Name = "System"
    notes: Texts = []
    data: Annotated[list[DataFile], BeforeValidator(_files), Field(min_length=1, max_length=MAX_ITEMS)]
    through: Annotated[int, Field(ge=1900, le=2100)]
    history_end: MonthText | None = None
    folder: str | None = None  # from which paths count, if not the project file's own
    auto: bool = False  # choose the classes' models and the peak's
    aeo: int | str | None = None
    case: str | None = None
    weather: Weather = Weather()
    growth: dict[str, Growth] = {}
    extra_growth: dict[str, Growth] = {}
    variables: Annotated[dict[Name, Amount], Field(max_length=MAX_ITEMS)] = {}
    drivers: list[Regression] = Field([], alias="driver", max_length=MAX_ITEMS)
    adoptions: list[Adoption] = Field([], alias="adoption", max_length=MAX_ITEMS)
    classes: list[CustomerClass] = Field(alias="class", min_length=1, max_length=MAX_ITEMS)
    adjustments: list[Adjustment] = Field([], alias="adjustment", max_length=MAX_ITEMS)
    allocations: list[Allocation] = Field([], alias="allocation", max_length=MAX_ITEMS)
    departing: Annotated[list[Departing], Field(max_length=MAX_ITEMS)] = []
    loss_factors: MonthlyPositive | None = None  # energy over sales; by default, from the history of `energy`
    load: Load | None = None
    peak: Peak | None = None
    hourly: Hourly | None = None

    def members(self, name: str | None) -> list[CustomerClass]:
        """The classes that a class's or a group's name stands for; all of them for None."""
        return [own for own in self.classes if name is None or fold(name) in (fold(own.name), fold(own.group or ""))]

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        groups = {own.group for own in self.classes if own.group}
        lines = [own.name for own in self.classes] + [own.name for own in self.adjustments]
        names = [*lines, *(own.name for own in self.departing), *groups]
        counts = Counter(map(fold, [*names, *_TAKEN]))
        if clash := next((name for name in names if counts[fold(name)] > 1), None):
            raise ValueError(f'the name "{clash}" is used twice, or is a header of the results. Choose another.')
        return self

    @model_validator(mode="after")
    def _classes_exist(self) -> Self:
        known = list(dict.fromkeys(name for own in self.classes for name in (own.name, own.revenue_class)))
        for owners in (self.adjustments, self.allocations, self.departing):
            for name in (owner.class_ for owner in owners):
                if name is not None and not self.members(name):
                    fix = did_you_mean(name, known) or f" Use one of: {', '.join(known)}."
                    raise ValueError(f'there is no class "{name}".{fix}')
        return self

    @model_validator(mode="after")
    def _losses_are_ratios(self) -> Self:
        if self.loss_factors and not all(0.5 < factor < 2 for factor in self.loss_factors):
            raise ValueError("loss_factors are energy over sales: write 1.05 for losses of 5% of sales.")
        return self
