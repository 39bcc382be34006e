"""Data centers: removed, replaced by the utility's own, and reported. Expected values are worked out from EIAData."""

import pytest

import saebook
from saebook import SaebookError, SaebookWarning
from tests.book.cells import by_year, eia_data, text
from tests.layout.tabs import Tabs
from tests.support import FORMAT_1, write

pytestmark = pytest.mark.filterwarnings(
    "error::saebook.SaebookWarning", "ignore:.*(weigh zero|floor space is used|data centers are in Other|makes a step)"
)

TOWN = {"sales": 1_000_000, "base_year": 2023}
MIX = {"School": 40, "Hotel": 30, "Data Center": 30}


def own(path):
    return by_year(path, "Workings")["Own data centers (MWh)"]


@pytest.mark.parametrize("case", [None, "higheldmd"])
def test_none_takes_out_the_servers_and_the_added_load_of_other_alone(case):
    tabs = Tabs(2026, "South Atlantic", case=case, edits={"DataCenters": "none", "WeatherSwitch": "Left in"})
    data = tabs["EIAData"].rename(columns=lambda header: header.partition(" (")[0]).loc[2050]
    sizes = data.filter(like="Floor space: ").rename(lambda name: name.partition(": ")[2])
    for use in ("Heat", "Cool", "Vent", "Office", "DataCenter", "Misc"):
        intensity = {kind: data[f"{use}: {kind}"] for kind in sizes.index}
        intensity["Other"] /= 1 + data.get(f"{use} data-center factor: Other", 0)
        intensity["Other"] *= use != "DataCenter"
        expected = sum(intensity[kind] * size for kind, size in sizes.items()) / sizes.sum()
        assert tabs["Intensity"].loc[2050, use] == pytest.approx(expected)
    assert tabs["Intensity"].loc[2050, "DataCenter"] > 0  # the server rooms
    assert tabs.failed_checks() == []


def test_growth_without_them_is_that_of_a_workbook_with_none(built, tmp_path, cli):
    (with_them,) = saebook.calibrate(built(2026), **TOWN, output=tmp_path / "with.xlsx")
    outcome = cli("calibrate", with_them.output, "--data-centers", "None", "-o", tmp_path / "none.xlsx")
    total, rest = (by_year(tmp_path / name, "AnnualIndices")["Total"] for name in ("with.xlsx", "none.xlsx"))
    found = with_them.data_centers
    assert (found.growth, found.growth_without) == pytest.approx((total[2050] / 1e6 - 1, rest[2050] / 1e6 - 1))
    assert 0.01 < found.share < 0.04 and 0.12 < found.share_2050 < 0.16
    assert (outcome.status, outcome.err) == (0, "")
    assert f"changes by {rest[2050] / 1e6 - 1:+.1%} without them" in outcome.out
    outcome = cli("calibrate", tmp_path / "none.xlsx", "--data-centers", "division", "-o", tmp_path / "back.xlsx")
    assert f"{found.share:.1%} of the total index in 2023 and {found.share_2050:.1%} in 2050" in outcome.out


def test_own_mwh_are_a_part_of_sales_and_grow_as_eias_servers(built, tmp_path, cli):
    arguments = "--sales", "1,000,000", "--base-year", 2023, "--data-centers"
    assert cli("calibrate", built(2026), *arguments, "300,000", "-o", tmp_path / "own.xlsx")[::2] == (0, "")
    (none,) = saebook.calibrate(
        built(2026), sales=700_000, base_year=2023, data_centers=0, output=tmp_path / "none.xlsx"
    )
    indices, ordinary = (by_year(path, "AnnualIndices") for path in (tmp_path / "own.xlsx", none.output))
    servers = eia_data(built(2026))["DataCenter: Other"]
    for year in (2005, 2023, 2050):
        added = 300_000 * servers[year] / servers[2023]
        assert indices["DataCenter"][year] == pytest.approx(ordinary["DataCenter"][year] + added)
        assert indices["Cool"][year] == pytest.approx(ordinary["Cool"][year])
    assert indices["Total"][2023] == pytest.approx(1_000_000)
    assert saebook.check(tmp_path / "own.xlsx").ok


def test_a_path_from_toml_python_or_a_table_survives_an_update(built, tmp_path):
    toml = write(tmp_path, "data_centers = { 2023 = 100_000, 2027-2030 = [500_000, 800_000] }", "town.toml")
    table = write(tmp_path, "Data centers\nyear;Load (GWh);Notes\n2023;100;billed\n2027;500;\n\n2030;800;", "path.csv")
    ways = {"utility": toml}, {"data_centers": table}, {"data_centers": {2023: 1e5, 2027: 5e5, 2030: 8e5}}
    servers = eia_data(built(2026))["DataCenter: Other"]
    for number, way in enumerate(ways):
        (done,) = saebook.calibrate(built(2026), **TOWN, **way, output=tmp_path / f"{number}.xlsx")
        path = own(done.output)
        assert [path[year] for year in (2023, 2025, 2028, 2030)] == pytest.approx([1e5, 3e5, 6e5, 8e5])
        assert (path[2010], path[2050]) == pytest.approx(
            (1e5 * servers[2010] / servers[2023], 8e5 * servers[2050] / servers[2030])
        )
    (moved,) = saebook.update(done.output, 2026, case="higheldmd", output=tmp_path / "high.xlsx")
    assert own(moved.output)[2028] == pytest.approx(6e5)
    assert moved.kept[1:] == ("UtilityInputs: data centers 100,000", "UtilityPaths: Own data centers (MWh) 2023-2030")
    said = " ".join(saebook.diff(built(2026), done.output).findings["New England"])
    assert "data centers (the division's; now 100,000 in 2023 to 800,000 in 2030, in MWh)" in said
    (again,) = saebook.calibrate(done.output, data_centers=50_000, output=tmp_path / "again.xlsx")
    assert own(again.output)[2030] == pytest.approx(50_000 * servers[2030] / servers[2023])


