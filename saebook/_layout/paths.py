"""UtilityPaths and HeldHistory: two tabs of values by year, blank until they are typed.

A path is a saturation, or data centers' MWh, that the utility states year by year. This module also has the formula by
which Workings follows one. See "What the utility knows" in docs/method.md.
"""

from typing import NamedTuple

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, InputBlock, YearTab, number_rule, typed
from saebook._layout.form import ENTRY
from saebook._layout.subject import Subject
from saebook._wording import capitalized


class Path(NamedTuple):
    """A series that a utility may state by year, and the default series that it is divided by."""

    label: str  # an end use, or OWN_DATA_CENTERS
    column: str  # of UtilityPaths
    default: str  # the release's series, with its tab

    @property
    def typed(self) -> str:
        """The column in which the user types it, with its tab."""
        return f"{names.PATHS}.{self.column}"


def default_group(subject: Subject) -> str:
    """The tab and the group of columns that hold the release's saturations."""
    return "Workings.Default saturation" if subject.is_residential else "EIAData.Saturation"


def all_paths(subject: Subject) -> list[Path]:
    """A path for each end use's saturation and, last, one for own data centers if the workbook has them."""
    found = [Path(use, f"Saturation: {use}", f"{default_group(subject)}: {use}") for use in subject.end_uses]
    own = Path(names.OWN_DATA_CENTERS, names.OWN_DATA_CENTERS, "Workings.Server growth")
    return [*found, own] if subject.has_data_centers else found


def first_year(label: str) -> str:
    """The defined name of the cell with a path's first typed year."""
    return "PathStart" + "".join(map(capitalized, label.split()))


def early_ratio(label: str) -> str:
    """The defined name of the cell with a path's ratio to its default in the years up to the base year."""
    return first_year(label).replace("Start", "Ratio", 1)


def rise(label: str) -> str:
    """The defined name of the cell with that ratio's yearly rise between the base year and the path's first year."""
    return first_year(label).replace("Start", "Rise", 1)


def ratio_formula(path: Path, column: str) -> str:
    """The formula for `column` of Workings, which holds a path's ratio to its default.

    in a typed year:    typed ÷ default
    before the first:   the early ratio + its rise × the years since the base year
    in any other year:  the ratio of the year before
    """
    early = f"{early_ratio(path.label)}+{rise(path.label)}*MAX(0,[Year]-BaseYear)"
    stated = f"AND(COUNT([{path.typed}])=1,[{path.default}]>0)"
    return (
        f"IF({stated},[{path.typed}]/[{path.default}],IF([Year]<{first_year(path.label)},{early},[{column}@previous]))"
    )


def paths_tab(subject: Subject) -> YearTab:
    """UtilityPaths: saturations and data centers' MWh by year."""
    columns = [Column(f"Saturation: {use}", ENTRY._replace(num_format="0.000"), width=12.5) for use in subject.end_uses]
    rule = number_rule(">=", 0) if subject.is_residential else number_rule("between", 0, 1)
    hint = {"input_message": "Type every year from the path's first to its last. Earlier years are scaled to meet it."}
    inputs = [InputBlock(names.SATURATION_PATHS, columns[0].name, columns[-1].name, rule | hint)]
    if subject.has_data_centers:
        own = names.OWN_DATA_CENTERS
        columns.append(Column(own, ENTRY._replace(num_format="#,##0"), unit=subject.sales_unit, width=16))
        hint = {
            "input_message": "Type every year from the path's first to its last. Later years grow as EIA's servers."
        }
        inputs.append(InputBlock(names.DATA_CENTER_PATH, own, own, number_rule(">=", 0) | hint))
    return YearTab(names.PATHS, [YEAR, *columns], inputs, header_lines=2)


def history_tab(subject: Subject) -> YearTab:
    """HeldHistory: the changes to intensity, as fractions, that `update --keep-history` types."""
    labels = [path.label for path in all_paths(subject)]
    hint = {"input_message": "The change to this release's intensity that saebook update --keep-history made."}
    inputs = InputBlock(names.HISTORY_CHANGES, labels[0], labels[-1], number_rule(">=", -1) | hint)
    columns = [Column(label, typed("0.00%")) for label in labels]
    return YearTab(names.HISTORY, [YEAR, *columns], [inputs], header_lines=2)
