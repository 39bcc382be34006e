"""Adding up, or setting side by side, the rate classes of a table with a row for each class and month."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._forecast.inputs.monthly.headings import is_additive, is_sales_column
from saebook._tables import Table
from saebook._tables.column import quoted
from saebook._wording import counted, percent

_NOTABLE = 0.01  # the share of sales above which a class's missing months get a warning


def by_month(
    table: Table, rows: pd.DataFrame, labels: pd.Series, sides: pd.Series | None, headings: Mapping[str, str]
) -> pd.DataFrame:
    """One row for each month, from `rows` that may repeat a month for several classes.

    `labels` names each row's class among those to add up. `sides` names its class among those that get columns of their
    own. `headings` gives each column's heading in the file.
    """
    if sides is None:
        return _summed(table, rows, labels, headings) if labels.any() else rows
    if labels.any():
        masks = {side: np.asarray(sides == side) for side in sides.unique()}
        sums = pd.concat({side: _summed(table, rows[own], labels[own], headings) for side, own in masks.items()})
        rows, sides = sums.droplevel(0), pd.Series(sums.index.get_level_values(0))
    return _side_by_side(rows, sides)


def _summed(table: Table, rows: pd.DataFrame, labels: pd.Series, headings: Mapping[str, str]) -> pd.DataFrame:
    """A row a month. Sales and customers are added up, and whatever else differs is a mean weighted by sales."""
    weights = rows["sales"].abs() if "sales" in rows else pd.Series(1.0, index=rows.index)
    columns, averaged = {}, []
    for name, values in rows.items():
        by_month, heading = values.groupby(level=0), headings[str(name)]
        same = bool((by_month.nunique() <= 1).all())
        if is_sales_column(str(name)) or (not same and (is_additive(heading) or is_additive(str(name)))):
            columns[name] = by_month.sum(min_count=1)
        else:
            weight = weights.where(values.notna())
            mean = (values * weight).groupby(level=0).sum(min_count=1) / weight.groupby(level=0).sum()
            columns[name] = by_month.first() if same else mean.fillna(by_month.mean())
            averaged += [] if same else [quoted(heading)]
    if averaged:
        warn(f"{table.header_place}: the classes differ in {', '.join(averaged)}. The mean is used, weighted by sales.")
    sales = next(filter(is_sales_column, rows.columns), None)
    if sales:
        _report_absent(table, rows[sales], labels)
    return pd.DataFrame(columns)


def _side_by_side(rows: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    """A row a month, with columns such as `residential_sales`. One that is the same for every class stays single."""
    columns = {}
    for name, values in rows.items():
        by_month = values.groupby(level=0)
        if name != "sales" and (by_month.nunique() <= 1).all():
            columns[name] = by_month.first()
            continue
        for label in labels.unique():
            columns[re.sub(r"\W+", "_", f"{label} {name}".lower())] = values[np.asarray(labels == label)]
    return pd.DataFrame(columns)


def require_once(table: Table, months: pd.PeriodIndex, labels: pd.Series) -> None:
    """Refuse a month that a class, or the table, has twice."""
    keys = pd.DataFrame({"month": months, "label": labels})
    if (twice := keys.duplicated().to_numpy()).any():
        later = int(twice.argmax())
        earlier = int((keys == keys.iloc[later]).all(axis="columns").to_numpy().argmax())
        first = table.place(earlier).rpartition(", ")[2]
        by_day = keys.value_counts().median() >= 20
        fix = "The rows look like days: add them up by month." if by_day else "Keep one."
        raise SaebookError(f"{table.place(later)}: duplicate month {months[later]}, which is also in {first}. {fix}")


def _report_absent(table: Table, sales: pd.Series, labels: pd.Series) -> None:
    """Warn of a class that lacks sales in some months. It may be a new rate, or a bill that is not in yet."""
    by_class = sales.set_axis(pd.MultiIndex.from_arrays([sales.index, labels])).unstack().dropna(how="all")
    shares = by_class.mean() / by_class.sum(axis="columns").mean()
    lacking = shares[by_class.isna().any() & (shares > _NOTABLE)]
    if len(lacking):
        label = lacking.idxmax()
        months = by_class.index[by_class[label].isna()]
        more = f" So do {len(lacking) - 1} more." if len(lacking) > 1 else ""
        warn(
            f"{table.grid.name}: {quoted(str(label))} has no sales in {counted(len(months), 'month')}, from "
            f"{months[0]}, and is otherwise {percent(lacking.max())} of the sum. It counts as zero there.{more} "
            "Fill in the sales, or 0 if there were none."
        )
