"""The fitted models, assumptions and cautions that a run collects for its report."""

from dataclasses import dataclass, field

from saebook._forecast.model import Model


@dataclass
class Record:
    models: dict[str, Model] = field(default_factory=dict)  # by what they forecast, in the order in which they ran
    assumptions: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
