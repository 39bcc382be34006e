"""The holdout test of a system: every model is fitted again without the last months, which it then forecasts."""

from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from saebook._errors import SaebookError
from saebook._system.inputs.file_cache import Sources
from saebook._system.run import Run, run_project
from saebook._system.settings.project import SystemProject
from saebook._wording import listed

TOTAL = "total"  # no class can have this name
HOW_TESTED = (
    "The holdout forecasts its months from their actual weather and economy, without adjustments. A real forecast "
    "must guess those too, and will miss by more."
)
_PEAK = "peak"


class Holdouts(NamedTuple):
    """The held-out months, and a warning of any model that could not be tested."""

    tables: dict[str, pd.DataFrame]  # by model, and for total sales: `actual`, `predicted` and `last_year`
    cautions: list[str]


def hold_out(run: Run, project: SystemProject, sources: Sources, months: int) -> Holdouts:
    """Forecast each model's last `months`. If `project` is automatic, its choices are made again without them.

    Weather and economy are the actual ones, but no class's sales are, nor any driver that the project forecasts. Peaks
    may end earlier than sales, and then the class models are cut short with them. No adjustment is applied.
    """
    models, tables = run.record.models, dict[str, pd.DataFrame]()
    ends = {label: min(model.last_fitted, run.last_month) for label, model in models.items()}
    for end in dict.fromkeys([*ends.values(), run.last_month]):
        rerun = _run_until(run, project, sources, end - months, months, with_peak=ends.get(_PEAK) == end)
        if rerun is None:
            continue
        held, untested = pd.period_range(end=end, periods=months), rerun.record.untested
        for label in (label for label in rerun.record.models if ends[label] == end and label not in untested):
            actual = pd.Series(models[label].design.actual, index=models[label].design.months)
            tables[label] = _scored(actual, rerun.record.models[label].predicted, held)
        if end == run.last_month and not {own.spec.name for own in run.classes} & set(untested):
            tables[TOTAL] = _scored(run.sales["baseline"], rerun.sales["baseline"], held)
    if models and not tables:
        raise SaebookError(f"{sources.project_path}: too little history to hold out {months} months. Hold out fewer.")
    ordered = {label: tables[label] for label in (*models, TOTAL) if label in tables}
    return Holdouts(ordered, _skipped(run, months, [label for label in (*models, TOTAL) if label not in tables]))


def _scored(actual: pd.Series, predicted: pd.Series, held: pd.PeriodIndex) -> pd.DataFrame:
    """The `held` months' actual and predicted values, beside the twelve months before them, repeated."""
    last_year = actual.reindex([held[0] - 12 + step % 12 for step in range(len(held))]).to_numpy()
    return pd.DataFrame({"actual": actual, "predicted": predicted}, index=held).assign(last_year=last_year)


def _skipped(run: Run, months: int, labels: list[str]) -> list[str]:
    """The warning for the models that had too little history to be tested, if any."""
    designs = {label: model.design for label, model in run.record.models.items()}
    names = [
        f"{label} ({designs[label].fitted_months} months)" if label in designs else "total sales" for label in labels
    ]
    if not names:
        return []
    return [
        f"the holdout skips {listed(names)}: too little history is left without the last {months} months. "
        "Any model that rests on a skipped one is given its actual values. Hold out fewer months to test them all."
    ]


def _run_until(
    run: Run, project: SystemProject, sources: Sources, last: pd.Period, months: int, *, with_peak: bool
) -> Run | None:
    """The project run again with its history ending in `last`, or None if that leaves too little.

    If only the peak's model fails, the run goes without it.
    """
    fitted_programs = [own for own in project.adjustments if own.kind == "efficiency" and own.share is None]
    losses = run.energy_peak["loss_factor"]
    shorter = {"history_end": str(last), "through": (last + months).year, "extra_growth": {}, "hourly": None}
    shorter |= {"adjustments": fitted_programs, "allocations": [], "departing": []}
    shorter |= {"loss_factors": losses.groupby(pd.PeriodIndex(losses.index).month).first().tolist()}
    for peak in (project.peak, None) if with_peak else (None,):
        with suppress(SaebookError):  # the whole history ran, so the cut is the cause
            return run_project(project.model_copy(update=shorter | {"peak": peak}), sources, whole=run)
    return None
