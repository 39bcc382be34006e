"""Where each row, or each column, of an old sheet is in the new one."""

from bisect import bisect_left
from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from functools import cached_property

from saebook._diff.cells.sequences import in_order
from saebook._xlsx.cells import LAST_COLUMN, LAST_ROW


@dataclass(frozen=True)
class Axis:
    """The pairing of old rows with new rows, or of columns. Lines count from 1; by default, none has moved."""

    shifts: dict[int, int] = field(default_factory=dict)  # old line -> new line, for every paired line up to `old_end`
    old_end: int = 0
    new_end: int = 0  # the lines past the two ends, which are blank, pair off in order
    removed: Set[int] = frozenset()  # old lines
    inserted: Set[int] = frozenset()  # new lines
    filled: Set[int] = frozenset()  # the old lines that hold something

    def new_line(self, old_line: int) -> int | None:
        """Where an old line now is, or None if it has no counterpart."""
        return self.shifts.get(old_line) if old_line <= self.old_end else old_line - self.old_end + self.new_end

    def kept_line(self, old_line: int) -> int | None:
        """As `new_line`, but None also for a line that was emptied or filled where it stood."""
        new_line = self.new_line(old_line)
        return None if old_line in self.removed or new_line in self.inserted else new_line

    @cached_property
    def moved(self) -> set[int]:
        """The old lines that changed places with others."""
        return (self.shifts.keys() - {old for old, _ in in_order(self.shifts.items())}) & self.filled

    @cached_property
    def is_still(self) -> bool:
        return not (self.removed or self.inserted or self.moved)

    def same_line(self, old: int, new: int, drift: int) -> bool:
        """Whether a reference to one line follows it, in a formula that itself moved by `drift` lines.

        A formula that reads its neighbour still does so when the neighbour was inserted or removed.
        """
        if self.new_line(old) == new:
            return True
        return new - old == drift and (old in self.removed or new in self.inserted)

    def same_span(self, old: tuple[int, int], new: tuple[int, int]) -> bool:
        """Whether two ranges cover the same lines, apart from those that were inserted or removed."""
        if (self.new_line(old[0]), self.new_line(old[1])) == new or (old == new and old[1] in (LAST_ROW, LAST_COLUMN)):
            return True
        old_kept, new_kept = self._kept
        return not self.is_still and _ranks(old_kept, old) == _ranks(new_kept, new)

    @cached_property
    def _kept(self) -> tuple[list[int], list[int]]:
        """The old and the new numbers of the filled lines that both sheets have, each in order."""
        kept = sorted(line for line in self.filled if self.kept_line(line))
        return kept, sorted(self.shifts[line] for line in kept)


def _ranks(lines: list[int], span: tuple[int, int]) -> tuple[int, int]:
    return bisect_left(lines, span[0]), bisect_left(lines, span[1] + 1)


def stretches(lines: Iterable[int]) -> list[range]:
    """Line numbers gathered into runs of neighbours."""
    runs: list[range] = []
    for line in sorted(lines):
        if runs and runs[-1].stop == line:
            runs[-1] = range(runs[-1].start, line + 1)
        else:
            runs.append(range(line, line + 1))
    return runs
