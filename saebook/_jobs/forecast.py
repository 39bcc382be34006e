"""A monthly table or a project file in; a forecast, its report and its workpaper out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from saebook._display import Summarized
from saebook._errors import SaebookError, warn
from saebook._files import StrPath, file_and_sheet
from saebook._forecast.inputs.monthly.reading import MonthlyTable, read_monthly
from saebook._forecast.inputs.project import Project, project_text
from saebook._forecast.review.summaries import annual_table, elasticities
from saebook._forecast.study import Study, columns_named, run_study, with_year_and_month
from saebook._forecast.terms.indices import NO_INDICES, Indices, indices_of
from saebook._jobs.system import SystemForecast, forecast_system, is_system_project
from saebook._output.writing import check_targets, write_outputs
from saebook._report.forecast.text import forecast_summary
from saebook._tables import Selection, csv_bytes, path_beside, read_toml
from saebook._tables.selection import Columns, Where
from saebook._tables.settings import validate
from saebook._tables.toml import path_from
from saebook._weather.degree_days import find_measure
from saebook._xlsx.stored import read_with_results

_TABLES = ("forecast", "annual", "coefficients", "statistics", "contributions", "elasticities")
_ALWAYS_WRITTEN = (*(f"{name}.csv" for name in _TABLES), "report.html", "workpaper.xlsx")


@dataclass(frozen=True, repr=False)
class Forecast(Summarized):
    """One model's forecast. The tables are those of the CSV files."""

    table: pd.DataFrame  # forecast.csv
    annual: pd.DataFrame
    coefficients: pd.DataFrame  # by term
    statistics: pd.Series
    contributions: pd.DataFrame
    elasticities: pd.Series  # by column
    holdout: pd.DataFrame | None
    assumptions: tuple[str, ...]
    files: tuple[Path, ...]
    growth: pd.DataFrame | None = None  # None where no whole year is fitted and forecast


def forecast(
    source: StrPath,
    *,
    book: StrPath | None = None,
    auto: bool = False,
    through: int | None = None,
    holdout: int | None = None,
    weather: StrPath | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    where: Where | None = None,
    fiscal_start: str | None = None,
    output: StrPath | None = None,
    force: bool = False,
) -> Forecast | SystemForecast:
    """Fit and forecast from a monthly table or a project's TOML file, and write into the folder `output` if given.

    `book` is the SAE workbook. `auto` chooses the model or models, `through` is the last year to forecast, and
    `holdout` also tests on so many last months. Each replaces a project's own setting. A project with `[[class]]`
    tables is a whole utility's, and gives a `SystemForecast`. Doubts about a model come as a `SaebookWarning`.

    `weather` is a table of degree days for a table that has none. Within the table, `sheet` chooses a sheet, `column`
    the sales or, as {"hdd": "Heating"}, any column, and `where` rows to add up, as {"Rate Class": ["GS-1", "GS-2"]}.
    `fiscal_start`, such as "2021-07", is the month in which the table's first year begins.
    """
    path = Path(source)
    is_project = path.suffix.lower() == ".toml"
    settings = read_toml(path) if is_project else {"data": path.name}
    choices = {"sheet": sheet, "column": column, "where": where, "fiscal_start": fiscal_start}
    if is_system_project(settings):
        if given := [name for name, value in (choices | {"weather": weather}).items() if value is not None]:
            raise SaebookError(f"{path}: a system has many tables. Set {given[0]} in the project, not as an option.")
        if book:
            raise SaebookError(f"{path}: each [[class]] has its own workbook. Leave out --book.")
        return forecast_system(path, auto=auto, output=output, through=through, holdout=holdout, force=force)
    project = _overridden(settings, path, {"auto": auto or None, "through": through, "holdout": holdout} | choices)
    data = path_beside(path, project.data) if is_project else path
    workbook = Path(book) if book else path_beside(path, project.book) if project.book else None
    degree_days = Path(weather) if weather else path_beside(path, project.weather) if project.weather else None
    files_read = {"data": data, "book": workbook, "weather": degree_days}
    inputs = [path, *filter(None, files_read.values())]
    if output is not None:
        check_targets([Path(output, name) for name in _ALWAYS_WRITTEN], force=force, inputs=inputs)
    table = _table(project, data, degree_days, in_toml=is_project)
    project = project.model_copy(update={"unit": project.unit or table.unit})
    indices = _indices(project, path, workbook)
    indices = indices.without_data_centers() if project.data_centers == "none" else indices
    study = run_study(project, table, indices, bare=not is_project)
    for caution in study.cautions:
        warn(caution)
    tables, files = _tables(study), {}
    if output is not None:
        files = _files(study, tables, Path(output), data) | _project_file(study, Path(output), path, files_read)
        write_outputs(files, force=force, inputs=inputs)
        if not study.holdout and (stale := Path(output, "holdout.csv")).exists():
            warn(f"{stale} is from an earlier run, and does not test this model. Delete it, or add --holdout N.")
        if not study.growth and (stale := Path(output, "growth.csv")).exists():
            warn(f"{stale} is from an earlier run, and no part of this forecast. Delete it.")
    return Forecast(
        tables["forecast"],
        tables["annual"],
        study.model.coefficients,
        tables["statistics"].set_index("statistic")["value"],
        tables["contributions"],
        tables["elasticities"].set_index("column")["elasticity"],
        tables.get("holdout"),
        tuple(study.all_assumptions),
        tuple(files),
        tables.get("growth"),
    )._described(forecast_summary(study, tables["annual"], data.name, table.reading))


