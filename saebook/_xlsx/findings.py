"""What there is to say about a cell, and saying it briefly of many."""

from collections.abc import Iterable
from dataclasses import dataclass

_EXAMPLES = 3


@dataclass(frozen=True, slots=True)
class Finding:
    """One remark on one cell."""

    cell: str  # "Intensity!B5"
    kind: str
    message: str  # continues a sentence that starts with the cell
    detail: str = ""  # what is particular to this cell, such as its stored and its computed result

    def __str__(self) -> str:
        return f"{self.cell} {self.message}" + (f" ({self.detail})" if self.detail else "")


def summarize(findings: Iterable[Finding]) -> list[str]:
    """One line for each finding, or for each group of more than a few that share their message."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.message, []).append(finding)
    lines: list[str] = []
    for group in groups.values():
        shown, rest = (group, []) if len(group) <= _EXAMPLES + 1 else (group[:_EXAMPLES], group[_EXAMPLES:])
        lines += map(str, shown)
        if rest:
            lines.append(f"... and {len(rest):,} more like these, from {rest[0].cell} to {rest[-1].cell}")
    return lines
