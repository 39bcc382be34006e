"""The page of `calibrate --html` and `update --html`."""

import pytest

import saebook
from saebook import SaebookError
from tests.book.cells import by_year
from tests.browser import open_page
from tests.support import FORMAT_1, needs_chromium, write

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

SETTINGS = """
name = "R&D <img src=x> Power"
sales = 290_000
base_year = 2023
data_centers = 29_000
end_uses = { Cool = 0.12 }
shares = { Cool = { 2030-2050 = 0.5 } }
"""


@needs_chromium
def test_the_pages_open_offline_and_tell_the_workbooks_figures(built, tmp_path, cli):
    out, toml = tmp_path / "town.xlsx", write(tmp_path, SETTINGS, "town.toml")
    assert cli("calibrate", built(2026), "--utility", toml, "-o", out, "--html", tmp_path / "town.html").status == 0
    saebook.update(FORMAT_1 / "calibrated", 2026, output=tmp_path / "moved", html=tmp_path / "moved.html")
    total = by_year(out, "AnnualIndices")["Total"]
    with open_page(tmp_path / "town.html") as page:
        text = " ".join(page.text().split())
        assert (page.texts("h1"), page.texts("img")) == (["R&D <img src=x> Power"], [])
        assert f"{total[2050] / 290_000 - 1:+.1%}" in page.texts(".headlines dd")
        assert "Data centers 29,000 MWh The utility UtilityInputs!B5" in text
        assert "Your own data centers are 10.0% of the total index in 2023" in text
        assert page.texts(".cautions li")[0].startswith("town.xlsx: Shares!C32 makes a step of -48%")
        assert "Shares Cool 2030-2050" in text and "town.toml" in text and "2013-2050 estimated" in text
        assert str(tmp_path) not in page.dom()
        assert len(page.texts(".js-plotly-plot")) == len(page.texts("figure")) == 7
        page.open(tmp_path / "moved.html")
        page.choose("Example Homes")
        assert "need refitting" in page.text() and "Effect before" in page.text()
        assert len(page.texts(".js-plotly-plot")) == len(page.texts("figure")) == 9
        assert page.errors() == []


def test_a_whole_division_equals_its_division(built, tmp_path):
    saebook.calibrate(built(2026), output=tmp_path, html=tmp_path / "page.html")
    heat = by_year(built(2026), "Intensity")["Heat"][2050]
    assert f'<td class="n">{heat:.3f}</td>' * 2 in (tmp_path / "page.html").read_text("utf-8")


def test_a_damaged_workbook_says_so_and_a_bad_target_writes_nothing(built, tmp_path):
    pasted = saebook.recalc(
        built(2026, fuel="gas"), {"Intensity!B2:B52": "n/a"}, output=tmp_path / "pasted.xlsx"
    ).output
    mine = write(tmp_path, "mine", "mine.html")
    for html, message in ((mine, "mine.html"), (tmp_path / "page.pdf", "must end in .html")):
        with pytest.raises(SaebookError, match=message):
            saebook.calibrate(pasted, sales=1e6, output=tmp_path / "out.xlsx", html=html)
    assert not (tmp_path / "out.xlsx").exists()
    saebook.calibrate(pasted, sales=1e6, output=tmp_path / "out.xlsx", html=tmp_path / "page.html")
    assert "Do not file these figures" in (tmp_path / "page.html").read_text("utf-8")
