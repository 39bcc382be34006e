"""A spec applied to a monthly table: the dependent variable, the terms, and the rows to fit."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.terms.defaults import settle
from saebook._forecast.terms.dependent import Dependent, read_dependent
from saebook._forecast.terms.expression import MONTH_NAMES, RESERVED, Call, Expression, Name, names_in, parse
from saebook._forecast.terms.indices import Indices
from saebook._forecast.terms.scope import SHIFTS, MonthError, Scope
from saebook._forecast.terms.spec import ModelSpec, x_name
from saebook._forecast.terms.variables import Definitions, sae_definitions
from saebook._vocabulary import fold

CONSTANT = "constant"
FEWEST_SAE_MONTHS = 24
_MAX_CHAIN_DEPTH = 120  # operations inside each other, through all variables


@dataclass(frozen=True)
class Design:
    """A model ready to be fitted: its dependent variable `y` and its terms `x`, for every month of the table."""

    spec: ModelSpec  # with every default written out
    indices: Indices
    definitions: Definitions
    scope: Scope
    dependent: Dependent
    terms: dict[str, Expression]  # by label
    first: int  # the first fitted row
    origin: int  # the first forecast row
    from_workbook: dict[str, str]  # folded name -> column of `indices.annual`, for those that the table lacks

    @property
    def months(self) -> pd.PeriodIndex:
        return self.scope.months

    @property
    def fitted_rows(self) -> slice:
        return slice(self.first, self.origin)

    @property
    def fitted_months(self) -> int:
        return self.origin - self.first

    @property
    def forecast_months(self) -> int:
        return len(self.months) - self.origin

    def innovation_rows(self, fit: Fit) -> slice:
        """The fitted rows that have a one-month-ahead error: all but the first few, which AR terms use up."""
        return slice(self.origin - len(fit.innovations), self.origin)

    @property
    def actual(self) -> Array:
        """The target column, as the table has it."""
        return self.scope.columns[self.dependent.target]

    @property
    def y(self) -> Array:
        return self.scope.values(self.dependent.expression)

    @cached_property
    def x(self) -> Array:
        return self.x_in(self.scope)

    def x_in(self, scope: Scope) -> Array:
        """The terms' values, a column for each, computed from another scope's columns."""
        return np.column_stack([scope.values(term) for term in self.terms.values()])

    @cached_property
    def term_sources(self) -> list[list[str]]:
        """For each term, the folded names of the columns that it rests on."""
        return [self.scope.sources(term) for term in self.terms.values()]

    @property
    def sources(self) -> list[str]:
        """Every column that the model rests on, the target first."""
        found = [self.dependent.target, *self.scope.sources(self.dependent.expression)]
        return list(dict.fromkeys(found + [key for keys in self.term_sources for key in keys]))

    @cached_property
    def lagged_terms(self) -> list[int]:
        """The terms that use earlier values of the target, and so must be computed as the forecast goes along."""
        return [index for index, keys in enumerate(self.term_sources) if self.dependent.target in keys]

    @property
    def is_recursive(self) -> bool:
        """Whether each forecast month depends on the forecast of earlier months, through lag() or diff()."""
        return bool(self.lagged_terms) or self.dependent.differenced

    def weather_terms(self, kind: str) -> list[int]:
        """The terms that rest on "hdd" or on "cdd". One that rests on both counts as heating."""
        if self.dependent.differenced:  # there a term explains a change, and is no part of the level
            return []
        kinds = [[weather_kind(key, self.spec) for key in keys] for keys in self.term_sources]
        return [index for index, own in enumerate(kinds) if kind in own and (kind == "hdd" or "hdd" not in own)]


def is_seasonal(term: Expression) -> bool:
    """Whether a term is a binary of calendar months, plain or balanced."""
    if isinstance(term, Call) and term.function == "-":
        return all(map(is_seasonal, term.arguments))
    return isinstance(term, Call) and term.function == "months"


def weather_kind(column: str, spec: ModelSpec) -> str | None:
    """Whether a column holds "hdd" or "cdd", by its name: `hdd60` and `peak_cdd` do, `normal_hdd` does not."""
    key = fold(column)
    named = {fold(spec.hdd): "hdd", fold(spec.cdd): "cdd"}
    if key in named or key.startswith("normal"):
        return named.get(key)
    return next((kind for kind in ("hdd", "cdd") if kind in key), None)


def make_design(spec: ModelSpec, frame: pd.DataFrame, indices: Indices) -> Design:
    """Apply a spec to a table, and refuse it if a month lacks a value that the model needs.

    `frame` has a row for each month, in order, on a PeriodIndex. Its columns win over the workbook's.
    """
    months = pd.PeriodIndex(frame.index)
    columns = {fold(str(name)): values for name, values in zip(frame.columns, frame.to_numpy(float).T, strict=True)}
    spec = settle(spec, months, columns, indices)
    columns.setdefault("days", np.asarray(months.days_in_month, float))
    from_workbook = {fold(name): name for name in indices.annual.columns if fold(name) not in columns}
    annual = dict(zip(indices.annual.columns, indices.annual.reindex(months.year).to_numpy(float).T, strict=True))
    columns |= {key: annual[name] for key, name in from_workbook.items()}
    dependent = read_dependent(spec.dependent or "")
    rows = _rows_with_history(spec, months, columns, dependent.target)
    definitions = sae_definitions(spec, columns, rows)
    _require_workbook_series(definitions, columns, indices)
    scope = replace(Scope.over(months, columns), variables=_variables(definitions, spec, columns))
    terms = _terms(spec)
    design = Design(spec, indices, definitions, scope, dependent, terms, rows.start, rows.stop, from_workbook)
    design = replace(design, first=_first_usable_row(design))
    _check(design)
    return design


def _rows_with_history(spec: ModelSpec, months: pd.PeriodIndex, columns: dict[str, Array], target: str) -> slice:
    if target not in columns:
        fix = did_you_mean(target, columns) or " Add it, or set dependent."
        raise SaebookError(f'the table has no column "{target}" to forecast.{fix}')
    wanted = ~np.isnan(columns[target])
    if spec.start:
        wanted &= months >= pd.Period(spec.start, "M")
    if spec.end:
        wanted &= months <= pd.Period(spec.end, "M")
    rows = np.flatnonzero(wanted)
    if not len(rows):
        raise SaebookError(f'too little history: "{target}" has no value to fit. Add rows, or check start and end.')
    return slice(int(rows[0]), int(rows[-1]) + 1)


def _require_workbook_series(definitions: Definitions, columns: dict[str, Array], indices: Indices) -> None:
    for name in re.findall(r"\b\w+(?:Index|EI)\b|\bFloorSpace\b", " ".join(definitions.variables.values())):
        if name in definitions.variables or fold(name) in columns:
            continue
        if indices.annual.empty:
            raise SaebookError("an SAE model needs a workbook. Add --book FILE; saebook build makes one.")
        fix = did_you_mean(name, indices.annual.columns) or " Use a workbook that has it, or add it to the table."
        raise SaebookError(f"the model needs {name}, which {indices.label} lacks.{fix}")


def _variables(definitions: Definitions, spec: ModelSpec, columns: dict[str, Array]) -> dict[str, Expression]:
    """Parse the variables and add the user's own to `definitions`. Each may use only those before it."""
    known: dict[str, Expression] = {fold(name): value for name, value in definitions.parameters.items()}
    depths: dict[str, int] = {}
    texts = [*definitions.variables.items(), *spec.variables.items()]
    pending = {fold(name) for name, _ in texts}
    for name, text in texts:
        key, expression = fold(name), parse(text)
        if not name.isidentifier() or not key or key in known or key in RESERVED:
            raise SaebookError(f'"{name}" cannot be the name of a variable, or is taken. Choose another.')
        if key in columns and name in spec.variables:
            raise SaebookError(f'"{name}" is both a variable and a column. Rename one of them.')
        if early := pending.intersection(names_in(expression)):
            raise SaebookError(f'the variable {name} uses "{min(early)}" before that is defined. Reorder them.')
        depths[key] = _depth(expression, depths)
        if depths[key] > _MAX_CHAIN_DEPTH:
            raise SaebookError(f"the variable {name} rests on too long a chain of others. Shorten it.")
        known[key] = expression
        pending.remove(key)
    definitions.variables |= spec.variables
    return known


