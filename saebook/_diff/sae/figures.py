"""The series that an SAE workbook holds, read by tab and header."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from saebook._book.inputs import base_year, has_own_sales, has_weather_left_in
from saebook._book.reading import (
    Identity,
    Tables,
    YearTable,
    estimate_revision,
    identify,
    named_value,
    series_origins,
)
from saebook._book.stated import Stated, stated_inputs
from saebook._layout import names
from saebook._layout.eia_data import efficiency_unit
from saebook._layout.subject import SUBJECTS, Subject
from saebook._release.release import Origin
from saebook._xlsx.cells import Workbook

# A series is known by its tab and its header. Prices and weather factors are filed as if they had tabs of their own.
INTENSITY, INDICES, EFFICIENCY, SHARES, PV = "Intensity", "AnnualIndices", "Efficiency", "Shares", "PV"
STRUCTURE, PRICE, WEATHER = "StructuralVars", "Price", "Weather"
TOTAL, REAL, NOMINAL = "Total", "Real", "Nominal"
OFFICE, SERVERS = "Office", "DataCenter"

Key = tuple[str, str]
Series = dict[int, float]  # by year; a year without a number is absent
SeriesSet = dict[Key, Series]

_PV_UNITS = {"AdjCapacity": "kW", "Generation": "MWh", "OwnUse": "MWh"}


@dataclass(frozen=True)
class Figures:
    """All that the summary needs from one workbook, or from the nine divisions together."""

    identity: Identity
    subject: Subject
    series: SeriesSet
    utility: str = ""  # empty for a whole division
    base_year: int | None = None
    dollar_year: int | None = None
    weather_removed: bool = True
    origins: dict[str, list[Origin]] = field(default_factory=dict)  # by the rows of About's sources
    has_own_sales: bool = False  # base-year sales were typed, so floor space follows from them
    has_servers_apart: bool = False  # in the release, even if the user has scaled them to nothing
    server_scale: float = 1.0
    revision: int | None = None  # of saebook's estimates, in one of our workbooks
    inputs: dict[str, Stated] = field(default_factory=dict)  # by label
    is_resized: bool = False  # a whole division, at the other side's base year and sales

    @property
    def release(self) -> str:
        return self.identity.release

    def has_sources_of(self, other: "Figures") -> bool:
        """Whether both rest on one release, made in one way: an imported one may differ from the bundled one."""
        shared = self.origins.keys() & other.origins.keys()  # an earlier format lists fewer series
        return self.release == other.release and all(self.origins[row] == other.origins[row] for row in shared)

    def is_revision_of(self, other: "Figures") -> bool:
        """Whether both rest on the same figures of EIA's, as two versions of saebook estimated from them."""
        return (
            self.release == other.release
            and None not in (self.revision, other.revision)
            and self.revision != other.revision
        )

    def unit(self, key: Key) -> str:
        tab, item = key
        if not self.identity.ours:
            return ""
        return {
            INTENSITY: self.subject.intensity_unit,
            INDICES: self.subject.sales_unit,
            self.subject.size_tab: self.subject.size_unit,
            EFFICIENCY: efficiency_unit(item, self.subject.sector),
            SHARES: "per home" if self.subject.is_residential else "index",
            PV: _PV_UNITS.get(item, ""),
            PRICE: (f"{self.dollar_year} " if item == REAL and self.dollar_year else "") + "$ per million Btu",
        }.get(tab, "")


@dataclass(frozen=True)
class SaeBook:
    """A workbook, and where in it each series is."""

    workbook: Workbook
    identity: Identity
    subject: Subject
    eia_data: YearTable | None
    tables: list[YearTable]
    columns: dict[Key, tuple[YearTable, str]]
    is_resized: bool = False

    def figures(self) -> Figures:
        """Read the workbook's series and settings."""
        dollars = re.match(r"\d{4}", str(named_value(self.workbook, names.ABOUT_PRICES)))
        utility = str(named_value(self.workbook, names.UTILITY_NAME) or "")
        scale = named_value(self.workbook, names.DATA_CENTER_SCALE)
        stated = stated_inputs(Tables(self.workbook), self.subject) if self.identity.ours else ()
        return Figures(
            self.identity,
            self.subject,
            {key: series for key in self.columns if (series := self.read(self.workbook, key))},
            utility="" if utility == names.WHOLE_DIVISION else utility,
            base_year=base_year(self.workbook),
            dollar_year=int(dollars[0]) if dollars else None,
            weather_removed=not has_weather_left_in(self.workbook),
            origins=series_origins(self.workbook),
            has_own_sales=has_own_sales(self.workbook),
            has_servers_apart=self._has_servers_apart(),
            server_scale=scale if isinstance(scale, float) else 1.0,
            revision=estimate_revision(self.workbook) if self.identity.ours else None,
            inputs={each.label: each for each in stated},
            is_resized=self.is_resized,
        )

    def _has_servers_apart(self) -> bool:
        if self.identity.ours and self.eia_data:
            headers = (header for header in self.eia_data.columns if header.startswith(f"{SERVERS}: "))
            return any(any(self.eia_data.series(header).values()) for header in headers)
        return (INTENSITY, SERVERS) in self.columns and any(self.read(self.workbook, (INTENSITY, SERVERS)).values())

    def read(self, workbook: Workbook, key: Key, years: Iterable[int] | None = None) -> Series:
        """A series from this workbook, or from a recomputed copy of it."""
        table, header = self.columns[key]
        values, column = workbook.sheets[table.sheet.name].values, table.columns[header]
        cells = ((year, values.get((table.rows.get(year, 0), column))) for year in years or table.rows)
        return {year: value for year, value in cells if isinstance(value, float)}


def open_sae(workbook: Workbook, path: Path) -> SaeBook | None:
    """Find where a workbook's series are. None if it has neither intensities nor indices by year."""
    identity = identify(workbook, path)
    subject = SUBJECTS.get((identity.sector, identity.fuel))
    tabs = Tables(workbook)
    is_workpaper = {"Forecast", "Terms"} <= workbook.sheets.keys()  # its Indices tab is only an excerpt
    if subject is None or is_workpaper or not (tabs[INTENSITY] or tabs[INDICES]):
        return None
    whole = INTENSITY, INDICES, EFFICIENCY, SHARES, subject.size_tab, STRUCTURE
    columns = {(tab, header): (table, header) for tab in whole if (table := tabs[tab]) for header in table.columns}
    wanted = [
        *(((PV, header), PV, header) for header in _PV_UNITS),
        *(((PRICE, kind), "EIAData", f"{kind} price") for kind in (REAL, NOMINAL)),
        *(((WEATHER, use), "Workings", f"Weather factor: {effect.name}") for use, effect in subject.weather.items()),
    ]
    columns |= {key: column for key, tab, name in wanted if (column := tabs.column(tab, name))}
    found = [table for tab in (*whole, "EIAData", "Workings", PV) if (table := tabs[tab])]
    return SaeBook(workbook, identity, subject, tabs["EIAData"], found, columns)
