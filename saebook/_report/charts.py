"""Charts as plain plotly.js figures. All text is escaped here, because plotly reads tags and entities in it.

Values may be lists, numpy arrays or pandas objects; NaN and None leave a gap. The x values of one chart are all
numbers or all pandas periods. Number formats are d3's, which match Python's for the usual cases: ",.0f", ".2f", "+.1%".
"""

import html
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from textwrap import wrap
from typing import Any, Literal

from saebook._report.tables import number

Json = dict[str, Any]

# Told apart in greyscale print and with the common kinds of colour blindness.
NAVY, ORANGE, TEAL, GREY = "#1F3864", "#D1661A", "#2A9D8F", "#8A929E"
PALETTE = (NAVY, ORANGE, TEAL, "#7B5AA6", "#D9A821", "#5B9BD5", "#A23B52", "#6B8E23", GREY, "#8C6D4F", "#E58FB0")

_INK, _RULE, _GRID = "#39414D", "#B8BFC9", "#E8EBEF"
_FONT = '"Segoe UI", "Helvetica Neue", Arial, sans-serif'
_DIGITS = 7  # more than a chart can show; the rest would only swell the page


@dataclass(frozen=True)
class Chart:
    """A chart for the macro `chart` in parts.html. The title, unit and note are page text, outside the figure."""

    title: str
    unit: str
    figure: Json
    note: str = ""


@dataclass(frozen=True)
class Series:
    """One line of a chart, or one set of markers or bars."""

    name: str
    x: Iterable[Any]
    y: Iterable[Any]
    style: Literal["solid", "thin", "dash", "dot", "markers", "bars"] = "solid"
    color: str | None = None  # the next in PALETTE by default


@dataclass(frozen=True)
class Band:
    """A shaded range, such as a prediction interval."""

    name: str
    x: Iterable[Any]
    low: Iterable[Any]
    high: Iterable[Any]
    color: str = NAVY


def line_chart(
    title: str,
    series: Sequence[Series],
    *,
    unit: str = "",
    spec: str = ",.4~r",
    bands: Sequence[Band] = (),
    marks: Mapping[str, Any] | None = None,
    x_title: str = "",
    from_zero: bool = False,
    height_px: int = 300,
    note: str = "",
) -> Chart:
    """Lines (or markers or bars, by each series' style) over optional bands.

    `spec` formats the values under the pointer. `marks` draws a labelled vertical rule at each x, such as
    {"Forecast": first_month}.
    """
    traces = [trace for band in bands for trace in _band_traces(band)]
    traces += [_trace(one, index) for index, one in enumerate(series)]
    layout = _layout(traces, spec, height_px, x_title)
    if from_zero:
        layout["yaxis"]["rangemode"] = "tozero"
    if any(one.style == "markers" for one in series):
        layout["hovermode"] = "closest"
    layout["shapes"] = [_mark(label, x) for label, x in (marks or {}).items()]
    return Chart(title, unit, {"data": traces, "layout": layout}, note)


def stacked_bars(
    title: str,
    x: Iterable[Any],
    parts: Mapping[str, Iterable[Any]],
    *,
    unit: str = "",
    spec: str = ",.4~r",
    lines: Sequence[Series] = (),
    height_px: int = 320,
    note: str = "",
) -> Chart:
    """Bars of several parts, negative ones below the axis, under optional lines such as the net total."""
    x = list(x)
    traces = [_trace(Series(name, x, y, "bars"), index) for index, (name, y) in enumerate(parts.items())]
    traces += [_trace(one, len(parts) + index) for index, one in enumerate(lines)]
    layout = _layout(traces, spec, height_px) | {"barmode": "relative", "bargap": 0.2}
    return Chart(title, unit, {"data": traces, "layout": layout}, note)


def waterfall(
    title: str,
    start: tuple[str, float],
    steps: Mapping[str, float],
    end: str,
    *,
    unit: str = "",
    spec: str = ",.2f",
    height_px: int = 320,
) -> Chart:
    """From a starting level, through each step, to their sum, which is called `end`.

    When the steps are small beside the levels the axis starts above zero, and the note says so.
    """
    levels = [float(start[1])]
    for step in steps.values():
        levels.append(levels[-1] + step)
    labels = [start[0], *steps, end]
    changes = [number(step, f"+{spec}") for step in steps.values()]
    trace = {
        "type": "waterfall",
        # Positions rather than categories, so that two bars may have the same label.
        "x": list(range(len(labels))),
        "y": [levels[0], *map(float, steps.values()), 0],
        "measure": ["absolute", *["relative"] * len(steps), "total"],
        "text": [number(levels[0], spec), *changes, number(levels[-1], spec)],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": ORANGE}},
        "decreasing": {"marker": {"color": TEAL}},
        "totals": {"marker": {"color": NAVY}},
        "connector": {"line": {"color": _RULE, "width": 1}},
    }
    layout = _layout([trace], spec, height_px)
    layout["xaxis"] |= {
        "tickvals": trace["x"],
        "ticktext": [_wrapped(label) for label in labels],
        "ticks": "",
        "tickangle": 0,
        "tickfont": {"size": 12 if len(labels) <= 7 else 10},
    }
    low, high, note = min(levels), max(levels), ""
    margin = (high - low) or abs(high) / 10
    if low - margin > 0:
        layout["yaxis"]["range"] = [low - margin, high + margin / 4]
        note = "The axis does not start at zero."
    elif low < margin / 8:  # room for the figure under a bar that comes down to the axis
        layout["yaxis"]["range"] = [low - margin / 6, max(high, 0) + margin / 6]
    return Chart(title, unit, {"data": [trace], "layout": layout}, note)