def _table(project: Project, data: Path, weather: Path | None, *, in_toml: bool) -> MonthlyTable:
    """With a table of weather, the columns that are chosen as degree days are its own."""
    chosen = project.selection(in_toml=in_toml)
    of_weather = {role: own for role, own in chosen.columns.items() if weather and find_measure(role)}
    chosen = replace(chosen, columns={role: own for role, own in chosen.columns.items() if role not in of_weather})
    may_end = project.model.kind == "regression"
    table = read_monthly(data, columns_named(project.model), chosen, project.fiscal_start, sales_may_end=may_end)
    if weather is None:
        return table
    return table.with_weather(read_monthly(weather, (), Selection(columns=of_weather, in_toml=in_toml)))


def _overridden(settings: Mapping[str, Any], path: Path, flags: Mapping[str, Any]) -> Project:
    stated = validate(settings, Project, str(path))
    given = {name: value for name, value in flags.items() if value is not None}
    checked = validate({"data": stated.data, **given}, Project, "the options")
    return stated.model_copy(update={name: getattr(checked, name) for name in given})


def _release(project: Project, path: Path) -> int | str | Path | None:
    """A bundled year, or a release folder beside the project."""
    return path_beside(path, project.aeo) if isinstance(project.aeo, str) and not project.aeo.isdigit() else project.aeo


def _indices(project: Project, path: Path, workbook: Path | None) -> Indices:
    if workbook:
        return indices_of(read_with_results(workbook), workbook)
    if project.division is None:
        return NO_INDICES
    from saebook._book.making import build_in_memory, file_name, release_for
    from saebook._layout.subject import find_subject
    from saebook._vocabulary import find_division

    try:
        subject, division = find_subject(project.sector, project.fuel), find_division(project.division)
        release = release_for(subject, _release(project, path), None)
    except SaebookError as error:
        raise SaebookError(f"{path}: {error}") from None
    return indices_of(build_in_memory(subject, release, division), Path(file_name(subject, release, division)))


def _tables(study: Study) -> dict[str, pd.DataFrame]:
    statistics = dict(study.model.statistics)
    tables = {
        "forecast": study.monthly.reset_index(drop=True),
        "annual": annual_table(study.model).reset_index(),
        "coefficients": study.model.coefficients.reset_index(),
        "contributions": with_year_and_month(study.model.contributions).reset_index(drop=True),
        "elasticities": elasticities(study.model).reset_index(),
    }
    if study.growth:
        tables["growth"] = study.growth.table()
    if holdout := study.holdout:
        tables["holdout"] = with_year_and_month(holdout.table).reset_index(drop=True)
        statistics["holdout_mape_percent"] = holdout.mape_percent
        statistics["holdout_last_year_mape_percent"] = holdout.last_year_mape_percent
    return tables | {"statistics": pd.DataFrame(statistics.items(), columns=["statistic", "value"])}


def _files(study: Study, tables: Mapping[str, pd.DataFrame], folder: Path, data: Path) -> dict[Path, bytes]:
    from saebook._diff.forecasts.record import RECORD, RECORDED_SETTINGS
    from saebook._report.forecast.page import forecast_page
    from saebook._report.run_record import record_bytes
    from saebook._report.workpaper.book import workpaper

    title = study.project.name or f"Forecast from {data.name}"
    files = {f"{name}.csv": csv_bytes(table.columns, table.itertuples(index=False)) for name, table in tables.items()}
    files |= {"report.html": forecast_page(study, title), "workpaper.xlsx": workpaper(study, title)}
    settings = study.project.model_dump(include=RECORDED_SETTINGS)
    files[RECORD] = record_bytes(study.project.unit, study.model.last_fitted, settings, {"": study.model})
    return {folder / name: content for name, content in files.items()}


def _project_file(study: Study, folder: Path, path: Path, files_read: Mapping[str, Path | None]) -> dict[Path, bytes]:
    """The project that gives this forecast again, with every default and automatic choice written out."""
    target, choice = folder / "project.toml", study.choice
    if target.exists() and target.samefile(file_and_sheet(path)[0]):
        if not choice:
            return {}
        target = folder / "project-auto.toml"
    release = _release(study.project, path)
    written = {
        **{name: file and path_from(folder, file) for name, file in files_read.items()},
        "aeo": path_from(folder, release) if isinstance(release, Path) else release,
        "auto": False,
        "model": study.model.spec,
    }
    heading = [f"Gives this forecast again: saebook forecast {target.name} -o DIR"]
    heading += filter(None, [study.model_note])
    if choice:
        heading.append(choice.method)
        written["holdout"] = 0  # this model was chosen with those months in view, so they would flatter it
    text = project_text(study.project.model_copy(update=written), heading, choice.reasons if choice else {})
    return {target: text.encode("utf-8", errors="replace")}