def test_those_of_a_mix_or_a_customer_list_get_the_share_stated(built, tmp_path):
    listed = write(
        tmp_path, "NAICS,Sq ft,kWh\n611110,900,40\n721110,500,30\n518210,10,20\n518210,5,10", "customers.csv"
    )
    for number, way in enumerate(({"mix": MIX, "basis": "sales"}, {"mix": listed}, {"mix": listed, "basis": "sales"})):
        (done,) = saebook.calibrate(built(2026), **TOWN, **way, output=tmp_path / f"{number}.xlsx")
        assert (own(done.output)[2023], done.data_centers.share) == pytest.approx((300_000, 0.3))
        assert done.weights["Other"].after == 0
    assert done.weights["Education"].after == pytest.approx(4 / 7)
    (doubled,) = saebook.calibrate(done.output, sales=2e6, output=tmp_path / "doubled.xlsx")
    assert own(doubled.output)[2023] == pytest.approx(600_000)
    (gone,) = saebook.calibrate(done.output, mix={"School": 1}, basis="sales", output=tmp_path / "gone.xlsx")
    assert gone.data_centers.share == 0


def test_where_a_mix_cannot_place_them_it_says_so(built, tmp_path):
    with pytest.warns(SaebookWarning, match="30.0% of floor space, which does not say what they use"):
        (floor,) = saebook.calibrate(built(2026), **TOWN, mix=MIX, basis="floor", output=tmp_path / "floor.xlsx")
    with pytest.warns(SaebookWarning, match="count as the type Other.*saebook update electric.xlsx --aeo 2025"):
        (old,) = saebook.calibrate(FORMAT_1 / "calibrated" / "electric.xlsx", mix=MIX, basis="sales", output=tmp_path)
    (gas,) = saebook.calibrate(built(2026, fuel="gas"), **TOWN, mix=MIX, basis="sales", output=tmp_path)
    assert [each.weights["Other"].after for each in (floor, old, gas)] == pytest.approx([0.3] * 3)
    (told,) = saebook.calibrate(built(2026), **TOWN, mix=MIX, basis="floor", data_centers=1e5, output=tmp_path)
    assert (told.weights["Other"].after, told.data_centers.share) == pytest.approx((0, 0.1))


@pytest.mark.parametrize(
    ("aeo", "setting", "message"),
    [
        (2025, "data_center_scale = 0", "AEO2025 counts servers in Office and cannot tell them apart, so .* no effect"),
        (2025, 'data_centers = "none"', "so only their cooling and other equipment is removed"),
        (2023, 'data_centers = "none"', "so nothing is removed"),
        (2025, "data_centers = 300_000", r"yours grow as Office does, by \+\d+% to 2050"),
        (2026, "data_center_scale = 0", r"removes servers only.* is \d.\d% of the index in 2050"),
    ],
)
def test_a_setting_that_does_less_than_it_says(built, tmp_path, aeo, setting, message):
    with pytest.warns(SaebookWarning, match=message):
        (done,) = saebook.calibrate(built(aeo), utility=write(tmp_path, setting, "u.toml"), **TOWN, output=tmp_path)
    assert ("cannot tell data centers' servers apart" in done.data_centers.sentences()[-1]) == (aeo < 2026)
    assert "All checks | OK" in text(done.output, "About")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (3e6, "3,000,000 MWh are a part of the sales, which are 1,000,000"),
        (0.3, "not a share"),
        (-5, "cannot be"),
        (float("nan"), "is not a number"),
        ("30%", "is not none, division, a number of MWh or a table"),
        ("300 GWh", "without a unit"),
        ({"2030-2050": [1e5, 2e5]}, "Add 2023, or 2023-2029 = 0"),
        ({2023: -1}, "-1 MWh in 2023 cannot be"),
        ({}, "has no years"),
    ],
)
def test_a_wrong_setting_is_refused(built, tmp_path, given, message):
    with pytest.raises(SaebookError, match=message):
        saebook.calibrate(built(2026), **TOWN, data_centers=given, output=tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())


def test_demand_is_no_energy(built, tmp_path):
    with pytest.raises(SaebookError, match='"Peak MW" is demand'):
        saebook.calibrate(built(2026), data_centers=write(tmp_path, "Year,Peak MW\n2019,40"), output=tmp_path)


def test_other_workbooks_have_none(built, tmp_path):
    with pytest.raises(SaebookError, match="only commercial electric workbooks"):
        saebook.calibrate(built(2026, fuel="gas"), data_centers="none", output=tmp_path)
