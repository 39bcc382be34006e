"""`--auto` for a system: the models are chosen on the base case, and written into the project's settings."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import tomli_w

from saebook._forecast.auto.choice import Choice
from saebook._forecast.inputs.project import comment
from saebook._forecast.terms.spec import ModelSpec
from saebook._system.settings.project import SystemProject
from saebook._system.settings.scenarios import key_of
from saebook._tables.toml import FORMAT_VERSION
from saebook._vocabulary import fold

_NOT_CHOSEN = {"dependent", "variables", "terms"}  # a run adds its own to these


class Chosen(NamedTuple):
    """What `--auto` chose for each class and for the peak."""

    settings: dict[str, Any]  # the project's, with the models stated, so that every scenario has the same ones
    choices: dict[str, Choice]


def with_models(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with an empty model for each class that has a workbook and no model."""
    key = key_of(settings, "class")
    classes = [own if key_of(own, "book") not in own else {key_of(own, "model"): {}} | own for own in settings[key]]
    return {**settings, key: classes}


def state_choices(settings: Mapping[str, Any], project: SystemProject, choices: dict[str, Choice]) -> Chosen:
    """The settings with each chosen model written in, and `auto` taken out. `choices` are by class, and "peak"."""
    written = {key: value for key, value in settings.items() if fold(key) != "auto"}
    key = key_of(written, "class")
    written[key] = [
        _stating(table, own.model, choices[own.name]) if own.model else table
        for table, own in zip(written[key], project.classes, strict=True)
    ]
    if project.peak:
        key = key_of(written, "peak")
        written[key] = _stating(written[key], project.peak.model, choices["peak"])
    return Chosen(written, choices)


def chosen_text(chosen: Chosen, name: str, folder: str) -> str:
    """The project file `name` that gives this forecast again. Its paths still count from `folder`."""
    paragraphs = [f"Gives this forecast again: saebook forecast {name} -o DIR"]
    for label, choice in chosen.choices.items():
        paragraphs += [f"{label}: {choice.method}", *(f"- {reason}" for reason in choice.reasons.values())]
    settings = {key: value for key, value in chosen.settings.items() if fold(key) != "folder"}
    lines = [line for paragraph in paragraphs for line in comment(paragraph)]
    return "\n".join([*lines, "", tomli_w.dumps({"format_version": FORMAT_VERSION, "folder": folder, **settings})])


def _stating(table: Mapping[str, Any], stated: ModelSpec, choice: Choice) -> dict[str, Any]:
    """A class's or the peak's table, with the chosen model in place of its own."""
    spec = choice.spec
    model = stated.model_dump(include=_NOT_CHOSEN, exclude_defaults=True)
    model |= spec.model_dump(include=spec.model_fields_set - _NOT_CHOSEN, exclude_none=True)
    return {**table, key_of(table, "model"): model | {"terms": [*stated.terms, *choice.breaks]}}
