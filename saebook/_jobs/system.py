"""A system project from its file to its results and output files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from saebook._display import Summarized
from saebook._errors import warn
from saebook._files import StrPath
from saebook._output.writing import check_targets, write_outputs
from saebook._tables import path_beside, read_toml
from saebook._tables.toml import path_from
from saebook._vocabulary import fold

_ALWAYS_WRITTEN = (
    "forecast.csv",
    "energy_peak.csv",
    "classes.csv",
    "annual.csv",
    "models.csv",
    "report.html",
    "workpaper.xlsx",
)
_SOMETIMES_WRITTEN = (
    "hourly.csv",
    "rate_classes.csv",
    "scenarios.csv",
    "holdout.csv",
    "load_findings.csv",
    "growth.csv",
    "growth_energy_peak.csv",
)


@dataclass(frozen=True, repr=False)
class SystemForecast(Summarized):
    """A whole utility's forecast. Energy is in MWh and load in MW; the tables are those of the CSV files."""

    table: pd.DataFrame  # forecast.csv: monthly sales by class and adjustment
    energy_peak: pd.DataFrame
    hourly: pd.DataFrame | None
    classes: pd.DataFrame
    rate_classes: pd.DataFrame | None
    scenarios: pd.DataFrame | None  # by scenario and month
    annual: pd.DataFrame  # by scenario and year
    models: pd.DataFrame  # each regression's fit, and its holdout if one was asked for
    assumptions: tuple[str, ...]  # the project's notes first
    files: tuple[Path, ...]
    growth: pd.DataFrame | None = None  # of sales, by class and year
    growth_energy_peak: pd.DataFrame | None = None


def is_system_project(settings: Mapping[str, Any]) -> bool:
    """Whether the contents of a TOML file have `[[class]]` tables."""
    return "class" in map(fold, settings)


def forecast_system(
    project: StrPath,
    *,
    auto: bool = False,
    output: StrPath | None = None,
    through: int | None = None,
    holdout: int | None = None,
    force: bool = False,
) -> SystemForecast:
    """Run a system project and its scenarios, and write the results into the folder `output` if there is one.

    `through` replaces the project's last year. `holdout` also back-tests on so many last months of history.
    `auto` chooses the classes' models and the peak's.
    """
    from saebook._report.system.files import output_files
    from saebook._report.system.text import system_summary
    from saebook._system.all_runs import run_study
    from saebook._system.choosing import chosen_text

    path, folder = Path(project), None if output is None else Path(output)
    check_targets([folder / name for name in _ALWAYS_WRITTEN] if folder else [], force=force, inputs=[path])
    study = run_study(read_toml(path), path, through=through, holdout=holdout, auto=auto)
    for caution in study.cautions:
        warn(caution)
    files = {folder / name: data for name, data in output_files(study).items()} if folder else {}
    if folder and study.chosen:
        target = folder / "project.toml"
        target = folder / "project-auto.toml" if target.exists() and target.samefile(path) else target
        beside = path_beside(path, study.base.project.folder or ".")
        files[target] = chosen_text(study.chosen, target.name, path_from(folder, beside)).encode("utf-8", "replace")
    write_outputs(files, force=force, inputs=study.inputs)
    for stale in (folder / name for name in _SOMETIMES_WRITTEN) if folder else ():
        if stale.exists() and stale not in files:
            warn(f"{stale}: left from an earlier run, and no part of this forecast. Delete it.")
    tables = study.tables
    return SystemForecast(
        table=tables["forecast"],
        energy_peak=tables["energy_peak"],
        hourly=tables.get("hourly"),
        classes=tables["classes"],
        rate_classes=tables.get("rate_classes"),
        scenarios=tables.get("scenarios"),
        annual=tables["annual"],
        models=tables["models"],
        assumptions=(*study.base.project.notes, *study.assumptions),
        files=tuple(files),
        growth=tables.get("growth"),
        growth_energy_peak=tables.get("growth_energy_peak"),
    )._described(system_summary(study))
