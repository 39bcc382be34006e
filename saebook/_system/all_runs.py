"""A system project carried out: every scenario, the back-tests, and the tables that are written."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from saebook._errors import SaebookError, SaebookWarning
from saebook._forecast.review.diagnostics import cautions as model_cautions
from saebook._system import output_tables
from saebook._system.backtests import hold_out
from saebook._system.inputs.file_cache import Sources
from saebook._system.run import Run, run_project
from saebook._system.settings.scenarios import BASE, Scenario, read_scenarios
from saebook._vocabulary import fold

_MOST_MONTHS_HELD_OUT = 240


@dataclass(frozen=True)
class SystemStudy:
    scenarios: list[Scenario]  # the base case first
    runs: dict[str, Run]
    holdouts: dict[str, pd.DataFrame]
    load_findings: pd.DataFrame | None
    cautions: list[str]
    inputs: list[Path]

    @property
    def base(self) -> Run:
        return self.runs[BASE]

    @cached_property
    def years(self) -> dict[str, pd.DataFrame]:
        """Each scenario's annual figures."""
        return {name: output_tables.annual(run) for name, run in self.runs.items()}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each CSV file's table, by its name."""
        base, several = self.base, len(self.runs) > 1
        tables = {
            "forecast": output_tables.dated(base.sales, base.last_month),
            "energy_peak": output_tables.dated(base.energy_peak, base.last_month),
            "hourly": output_tables.hourly(base),
            "classes": output_tables.class_detail(base),
            "rate_classes": None
            if base.rate_classes is None
            else output_tables.dated(base.rate_classes, base.last_month),
            "annual": output_tables.stacked(
                {name: table.reset_index() for name, table in self.years.items()}, "scenario"
            ),
            "scenarios": output_tables.monthly_by_scenario(self.runs) if several else None,
            "models": output_tables.model_fits(base, self.holdouts),
            "holdout": output_tables.held_out_months(self.holdouts) if self.holdouts else None,
            "load_findings": self.load_findings,
        }
        return {name: table for name, table in tables.items() if table is not None}


def run_study(settings: Mapping[str, Any], path: Path, *, through: int | None, holdout: int | None) -> SystemStudy:
    """Warnings on the way are kept as the study's cautions, each once, since scenarios would repeat them."""
    if through is not None:
        settings = {key: value for key, value in settings.items() if fold(key) != "through"} | {"through": through}
    if holdout and not 0 < holdout <= _MOST_MONTHS_HELD_OUT:
        raise SaebookError(f"cannot hold out {holdout} months. Hold out 1 to {_MOST_MONTHS_HELD_OUT}.")
    scenarios, sources = read_scenarios(settings, str(path)), Sources(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SaebookWarning)
        runs = {scenario.name: _run(scenario, sources) for scenario in scenarios}
        holdouts = hold_out(runs[BASE], sources, holdout) if holdout else {}
    load = sources.load(scenarios[0].project)
    cautions = [str(warning.message) for warning in caught if warning.category is SaebookWarning]
    findings = load.findings.assign(date=load.findings["date"].dt.strftime("%Y-%m-%d")) if load else None
    cautions += [] if findings is None else _load_cautions(findings)
    cautions += _run_cautions(runs)
    return SystemStudy(scenarios, runs, holdouts, findings, list(dict.fromkeys(cautions)), sources.paths)


def _run(scenario: Scenario, sources: Sources) -> Run:
    try:
        run = run_project(scenario.project, sources)
    except SaebookError as error:
        where = "" if scenario.name == BASE else f', scenario "{scenario.name}"'
        raise SaebookError(f"{sources.project_path}{where}: {error}") from None
    return run if scenario.name == BASE else replace(run, hours={})  # only the base case's hours are written


def _run_cautions(runs: Mapping[str, Run]) -> list[str]:
    base = runs[BASE]
    found = [f"{label}: {text}" for label, model in base.record.models.items() for text in model_cautions(model)]
    found += base.record.cautions
    for name, run in runs.items():
        found += [f'scenario "{name}": {text}' for text in run.record.cautions if text not in base.record.cautions]
        if run is not base and run.sales.equals(base.sales) and run.energy_peak.equals(base.energy_peak):
            found.append(f'scenario "{name}" gives the base case\'s results: what it changes has no effect.')
    return found


def _load_cautions(findings: pd.DataFrame) -> list[str]:
    if findings.empty:
        return []
    counts = "; ".join(f"{problem} ({count})" for problem, count in findings["problem"].value_counts().items())
    lost = findings["used_mw"].isna().sum()
    unrepaired = f" Not repaired: {lost}. A month with such an hour is left out." if lost else ""
    return [f"the load data has {len(findings)} odd hours, listed in load_findings.csv: {counts}.{unrepaired}"]
