"""A release: one case of one Annual Energy Outlook, as year-by-year series that each know where they came from."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from saebook._vocabulary import YEARS

# The version of saebook's estimates. Raise it when a bundled release's figures change, and keep the old ones in
# regions/superseded.
REVISION = 2
ESTIMATED = "The regional figures are estimated by saebook from EIA's national tables, and are not EIA's own."

Key = tuple[str, ...]
Series = list[float]  # one value for each of YEARS; nan where there is none
Table = dict[Key, Series]

# Each table's key columns. docs/releases.md gives the units.
TABLE_KEYS = {
    "degree_days": ("division", "kind"),
    "prices": ("division", "sector", "fuel", "dollars"),
    "national": ("sector", "fuel", "series"),
    "commercial_size": ("division", "building_type"),
    "commercial_intensity": ("division", "building_type", "fuel", "end_use"),
    "commercial_energy": ("division", "fuel", "part"),
    "commercial_efficiency": ("division", "fuel", "end_use"),
    "commercial_pv": ("division", "input"),
    "commercial_data_centers": ("building_type", "end_use"),
    "commercial_oil": ("division", "end_use"),
    "commercial_fuel_share": ("division", "fuel", "end_use"),
    "commercial_backcast": ("division", "fuel", "series"),
    "residential_size": ("division", "house_type"),
    "residential_intensity": ("division", "house_type", "fuel", "end_use"),
    "residential_energy": ("division", "fuel", "part"),
    "residential_efficiency": ("division", "fuel", "end_use"),
    "residential_saturation": ("division", "house_type", "end_use"),
    "residential_structure": ("division", "series"),
    "residential_pv": ("division", "input"),
    "residential_backcast": ("division", "fuel", "series"),
}
SIZE = ("", "Size")  # in place of a fuel and an end use: floor space or households
NATION = "United States"  # in place of a division: the series holds for each division that has none of its own
PV_INPUTS = ("Installs", "AvgSize", "DecayRate", "CapacityFactor", "OwnUseShare")

# How a figure came about: published by EIA, estimated by saebook, copied from another release, or extended back.
Kind = Literal["EIA", "estimated", "borrowed", "backcast"]
KINDS: tuple[Kind, ...] = ("EIA", "estimated", "borrowed", "backcast")


class Origin(NamedTuple):
    """Where a run of years of one series came from."""

    first: int
    last: int
    kind: Kind
    source: str


class Case(NamedTuple):
    """One of EIA's scenarios. `main` is true for the Reference case, and for any that takes its place."""

    name: str  # "Reference", "High Electricity Demand"
    code: str = ""  # "ref2023", where EIA's files give it
    main: bool = True


@dataclass
class Release:
    """One case of one AEO: its tables, named as in `TABLE_KEYS`, and the origin of each series."""

    year: int
    case: Case
    tables: dict[str, Table] = field(default_factory=dict)
    origins: dict[str, list[Origin]] = field(default_factory=dict)  # by series, such as "commercial.gas.Heat"
    dollar_year: int | None = None  # of the real prices
    revision: int = REVISION

    @property
    def title(self) -> str:
        return f"AEO{self.year} {self.case.name}"

    def series(self, table: str, *key: str) -> Series:
        """One series; all nan if the release has none."""
        return self.tables.get(table, {}).get(key) or [float("nan")] * len(YEARS)

    def has(self, sector: str, fuel: str) -> bool:
        """Whether the release has intensities for that sector and fuel."""
        return any(key[2] == fuel for key in self.tables.get(f"{sector}_intensity", ()))

    def is_detailed(self, sector: str) -> bool:
        """Whether the figures by division and building type are EIA's own."""
        return any(origin.kind == "EIA" for origin in self.origins.get(f"{sector}.size", ()))

    def default_base_year(self, sector: str) -> int:
        """The first year that EIA models: the one after its building survey, or that of its household survey."""
        before, since = {"commercial": (2013, 2019), "residential": (2015, 2020)}[sector]
        return since if self.year >= 2025 else before


def describe_spans(origins: list[Origin]) -> str:
    """A series' origins in short, such as "2000-2012 backcast; 2013-2050 EIA". Neighbours of one kind are joined."""
    spans: list[Origin] = []
    for origin in origins:
        if spans and spans[-1].kind == origin.kind:
            spans[-1] = spans[-1]._replace(last=origin.last)
        else:
            spans.append(origin)
    return "; ".join(f"{span.first}-{span.last} {span.kind}" for span in spans) or "none"
