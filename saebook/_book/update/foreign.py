"""Refilling EIAData in a workbook that saebook did not make, where its headers are known or mapped."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from saebook._book.editing import Entries, describe_years, end_use_names, number
from saebook._book.reading import YearTable
from saebook._book.update.keeping import columns_of
from saebook._book.update.refill import START_OVER, Figures, require_data_table
from saebook._errors import SaebookError, did_you_mean, warn
from saebook._layout import eia_data, names
from saebook._layout.subject import Subject
from saebook._regex import regex
from saebook._vocabulary import BUILDING_TYPE_NAMES, HOUSE_TYPE_NAMES, TBTU_PER_UNIT, YEARS, fold
from saebook._wording import first_few
from saebook._xlsx.cells import Cell

_UNIT = regex(r"([^(\[]*)[(\[](.*)[)\]]")
_SAME_UNIT = 1.5  # releases differ by less than this in a typical series; kBtu and kWh by 3.4


class Label(NamedTuple):
    """The series of ours that one of the workbook's columns holds."""

    series: str
    scale: float | None = None  # the column's units in one of ours, as 3.412 for kBtu; None if the user has not said


class LabelMap(NamedTuple):
    """What a user's TOML file says of the workbook."""

    path: Path | None = None
    division: str | None = None
    sector: str | None = None
    fuel: str | None = None
    labels: Mapping[str, Label] = {}
    ignore: Sequence[str] = ()
    check_units: bool = True


class Series(NamedTuple):
    unit: str
    values: Mapping[int, float | None]


def refill(entries: Entries, figures: Figures, subject: Subject, keep: Sequence[str], mapped: LabelMap) -> list[str]:
    """Enter the figures, and return a line for each thing in EIAData that stays as it was."""
    table, catalogue = require_data_table(entries.book), _catalogue(figures, subject)
    place = f"{entries.book.path}, {table.sheet.name}"
    labels, ignored = _match(table, catalogue, subject, mapped, place)
    held = columns_of(keep, catalogue)
    labels = {header: label for header, label in labels.items() if label.series not in held}
    for header, label in labels.items():
        for year in _typed_years(table, header):
            value = catalogue[label.series].values[year]
            if value is None:
                raise SaebookError(
                    f'{place}: the release has no {label.series} for {year}. List "{header}" under ignore.'
                )
            entries.cells[Cell(table.sheet.name, table.position(header, year))] = value * (label.scale or 1)
    if mapped.check_units:
        _check_units(table, labels, catalogue, place)
    entries.log.append(f"{len(labels)} columns of {table.sheet.name}")
    kept = [f"{table.sheet.name}: {', '.join(ignored)}"] if ignored else []
    if outside := [year for year in table.rows if year not in YEARS]:
        kept.append(f"{table.sheet.name}: {describe_years(outside)}, which the release does not cover")
    return kept


def _catalogue(figures: Figures, subject: Subject) -> dict[str, Series]:
    """Every series that a column may hold, by name: EIAData's own, and these.

        energy (trillion Btu) = intensity × size × TBTU_PER_UNIT, by type and summed over the types
        intensity over all types = summed energy ÷ TBTU_PER_UNIT ÷ summed size, in the subject's unit of intensity

    Size is floor space in million sq ft, or households. docs/update.md lists the names.
    """
    found = {
        column.name: Series(column.unit, {year: number(value) for year, value in figures[column.name].items()})
        for column in eia_data.tab(subject).columns
        if column.name in figures and column.name not in names.NOT_SERIES
    }

    def at(name: str, year: int) -> float:
        return found[name].values[year] or 0.0

    size, per_unit = subject.size_label, TBTU_PER_UNIT[subject.sector, subject.fuel]
    found[size] = Series(subject.size_unit, {y: sum(at(f"{size}: {kind}", y) for kind in subject.types) for y in YEARS})
    for use in subject.end_uses:
        for kind in subject.types:
            energy = {y: at(f"{use}: {kind}", y) * at(f"{size}: {kind}", y) * per_unit for y in YEARS}
            found[f"Energy: {use}: {kind}"] = Series("trillion Btu", energy)
        total = {y: sum(at(f"Energy: {use}: {kind}", y) for kind in subject.types) for y in YEARS}
        found[f"Energy: {use}"] = Series("trillion Btu", total)
        found[use] = Series(subject.intensity_unit, {y: total[y] / per_unit / at(size, y) for y in YEARS})
    return found


