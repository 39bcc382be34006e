"""Workbooks that saebook did not make. These are our own inventions: no licensed workbook was available."""

import openpyxl
import pytest

import saebook
from saebook import SaebookError
from tests.book.cells import by_year, rows

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")

TYPES = [("Offices", 40, 15), ("Restaurant", 10, 40), ("School", 20, 8), ("College", 20, 12), ("Misc", 10, 5)]


@pytest.fixture
def make(tmp_path):
    def call(cells=None, data=None, name="NewEnglandCom21.xlsx"):
        book = openpyxl.Workbook()
        inputs = book.active
        inputs.title = "Base Yr Input"
        for row in [("Base Year", 2019), ("Sales (MWh)", 100), (), ("Type", "Floor weight", "kWh/sf"), *TYPES]:
            inputs.append(row)
        for place, value in (cells or {}).items():
            inputs[place] = value
        intensity = book.create_sheet("Intensities")
        mean = "SUMPRODUCT('Base Yr Input'!B5:B9,'Base Yr Input'!C5:C9)/100"
        for row in [("YEAR", "Total"), (2019, f"={mean}"), (2020, "=B2*0.5")]:
            intensity.append(row)
        if data:
            sheet = book.create_sheet("EIA Data")
            sheet.append(["Year", *data, "Twice"])
            for number, year in enumerate((1999, 2030, 2031), 2):
                sheet.append([year, *data.values(), f"=B{number}*2"])
        book.save(tmp_path / name)
        return tmp_path / name

    return call


def calibrate(book, **settings):
    settings = {"mix": {"Large Office": 1, "Small Office": 1, "Education": 2}, "basis": "floor"} | settings
    return saebook.calibrate(book, output=book.with_name("out.xlsx"), **settings)[0]


def test_weights_and_settings_are_found_by_their_labels(make):
    result = calibrate(make(), sales=7, base_year=2020)
    assert [row[1] for row in rows(result.output, "Base Yr Input")] == [2020, 7, "", "Floor weight", 50, 0, 25, 25, 0]
    assert by_year(result.output, "Intensities")["Total"][2019] == pytest.approx((50 * 15 + 25 * 8 + 25 * 12) / 100)
    assert (result.weights["Offices"], result.intensities["Total"]) == ((0.4, 0.5), pytest.approx((7.25, 6.25)))


def test_two_likely_columns_need_the_weights_option(make):
    book = make({f"E{row}": 0.2 for row in range(5, 10)})
    with pytest.raises(SaebookError, match=r"could be 'Base Yr Input'!B5:B9 or .*--weights"):
        calibrate(book)
    with pytest.raises(SaebookError, match="no formula uses 'Base Yr Input'!E5"):
        calibrate(book, weights="E5:E9")
    assert calibrate(book, weights="'Base Yr Input'!B5:B9").weights["Offices"].after == 0.5


@pytest.mark.parametrize(
    ("cells", "settings", "message"),
    [
        ({"B5": 3}, {}, "found no typed weights"),
        ({}, {"weights": "B5:C9"}, "not one row or column"),
        ({"A6": "Eats"}, {"weights": "B5:B9"}, '"Eats" in A6 is not a known type'),
        ({}, {"basis": "sales"}, "these weights are floor space, and the mix is sales"),
        ({}, {"mix": {"Hotel": 1}}, "no weight for Lodging"),
        ({"A2": "Level"}, {"sales": 1}, "no cell marked as the base-year sales"),
    ],
)
def test_calibrate_refuses_to_guess(make, cells, settings, message):
    with pytest.raises(SaebookError, match=message):
        calibrate(make(cells), **settings)


def test_update_refills_known_and_mapped_columns(make, built, tmp_path):
    data = {"Education Floor Space": 800, "Heating: Education (trillion Btu)": 1, "HDD": 6000, "V_EDU": 1, "Mine": 5}
    (tmp_path / "labels.toml").write_text(
        'division = "VT"\nignore = ["mine"]\n[labels]\nV_EDU = { series = "Vent: Education", scale = 3.412 }'
    )
    (result,) = saebook.update(
        make(data=data, name="a.xlsx"), 2023, labels=tmp_path / "labels.toml", output=tmp_path / "o"
    )
    eia = {header.partition(" (")[0]: values[2030] for header, values in by_year(built(2023), "EIAData").items()}
    floor = eia["Floor space: Education"]
    heat_tbtu = eia["Heat: Education"] * floor * 1e6 * 3412.14 / 1e12
    _, before_2000, in_2030, _ = rows(result.output, "EIA Data")
    assert in_2030 == pytest.approx([2030, floor, heat_tbtu, eia["HDD"], eia["Vent: Education"] * 3.412, 5, 2 * floor])
    assert before_2000 == [1999, 800, 1, 6000, 1, 5, 1600]
    assert "EIA Data: 1999, which the release does not cover" in result.kept


@pytest.mark.parametrize(
    ("data", "name", "message"),
    [
        (None, "NewEnglandCom21.xlsx", "no EIAData tab .* saebook build, then saebook calibrate"),
        ({"HDD": 6000}, "a.xlsx", "division is unknown"),
        ({"HDD": 6000, "V_EDU": 1}, "NewEnglandCom21.xlsx", '"V_EDU" not recognised.* --labels, or run saebook build'),
        ({"Heat": 1}, "NewEnglandCom21.xlsx", '"Heat" not recognised'),
        ({"Vent: Education (kBtu/sf)": 1}, "NewEnglandCom21.xlsx", "not recognised"),
        ({"Floor space: Education": 8e5}, "NewEnglandCom21.xlsx", "may not be in million sq ft"),
    ],
)
def test_update_refuses_to_guess(make, tmp_path, data, name, message):
    with pytest.raises(SaebookError, match=message):
        saebook.update(make(data=data, name=name), 2023, output=tmp_path / "out")
