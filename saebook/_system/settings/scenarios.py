"""Scenarios: the project with some of its settings overridden."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from saebook._errors import SaebookError, did_you_mean
from saebook._system.settings.project import SystemProject
from saebook._tables.settings import validate
from saebook._vocabulary import fold

BASE = "Base"
MAX_SCENARIOS = 50
# The settings that no scenario may change, since scenarios are compared month by month.
_SHARED = ("through", "historyend", "scenario", "folder", "auto")


class Scenario(NamedTuple):
    """One scenario: the project with its changes applied, and those changes as the report lists them."""

    name: str
    note: str
    changes: list[str]  # such as "peak.percentile = 90"
    project: SystemProject


def read_scenarios(settings: Mapping[str, Any], place: str) -> list[Scenario]:
    """The project as written, and then as each `[[scenario]]` changes it."""
    base = dict(settings)
    tables = base.pop(key_of(base, "scenario"), [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise SaebookError(f'{place}: begin each scenario with [[scenario]] and a line such as name = "High".')
    if len(tables) > MAX_SCENARIOS:
        raise SaebookError(f"{place}: more than the limit of {MAX_SCENARIOS} scenarios. Split the project.")
    scenarios = [Scenario(BASE, "", [], validate(base, SystemProject, place))]
    for number, table in enumerate(map(dict, tables), 1):
        name, note = (str(table.pop(key_of(table, key), "")).strip() for key in ("name", "note"))
        if not fold(name) or fold(name) in (fold(other.name) for other in scenarios):
            raise SaebookError(f'{place}, scenario {number}: it needs a name of its own, other than "{BASE}".')
        where = f'{place}, scenario "{name}"'
        if shared := [key for key in table if fold(key) in _SHARED]:
            raise SaebookError(f"{where}: {shared[0]} is the same for every scenario. Move it to the top of the file.")
        project = validate(_merged(base, _with_data(table, scenarios[0].project), where), SystemProject, where)
        if project == scenarios[0].project:
            raise SaebookError(f"{where}: it changes nothing. Add a setting that differs, or delete it.")
        _require_built_books(project, scenarios[0].project, where)
        scenarios.append(Scenario(name, note, _described(table), project))
    return scenarios


def _require_built_books(project: SystemProject, base: SystemProject, place: str) -> None:
    """Refuse a scenario that changes the release while a class keeps its workbook file: it would mix two releases."""
    files = {own.book.file for own in base.classes if own.book and own.book.file}
    kept = [(own.name, own.book.file) for own in project.classes if own.book and own.book.file in files]
    if kept and (project.aeo, project.case) != (base.aeo, base.case):
        raise SaebookError(
            f"{place}: aeo and case do not change the file {kept[0][1]}. Make the other workbook with saebook "
            f'update, and name it here: class.{kept[0][0]}.book = "FILE.xlsx".'
        )


def key_of(table: Mapping[str, Any], name: str) -> str:
    """A setting's name as the file spells it."""
    return next((key for key in table if fold(key) == fold(name)), name)


def _with_data(overrides: dict[str, Any], base: SystemProject) -> dict[str, Any]:
    """A scenario's settings, with its data files put after the project's so that their figures win."""
    key = key_of(overrides, "data")
    if key not in overrides:
        return overrides
    files = overrides[key] if isinstance(overrides[key], list) else [overrides[key]]
    added = [(file if isinstance(file, dict) else {"file": file}) | {"replace": True} for file in files]
    return overrides | {key: [*(file.model_dump() for file in base.data), *added]}


def _merged(base: Any, overrides: Any, place: str) -> Any:
    """`base` with `overrides` applied. Tables merge by key, lists of tables by name, and anything else is replaced."""
    if isinstance(overrides, dict) and isinstance(base, dict):
        if {"file", "division"} <= {fold(key) for key in (*base, *overrides)}:  # one kind of book for the other
            base = {key: value for key, value in base.items() if fold(key) not in ("file", "division")}
        changed = {key_of(base, key): value for key, value in overrides.items()}
        if isinstance(book := base.get(key := key_of(base, "book")), str) and isinstance(changed.get(key), dict):
            base = base | {key: {"file": book}}
        return base | {key: _merged(base.get(key), value, place) for key, value in changed.items()}
    if isinstance(base, list) and base and all(_label(item) for item in base):
        if isinstance(overrides, dict):
            return _merged_by_name(base, overrides, place)
        if isinstance(overrides, list):
            return base + overrides
    return overrides


def _label(item: Any) -> str:
    """The name by which a scenario addresses one of a list's tables. Empty if it has none."""
    keys = (key_of(item, name) for name in ("name", "adopters", "dependent", "class")) if isinstance(item, dict) else ()
    return next((str(item[key]) for key in keys if key in item), "")


def _merged_by_name(items: list[Any], overrides: dict[str, Any], place: str) -> list[Any]:
    by_name = {fold(_label(item)): item for item in items}
    for name, changes in overrides.items():
        if fold(name) not in by_name:
            names = [_label(item) for item in items]
            fix = did_you_mean(name, names) or f" Use one of: {', '.join(names)}."
            raise SaebookError(f'{place}: there is no "{name}" to change.{fix}')
        by_name[fold(name)] = _merged(by_name[fold(name)], changes, place)
    return list(by_name.values())


def _described(table: Mapping[str, Any], prefix: str = "") -> list[str]:
    """A scenario's changes as lines such as "peak.percentile = 90"."""
    lines = []
    for key, value in table.items():
        if isinstance(value, dict):
            lines += _described(value, f"{prefix}{key}.")
        else:
            lines.append(f"{prefix}{key} = {json.dumps(value, ensure_ascii=False, default=str)}")
    return lines
