"""Choosing a model automatically.

It starts from a model that suits most series, and asks one question at a time. Back-test scores are noisy, so an
alternative must win by a margin: always taking the lowest score forecasts worse than never choosing at all.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.backtest import HORIZON_MONTHS, rolling_origins
from saebook._forecast.breaks import strongest_break
from saebook._forecast.indices import Indices
from saebook._forecast.predict import fit_design
from saebook._forecast.search import Changes, Search, Trial
from saebook._forecast.spec import ModelSpec
from saebook._forecast.variables import ECONOMIC_DRIVERS
from saebook._forecast.weather.degree_days import find_measure

MARGIN = 0.12  # the share by which an alternative must lower the back-test error
_MONTHS_PER_BREAK = 10
_MOST_BREAKS = 15
_WEIGHTS = ([0.75, 0.25], [1.0], [0.5, 0.5], [0.25, 0.75], [0.25, 0.5, 0.25])
_PRICE_ELASTICITY = -0.10
_ECONOMIES = (  # the first that the table can supply is the starting point
    {"employment": 0.5, "output": 0.3},
    {"employment": 0.8, "output": 0.2},
    {"output": 0.5},
    {"employment": 1.0},
    {"output": 1.0},
    {"population": 1.0},
    {"customers": 1.0},
)
_NO_ARMA = {"ar": 0, "ma": 0, "sar": 0, "sma": 0}
_ERROR_TERMS = {
    "AR(1)": _NO_ARMA | {"ar": 1},
    "none": _NO_ARMA,
    "MA(1)": _NO_ARMA | {"ma": 1},
    "AR(1) and MA(1)": _NO_ARMA | {"ar": 1, "ma": 1},
    "AR(1) and seasonal AR(1)": _NO_ARMA | {"ar": 1, "sar": 1},
    "AR(1) and seasonal MA(1)": _NO_ARMA | {"ar": 1, "sma": 1},
}


@dataclass(frozen=True)
class Choice:
    spec: ModelSpec
    method: str
    reasons: dict[str, str]  # by setting
    trials: list[Trial]


def choose(stated: ModelSpec, frame: pd.DataFrame, indices: Indices) -> Choice:
    """Choose the constant, binaries, breaks, error terms and level correction, from the fitted months alone.

    The spec's own terms stay. So do its elasticities, degree-day columns and weights, if it states them.
    """
    search = Search(stated, frame, indices)
    plain = search.design()
    share = (
        not (plain.dependent.logged or plain.dependent.differenced) and (plain.y[plain.first : plain.origin] > 0).all()
    )
    search.adopt(_ERROR_TERMS["AR(1)"] | {"level_form": "share" if share else "amount"})
    search.adopt({"level_months": 0 if plain.dependent.differenced else 12, "month_binaries": True, "constant": True})
    economies = _economies(search) if "elasticities" not in stated.model_fields_set else {}
    search.adopt(next(iter(economies.values()), {}))
    if economies:
        search.reasons["elasticities"] = f"Economic driver: {next(iter(economies))}, the only one in the table."
    _simplify_until_it_fits(search)
    _choose_weather(search, stated)
    _find_breaks(search)
    design = search.design()
    half = design.first + (design.origin - design.first) // 2
    search.origins = [origin for origin in rolling_origins(design) if origin >= half]
    _ask_questions(search, economies)
    _drop_wrong_signs(search)
    return Choice(search.spec, _method(search), search.reasons, search.trials)


def _economies(search: Search) -> dict[str, Changes]:
    """The economic drivers that the table has in every month, with their elasticities."""
    if search.spec.kind != "sae" or search.indices.sector == "residential":
        return {}
    design = search.design()
    found: dict[str, Changes] = {}
    columns = {key: values[design.first :] for key, values in design.scope.columns.items()}
    price = {"price": _PRICE_ELASTICITY} if "price" in design.spec.elasticities else {}
    for economy in _ECONOMIES:
        if all(name in columns and (columns[name] > 0).all() for name in economy):
            label = " × ".join(f"{name}^{power:g}".removesuffix("^1") for name, power in economy.items())
            found[label] = {"elasticities": economy | price}
    if not set(columns) & set(ECONOMIC_DRIVERS):
        found = {"none": {"elasticities": price}, **found}
    return found


def _simplify_until_it_fits(search: Search) -> None:
    """The user's own terms may already cover the seasons or the constant, and a history may be very short."""
    for changes in ({}, {"month_binaries": False}, {"constant": False}, _NO_ARMA):
        search.adopt(changes)
        try:
            fit = fit_design(search.design(), rough=True)
            if np.isfinite(fit.covariance).all():
                return
        except SaebookError:
            continue
    fit_design(search.design())


