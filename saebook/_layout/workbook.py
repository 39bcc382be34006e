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
    pv,
    size,
    structure,
    workings,
)
from saebook._layout.columns import Grid, draw, fill
from saebook._layout.subject import Subject
from saebook._release.release import Release
from saebook._xlsx.draft import Draft, SheetDraft


def lay_out(subject: Subject, release: Release, division: str) -> Draft:
    """One division's workbook. Only EIAData and About differ between divisions and releases."""
    grid, (data, *middle, last), shared_names = common_tabs(subject)
    defined = dict(shared_names)
    data = replace(data, values=dict(data.values))
    fill(data, grid, eia_data.constants(subject, release, division))
    sheets = [data, *middle, about.sheet(subject, release, division, grid, defined), last]
    return Draft(f"{division} {subject.sector} {subject.fuel} SAE workbook", sheets, defined, active="BaseYrInput")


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
    grid = Grid(year_tabs)
    defined: dict[str, str] = {}
    data, *middle, last = (draw(tab, grid, defined) for tab in year_tabs)
    inputs, charts = base_year.sheet(subject, grid, defined), graphs.sheet(subject, grid, defined)
    return grid, [data, inputs, *middle, charts, last], defined
