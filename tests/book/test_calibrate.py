import re
import shutil

import pytest

import saebook
from saebook import SaebookError
from saebook._book.calibrate.calibrator import Calibrator
from saebook._book.calibrate.utility import Utility
from saebook._book.editing import OpenBook
from saebook._vocabulary import BUILDING_TYPES, END_USES
from saebook._xlsx.cells import Cell
from tests.book.cells import assert_same, by_year, rows, text

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


@pytest.fixture(scope="module")
def gas(built):
    """The smallest workbook, for speed."""
    return built(2023, fuel="gas")


@pytest.fixture(scope="module")
def attempt(built):
    """Calibrate in memory, without opening the workbook again each time."""
    calibrator = Calibrator()
    return lambda **settings: calibrator(Utility(built(2023), "u.toml", **settings), built(2023))


def eia(path, name):
    return next(values for header, values in by_year(path, "EIAData").items() if header.startswith(f"{name} ("))


def test_the_default_weights_change_no_result(gas, tmp_path):
    mix = {kind: eia(gas, f"Floor space: {kind}")[2013] for kind in BUILDING_TYPES}
    saebook.calibrate(gas, mix=mix, basis="floor", output=tmp_path / "out.xlsx")
    assert_same(gas, tmp_path / "out.xlsx", ("Shares", "Intensity", "AnnualIndices", "FloorSpace"))


def test_all_education_gives_educations_intensity_and_the_indices_sum_to_sales(gas, tmp_path, cli):
    (tmp_path / "mix.csv").write_text("Type,Floor share\nEducation,100%\n")
    before, out = gas.read_bytes(), tmp_path / "out.xlsx"
    outcome = cli("calibrate", gas, "--mix", tmp_path / "mix.csv", "--sales", "1,200", "--base-year", 2020, "-o", out)
    intensity, indices = by_year(out, "Intensity"), by_year(out, "AnnualIndices")
    assert intensity["WaterHeat"] == pytest.approx(eia(gas, "WaterHeat: Education"))
    assert intensity["Heat"][2020] == pytest.approx(eia(gas, "Heat: Education")[2020])
    assert indices["Heat"][2020] + indices["Cool"][2020] + indices["Other"][2020] == pytest.approx(1200)
    assert outcome.status == 0
    assert "100.0%" in outcome.out
    assert f"{by_year(gas, 'Intensity')['Total'][2020]:.3f}  {intensity['Total'][2020]:.3f}" in outcome.out
    assert "nothing for Assembly, Food Sales" in outcome.err
    assert "calibrate | Base year: 2020.\nBase-year sales: 1,200 therms.\nWeights: shares of floor" in text(
        out, "About"
    )
    assert gas.read_bytes() == before


def test_on_a_sales_basis_each_type_has_its_share_of_sales(calibrated):
    _, result, said = calibrated
    floor, data = by_year(result.output, "FloorSpace"), by_year(result.output, "EIAData")
    mwh = {
        kind: sum(data[f"{use}: {kind} (kWh per sq ft)"][2013] for use in END_USES["electric"])
        * floor[kind][2013]
        * 1e3
        for kind in BUILDING_TYPES
    }
    offices = mwh["Large Office"] + mwh["Small Office"]
    assert [mwh["Education"], mwh["Health Care"], offices, mwh["Food Sales"]] == pytest.approx([15e4, 5e4, 2e5, 1e5])
    large, small = (data[f"Floor space: {kind} Office (million sq ft)"][2013] for kind in ("Large", "Small"))
    assert floor["Large Office"][2013] / floor["Small Office"][2013] == pytest.approx(large / small)
    assert "40.0% could be Large Office and Small Office" in said
    assert (result.basis, result.base_year, result.weights["Education"].after) == (
        "sales",
        (2013, 2013),
        pytest.approx(0.3),
    )


