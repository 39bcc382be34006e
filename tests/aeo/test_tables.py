"""Importing EIA's published tables."""

import re

import numpy as np
import pytest

import saebook
from saebook._release.release import describe_spans
from tests.aeo.eia_files import YEARS, browser_text, release, table5_rows, write_workbook_table
from tests.support import DATA, needs_data

MAIN, SIDE = ("ref2027", "Reference case"), ("highmacro", "High economic growth")
AEO = DATA / "aeo"


def change(imported, fuel, use):
    """Against AEO2026, for one building type."""
    key = "commercial_intensity", "Mountain", "Large Office", fuel, use
    return np.array(imported.series(*key)) / release(2026).series(*key)


def test_table_5_alone_scales_the_nearest_pattern(imported, tmp_path):
    rows = table5_rows({("electric", "Vent"): 1.2, ("gas", "Heat"): 0.9, ("electric", "Misc"): 1.5})
    new = imported(write_workbook_table(tmp_path / "tables.xlsx", rows))
    assert (new.title, new.is_detailed("commercial")) == ("AEO2027 Reference", False)
    np.testing.assert_allclose(change(new, "electric", "Vent"), 1.2, rtol=3e-4)  # history too, so there is no seam
    np.testing.assert_allclose(change(new, "gas", "Heat"), 0.9, rtol=3e-4)
    np.testing.assert_allclose(change(new, "electric", "Misc"), 1)  # the rest of Other Uses is unspecified
    assert describe_spans(new.origins["degree_days"]) == "2000-2025 borrowed; 2026-2050 EIA"
    assert describe_spans(new.origins["commercial.pv_generation"]) == "2000-2012 backcast; 2013-2050 borrowed"
    (path,) = saebook.build(tmp_path / "release", divisions="CO", output=tmp_path)
    assert (path.name, saebook.open_book(path).aeo) == ("MountainCom27.xlsx", 2027)


def test_weather_of_the_new_release_goes_in(imported):
    rows = [
        (code, *rest, [value * (1.1 if code == "hdd_Mountain" else 1) for value in values])
        for code, *rest, values in table5_rows()
    ]
    new = imported(browser_text({MAIN: rows}))
    pacific = "commercial_intensity", "Pacific", "Large Office", "gas", "Heat"
    assert change(new, "gas", "Heat")[30] / (
        new.series(*pacific)[30] / release(2026).series(*pacific)[30]
    ) == pytest.approx(1.1, rel=1e-3)


def test_cases_are_never_mixed(imported, refused):
    text = browser_text({MAIN: table5_rows({("electric", "Misc"): 2}), SIDE: table5_rows({("electric", "Misc"): 2.2})})
    assert 'holds 2 cases: "Reference", "High economic growth". Choose one with --case' in refused(text)
    assert 'no case "low"' in refused(text, case="low")
    side = imported(text, case="highmacro")
    assert side.title == "AEO2027 High economic growth"
    np.testing.assert_allclose(change(side, "electric", "Misc"), 1.1, rtol=3e-4)


def test_a_side_case_without_its_main_case_warns(imported):
    with pytest.warns(saebook.SaebookWarning, match="Misc does not follow this side case"):
        imported(browser_text({SIDE: table5_rows()}))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: ("My download\n\n" + text).replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.upper(),
        lambda text: re.sub(r"(?<=;)(\d+)\.(\d+)", r"\1,\2", text.replace(",", ";")),
        lambda text: text.replace(",", "\t"),
    ],
)
def test_the_browsers_csv_as_people_save_it(imported, save):
    new = imported(save(browser_text({MAIN: table5_rows({("electric", "Vent"): 1.2})})))
    assert new.title == "AEO2027 Reference"
    np.testing.assert_allclose(change(new, "electric", "Vent"), 1.2, rtol=3e-4)


def without(code):
    return [row for row in table5_rows() if row[0] != code]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-40], "row 41: the file is cut short"),
        (lambda text: "\n".join(text.split("\n")[:18]) + "\n", "no row for gas Cool"),
        (lambda _: browser_text({MAIN: without("cdd_Pacific")}), "CDD for Pacific are missing"),
        (lambda _: browser_text({MAIN: without("ga_DataCtrServ")}), "end uses add up to"),
        (lambda _: browser_text({MAIN: [*table5_rows(), table5_rows()[1]]}), 'row 42: "Space Heating" is there twice'),
        (lambda text: text.replace(",2040,", ",2041,"), '"Total" has no value for 2040'),
        (lambda text: text.replace(",,0.", ",,x0.", 1), 'row 7: "x0.'),
        (lambda text: text.replace("5.  Commercial", "6.  Industrial"), 'this is "Table 6.  Industrial'),
        (lambda text: text.replace("2027", "2024", 400).replace(",2024,", ",2027,"), "no AEO2024"),
        (lambda _: "a,b\n1,2\n", "not a file of EIA's that saebook knows"),
    ],
)
def test_spoiled_tables_name_the_place(refused, spoil, message):
    assert message in refused(spoil(browser_text({MAIN: table5_rows()})))


def test_energy_from_two_releases_is_refused(refused):
    one, other = (browser_text({(f"ref{aeo}", "Reference case"): table5_rows()}, aeo) for aeo in (2027, 2028))
    assert "this is from AEO2028, but" in refused(one, other)
    assert "this is from AEO2027, but --aeo says 2028" in refused(one, aeo=2028)
    assert "repeats" in refused(one, one)


