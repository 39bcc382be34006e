"""What a reviewer would question in a system's runs: its models, its scenarios, its data centers and its load data."""

import json
import re
from collections.abc import Mapping

import pandas as pd

from saebook._forecast.review.diagnostics import cautions as model_cautions
from saebook._forecast.review.growth import input_effects
from saebook._forecast.review.long_run import driver_slips, long_run_cautions
from saebook._system.run import Run
from saebook._system.settings.adjustment_spec import KnownLoad, LargeLoads
from saebook._system.settings.project import CustomerClass
from saebook._system.settings.scenarios import BASE
from saebook._weather.calendar import last_whole_year
from saebook._wording import first_few, listed

_DATA_CENTER = re.compile(
    r"data[\W_]*(cent(er|re)|hall|campus)|hyperscal|colocation"
    r"|(?<![a-z])(servers?|colo|ai|dc(?![\W_]*(fast|charg)))(?![a-z])"
)
_LEAST_SHARE = 0.001  # of the system's sales: data centers that add less get no warning
_SHOWN = 3


def run_cautions(runs: Mapping[str, Run]) -> list[str]:
    """The warnings of every scenario. Another scenario's is left out if the base case has one on that subject."""
    base = runs[BASE]
    shared = _by_subject(base)
    found = list(shared.values())
    for own in base.classes:
        texts = long_run_cautions(own.model, _last_adjustments(base, own.spec)) if own.model else []
        found += [f"{own.spec.name}: {text}" for text in texts]
    found += [f"{label}: {text}" for label, model in base.record.models.items() for text in model_cautions(model)]
    for name, run in ((name, run) for name, run in runs.items() if run is not base):
        found += [f'scenario "{name}": {text}' for key, text in _by_subject(run).items() if key not in shared]
        if run.sales.equals(base.sales) and run.energy_peak.equals(base.energy_peak):
            found.append(f'scenario "{name}" gives the base case\'s results: what it changes has no effect.')
    return found


def _last_adjustments(run: Run, own: CustomerClass) -> float:
    """The last year's MWh of the class's own adjustments, and of large loads that it may share."""
    lines = [
        line
        for line in run.lines
        if own in (members := run.project.members(line.spec.class_))
        and (len(members) == 1 or line.spec.kind == "loads")
    ]
    return float(sum(line.mwh.tail(12).sum() for line in lines))


def _by_subject(run: Run) -> dict[object, str]:
    """The warnings that a scenario could share with the base case, keyed by what they are about."""
    found: dict[object, str] = {}
    for label, model in run.record.models.items():
        found |= {(label, column): f"{label}: {text}" for column, text in driver_slips(model).items()}
    if twice := _data_centers_twice(run):
        found["data centers"] = twice
    return found | {text: text for text in run.record.cautions}


def _is_data_center(load: KnownLoad, adjustment: LargeLoads) -> bool:
    if load.data_center is not None:
        return load.data_center
    return bool(_DATA_CENTER.search(f"{load.name} {adjustment.name} {adjustment.note}".lower()))


def _data_centers_twice(run: Run) -> str:
    """A warning if known data centers are added to a workbook that already grows by its division's new ones."""
    base_year, last_year = last_whole_year(run.last_month), run.project.through
    entered = [
        load.name
        for own in run.project.adjustments
        if isinstance(own, LargeLoads) and own.scale
        for load in own.load
        if load.mw * load.probability > 0 and _is_data_center(load, own)
    ]
    amounts, book = {}, None
    for own in run.classes if entered else ():
        effects = input_effects(own.model, base_year)["total"] if own.model else pd.DataFrame()
        if "data_centers" in effects and (mwh := float(effects["data_centers"].iloc[-1])) > 0:
            amounts[own.spec.name], book = mwh, own.spec.book
    mwh = sum(amounts.values())
    if book is None or (share := mwh / (run.sales["total"].tail(12).sum() or 1.0)) < _LEAST_SHARE:
        return ""
    source = f"file = {json.dumps(book.file, ensure_ascii=False)}" if book.file else f'division = "{book.division}"'
    classes = listed([f'"{name}"' for name in amounts])
    return (
        f"data centers may count twice: {first_few(entered, _SHOWN)} under loads, on top of the new ones in the "
        f"workbook of {classes}, which add {mwh:,.0f} MWh ({share:.1%} of sales) in {last_year}. If your loads are all "
        f'the new ones, write book = {{ {source}, data_centers = "none" }}. If they come on top, give each load '
        "data_center = false."
    )


def load_cautions(findings: pd.DataFrame) -> list[str]:
    """One warning that sums up the odd hours in the metered load, if there are any."""
    if findings.empty:
        return []
    counts = "; ".join(f"{problem} ({count})" for problem, count in findings["problem"].value_counts().items())
    lost = findings["used_mw"].isna().sum()
    unrepaired = f" Not repaired: {lost}. A month with such an hour is left out." if lost else ""
    return [f"the load data has {len(findings)} odd hours, listed in load_findings.csv: {counts}.{unrepaired}"]