def _plain(text: object) -> str:
    return html.escape(str(text), quote=False)


def _wrapped(label: str) -> str:
    """An axis label on short lines, so that neighbours do not touch: "WaterHeat" takes two."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label)
    return "<br>".join(map(_plain, wrap(words, 9, break_on_hyphens=False, break_long_words=False)))


def _number(value: Any) -> float | None:
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, Real) and math.isfinite(value) else None


def _place(value: Any) -> float | str | None:
    """An x value as plotly wants it: a number, or a period's first day as text."""
    return _number(value) if isinstance(value, Real) else f"{value.to_timestamp():%Y-%m-%d}"


def _trace(series: Series, index: int) -> Json:
    color = series.color or PALETTE[index % len(PALETTE)]
    trace: Json = {"name": _plain(series.name), "x": list(map(_place, series.x)), "y": list(map(_number, series.y))}
    if series.style == "bars":
        return trace | {"type": "bar", "marker": {"color": color}}
    if series.style == "markers":
        return trace | {"type": "scatter", "mode": "markers", "marker": {"color": color, "size": 5, "opacity": 0.7}}
    line = {"color": color, "width": 1.1 if series.style == "thin" else 2}
    if series.style in ("dash", "dot"):
        line["dash"] = {"dash": "6px,3px", "dot": "2px,2px"}[series.style]
    return trace | {"type": "scatter", "mode": "lines", "line": line}


def _band_traces(band: Band) -> list[Json]:
    """A band as plotly draws one: an invisible lower edge, and an upper edge filled down to it."""
    red, green, blue = bytes.fromhex(band.color.removeprefix("#"))
    name = _plain(band.name)
    edge: Json = {"type": "scatter", "mode": "lines", "x": list(map(_place, band.x)), "line": {"width": 0}}
    edge |= {"name": name, "legendgroup": name, "legendrank": 2000}  # after the lines, whose rank is 1000
    shade = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.15)"}
    return [
        edge | {"y": list(map(_number, band.low)), "showlegend": False},
        edge | shade | {"y": list(map(_number, band.high))},
    ]


def _mark(label: str, x: Any) -> Json:
    """A labelled vertical rule at `x`."""
    return {
        "type": "line",
        "x0": _place(x),
        "x1": _place(x),
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": GREY, "width": 1, "dash": "dot"},
        "label": {
            "text": _plain(label),
            "textposition": "end",
            "textangle": 0,
            "xanchor": "left",
            "yanchor": "top",
            "font": {"size": 11, "color": GREY},
        },
    }


def _x_axis(traces: Sequence[Json]) -> Json:
    places = [x for trace in traces for x in trace["x"] if x is not None]
    if any(isinstance(x, str) for x in places):
        return {"type": "date"}
    if places and all(x == int(x) for x in places) and max(places) - min(places) < 10:
        return {"type": "linear", "dtick": 1}  # no tick at 2024.5
    return {"type": "linear"}


def _layout(traces: Sequence[Json], spec: str, height_px: int, x_title: str = "") -> Json:
    x_axis = {
        "automargin": True,
        "showgrid": False,
        "zeroline": False,
        "linecolor": _RULE,
        "ticks": "outside",
        "tickcolor": _RULE,
    }
    y_axis = {"gridcolor": _GRID, "zerolinecolor": _RULE, "hoverformat": spec, "ticklabelstandoff": 6}
    y_axis |= {"tickformat": "~%"} if spec.endswith("%") else {"separatethousands": True, "exponentformat": "none"}
    return {
        "height": height_px,
        "margin": {"l": 8, "r": 20, "t": 12, "b": 8},
        "font": {"family": _FONT, "size": 12, "color": _INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "x unified",
        "hoverlabel": {"bgcolor": "#FFFFFF", "namelength": -1},
        "showlegend": len(traces) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "xaxis": x_axis | _x_axis(traces) | ({"title": {"text": _plain(x_title)}} if x_title else {}),
        "yaxis": y_axis | {"automargin": True},
    }
