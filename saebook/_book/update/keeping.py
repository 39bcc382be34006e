"""Holding end uses at the old release's path, as `update --keep` does."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from saebook._book.editing import OpenBook, end_use_names, number
from saebook._book.reading import named_value, series_origins
from saebook._book.update.refill import Figures
from saebook._errors import SaebookError, did_you_mean, warn
from saebook._layout.about import source_series
from saebook._layout.eia_data import factor_group
from saebook._layout.subject import Subject
from saebook._release.release import Origin, Release
from saebook._vocabulary import END_USE_NAMES, LEFT_OUT, SERVER_USES, TBTU_PER_UNIT, YEARS, fold

_HELD = "is held at the path of"


def find_end_uses(given: Iterable[str], subject: Subject) -> list[str]:
    """The end uses that --keep names. In a residential workbook, Heat and Cool stand for all their equipment."""
    groups = {"Heat": subject.heating, "Cool": subject.cooling}
    known = {spelling: groups[use] for spelling, use in END_USE_NAMES.items() if use in groups}
    known |= {spelling: (use,) for spelling, use in end_use_names(subject).items()}
    uses: list[str] = []
    for name in (part for each in given for part in each.split(",")):
        if fold(name) not in known:
            fix = did_you_mean(name, subject.end_uses) or f" Use one of: {', '.join(subject.end_uses)}."
            raise SaebookError(f'--keep: "{name}" is not a {subject.sector} {subject.fuel} end use.{fix}')
        uses += known[fold(name)]
    return list(dict.fromkeys(uses))


def with_servers_once(uses: list[str], old: Figures, new: Figures) -> list[str]:
    """The end uses to hold, with Office and DataCenter together if only one release has servers inside Office."""
    if _has_servers(old) == _has_servers(new) or len(set(uses) & set(SERVER_USES)) != 1:
        return uses
    warn("Office and DataCenter are held together, since one of the releases counts servers in Office.")
    return list(dict.fromkeys([*uses, *SERVER_USES]))


def _has_servers(figures: Figures) -> bool:
    return any(any(values.values()) for name, values in figures.items() if name.startswith("DataCenter: "))


def columns_of(uses: Sequence[str], names: Iterable[str]) -> list[str]:
    """EIAData's columns for these end uses, such as "Vent: Assembly", "Efficiency: Vent" and "TV saturation: ..."."""
    groups = {group for use in uses for group in (use, f"{use} saturation", factor_group(use))}
    return [name for name in names if groups.intersection(name.split(": "))]


def remainder(subject: Subject) -> str:
    """EIAData's column of the energy that stays out of the results, such as Unspecified."""
    return LEFT_OUT[subject.sector]["Misc"]


def held_before(book: OpenBook) -> dict[str, str]:
    """The end uses that an earlier update held, with what About says of each."""
    return {
        use: origins[0].source
        for use, origins in series_origins(book.workbook).items()
        if origins and _HELD in origins[0].source
    }


def hold(uses: Sequence[str], old: Figures, new: Figures, subject: Subject, book: OpenBook) -> Figures:
    """The new release's figures, with the old ones for `uses`.

        held intensity = old intensity × weather ratio, in kWh or therms per sq ft, or kWh per household
        remainder = new remainder − Σ (held intensity − new intensity) × new size × TBTU_PER_UNIT, in trillion Btu

    Σ is over `uses` and building types. The ratio restates heating and cooling in the new release's weather, which the
    workbook will divide out. The `remainder` keeps the division adding up to EIA's total. The method is saebook's own;
    see "Holding an end use" in docs/update.md.
    """
    # Format 1 had no saturations to hold.
    names = [name for name in columns_of(uses, old) if any(old[name].values()) or not name.startswith("Saturation")]
    held = new | {name: new[name] | old[name] for name in names}
    rest = remainder(subject)
    held[rest] = dict(new[rest])
    for use in uses:
        for year in YEARS:
            factor = _weather_ratio(use, year, old, new, subject, book)
            for kind in subject.types:
                name = f"{use}: {kind}"
                intensity = held[name][year] = _at(held, name, year) * factor
                gain = (intensity - _at(new, name, year)) * _at(new, f"{subject.size_label}: {kind}", year)
                held[rest][year] = _at(held, rest, year) - gain * TBTU_PER_UNIT[subject.sector, subject.fuel]
    return held


def _at(figures: Figures, name: str, year: int) -> float:
    return number(figures.get(name, {}).get(year)) or 0.0


def _weather_ratio(use: str, year: int, old: Figures, new: Figures, subject: Subject, book: OpenBook) -> float:
    """(new degree days ÷ old degree days) ^ the workbook's power for the end use; 1 if weather does not move it.

    It is unitless, and has the form of EIA's weather factor in docs/method.md.
    """
    response = subject.weather.get(use)
    if response is None or not _at(old, response.degree_days, year):
        return 1.0
    power = number(named_value(book.workbook, f"{response.name}Power"))
    ratio = _at(new, response.degree_days, year) / _at(old, response.degree_days, year)
    return float(ratio ** (response.power if power is None else power))


def with_held_origins(
    release: Release, uses: Sequence[str], subject: Subject, book: OpenBook, old_title: str
) -> Release:
    """The release with the held end uses marked as borrowed, so that About does not pass them off as its own."""
    earlier, keys = held_before(book), source_series(subject)
    sources = {
        use: earlier[use].partition(": ")[2]
        if use in earlier
        else f"{use}, with its efficiency, {_HELD} {old_title} by saebook update --keep."
        for use in uses
    }
    origins = {keys[use]: [Origin(YEARS[0], YEARS[-1], "borrowed", source)] for use, source in sources.items()}
    if uses:
        source = f"The division's total less its buildings' energy, with {', '.join(uses)} as held."
        origins[keys[remainder(subject)]] = [Origin(YEARS[0], YEARS[-1], "estimated", source)]
    return replace(release, origins=release.origins | origins)
