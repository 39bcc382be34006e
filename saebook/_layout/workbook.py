"""All the tabs put together."""

from dataclasses import replace
from functools import cache

from saebook._layout import (
    about,
    annual_indices,
    assumptions,
    base_year,
    eia_data,
    graphs,
    intensity,
    paths,
    pv,
    size,
    structure,
    utility_inputs,
    workings,
)
from saebook._layout.columns import Grid, draw, fill
from saebook._layout.subject import Subject
from saebook._release.release import Case, Release
from saebook._xlsx.draft import Draft, SheetDraft


def lay_out(subject: Subject, release: Release, division: str) -> Draft:
    """One division's workbook. Only EIAData and About differ between divisions and releases."""
    grid, (data, *sheets), shared_names = common_tabs(subject)
    defined = dict(shared_names)
    sheets.insert(0, replace(data, values=dict(data.values)))
    fill(sheets[0], grid, eia_data.constants(subject, release, division))
    sheets.insert(
        [sheet.name for sheet in sheets].index("Workings"), about.sheet(subject, release, division, grid, defined)
    )
    return Draft(f"{division} {subject.sector} {subject.fuel} SAE workbook", sheets, defined, active="BaseYrInput")


@cache
def empty_layout(subject: Subject) -> Draft:
    """The workbook without a release's figures. The result is shared: do not change it."""
    grid, sheets, defined = common_tabs(subject)
    defined = dict(defined)
    return Draft("", [*sheets, about.sheet(subject, Release(0, Case("")), "", grid, defined)], defined)


@cache
def common_tabs(subject: Subject) -> tuple[Grid, list[SheetDraft], dict[str, str]]:
    """Every tab but About, with EIAData empty, and their defined names. The result is shared: do not change it."""
    year_tabs = [
        eia_data.tab(subject),
        assumptions.efficiency_tab(subject),
        assumptions.shares_tab(subject),
        intensity.tab(subject),
        annual_indices.tab(subject),
        size.tab(subject),
        *([structure.tab()] if subject.is_residential else []),
        *([pv.tab(subject)] if subject.has_pv else []),
        workings.tab(subject),
    ]
    added = [paths.paths_tab(subject), paths.history_tab(subject)] if subject.takes_utility_inputs else []
    grid = Grid([*year_tabs, *added])
    defined: dict[str, str] = {}
    data, *middle, last = (draw(tab, grid, defined) for tab in year_tabs)
    sheets = [data, base_year.sheet(subject, grid, defined), *middle, graphs.sheet(subject, grid, defined), last]
    if added:  # last, where `update` can add them to a stored workbook too
        sheets += [utility_inputs.sheet(subject, grid, defined), *(draw(tab, grid, defined) for tab in added)]
    return grid, sheets, defined
