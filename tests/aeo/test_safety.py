"""Imports on the day that EIA publishes: units, figures that cannot be true, cases and their labels."""

import re

import numpy as np
import pytest

import saebook
from saebook._release.release import describe_spans
from tests.aeo.eia_files import (
    YEARS,
    browser_text,
    kdbout_text,
    ksdout_text,
    release,
    table5_rows,
    write_workbook_table,
)
from tests.aeo.test_tables import MAIN, SIDE, change

pytestmark = pytest.mark.filterwarnings("error::saebook.SaebookWarning")

SHORT = {"first": 2046}
FOOTER = "\n These results correspond to a run having\n Scenario Name:  {}\n      Date Key:  {}\n"


def scaled(factor, codes="ghi", rows=None):
    """Table 5 with the rows whose codes start with one of these letters multiplied. By default, those of energy."""
    return [
        (code, *rest, [value * (factor if code[0] in codes and code[1] == "a" else 1) for value in values])
        for code, *rest, values in rows or table5_rows()
    ]


def with_units(rows, energy="quads", floor="billion sq ft"):
    def unit(line):
        stated = floor if "Floorspace" in line else "" if "Degree" in line else energy
        return line.replace("-d010127a,,", f"-d010127a,{stated},")

    return "\n".join(map(unit, browser_text({MAIN: rows}).split("\n")))


@pytest.mark.parametrize(
    ("factor", "unit"),
    [
        (1000, "trillion Btu"),
        (1000, "TBtu"),
        (1, "Quadrillion BTU"),
        (1e15 / 3412.14e9, "billion kWh"),
        (1e6, "billion Btu"),
    ],
)
def test_the_browsers_units_are_read(imported, factor, unit):
    new = imported(with_units(scaled(1000, "d", scaled(factor)), unit, "million square feet"))
    np.testing.assert_allclose([change(new, "electric", "Vent"), change(new, "gas", "Heat")], 1, rtol=3e-4)


def test_a_workbooks_unit_is_read_from_under_its_title(imported, tmp_path):
    path = write_workbook_table(tmp_path / "t.xlsx", scaled(1000), unit="(trillion Btu, unless otherwise noted)")
    np.testing.assert_allclose(change(imported(path), "electric", "Cool"), 1, rtol=3e-4)


def without(*codes):
    return [row for row in table5_rows() if row[0] not in codes]


def mistyped():
    rows = without("ha_ElecSubtotal")
    rows[4][3][10] *= 1.9
    return rows


def in_celsius():
    return [
        (code, *rest, [v / (1.8 if code[1:3] == "dd" else 1) for v in values]) for code, *rest, values in table5_rows()
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: with_units(table5_rows(), "petajoules"), 'row 7: "Space Heating" is in "petajoules"'),
        (lambda: with_units(scaled(1000)), r"electric use in 2027 is 5,4\d\d,\d\d\d trillion Btu, 1,000 times the 5,4"),
        (lambda: browser_text({MAIN: scaled(1 / 3.412, "gh")}), "electric use in 2027 .* 0.29 times"),
        (lambda: browser_text({MAIN: scaled(10, "i")}), "gas use in 2027 .* 10 times .* That cannot be true"),
        (lambda: browser_text({MAIN: scaled(1000, "d")}), "floor space in 2027 .* 1,000 times"),
        (lambda: browser_text({MAIN: table5_rows({("electric", "Lighting"): 0})}), "Lighting in 2027 is 0 trillion"),
        (lambda: browser_text({MAIN: without("ga_DataCtrServ", "ha_ElecSubtotal")}), "two rows for computing"),
        (
            lambda: browser_text({MAIN: without("ga_CompOfficeEquipme", "ha_ElecSubtotal")}),
            "no row for electric Office",
        ),
        (lambda: browser_text({MAIN: mistyped()}), "Vent goes from 838 to 1,6.. trillion Btu in 2036"),
        (lambda: browser_text({MAIN: in_celsius()}), "HDD for New England in 2026 .* base 65"),
    ],
)
def test_what_cannot_be_true_is_refused(refused, text, message):
    assert re.search(f"file0.txt.*{message}", refused(text()))


def test_a_table_without_subtotals_is_read(imported):
    new = imported(browser_text({MAIN: without("ha_ElecSubtotal", "ia_DeliveredEner")}))
    np.testing.assert_allclose(change(new, "electric", "Office"), 1, rtol=3e-4)


def test_a_move_as_large_as_a_new_surveys_gets_a_warning(imported):
    with pytest.warns(saebook.SaebookWarning, match="electric WaterHeat in 2027 .* 3 times .* new survey"):
        imported(browser_text({MAIN: table5_rows({("electric", "WaterHeat"): 3})}))


@pytest.mark.parametrize(("order", "case"), [(1, None), (-1, None), (1, "highmacro"), (-1, "High Economic Growth")])
def test_a_side_case_and_its_main_case_in_two_files(imported, order, case):
    files = [browser_text({name: table5_rows({("electric", "Misc"): x})}) for name, x in ((MAIN, 1.2), (SIDE, 1.32))]
    side = imported(*files[::order], case=case)
    assert side.title == "AEO2027 High economic growth"
    np.testing.assert_allclose(change(side, "electric", "Misc"), 1.1, rtol=3e-4)


