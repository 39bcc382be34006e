"""A utility's split by end use, and its saturations in the base year or as a path."""

import pandas as pd
import pytest

import saebook
from saebook import SaebookError, SaebookWarning
from tests.book.cells import by_year, eia_data, rows, text
from tests.layout.tabs import Tabs
from tests.support import DATA, KINDS, libreoffice_save, needs_data, needs_libreoffice, strip_results, write

pytestmark = pytest.mark.filterwarnings("error::saebook.SaebookWarning")

TOWN = {"sales": 1_000_000, "base_year": 2023}
RISING = {"2024-2050": [0.3, 0.5]}


@pytest.fixture
def calibrate(built, tmp_path):
    def run(kind="electric", aeo=2026, **settings):
        output = tmp_path / f"{len(list(tmp_path.iterdir()))}.xlsx"
        return saebook.calibrate(built(aeo, **KINDS[kind]), **TOWN, **settings, output=output)[0].output

    return run


def frame(path, tab):
    return pd.DataFrame(by_year(path, tab))


@pytest.mark.parametrize("kind", KINDS)
def test_a_share_is_met_the_others_fill_in_and_each_keeps_its_growth(calibrate, kind):
    plain, split = (frame(calibrate(kind, **each), "AnnualIndices") for each in ({}, {"end_uses": {"cooling": 0.3}}))
    assert split.loc[2023, ["Cool", "Total"]].tolist() == pytest.approx([300_000, 1_000_000])
    rest = 700_000 / (1_000_000 - plain.loc[2023, "Cool"])
    for name in ("Heat", "Other", "WaterHeat", "Misc"):
        assert split[name].tolist() == pytest.approx((plain[name] * rest).tolist())
    assert split["Cool"].tolist() == pytest.approx((plain["Cool"] * 300_000 / plain.loc[2023, "Cool"]).tolist())


def test_shares_from_a_table_beside_data_centers_and_saturations_survive_an_update(calibrate, tmp_path):
    table = write(tmp_path, "End use,Percent\nLights,20\nHeating,10\n", "uses.csv")
    with pytest.warns(SaebookWarning, match="AEO2025 counts servers in Office"):
        old = calibrate(aeo=2025, end_uses=table, data_centers=250_000, saturations={"Heat": 0.4})
    (new,) = saebook.update(old, 2026, output=tmp_path / "new.xlsx")
    for path in (old, new.output):
        assert frame(path, "AnnualIndices").loc[2023, ["Lighting", "Heat", "Total"]].tolist() == pytest.approx(
            [2e5, 1e5, 1e6]
        )
        assert next(row[1] for row in rows(path, "BaseYrInput") if row[0] == "Share of sales") == pytest.approx(0.1)
    assert new.kept[1] == "UtilityInputs: data centers 250,000, saturations, end-use shares"


def test_diff_names_the_input_and_never_blames_sales_for_an_intensity(calibrate):
    plain = calibrate()
    for settings, name in (
        ({"end_uses": {"Cool": 0.3}}, "end-use shares"),
        ({"saturations": {"Heat": RISING}}, "saturations"),
    ):
        said = " ".join(saebook.diff(plain, calibrate(**settings)).findings["New England"])
        assert f"Your inputs differ in {name}" in said
        assert f"all of it due to your {name}." in said


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"end_uses": {"Cool": 30}}, "For 30%, write 0.3"),
        ({"end_uses": {"Cool": 0.6, "Heat": 0.6}}, "add up to 120.0%"),
        ({"end_uses": {"Other": 0.6, "Misc": 0.1}}, "Misc and Other overlap"),
        ({"end_uses": {"Col": 0.1}}, 'Did you mean "Cool"'),
        ({"end_uses": {"Cool": 0.6}, "data_centers": 5e5}, "come to 110.0%, with your own data centers' 50.0%"),
        ({"end_uses": {"DataCenter": 0.1}, "data_centers": 5e5}, "your data centers alone are 50.0%"),
        ({"end_uses": {"DataCenter": 0.1}, "aeo": 2023}, "no load in DataCenter"),
        ({"saturations": {"Heat": 30}}, "For 45% of the service, write 0.45"),
        ({"saturations": {"Heat": {"2030-2050": [0.5, 1.5]}}}, "Heat cannot be 1.05"),
        ({"saturations": {"Heat": [0.3, 0.5]}}, "is not a number"),
        (
            {"saturations": {"HPHeat": {2040: 0.7}, "ResistHeat": {2040: 0.7}}, "kind": "residential"},
            "every home in 2040",
        ),
    ],
)
def test_a_wrong_setting_is_refused(calibrate, settings, message):
    with pytest.raises(SaebookError, match=message):
        calibrate(**settings)


def test_shares_that_leave_nothing_are_warned_of(calibrate):
    with pytest.warns(SaebookWarning, match="leave nothing for Heat"):
        calibrate(end_uses={"Cool": 0.3, "Other": 0.7})


@needs_data
def test_the_divisions_saturation_is_its_fuels_share_of_the_service():
    """By hand from EIA's own AEO2021 detail, with Table 22's efficiencies for 2020: 1.62, 0.788 and, for oil, 0.809."""
    detail = pd.read_csv(DATA / "aeo" / "2021" / "commercial_end_uses.csv", encoding="utf-8-sig")
    for division in ("New England", "South Atlantic"):
        rows = detail[(detail.geography == division.lower().replace(" ", "_")) & (detail.year == 2020)]
        service = rows[["elec_heating", "ng_heating", "fuel_oil_heating"]].sum() * [1.62, 0.788, 0.809]
        for fuel, expected in zip(("electric", "gas"), service / service.sum(), strict=False):
            data = Tabs(2021, division, fuel)["EIAData"].loc[2020]
            assert data["Saturation: Heat (estimated share)"] == pytest.approx(expected, rel=0.02)
            assert data["Saturation: Misc (estimated share)"] == 1


