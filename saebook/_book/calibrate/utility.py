"""One utility's settings, from the command line, from Python or from a TOML file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# By column: a number for every year, or numbers by year or span of years. Or a table of them.
Overrides = Mapping[str, Any] | Path
OVERRIDDEN_TABS = {"efficiency": "Efficiency", "shares": "Shares", "structure": "StructuralVars", "pv": "PV"}


@dataclass(frozen=True)
class Utility:
    """None leaves a setting as the workbook has it."""

    book: Path
    place: str  # where the settings were given, for messages
    name: str | None = None
    mix: Path | Mapping[str, float] | None = None
    basis: str | None = None
    column: str | None = None
    type_column: str | None = None
    types: Path | Mapping[str, str] | None = None
    weights: str | None = None
    sales: float | None = None
    base_year: int | None = None
    data_center_scale: float | None = None
    average_use: float | None = None
    saturations: Path | Mapping[str, float] | None = None
    efficiency: Overrides = field(default_factory=dict)
    shares: Overrides = field(default_factory=dict)
    structure: Overrides = field(default_factory=dict)
    pv: Overrides = field(default_factory=dict)

    @property
    def files(self) -> list[Path]:
        return [value for value in vars(self).values() if isinstance(value, Path)]
