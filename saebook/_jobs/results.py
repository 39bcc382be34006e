"""The list that `calibrate` and `update` return, which shows itself as a table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from saebook._book.doubts import doubts
from saebook._display import ROWS_SHOWN, Block, Summarized

if TYPE_CHECKING:  # neither command loads the other
    from saebook._book.calibrate.calibrator import Calibration
    from saebook._book.update.updater import Update

Made = TypeVar("Made", "Calibration", "Update")
Overview = Callable[[Sequence[Made]], Iterable[Block]]  # a table with a row for each result


class Results(Summarized, list[Any]):
    """An ordinary list in all but its `repr`."""

    def __init__(self, results: Iterable[Any] = (), overview: Overview[Any] | None = None) -> None:
        super().__init__(results)
        self._overview = overview

    def _headline(self) -> Sequence[Block]:
        if self._overview and len(self) > 1 and all(type(each) is type(self[0]) for each in self):
            return [f"A list of {len(self):,} {type(self[0]).__name__}s", *several(self, self._overview)]
        return [list.__repr__(self)]

    def _summary(self) -> Sequence[Block]:
        return self[0]._summary() if len(self) == 1 and isinstance(self[0], Summarized) else self._headline()


def several(results: Sequence[Made], overview: Overview[Made], most: int | None = ROWS_SHOWN) -> Iterator[Block]:
    """A table of the first `most` results, and a line for every result that is in doubt."""
    shown = results[:most]
    yield from overview(shown)
    if len(shown) < len(results):
        yield f"The table has the first {len(shown)} of {len(results):,}."
    yield from (f"{result.output}: {' '.join(said)}" for result in results if (said := doubts(result)))
