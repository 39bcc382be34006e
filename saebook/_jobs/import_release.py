"""Turning EIA's files into a release folder."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saebook._aeo.assembly import make_release
from saebook._aeo.reconcile import Comparison
from saebook._display import Summarized
from saebook._files import StrPath
from saebook._output.writing import write_outputs
from saebook._release.catalog import ORIGIN_COLUMNS, origin_rows
from saebook._release.folder import release_files
from saebook._report.releases import import_summary


@dataclass(frozen=True, repr=False)
class Imported(Summarized):
    """A new release folder, with what `saebook import` prints about it."""

    folder: Path
    aeo: int
    case: str
    reconciliation: pd.DataFrame  # each national series in its worst year; empty if there was no total to compare with
    origins: pd.DataFrame  # as `releases()` gives


def import_release(
    files: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    aeo: int | None = None,
    case: str | None = None,
    force: bool = False,
) -> Imported:
    """Read EIA's files, whatever their names, and write a release folder that `build`, `update` and `diff` accept.

    `aeo` is needed only where no file tells the year, and `case` where a file holds several.
    """
    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    release, comparisons = make_release(paths, aeo, case)
    folder = Path(output)
    write_outputs({folder / name: data for name, data in release_files(release).items()}, force=force, inputs=paths)
    origins = pd.DataFrame(origin_rows(release), columns=ORIGIN_COLUMNS)
    totals = pd.DataFrame(comparisons, columns=list(Comparison._fields))
    imported = Imported(folder, release.year, release.case.name, totals, origins)
    return imported._described(import_summary(release, folder, totals))
