"""A utility's saturations: its survey of the base year, or a path by year."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from saebook._book.calibrate import by_year
from saebook._book.calibrate.by_end_use import Row, Stated, enter_amount, find_uses, input_cells, part_of, read_rows
from saebook._book.calibrate.paths import enter_path, yield_to_base_year
from saebook._book.editing import Entries
from saebook._errors import SaebookError
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._vocabulary import MAIN_HEATERS, ONE_PER_HOME

_MOST_PER_HOME = 10  # more must be a percentage without its sign


def enter_saturations(entries: Entries, given: Path | Mapping[str, Any], base_year: int, place: str) -> None:
    """Type each saturation, as a base-year number or a path. End uses that are left out keep what they have.

    The unit is units per home or, for commercial buildings, the fuel's share of the service. A home's Heat is its three
    kinds of main electric heating. The workbook's equations are under "What the utility knows" in docs/method.md.
    """
    book, subject = entries.book, entries.book.subject
    if not book.identity.ours:
        raise SaebookError(f"{book.path}: only saebook's own workbooks take saturations. Use shares instead.")
    rows = _from_table(given, subject) if isinstance(given, Path) else [(place, *item) for item in given.items()]
    groups: dict[str, tuple[str, ...]] = {"Heat": MAIN_HEATERS} if subject.is_residential else {}
    stated = [_checked(each, subject) for each in find_uses(rows, subject, groups)]
    _refuse_too_much_heating(stated, str(given) if isinstance(given, Path) else place)
    if not subject.is_residential or any(isinstance(each.value, dict) for each in stated):
        book.require_utility_inputs("a path of saturations" if subject.is_residential else "saturations")
    cells, said = input_cells(book, names.SATURATION_END_USES, names.SATURATIONS), []
    for each in stated:
        if isinstance(each.value, dict):
            first, last = min(each.value), max(each.value)
            said.append(
                f"{each.name} {each.value[first]:g} in {first}" + f" to {each.value[last]:g} in {last}" * (last > first)
            )
            _enter_path(entries, each)
        else:
            said.append(f"{each.name} {each.value:g}")
            enter_amount(entries, cells, each.uses, each.value)
            for use in each.uses:
                yield_to_base_year(entries, f"Saturation: {use}", base_year)
    source = f", from {given.name}" if isinstance(given, Path) else ""
    entries.log.append(f"Saturations: {', '.join(said) or 'none'}{source}.")


def _enter_path(entries: Entries, stated: Stated) -> None:
    """Type a path of saturations. A group's is split among its end uses as each year's defaults are."""
    tables = entries.book.tables
    columns = {use: tables.column("Workings", f"Default saturation: {use}") for use in stated.uses}

    def defaults(year: int) -> dict[str, str]:
        return {use: str(found[0].cell(found[1], year)) if found else "1" for use, found in columns.items()}

    for use in stated.uses:
        path = {year: part_of(value, use, defaults(year)) for year, value in stated.value.items()}
        enter_path(entries, f"Saturation: {use}", path)


def _checked(stated: Stated, subject: Subject) -> Stated:
    """The saturation as a number, or as a number for every year of its path. One that is out of range is refused."""
    where = f"{stated.place}.{stated.name}"
    is_path = isinstance(stated.value, Mapping)
    value = (
        by_year.joined(by_year.parse(stated.value, where), where)
        if is_path
        else by_year.one_number(stated.value, where)
    )
    most = _MOST_PER_HOME if subject.is_residential and stated.uses[0] not in ONE_PER_HOME else 1
    for saturation in value.values() if isinstance(value, dict) else [value]:
        if not 0 <= saturation <= most:
            unit, whole = (" per home", "homes") if subject.is_residential else ("", "the service")
            raise SaebookError(
                f"{stated.place}: {stated.name} cannot be {saturation:g}{unit}. For 45% of {whole}, write 0.45."
            )
    return stated._replace(value=value)


def _refuse_too_much_heating(stated: list[Stated], source: str) -> None:
    """Refuse main heaters whose stated saturations add up to more than 1, in the base year or a year of their paths."""
    heaters = [each.value for each in stated if each.name in MAIN_HEATERS]
    for year in {0, *(year for value in heaters if isinstance(value, dict) for year in value)}:
        paths = [value.get(year, 0.0) for value in heaters if isinstance(value, dict)]
        if sum(paths if year else [value for value in heaters if isinstance(value, float)]) > 1.005:
            when = f" in {year}" if year else ""
            raise SaebookError(
                f"{source}: {', '.join(MAIN_HEATERS)} add up to more than every home{when}. Put some in SecHeat."
            )


def _from_table(path: Path, subject: Subject) -> list[Row]:
    """The rows of a table that has end uses down a column, or else years down a column and a path for each end use."""
    most = _MOST_PER_HOME if subject.is_residential else 1
    try:
        return read_rows(path, "Saturation", ["share", "percent", "per home", "units per home"], most)
    except SaebookError:
        if not by_year.is_table_by_year(path, unless="End use"):
            raise
    return [(str(path), name, values) for name, values in by_year.read(path).items() if values]
