"""Findings, which are remarks on single cells, and short summaries of many."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from saebook._display import wrapped

ERROR_VALUE = "error value"
OVERRIDE = "override"  # the kind of which a summary leaves out none

_EXAMPLES = 5


@dataclass(frozen=True, slots=True, repr=False)
class Finding:
    """One remark on one cell."""

    cell: str  # "Intensity!B5"
    kind: str
    message: str  # continues a sentence that starts with the cell
    detail: str = ""  # what is particular to this cell, such as its stored and its computed result

    def __str__(self) -> str:
        return f"{self.cell} {self.message}" + (f" ({self.detail})" if self.detail else "")

    def __repr__(self) -> str:
        return "\n".join(wrapped(f"<Finding {self}>"))


def summarize(findings: Iterable[Finding]) -> list[str]:
    """One line for each run of cells down a column that share their message, and a few lines for each message."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.message, []).append(finding)
    lines: list[str] = []
    for group in groups.values():
        runs = _runs(group)
        limit = len(runs) if len(runs) <= _EXAMPLES + 1 or group[0].kind == OVERRIDE else _EXAMPLES
        lines += map(_describe, runs[:limit])
        if rest := runs[limit:]:
            lines.append(
                f"... and {sum(map(len, rest)):,} more like these, from {rest[0][0].cell} to {rest[-1][-1].cell}"
            )
    return lines


def _runs(findings: list[Finding]) -> list[list[Finding]]:
    runs: list[list[Finding]] = []
    ending_at: dict[tuple[str, int], list[Finding]] = {}  # by "Intensity!B" and row
    for finding in findings:
        column = finding.cell.rstrip("0123456789")
        row = int(finding.cell.removeprefix(column))
        if not (run := ending_at.pop((column, row - 1), [])):
            runs.append(run)
        run.append(finding)
        ending_at[column, row] = run
    return runs


def _describe(run: list[Finding]) -> str:
    first, last = run[0], run[-1]
    if len(run) == 1:
        return str(first)
    detail = first.detail and f"{len(run):,} cells, starting with {first.detail}"
    return str(replace(first, cell=f"{first.cell}:{last.cell.rpartition('!')[2]}", detail=detail))
