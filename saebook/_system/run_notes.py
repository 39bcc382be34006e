"""The fitted models, assumptions and cautions that a run collects for its report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from saebook._forecast.auto.choice import Choice
from saebook._forecast.model import Model


@dataclass
class Record:
    """A run's fitted models, assumptions and warnings, which each step adds to, and how its models are chosen."""

    auto: bool = False  # whether to choose the classes' models and the peak's
    long_run: bool = False  # whether the forecast is long enough for `--auto` to anchor its models
    # In a back-test: the models of the whole history, which stand in for any whose own is now too short.
    whole: Mapping[str, Model] = field(default_factory=dict)
    models: dict[str, Model] = field(default_factory=dict)  # by what they forecast, in the order in which they ran
    choices: dict[str, Choice] = field(default_factory=dict)
    untested: list[str] = field(default_factory=list)  # in a back-test: the models for which `whole` stood in
    peak_weather_mw: pd.Series | None = None  # what each measured peak day's weather added, beyond the normal day's
    assumptions: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
