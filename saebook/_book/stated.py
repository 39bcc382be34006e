"""The inputs of one of our workbooks in words, for the filing's page and for `diff`."""

from collections.abc import Iterator
from typing import NamedTuple

from saebook._book.inputs import follows_default, named_cell
from saebook._book.reading import Tables, named_cells, named_rows, named_value
from saebook._layout import names
from saebook._layout.subject import Subject
from saebook._xlsx.cells import Cell, Sheet, Workbook

BASE_YEAR, SALES, MIX = "base year", "base-year sales", "mix"


class Stated(NamedTuple):
    """One input in words, such as "base-year sales" and "290,000 MWh"."""

    label: str
    text: str
    default: str  # where it comes from if it is not the utility's; else empty
    names: tuple[str, ...]  # the defined names of its cells


def stated_inputs(tables: Tables, subject: Subject) -> list[Stated]:
    """The workbook's inputs in words, leaving out those that its format lacks."""
    return [each for each in _all(tables, subject) if each.names[0] in tables.workbook.names]


def _all(tables: Tables, subject: Subject) -> Iterator[Stated]:
    workbook = tables.workbook
    for name, label, spec, unit, default in (
        (names.BASE_YEAR, BASE_YEAR, ".0f", "", "The first year that EIA models"),
        (names.BASE_SALES, SALES, ",.0f", f" {subject.sales_unit}", "What the division's buildings use"),
        (names.AVERAGE_USE, "average use", ",.0f", " kWh per household", "EIA's, at this mix and these saturations"),
    ):
        cell, value = named_cell(workbook, name), named_value(workbook, name)
        text = f"{value:{spec}}{unit}" if isinstance(value, float) else str(value)
        yield Stated(label, text, default if cell and follows_default(workbook, cell) else "", (name,))
    basis = str(named_value(workbook, names.WEIGHT_BASIS)).lower()
    is_own = bool(_typed(workbook, names.BUILDING_TYPES, names.WEIGHTS))
    yield Stated(MIX, f"shares of {basis}", "" if is_own else "The division's", (names.WEIGHTS, names.WEIGHT_BASIS))
    yield _data_centers(tables)
    scale = named_value(workbook, names.DATA_CENTER_SCALE)
    text = f"{scale:g}" if isinstance(scale, float) else str(scale)
    yield Stated("data-center scale", text, "The division's level" * (scale == 1), (names.DATA_CENTER_SCALE,))
    shares = [
        f"{use} {share:.1%}" for use, share in _typed(workbook, names.SHARED_END_USES, names.END_USE_SHARES).items()
    ]
    yield _listed("end-use shares", shares, "EIA's split, at this mix", (names.END_USE_SHARES,))
    survey = [
        f"{use} {value:.3g}" for use, value in _typed(workbook, names.SATURATION_END_USES, names.SATURATIONS).items()
    ]
    paths = {use: tables.series(names.PATHS, f"Saturation: {use}") for use in subject.end_uses}
    survey += [f"{use} {_path(path, '.3g')}" for use, path in paths.items() if path]
    yield _listed(
        "saturations", survey, "saebook's estimate for the division", (names.SATURATIONS, names.SATURATION_PATHS)
    )
    weather = str(named_value(workbook, names.WEATHER_SWITCH)).lower()
    default = "As a model with degree days needs it" * (weather == names.WEATHER_REMOVED.lower())
    yield Stated("weather", weather, default, (names.WEATHER_SWITCH,))
    year = named_value(workbook, names.HISTORY_THROUGH)
    held = (f"through {year:g}", "") if isinstance(year, float) else ("none", "Every year is this release's")
    yield Stated("held history", *held, (names.HISTORY_THROUGH, names.HISTORY_CHANGES))


def _listed(label: str, items: list[str], default: str, defined: tuple[str, ...]) -> Stated:
    return Stated(label, ", ".join(items) or "the default", "" if items else default, defined)


def _typed(workbook: Workbook, labels: str, inputs: str) -> dict[str, float]:
    """By label, the numbers of a named column that are not at their default."""
    sheet, rows = named_cells(workbook, inputs) or (Sheet(""), [])
    return {
        str(label): value
        for (label, *_), (at, *_) in zip(named_rows(workbook, labels), rows, strict=False)
        if isinstance(value := sheet.values.get(at), float) and not follows_default(workbook, Cell(sheet.name, at))
    }


def _path(values: dict[int, float], spec: str) -> str:
    first, last = min(values), max(values)
    return f"{values[first]:{spec}} in {first}" + f" to {values[last]:{spec}} in {last}" * (last > first)


def _data_centers(tables: Tables) -> Stated:
    value, path = named_value(tables.workbook, names.DATA_CENTERS), tables.series(names.PATHS, names.OWN_DATA_CENTERS)
    text, default = f"{value:,.0f} MWh" if isinstance(value, float) and value else "none", ""
    if path:
        text = f"{_path(path, ',.0f')}, in MWh"
    elif named_value(tables.workbook, names.DATA_CENTERS_REMOVED) != 1:
        text, default = "the division's", "EIA's, in proportion to floor space"
    return Stated("data centers", text, default, (names.DATA_CENTERS, names.DATA_CENTER_PATH))
