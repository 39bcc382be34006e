"""The TOML file of `calibrate --utility`: settings at the top for all, and a [[utility]] table for each of several."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import StrictFloat, field_validator

from saebook._book.calibrate.utility import OVERRIDDEN_TABS, Utility, data_center_setting
from saebook._errors import SaebookError
from saebook._tables import path_beside, read_toml
from saebook._tables.settings import TableSettings, validate
from saebook._vocabulary import fold

MAX_UTILITIES = 10_000

_PATHS = ("book", "mix", "types", "end_uses", "saturations", *OVERRIDDEN_TABS)


class _Entry(TableSettings):
    """The settings that the top of the file, or one [[utility]] table, may have."""

    name: str | None = None
    book: str | None = None
    mix: str | dict[str, StrictFloat] | None = None
    basis: str | None = None
    type_column: str | None = None
    types: str | dict[str, str] | None = None
    weights: str | None = None
    sales: StrictFloat | None = None
    base_year: int | None = None
    data_center_scale: StrictFloat | None = None
    average_use: StrictFloat | None = None
    data_centers: StrictFloat | str | dict[str, Any] | None = None
    end_uses: str | dict[str, StrictFloat] | None = None
    saturations: str | dict[str, Any] | None = None
    efficiency: str | dict[str, Any] | None = None
    shares: str | dict[str, Any] | None = None
    structure: str | dict[str, Any] | None = None
    pv: str | dict[str, Any] | None = None

    @field_validator(*_PATHS)
    @classmethod
    def _not_empty(cls, value: object) -> object:
        if value == "":
            raise ValueError("it is empty. Name a file, or delete the line.")
        return value


def read_utility_file(path: Path, book: Path, given: Mapping[str, Any]) -> list[Utility | SaebookError]:
    """The file's utilities, with an error in place of each faulty one. The settings `given` win over it."""
    data = read_toml(path)
    lists = [data.pop(key) for key in list(data) if fold(key) in ("utility", "utilities")]
    entries = [entry for each in lists for entry in (each if isinstance(each, list) else [each])]
    if not all(isinstance(entry, dict) for entry in entries):
        raise SaebookError(
            f'{path}: "utility" must be a table. Write name = "...", or [[utility]] above each of several.'
        )
    if len(entries) > MAX_UTILITIES:
        raise SaebookError(f"{path}: more than the limit of {MAX_UTILITIES:,} utilities. Split the file.")
    shared = {"book": book, "settings_file": path, **_settings(data, path, str(path))}
    if not entries:
        return [Utility(place=str(path), **shared | dict(given))]
    utilities: list[Utility | SaebookError] = []
    for number, entry in enumerate(entries, 1):
        place = f"{path}, utility {number}"
        try:
            utilities.append(Utility(place=place, **_merged(shared, _settings(entry, path, place)) | dict(given)))
        except SaebookError as error:
            utilities.append(error)
    return utilities


def _settings(data: Mapping[str, Any], path: Path, place: str) -> dict[str, Any]:
    """The checked settings of one table, with paths counted from the file's folder."""
    settings = {
        key: path_beside(path, value) if key in _PATHS and isinstance(value, str) else value
        for key, value in validate(data, _Entry, place)
        if value is not None
    }
    if isinstance(text := settings.get("data_centers"), str):
        settings["data_centers"] = data_center_setting(text, path_beside(path, text), f"{place}, data_centers")
    return settings


def _merged(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A utility's own settings over the shared ones. Its tables by end use and type names add to them."""
    merged = shared | own
    for key in ("types", "end_uses", "saturations", *OVERRIDDEN_TABS):
        if isinstance(shared.get(key), dict) and isinstance(own.get(key), dict):
            merged[key] = shared[key] | own[key]
    return merged
