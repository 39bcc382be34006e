"""What a revision of saebook's estimates does to the shares and efficiencies that a user typed over their defaults."""

from pathlib import Path

from saebook._book.inputs import base_year
from saebook._book.reading import estimate_revision, find_year_table
from saebook._errors import warn
from saebook._xlsx.cells import Workbook

_ADJUSTMENT = "Adjustment: "
_WORTH_A_WARNING = 0.1


def warn_of_moved_defaults(before: Workbook, after: Workbook, target: Path) -> None:
    """An entry acts by how far it is from its default, so a revised default changes what it does."""
    if estimate_revision(before) == estimate_revision(after):
        return
    old, new = _effects(before), _effects(after)
    for use, effects in new.items():
        moves = {
            year: abs(effects[year] / was - 1) for year, was in old.get(use, {}).items() if was and year in effects
        }
        year = max(moves, key=moves.__getitem__, default=0)
        if moves.get(year, 0) > _WORTH_A_WARNING:
            warn(
                f"{target}: the defaults under your entries for {use} in Shares or Efficiency have moved. In {year} "
                f"the entries changed it by {old[use][year] - 1:+.0%}, and now by {effects[year] - 1:+.0%}. "
                "Compare them with the new defaults in EIAData and Workings."
            )


def _effects(workbook: Workbook) -> dict[str, dict[int, float]]:
    """Each end use's intensity over what it would be without the user's entries, by year."""
    table = find_year_table(workbook, "Workings")
    if table is None:
        return {}
    effects = {}
    for header in (header for header in table.columns if header.startswith(_ADJUSTMENT)):
        series = {year: value for year, value in table.series(header).items() if isinstance(value, float)}
        if base := series.get(base_year(workbook) or 0):
            effects[header.removeprefix(_ADJUSTMENT)] = {year: value / base for year, value in series.items()}
    return effects
