"""A release as a folder: release.toml, and one CSV table per quantity with a column per year."""

from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from saebook._errors import SaebookError
from saebook._release.release import KINDS, NATION, PV_INPUTS, SIZE, TABLE_KEYS, Case, Key, Origin, Release, Table
from saebook._release.year_rows import first_year, read_series, year_columns
from saebook._resources import REGIONS
from saebook._tables import csv_bytes, read_grids, read_toml, to_text
from saebook._vocabulary import (
    DIVISIONS,
    FUELS,
    ONE_PER_HOME,
    SECTOR_END_USES,
    SECTOR_TYPES,
    SECTORS,
    SHARED_USES,
    SUPPORTING_USES,
    YEARS,
)

FORMAT_VERSION = 2
MANIFEST = "release.toml"


def release_files(release: Release) -> dict[str, bytes]:
    """The contents of a release's folder, by file name."""
    import tomli_w

    alike: dict[tuple[Origin, ...], list[str]] = {}
    for series, origins in release.origins.items():
        alike.setdefault(tuple(origins), []).append(series)
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "revision": release.revision,
        "aeo": release.year,
        "case": release.case.name,
        "case_code": release.case.code,
        "main_case": release.case.main,
        **({"dollar_year": release.dollar_year} if release.dollar_year else {}),
        "tables": sorted(release.tables),
        "origins": [
            {"series": series, "years": [origin._asdict() for origin in origins]} for origins, series in alike.items()
        ],
    }
    files = {f"{name}.csv": _table_bytes(release, name) for name in release.tables}
    return files | {MANIFEST: tomli_w.dumps(manifest).encode("utf-8")}


def _precision(release: Release, table: str, key: Key) -> tuple[int, int]:
    """The significant digits and the decimals to store. Estimates get the fewest, since they fill most of a folder."""
    sector, _, quantity = table.partition("_")
    if quantity == "intensity" and not release.is_detailed(sector):
        return 5, 1 if sector == "residential" else 4 if key[2] == "electric" else 5
    return {"saturation": 4, "structure": 5, "data_centers": 4, "backcast": 5, "oil": 4, "fuel_share": 4}.get(
        quantity, 6
    ), 12


def _rounded(value: float, digits: int, decimals: int) -> float:
    """A value as it is stored. A small one keeps three digits whatever `decimals` is, or it would grow in steps."""
    if abs(value) < 10 ** (2 - decimals):
        return round(float(f"{value:.3g}"), 12) + 0.0
    return round(float(f"{value:.{digits}g}"), decimals)


def _table_bytes(release: Release, name: str) -> bytes:
    """A table as CSV, without the years at either end in which no series has a value."""
    table = release.tables[name]
    start = min(map(first_year, table.values())) - YEARS[0]
    end = max(index for series in table.values() for index, value in enumerate(series, 1) if value == value)
    rows = []
    for key, series in table.items():
        digits, decimals = _precision(release, name, key)
        rows.append([*key, *(_rounded(value, digits, decimals) for value in series[start:end])])
    return csv_bytes([*TABLE_KEYS[name], *YEARS[start:end]], rows)


def read_manifest(folder: Path) -> Release:
    """A release's identity and origins. Its tables are named but empty."""
    path = folder / MANIFEST
    if not path.is_file():
        raise SaebookError(f"{folder}: not a release folder, since it has no {MANIFEST}. Make one with saebook import.")
    data = read_toml(path, FORMAT_VERSION)
    try:
        case = Case(str(data["case"]), str(data["case_code"]), bool(data["main_case"]))
        origins = {
            name: [_origin(**span) for span in each["years"]] for each in data["origins"] for name in each["series"]
        }
        tables: dict[str, Table] = {name: {} for name in data["tables"] if TABLE_KEYS[name]}
        return Release(int(data["aeo"]), case, tables, origins, data.get("dollar_year"), int(data.get("revision", 1)))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise SaebookError(f"{path}: an entry is missing or wrong ({error}). Import the release again.") from None


def _origin(first: int, last: int, kind: str, source: str) -> Origin:
    return Origin(int(first), int(last), KINDS[KINDS.index(kind)], str(source))


def read_release(folder: Path, sectors: tuple[str, ...] = SECTORS) -> Release:
    """A release as it is stored, without its backcast years, and with the tables of `sectors` only."""
    release = read_manifest(folder)
    skipped = tuple(sector for sector in SECTORS if sector not in sectors)
    release.tables = {name: _read_table(folder, name) for name in release.tables if not name.startswith(skipped)}
    for name, keys in _required_keys(release).items():
        _check_complete(folder / f"{name}.csv", release.tables.get(name, {}), keys, from_start=name == "degree_days")
    for sector in sectors:
        _check_factors(folder, release, sector)
    return release


