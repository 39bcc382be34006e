"""Running one forecast project: complete the table, choose, fit and test the model, and word its assumptions."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.auto.choice import Choice, choose
from saebook._forecast.auto.textbook import sound_model
from saebook._forecast.inputs.future import Completed, complete
from saebook._forecast.inputs.monthly.reading import MonthlyTable
from saebook._forecast.inputs.project import Project
from saebook._forecast.model import Model, run_model
from saebook._forecast.review.anchoring import LONG_RUN_MONTHS
from saebook._forecast.review.diagnostics import LOW_DURBIN_WATSON, cautions
from saebook._forecast.review.growth import Split, driver_part, split_growth
from saebook._forecast.review.holdout import Holdout, hold_out
from saebook._forecast.review.long_run import driver_slips, long_run_cautions
from saebook._forecast.terms.dependent import read_dependent
from saebook._forecast.terms.expression import names_in, parse
from saebook._forecast.terms.indices import HOMES, Indices
from saebook._forecast.terms.scope import MonthError
from saebook._forecast.terms.spec import COMPONENTS, ModelSpec, x_name
from saebook._forecast.terms.variables import drivers, is_price
from saebook._vocabulary import fold

_DEFAULT_YEARS_AHEAD = 2
_MOST_YEARS_AHEAD = 100
_FUEL_UNITS = {"electric": r"[kmg]wh", "gas": r"therm|[cm]cf|dth"}


@dataclass(frozen=True)
class Study:
    """All that a run of one project gives, from which its files and its report are written."""

    project: Project
    model: Model
    filled: pd.DataFrame  # True where a value of the monthly table is an assumption
    choice: Choice | None  # with --auto
    holdout: Holdout | None
    assumptions: list[str]
    cautions: list[str]
    model_note: str = ""  # for a bare table: how its textbook and anchored models compare

    @property
    def all_assumptions(self) -> list[str]:
        return [*filter(None, [self.model_note]), *self.assumptions]

    @cached_property
    def growth(self) -> Split | None:
        return split_growth(self.model)

    @property
    def monthly(self) -> pd.DataFrame:
        """The model's table from the first actual value on, with `year` and `month` as columns."""
        design = self.model.design
        actual = pd.Series(design.actual, index=design.months)
        months = design.months[int(actual.notna().to_numpy().argmax()) :]
        table = self.model.table.reindex(months).assign(actual=actual)
        return with_year_and_month(table)


def with_year_and_month(table: pd.DataFrame) -> pd.DataFrame:
    """A monthly table with `year` and `month` as its first columns."""
    months = pd.PeriodIndex(table.index)
    return pd.concat([pd.DataFrame({"year": months.year, "month": months.month}, index=months), table], axis="columns")


def columns_named(spec: ModelSpec) -> list[str]:
    """The names that a spec asks of the table, among which may be its own variables and the workbook's series."""
    texts = [spec.dependent or "sales", *spec.terms, *spec.variables.values()]
    named = [name for text in texts for name in names_in(parse(text))]
    return [*named, spec.hdd, spec.cdd, *drivers(spec), *filter(None, [spec.savings, spec.floor_space_driver])]


def run_study(project: Project, table: MonthlyTable, indices: Indices, *, bare: bool = False) -> Study:
    """Run a project on its monthly table. Errors name the table, and any row that is at fault.

    `bare` means that no project file states the model, so an anchored one may replace an unsound textbook one.
    """
    try:
        study = _run(project, table.frame, indices, bare)
    except SaebookError as error:
        place = table.places.get(error.month, table.source) if isinstance(error, MonthError) else table.source
        raise SaebookError(f"{place}: {error}") from None
    return replace(study, assumptions=[*filter(None, [table.reading]), *study.assumptions])


def _run(project: Project, table: pd.DataFrame, indices: Indices, bare: bool) -> Study:
    last = _last_fitted(project.model, table)
    through = _last_year(project, last, table.index[-1])
    completed = complete(table, project.model, last, through=through, growth=project.growth, normals=project.normals)
    frame = completed.frame
    chosen = partial(choose, project.model, indices=indices, long_run=(frame.index > last).sum() > LONG_RUN_MONTHS)
    choice = chosen(frame) if project.auto else None
    model = run_model(choice.spec if choice else project.model, frame, indices, coverage=project.interval)
    model, model_note = sound_model(model) if bare and not choice else (model, "")
    holdout = None
    if project.holdout:
        holdout = hold_out(model, frame, project.holdout, (lambda shown: chosen(shown).spec) if choice else None)
    assumptions = _assumptions(model, completed)
    if through and not project.through:
        assumptions.insert(0, f"The table has no rows to forecast, so the forecast runs through {through}.")
    doubts = [
        *_wrong_fuel(project.unit, indices),
        *driver_slips(model).values(),
        *long_run_cautions(model),
        *cautions(model),
    ]
    doubts += choice.cautions if choice else ()
    if model.last_fitted == frame.index[-1]:
        doubts.append("there is no month to forecast. Add rows with the drivers filled in, or use --through YEAR.")
    return Study(project, model, completed.filled, choice, holdout, assumptions, doubts, model_note)


