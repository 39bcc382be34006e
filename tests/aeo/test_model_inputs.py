"""Importing the input files of EIA's model: made-up ones in its layouts, and the real ones where they are at hand."""

import re

import numpy as np
import pytest

from saebook._aeo.readers.recognise import read_file
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS
from tests.aeo.eia_files import YEARS, browser_text, release, table5_rows
from tests.aeo.test_tables import AEO, MAIN, change
from tests.support import needs_data, write

pytestmark = pytest.mark.filterwarnings("error::saebook.SaebookWarning")

REGIONS = ["NEC", "MAC", "ENC", "WNC", "SAC", "ESC", "WSC", "MTN", "PAC"]


def table5():
    return browser_text({MAIN: table5_rows()})


def model_input(name, *data, heading=""):
    notes = [f"FILE NAME: {name}", "DATE MODIFIED: November 1, 2026", "SOURCES: 2018 CBECS"]
    return "\n".join([*notes, *[""] * 96, heading, *data, ""])


def line(*numbers):
    return "\t".join(map(str, numbers))


def kmels(name="KMELS"):
    """Only Other's cooling has a factor: 6."""
    factors = [line(1, 6 if kind == "Other" else 1, *[1] * 8, kind) for kind in BUILDING_TYPES]
    index = [line(*range(2019, 2051)), line(*[1.5] * 32)]
    return model_input(
        name,
        *("Factors [dcf]", *factors, "Shares [xplicitmiscshr]"),
        *("Indices [DataCtrServPenetration]", *index, "Indices [OfficePCPenetration]", *index),
    )


def test_the_releases_own_factor_takes_the_place_of_the_lenders(imported):
    new = imported(table5(), kmels())
    share = 0.000002 * 31**3 - 0.00002 * 31**2 + 0.0173 * 31 + 0.001626
    assert new.series("commercial_data_centers", "Other", "Cool")[50] == pytest.approx(5 * share, rel=1e-3)
    moved = {
        kind: new.series(*key)[50] / release(2026).series(*key)[50]
        for kind in ("Other", "Assembly", "Education")
        for key in [("commercial_intensity", "Pacific", kind, "electric", "Cool")]
    }
    assert moved["Other"] / moved["Education"] == pytest.approx((1 + 5 * share) / (1 + 1.9 * share), rel=1e-3)
    assert moved["Assembly"] / moved["Education"] == pytest.approx(1 / (1 + 1.1 * share), rel=1e-3)


def test_kmels_of_another_case_or_model_is_refused(refused):
    assert 'is of the case "High Electricity Demand"' in refused(
        table5(), kmels("KMELS - High Electricity Demand case")
    )
    older = kmels().replace("DataCtrServ", "OfficeNonPC").replace("1, 2026", "1, 2021")
    assert "is of AEO2022's model" in refused(table5(), older)
    assert "expected 10 factors" in refused(table5(), kmels().replace("\t6\t", "\t"))


def steovars(growth=0.01, scale=1):
    """Sales in GWh a day that reach 1.2 times each division's total in 2026 in Mountain, and equal it elsewhere."""
    years = range(2000, 2029)
    lines = [",".join(["", *map(str, years)]), ",".join(["EXCCP_HAK", *["0.001"] * len(years)])]
    for region, division in zip(REGIONS, DIVISIONS, strict=True):
        tbtu = release(2026).series("commercial_energy", division, "electric", "Total")[26]
        level = scale * tbtu / 3412.14e-6 / 365 * (1.2 if region == "MTN" else 1)
        lines.append(",".join([f"EXCCP_{region}", *(str(level * (1 + growth) ** (year - 2026)) for year in years)]))
    return "\n".join([*lines, ""])


def test_sales_set_division_totals_and_the_backcasts_trend(imported):
    new = imported(table5(), steovars(growth=0.015))
    gain = {
        name: np.divide(*(each.series("commercial_energy", name, "electric", "Total") for each in (new, release(2026))))
        for name in ("Mountain", "East South Central")
    }
    assert gain["Mountain"][26] / gain["East South Central"][26] == pytest.approx(1.2, abs=0.05)  # PV is added to sales
    np.testing.assert_allclose(change(new, "electric", "Vent")[13:], 1, rtol=3e-4)  # only Unspecified makes room
    energy = sum(
        np.multiply(row, new.tables["commercial_size"][key[:2]])
        for key, row in new.tables["commercial_intensity"].items()
        if (key[0], key[2]) == ("Pacific", "electric")
    )
    assert np.polyfit(range(10), np.log(energy[3:13]), 1)[0] == pytest.approx(np.log(1.015), abs=2e-4)


def test_spoiled_sales_are_refused(refused):
    assert "Give GWh or billion cubic feet a day" in refused(table5(), steovars(scale=365))
    assert "there is no EXCCP_WSC" in refused(table5(), re.sub("EXCCP_WSC.*\n", "", steovars()))