def _spellings(catalogue: Mapping[str, Series], subject: Subject) -> dict[str, str]:
    """Each series by its folded name, with any known spelling of its last two parts, in either order."""
    known = end_use_names(subject) | BUILDING_TYPE_NAMES | HOUSE_TYPE_NAMES

    def forms(part: str) -> list[str]:
        return [fold(part), *(key for key, name in known.items() if name == part)]

    found: dict[str, str] = {}
    for name in catalogue:
        *rest, first, last = ("", "", *name.split(": "))
        for a in forms(first):
            for b in forms(last):
                found |= {fold("".join(rest)) + pair: name for pair in (a + b, b + a)}
    return found


def _match(
    table: YearTable, catalogue: Mapping[str, Series], subject: Subject, mapped: LabelMap, place: str
) -> tuple[dict[str, Label], list[str]]:
    """Each column's series, and the columns to leave. Every column of typed numbers must be one or the other."""
    spellings, headers = _spellings(catalogue, subject), {fold(header): header for header in table.columns}
    for header in (*mapped.labels, *mapped.ignore):
        if fold(header) not in headers:
            raise SaebookError(f'{mapped.path}: {place} has no column "{header}".{did_you_mean(header, table.columns)}')
    labels = {}
    for header, label in mapped.labels.items():
        if fold(label.series) not in spellings:
            fix = did_you_mean(label.series, catalogue) or ' Use a name such as "Heat: Education" or "HDD".'
            raise SaebookError(f'{mapped.path}: there is no series "{label.series}".{fix}')
        labels[headers[fold(header)]] = label._replace(series=spellings[fold(label.series)])
    ignored = [headers[fold(header)] for header in mapped.ignore]
    others = [
        each for each in table.columns if each not in labels and each not in ignored and _typed_years(table, each)
    ]
    found = {header: _recognise(header, spellings, catalogue, subject) for header in others}
    unknown = [f'"{header}"' for header, label in found.items() if label is None]
    if unknown or not (labels or found):
        cause = f"{first_few(unknown, 3)} not recognised" if unknown else "no column holds typed numbers"
        raise SaebookError(
            f"{place}: {cause}. Map or ignore the columns in a TOML file with --labels, or {START_OVER}."
        )
    return labels | {header: label for header, label in found.items() if label}, ignored


def _recognise(
    header: str, spellings: Mapping[str, str], catalogue: Mapping[str, Series], subject: Subject
) -> Label | None:
    """The series that a header names, going by its unit too if it has one; None if it is unknown."""
    name, unit = match.groups() if (match := _UNIT.fullmatch(header)) else (header, None)
    series = spellings.get(fold(name))
    if series is None or unit is None:
        return None if series is None or series in subject.end_uses else Label(series)  # "Heat" alone could be anything
    in_that_unit = (each for each in (series, f"Energy: {series}") if each in catalogue)
    return next((Label(each, 1.0) for each in in_that_unit if _unit(catalogue[each].unit) == _unit(unit)), None)


def _unit(text: str) -> str:
    return fold(text.replace("/", " per "))


def _typed_years(table: YearTable, header: str) -> list[int]:
    """The years in which a column holds a plain number. Its formulas are the maker's own, and stay."""
    return [
        year
        for year, value in table.series(header).items()
        if year in YEARS and isinstance(value, float) and table.position(header, year) not in table.sheet.formulas
    ]


def _check_units(table: YearTable, labels: Mapping[str, Label], catalogue: Mapping[str, Series], place: str) -> None:
    """Refuse columns of no stated unit whose new figures are not about the size of the old ones.

    A column's ratio is the sum of its new figures ÷ that of its old ones. The median ratio of each unit's columns must
    be within a factor of 1.5 of 1. A column beyond a factor of 4 gets a warning. The rule is saebook's own.
    """
    ratios: dict[str, dict[str, float]] = {}  # by unit and header
    for header, label in labels.items():
        years, old, (unit, new) = _typed_years(table, header), table.series(header), catalogue[label.series]
        was, now = sum(number(old[year]) or 0 for year in years), sum(new[year] or 0 for year in years)
        if label.scale is None and was and now:
            ratios.setdefault(unit, {})[header] = now / was
    for unit, by_header in ratios.items():
        typical = median(by_header.values())
        if not 1 / _SAME_UNIT < typical < _SAME_UNIT:
            raise SaebookError(
                f'{place}: "{next(iter(by_header))}" may not be in {unit}: the new figures are {typical:.3g} times the '
                "old. With --labels, give it a scale, or set check_units = false."
            )
        if odd := [f'"{header}"' for header, ratio in by_header.items() if not 0.25 < ratio < 4]:
            warn(f"{place}: {len(odd)} columns read as {unit} move more than fourfold, first {odd[0]}. Check them.")
