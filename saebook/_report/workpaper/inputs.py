"""The tabs that lead up to the forecast: Data, Indices, Parameters and Variables."""

from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from saebook._forecast.model import Model
from saebook._forecast.terms.expression import Call, Expression, Name
from saebook._forecast.terms.scope import YEAR_SUMMARIES
from saebook._report.workpaper.formulas import FIRST_ROW, Compiler, Place
from saebook._report.workpaper.grid import MonthlyTab, number_format, put_row, rows_with
from saebook._vocabulary import fold
from saebook._xlsx.draft import CALCULATION, HEADER, INPUT, NOTE, PLAIN, SECTION, SheetDraft

_VALUE_COLUMN = 2
_TEST_FORMATS = {"t": "0.00", "p_value": "0.0000", "elasticity": "0.000"}


@dataclass
class Inputs:
    """A model's four input tabs while they are filled, and where each name is in them."""

    model: Model
    data: MonthlyTab
    indices: SheetDraft
    parameters: SheetDraft
    variables: MonthlyTab
    places: dict[str, Place] = field(default_factory=dict)
    at_normal: dict[str, Place] = field(default_factory=dict)  # the names that have other values in normal weather
    coefficients: dict[str, Place] = field(default_factory=dict)  # by label, with the ARMA terms
    next_row: int = 1  # of Parameters

    def compiler(self, sheet: str) -> Compiler:
        """A compiler of formulas for the tab `sheet`, which knows every name placed so far."""
        home = self.data.sheet.name if sheet == self.parameters.name else sheet
        calendar = {"year": Place(home, 1), "month": Place(home, 2)}
        return Compiler(sheet, self.places | calendar, self.model.design.scope.columns["year"])

    def start_section(self, title: str, headers: list[str]) -> None:
        """Add a title and a row of headers to Parameters."""
        self.next_row += self.next_row > 1
        self.parameters.put((self.next_row, 1), title, SECTION)
        put_row(self.parameters, self.next_row + 1, headers, HEADER)
        self.next_row += 2

    def add_parameter(self, name: str, value: float, formula: str = "", note: str = "") -> Place:
        """A row of Parameters: `value` or, if there is one, the formula (without its "=") that gives it."""
        row, self.next_row = self.next_row, self.next_row + 1
        look = "General" if round(value, 4) == value and abs(value) < 1000 else number_format([value])
        self.parameters.put((row, 1), name)
        if formula:
            self.parameters.put_formula((row, _VALUE_COLUMN), f"={formula}", CALCULATION._replace(num_format=look))
        else:
            self.parameters.put((row, _VALUE_COLUMN), value, INPUT._replace(num_format=look))
        if note:
            self.parameters.put((row, _VALUE_COLUMN + 1), f"  {note}", NOTE)
        return Place(self.parameters.name, _VALUE_COLUMN, row)


def lay_out_inputs(model: Model, prefix: str, filled: pd.DataFrame | None, target: Place) -> Inputs:
    """Fill a model's input tabs. `target` is the column that holds the actual values and then the forecast."""
    months = model.design.months
    inputs = Inputs(
        model,
        MonthlyTab(f"{prefix}Data", months),
        SheetDraft(f"{prefix}Indices", frozen=(1, 1), heights={1: 32}),
        SheetDraft(f"{prefix}Parameters", gridlines=False, widths={1: 30, **dict.fromkeys(range(2, 7), 16.0)}),
        MonthlyTab(f"{prefix}Variables", months),
    )
    _add_coefficients(inputs)
    _add_data(inputs, filled)
    inputs.places[model.design.dependent.target] = target
    _add_indices(inputs)
    _add_variables(inputs)
    return inputs


def _add_coefficients(inputs: Inputs) -> None:
    inputs.start_section("Coefficients", ["Term", "Coefficient", "Standard error", "t", "P-value", "Elasticity"])
    for label, row in inputs.model.coefficients.iterrows():
        formats = {"standard_error": number_format([row["standard_error"]]), **_TEST_FORMATS}
        for column, (name, look) in enumerate(formats.items(), _VALUE_COLUMN + 1):
            inputs.parameters.put((inputs.next_row, column), float(row[name]), PLAIN._replace(num_format=look))
        inputs.coefficients[str(label)] = inputs.add_parameter(str(label), float(row["coefficient"]))


