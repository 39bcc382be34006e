"""The TOML file of `update --labels`."""

from pathlib import Path

from pydantic import Field, PositiveFloat

from saebook._book.update.foreign import Label, LabelMap
from saebook._tables.settings import Settings, load_toml


class _Scaled(Settings):
    series: str
    scale: PositiveFloat | None = None


class _File(Settings):
    division: str | None = None
    sector: str | None = None
    fuel: str | None = None
    labels: dict[str, str | _Scaled] = Field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    check_units: bool = True


def read_label_map(path: Path) -> LabelMap:
    file = load_toml(path, _File)
    labels = {
        header: Label(label) if isinstance(label, str) else Label(label.series, label.scale)
        for header, label in file.labels.items()
    }
    return LabelMap(path, file.division, file.sector, file.fuel, labels, file.ignore, file.check_units)
