"""Telling EIA's files apart by their contents."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from saebook._aeo.evidence import Finding
from saebook._aeo.readers import (
    commercial_tables,
    extracts,
    home_output,
    home_tables,
    model_inputs,
    model_output,
    price_table,
    sales,
    service_output,
    tidy,
)
from saebook._aeo.readers.input_file import InputFile
from saebook._aeo.readers.published import PublishedTable, read_published
from saebook._errors import SaebookError, warn
from saebook._files import read_bytes
from saebook._tables import Grid, parse_grids, read_table, to_text
from saebook._tables.text import MAX_FILE_BYTES, decode
from saebook._vocabulary import HOUSE_TYPE_NAMES, fold

_MAX_MEMBERS = 100
_WANTED = "Give EIA's Tables 3, 4, 5, 21 or 22, its model's output, or a tidy CSV (docs/releases.md lists them)."
_GRID_READERS = (
    model_output.read_consumption,
    service_output.read_service,
    model_output.read_generation,
    home_output.read_homes,
    extracts.read_servers,
    extracts.read_type_floor,
    extracts.read_type_energy,
    extracts.read_pv_generation,
    sales.read_sales,
)


class _Unknown(SaebookError):
    """A file that saebook has no use for."""


def read_file(path: Path, aeo: int | None) -> list[Finding]:
    """The findings in a file, which may be gzipped, or a zip of several."""
    data = read_bytes(path, MAX_FILE_BYTES)
    members = list(_unpack(path, data))
    if len(members) == 1:
        return _read_member(*members[0], aeo)
    findings: list[Finding] = []
    for member in members:
        try:
            findings += _read_member(*member, aeo)
        except _Unknown:
            warn(f"{member[0]}: skipped, since saebook has no use for it.")
    if not findings:
        raise SaebookError(f"{path}: holds nothing that saebook reads. {_WANTED}")
    return findings


def _unpack(path: Path, data: bytes) -> Iterator[tuple[Path, bytes]]:
    """The path and contents of each file in a zip or gzip archive, or of the file itself. An xlsx is left whole."""
    try:
        if data.startswith(b"\x1f\x8b"):
            yield path, _limited(gzip.GzipFile(fileobj=io.BytesIO(data)), path, MAX_FILE_BYTES)
        elif (
            data.startswith(b"PK\x03\x04")
            and "[Content_Types].xml" not in (archive := zipfile.ZipFile(io.BytesIO(data))).namelist()
        ):
            names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
            if len(names) > _MAX_MEMBERS:
                raise SaebookError(f"{path}: holds more than {_MAX_MEMBERS} files. Unzip the ones that are needed.")
            room = MAX_FILE_BYTES
            for name in names:
                member = _limited(archive.open(name), path, room)
                room -= len(member)
                yield path / PurePosixPath(name).name, member
        else:
            yield path, data
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise SaebookError(f"{path}: damaged, cut short or encrypted ({error}). Get the file again.") from error


def _limited(stream: IO[bytes] | gzip.GzipFile, path: Path, room: int) -> bytes:
    data = stream.read(room + 1)
    if len(data) > room:
        raise SaebookError(f"{path}: unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB. Give fewer files.")
    return data


def _read_member(path: Path, data: bytes, aeo: int | None) -> list[Finding]:
    """The findings in one unpacked file: a model input if it opens with "FILE NAME:", and otherwise a table."""
    if named := re.match(rb"\W*FILE NAME:\s*(\w+)", data[:200].replace(b"\0", b"")):
        name = named[1].decode().lower()
        if name not in model_inputs.READERS:
            warn(f"{path}: skipped, since saebook has no use for the model input {name}.")
            return []
        return model_inputs.READERS[name](InputFile(path, name, decode(data, path).split("\n")))
    grids = parse_grids(data, path)
    titles: list[str] = []
    found = [findings for grid in grids if (findings := _read_grid(grid, aeo, titles)) is not None]
    if not found:
        what = f'this is "{titles[0]}"' if titles else "not a file of EIA's that saebook knows"
        raise _Unknown(f"{path}: {what}. {_WANTED}")
    return [finding for findings in found for finding in findings]


def _read_grid(grid: Grid, aeo: int | None, other_titles: list[str]) -> list[Finding] | None:
    """The findings of the first reader that knows the sheet, or None. Unused tables' titles go to `other_titles`."""
    for reader in _GRID_READERS:
        if (findings := reader(grid, aeo)) is not None:
            return findings
    tables = read_published(grid) or extracts.read_series_tables(grid)
    read = [_read_table(table) for table in tables]
    other_titles += [
        table.source.title for table, found in zip(tables, read, strict=True) if found is None and table.source.title
    ]
    if any(findings is not None for findings in read):
        return [finding for findings in read for finding in findings or ()]
    return None if tables else _read_long_table(grid)


def _read_table(table: PublishedTable) -> list[Finding] | None:
    """The findings in a published table, or None. It is told by its code or its title, never by its number."""
    title = fold(table.source.title)
    if table.code == "CKI000" or ("commercial" in title and "keyindicators" in title):
        return commercial_tables.read_key_indicators(table, whole=bool(title))
    if table.code == "CST000" or ("commercial" in title and "efficiency" in title):
        return commercial_tables.read_stock(table)
    if table.code == "RKI000" or ("residential" in title and "keyindicators" in title):
        return home_tables.read_key_indicators(table)
    if table.code == "RST000" or ("residential" in title and "efficiency" in title):
        return home_tables.read_stock(table)
    if "energypricesbysector" in title:
        return price_table.read_prices(table)
    if not title and not table.code:
        if any("households" in fold(line.parts[-2]) for line in table.lines):
            return home_tables.read_key_indicators(table)
        return commercial_tables.read_key_indicators(table, whole=False) or None
    return None


def _read_long_table(grid: Grid) -> list[Finding] | None:
    """The findings in a table with columns for division, type and year; None if the sheet is no such table."""
    spellings = {fold(name) for name in ("division", *tidy.COLUMNS["division"])}
    if not any(fold(to_text(cell)) in spellings for row in islice(grid, 30) for cell in row):
        return None
    if not any(fold(to_text(cell)) in ("year", "time") for row in islice(grid, 30) for cell in row):
        return None
    table = read_table(grid, tidy.COLUMNS, required=["division", "building type", "year"])
    if fold(table.texts("building type")[0]) in HOUSE_TYPE_NAMES:
        return home_output.read_dsgrid(table, grid.path)
    if "floor area" in table or any(heading.lower().startswith("elec_") for heading in table.headings):
        return tidy.read_dsgrid(table, grid.path)
    return tidy.read_tidy(table, grid.path)
