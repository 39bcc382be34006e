"""Releases in words and tables: what each covers, and which of its figures are EIA's own."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from saebook._display import Block, TextTable
from saebook._release.catalog import NO_AEO2024
from saebook._release.release import ESTIMATED, Origin, Release, describe_spans
from saebook._vocabulary import SECTORS, YEARS
from saebook._wording import capitalized, counted, first_few, listed

if TYPE_CHECKING:
    import pandas as pd

_WORDS = {
    "commercial.size": "commercial floor space",
    "residential.size": "residential households",
    "pv_generation": "PV generation",
    "pv_inputs": "PV installs and size",
    "data_center": "data-center",
    "_": " ",
    ".": " ",
}
_KINDS = (("commercial", "electric"), ("commercial", "gas"), ("residential", "electric"))
_USES_NAMED = 3
_GAPS_SHOWN = 5
_NO_GAP = 0.00005  # less prints as 0.00%
_BORROWED_SHOWN = 8


def kinds_of(release: Release) -> list[tuple[str, str]]:
    """The sector and fuel of each kind of workbook that a release can make."""
    return [kind for kind in _KINDS if any(series.startswith(".".join([*kind, ""])) for series in release.origins)]


def standing(release: Release, sector: str) -> str:
    """A sentence on whether a sector's figures by division are EIA's own."""
    if release.is_detailed(sector):
        return "The regional figures are EIA's own, except for series that the About tab marks otherwise."
    return ESTIMATED


def release_list(releases: Sequence[Release]) -> Iterator[Block]:
    """A row for each release and case. The default is the last main case."""
    default = [release for release in releases if release.case.main][-1]
    rows = [
        [
            f"AEO{release.year}",
            release.case.code,
            release.case.name + " (default)" * (release is default),
            "EIA's own" if all(map(release.is_detailed, SECTORS)) else "estimated",
            *("yes" if kind in kinds_of(release) else "no" for kind in _KINDS[1:]),
            "yes" if "prices" in release.origins else "no",
        ]
        for release in releases
    ]
    yield TextTable(["--aeo", "--case", "Name", "Figures", "Gas", "Residential", "Prices"], rows, left=range(7))
    yield (
        "All have commercial electricity. Figures: whether energy use by census division is EIA's own, or is "
        "estimated by saebook from EIA's national tables."
    )
    yield NO_AEO2024


def import_summary(
    release: Release, folder: Path, totals: "pd.DataFrame", *, everything: bool = False
) -> Iterator[Block]:
    """What an imported release covers, and how near its sums are to EIA's. `totals` is its reconciliation."""
    yield f"{release.title}, written to {folder}"
    kinds = kinds_of(release)
    for sector in dict.fromkeys(sector for sector, _ in kinds):
        fuels = listed([fuel for own, fuel in kinds if own == sector])
        yield f"{capitalized(sector)} {fuels}. {standing(release, sector)}"
    groups = series_groups(release.origins)
    if borrowed := [label for label, spans in groups if spans[-1].kind == "borrowed" and spans[-1].last == YEARS[-1]]:
        yield f"These are borrowed from another release or case: {first_few(borrowed, _BORROWED_SHOWN, '; ')}."
    yield from _reconciliation(totals, everything)
    if everything:
        yield from ("", "What is EIA's own, estimated or borrowed", *sources(release.origins))


def _reconciliation(totals: "pd.DataFrame", everything: bool) -> Iterator[Block]:
    """How many of EIA's national totals the divisions add up to, and the largest gaps."""
    if totals.empty:
        yield "No reconciliation: there is no national total to compare with. Add this release's Table 5 for one."
        return
    gaps = totals["gap"].abs().loc[lambda gap: gap >= _NO_GAP]
    agreeing = f"{len(totals) - len(gaps)} of {counted(len(totals), 'national total')}"
    yield f"Reconciliation: the divisions add up to {agreeing} of EIA's, in every year."
    shown = totals if everything else totals.loc[gaps.nlargest(_GAPS_SHOWN).index]
    rows = [
        [
            f"{row['sector']} {row['fuel']}".rstrip() + f": {row['series']}",
            *(str(row[name]) for name in ("unit", "year")),
            *(f"{row[name]:,.1f}" for name in ("eia", "saebook")),
            f"{row['gap']:+z.2%}",
        ]
        for row in shown.to_dict("records")
    ]
    if rows:
        title = f"{'Every total' if everything else 'The largest gaps'}, each in its worst year"
        yield TextTable(["Series", "Unit", "Year", "EIA", "saebook", "Gap"], rows, left=(0, 1), title=title)


def series_groups(origins: dict[str, list[Origin]]) -> Iterator[tuple[str, list[Origin]]]:
    """Each series' name in words, with its origins. End uses of one fuel that have the same origins are one group."""
    groups: dict[tuple[str, tuple[Origin, ...]], list[str]] = {}
    for series, spans in origins.items():
        family = series.rpartition(".")[0] if series.count(".") == 2 else series
        groups.setdefault((family, tuple(spans)), []).append(series)
    for (family, shared), members in groups.items():
        uses = [member.removeprefix(f"{family}.") for member in members if member != family]
        which = f"{len(uses)} end uses" if len(uses) > _USES_NAMED else ", ".join(uses)
        yield _in_words(family) + (f": {which}" if which else ""), list(shared)


def sources(origins: dict[str, list[Origin]]) -> Iterator[Block]:
    """Each series with its runs of years, and under it the source of each run."""
    for label, spans in series_groups(origins):
        yield f"  {label} ({describe_spans(spans)})"
        told = [span for span in spans if span.kind != "backcast"]
        yield from (f"    {f'{span.first}-{span.last}: ' * (len(told) > 1)}{span.source}" for span in told)


def _in_words(series: str) -> str:
    for key, words in _WORDS.items():
        series = series.replace(key, words)
    return series