def test_overrides_change_only_their_years(calibrated, built):
    _, result, said = calibrated
    default, lighting = (by_year(path, "Efficiency")["Lighting"] for path in (built(2023), result.output))
    assert [lighting[year] for year in (2029, 2030, 2035, 2040, 2050)] == [default[2029], 100, 125, 150, 150]
    assert by_year(result.output, "Shares")["Cool"][2030] == 1.5
    assert set(by_year(result.output, "PV")["OwnUseShare"].values()) == {0.8}
    assert "Cool: it returns to the default in 2031" in said
    assert "Efficiency, Lighting: typed for 2030-2050." in text(result.output, "About")


def test_a_name_stays_text(calibrated):
    _, result, _ = calibrated
    assert ["Utility", "=1+1 <b>"] in [row[:2] for row in rows(result.output, "BaseYrInput")]
    assert result.output.name == "1-1-b_NewEnglandCom23.xlsx"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sales": -1}, "Give a number above 0, in MWh"),
        ({"sales": float("nan")}, "Give a number above 0"),
        ({"base_year": 1999}, "Use 2000 to 2050"),
        ({"basis": "sales"}, "no meaning without a mix"),
        ({"basis": "households", "mix": {"Hotel": 1}}, "Use floor or sales"),
        ({"mix": {"Hotel": 1}}, "say what the mix is"),
        ({"basis": "floor", "mix": {"Hotel": -1}}, "negative"),
        ({"basis": "floor", "mix": {"Hotle": 1}}, r'Did you mean "Hotel" \(Lodging\)'),
        ({"name": "a\0b"}, "ordinary characters"),
        ({"data_center_scale": -1}, "Use 0 for none"),
        ({"average_use": 7000}, "no cell marked as the average use"),
        ({"saturations": {"TV": 1}}, 'unknown end use "TV"'),
        ({"structure": {"FloorArea": 1}}, "has no StructuralVars tab"),
        ({"efficiency": {"Ligthing": 1}}, 'Did you mean "Lighting"'),
        ({"efficiency": {"Heat": 0}}, "Use a number above 0"),
        ({"efficiency": {"Heat": 1, "Heating": 2}}, "Heat is given twice"),
        ({"shares": {"Heat": {"2060": 1}}}, "not a year or a span"),
        ({"shares": {"Heat": {"2030": "high"}}}, "is not a number"),
        ({"shares": {"Heat": {"2030": 1, "2025-2035": 2}}}, "2030 is given two different values"),
        ({"pv": {"Generation": 1}}, 'no input "Generation"'),
        ({"pv": {"OwnUseShare": 80}}, "from 0 to 1"),
    ],
)
def test_a_wrong_setting_is_named(attempt, settings, message):
    with pytest.raises(SaebookError, match=message):
        attempt(**settings)


def test_a_sales_weight_on_a_type_without_the_fuel_is_refused(gas, tmp_path):
    book, header = OpenBook(gas), rows(gas, "EIAData")[0]
    columns = [number for number, name in enumerate(header, 1) if ": Warehouse (therms" in name]
    zeros = {Cell("EIAData", (row, column)): 0.0 for column in columns for row in range(2, 53)}
    (tmp_path / "in.xlsx").write_bytes(book.editor.apply(zeros).data)
    with pytest.raises(SaebookError, match="Warehouse uses none of this fuel"):
        saebook.calibrate(tmp_path / "in.xlsx", mix={"Warehouse": 1, "Hotel": 1}, basis="sales", output=tmp_path / "o")
    assert not (tmp_path / "o").exists()


def test_targets_are_checked_first(gas, tmp_path):
    (tmp_path / "mine.xlsx").write_text("not saebook's")
    for output, message in (
        (gas, "also an input"),
        (tmp_path / "mine.xlsx", "--force"),
        (tmp_path / "a.xlsm", "end in"),
    ):
        with pytest.raises(SaebookError, match=message):
            saebook.calibrate(gas, sales=1, output=output)
    with pytest.raises(SaebookError, match="nothing to calibrate to"):
        saebook.calibrate(gas, output=tmp_path)


