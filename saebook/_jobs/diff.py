"""Comparing two workbooks, folders or releases, and writing the reports."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from saebook._diff import records
from saebook._diff.cells.changes import Tolerance
from saebook._diff.comparison import Comparison, PairComparer, compare
from saebook._diff.sides import Selection, find_side, pair_up, select
from saebook._display import Summarized
from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._output.writing import check_targets, write_outputs

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Diff(Summarized):
    """What `diff` found. The frames have the columns of the lists that `saebook diff --json` prints."""

    changes: "pd.DataFrame"  # each changed cell, causes first
    summary: "pd.DataFrame"  # each SAE series' level and growth, old and new
    attribution: "pd.DataFrame"  # each intensity's and index's change, by cause
    findings: dict[str, list[str]]  # sentences, by region
    notes: list[str]  # what was not compared
    # For two forecasts' output folders: each year's difference by part, and the changes in what they were made from.
    forecast: "pd.DataFrame | None" = None
    forecast_changes: "pd.DataFrame | None" = None
    _forecasts_differ: bool = field(default=False, repr=False)

    @property
    def differs(self) -> bool:
        """Whether there is any difference, as exit status 1 says on the command line."""
        return not self.changes.empty or self._forecasts_differ


def diff(
    old: int | StrPath,
    new: int | StrPath,
    *,
    divisions: str | Iterable[str] | None = None,
    fuel: str | None = None,
    sector: str | None = None,
    from_year: int | None = None,
    to_year: int | None = None,
    rtol: float = Tolerance.relative,
    atol: float = Tolerance.absolute,
    html: StrPath | None = None,
    output: StrPath | None = None,
    force: bool = False,
    workers: int = 1,
) -> Diff:
    """Compare two workbooks, folders of workbooks, releases or forecasts: what moved, why, and which cells changed.

    A release is a year, "2026:CASE" or a folder from `import_release`. `divisions`, `fuel` and `sector` choose from a
    release or a folder. A forecast is its output folder. `html` names a page to write, and `output` an xlsx file.
    `workers` above 1 starts processes, so a script must then call this under `if __name__ == "__main__":`.
    """
    import pandas as pd

    from saebook._report.diff.text import diff_headline

    comparer = PairComparer((from_year, to_year), Tolerance(rtol, atol))
    found = run_diff(
        (old, new), select(divisions, sector, fuel), comparer, html=html, output=output, force=force, workers=workers
    )
    changes = pd.DataFrame(records.change_rows(found), columns=records.CHANGE_COLUMNS, dtype=object)
    summary = pd.DataFrame(records.summary_rows(found), columns=records.SUMMARY_COLUMNS)
    forecasts = found.forecasts
    return Diff(
        changes.astype(dict.fromkeys(("workbook", "sheet", "cell", "kind", "note"), str)),
        summary.astype(dict.fromkeys(records.SUMMARY_FIGURES, float)),
        pd.DataFrame(records.attribution_rows(found), columns=records.ATTRIBUTION_COLUMNS),
        records.sentences(found),
        found.notes,
        forecasts.table() if forecasts else None,
        pd.DataFrame(forecasts.changes, columns=["kind", "model", "text"]) if forecasts else None,
        bool(forecasts and forecasts.differs),
    )._described(diff_headline(found))


def run_diff(
    arguments: tuple[int | StrPath, int | StrPath],
    selection: Selection,
    comparer: PairComparer,
    *,
    html: StrPath | None,
    output: StrPath | None,
    force: bool,
    workers: int,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Compare and write the reports. The command calls this, not `diff`, to save the time of loading pandas."""
    old, new = map(find_side, arguments)
    page, book = _target(html, (".html", ".htm"), "page"), _target(output, (".xlsx",), "workbook of tables")
    inputs = [*old.files, *new.files]
    check_targets(filter(None, (page, book)), force=force, inputs=inputs, spare_edited=True)
    comparison = compare((old, new), pair_up(old, new, selection), comparer, workers, progress)
    files = {}
    if page:
        from saebook._report.diff.page import diff_page

        files[page] = diff_page(comparison)
    if book:
        from saebook._report.diff.workbook import diff_workbook

        files[book] = diff_workbook(comparison)
    write_outputs(files, force=force, inputs=inputs, spare_edited=True)
    return comparison


def _target(name: StrPath | None, suffixes: tuple[str, ...], what: str) -> Path | None:
    if name is not None and Path(name).suffix.lower() not in suffixes:
        raise SaebookError(
            f"{name}: the {what} needs a name that ends in {suffixes[0]}. Use --html for a page, -o for tables."
        )
    return None if name is None else Path(name)
