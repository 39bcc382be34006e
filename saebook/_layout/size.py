"""FloorSpace (million sq ft) or Households: the utility's size by type and year.

size = the division's size of that type × (the utility's ÷ the division's, in the base year)
"""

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