def test_other_mixtures_of_cases_are_refused(refused):
    side, other = (browser_text({name: table5_rows()}) for name in (SIDE, ("lowogs", "Low oil and gas supply")))
    assert 'file1.txt: this is the case "Low oil and gas supply", but' in refused(side, other)
    side = browser_text({SIDE: table5_rows()}, 2021)
    assert 'this is the case "Reference", but' in refused(side, kdbout_text(**SHORT))


def gas_extract(case=None, factor=1):
    national = release(2026, case).tables["national"]
    labels = {
        "Heat": "Space Heating",
        "Cool": "Space Cooling",
        "WaterHeat": "Water Heating",
        "Cooking": "Cooking",
        "Misc": "Other Uses",
    }
    lines = [",".join(["series", "unit", *map(str, YEARS)])]
    for use, label in labels.items():
        values = (f"{tbtu * factor / 1000:.7f}" for tbtu in national["commercial", "gas", use][YEARS[0] - 2000 :])
        lines.append(",".join([f"Natural Gas: {label}", "quads", *values]))
    return "\n".join([*lines, ""])


def test_a_file_that_names_no_case_is_known_by_its_figures(imported, refused):
    assert 'are those of AEO2026 "Counterfactual Baseline", not "hm2026"' in refused(
        gas_extract(), aeo=2026, case="hm2026"
    )
    assert "Use --case higheldmd" in refused(gas_extract("higheldmd"), aeo=2026)
    assert imported(gas_extract("higheldmd"), aeo=2026, case="higheldmd").case.code == "higheldmd"


@pytest.mark.parametrize("case", [None, "Low Oil and Gas Supply"])
def test_a_label_that_cannot_be_checked_gets_a_word(imported, case):
    label = case or "Counterfactual Baseline"
    with pytest.warns(saebook.SaebookWarning, match=f'no case is named there, so the figures are labelled "{label}"'):
        imported(gas_extract(factor=1.02), aeo=2026, case=case)


def test_sdouts_footer_names_its_run(imported):
    dbout = kdbout_text(**SHORT)
    own = imported(dbout, ksdout_text() + FOOTER.format("ref2021", "d113020a")).origins["commercial.efficiency"][-1]
    assert own.kind == "estimated"
    assert re.match(r"AEO2021 model output KSDOUT \(Reference case\).* as in New England, Middle Atlantic", own.source)
    for run, named in ((("highogs", "d113020a"), r"AEO2021 .* \(highogs"), (("ref2023", "d020623a"), "AEO2023")):
        with pytest.warns(saebook.SaebookWarning, match=f"names another run than AEO2021 Reference.* from {named}"):
            other = imported(dbout, ksdout_text() + FOOTER.format(*run))
        assert other.origins["commercial.efficiency"][-1].kind == "borrowed"


def test_a_model_without_a_rating_in_one_row_takes_its_rating_in_another(imported):
    text = re.sub(r'(?m)^(8, 1, 4, 1, 1, 2, 1,.*"),4$', r"\1,0.00", ksdout_text())
    assert text != ksdout_text()
    efficiency = imported(kdbout_text(**SHORT), text).series("commercial_efficiency", "Mountain", "electric", "Vent")
    assert efficiency[29] == pytest.approx(20 / (10 / 2 + 10 / 4), rel=1e-5)


def test_a_slightly_negative_cell_goes_to_unspecified(imported, refused):
    def with_cell(tbtu):  # New England's Food Sales, gas water heating, 2048
        return re.sub(r"(?m)^( 1, 3, 3,2,59,).{12}", rf"\g<1>{tbtu:12.6f}", kdbout_text(**SHORT))

    assert "New England, Food Sales, gas, WaterHeat in 2048 is -50 trillion Btu, too negative" in refused(
        with_cell(-50)
    )
    zero = imported(with_cell(0))
    with pytest.warns(saebook.SaebookWarning, match="1 negative figure.* is -0.25 trillion Btu. Each is moved"):
        new = imported(with_cell(-0.25))
    assert new.series("commercial_intensity", "New England", "Food Sales", "gas", "WaterHeat")[48] == 0
    for part in ("Unspecified", "Total"):
        after, before = (each.series("commercial_energy", "New England", "gas", part)[48] for each in (new, zero))
        assert after - before == pytest.approx(-0.25, abs=2e-3)


def test_the_divisions_whose_prices_are_given_are_kept(imported, refused, tmp_path):
    price = [("", "Commercial", "Electricity", [40.0] * len(YEARS))]
    table3 = browser_text({MAIN: price}, title="Table 3.  Energy Prices by Sector and Source", sector="Energy Prices")
    table5, pacific = browser_text({MAIN: table5_rows()}), table3.replace("AEO2027\n", "AEO2027&region=1-9\n")
    assert "Give dollars per million Btu" in refused(table5, pacific.replace("d010127a,,", "d010127a,2026 cents/kWh,"))
    new = imported(table5, pacific)
    assert describe_spans(new.origins["prices"]) == "2026-2050 EIA"
    books = [
        saebook.open_book(path) for path in saebook.build(tmp_path / "release", divisions=["CA", "VT"], output=tmp_path)
    ]
    assert [book["EIAData"]["Real price ($ per million Btu)"].count() for book in books] == [25, 0]
    assert [book.tab("About").set_index("A").loc["Price", "B"] for book in books] == ["2026-2050 EIA", "none"]
