"""Calibrated workbooks of format version 1, one of each kind. Never edit them or make them again.

Commit e434fdf built each from AEO2025, calibrated it with the TOML file of the same name, and then typed a formula
into Efficiency!B52 and a number into Shares!B52.
"""

import tomllib

import openpyxl
import pandas as pd
import pytest

import saebook
from tests.support import FORMAT_1

STORED = FORMAT_1 / "calibrated"
IDENTITIES = {
    "electric": ("South Atlantic", "commercial", "electric"),
    "gas": ("East North Central", "commercial", "gas"),
    "residential": ("New England", "residential", "electric"),
}
TYPED = {
    "electric": {"Shares!B52": 1.05, "Efficiency!H32:H52": (102, 180), "PV!C28:C52": (150, 150)},
    "gas": {"Shares!B52": 0.95, "Efficiency!D42:D52": (0.88, 0.98)},
    "residential": {
        "Shares!B52": 0.1,
        "Shares!M43:M52": (0.3, 0.3),
        "StructuralVars!D52": 2100,
        "PV!K32:K52": (0.6, 0.6),
    },
}

pytestmark = [
    pytest.mark.filterwarnings("ignore::saebook.SaebookWarning"),
    pytest.mark.parametrize("kind", IDENTITIES),
]


def settings(kind):
    return tomllib.loads((STORED / f"{kind}.toml").read_text("utf-8"))


def cells_of(place):
    tab, _, area = place.partition("!")
    first, _, last = area.partition(":")
    return [f"{tab}!{first[0]}{row}" for row in range(int(first[1:]), int((last or first)[1:]) + 1)]


def assert_keeps_what_was_typed(path, kind):
    book = openpyxl.load_workbook(path)
    assert book["Efficiency"]["B52"].value == "=B51*1.01"
    for place, expected in TYPED[kind].items():
        values = [book[cell.partition("!")[0]][cell.partition("!")[2]].value for cell in cells_of(place)]
        assert (values[0] if len(values) == 1 else (values[0], values[-1])) == pytest.approx(expected), place


def test_it_opens_whole_and_checks(kind):
    path = STORED / f"{kind}.xlsx"
    book, checked = saebook.open_book(path), saebook.check(path)
    assert (book.division, book.sector, book.fuel, book.aeo) == (*IDENTITIES[kind], 2025)
    for tab, stored in pd.read_excel(path, None).items():
        if tab not in ("BaseYrInput", "Graphs", "About"):
            pd.testing.assert_frame_equal(book[tab], stored.set_index("Year"), check_dtype=False)
    assert checked.ok, checked.faults
    typed = {"Efficiency!B52", *(cell for place in TYPED[kind] for cell in cells_of(place))}
    assert {note.cell for note in checked.notes} == typed


def test_it_moves_to_the_next_release_with_all_that_was_typed(kind, tmp_path):
    (moved,) = saebook.update(STORED / f"{kind}.xlsx", 2026, output=tmp_path / "moved.xlsx")
    book, stated = saebook.open_book(moved.output), settings(kind)
    assert (book.aeo, moved.unconfirmed, saebook.check(moved.output).faults) == (2026, (), ())
    assert book["AnnualIndices"].loc[stated["base_year"], "Total"] == pytest.approx(stated["sales"])
    assert_keeps_what_was_typed(moved.output, kind)


def test_it_is_calibrated_again_and_compared(kind, tmp_path):
    path = STORED / f"{kind}.xlsx"
    (doubled,) = saebook.calibrate(path, sales=2 * settings(kind)["sales"], output=tmp_path / "doubled.xlsx")
    assert_keeps_what_was_typed(doubled.output, kind)
    total = saebook.diff(path, doubled.output).attribution.set_index(["tab", "item"]).loc["AnnualIndices", "Total"]
    stored = pd.read_excel(path, "AnnualIndices", index_col="Year").loc[2050, "Total"]
    assert (total["old"], total["new"], total["base_year_sales"]) == pytest.approx((stored, 2 * stored, stored))


def test_its_utility_file_still_calibrates(kind, built, tmp_path):
    division, sector, fuel = IDENTITIES[kind]
    fresh, stated = built(2025, division, fuel, sector), settings(kind)
    (done,) = saebook.calibrate(fresh, utility=STORED / f"{kind}.toml", output=tmp_path / "again.xlsx")
    total = saebook.open_book(done.output)["AnnualIndices"].loc[stated["base_year"], "Total"]
    assert (done.name, total) == (stated["name"], pytest.approx(stated["sales"]))
