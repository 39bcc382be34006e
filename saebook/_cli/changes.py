"""Running `calibrate` or `update`, and printing what it did."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from saebook._cli.printing import progress_bar, show, warnings_last
from saebook._display import ROWS_SHOWN, Block

if TYPE_CHECKING:
    from saebook._jobs.batch import Progress
    from saebook._jobs.results import Overview

_PATHS_SHOWN = 5


def run_and_print(
    label: str,
    run: "Callable[[Progress], list[Any]]",
    summary: Callable[..., Iterable[Block]],
    overview: "Overview[Any]",
    *,
    page: Path | None,
    everything: bool,
) -> None:
    """Print one workbook's `summary`, or the `overview` of several. What was written is shown even if some failed."""
    from saebook._book.doubts import doubts
    from saebook._parallel import BatchError

    with warnings_last():
        try:
            with progress_bar(label) as progress:
                results = run(progress)
        except BatchError as error:
            if error.results:
                _show_several(error.results, summary, overview, everything)
            raise
        if len(results) > 1:
            _show_several(results, summary, overview, everything)
        else:
            blocks = list(summary(results[0], everything=everything))
            hint = ["Add --all for every table in full."] * (blocks != list(summary(results[0], everything=True)))
            show([*doubts(results[0]), *blocks, "", *hint, f"Wrote {results[0].output}"])
        if page:
            print(f"Wrote {page}")
    if any(map(doubts, results)):
        raise typer.Exit(1)


def _show_several(
    results: list[Any], summary: Callable[..., Iterable[Block]], overview: "Overview[Any]", everything: bool
) -> None:
    from saebook._jobs.results import several

    for result in results if everything else ():
        show(summary(result, everything=True))
        print()
    hint = [] if everything else ["Add --all for each workbook in full."]
    show([*several(results, overview, None if everything else ROWS_SHOWN), *hint])
    print("", *_written([result.output for result in results], everything), sep="\n")


def _written(paths: list[Path], everything: bool) -> Iterator[str]:
    """A script gets every path. On a screen, a long list would push the table off it."""
    if len(paths) > _PATHS_SHOWN and sys.stdout.isatty() and not everything:
        yield f"Wrote {len(paths):,} workbooks in {os.path.commonpath(paths) or '.'}"
    else:
        yield from (f"Wrote {path}" for path in paths)
