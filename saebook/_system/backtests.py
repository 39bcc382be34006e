"""Back-tests of the whole chain: every model is fitted again without the last months, which it then forecasts."""

import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.estimation.statistics import mape_percent
from saebook._system.inputs.file_cache import Sources
from saebook._system.run import Run, run_project


def hold_out(run: Run, sources: Sources, months: int) -> dict[str, pd.DataFrame]:
    """By model, the `actual`, `predicted` and `last_year` values of its last `months`.

    Weather and economy are the actual ones, but no class's sales are, nor any driver that the project forecasts. Peaks
    may end earlier than sales, and then the class models are cut short with them. No adjustment is applied.
    """
    ends = {label: min(model.last_fitted, run.last_month) for label, model in run.record.models.items()}
    reruns = {end: _run_until(run, sources, end - months, months) for end in dict.fromkeys(ends.values())}
    tables = {}
    for label, end in ends.items():
        design = run.record.models[label].design
        actual, held = pd.Series(design.actual, index=design.months), pd.period_range(end=end, periods=months)
        predicted = reruns[end].record.models[label].predicted
        last_year = actual.reindex([held[0] - 12 + step % 12 for step in range(months)]).to_numpy()
        tables[label] = pd.DataFrame({"actual": actual, "predicted": predicted}, index=held).assign(last_year=last_year)
    return tables


def errors_percent(table: pd.DataFrame) -> tuple[float, float]:
    """The MAPE of the model, and of last year repeated."""
    actual = table["actual"].to_numpy()
    return mape_percent(actual, table["predicted"].to_numpy()), mape_percent(actual, table["last_year"].to_numpy())


def _run_until(run: Run, sources: Sources, last: pd.Period, months: int) -> Run:
    fitted_programs = [own for own in run.project.adjustments if own.kind == "efficiency" and own.share is None]
    shorter = {"history_end": str(last), "through": (last + months).year, "extra_growth": {}, "hourly": None}
    shorter |= {"adjustments": fitted_programs, "allocations": [], "departing": []}
    try:
        return run_project(run.project.model_copy(update=shorter), sources, held_out=True)
    except SaebookError as error:
        raise SaebookError(f"{sources.project_path}, with the {months} months after {last} held out: {error}") from None
