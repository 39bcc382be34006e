"""A comparison as flat rows, which JSON and pandas both use."""

import json
from collections.abc import Iterator
from typing import Any

from saebook._diff.cells.changes import KINDS, plain
from saebook._diff.comparison import Comparison
from saebook._diff.sae.attribution import PARTS
from saebook._diff.sae.cautions import cautions
from saebook._diff.sae.movements import Track
from saebook._diff.sae.region import Region
from saebook._diff.sae.sentences import findings, spread

FORMAT_VERSION = 1

CHANGE_COLUMNS = ("workbook", "sheet", "cell", "kind", "old", "new", "old_result", "new_result", "note")
SUMMARY_FIGURES = (
    *(f"{side}_{field}" for field in Track._fields for side in ("old", "new")),
    "change",
    "relative_change",
)
SUMMARY_COLUMNS = ("region", "tab", "item", "unit", "start_year", "near_year", "end_year", *SUMMARY_FIGURES, "mark")
ATTRIBUTION_COLUMNS = ("region", "tab", "item", "year", "old", "new", "change", *PARTS, "mark")

Row = tuple[Any, ...]


def change_rows(comparison: Comparison) -> Iterator[Row]:
    """A row of `CHANGE_COLUMNS` for each change."""
    for pair in comparison.pairs:
        book = pair.new or pair.old
        for change in pair.changes:
            contents = map(plain, (change.old, change.new, change.old_result, change.new_result))
            yield book, change.sheet, change.cell, change.kind, *contents, change.note


def summary_rows(comparison: Comparison) -> Iterator[Row]:
    """A row of `SUMMARY_COLUMNS` for each region and series."""
    for region in comparison.regions:
        for found in region.movements:
            figures = [figure for sides in zip(found.old, found.new, strict=True) for figure in sides]
            heading = region.name, found.tab, found.item, found.unit, *region.span
            yield *heading, *figures, found.change, found.relative_change, found.mark


def attribution_rows(comparison: Comparison) -> Iterator[Row]:
    """A row of `ATTRIBUTION_COLUMNS` for each region's intensities and indices."""
    for region in comparison.regions:
        marks = {(found.tab, found.item): found.mark for found in region.movements}
        for tab, item, old, new, parts in region.attributions:
            figures = old, new, new - old, *parts.values()
            yield region.name, tab, item, region.span.end, *figures, marks.get((tab, item), "")


def region_findings(comparison: Comparison, region: Region) -> list[str]:
    """A region's findings. The nation's end with a sentence on the range among its divisions."""
    is_nation = any(region is nation for nation in comparison.nations)
    closing = spread(comparison.divisions_of(region)) if is_nation else ""
    return [*findings(region), *filter(None, [closing])]


def sentences(comparison: Comparison) -> dict[str, list[str]]:
    """Each region's findings, followed by the cautions that go with them."""
    found = {"Forecast": comparison.forecasts.findings()} if comparison.forecasts else {}
    return found | {own.name: [*region_findings(comparison, own), *cautions(own)] for own in comparison.regions}


def forecast_records(comparison: Comparison) -> dict[str, list[dict[Any, Any]]]:
    """Two forecasts' figures by measure, class and year, and the changes in what they were made from."""
    if not (forecasts := comparison.forecasts):
        return {"forecast": [], "forecast_changes": []}
    table = forecasts.table()
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return {"forecast": rows, "forecast_changes": [change._asdict() for change in forecasts.changes]}


def json_text(comparison: Comparison) -> str:
    """One JSON object, with each record on a line of its own."""
    encode = json.JSONEncoder(allow_nan=False).encode
    counts = [pair.counts for pair in comparison.pairs]
    head = {
        "format_version": FORMAT_VERSION,
        "old": comparison.old,
        "new": comparison.new,
        "differs": comparison.differs,
        "counts": {kind: sum(found[kind] for found in counts) for kind in KINDS},
        "findings": sentences(comparison),
        "notes": comparison.notes,
    }
    members = [f'"{name}": {encode(value)}' for name, value in head.items()]
    for name, entries in forecast_records(comparison).items():
        members.append(f'"{name}": [' + ",".join(f"\n  {encode(entry)}" for entry in entries) + "]")
    for name, columns, rows in (
        ("summary", SUMMARY_COLUMNS, summary_rows(comparison)),
        ("attribution", ATTRIBUTION_COLUMNS, attribution_rows(comparison)),
        ("changes", CHANGE_COLUMNS, change_rows(comparison)),
    ):
        records = encode([dict(zip(columns, row, strict=True)) for row in rows])
        # A bare quotation mark occurs in no string, so this finds only the starts of records.
        members.append(f'"{name}": ' + records.replace(f'{{"{columns[0]}": ', f'\n  {{"{columns[0]}": '))
    return "{\n" + ",\n".join(members) + "\n}"
