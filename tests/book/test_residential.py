import pytest

import saebook
from saebook import SaebookError
from saebook._book.calibrate.survey import enter_saturations
from saebook._book.editing import Entries, OpenBook
from saebook._layout.subject import SUBJECTS
from tests.book.cells import assert_same, by_year

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


def test_mix_survey_and_average_use_hold_through_an_update(built, tmp_path):
    (tmp_path / "homes.csv").write_text("House type,Customers\nSingle family homes,6000\nApartments,3000\nOffice,50")
    (tmp_path / "survey.csv").write_text("Appliance,Saturation (%)\nHeat pump heating,22\nRoom AC,130\nDryer,")
    settings = {"mix": tmp_path / "homes.csv", "saturations": tmp_path / "survey.csv", "average_use": 6800}
    settings |= {"sales": 61_200, "base_year": 2022}
    old, new = (
        saebook.calibrate(built(aeo, sector="residential"), output=tmp_path, **settings)[0].output
        for aeo in (2023, 2026)
    )
    homes, shares = by_year(old, "Households"), by_year(old, "Shares")
    assert [homes[kind][2022] for kind in ("Single-Family", "Multifamily", "Mobile Home")] == pytest.approx(
        [6e3, 3e3, 0]
    )
    assert [shares["HPHeat"][2022], shares["RoomAC"][2022]] == pytest.approx([0.22, 1.3])
    assert by_year(old, "Intensity")["Total"][2022] == pytest.approx(6800)
    (updated,) = saebook.update(old, 2026, output=tmp_path / "updated.xlsx")
    assert_same(updated.output, new)
    assert updated.kept == ("BaseYrInput: base year 2022, sales 61,200, average use 6,800, weights, saturations",)


def test_a_wrong_survey_is_named(built, tmp_path):
    entries = Entries(OpenBook(built(2023, sector="residential")))
    (tmp_path / "survey.csv").write_text("End use,Percent\nDryer,0.7\n")
    for survey, message in (
        ({"Dryer": 70}, "For 45% of homes, write 0.45"),
        ({"Drier": 0.7}, 'Did you mean "Dryer"'),
        ({"TV": 1, "Televisions": 2}, "TV is given twice"),
        ({"HPHeat": 0.7, "ResistHeat": 0.6}, "more than every home"),
        (tmp_path / "survey.csv", "could be shares or percentages"),
    ):
        with pytest.raises(SaebookError, match=message):
            enter_saturations(entries, survey, SUBJECTS["residential", "electric"], "here")
