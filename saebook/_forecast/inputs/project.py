"""A forecast's project file: reading it, and writing one that a person can read."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BeforeValidator, Field

from saebook._forecast.inputs.future import Growth, Normals
from saebook._forecast.model import DEFAULT_COVERAGE
from saebook._forecast.terms.spec import ANCHORED, ModelSpec, MonthText
from saebook._tables.settings import TableSettings
from saebook._tables.toml import FORMAT_VERSION
from saebook._vocabulary import fold

_WIDTH = 116  # characters in a line of the file
# Written even at their defaults, since a reader of the file should not have to look them up.
_ALWAYS_WRITTEN = {"kind", "constant", "month_binaries", "terms", "ar", "ma", "level_months"}
_SAE_WRITTEN = {"degree_day_weights", "billing_days", "average_days"}


def _data_centers(value: object) -> object:
    return "none" if value in (False, 0) else fold(value) if isinstance(value, str) else value


# Whether to keep the workbook's stand-alone data centers.
DataCenters = Annotated[Literal["workbook", "none"], BeforeValidator(_data_centers)]


class MonthlySettings(TableSettings):
    """The settings that say how to read a monthly table."""

    fiscal_start: MonthText | None = None  # the month in which the table's first year begins


class Project(MonthlySettings):
    """The project file of one forecast. docs/forecasting.md describes each setting."""

    data: str  # the monthly table
    weather: str | None = None  # a table of its degree days, if it has none
    name: Annotated[str, Field(max_length=200)] = ""
    unit: Annotated[str, Field(max_length=30)] = ""
    book: str | None = None
    # Without a book, these build the division's default workbook, as `saebook build` would.
    division: str | None = None
    aeo: int | str | None = None
    fuel: str = "electric"
    sector: str = "commercial"
    data_centers: DataCenters = "workbook"
    through: int | None = None
    holdout: Annotated[int, Field(ge=0)] = 0  # months
    auto: bool = False
    interval: Annotated[float, Field(ge=0.5, le=0.999)] = DEFAULT_COVERAGE  # the intervals' coverage
    normals: Normals = Normals()
    growth: dict[str, Growth] = Field(default_factory=dict)
    model: ModelSpec = ModelSpec()


def project_text(project: Project, heading: Sequence[str], reasons: Mapping[str, str]) -> str:
    """The project as TOML, under the comments `heading`. `reasons` go above the model's settings, by name."""
    spec = project.model
    always = _ALWAYS_WRITTEN | set(reasons) | (_SAE_WRITTEN if spec.kind != "regression" else set())
    always |= set(ANCHORED) if spec.kind == "anchored" else set()
    changed = spec.model_dump(exclude_defaults=True)
    settings = {
        name: value for name, value in spec.model_dump(exclude_none=True).items() if name in {*always, *changed}
    }
    lines = [line for paragraph in heading for line in comment(paragraph)]
    top = {
        "format_version": FORMAT_VERSION,
        "data": project.data,
        **project.model_dump(exclude_defaults=True, exclude={"model"}),
    }
    lines += ["", tomli_w.dumps(top), "[model]"]
    tables = []
    for name, value in settings.items():
        above = ["", *comment(reasons[name])] if name in reasons else []
        if isinstance(value, dict):
            tables += [*(above or [""]), tomli_w.dumps({"model": {name: value}}).rstrip()]
        else:
            lines += [*above, _assignment(name, value)]
    return "\n".join([*lines, *tables, ""])


def comment(text: str) -> list[str]:
    """A paragraph as lines of a TOML file."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return [f"# {line}" for line in textwrap.wrap(printable, _WIDTH)]


def _assignment(name: str, value: Any) -> str:
    """A list on one line where it fits, and an expression's dates in double quotes, as the manual writes them."""
    if not isinstance(value, list):
        return f"{name} = {_literal(value)}"
    items = list(map(_literal, value))
    line = f"{name} = [{', '.join(items)}]"
    return line if len(line) <= _WIDTH else "\n".join([f"{name} = [", *(f"    {item}," for item in items), "]"])


def _literal(value: Any) -> str:
    if isinstance(value, str) and '"' in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return tomli_w.dumps({"x": value}).removeprefix("x = ").rstrip()
