"""A utility's stand-alone data centers: none, the division's, or its own, as MWh, a path or a part of its mix."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from saebook._book.calibrate import by_year
from saebook._book.calibrate.mix import Mix
from saebook._book.calibrate.paths import enter_path, yield_to_base_year
from saebook._book.calibrate.utility import DataCenterSetting, Utility
from saebook._book.data_centers import SERVERS_APART, DataCenters
from saebook._book.editing import Entries, describe_years
from saebook._book.inputs import named_cell
from saebook._book.reading import Tables, named_number, named_value
from saebook._errors import SaebookError, warn
from saebook._layout import names
from saebook._tables.column import quoted
from saebook._vocabulary import YEARS
from saebook._xlsx.cells import Cell, Value
from saebook._xlsx.edit import Formula

_MWH_IN = {"k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_OF_SALES = f"*{names.BASE_SALES}"


def enter_data_centers(entries: Entries, given: DataCenterSetting, base_year: int, place: str) -> None:
    """Type the setting for data centers: none, the division's, MWh in the base year, or a path of MWh by year.

    The workbook's equations for each are under "What the utility knows" in docs/method.md.
    """
    book = entries.book
    if "DataCenter" not in book.subject.end_uses:
        raise SaebookError(f"{book.path}: only commercial electric workbooks have data centers. Leave them out.")
    book.require_utility_inputs("data centers")
    if isinstance(given, Path | Mapping):
        _enter_path(entries, given, base_year, place)
    elif isinstance(given, str):
        _type(entries, given, "the division's" if given == names.DIVISIONS_OWN else "none")
        enter_path(entries, names.OWN_DATA_CENTERS, {})
    elif not (given == 0 or 1 <= given < math.inf):
        raise SaebookError(f"{place}: {given:g} cannot be. Give their MWh in the base year, not a share, or none.")
    else:
        _type(entries, float(given), f"{given:,.10g} MWh of the sales")
        yield_to_base_year(entries, names.OWN_DATA_CENTERS, base_year)


def _cell(entries: Entries) -> Cell:
    if cell := named_cell(entries.book.workbook, names.DATA_CENTERS):
        return cell
    raise SaebookError(f"{entries.book.path}: the cell named {names.DATA_CENTERS} is gone. Add --repair.")


def _type(entries: Entries, value: Value | Formula, shown: str) -> None:
    """Type into the DataCenters cell, clear any history held for the earlier data centers, and log it as `shown`."""
    entries.cells[_cell(entries)] = value
    if found := entries.book.tables.column(names.HISTORY, names.OWN_DATA_CENTERS):  # held for the earlier ones
        entries.cells |= {found[0].cell(found[1], year): None for year in found[0].rows}
    entries.log.append(f"Stand-alone data centers: {shown}.")


def _enter_path(entries: Entries, given: Path | Mapping[str, object], base_year: int, place: str) -> None:
    source = str(given) if isinstance(given, Path) else place
    path = by_year.joined(_from_table(given) if isinstance(given, Path) else by_year.parse(given, place), source)
    if year := next((year for year, amount in path.items() if amount < 0), None):
        raise SaebookError(f"{source}: {path[year]:g} MWh in {year} cannot be. Use a number of 0 or more.")
    now = entries.book.workbook.sheets[(cell := _cell(entries)).sheet].values.get(cell.position)
    if min(path) > base_year and not isinstance(now, float):
        raise SaebookError(
            f"{source}: the path starts in {min(path)}, so data centers' part of {base_year}'s sales is unknown. "
            f"Add {base_year}, or {base_year}-{min(path) - 1} = 0 if there were none."
        )
    said = f"{path[min(path)]:,.0f} MWh to {path[max(path)]:,.0f} over {describe_years(path)}"
    _type(entries, path.get(base_year, now), said + (f", from {given.name}" if isinstance(given, Path) else ""))
    enter_path(entries, names.OWN_DATA_CENTERS, path)


def _from_table(path: Path) -> by_year.ByYear:
    """A table's one column of energy by year, in MWh. Its heading may name kWh, GWh or TWh instead."""
    columns = {heading: values for heading, values in by_year.read(path).items() if values}
    if len(columns) != 1:
        raise SaebookError(f"{path}: it has {len(columns)} columns of numbers beside Year. Give one, of MWh.")
    ((heading, values),) = columns.items()
    unit = re.search(r"(?<![a-z])([kmgt])w(h?)(?![a-z])", heading.lower())
    if unit and not unit[2]:
        raise SaebookError(f"{path}: {quoted(heading)} is demand. Give MWh a year: MW times load factor times 8,760.")
    return {year: amount * _MWH_IN[unit[1] if unit else "m"] for year, amount in values.items()}