def _add_data(inputs: Inputs, filled: pd.DataFrame | None) -> None:
    design, normals = inputs.model.design, inputs.model.normals
    assumed = {} if filled is None else {fold(str(name)): flags.tolist() for name, flags in filled.items()}
    headers = {fold(str(name)): str(name) for name in ([] if filled is None else filled.columns)}
    for key in dict.fromkeys([*design.sources, *normals.values()]):
        if key not in design.from_workbook:
            inputs.places[key] = inputs.data.column(headers.get(key, key))
            # A column that the table never had, such as calendar days, is assumed throughout.
            shaded = assumed.get(key, [filled is not None and key == "days"] * len(design.months))
            inputs.data.put_inputs(inputs.places[key], design.scope.columns[key], shaded)
    inputs.at_normal = {key: inputs.places[normal] for key, normal in normals.items()}


def _add_indices(inputs: Inputs) -> None:
    """Put the workbook's annual series on Indices, and a monthly column that refers to each on Variables."""
    design, sheet = inputs.model.design, inputs.indices
    keys = [key for key in design.sources if key in design.from_workbook]
    if not keys:
        return
    annual = design.indices.annual.reindex(design.months.year.unique())
    years = design.months.year - design.months[0].year
    sheet.put((1, 1), "year", HEADER)
    for row, year in enumerate(annual.index, FIRST_ROW):
        sheet.put((row, 1), float(year))
    for column, key in enumerate(keys, 2):
        name = design.from_workbook[key]
        sheet.put((1, column), name, HEADER)
        sheet.widths[column] = 16
        for row, value in enumerate(annual[name], FIRST_ROW):
            sheet.put((row, column), float(value), INPUT._replace(num_format=number_format(annual[name])))
        cells = [Place(sheet.name, column).cell(year) for year in years]
        inputs.places[key] = inputs.variables.column(name)
        values = design.scope.columns[key]
        inputs.variables.put_formulas(inputs.places[key], rows_with(values), cells.__getitem__, values)


def _add_variables(inputs: Inputs) -> None:
    """Put settings and base-year values on Parameters, and other variables on Variables, also at normal weather."""
    design, tab = inputs.model.design, inputs.variables
    definitions, scope = design.definitions, design.scope
    if definitions.parameters or definitions.variables:
        inputs.start_section("Settings and base-year values", ["Name", "Value"])
    for name, value in definitions.parameters.items():
        inputs.places[fold(name)] = inputs.add_parameter(name, value)
    used = {name: text for name, text in definitions.variables.items() if _is_placed(inputs, Name(fold(name)))}
    for name, text in used.items():
        expression = scope.variables[fold(name)]
        values = inputs.model.prediction.scope.values(expression)
        if _is_base_year_value(expression) and rows_with(values):
            formula = inputs.compiler(inputs.parameters.name).text(expression, 0)
            inputs.places[fold(name)] = inputs.add_parameter(name, float(values[0]), formula, text)
            continue
        formulas = partial(inputs.compiler(tab.sheet.name).text, expression)
        inputs.places[fold(name)] = tab.column(name)
        tab.put_formulas(inputs.places[fold(name)], rows_with(values), formulas, values)
    for name in used:
        expression = scope.variables[fold(name)]
        if not _is_base_year_value(expression) and set(scope.sources(expression)) & set(inputs.model.normals):
            values = inputs.model.normal_scope.values(expression)
            formulas = partial(inputs.compiler(tab.sheet.name).swapping(inputs.at_normal).text, expression)
            inputs.at_normal[fold(name)] = tab.column(f"{name} at normal")
            tab.put_formulas(inputs.at_normal[fold(name)], rows_with(values), formulas, values)


def _is_placed(inputs: Inputs, expression: Expression) -> bool:
    """Whether the workpaper has every column that an expression rests on. It lacks those that no term uses."""
    return all(key in inputs.places for key in inputs.model.design.scope.sources(expression))


def _is_base_year_value(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.function in YEAR_SUMMARIES