def _depth(expression: Expression, depths: dict[str, int]) -> int:
    if isinstance(expression, Call):
        return 1 + max(_depth(argument, depths) for argument in expression.arguments)
    return 1 + depths.get(expression.key, 0) if isinstance(expression, Name) else 1


def _terms(spec: ModelSpec) -> dict[str, Expression]:
    labels = [x_name(part) for part in spec.components or () if spec.kind != "regression"]
    labels += [fold(spec.savings)] if spec.savings else []
    if spec.month_binaries == "balanced":  # January gets minus the sum of the others, so a year's add up to nothing
        labels += [f"{month} - {MONTH_NAMES[0]}" for month in MONTH_NAMES[1:]]
    elif spec.month_binaries:  # January is the reference, unless nothing else can carry its level
        labels += MONTH_NAMES if spec.kind == "regression" and not spec.constant else MONTH_NAMES[1:]
    terms: dict[str, Expression] = {CONSTANT: 1.0} if spec.constant else {}
    for label in [*labels, *spec.terms]:
        if label in terms or parse(label) in terms.values():
            raise SaebookError(f"the model has the term {label} twice. Take one out.")
        terms[label] = parse(label)
    if not terms:
        raise SaebookError("the model has no terms. Add some, or a constant.")
    return terms


def _first_usable_row(design: Design) -> int:
    """The first row to fit, after any months that lags use up. Other empty values are left for `_check`."""
    first = design.first
    for expression in (design.dependent.expression, *design.terms.values()):
        limit = min(design.first + design.scope.reach(expression), design.origin)
        empty = np.flatnonzero(np.isnan(design.scope.values(expression)[design.first : limit]))
        lost = [row for row in (design.first + empty).tolist() if _reaches_before_sample(design, expression, row)]
        first = max(first, max(lost, default=-1) + 1)
    return first


