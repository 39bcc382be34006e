"""Finding outlier months and lasting shifts in a fitted model's errors."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from saebook._forecast.design import Design
from saebook._forecast.diagnostics import robust_deviation
from saebook._forecast.intervals import seasonal_spread
from saebook._forecast.least_squares import independent_columns
from saebook._forecast.predict import fit_before, predict
from saebook._forecast.scope import Array

# A hundred months give a hundred chances, so the usual t of 2 would find breaks in pure noise.
OUTLIER_T = 3.5
SHIFT_T = 4.0
_FEWEST_SHIFTED_MONTHS = 3
_MOST_SEASONAL_SPREAD = 2.0
_NOISE_FLOOR = 1e-4  # of the mean: an exact fit has no outliers


class Break(NamedTuple):
    row: int
    month: pd.Period
    lasting: bool
    t: float

    @property
    def term(self) -> str:
        return f'{"since" if self.lasting else "during"}("{self.month}")'


def strongest_break(design: Design) -> Break | None:
    """The single-month or from-then-on binary that would be most significant, if any passes its threshold."""
    fit = fit_before(design, design.origin)
    count, kept = len(fit.y), len(fit.innovations)
    spread = seasonal_spread(design, fit, predict(design, fit, design.origin))[design.first : design.origin]
    basis = np.linalg.qr(fit.jacobian[:, independent_columns(fit.jacobian)])[0]
    noise = robust_deviation(fit.innovations / spread[-kept:]) * np.sqrt(kept / max(1, kept - basis.shape[1]))
    noise = max(noise, _NOISE_FLOOR * float(np.abs(fit.y).mean()), 1e-300)

    def t_values(binaries: Array) -> Array:
        """For each column: the t statistic that it would get if it were added to the model."""
        effects = fit.arma.innovations(binaries)
        effects = effects - basis @ (basis.T @ effects)
        deviations = noise * np.sqrt(spread[-kept:] ** 2 @ effects**2)
        new = np.einsum("ij,ij->j", effects, effects) > 1e-6
        return np.asarray(np.divide(fit.innovations @ effects, deviations, out=np.zeros(count), where=new))

    outliers, shifts = t_values(np.eye(count)), t_values(np.tri(count))
    shifts[:_FEWEST_SHIFTED_MONTHS] = shifts[count - _FEWEST_SHIFTED_MONTHS + 1 :] = 0
    if spread.max() > _MOST_SEASONAL_SPREAD * spread.min() or design.dependent.differenced:
        shifts[:] = 0  # one amount cannot suit a gas utility's winter and its summer
    passing = np.where(np.abs([outliers, shifts]) > [[OUTLIER_T], [SHIFT_T]], [outliers, shifts], 0)
    if not passing.any():
        return None
    lasting, place = divmod(int(np.abs(passing).argmax()), count)
    row = design.first + place
    return Break(row, design.months[row], bool(lasting), float(passing[lasting, place]))
