"""Loading a TOML file into a pydantic model, with one-line errors. Import this only where it is needed."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from saebook._errors import SaebookError, did_you_mean
from saebook._files import StrPath
from saebook._tables.selection import Selection
from saebook._tables.toml import read_toml
from saebook._vocabulary import fold

Model = TypeVar("Model", bound=BaseModel)


class Settings(BaseModel):
    """The base of every model read from TOML: frozen, keys in any letter case, unknown keys refused with a hint.

    A validator reports a problem by raising ValueError with the cause and the fix.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        by_fold = {fold(name): name for name in known}
        matched = {}
        for key, value in data.items():
            name = by_fold.get(fold(str(key)), key)
            if name not in known and cls.model_config.get("extra") == "forbid":
                fix = did_you_mean(str(key), known) or f" Use one of: {', '.join(known)}."
                raise ValueError(f'unknown setting "{key}".{fix}')
            if name in matched:
                raise ValueError(f'"{name}" is given twice. Keep one.')
            matched[name] = value
        return matched


class TableSettings(Settings):
    """The settings that choose within a table file."""

    sheet: str | None = None
    column: str | list[str] | dict[str, str | list[str]] | None = None
    where: dict[str, str | int | list[str | int]] | None = None

    def selection(self, *, in_toml: bool = True) -> Selection:
        return Selection.of(self.sheet, self.column, self.where, in_toml=in_toml)


def load_toml(path: StrPath, model: type[Model]) -> Model:
    """Read a TOML file into `model`, which need not have a `format_version` field."""
    return validate(read_toml(path), model, str(path))


def validate(data: Mapping[str, Any], model: type[Model], place: str) -> Model:
    """Load settings into `model`. An error begins with `place`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # Each member of a union complains. The one that got furthest is the one that the user meant.
        problem = max(error.errors(), key=lambda each: (each["type"] == "value_error", len(each["loc"])))
        raise SaebookError(_describe(problem, data, place)) from None


def _describe(problem: ErrorDetails, data: Any, place: str) -> str:
    """One of pydantic's errors as a line that names the file and the setting."""
    key = _key_path(problem["loc"], data)
    where = f"{place}, {key}" if key else place
    if problem["type"] == "missing":
        return f'{where}: the setting "{problem["loc"][-1]}" is missing. Add it.'
    if problem["type"] == "value_error":
        return f"{where}: {problem['msg'].removeprefix('Value error, ')}"
    if problem["type"] == "extra_forbidden":
        return f"{where}: unknown setting. Correct or delete it."
    expected = problem["msg"].split(", unable")[0].split(" or instance of")[0].replace("dictionary", "table")
    expected = expected.removeprefix("Input ").replace("valid ", "").replace("a integer", "a whole number")
    return f"{where}: {expected[0].lower()}{expected[1:]}, not {repr(problem['input'])[:40]}. Correct it."


def _key_path(location: tuple[int | str, ...], data: Any) -> str:
    """Such as "class 2.model.lags": the steps that the file has, without pydantic's names for union members."""
    path = ""
    for step in location:
        if isinstance(data, list) and isinstance(step, int) and step < len(data):
            path, data = f"{path} {step + 1}", data[step]
        elif isinstance(data, Mapping) and (keys := [key for key in data if fold(str(key)) == fold(str(step))]):
            path, data = f"{path}.{keys[0]}", data[keys[0]]
    return path.lstrip(".")
