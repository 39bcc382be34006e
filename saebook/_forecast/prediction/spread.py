"""How the size of a model's errors varies by month. Gas sales miss by far more in winter than in summer."""

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.prediction.predict import Prediction
from saebook._forecast.terms.design import Design

_POWERS = (0.0, 0.5, 1.0)  # errors are tried as proportional to each of these powers of the fitted value
_LEAST_SHARE = 0.5  # of that calendar month's usual value: an unbilled month is no quiet month


def possible_spreads(design: Design, fit: Fit, prediction: Prediction) -> list[Array]:
    """Candidates for each month's size of error, relative to the average month's (unitless).

    The first is constant, and the others grow with the fitted value.
    """
    month = design.scope.columns["month"]
    usual = pd.Series(fit.y).groupby(month[design.fitted_rows]).median().reindex(month).to_numpy()
    size = np.fmax(prediction.fitted, _LEAST_SHARE * usual)
    if design.dependent.logged or design.dependent.differenced or not fit.sse or not (size[design.first :] > 0).all():
        return [np.ones(len(size))]
    size, rows = np.abs(size), design.innovation_rows(fit)
    return [size**power / np.sqrt(np.mean(size[rows] ** (2 * power))) for power in _POWERS]


def deviance(errors: Array, spread: Array) -> float:
    """How badly a spread suits the errors: their mean negative log-likelihood, less a constant. Lower is better.

    It takes the errors to be Laplace's, whose tails are heavy.
    """
    return float(np.log(np.mean(np.abs(errors) / spread) + 1e-300) + np.mean(np.log(spread)))