def place_data_centers(entries: Entries, mix: Mix, utility: Utility, base_year: int) -> Mix:
    """Enter the mix's data centers as the utility's own, where that can be done. Returns the mix of building types.

        their base-year MWh = their share of the mix's sales × base-year sales

    If neither the mix nor a setting says what they use, they count as the type Other. The rule is saebook's own; see
    "Data centers" in docs/calibrate.md.
    """
    book, share, given = entries.book, mix.data_center_share, utility.data_centers
    if not share or "DataCenter" not in book.subject.end_uses or given == names.DIVISIONS_OWN:
        if book.subject.has_data_centers and given is None and _is_from_a_mix(entries):
            _type(entries, 0.0, "none, since the new mix has none")
        return mix.with_data_centers_in_other()
    stated = f"{mix.place}: data centers are {share:.1%} of {mix.basis.lower()}"
    if given is not None:
        if given in (names.NO_DATA_CENTERS, 0):
            warn(f"{stated}, and are left out, since there are to be none. To count them, drop --data-centers.")
        return mix.without_data_centers()
    if book.identity.ours and book.subject.has_data_centers and (of_sales := mix.data_center_sales_share):
        _type(entries, Formula(f"={of_sales:.15G}{_OF_SALES}"), f"{of_sales:.1%} of the sales, from the mix")
        yield_to_base_year(entries, names.OWN_DATA_CENTERS, base_year)
        return mix.without_data_centers()
    if not book.identity.ours:
        return mix.with_data_centers_in_other()
    if not book.subject.has_data_centers:
        warn(f"{stated}, but count as the type Other, of which they are a small part. {book.how_to_migrate}")
    elif named_value(book.workbook, names.DATA_CENTERS_REMOVED) == 1:
        return mix.without_data_centers()  # the workbook already says what they use
    else:
        warn(f"{stated}, which does not say what they use, so they count as the type Other. Give --data-centers MWH.")
    return mix.with_data_centers_in_other()


def _is_from_a_mix(entries: Entries) -> bool:
    """Whether the DataCenters cell holds the formula that an earlier mix put there."""
    cell = named_cell(entries.book.workbook, names.DATA_CENTERS)
    return bool(cell and entries.book.workbook.sheets[cell.sheet].formulas.get(cell.position, "").endswith(_OF_SALES))


def refuse_more_than_sales(tables: Tables, place: str) -> None:
    """Refuse own data centers that use all of the base-year sales, or more."""
    share, sales = (named_number(tables.workbook, name) for name in (names.OWN_SHARE, names.BASE_SALES))
    if share and sales and share >= 1:
        raise SaebookError(
            f"{place}: data centers' {share * sales:,.0f} MWh are a part of the sales, which are {sales:,.0f} MWh. "
            "Count them in --sales, and give both in MWh."
        )


def warn_of_limits(tables: Tables, utility: Utility, found: DataCenters | None, target: Path) -> None:
    """Warn where a setting for data centers does less than it says, as in a release with servers inside Office."""
    scale, release = utility.data_center_scale, named_value(tables.workbook, names.ABOUT_RELEASE)
    if found is None:
        return
    inside = f"{target}: {release} counts servers in Office and cannot tell them apart"
    update = f"saebook update --aeo {SERVERS_APART[3:]} keeps the setting, and applies it in full."
    if found.servers_are_apart:
        if scale == 0 and found.whose == "division" and found.share_2050 > 0.005:
            warn(
                f"{target}: data_center_scale removes servers only. Their cooling and other equipment stays, and is "
                f"{found.share_2050:.1%} of the index in {YEARS[-1]}. --data-centers none removes that too."
            )
        return
    if scale not in (None, 1):
        warn(f"{inside}, so data_center_scale has no effect. {update}")
    if found.whose == "none" and utility.data_centers is not None:
        some = any(tables.series("Workings", "Stand-alone share: Misc").values())
        warn(f"{inside}, so {'only their cooling and other equipment is' if some else 'nothing is'} removed. {update}")
    elif found.whose == "own" and YEARS[-1] not in tables.series(names.PATHS, names.OWN_DATA_CENTERS):
        growth = tables.series("Workings", "Server growth").get(YEARS[-1], 1.0) - 1
        warn(
            f"{inside}. So the division's stay, and yours grow as Office does, by {growth:+.0%} to {YEARS[-1]}. "
            f"Give a path by year, or update to {SERVERS_APART}."
        )
