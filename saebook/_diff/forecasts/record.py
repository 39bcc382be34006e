"""run.json: what a forecast was made from, kept beside its results so that a later one can be compared with it."""

from typing import Annotated, Any

from pydantic import BaseModel, Field

RECORD = "run.json"
FORMAT_VERSION = 1
RECORDED_SETTINGS = {"through", "interval", "normals", "growth"}  # of a lone model's project

Month = Annotated[str, Field(pattern=r"^(19|2[01])\d\d-(0[1-9]|1[0-2])$")]


class ModelRecord(BaseModel):
    """One fitted model in run.json: its settings, its coefficients and its data."""

    fitted: tuple[Month, Month]  # the first and last month
    settings: dict[str, Any]
    coefficients: dict[str, float]
    workbook: str = ""  # its name, release and area
    indices: dict[str, dict[int, float]] = {}  # the workbook's series that the model uses, by year
    first_month: Month  # of `table`
    table: dict[str, list[float | None]]  # the column that is forecast, and then the drivers with their forecasts


class RunRecord(BaseModel):
    """The whole of run.json."""

    format_version: int = FORMAT_VERSION
    unit: str = ""
    last_month: Month  # of the history
    settings: dict[str, Any] = {}  # the project's, other than its models and its files
    models: dict[str, ModelRecord] = {}  # by label; that of a lone model is empty
