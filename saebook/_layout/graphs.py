"""Graphs: a drop-down picks an end use, and native charts follow it."""

from typing import Any

from saebook._layout.columns import FIRST_ROW, LAST_ROW, YEAR, Grid, calculated, list_rule
from saebook._layout.eia_data import efficiency_unit
from saebook._layout.form import ENTRY, Form, Formula
from saebook._layout.subject import Subject
from saebook._xlsx.draft import CALCULATION, HEADER, NOTE, PLAIN, TITLE, Chart, SheetDraft

_DATA_ROW = 5
_LABEL_COLUMN = 18  # chart titles and units, to the right of the charts
_COLORS = (
    *("#C0504D", "#4F81BD", "#9BBB59", "#8064A2", "#F79646", "#4BACC6", "#E3C800", "#7F7F7F", "#1F3864", "#C4BD97"),
    *("#D99694", "#95B3D7", "#4F6228", "#B3A2C7", "#984807", "#215968", "#FFE699", "#404040", "#00B050", "#DDD9C3"),
)
_FONT = {"size": 10, "bold": False}


def sheet(subject: Subject, grid: Grid, defined: dict[str, str]) -> SheetDraft:
    draft = SheetDraft("Graphs", gridlines=False, landscape=True, pages=(1, 1))
    draft.widths = {1: 10, 2: 13, 3: 11, 4: 3, _LABEL_COLUMN: 14, _LABEL_COLUMN + 1: 26}
    form = Form(draft, grid, defined)
    form.line(("Graphs", TITLE))
    picked = ENTRY._replace(bold=True)
    first_shown = "CentralAC" if subject.is_residential else "Heat"
    form.line(("End use", PLAIN), (first_shown, picked), ("  Pick one from the list in B2.", NOTE))
    form.name("GraphedEndUse", rule=list_rule(subject.end_uses))
    form.line()
    form.line(("Year", HEADER), ("Efficiency", HEADER), ("Intensity", HEADER))
    _picked_series(draft, subject, grid)
    _labels(form, subject)
    draft.charts = [
        _line_chart(anchor=(4, 5), column=2, label_row=5, color=_COLORS[1]),
        _line_chart(anchor=(21, 5), column=3, label_row=7, color=_COLORS[0]),
        _stacked_chart(subject, grid, anchor=(38, 5)),
    ]
    return draft


def _picked_series(draft: SheetDraft, subject: Subject, grid: Grid) -> None:
    """Write the columns that the line charts plot: year, and the efficiency and intensity of the end use in B2."""
    uses = f"{subject.end_uses[0]}..{subject.end_uses[-1]}"
    columns = [(YEAR.formula, YEAR.style)] + [
        (f"INDEX([{tab}.{uses}],MATCH($B$2,[{tab}.{uses}@header],0))", calculated(number_format))
        for tab, number_format in (("Efficiency", "0.000"), ("Intensity", subject.intensity_format))
    ]
    for number, (formula, style) in enumerate(columns, start=1):
        resolved = grid.resolve(formula, draft.name)
        for row in range(FIRST_ROW, LAST_ROW + 1):
            draft.put_formula((row - FIRST_ROW + _DATA_ROW, number), resolved.format(row=row), style)


def _labels(form: Form, subject: Subject) -> None:
    """Write the cells from which the charts take their titles and units."""
    units_row = 11
    last = units_row + len(subject.end_uses) - 1
    rows: list[tuple[str, str]] = [
        ("Title", Formula('$B$2&" efficiency"')),
        ("Unit", Formula(f"INDEX(S{units_row}:S{last},MATCH($B$2,R{units_row}:R{last},0))")),
        ("Title", Formula('$B$2&" intensity"')),
        ("Unit", subject.intensity_unit),
    ]
    blocks = {
        4: [("Chart label", "Text"), *rows],
        units_row - 1: [
            ("End use", "Efficiency unit"),
            *((use, efficiency_unit(use, subject.sector)) for use in subject.end_uses),
        ],
    }
    for top, block in blocks.items():
        for row, cells in enumerate(block, start=top):
            for column, content in enumerate(cells, start=_LABEL_COLUMN):
                style = HEADER if row == top else CALCULATION if isinstance(content, Formula) else PLAIN
                form.put((row, column), content, style)


def _frame(title: Any, unit: Any, height: int) -> dict[str, dict[str, Any]]:
    """XlsxWriter's options for a chart's title, axes and size."""
    return {
        "title": {"name": title, "name_font": {"size": 13}},
        "x_axis": {"name": "Year", "name_font": _FONT, "interval_unit": 5, "interval_tick": 5, "num_format": "0"},
        "y_axis": {
            "name": unit,
            "name_font": _FONT,
            "num_format": "General",
            "major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}},
        },
        "size": {"width": 800, "height": height},
    }


def _line_chart(anchor: tuple[int, int], column: int, label_row: int, color: str) -> Chart:
    top, bottom = _DATA_ROW - 1, _DATA_ROW - 1 + LAST_ROW - FIRST_ROW  # XlsxWriter counts from 0
    series = {
        "name": ["Graphs", top - 1, column - 1],
        "categories": ["Graphs", top, 0, bottom, 0],
        "values": ["Graphs", top, column - 1, bottom, column - 1],
        "line": {"color": color, "width": 2.25},
    }
    frame = _frame(f"=Graphs!$S${label_row}", f"=Graphs!$S${label_row + 1}", height=325)
    return Chart(anchor, {"type": "line"}, [series], frame | {"legend": {"none": True}})


def _stacked_chart(subject: Subject, grid: Grid, anchor: tuple[int, int]) -> Chart:
    series = []
    for use, color in zip(subject.end_uses, _COLORS, strict=False):
        column = grid.number("Intensity", use) - 1
        series.append(
            {
                "name": ["Intensity", 0, column],
                "categories": ["Intensity", FIRST_ROW - 1, 0, LAST_ROW - 1, 0],
                "values": ["Intensity", FIRST_ROW - 1, column, LAST_ROW - 1, column],
                "fill": {"color": color},
            }
        )
    frame = _frame("Total intensity by end use", subject.intensity_unit, height=360)
    return Chart(anchor, {"type": "area", "subtype": "stacked"}, series, frame)
