"""The system's own tabs of the workpaper: About, Annual, Growth, Scenarios, Sales, Adjustments and EnergyPeak."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from saebook._report.workpaper.about import MADE_BY, about_sheet
from saebook._report.workpaper.formulas import FIRST_ROW, Place
from saebook._report.workpaper.grid import MonthlyTab, number_format, put_row, rows_with
from saebook._report.workpaper.growth_tab import ABOUT, growth_tab
from saebook._report.workpaper.model_tabs import WORKINGS
from saebook._system.all_runs import SystemStudy
from saebook._system.demand.adjusted_peak import SHIFT, peak_column
from saebook._system.output_tables import SUMMER_MONTHS, best_known
from saebook._system.run import Run
from saebook._system.settings.scenarios import BASE
from saebook._vocabulary import ADJUSTMENT, SYSTEM
from saebook._wording import capitalized
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, SheetDraft

# From a model's label, its column and the values wanted, to the cell that holds each month's.
Source = Callable[[str, str, pd.Series], dict[pd.Period, str]]

_PEAK_MONTHS = {  # as runs from a first to a last month
    "summer_peak": [(SUMMER_MONTHS[0], SUMMER_MONTHS[-1])],
    "winter_peak": [(1, SUMMER_MONTHS[0] - 1), (SUMMER_MONTHS[-1] + 1, 12)],
    "peak": [(1, 12)],
}
_EXTREME = "_1_in_10"
_HOW = (
    "Trace a number from Annual through EnergyPeak and Sales to a model's Forecast, and on through its Workings, Terms "
    "and Variables to its Data, Indices and Parameters. A changed input moves sales and energy at once. Coefficients, "
    "the peak model's load variables, the adjustments' quantities and their effects on the peak, and the other "
    "scenarios stay as they are: run saebook again for those."
)
_TABS = {
    "Annual": "The base case by year: sales and energy in MWh, and peaks in MW. Summer is May to October.",
    "Growth": ABOUT,
    "GrowthEnergyPeak": "The same for growth_energy_peak.csv, with the adjustments as stored results.",
    "Scenarios": "Each scenario's stored results, and how far they are from the base case.",
    "Sales": "Classes, adjustments and departing load, in MWh.",
    "Adjustments": "What each adds after the history, and the MWh for each unit of it.",
    "EnergyPeak": "Losses and energy in MWh, and the peak in MW.",
}


class _Columns:
    """Fills the monthly tabs, and remembers where each column is."""

    def __init__(self, months: pd.PeriodIndex) -> None:
        self.months = months
        self.places: dict[str, Place] = {}

    def given(
        self, tab: MonthlyTab, header: str, values: pd.Series, cells: Mapping[pd.Period, str] | None = None
    ) -> None:
        """Add a column of stored values, with references instead in the months that `cells` has."""
        place = self.places[header] = tab.column(header)
        numbers, linked = values.reindex(self.months).to_numpy(float) + 0.0, self.months.isin(list(cells or {}))
        tab.put_inputs(place, np.where(linked, np.nan, numbers))
        tab.put_formulas(place, np.flatnonzero(linked).tolist(), lambda row: (cells or {})[self.months[row]], numbers)

    def computed(self, tab: MonthlyTab, header: str, values: pd.Series, operator: str, operands: Sequence[str]) -> None:
        """Add a column of formulas that join the columns `operands` by `operator`, in the months that `values` has."""
        places = [self.places[name] for name in operands]
        self._formulas(tab, header, values, lambda row: operator.join(own.cell(row, tab.sheet.name) for own in places))

    def either(self, tab: MonthlyTab, header: str, values: pd.Series, first: str, second: str) -> None:
        """Add a column that is `first` where that has a number, and otherwise `second`. All three are on `tab`."""

        def formula(row: int) -> str:
            preferred, other = (self.places[name].cell(row, tab.sheet.name) for name in (first, second))
            return f"IF(ISNUMBER({preferred}),{preferred},{other})"

        self._formulas(tab, header, values, formula)

    def _formulas(self, tab: MonthlyTab, header: str, values: pd.Series, formula: Callable[[int], str]) -> None:
        place = self.places[header] = tab.column(header)
        numbers = values.reindex(self.months).to_numpy(float)
        tab.put_formulas(place, rows_with(numbers), formula, numbers)


def system_tabs(run: Run, source: Source) -> tuple[list[SheetDraft], dict[str, Place]]:
    """The monthly tabs, and where their columns are."""
    columns = _Columns(pd.PeriodIndex(run.sales.index))
    sales, adjustments, energy = (MonthlyTab(name, columns.months) for name in ("Sales", "Adjustments", "EnergyPeak"))
    classes, lines = [own.name for own in run.project.classes], [line.spec.name for line in run.lines]
    for name in classes:
        columns.given(sales, name, run.sales[name], source(name, "series", run.sales[name]))
    columns.computed(sales, "baseline", run.sales["baseline"], "+", classes)
    for line in run.lines:
        name, ahead = line.spec.name, line.added.index > run.last_month
        headers = [f"{name}: {line.unit} added", f"{name}: MWh for each"]
        columns.given(adjustments, headers[0], line.added)
        columns.given(adjustments, headers[1], line.mwh_per_unit.where(ahead, 0.0))
        columns.computed(sales, name, line.mwh, "*", headers)
    columns.computed(sales, "total", run.sales["total"], "+", ["baseline", *lines])
    departing = [own.name for own in run.project.departing]
    for name in departing:
        columns.given(sales, name, run.sales[name])
    columns.computed(sales, "bundled", run.sales["bundled"], "+", ["total", *departing])
    _energy_and_peak(run, columns, energy, source)
    return [sales.sheet, *([adjustments.sheet] if lines else []), energy.sheet], columns.places


def _energy_and_peak(run: Run, columns: _Columns, tab: MonthlyTab, source: Source) -> None:
    table = run.energy_peak
    columns.computed(tab, "sales", table["sales"], "", ["total"])
    columns.given(tab, "loss_factor", table["loss_factor"])
    columns.computed(tab, "energy", table["energy"], "*", ["sales", "loss_factor"])
    columns.computed(tab, "losses", table["losses"], "-", ["energy", "sales"])
    if "peak" in table:
        columns.given(tab, "baseline_peak", table["baseline_peak"], source("peak", "predicted", table["baseline_peak"]))
        effects = [name for name in (*map(peak_column, run.lines), SHIFT) if name in table]
        for name in effects:
            columns.given(tab, name, table[name].fillna(0.0).where(table["peak"].notna()))
        columns.computed(tab, "peak", table["peak"], "+", ["baseline_peak", *effects])
    for name in ("peak_hour", "peak_1_in_10", "actual_energy", "actual_peak"):
        if name in table and table[name].notna().any():
            columns.given(tab, name, table[name])
    for name in ("energy", "peak"):
        if f"actual_{name}" in columns.places:
            columns.either(tab, _best_known_header(name), best_known(run, name), f"actual_{name}", name)


def _best_known_header(name: str) -> str:
    return f"{name}: actual, else the model's"


def _annual_names(run: Run, years: pd.DataFrame) -> list[str]:
    demand = ["energy", *_PEAK_MONTHS, *(name + _EXTREME for name in _PEAK_MONTHS)]
    return [*run.sales.columns.drop("normalized"), *years.filter(demand).columns]


def annual_tab(run: Run, years: pd.DataFrame, places: Mapping[str, Place]) -> SheetDraft:
    """The figures of annual.csv that follow from the monthly tabs."""
    names = _annual_names(run, years)
    sheet = SheetDraft("Annual", frozen=(1, 1), landscape=True, heights={1: 32})
    put_row(sheet, 1, ["year", *names], HEADER)
    sheet.widths = {column: max(14, min(len(name) + 2, 26)) for column, name in enumerate(names, 2)}
    for row, year in enumerate(years.index, FIRST_ROW):
        sheet.put((row, 1), float(year))
        january = run.sales.index.get_indexer(pd.PeriodIndex([f"{year}-01"], freq="M"))[0]
        for column, name in enumerate(names, 2):
            if pd.notna(years[name][year]):
                look = CALCULATION._replace(
                    num_format="#,##0.0" if name.removesuffix(_EXTREME) in _PEAK_MONTHS else "#,##0"
                )
                sheet.put_formula((row, column), _annual_formula(name, int(january), places), look)
    return sheet


def _annual_formula(name: str, january: int, places: Mapping[str, Place]) -> str:
    """A year's sum or, for a peak, its season's highest month. `january` is the year's first row, counted from 0."""
    season = name.removesuffix(_EXTREME)
    source = "peak" + name.removeprefix(season) if season in _PEAK_MONTHS else name
    place = places.get(_best_known_header(source)) or places[source]
    if season not in _PEAK_MONTHS:
        return f"=SUM({place.span(january, january + 11)})"
    spans = (place.span(january + first - 1, january + last - 1) for first, last in _PEAK_MONTHS[season])
    return f"=MAX({','.join(spans)})"