def _choose_weather(search: Search, stated: ModelSpec) -> None:
    """By the fit: how sales follow the weather shows in every month, so it needs no back-test."""
    if stated.kind == "regression":
        return
    for kind in ("hdd", "cdd"):
        names = [str(name) for name in search.frame if (measure := find_measure(str(name))) and measure.kind == kind]
        if len(names) > 1 and kind not in stated.model_fields_set:
            search.adopt(best := min(({kind: name} for name in names), key=search.fit_criterion))
            search.reasons[kind] = f"Degree-day base: {best[kind]} fits best of {', '.join(names)}."
    if "degree_day_weights" not in stated.model_fields_set:
        search.adopt(min(({"degree_day_weights": weights} for weights in _WEIGHTS), key=search.fit_criterion))
        search.reasons["degree_day_weights"] = (
            f"Degree-day weights, from this month back: {search.spec.degree_day_weights} fits best of "
            f"{', '.join(map(str, _WEIGHTS))}."
        )


def _find_breaks(search: Search) -> None:
    design = search.design()
    for _ in range(min(_MOST_BREAKS, (design.origin - design.first) // _MONTHS_PER_BREAK)):
        found = strongest_break(design)
        if found is None or found.term in search.spec.terms:
            break
        search.breaks.append(found)
        search.adopt({"terms": [*search.spec.terms, found.term]})
        design = search.design()
    search.breaks.sort()
    added = [found.term for found in search.breaks]
    search.adopt({"terms": [term for term in search.spec.terms if term not in added] + added})


def _test_breaks(search: Search) -> None:
    """A break is kept unless the back-tests are clearly better without any."""
    if not search.breaks:
        search.reasons["terms"] = "Outlier months and lasting shifts: none stands out."
        return
    added = [found.term for found in search.breaks]
    without = [term for term in search.spec.terms if term not in added]
    alternatives = {"a binary for each": {"terms": search.spec.terms}, "no binaries": {"terms": without}}
    _ask(search, "Outlier months and lasting shifts", "terms", alternatives)
    found = (f"{'from ' * each.lasting}{each.month} (t = {each.t:.1f})" for each in search.breaks)
    search.reasons["terms"] += f" They are: {', '.join(found)}. Look for their causes before you file this."


def _ask_questions(search: Search, economies: Mapping[str, Changes]) -> None:
    spec = search.spec
    if spec.kind != "regression":
        _ask(search, "Constant", "constant", {"one": {"constant": True}, "none": {"constant": False}})
    _test_breaks(search)
    if len(economies) > 1:
        _ask(search, "Economic driver", "elasticities", economies)
    binaries = {"one for each month": {"month_binaries": True}, "none": {"month_binaries": False}}
    _ask(search, "Month binaries", "month_binaries", binaries)
    _ask(search, "Error terms", "ar", _ERROR_TERMS)
    levels = {f"the last {count} months" if count else "none": {"level_months": count} for count in (12, 6, 24, 0)}
    _ask(search, "Level correction", "level_months", levels)


def _ask(search: Search, question: str, setting: str, alternatives: Mapping[str, Changes]) -> None:
    """Keep the current answer, unless another beats it by the margin."""
    errors = {label: search.backtest_error(changes) for label, changes in alternatives.items()}
    current = next(label for label, changes in alternatives.items() if search.spec.changed(**changes) == search.spec)
    best = min(errors, key=errors.__getitem__)
    chosen = best if errors[best] < (1 - MARGIN) * errors[current] else current
    search.adopt(alternatives[chosen])
    reason = f"{question}: {chosen}."
    rival = min((label for label in errors if label != chosen), key=errors.__getitem__)
    if search.origins:
        search.trials += [Trial(question, label, error, label == chosen) for label, error in errors.items()]
    if math.isinf(errors[rival]) and math.isfinite(errors[chosen]):
        reason += " No alternative gave a plausible model."
    elif search.origins and math.isfinite(errors[chosen]):
        reason += (
            f' Its back-test error is {errors[chosen]:.2%}; the best alternative, "{rival}", has {errors[rival]:.2%}.'
        )
    search.reasons[setting] = reason


def _drop_wrong_signs(search: Search) -> None:
    for _ in range(2):
        design = search.design()
        coefficients = dict(zip(design.terms, fit_design(design).coefficients, strict=True))
        wrong = [part for part in ("heat", "cool") if coefficients.get(f"X{part.title()}", 0) < 0]
        if not wrong or design.spec.kind == "regression":
            return
        search.adopt({"components": [part for part in design.spec.components or () if part != wrong[0]]})
        reason = f"X{wrong[0].title()} is left out: its coefficient came out negative."
        search.reasons["components"] = f"{search.reasons.get('components', '')} {reason}".strip()


def _method(search: Search) -> str:
    months = search.design().months
    if not search.origins:
        return "The history is too short for back-tests, so --auto kept its usual answers where they were plausible."
    return (
        f"Chosen by --auto from {len(search.origins)} back-tests inside the history. Each was fitted up to a month "
        f"from {months[min(search.origins) - 1]} to {months[max(search.origins) - 1]} and forecast up to "
        f"{HORIZON_MONTHS} months. An alternative replaced the usual answer only if it lowered their mean error by "
        f"{MARGIN:.0%} of itself."
    )
