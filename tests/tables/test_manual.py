"""Each table in docs/tables.md is read, with the options that its paragraph names, to the figure worked from it."""

import re
import warnings

import pytest

from saebook._forecast.inputs.monthly.reading import read_monthly
from saebook._system.inputs.load_tables import read_load_table
from saebook._tables import Selection
from saebook._weather.service_area import area_temperature
from saebook._weather.temperatures import Reading
from tests.book.mixes import mix_and_warnings
from tests.support import ROOT, write

PAGE = (ROOT / "docs" / "tables.md").read_text("utf-8")


def sales(path, where=None, fiscal_start=None):
    frame = read_monthly(path, ["sales"], Selection.of(None, None, where), fiscal_start).frame
    return str(frame.index[0]), frame["sales"].sum()


def schools(path):
    return mix_and_warnings(path)[0].shares["Education",]


def temperatures(path):
    return area_temperature([path], {}, Reading())["temperature"].dropna().tolist()


def loads(path, column=None, where=None):
    return read_load_table(path, Selection.of(None, column, where), None, None).load_mw.dropna().tolist()


EXAMPLES = [
    (sales, {"where": {"Rate Class": "all"}}, ("2023-01", 2735 + 2743 + 948 + 954)),
    (sales, {}, ("2024-01", 44791)),
    (sales, {}, ("2023-12", 46700)),
    (sales, {"fiscal_start": "2023-07"}, ("2023-07", 51_700_000)),
    (schools, {}, pytest.approx(52 / 83)),
    (schools, {}, 0.75),
    (schools, {}, pytest.approx(412.3 / 500.5)),
    (temperatures, {}, [73]),
    (temperatures, {}, [73]),
    (loads, {"where": {"zone": "AE"}}, pytest.approx([1336.6, 1242.3])),
    (loads, {"column": ["COAST", "EAST"]}, [19110, 18225, 17180]),
    (loads, {}, [(448 + 441) / 2, 439]),
    (loads, {}, [1932, 1801]),
]


def test_the_examples_are_read_as_the_page_says(tmp_path):
    tables = re.findall(r"^```csv[^\n]*\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
    for text, (read, options, expected) in zip(tables, EXAMPLES, strict=True):
        with warnings.catch_warnings(action="ignore"):
            assert read(write(tmp_path, text), **options) == expected, text