def growth_tabs(study: SystemStudy) -> list[SheetDraft]:
    years = study.years[BASE]
    columns = {name: Place("Annual", column) for column, name in enumerate(_annual_names(study.base, years), 2)}

    def lookup(row: Mapping[str, object], header: str) -> str | None:
        name = str(row.get("class") or row["measure"])
        if header.startswith(ADJUSTMENT) and name == SYSTEM:
            name = header.removeprefix(ADJUSTMENT)
        elif header not in ("base", "total"):
            return None
        place = columns["total" if name == SYSTEM else name]
        return place.cell(list(years.index).index(row["base_year" if header == "base" else "year"]))

    tabs = {"Growth": "growth", "GrowthEnergyPeak": "growth_energy_peak"}
    return [growth_tab(tab, study.tables[name], lookup) for tab, name in tabs.items() if name in study.tables]


def scenarios_tab(tables: Mapping[str, pd.DataFrame]) -> SheetDraft:
    """Each scenario's yearly sales, energy and peak as stored results, with formulas against the base case."""
    base = next(iter(tables.values()))
    years = base.index[base["forecast_months"] > 0]
    sheet = SheetDraft("Scenarios", frozen=(1, 1), landscape=True, heights={1: 48})
    put_row(sheet, 1, ["year"], HEADER)
    for row, year in enumerate(years, FIRST_ROW):
        sheet.put((row, 1), float(year))

    def start(header: str) -> Place:
        column = len(sheet.widths) + 2
        sheet.widths[column] = 15
        sheet.put((1, column), header, HEADER)
        return Place(sheet.name, column)

    for measure, label in {"total": "Sales, MWh", "energy": "Energy, MWh", "peak": "Peak, MW"}.items():
        columns = {name: table[measure].reindex(years) for name, table in tables.items() if measure in table}
        places = {name: start(f"{label}: {name}") for name in columns if measure in base}
        for name, place in places.items():
            look = INPUT._replace(num_format=number_format(columns[name]))
            for row, value in enumerate(columns[name], FIRST_ROW):
                sheet.put((row, place.column), float(value), look)
        for name, place in list(places.items())[1:]:
            ratio, origin = start(f"{label}: {name} against base"), next(iter(places.values()))
            for row in rows_with(base[measure].reindex(years).where(base[measure] != 0).to_numpy(float)):
                formula = f"={place.cell(row, sheet.name)}/{origin.cell(row, sheet.name)}-1"
                sheet.put_formula((row + FIRST_ROW, ratio.column), formula, CALCULATION._replace(num_format="0.00%"))
    return sheet


