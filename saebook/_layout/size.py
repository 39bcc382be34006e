"""FloorSpace or Households: each type starts from the utility's base-year weight and grows at the division's rate."""

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, YearTab, calculated, sum_of
from saebook._layout.subject import Subject


def tab(subject: Subject) -> YearTab:
    style = calculated(subject.size_format)
    types = [
        Column(
            kind,
            style,
            f"[EIAData.{subject.size_label}: {kind}]*{names.size_scale(kind)}",
            width=max(13, len(kind) + 2),
        )
        for kind in subject.types
    ]
    total = Column("Total", style._replace(bold=True), sum_of(subject.types), width=13)
    return YearTab(subject.size_tab, [YEAR, total, *types])
