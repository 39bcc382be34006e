"""What `calibrate` and `update` print alike."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

import typer

from saebook._cli.printing import progress_bar

if TYPE_CHECKING:
    from saebook._book.editing import Change
    from saebook._jobs.batch import Progress


class _Written(Protocol):
    @property
    def unconfirmed(self) -> Sequence[str]: ...

    @property
    def faults(self) -> Sequence[object]: ...


Result = TypeVar("Result", bound=_Written)


def run_and_print(
    label: str,
    run: Callable[["Progress"], list[Result]],
    show: Callable[[list[Result], bool], None],
    page: Path | None,
) -> None:
    """Show what was written even if some workbooks failed. `show` is told whether there were several."""
    from saebook._parallel import BatchError

    try:
        with progress_bar(label) as progress:
            results = run(progress)
    except BatchError as error:
        if error.results:
            show(error.results, True)
        raise
    show(results, len(results) > 1)
    if page:
        print(f"Wrote {page}")
    if any(result.unconfirmed or result.faults for result in results):
        raise typer.Exit(1)


def figure(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def percent_change(change: "Change") -> str:
    if change.before is None or change.after is None or not change.before:
        return "-"
    return f"{change.after / change.before - 1:+z.1%}"