def test_a_commercial_saturation_scales_its_end_use_and_leaves_shares_an_index(calibrate):
    plain, surveyed = calibrate(), calibrate(saturations={"Heat": 0.3, "Lighting": 0.5})
    before, after = frame(plain, "Intensity"), frame(surveyed, "Intensity")
    assert after["Heat"].tolist() == pytest.approx(
        (before["Heat"] * 0.3 / eia_data(plain)["Saturation: Heat"][2023]).tolist()
    )
    assert after[["Lighting", "Cool"]].to_numpy() == pytest.approx(before[["Lighting", "Cool"]].to_numpy() * [0.5, 1])
    assert frame(surveyed, "Shares").to_numpy() == pytest.approx(frame(plain, "Shares").to_numpy())
    assert frame(surveyed, "AnnualIndices").loc[2023, "Total"] == pytest.approx(1_000_000)


@pytest.mark.parametrize(
    ("kind", "aeo", "use"), [("electric", 2026, "Heat"), ("electric", 2023, "Heat"), ("residential", 2026, "HPHeat")]
)
def test_a_path_replaces_the_divisions_and_earlier_years_meet_it(calibrate, kind, aeo, use):
    plain, path = calibrate(kind, aeo), calibrate(kind, aeo, saturations={use: RISING})
    division = by_year(plain, "Shares")[use] if kind == "residential" else eia_data(plain)[f"Saturation: {use}"]
    ratio = frame(path, "Intensity")[use] / frame(plain, "Intensity")[use]
    assert [ratio[year] * division[year] for year in (2024, 2037, 2050)] == pytest.approx([0.3, 0.4, 0.5])
    assert ratio.loc[:2024].tolist() == pytest.approx([0.3 / division[2024]] * 25)
    assert frame(path, "AnnualIndices").loc[2023, "Total"] == pytest.approx(1_000_000)
    assert "WARNING" not in text(path, "About")


def test_a_survey_climbs_to_a_later_path_which_then_follows_the_division(calibrate, tmp_path):
    surveyed = calibrate("residential", saturations={"HPHeat": 0.1})
    table = write(tmp_path, "Year,Heat pump heating\n2033,30%\n2040,44%", "path.csv")
    (both,) = saebook.calibrate(surveyed, saturations=table, output=tmp_path / "both.xlsx")
    shares, usual = (frame(path, "Shares")["HPHeat"] for path in (both.output, surveyed))
    assert shares.loc[[2023, 2033, 2035, 2040]].tolist() == pytest.approx([0.1, 0.3, 0.34, 0.44])
    assert shares.loc[2023:2033].diff().iloc[1:].between(0.01, 0.03).all()
    assert shares[2050] == pytest.approx(0.44 * usual[2050] / usual[2040])


def test_a_homes_heat_is_its_three_main_heaters(calibrate):
    heaters = ["ResistHeat", "HPHeat", "GeoHeat"]
    path, survey = (
        frame(calibrate("residential", saturations={"Heat": each}), "Shares")[heaters] for each in (RISING, 0.25)
    )
    assert [*path.sum(axis=1)[[2024, 2050]], survey.sum(axis=1)[2023]] == pytest.approx([0.3, 0.5, 0.25])


@needs_libreoffice
def test_libreoffice_computes_the_same_from_the_cells_alone(built, calibrate, tmp_path):
    """Typed into a fresh workbook with another library, and never touched by saebook."""
    sales = {"BaseYear": 2023, "BaseSales": 1_000_000}
    path = {f"UtilityPaths!B{row}": 0.3 + (row - 26) / 130 for row in range(26, 53)}
    own = {"DataCenters": 2e5, "UtilityPaths!L32": 9e5, "SaturationCooking": 0.6, "UtilityInputs!B25": 0.2}
    cases = {
        "electric": (
            own,
            {"data_centers": 2e5, "end_uses": {"Cool": 0.2}, "saturations": {"Heat": RISING, "Cooking": 0.6}},
        ),
        "residential": ({"SaturationDryer": 0.5}, {"saturations": {"ResistHeat": RISING, "Dryer": 0.5}}),
    }
    typed = [
        strip_results(built(2026, **KINDS[kind]), tmp_path / f"{kind}.xlsx", sales | path | cells)
        for kind, (cells, _) in cases.items()
    ]
    for theirs, (kind, (_, settings)) in zip(libreoffice_save(typed, tmp_path / "out"), cases.items(), strict=True):
        ours, computed = frame(calibrate(kind, **settings), "AnnualIndices"), frame(theirs, "AnnualIndices")
        same = [name for name in ours if kind == "residential" or name not in ("DataCenter", "Other", "Total")]
        assert computed[same].to_numpy() == pytest.approx(ours[same].to_numpy(), rel=1e-9)
        assert computed.loc[:2023].to_numpy() == pytest.approx(ours.loc[:2023].to_numpy(), rel=1e-9)
        assert "All checks | OK" in text(theirs, "About")
    assert by_year(tmp_path / "out" / "electric.xlsx", "Workings")["Own data centers (MWh)"][2030] == pytest.approx(9e5)
