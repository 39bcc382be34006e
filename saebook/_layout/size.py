"""FloorSpace: each building type starts from the utility's base-year weight and grows at the division's rate."""

from saebook._layout.columns import YEAR, Column, YearTab, calculated
from saebook._layout.subject import Subject

_STYLE = calculated("#,##0.00")


def tab(subject: Subject, scale_cells: dict[str, str]) -> YearTab:
    """`scale_cells` gives, by type, the BaseYrInput cell with the utility's size over the division's."""
    types = [
        Column(
            kind, _STYLE, f"[EIAData.{subject.size_label}: {kind}]*{scale_cells[kind]}", width=max(11, len(kind) + 2)
        )
        for kind in subject.types
    ]
    total = Column("Total", _STYLE._replace(bold=True), f"SUM([{subject.types[0]}..{subject.types[-1]}])")
    return YearTab(subject.size_tab, [YEAR, total, *types])