def _wrong_fuel(unit: str, indices: Indices) -> list[str]:
    fuel = next((fuel for fuel, pattern in _FUEL_UNITS.items() if re.search(pattern, unit.lower())), indices.fuel)
    if fuel == indices.fuel or indices.annual.empty:
        return []
    return [f"sales are in {unit}, but {indices.label} is for {indices.fuel}. Build one with --fuel {fuel}."]


def _last_fitted(spec: ModelSpec, table: pd.DataFrame) -> pd.Period:
    target = read_dependent(spec.dependent or "sales").target
    name = next((name for name in table if fold(str(name)) == target), None)
    if name is None:
        others = (
            f" The columns of numbers are: {', '.join(map(str, table.columns[:12]))}." if len(table.columns) else ""
        )
        raise SaebookError(f'no column "{target}" to forecast.{others} Name one with --column "{target}=HEADING".')
    known = table[name].dropna()
    known = known[known.index <= pd.Period(spec.end, "M")] if spec.end else known
    if known.empty:
        raise SaebookError(f'too little history: "{name}" has no value to fit. Fill it in.')
    if spec.kind != "regression" and known.iloc[-1] == 0 and known.any():
        month = known.index[np.flatnonzero(known)[-1] + 1]
        raise MonthError(f'"{name}" is 0 from {month} on. Leave it empty in the months to forecast.', month)
    return pd.PeriodIndex(known.index)[-1]


def _last_year(project: Project, last_fitted: pd.Period, last_row: pd.Period) -> int | None:
    """The year to extend the table through, or None to forecast just the rows that it has."""
    if project.through is None:
        nothing_ahead = last_row == last_fitted and project.model.kind != "regression"
        return last_fitted.year + _DEFAULT_YEARS_AHEAD if nothing_ahead else None
    earliest = (last_fitted + 1).year
    if not earliest <= project.through <= earliest + _MOST_YEARS_AHEAD:
        raise SaebookError(
            f"cannot forecast through {project.through}: the history ends in {last_fitted}. "
            f"Choose a year from {earliest} to the workbook's last."
        )
    return project.through


def _assumptions(model: Model, completed: Completed) -> list[str]:
    design = model.design
    found = [text for key, text in completed.assumptions.items() if key in design.sources]
    if design.indices.description and any(key in design.from_workbook for key in design.sources):
        found.append(design.indices.description)
    if model.spec.kind != "regression":
        found += _sae_assumptions(model)
    if "days" in design.sources and "days" not in completed.frame:
        found.append("The table has no billing days, so each month has its calendar days.")
    if design.dependent.differenced and model.normals:
        found.append("Normalised history builds on the months before the fit, as if their weather had been normal.")
    if model.spec.savings:
        found.append(_savings_assumption(model, fold(model.spec.savings)))
    given = [str(name) for name in completed.frame if not completed.filled[name].any()]
    if unused := [name for name in given if fold(name) not in {*design.sources, *model.normals.values()}]:
        found.append(f"Columns that the model does not use: {', '.join(unused)}.")
    return found


def _sae_assumptions(model: Model) -> list[str]:
    spec, indices, found = model.spec, model.design.indices, []
    if spec.base_year and indices.base_year and spec.base_year != indices.base_year:
        found.append(
            f"Weather and drivers are relative to {spec.base_year}, not to the workbook's base year, "
            f"{indices.base_year}. That rescales the coefficients and leaves the forecast as it is."
        )
    if left_out := [x_name(part) for part in COMPONENTS if part not in (spec.components or ())]:
        found.append(f"The model has no {' or '.join(left_out)}.")
    counted_homes = any(
        driver_part(model.design, key) == "customers" or key == "population" for key in model.design.sources
    )
    if spec.uses_indices and indices.sector == "residential" and not counted_homes:
        found.append("The model has no customer count, so sales follow use per household, with no growth in homes.")
    if HOMES in drivers(spec):
        found.append("The number of homes is the workbook's, which grows as in its census division.")
    if spec.uses_indices and indices.sector != "residential" and all(map(is_price, drivers(spec))):
        found.append("No economic driver enters the X variables, so they follow intensity, with no growth in stock.")
    if spec.uses_indices and "floorspace" in model.design.from_workbook and "floor_space" in drivers(spec):
        found.append("The economic driver is the workbook's floor space, which grows as in its census division.")
    if spec.kind == "anchored" and (durbin_watson := model.statistics["durbin_watson"]) < LOW_DURBIN_WATSON:
        found.append(
            f"The errors run in streaks (Durbin-Watson {durbin_watson:.2f}), so the t statistics are too high. "
            "ar = 1 corrects them."
        )
    if any(map(is_price, drivers(spec))):
        found.append("Prices are taken to be real, with inflation removed.")
    return found


def _savings_assumption(model: Model, label: str) -> str:
    share = -float(model.coefficients["coefficient"][label])
    return (
        f"Each unit of {label} lowers the forecast by {share:.3g}. If it is in the dependent variable's unit, "
        f"{1 - share:.0%} of program savings is already in the trend, and is not subtracted again."
    )
