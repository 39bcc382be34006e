"""One utility's settings, from the command line, from Python or from a TOML file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from saebook._errors import SaebookError
from saebook._layout import names
from saebook._tables import to_number
from saebook._tables.column import quoted
from saebook._tables.selection import Columns, Selection, Where
from saebook._vocabulary import fold

# By column: a number for every year, or numbers by year or span of years. Or a table of them.
Overrides = Mapping[str, Any] | Path
OVERRIDDEN_TABS = {"efficiency": "Efficiency", "shares": "Shares", "structure": "StructuralVars", "pv": "PV"}
DataCenterSetting = float | str | Mapping[str, Any] | Path  # MWh, one of the workbook's two words, or MWh by year

_DATA_CENTER_WORDS = {"none": names.NO_DATA_CENTERS, "division": names.DIVISIONS_OWN, "divisions": names.DIVISIONS_OWN}


@dataclass(frozen=True)
class Utility:
    """One utility's settings for `calibrate`. None leaves a setting as the workbook has it."""

    book: Path
    place: str  # where the settings were given, for messages
    settings_file: Path | None = None
    name: str | None = None
    mix: Path | Mapping[str, float] | None = None
    basis: str | None = None
    sheet: str | None = None
    column: Columns | None = None
    where: Where | None = None
    type_column: str | None = None
    types: Path | Mapping[str, str] | None = None
    weights: str | None = None
    sales: float | None = None
    base_year: int | None = None
    data_center_scale: float | None = None
    average_use: float | None = None
    data_centers: DataCenterSetting | None = None
    end_uses: Path | Mapping[str, float] | None = None
    saturations: Path | Mapping[str, Any] | None = None  # each a number, or numbers by year
    efficiency: Overrides = field(default_factory=dict)
    shares: Overrides = field(default_factory=dict)
    structure: Overrides = field(default_factory=dict)
    pv: Overrides = field(default_factory=dict)

    @property
    def selection(self) -> Selection:
        """The sheet, columns and rows to read from the mix's file."""
        chosen = Selection.of(self.sheet, self.column, self.where, in_toml=self.settings_file is not None)
        types = {"type": (self.type_column,)} if self.type_column else {}
        return replace(chosen, columns=types | dict(chosen.columns))

    @property
    def files(self) -> list[Path]:
        """Every file that the settings name, the workbook among them."""
        return [value for value in vars(self).values() if isinstance(value, Path)]


def data_center_setting(text: str, path: Path, place: str) -> DataCenterSetting:
    """What a text stands for: a word, a number of MWh, or the table at `path`."""
    if word := _DATA_CENTER_WORDS.get(fold(text)):
        return word
    if "%" not in text and (number := to_number(text)) is not None:
        return number
    if not (path.suffix[1:2].isalpha() or path.is_file()):
        raise SaebookError(
            f"{place}: {quoted(text)} is not none, division, a number of MWh or a table by year. "
            "Write MWh as 300000, without a unit."
        )
    return path
