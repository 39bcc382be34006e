"""The statistics that load forecasts print in their filings."""

import math

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc, stdtr

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit

LJUNG_BOX_LAGS = 24  # months; a short sample takes half its length instead

LABELS = {
    "iterations": "Iterations",
    "observations": "Adjusted observations",
    "degrees_of_freedom": "Degrees of freedom for error",
    "r_squared": "R²",
    "adjusted_r_squared": "Adjusted R²",
    "aic": "AIC",
    "bic": "BIC",
    "f": "F statistic",
    "f_p_value": "Probability of F",
    "log_likelihood": "Log-likelihood",
    "aic_eviews": "Akaike criterion (EViews' form)",
    "bic_eviews": "Schwarz criterion (EViews' form)",
    "hannan_quinn_eviews": "Hannan-Quinn criterion (EViews' form)",
    "model_sum_of_squares": "Model sum of squares",
    "sse": "Sum of squared errors",
    "mse": "Mean squared error",
    "standard_error": "Standard error of regression",
    "mad": "Mean absolute deviation (MAD)",
    "mape_percent": "Mean absolute % error (MAPE)",
    "durbin_watson": "Durbin-Watson",
    "ljung_box": "Ljung-Box",
    "ljung_box_p_value": "Probability of Ljung-Box",
}


def from_sums(n: int, k: int, sse: float, total_sum_of_squares: float, *, constant: bool) -> dict[str, float]:
    """The statistics that follow from the sums of squares, for n observations and k parameters (ARMA's included).

    The definitions are those of MetrixND's printouts, as in Appendix A of Burlington Electric's 2016 forecast report.
    R² is centred even without a constant, and F needs one. The log-likelihood is that of normal errors.

        AIC = ln(SSE/n) + 2k/n
        BIC = ln(SSE/n) + k·ln(n)/n
    """
    mse, explained = sse / (n - k), total_sum_of_squares - sse
    unexplained = sse / total_sum_of_squares if total_sum_of_squares else math.nan
    log_variance = math.log(sse / n) if sse else math.nan
    log_likelihood = -n / 2 * (1 + math.log(2 * math.pi) + log_variance)
    f = explained / (k - 1) / mse if constant and k > 1 and mse else math.nan
    return {
        "observations": n,
        "degrees_of_freedom": n - k,
        "r_squared": 1 - unexplained,
        "adjusted_r_squared": 1 - unexplained * (n - 1) / (n - k),
        "aic": log_variance + 2 * k / n,
        "bic": log_variance + k * math.log(n) / n,
        "f": f,
        "f_p_value": float(fdtrc(k - 1, n - k, f)),
        "log_likelihood": log_likelihood,
        "aic_eviews": (-2 * log_likelihood + 2 * k) / n,
        "bic_eviews": (-2 * log_likelihood + k * math.log(n)) / n,
        "hannan_quinn_eviews": (-2 * log_likelihood + 2 * k * math.log(math.log(n))) / n,
        "model_sum_of_squares": explained,
        "sse": sse,
        "mse": mse,
        "standard_error": math.sqrt(mse),
    }


def fit_statistics(fit: Fit, *, constant: bool) -> dict[str, float]:
    """Every statistic in `LABELS`, computed from the innovations e, in the dependent variable's unit.

    Durbin-Watson = Σ (e[t] − e[t−1])² / Σ e[t]²
    """
    residuals = fit.innovations
    y = fit.y[-len(residuals) :]
    sums = from_sums(len(y), len(fit.parameters), fit.sse, float(np.sum((y - y.mean()) ** 2)), constant=constant)
    lags = min(LJUNG_BOX_LAGS, len(y) // 2)
    q, q_freedom = _ljung_box(residuals, lags), lags - len(fit.arma.parameters)
    return {
        "iterations": fit.iterations,
        **sums,
        "mad": float(np.abs(residuals).mean()),
        "mape_percent": mape_percent(y, y - residuals),
        "durbin_watson": float(np.sum(np.diff(residuals) ** 2)) / fit.sse if fit.sse else math.nan,
        "ljung_box": q,
        "ljung_box_p_value": float(chdtrc(q_freedom, q)) if q_freedom > 0 else math.nan,
    }


def coefficient_table(fit: Fit) -> pd.DataFrame:
    """A row for each term and ARMA parameter: its estimate, standard error, t and two-sided p-value.

    A term's elasticity (unitless) is its coefficient times its mean, over the dependent variable's mean.
    """
    standard_errors = np.sqrt(np.diag(fit.covariance))
    means = np.append(fit.x.mean(axis=0), np.full(len(fit.arma.parameters), np.nan))
    with np.errstate(all="ignore"):
        t = fit.parameters / standard_errors
        columns = {
            "coefficient": fit.parameters,
            "standard_error": standard_errors,
            "t": t,
            "p_value": 2 * stdtr(fit.degrees_of_freedom, -np.abs(t)),
            "mean": means,
            "elasticity": fit.parameters * means / fit.y.mean(),
        }
    table = pd.DataFrame(columns, index=pd.Index([*fit.labels, *fit.arma.orders.labels], name="term"))
    return table.where(np.isfinite(table))


def mape_percent(actual: Array, predicted: Array) -> float:
    """The mean absolute percentage error, over the months whose actual value is not zero."""
    counted = actual != 0
    return float(100 * np.mean(np.abs(1 - predicted[counted] / actual[counted]))) if counted.any() else math.nan


def _ljung_box(residuals: Array, lags: int) -> float:
    """The Ljung-Box statistic, n(n + 2) Σ r[j]² / (n − j), where r[j] is the autocorrelation at lag j."""
    centred, n = residuals - residuals.mean(), len(residuals)
    if not centred.any():
        return math.nan
    shifts = np.arange(1, lags + 1)
    correlations = np.correlate(centred, centred, "full")[n - 1 + shifts] / (centred @ centred)
    return float(n * (n + 2) * np.sum(correlations**2 / (n - shifts)))
