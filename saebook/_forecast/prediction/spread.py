"""How the size of a model's errors varies by month. Gas sales miss by far more in winter than in summer."""

import numpy as np
import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.regression import Fit
from saebook._forecast.prediction.predict import Prediction
from saebook._forecast.terms.design import Design

_POWERS = (0.0, 0.5, 1.0)
_LEAST_SHARE = 0.5  # of that calendar month's usual value: an unbilled month is no quiet month


def possible_spreads(design: Design, fit: Fit, prediction: Prediction) -> list[Array]:
    """Each month's error relative to the average month's: constant, or growing with the fitted value."""
    month = design.scope.columns["month"]
    usual = pd.Series(fit.y).groupby(month[design.fitted_rows]).median().reindex(month).to_numpy()
    size = np.fmax(prediction.fitted, _LEAST_SHARE * usual)
    if design.dependent.logged or design.dependent.differenced or not fit.sse or not (size[design.first :] > 0).all():
        return [np.ones(len(size))]
    size, rows = np.abs(size), design.innovation_rows(fit)
    return [size**power / np.sqrt(np.mean(size[rows] ** (2 * power))) for power in _POWERS]


def deviance(errors: Array, spread: Array) -> float:
    """Lower for the spread under which the errors are likelier. It takes their tails to be heavy, as Laplace's are."""
    return float(np.log(np.mean(np.abs(errors) / spread) + 1e-300) + np.mean(np.log(spread)))
