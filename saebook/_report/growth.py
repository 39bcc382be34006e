"""The parts of a forecast's growth, or of a change between two forecasts, as charts and tables."""

import pandas as pd

from saebook._forecast.review.growth import Split
from saebook._report.charts import PALETTE, Chart, Series, stacked_bars, waterfall
from saebook._report.tables import Column, Table, figure_spec
from saebook._vocabulary import TREND, growth_label

TRENDS = "End uses' trends"
METHOD = (
    "The model is run again with each kind of input held as in the base year. Weather normals is the step from that "
    "year's weather to normal weather. Data centers are stand-alone ones, with their cooling. Other terms holds the "
    "rest: binaries, a trend, billing days, the level correction and the base year's own errors."
)
_MOST_STEPS = 14  # in a waterfall; beyond it, the end uses' trends become one step


def milestones(years: pd.Index) -> list[int]:
    """The first, every fifth and the last year."""
    return [year for year in years if year in (years[0], years[-1]) or year % 5 == 0]


def labelled(parts: pd.DataFrame, *, each_end_use: bool = True) -> pd.DataFrame:
    """The parts that are not zero throughout, under their labels."""
    parts = parts.loc[:, parts.ne(0).any()]
    labels = [growth_label(part) if each_end_use or not part.startswith(TREND) else TRENDS for part in parts.columns]
    return parts.T.groupby(pd.Index(labels), sort=False).sum().T


def bridge(title: str, start: str, base: float, parts: pd.DataFrame, end: str) -> list[Chart]:
    """A waterfall from `base`, shown as 100, through the last row of `parts`. None unless `base` is above zero."""
    if not base > 0:
        return []
    steps = labelled(parts.tail(1))
    steps = steps if len(steps.columns) <= _MOST_STEPS else labelled(parts.tail(1), each_end_use=False)
    shares = {str(label): 100 * float(step.iloc[0]) / base for label, step in steps.items()}
    return [waterfall(title, (start, 100.0), shares, end, unit=f"{start} = 100", spec=".1f")]


def parts_by_year(title: str, parts: pd.DataFrame, unit: str) -> Chart:
    """The parts as stacked bars by year, under a line of their sum."""
    net = [Series("Net", parts.index, parts.sum(axis="columns"), color="#000000")]
    shown = labelled(parts, each_end_use=False)
    if len(shown.columns) > len(PALETTE):  # each needs a colour of its own
        small = shown.abs().max().nsmallest(len(shown.columns) - len(PALETTE) + 1).index
        shown = shown.drop(columns=small).assign(**{"Smaller parts": shown[small].sum(axis="columns")})
    bars = {str(label): own for label, own in shown.items()}
    spec = figure_spec(parts.abs().max())
    return stacked_bars(title, parts.index, bars, unit=unit, spec=spec, lines=net, height_px=380)


def growth_charts(split: Split, unit: str) -> list[Chart]:
    first, last = str(split.base_year), str(split.total.index[-1])
    steps = bridge(f"From {first} to {last}", first, split.base, split.parts, last)
    return [*steps, parts_by_year(f"Change from {first}, by year", split.parts, unit)]


def growth_figures(split: Split, title: str, *, each_end_use: bool = True, is_actual: bool = True) -> Table:
    """The parts of growth in a few years. `is_actual` is whether the base year's figure was measured."""
    years, spec = milestones(split.total.index), figure_spec(split.total / 10)
    rows = labelled(split.parts, each_end_use=each_end_use).loc[years].T
    rows.loc["Change"] = split.total[years] - split.base
    shares = rows[years[-1]] / split.base if split.base > 0 else rows[years[-1]] * float("nan")
    base_label = f"{split.base_year} actual" if is_actual else f"{split.base_year}, as modelled"
    lines: list[list[object]] = [[base_label, *[split.base] * len(years), None]]
    lines += [[label, *values, shares[label]] for label, values in zip(rows.index, rows.to_numpy(), strict=True)]
    lines.append(["Total", *split.total[years], None])
    columns = [Column("Part"), *(Column(str(year), spec) for year in years)]
    return Table(title, [*columns, Column(f"Of {split.base_year}", "+.1%")], lines, totals=[-2, -1])