def test_floor_space_goes_back_by_its_cohorts(imported, refused):
    """Of 400 million sq ft, 300 were built around 1980 and 100 around 2010: 150 stood in 1980, and 350 in 2010."""
    floor = model_input("KFLSPC", *[line(*[300] * 9), line(*[100] * 9), ""] * 11)
    vintages = model_input("KVINT", *[line(1980, 2010)] * 99)
    assert "needs the kflspc.txt" in refused(table5(), vintages)
    size = imported(table5(), floor, vintages).series("commercial_size", "Pacific", "Lodging")
    assert size[4] / size[10] == pytest.approx((350 - 200 * 6 / 30) / 350, rel=1e-4)


def test_a_survey_with_a_repeated_column_is_refused(refused):
    rows = [line(*(number + column for column in range(9)), number + 2) for number in range(297)]
    assert "electric Misc repeats the column of WaterHeat" in refused(table5(), model_input("KINTENS", *rows))


def by_type(factor=1):
    """Cooling in equal parts for the 11 types."""
    total = release(2026).series("national", "commercial", "electric", "Cool")[YEARS[0] - 2000 :]
    parts = ",".join(str(factor * tbtu / 11) for tbtu in total)
    rows = [f"commercial,{kind},electricity,cooling,trillion Btu,{parts}" for kind in BUILDING_TYPES]
    return "\n".join([",".join(["sector,type,fuel,end_use,unit", *map(str, YEARS)]), *rows, ""])


def test_cooling_is_scaled_to_the_totals_by_type(imported, refused):
    assert "They are not of one release" in refused(table5(), by_type(1.2))
    assert "Cool of Warehouse is missing" in refused(table5(), re.sub(".*Warehouse.*\n", "", by_type()))
    new = imported(table5(), by_type())
    for kind in ("Food Sales", "Assembly"):
        kwh = sum(
            new.series("commercial_intensity", name, kind, "electric", "Cool")[40]
            * new.series("commercial_size", name, kind)[40]
            for name in DIVISIONS
        )
        assert kwh * 3412.14e-6 == pytest.approx(686 / 11, rel=2e-3)


def assert_like_the_bundled(new, aeo, table, rtol, case=None):
    ours, theirs = (
        np.array([each.tables[table][key] for key in new.tables[table]]) for each in (new, release(aeo, case))
    )
    np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=2e-4)


@needs_data
@pytest.mark.parametrize("extra", [[], ["nems/2026/kmels.txt"], ["2025/nems_inputs/kflspc.txt"]])
def test_aeo2026s_kintens_leaves_misc_alone(imported, extra):
    files = (AEO / name for name in ("2026/tables4_5_electricity.csv", "nems/2026/kintens.txt", *extra))
    assert_like_the_bundled(imported(*files, aeo=2026, case="cb2026"), 2026, "commercial_intensity", 2e-3)


@needs_data
def test_aeo2026s_home_survey_is_aeo2025s_with_its_labels_at_the_end(imported):
    new, old = (
        imported(
            AEO / "2026/tables4_5_electricity.csv",
            *sorted(AEO.glob(f"{folder}/rs[su][te][kc].txt")),
            aeo=2026,
            case="cb2026",
        )
        for folder in ("nems/2026", "2025/nems_inputs")
    )
    assert new.tables["residential_intensity"] == old.tables["residential_intensity"]
    for table in ("residential_intensity", "residential_saturation"):
        assert_like_the_bundled(new, 2026, table, 0.03)
    assert "2020 survey in rsstk.txt" in new.origins["residential.saturation"][-1].source


@needs_data
def test_one_divisions_table_3_from_the_browser(imported):
    new = imported(AEO / "2022/table5_ref.xlsx", AEO / "samples/table3_2022_one_division_ten_cases.csv")
    for division in ("East North Central", "Pacific"):
        key = "prices", division, "commercial", "electric", "real"
        assert new.series(*key)[21:] == pytest.approx(release(2022).series(*key)[21:], rel=1e-5)
    assert "for East North Central. The other divisions have the bundled ones" in new.origins["prices"][-1].source


@needs_data
def test_table_5_without_its_computing_and_subtotal_rows(refused):
    text = (AEO / "2025/table5_ref.csv").read_text(encoding="utf-8-sig")
    assert 'here is only "Office Equipment"' in refused(
        re.sub("(?m)^(Computing|Gross End-use Electricity).*\n", "", text)
    )


@needs_data
@pytest.mark.parametrize("extra", [[], ["nems/2026/kmels_higheldmd.txt"]])
def test_a_bundled_side_case_is_imported_again_as_it_is(imported, extra):
    files = (AEO / name for name in ("2026/tables4_5_electricity.csv", *extra))
    new = imported(*files, aeo=2026, case="higheldmd")
    for table in ("commercial_intensity", "commercial_data_centers", "residential_intensity"):
        assert_like_the_bundled(new, 2026, table, 2e-3, "higheldmd")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text),
        lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text).replace("\t", ";"),
        lambda text: text.replace("\t", ",").replace("\n", "\r\n"),
    ],
)
def test_a_model_input_that_a_spreadsheet_saved(tmp_path, save):
    text = kmels().replace("\t6\t", "\t6.5\t")
    factors, indices = read_file(write(tmp_path, save(text), "kmels.txt"), 2027)
    assert (factors.table["Other", "Cool"][50], indices.table["DataCenter",][50]) == (6.5, 1.5)
