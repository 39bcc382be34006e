"""AnnualIndices: each end use's yearly index, in MWh or therms. These feed XHeat, XCool and XOther.

    index = intensity × base-year size × SalesPerUnit

In the base year the indices add up to sales. This is equations 4, 8 and 12 of Itron's 2023 update.
"""

from saebook._layout.columns import YEAR, Column, YearTab, calculated, sum_of
from saebook._layout.subject import Subject

_STYLE = calculated("#,##0")
_WIDTH = 15


def tab(subject: Subject) -> YearTab:
    total = Column("Total", _STYLE._replace(bold=True), "[Heat]+[Cool]+[Other]", width=_WIDTH)
    other = Column("Other", _STYLE, sum_of(subject.others), width=_WIDTH)
    parts = subject.end_uses if subject.is_residential else subject.others
    return YearTab("AnnualIndices", [YEAR, _index("Heat"), _index("Cool"), other, total, *map(_index, parts)])


def _index(name: str) -> Column:
    return Column(name, _STYLE, f"[Intensity.{name}]*BaseSize*SalesPerUnit", width=_WIDTH)