def test_tables_22_and_3(imported, refused):
    table5 = browser_text({MAIN: table5_rows()})
    types = release(2026).tables["commercial_size"]
    floors = [("", "Floorspace", kind, [9.0] * len(YEARS)) for kind in dict.fromkeys(key[1] for key in types)]
    uses = (
        "Space Heating",
        "Space Cooling",
        "Water Heating",
        "Ventilation",
        "Cooking",
        "Lighting Efficacy",
        "Refrigeration",
    )
    rated = [("", f"Stock Average Efficiency: {use}", "Electricity", [2.0] * len(YEARS)) for use in uses]
    table22 = browser_text(
        {MAIN: floors + rated}, title="Table 23.  Commercial Sector Floorspace and Equipment Efficiency"
    )
    price = [("", "Commercial", "Electricity", [40.0] * len(YEARS))]
    table3 = browser_text({MAIN: price}, title="Table 3.  Energy Prices by Sector and Source", sector="Energy Prices")
    prices = [table3.replace("AEO2027\n", f"AEO2027&region=1-{number}\n") for number in range(1, 10)]
    assert "with no energy by end use" in refused(table22)
    new = imported(table5, table22, *prices)
    by_type = [
        sum(series[30] for key, series in new.tables["commercial_size"].items() if key[1] == kind)
        for kind in ("Lodging", "Other")
    ]
    assert by_type[0] == pytest.approx(by_type[1], rel=1e-5)
    assert new.series("commercial_efficiency", "United States", "electric", "Vent")[30] == 2
    assert (new.series("prices", "Pacific", "commercial", "electric", "real")[30], new.dollar_year) == (40, 2026)


def test_table_4_alone(imported, tmp_path):
    national = release(2026).tables["national"]
    codes = {
        **{"Heat": "SpaceHeating", "Cool": "SpaceCooling", "WaterHeat": "WaterHeating", "Refrig": "Refrigeration"},
        **{"Cooking": "Cooking", "Dryer": "ClothesDryers", "Freezer": "Freezers", "Lighting": "Lighting"},
        **{"Washer": "ClothesWasher", "Dishwasher": "Dishwashers", "TV": "ColorTelevisi", "Computer": "PersonalCompu"},
        **{"FurnaceFan": "FurnaceFans", "Misc": "OtherUses"},
    }
    rows = [("ba_Total", "", "Total", [count / 1e6 for count in national["residential", "", "Size"][26:]])]
    for use, code in codes.items():
        rows.append(
            (
                f"fa_{code}",
                "",
                "A new label",
                [tbtu / 1000 * (1.3 if use == "Cool" else 1) for tbtu in national["residential", "electric", use][26:]],
            )
        )
    rows += [row for row in table5_rows() if row[0][1:3] == "dd"]
    new = imported(write_workbook_table(tmp_path / "t.xlsx", rows, code="RKI000", title="4. Residential"))
    key = "residential_intensity", "Mountain", "Single-Family", "electric", "CentralAC"
    np.testing.assert_allclose(np.array(new.series(*key)) / release(2026).series(*key), 1.3, rtol=1e-3)
    with pytest.raises(saebook.SaebookError, match="has no commercial electric figures"):
        saebook.build(tmp_path / "release", output=tmp_path)


def test_the_command_prints_a_reconciliation_and_the_origins(cli, tmp_path):
    (tmp_path / "t5.csv").write_text(browser_text({MAIN: table5_rows()}), encoding="utf-8")
    for _ in range(2):  # its own unchanged folder is replaced
        outcome = cli("import", tmp_path / "t5.csv", "-o", tmp_path / "out", "--all")
        assert (outcome.status, "warning" in outcome.err) == (0, False)
    line = next(line for line in outcome.out.splitlines() if "electric: DataCenter" in line)
    assert line.split()[-3:] == ["403.7", "403.7", "+0.00%"]
    assert "borrowed" in outcome.out
    with (tmp_path / "out" / "commercial_size.csv").open("a", encoding="utf-8") as file:
        file.write("\n")
    assert "--force" in cli("import", tmp_path / "t5.csv", "-o", tmp_path / "out").err


@needs_data
def test_real_tables_in_the_workbook_layout(imported):
    new = imported(
        AEO / "2021/table5_ref.xlsx",
        AEO / "2021/table4_ref.xlsx",
        AEO / "2020/table22_ref.xlsx",
        AEO / "2020/table21_ref.xlsx",
    )
    assert new.series("commercial_efficiency", "United States", "electric", "Lighting")[19] == pytest.approx(
        80.316, abs=1e-3
    )
    assert new.series("residential_efficiency", "United States", "electric", "Refrig")[19] == pytest.approx(
        1000 / 631.171, rel=1e-5
    )
    assert new.series("residential_structure", "United States", "HeatShell")[20] == pytest.approx(0.958, abs=1e-3)
    assert new.origins["commercial.efficiency"][-1][2:] == (
        "borrowed",
        "AEO2020 Table 22 (Reference case), for the nation.",
    )


@needs_data
def test_real_detail_with_the_table_of_another_release(refused):
    detail = sorted(AEO.glob("2021/commercial_*.csv"))
    assert "They are not of one release" in refused(*detail, AEO / "2023/table5_ref.xlsx")
    assert "Add --aeo YEAR" in refused(*detail)
    assert "no floor space to go with it" in refused(detail[0], aeo=2021)