def _reaches_before_sample(design: Design, expression: Expression, row: int) -> bool:
    culprit, empty_row = design.scope.blame(expression, row)
    return empty_row < design.first or (isinstance(culprit, Call) and culprit.function in SHIFTS)


def _check(design: Design) -> None:
    fitted, target = design.fitted_rows, design.dependent.target
    count = design.fitted_months
    if design.spec.kind != "regression" and count < FEWEST_SAE_MONTHS:
        raise SaebookError(
            f'too little history: "{target}" has {count} months to fit, and an SAE model needs {FEWEST_SAE_MONTHS}. '
            "Add earlier rows."
        )
    require_values(design, design.scope, design.spec.dependent or "", design.dependent.expression, fitted)
    for index, (label, term) in enumerate(design.terms.items()):
        require_values(design, design.scope, label, term, fitted if index in design.lagged_terms else None)
    if design.lagged_terms:
        _require_lags(design)


def _require_lags(design: Design) -> None:
    """Refuse a term that uses the same month's value of the target."""
    last, target = design.origin - 1, design.dependent.target
    blanked = design.scope.swapping({target: np.where(np.arange(len(design.months)) < last, design.actual, np.nan)})
    for label, term in design.terms.items():
        if np.isnan(blanked.values(term)[last]):
            raise SaebookError(f'the term {label} uses the "{target}" that it is to explain. Use lag({target}).')


def require_values(design: Design, scope: Scope, label: str, expression: Expression, rows: slice | None = None) -> None:
    """Refuse an expression that has no value in one of `rows` (by default, any fitted or forecast row), and say why."""
    rows = rows or slice(design.first, None)
    empty = np.flatnonzero(np.isnan(scope.values(expression)[rows]))
    if not len(empty):
        return
    culprit, row = scope.blame(expression, rows.start + int(empty[0]))
    month, years = design.months[row], design.indices.annual.index
    if not isinstance(culprit, Name):
        problem = f"{label} cannot be computed in {month}: look for a zero or negative value under log, / or ^."
    elif culprit.key in design.from_workbook and month.year in years:
        name = design.from_workbook[culprit.key]
        problem = f"{design.indices.label} has no number for {name} in {month.year}. Run saebook check on it."
    elif culprit.key in design.from_workbook:
        problem = (
            f"the year {month.year} is outside {design.indices.label}, which has {design.from_workbook[culprit.key]} "
            f"for {years.min()} to {years.max()}. Keep the table and --through within those years."
        )
    elif row >= design.origin:
        problem = (
            f'"{culprit.key}" is empty in {month}, a month to forecast. Fill it in, or have it extended: '
            "--through YEAR extends the usual drivers, and [growth] in a project file any column."
        )
    else:
        problem = f'"{culprit.key}" is empty in {month}, inside the history. Fill it in, or start the fit after it.'
    raise MonthError(problem, month)