def read_one(folder: Path, name: str) -> Table:
    """One of a release's tables, such as the "national" totals that it was made from; empty if it has none."""
    return _read_table(folder, name) if (folder / f"{name}.csv").is_file() else {}


def _read_table(folder: Path, name: str) -> Table:
    """A table that the caller may change. Those of the bundled releases are parsed only once."""
    if folder.parent != REGIONS:
        return _parse_table(folder, name)
    return {key: list(series) for key, series in _bundled_table(folder, name).items()}


@lru_cache(maxsize=64)  # about four releases
def _bundled_table(folder: Path, name: str) -> Table:
    return _parse_table(folder, name)


def _parse_table(folder: Path, name: str) -> Table:
    grid = read_grids(folder / f"{name}.csv")[0]
    columns, width = year_columns(grid, 0), len(TABLE_KEYS[name])
    table: Table = {}
    for index, row in enumerate(grid.rows[1:], start=1):
        key = tuple(map(to_text, row[:width]))
        if key in table:
            raise SaebookError(f"{grid.place(index)}: {', '.join(key)} is there twice. Delete one of the rows.")
        if any(key):
            table[key] = read_series(grid, index, columns)
    return table


def _required_keys(release: Release) -> dict[str, list[Key]]:
    """By table, the rows that a workbook needs for the sectors and fuels that the release has."""
    required: dict[str, list[Key]] = {"degree_days": list(product(DIVISIONS, ("HDD", "CDD")))}
    for sector, fuel in product(SECTORS, FUELS):
        if release.has(sector, fuel):
            present = {key[3] for key in release.tables[f"{sector}_intensity"]}
            uses = [use for use in SECTOR_END_USES[sector][fuel] if use != "DataCenter" or use in present]
            required[f"{sector}_size"] = list(product(DIVISIONS, SECTOR_TYPES[sector]))
            required.setdefault(f"{sector}_intensity", []).extend(
                product(DIVISIONS, SECTOR_TYPES[sector], [fuel], uses)
            )
            if sector == "residential":
                required["residential_structure"] = [(NATION, "HeatShell"), (NATION, "CoolShell")]
                required["residential_saturation"] = list(product(DIVISIONS, SECTOR_TYPES[sector], ONE_PER_HOME))
            required[f"{sector}_pv"] = list(product(DIVISIONS, PV_INPUTS))
    return required


def _check_factors(folder: Path, release: Release, sector: str) -> None:
    """Check the tables that format 1 lacks, where present: backcast, data-center factors and commercial saturations."""
    if (factors := release.tables.get(name := f"{sector}_backcast")) is not None:
        first = max(map(first_year, release.tables[f"{sector}_size"].values()))
        uses = dict.fromkeys([SIZE, *(key[2:] for key in release.tables[f"{sector}_intensity"])])
        keys = [(division, *use) for division in DIVISIONS for use in uses]
        _check_complete(folder / f"{name}.csv", factors, keys, from_start=True, end=first)
    if (extra := release.tables.get(name := f"{sector}_data_centers")) is not None:
        factors = {key: [1 + value for value in series] for key, series in extra.items()}
        keys = list(product(SECTOR_TYPES[sector], SUPPORTING_USES["electric"]))
        _check_complete(folder / f"{name}.csv", factors, keys, from_start=True)
    if (shares := release.tables.get(name := f"{sector}_fuel_share")) is not None:
        factors = {key: [1 + value if 0 <= value <= 1 else 0 for value in series] for key, series in shares.items()}
        _check_complete(folder / f"{name}.csv", factors, list(product(DIVISIONS, FUELS, SHARED_USES)), from_start=True)


def _check_complete(path: Path, table: Table, keys: list[Key], from_start: bool, end: int = YEARS[-1]) -> None:
    """Refuse a missing row, or a value that is blank or negative between a series' first year and `end`.

    With `from_start`, every year from 2000 on must be above zero.
    """
    for key in keys:
        if key not in table:
            raise SaebookError(
                f"{path}: there is no row for {', '.join(key)}. Restore it, or import the release again."
            )
        series = table[key]
        start = 0 if from_start else min(first_year(series), YEARS[-1]) - YEARS[0]
        for year, value in zip(range(YEARS[start], end + 1), series[start:], strict=False):
            if not value >= 0 or (from_start and value == 0):
                raise SaebookError(
                    f"{path}: {', '.join(key)} is missing or out of range in {year}. Correct it, or import again."
                )
