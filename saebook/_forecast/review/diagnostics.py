"""What a reviewer would question in a fitted model: signs, collinearity, outliers, errors and the forecast itself."""

from dataclasses import replace

import numpy as np

from saebook._forecast.estimation.least_squares import solve
from saebook._forecast.model import Model
from saebook._forecast.review.breaks import outlier_months
from saebook._forecast.terms.design import is_seasonal, weather_kind
from saebook._forecast.terms.expression import SEASONS, Name
from saebook._forecast.terms.variables import drivers, is_price
from saebook._vocabulary import fold
from saebook._wording import first_few

_OUTLIER_DEVIATIONS = 4.0  # standard deviations
_HIGH_INFLATION = 20.0  # a variance inflation factor above this gets a warning
_NEAR_UNIT_ROOT = 0.99  # of `Arma.persistence`
LOW_DURBIN_WATSON = 1.0  # independent errors give about 2
_DRIVER_JUMP = 1.5  # times the same month a year before
_ROUNDING = 1e-6  # of the mean: smaller errors are no errors
_SHOWN = 6  # how many names or months a warning lists


def cautions(model: Model) -> list[str]:
    """A sentence for each doubt about the model."""
    checks = (_wrong_signs, _collinearity, _outliers, _error_terms, _swapped_weather, _driver_jumps, _negative_forecast)
    return [sentence for check in checks for sentence in check(model)]


def _wrong_signs(model: Model) -> list[str]:
    found, spec = [], model.spec
    for (label, term), coefficient, values in zip(
        model.design.terms.items(), model.fit.coefficients, model.fit.x.T, strict=True
    ):
        key = term.key if isinstance(term, Name) else ""
        rises = key in ("xheat", "xcool", "xother") or weather_kind(key, spec)
        falls = is_price(key) or (key and key == fold(spec.savings or ""))
        matters = np.abs(coefficient * values).mean() > _ROUNDING * np.abs(model.fit.y).mean()
        if matters and key == "xother" and coefficient < 0:
            found.append(
                f"wrong sign: XOther has a coefficient of {coefficient:.3g}, so base load falls as the workbook and "
                "the drivers rise. Use --auto. Taking XOther out would hold base load still."
            )
        elif matters and ((rises and coefficient < 0) or (falls and coefficient > 0)):
            found.append(
                f"wrong sign: {label} has a coefficient of {coefficient:.3g}, and should have a "
                f"{'positive' if rises else 'negative'} one. Take it out, or look for what it stands in for."
            )
    return found


def _collinearity(model: Model) -> list[str]:
    """A warning of terms with a high variance inflation factor, 1 / (1 − R²) of one term on the others.

    Month binaries are left out: weather always goes with the season, and that is no fault.
    """
    terms, x = model.design.terms, model.fit.x
    seasonal = list(map(is_seasonal, terms.values()))
    kept = [index for index in range(len(terms)) if np.ptp(x[:, index]) > 0 and not seasonal[index]]
    centred, inflated = x[:, kept] - x[:, kept].mean(axis=0), {}
    for place, index in enumerate(kept if len(kept) > 1 else []):
        own, others = centred[:, place], np.delete(centred, place, axis=1)
        unexplained = float(np.sum((own - others @ solve(others, own)) ** 2) / (own @ own))
        if unexplained * _HIGH_INFLATION < 1:
            inflated[list(terms)[index]] = 1 / max(unexplained, 1e-16)
    if not inflated:
        return []
    names = first_few(list(inflated), _SHOWN) + (" and the other terms" if len(inflated) == 1 else "")
    return [
        f"collinearity among {names} (variance inflation up to {max(inflated.values()):,.0f}): "
        "their coefficients are unreliable one by one. Take one out."
    ]


def _outliers(model: Model) -> list[str]:
    design = model.design
    if model.spec.kind == "anchored" and not any(model.spec.orders.counts):  # a slow wander is no outlier
        design = replace(design, spec=model.spec.changed(ar=1))
    months = [str(month) for month in outlier_months(design, _OUTLIER_DEVIATIONS)]
    if not months:
        return []
    return [
        f"outliers in {first_few(months, _SHOWN)}: errors of over {_OUTLIER_DEVIATIONS:g} standard deviations. "
        f'Check the data, or add a term such as during("{months[0]}").'
    ]


def _error_terms(model: Model) -> list[str]:
    found = []
    if not model.fit.converged:
        found.append(f"the ARMA terms had not settled after {model.fit.iterations} iterations. Use fewer of them.")
    if model.spec.kind == "anchored" and model.spec.level_months:
        return found  # its errors are meant to wander, and the level correction takes that up
    if model.fit.arma.persistence > _NEAR_UNIT_ROOT:
        found.append(
            "the ARMA terms are at the edge of stability, so the estimates are doubtful. "
            "Use fewer of them, add a trend or a shift, or model diff() of the dependent variable."
        )
    is_exact = model.statistics["mad"] < _ROUNDING * np.abs(model.fit.y).mean()
    if (durbin_watson := model.statistics["durbin_watson"]) < LOW_DURBIN_WATSON and not is_exact:
        found.append(
            f"the errors run in streaks (Durbin-Watson {durbin_watson:.2f}), so the t statistics are too high "
            "and the forecast may start off level. Add ar = 1, or use --auto."
        )
    return found


def _swapped_weather(model: Model) -> list[str]:
    """A warning of degree days that peak in the wrong season. The fit would still be close, and so hide it."""
    columns, found = model.design.scope.columns, []
    summer, winter = (np.isin(columns["month"], SEASONS[season]) for season in ("summer", "winter"))
    for key in model.design.sources:
        if kind := weather_kind(key, model.spec):
            low, high = (summer, winter) if kind == "hdd" else (winter, summer)
            if np.nansum(columns[key][low]) > 2 * np.nansum(columns[key][high]) >= 0:
                season = "summer" if kind == "hdd" else "winter"
                found.append(f'"{key}" is highest in {season}. Check that hdd and cdd are not swapped.')
    return found


def _driver_jumps(model: Model) -> list[str]:
    """A warning of a driver that jumps in the forecast, as when its forecast is in other units than its history."""
    design, found = model.design, []
    start = max(design.origin, 12)
    for name in drivers(model.spec) if model.spec.kind != "regression" else ():
        values = design.scope.values(Name(fold(name)))
        ratios = values[start:] / values[start - 12 : -12]
        if len(jumps := np.flatnonzero((ratios > _DRIVER_JUMP) | (ratios < 1 / _DRIVER_JUMP))):
            month = design.months[start + int(jumps[0])]
            found.append(f'"{name}" changes by {ratios[jumps[0]] - 1:+.0%} in the year to {month}. Check its units.')
    return found


def _negative_forecast(model: Model) -> list[str]:
    design = model.design
    below = np.flatnonzero(model.prediction.predicted[design.origin :] < 0)
    if not len(below) or (design.actual[design.fitted_rows] < 0).any():
        return []
    return [f"the forecast is negative in {design.months[design.origin + int(below[0])]}. Check its trend and drivers."]