def test_many_utilities_where_one_failure_does_not_stop_the_others(gas, tmp_path, cli):
    shutil.copy(gas, tmp_path / "Other.xlsx")
    (tmp_path / "all.toml").write_text(
        """
        base_year = 2021
        utility = [
            { name = "../../North", sales = 100 },
            { name = "Typo", slaes = 1 },
            { name = "No mix", mix = "absent.csv" },
            { name = "north", sales = 1 },
            { name = 'C:\\CON', sales = 200, base_year = 2022, book = "Other.xlsx" },
        ]
        """
    )
    outcome = cli("calibrate", gas, "--utility", tmp_path / "all.toml", "--workers", 2, "-o", tmp_path / "out")
    north, other = tmp_path / "out" / "North_NewEnglandComGas23.xlsx", tmp_path / "out" / "C-CON_Other.xlsx"
    assert set((tmp_path / "out").iterdir()) == {north, other}
    assert by_year(north, "AnnualIndices")["Total"][2021] == pytest.approx(100)
    assert by_year(other, "AnnualIndices")["Total"][2022] == pytest.approx(200)
    assert outcome.status == 2
    assert str(north) in outcome.out
    for part in ("3 of 5", 'utility 2: unknown setting "slaes"', "absent.csv: no such file", "is also where"):
        assert part in outcome.err
    assert "Name a folder" in cli("calibrate", gas, "--utility", tmp_path / "all.toml", "-o", tmp_path / "x.xlsx").err


def test_no_utility_of_a_run_inherits_from_the_one_before(gas, tmp_path):
    first = 'name = "A"\nsales = 5\nbase_year = 2022\nbasis = "sales"\nmix = { Hotel = 1 }\nshares = { Heat = 2 }'
    (tmp_path / "both.toml").write_text(f'[[utility]]\n{first}\n[[utility]]\nname = "B"\n', encoding="utf-8")
    _, second = saebook.calibrate(gas, utility=tmp_path / "both.toml", output=tmp_path)
    assert_same(second.output, gas, ["Shares", "Intensity", "AnnualIndices"])


def test_ctrl_c_leaves_only_whole_workbooks(gas, tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    (tmp_path / "all.toml").write_text('sales = 5\nutility = [{ name = "A" }, { name = "B" }]')
    with pytest.raises(KeyboardInterrupt):
        saebook.calibrate(gas, utility=tmp_path / "all.toml", output=tmp_path / "out", progress=interrupt)
    (written,) = (tmp_path / "out").iterdir()
    assert by_year(written, "AnnualIndices")["Total"][2013] == pytest.approx(5)


def test_the_example_runs_and_a_heavy_other_is_pointed_out(built, tmp_path, cli):
    saebook.new("utility", tmp_path)
    arguments = "calibrate", built(2026), "--utility", tmp_path / "utility.toml", "-o", tmp_path / "Example.xlsx"
    assert cli(*arguments)[::2] == (0, "")
    assert set(by_year(tmp_path / "Example.xlsx", "Workings")["Stand-alone data centers (MWh)"].values()) == {0}
    uncommented = re.sub(
        r"(?m)^# (end_uses|saturations|\[shares|20)", r"\1", (tmp_path / "utility.toml").read_text("utf-8")
    )
    (tmp_path / "utility.toml").write_text(uncommented, "utf-8")
    outcome = cli(*arguments)
    assert (outcome.status, outcome.err, "Shares, Cool: typed" in outcome.out) == (0, "", True)
    with pytest.warns(saebook.SaebookWarning, match="Other is 50.0% of floor space"):
        saebook.calibrate(built(2026), mix={"Other": 1, "Hotel": 1}, basis="floor", output=tmp_path)


def test_a_base_year_fills_a_cell_that_was_cleared(gas, tmp_path):
    blank = saebook.recalc(gas, {"BaseYear": None, "BaseSales": 1e6}, output=tmp_path / "blank.xlsx").output
    (result,) = saebook.calibrate(blank, base_year=2018, output=tmp_path / "out.xlsx")
    assert by_year(result.output, "AnnualIndices")["Total"][2018] == pytest.approx(1e6)
