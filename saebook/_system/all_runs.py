"""Running a system project: every scenario, the holdout test, and the tables that are written."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from saebook._errors import SaebookError, SaebookWarning
from saebook._forecast.review.growth import Split
from saebook._system import output_tables
from saebook._system.backtests import HOW_TESTED, hold_out
from saebook._system.cautions import load_cautions, run_cautions
from saebook._system.choosing import Chosen, state_choices, with_models
from saebook._system.growth import SystemGrowth, split_system
from saebook._system.inputs.file_cache import Sources
from saebook._system.run import Run, run_project
from saebook._system.settings.scenarios import BASE, Scenario, read_scenarios
from saebook._vocabulary import fold, growth_parts

_MOST_MONTHS_HELD_OUT = 240


@dataclass(frozen=True)
class SystemStudy:
    """All that a run of a system project gives, from which its files and its report are written."""

    scenarios: list[Scenario]  # the base case first
    runs: dict[str, Run]  # by scenario
    holdouts: dict[str, pd.DataFrame]  # as in `Holdouts.tables`; empty without --holdout
    load_findings: pd.DataFrame | None  # the odd hours in the metered load, if there is any
    cautions: list[str]
    inputs: list[Path]  # every file that was read
    chosen: Chosen | None  # with --auto

    @property
    def base(self) -> Run:
        return self.runs[BASE]

    @cached_property
    def years(self) -> dict[str, pd.DataFrame]:
        """Each scenario's annual figures."""
        years = {name: output_tables.annual(run) for name, run in self.runs.items()}
        return years | {BASE: output_tables.with_interval(self.base, years[BASE])}

    @property
    def assumptions(self) -> list[str]:
        return [*dict.fromkeys(self.base.record.assumptions), *[HOW_TESTED] * bool(self.holdouts)]

    @cached_property
    def growth(self) -> SystemGrowth:
        """The base case's growth, split into parts."""
        return split_system(self.base, self.years[BASE])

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
            "growth": _stacked(self.growth.sales, "class"),
            "growth_energy_peak": _stacked(self.growth.demand, "measure"),
        }
        return {name: table for name, table in tables.items() if table is not None}


def _stacked(splits: Mapping[str, Split], header: str) -> pd.DataFrame | None:
    if not splits:
        return None
    table = output_tables.stacked({name: split.table() for name, split in splits.items()}, header)
    return table[[header, "year", "base_year", "base", *growth_parts(table.columns), "change", "total"]].fillna(0.0)


def run_study(
    settings: Mapping[str, Any], path: Path, *, through: int | None, holdout: int | None, auto: bool = False
) -> SystemStudy:
    """Run the project whose TOML file at `path` holds `settings`. The other arguments are the command's options.

    Warnings on the way become the study's cautions, each once, since scenarios would repeat them.
    """
    flags = {name: value for name, value in (("through", through), ("auto", auto or None)) if value is not None}
    settings = {key: value for key, value in settings.items() if fold(key) not in flags} | flags
    if holdout and not 0 < holdout <= _MOST_MONTHS_HELD_OUT:
        raise SaebookError(f"cannot hold out {holdout} months. Hold out 1 to {_MOST_MONTHS_HELD_OUT}.")
    scenarios, chosen = read_scenarios(settings, str(path)), None
    stated, sources = scenarios[0].project, Sources(path, scenarios[0].project.folder)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SaebookWarning)
        if stated.auto:
            settings = with_models(settings)
            base = read_scenarios(settings, str(path))[0]
            stated, chosen = base.project, state_choices(settings, base.project, _run(base, sources).record.choices)
            scenarios = read_scenarios(chosen.settings, str(path))
        runs = {scenario.name: _run(scenario, sources) for scenario in scenarios}
        holdouts, skipped = hold_out(runs[BASE], stated, sources, holdout) if holdout else ({}, [])
    load = sources.load(scenarios[0].project)
    cautions = [str(warning.message) for warning in caught if warning.category is SaebookWarning]
    findings = load.findings.assign(date=load.findings["date"].dt.strftime("%Y-%m-%d")) if load else None
    cautions += run_cautions(runs)
    cautions += [
        f"{label}: {text}" for label, own in (chosen.choices if chosen else {}).items() for text in own.cautions
    ]
    cautions += [*skipped, *([] if findings is None else load_cautions(findings))]
    return SystemStudy(scenarios, runs, holdouts, findings, list(dict.fromkeys(cautions)), sources.paths, chosen)


def _run(scenario: Scenario, sources: Sources) -> Run:
    try:
        run = run_project(scenario.project, sources)
    except SaebookError as error:
        where = "" if scenario.name == BASE else f', scenario "{scenario.name}"'
        raise SaebookError(f"{sources.project_path}{where}: {error}") from None
    return run if scenario.name == BASE else replace(run, hours={})  # only the base case's hours are written
