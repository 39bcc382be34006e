"""Finding the hourly shape of each class and adjustment, laid over the days to forecast."""

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.estimation.least_squares import solve
from saebook._system.hourly import monthly_sum
from saebook._system.inputs.day_shapes import DayPlan, as_days, normal_days, plan_days, typical_days
from saebook._system.inputs.file_cache import Sources
from saebook._system.settings.adjustment_spec import Adjustment
from saebook._system.settings.fields import ShapeChoice
from saebook._system.settings.project import CustomerClass, SystemProject
from saebook._vocabulary import fold
from saebook._weather.calendar import HOURS_PER_DAY, is_workday
from saebook._weather.degree_days import Measure, daily_degree_days

SYSTEM = "system"
_FLAT = [1.0] * HOURS_PER_DAY
_BALANCE_F = 55.0  # the base of a shape's heating degree days; a month that averages less peaks on its coldest day
_MEASURES = (Measure("hdd", _BALANCE_F), Measure("cdd"))


class Profiles:
    """The shapes of `[hourly]`, and one called "system" from `[load]`, each as a row of 24 hours for every day."""

    def __init__(self, project: SystemProject, sources: Sources, months: pd.PeriodIndex) -> None:
        self.months = months
        self._project, self._sources = project, sources
        self._shapes: dict[str, pd.DataFrame] = {}
        self._laid_out: dict[str, np.ndarray] = {}
        if project.hourly and (load := sources.load(project)):
            self._shapes[SYSTEM] = as_days(load.load_mw)
        for file in project.hourly.shapes if project.hourly else ():
            self._shapes |= sources.shapes(file)

    def of_class(self, own: CustomerClass) -> np.ndarray:
        """A class's shape: the stated one, the one with its name or its group's, or else the system's."""
        return self._lay_out(own.shape or self._first(own.name, own.revenue_class) or SYSTEM)

    def of_adjustment(self, adjustment: Adjustment) -> np.ndarray:
        """An adjustment's shape: the stated one, or the one with its name or its kind.

        Failing those, savings follow their class and new load is flat.
        """
        if choice := adjustment.shape or self._first(adjustment.name, adjustment.kind):
            return self._lay_out(choice)
        if adjustment.kind == "efficiency":
            return self.of_class(self._project.members(adjustment.class_)[0])
        return self._lay_out("pv" if adjustment.kind == "pv" else _FLAT)

    def mwh_per_mw(self, adjustment: Adjustment) -> pd.Series:
        """The monthly energy of a shape that is in MW per MW installed."""
        return monthly_sum(self.of_adjustment(adjustment), self.months)

    def _first(self, *names: str) -> str | None:
        return next((name for name in names if fold(name) in self._shapes), None)

    def _lay_out(self, choice: ShapeChoice) -> np.ndarray:
        plan = plan_days(self.months[0], self.months[-1])
        if not isinstance(choice, str):
            return np.tile(np.array(choice), (len(plan.days), 1))
        key = fold(choice)
        if key not in self._shapes:
            fix = did_you_mean(choice, self._shapes) or " Add it to a file in [hourly] shapes, or give 24 numbers."
            raise SaebookError(f'there is no hourly shape "{choice}".{fix}')
        if key not in self._laid_out:
            self._laid_out[key] = self._over_days(choice, self._shapes[key], plan)
        return self._laid_out[key]

    def _over_days(self, name: str, shape: pd.DataFrame, plan: DayPlan) -> np.ndarray:
        """A shape of typical days or of measured ones, laid over the days to forecast."""
        if isinstance(shape.index, pd.MultiIndex):
            return plan.lay_out(shape)
        if _month_count(shape.index) < 12:
            raise SaebookError(f'the hourly shape "{name}" lacks a calendar month. Give it a whole year.')
        if not (self._project.hourly and self._project.hourly.weather):
            return plan.lay_out(typical_days(shape))
        temperature = self._sources.temperature_f(self._project)
        if temperature is None or _month_count(shape.index.intersection(temperature.dropna().index)) < 12:
            raise SaebookError(f'weather = true needs daily temperatures for a year of "{name}". Add [weather] daily.')
        recent = temperature.dropna().tail(round(365.25 * self._project.weather.years))
        return fitted_to_weather(shape, temperature, normal_days(recent, plan, _BALANCE_F))


def _month_count(days: pd.Index) -> int:
    return pd.DatetimeIndex(days).month.nunique()


def fitted_to_weather(measured: pd.DataFrame, temperature_f: pd.Series, normal_f: pd.Series) -> np.ndarray:
    """Regress each hour on its day's month, kind and degree days, and predict it for days with `normal_f`.

    It is a simpler form of the profile models in section 3.3.3 of Burlington Electric's 2016 forecast report.
    """
    known = temperature_f.reindex(measured.index).dropna()
    past, future = _day_terms(known), _day_terms(normal_f)
    loads = measured.loc[known.index].to_numpy()
    return np.column_stack([future @ solve(past, loads[:, hour]) for hour in range(HOURS_PER_DAY)])


def _day_terms(temperature_f: pd.Series) -> np.ndarray:
    """A row for each day: binaries for its month, a day off and a Saturday, and its degree days."""
    days = pd.DatetimeIndex(temperature_f.index)
    months = np.eye(12)[days.month - 1]  # they also stand for the hours of daylight
    day_off, degree_days = ~is_workday(days), daily_degree_days(temperature_f, _MEASURES)
    return np.column_stack([months, day_off, day_off & (days.day_of_week == 5), degree_days]).astype(float)
