"""KSDOUT, named CDM_SDOUT from AEO2025: the service that each model of commercial equipment delivers."""

import re

from saebook._aeo.evidence import Finding, Source, Topic
from saebook._aeo.readers.model_output import FUELS, SERVICES, Records
from saebook._errors import SaebookError
from saebook._release.release import Key
from saebook._release.year_rows import series_of, year_of
from saebook._tables import Grid
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, YEARS, fold

_NATION, _ALL_DECISIONS = 11, 4  # the region and decision codes of rows that sum the others


def read_service(grid: Grid, aeo: int | None) -> list[Finding] | None:
    """Stock efficiency by division, fuel and end use, in the unit of the equipment's ratings.

        stock efficiency = Σ service ÷ Σ (service ÷ efficiency), over the models of equipment

    The code that writes the file looks a model's efficiency up by decision type where it means the division. So a row
    has the rating in New England, Middle Atlantic or East North Central, and 0 for a model that is not sold there.
    """
    records = Records.find(grid, *"rbsfdtv")
    if records is None:
        return None
    years = {column: year for column, cell in enumerate(records.header) if (year := year_of(cell))}
    if YEARS[-1] not in years.values() or fold(records.header[-1]) != "eff":
        raise SaebookError(f"{grid.place(records.start - 1)}: expected years to {YEARS[-1]}, then Description and Eff.")
    in_use: list[tuple[int, Key, tuple[int, ...], float, list[float]]] = []
    ratings: dict[tuple[int, ...], float] = {}  # by end use, technology and vintage
    seen = set()
    for index, row in records.rows(footer=True):
        region, building, use, fuel, decision, *model = codes = tuple(records.codes(row[:7], index))
        if region == _NATION or decision == _ALL_DECISIONS or building > len(BUILDING_TYPES) or fuel not in FUELS:
            continue
        if codes in seen:
            raise SaebookError(f"{grid.place(index)}: this equipment is there twice. Delete one row.")
        seen.add(codes)
        if (rating := records.number(row[len(records.header) - 1], index)) > 0:
            ratings.setdefault((use, *model), rating)
        if any(amounts := [records.number(row[column], index) for column in years]):
            division = records.named(DIVISIONS, region, "division", index)
            key: Key = division, FUELS[fuel], records.named(SERVICES, use, "end use", index)
            in_use.append((index, key, (use, *model), rating, amounts))
    service: dict[Key, list[float]] = {}
    energy: dict[Key, list[float]] = {}
    for index, key, equipment, rating, amounts in in_use:
        if rating <= 0 and equipment not in ratings:
            raise SaebookError(f"{grid.place(index)}: equipment in use has no efficiency. Get the file again.")
        for totals, divisor in ((service, 1), (energy, rating if rating > 0 else ratings[equipment])):
            before = totals.get(key) or [0.0] * len(years)
            totals[key] = [total + amount / divisor for total, amount in zip(before, amounts, strict=True)]
    if absent := [division for division in DIVISIONS if all(key[0] != division for key in service)]:
        raise SaebookError(f"{grid.name}: there are no figures for {absent[0]}. It may be cut short: get it whole.")
    table = {
        key: series_of(
            {y: out / used for y, out, used in zip(years.values(), service[key], energy[key], strict=True) if used}
        )
        for key in service
    }
    return [Finding(Topic.EFFICIENCY, _run(records), table)]


def _run(records: Records) -> Source:
    """The file's source, from its footer, whose last lines name the case and the run's date."""
    code, datekey = (
        found[1] if (found := re.search(rf'{label}:[\s"]*(?!date key)(\w+)', records.footer, re.IGNORECASE)) else ""
        for label in ("Scenario Name", "Date Key")
    )
    return records.source("KSDOUT", code, datekey)
