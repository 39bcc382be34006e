"""The project's monthly columns. Those that a model or a variable makes are computed when first needed.

That is how one class's forecast drives another's, in whatever order the project file has them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, did_you_mean
from saebook._forecast.terms.expression import CALENDAR, names_in, parse
from saebook._forecast.terms.scope import Scope
from saebook._vocabulary import fold

_MAX_CHAIN = 40  # columns that wait for each other


class _Placed(SaebookError):
    """An error that already says which part of the project it is about."""


@contextmanager
def about(part: str) -> Iterator[None]:
    """Say in any error which part of the project it is about, unless an inner part has."""
    try:
        yield
    except _Placed:
        raise
    except SaebookError as error:
        raise _Placed(f"{part}: {error}") from None


def own_key(name: str, owners: Sequence[str], known: Iterable[str]) -> str:
    """The column that `name` means inside a class: `price` is `residential_price` if there is one."""
    keys, key = set(known), fold(name)
    return next((fold(owner) + key for owner in owners if fold(owner) + key in keys), key)


def with_extra_growth(values: pd.Series, rate: float, last_month: pd.Period) -> pd.Series:
    """`values` with `rate` added to their yearly growth after `last_month`, so that 1.5% and 0.01 make 2.5%.

    The extra growth builds up month by month.
    """
    yearly_ratio = values / values.shift(12)
    yearly_ratio = yearly_ratio.where(np.isfinite(yearly_ratio) & (yearly_ratio > abs(rate)), 1.0)
    monthly_gain = (1 + rate / yearly_ratio) ** (1 / 12)
    return values * monthly_gain.where(values.index > last_month, 1.0).cumprod()


class Columns:
    """A run's monthly series, by folded name.

    Methods take `owners`: the names of a class and its group, which a column's name may have as a prefix. See
    `own_key`.
    """

    def __init__(self, frame: pd.DataFrame, last_month: pd.Period, extra_growth: Mapping[str, float]) -> None:
        self.held_out = False  # whether this is a back-test, whose history was cut short
        self.months = pd.PeriodIndex(frame.index)
        self.last_month = last_month  # of the sales history
        self.used: set[str] = set()
        self._values = {fold(str(name)): values for name, values in frame.items()}
        self._extra_growth = {fold(name): rate for name, rate in extra_growth.items()}
        self._makers: dict[str, Callable[[], pd.Series]] = {}
        self._waiting: list[str] = []

    @property
    def known(self) -> list[str]:
        return [*self._values, *self._makers]

    def key(self, name: str, owners: Sequence[str] = ()) -> str:
        return own_key(name, owners, self.known)

    def has(self, name: str, owners: Sequence[str] = ()) -> bool:
        return self.key(name, owners) in self.known

    def provide(self, name: str, make: Callable[[], pd.Series]) -> None:
        """Register `make` to compute a column, or to continue its history, when it is first asked for."""
        if fold(name) in self._makers:
            raise SaebookError(f'"{name}" is forecast twice. Give each class its own column, such as "NAME_sales".')
        self._makers[fold(name)] = make

    def get(self, name: str, owners: Sequence[str] = ()) -> pd.Series:
        """A column with its forecast, which is computed now if need be. It then counts as `used`."""
        key = self.key(name, owners)
        if key not in self.known:
            fix = did_you_mean(key, self.known) or " Add it to a data file, or to [variables]."
            raise SaebookError(f'there is no column "{name}".{fix}')
        self.used.add(key)
        if key in self._makers:
            self._make(key)
        if key in self._extra_growth:
            self._values[key] = with_extra_growth(self._values[key], self._extra_growth.pop(key), self.last_month)
        return self._values[key]

    def history(self, name: str, owners: Sequence[str] = ()) -> pd.Series:
        """A column as the files give it, without running the model that forecasts it."""
        key = self.key(name, owners)
        if key not in self._values:
            wanted = f"{owners[0]}_{name}" if owners else name
            fix = did_you_mean(wanted, self._values) or " Add its history to a data file."
            raise SaebookError(f'there is no column "{wanted}" to forecast.{fix}')
        return self._values[key]

    def frame(self, names: Iterable[str], owners: Sequence[str] = ()) -> pd.DataFrame:
        """Those of the columns that exist, and their normals, under the names asked for."""
        found = {}
        for name in (fold(name) for name in names if self.has(name, owners)):
            found[name] = self.get(name, owners)
            if (normal := f"normal{self.key(name, owners)}") in self._values:
                found[f"normal{name}"] = self._values[normal]
        return pd.DataFrame(found, index=self.months)

    def compute(self, text: str, owners: Sequence[str] = ()) -> pd.Series:
        """An expression's value in every month; NaN where it has none."""
        expression = parse(text)
        names = [name for name in names_in(expression) if name not in CALENDAR]
        arrays = {name: self.get(name, owners).to_numpy(float) for name in names}
        return pd.Series(Scope.over(self.months, arrays).values(expression), index=self.months)

    def ahead(self, text: str, owners: Sequence[str] = (), since: pd.Period | None = None) -> pd.Series:
        """As `compute`, but refusing an empty month from `since` on: by default, from the history's last month."""
        values = self.compute(text, owners)
        if len(empty := self.months[values.isna() & (self.months >= (since or self.last_month))]):
            raise SaebookError(f'"{text}" has no value in {empty[0]}. Fill in its columns, or extend them in [growth].')
        return values

    def _make(self, key: str) -> None:
        if key in self._waiting:
            circle = " -> ".join([*self._waiting[self._waiting.index(key) :], key])
            raise SaebookError(f"these columns depend on each other: {circle}. Take one link out.")
        if len(self._waiting) > _MAX_CHAIN:
            raise SaebookError(f'"{key}" ends a chain of over {_MAX_CHAIN} columns that need each other. Shorten it.')
        self._waiting.append(key)
        self._values[key] = self._makers[key]().reindex(self.months)
        self._waiting.pop()
        del self._makers[key]