def about_tab(study: SystemStudy, prefixes: Mapping[str, str]) -> SheetDraft:
    run = study.base
    absent = {"Scenarios": len(study.runs) == 1, "Adjustments": not run.lines}
    absent |= dict.fromkeys(("Growth", "GrowthEnergyPeak"), not study.growth.sales)
    tabs = [(name, text) for name, text in _TABS.items() if not absent.get(name)]
    tabs += [(f"{prefix}...", f'The tabs of the model of "{label}".') for label, prefix in prefixes.items()]
    sections = {
        "This workpaper": [
            ("Forecast", f"From {run.last_month + 1} to {run.project.through}."),
            ("How to use it", _HOW),
            ("Colours", "Inputs and stored results are red, and formulas blue."),
            MADE_BY,
        ],
        "Notes": [("", text) for text in run.project.notes],
        "Tabs": tabs,
        "Adjustments": [(line.spec.name, f"{line.basis} {line.spec.note}") for line in run.lines],
        "Scenarios": [(own.name, f"{own.note} {'; '.join(own.changes)}".strip()) for own in study.scenarios[1:]],
        "A model's Workings": list(WORKINGS.items()),
        "Assumptions": [("", text) for text in study.assumptions],
        "Cautions": [("", capitalized(text)) for text in study.cautions],
    }
    return about_sheet(run.project.name, sections, {})
