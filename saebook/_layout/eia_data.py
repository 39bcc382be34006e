"""EIAData: the release's figures for one division. All constants; `update` replaces them column by column."""

from collections.abc import Callable, Iterator, Sequence

from saebook._layout.columns import YEAR_STYLE, Column, YearTab
from saebook._layout.subject import Subject
from saebook._release.release import NATION, PV_INPUTS, Release
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Value
from saebook._xlsx.draft import Style

_Source = Callable[[Release, str], Sequence[Value]]  # of the release and the division

_NONE = [0.0] * len(YEARS)
_EFFICIENCY_UNITS = {
    "commercial": {
        **dict.fromkeys(("Heat", "Cool", "WaterHeat", "Cooking", "Refrig"), "Btu out per Btu in"),
        "Vent": "cfm per Btu",
        "Lighting": "lumens per watt",
    },
    "residential": {
        "HPHeat": "HSPF",
        "GeoHeat": "COP",
        **dict.fromkeys(("CentralAC", "HPCool"), "SEER"),
        **dict.fromkeys(("GeoCool", "RoomAC"), "EER"),
        "WaterHeat": "energy factor",
        **dict.fromkeys(("Refrig", "Freezer"), "1,000 / annual kWh"),
    },
}
PV_LOOKS = {  # unit and number format
    "Installs": ("systems", "#,##0.0"),
    "AvgSize": ("kW", "0.0"),
    "DecayRate": ("per year", "0.00%"),
    "CapacityFactor": ("share", "0.0%"),
    "OwnUseShare": ("share", "0.0%"),
}


def efficiency_unit(end_use: str, sector: str = "commercial") -> str:
    return _EFFICIENCY_UNITS[sector].get(end_use, "index")


def tab(subject: Subject) -> YearTab:
    return YearTab("EIAData", [column for column, _ in _columns(subject)], header_lines=4)


def constants(subject: Subject, release: Release, division: str) -> dict[str, Sequence[Value]]:
    """Each column's values, by its name."""
    return {column.name: source(release, division) for column, source in _columns(subject)}


def _columns(subject: Subject) -> Iterator[tuple[Column, _Source]]:
    """Each column, with the function that gives its values for a release and a division."""
    sector, fuel = subject.sector, subject.fuel
    yield Column("Year", YEAR_STYLE, width=7), lambda *_: list(YEARS)
    yield Column("Status", Style(align="center")), lambda release, _: _status(subject, release)
    yield (
        Column("Default base year", Style(num_format="0;;", align="center"), width=9),
        lambda release, _: [int(year == release.default_base_year(sector)) for year in YEARS],
    )
    yield _stored("HDD", "base 65 F", "#,##0", "degree_days", "HDD")
    yield _stored("CDD", "base 65 F", "#,##0", "degree_days", "CDD")
    yield _stored("Real price", "$ per million Btu", "0.00", "prices", sector, fuel, "real")
    yield _stored("Nominal price", "$ per million Btu", "0.00", "prices", sector, fuel, "nominal")
    yield _stored("Division total", "trillion Btu", "#,##0.0", f"{sector}_energy", fuel, "Total")
    for part in subject.left_out:
        yield _stored(part, "trillion Btu", "#,##0.0", f"{sector}_energy", fuel, part)
    size_unit = "" if subject.is_residential else subject.size_unit
    yield from _group(
        _stored(f"{subject.size_label}: {kind}", size_unit, subject.size_format, f"{sector}_size", kind)
        for kind in subject.types
    )
    for use in subject.end_uses:
        looks = subject.intensity_unit, subject.intensity_format
        yield from _group(
            _stored(f"{use}: {kind}", *looks, f"{sector}_intensity", kind, fuel, use, absent=0.0)
            for kind in subject.types
        )
    yield from _group(
        _stored(
            f"Efficiency: {use}", efficiency_unit(use, sector), "0.000", f"{sector}_efficiency", fuel, use, absent=1.0
        )
        for use in subject.end_uses
    )
    if subject.is_residential:
        yield from _home_columns(subject)
    if subject.has_pv:
        yield from _group(_stored(f"PV: {name}", *PV_LOOKS[name], f"{sector}_pv", name) for name in PV_INPUTS)
    for use in subject.supporting_uses:
        yield from _group(_data_center_factor(use, kind) for kind in subject.types)
    if subject.takes_utility_inputs and not subject.is_residential:
        yield from _group(
            _stored(f"Saturation: {use}", "estimated share", "0.000", "commercial_fuel_share", fuel, use, absent=1.0)
            for use in subject.end_uses
        )


def factor_group(end_use: str) -> str:
    """The name of the columns with M − 1: the load that data centers add to an end use, as a share of the rest.

    The end use's intensity already includes that load.
    """
    return f"{end_use} data-center factor"


def _data_center_factor(use: str, kind: str) -> tuple[Column, _Source]:
    column = Column(f"{factor_group(use)}: {kind}", Style(num_format="0.0%"), unit="added load", width=20)
    return column, lambda release, _: release.tables.get("commercial_data_centers", {}).get((kind, use)) or _NONE


def _home_columns(subject: Subject) -> Iterator[tuple[Column, _Source]]:
    """The columns that only homes have: saturations, floor area and shell indices."""
    for use in subject.end_uses:
        yield from _group(
            _stored(f"{use} saturation: {kind}", "per home", "0.000", "residential_saturation", kind, use, absent=1.0)
            for kind in subject.types
        )
    yield from _group(
        _stored(f"Floor area: {kind}", "sq ft per home", "#,##0", "residential_structure", f"Floor area: {kind}")
        for kind in subject.types
    )
    yield from _group(
        _stored(name, "index", "0.000", "residential_structure", name) for name in ("HeatShell", "CoolShell")
    )


def _stored(
    name: str, unit: str, number_format: str, table: str, *key: str, absent: float | None = None
) -> tuple[Column, _Source]:
    """A column that shows one of the release's series, or `absent` in every year if there is no such series."""

    def source(release: Release, division: str) -> Sequence[Value]:
        rows = release.tables.get(table, {})
        return rows.get((division, *key)) or rows.get((NATION, *key)) or [absent] * len(YEARS)

    longest_word = max(map(len, name.split()))
    return Column(name, Style(num_format=number_format), unit=unit, width=max(11.5, longest_word + 2)), source


def _group(members: Iterator[tuple[Column, _Source]]) -> Iterator[tuple[Column, _Source]]:
    """The same columns, with a rule to the left of the first."""
    column, source = next(members)
    yield column._replace(style=column.style._replace(left=1)), source
    yield from members


def _status(subject: Subject, release: Release) -> list[Value]:
    """Each year's kind of origin: "EIA", "estimated", "borrowed" or "backcast"."""
    origins = release.origins[f"{subject.sector}.{subject.fuel}.WaterHeat"]  # every workbook has this end use
    return [next((origin.kind for origin in origins if origin.first <= year <= origin.last), None) for year in YEARS]
