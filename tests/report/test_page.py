import math

import numpy as np
import pandas as pd
import pytest
from jinja2 import ChoiceLoader, DictLoader

from saebook._report import page as pages
from saebook._report.charts import Band, Series, line_chart, stacked_bars, waterfall
from saebook._report.tables import Column, Table, number
from tests.browser import open_page
from tests.support import needs_chromium

MARKUP = "<b>R&amp;D</b></script><i>"
SAMPLE = """
{% extends "base.html" %}
{% import "parts.html" as parts %}
{% block title %}{{ name }}{% endblock %}
{% block content %}
{{ parts.picker("Show", ["First", "Second"]) }}
{% call parts.panel(0) %}
{{ parts.headlines([(name, "1.5%", name)]) }}{{ parts.findings([name]) }}{{ parts.cautions([name]) }}
{{ parts.charts(charts) }}
{% endcall %}
{% call parts.panel(1) %}{{ parts.table(table) }}{{ parts.charts(charts[:1]) }}{% endcall %}
{% endblock %}
"""
TABLE = Table("Sales", [Column(MARKUP), Column("MWh", ",.0f", "2030")], [[MARKUP, -1234.5], ["Sum", None]], totals=[-1])


@pytest.fixture
def render(monkeypatch):
    environment = pages._environment()
    monkeypatch.setattr(environment, "loader", ChoiceLoader([DictLoader({"sample": SAMPLE}), environment.loader]))
    return lambda charts: pages.render_page("sample", name=MARKUP, charts=charts, table=TABLE)


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (-1234.5, ",.1f", "−1,234.5"),
        (-0.0001, "+.1%", "0.0%"),
        (0.012, "+.1%", "+1.2%"),
        (np.int64(1200), ",.0f", "1,200"),
        (math.nan, ".1f", "–"),
        (None, ".1f", "–"),
        ("n/a", ".1f", "n/a"),
    ],
)
def test_numbers_read_as_in_print(value, spec, text):
    assert number(value, spec) == text


def test_months_make_a_date_axis():
    months = pd.period_range("2024-01", periods=2, freq="M")
    figure = line_chart("", [Series("Sales", months, np.array([1.5, np.nan]))]).figure
    assert figure["layout"]["xaxis"]["type"] == "date"
    assert (figure["data"][0]["x"], figure["data"][0]["y"]) == (["2024-01-01", "2024-02-01"], [1.5, None])


def test_a_waterfall_says_when_its_axis_is_cut():
    assert "zero" in waterfall("", ("Old", 100), {"Mix": 2, "Sales": -1}, "New").note
    assert waterfall("", ("Old", 100), {"Mix": -80}, "New").note == ""


def test_a_page_without_charts_leaves_out_the_charting_library(render):
    assert len(render([])) < 20_000


@needs_chromium
def test_the_page_draws_offline_and_keeps_markup_as_text(render, tmp_path):
    months = pd.period_range("2024-01", periods=3, freq="M")
    charts = [
        line_chart(
            MARKUP,
            [Series(MARKUP, months, [1, 2, 3]), Series("Actual", months, [1, 3, None], "dash")],
            bands=[Band(MARKUP, months, [0, 1, 2], [2, 3, 4])],
            marks={MARKUP: months[1]},
            x_title=MARKUP,
        ),
        stacked_bars("Bars", [2023, 2024], {"Up": [1, 2], "Down": [-1, -0.5]}),
        waterfall("Steps", ("Old", 10), {"<b>x</b>": 2, "Sales": -0.5}, "New"),
    ]
    (tmp_path / "page.html").write_bytes(render(charts))
    with open_page(tmp_path / "page.html") as page:
        assert len(page.texts(".js-plotly-plot")) == 3
        assert page.texts("h1") == page.texts(".xtitle") == page.texts(".shape-label-text") == [MARKUP]
        assert page.texts(".legendtext").count(MARKUP) == 2
        assert {"2024", "<b>x</b>"} <= set(page.texts(".xtick"))
        assert page.texts(".waterfalllayer .bartext") == ["10.00", "+2.00", "−0.50", "11.50"]
        page.choose("Second")
        assert page.texts("td") == [MARKUP, "−1,234", "Sum", "–"]
        assert len(page.texts(".js-plotly-plot")) == 1
        assert "<b>" not in page.dom().replace(MARKUP, "").replace("<b>x</b>", "")
        assert page.errors() == []
