import pytest

from saebook import SaebookError
from saebook._book.calibrate.building_types import TypeMap
from saebook._vocabulary import BUILDING_TYPES
from tests.book.mixes import mix_and_warnings
from tests.support import DATA, needs_data, write

OFFICE = ("Large Office", "Small Office")
QUARTERS = {("Education",): 0.75, ("Lodging",): 0.25}


@pytest.fixture
def read(tmp_path):
    """The mix in a text, and what was said about it."""

    def call(content, *arguments, **options):
        path = write(tmp_path, content, "mix.csv") if isinstance(content, str) else content
        return mix_and_warnings(path, *arguments, **options)

    return call


@pytest.mark.parametrize(
    ("text", "basis"),
    [
        ("Building type,Floor space\nEducation,0.75\nLodging,0.25", "Floor space"),
        ("type,floor_share\nschools,75%\nHOTELS,25%", "Floor space"),
        ("Type,SqFt,% of floor area\nUniversities,3000,75\nMotel,1000,25", "Floor space"),
        ("Type,Area\n,sq ft\nK-12 School,3\nHotel,1", "Floor space"),
        ("Type,Amount\n,(MWh)\nK-12 School,3\nHotel,1", "Sales"),
        ("Energy sales\nBuilding use,Commercial\n\nSegment,Annual kWh\nCollege,3\nInn,1", "Sales"),
        ("Sales ($),AnnualMWh,kWh per sq ft,Peak kW,Kind\n9,3,9,9,School\n9,1,9,9,Hotel", "Sales"),
        ("Account,NAICS,kWh\n722511,611110,1\n445110,611310 - Colleges,2\n441110,721110.0,1", "Sales"),
        ("Code,Sales\n611110,3\n721110,1", "Sales"),
        ("Name,Type,kWh\nAcme Gas,Education,3\nEnergy Inn,Lodging,1", "Sales"),
    ],
)
def test_shares_percentages_and_amounts(read, text, basis):
    mix, said = read(text)
    assert (mix.shares, mix.basis, said) == (QUARTERS, basis, "")


def test_floor_space_wins_and_the_basis_chooses(read):
    text = "Type,Sq ft,kWh,Therms\nSchool,3,1,5\nHotel,1,1,oops"
    mix, said = read(text)
    assert (mix.shares, mix.basis) == (QUARTERS, "Floor space")
    assert "floor space is used" in said
    mix, said = read(text, "sales")
    assert (mix.shares["Lodging",], mix.basis, said) == (0.5, "Sales", "")
    with pytest.raises(SaebookError, match='row 3: "oops" under "Therms"'):
        read(text, "sales", "gas")


def test_columns_can_be_chosen(read):
    text = "Old,New,2022 kWh,2023 kWh\nBank,School,1,3\nBar,Hotel,1,1"
    with pytest.raises(SaebookError, match=r'both "2022 kWh" and "2023 kWh" .* --column'):
        read(text, column={"type": "new"})
    with pytest.raises(SaebookError, match=r'both "Old" and "New" could be the type.* --column "type=Old"'):
        read(text)
    assert read(text, column={"amount": "2023 kwh", "type": "new"})[0].shares == QUARTERS
    assert read("Type,Share\nSchool,3\nHotel,1", "sales")[0].shares == QUARTERS


def test_rows_that_are_left_out_are_counted(read):
    mix, said = read("kWh,Type\n3,School\n-9,Apartments\nx,332710\n5,Apartments\n,Bank\n7,\n1,Hotel\n20,Total")
    assert mix.shares == QUARTERS
    assert 'left out 3 rows as not commercial: "Apartments", "332710". That is 31% of the sales' in said  # 5 of 16
    assert "left out 1 row with a blank type, 64% of the sales" in said  # 7 of 11
    assert "skipped 1 row with a blank amount" in said
    assert '"Total"' in said


def test_shares_that_do_not_add_up_are_pointed_out(read):
    mix, said = read("Type,Floor share\nSchool,60\nHotel,20")
    assert mix.shares == QUARTERS
    assert "add up to 80" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Type,kWh\nSchool,1\nHosptial,2",
            r'row 3: unknown building type "Hosptial". Did you mean "Hospital" \(Health',
        ),
        ("Type,kWh\nXyzzy,1\nPlugh,2", 'row 3: unknown building type "Plugh". Use one of .*\n.*"Xyzzy" 33%'),
        ("NAICS,kWh\n611110,1\n999990,2", 'row 3: unknown building type "999990"'),
        ("Type,kWh\nSchool,1\nHotel,(2)", r"row 3: the amount is negative. .* 67% of the sales"),
        ("Type,kWh\nSchool,0\nFactory,2", "all zero"),
        ("Type,kWh\nSchool,1e308\nHotel,1e308", "too large"),
        ("Type,Share\nSchool,1", "does not say if it is floor space or sales"),
        ("Type,Therms\nSchool,1", "no column of floor space or sales for electric"),
        ("SIC code,kWh\n5411,1", "SIC codes are not known"),
        ("School,3\nHotel,1", "there is no header"),
        ("Account,kWh\n541110,1", "no column holds building types"),
    ],
)
def test_errors(read, text, message):
    with pytest.raises(SaebookError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("name", "group"),
    [
        *((kind, (kind,)) for kind in BUILDING_TYPES),
        ("office_large", ("Large Office",)),
        ("Office buildings", OFFICE),
        ("Hospital (General Medical & Surgical)", ("Health Care",)),
        ("Other/Specialty Hospital", ("Health Care",)),
        ("Groceries", ("Food Sales",)),
        ("Churches", ("Assembly",)),
        ("722513", ("Food Service",)),
        ("NAICS 4931", ("Warehouse",)),
        ("624410", ("Education",)),
        ("72", ("Lodging", "Food Service")),
        ("31-33", ()),
        ("729999", None),
    ],
)
def test_shipped_names(name, group):
    assert TypeMap().find(name) == group


def test_a_user_extends_and_overrules_the_mapping(read, tmp_path):
    (tmp_path / "types.csv").write_text("Name,Type\nSki Lodge,Hotel\nMuseum,Education\n5411,none\nG1,Bar + Grocery")
    types = TypeMap()
    types.add_table(tmp_path / "types.csv")
    assert read("Type,kWh\nski lodges,1\nMuseum,3\n541110,9", types=types)[0].shares == QUARTERS
    assert types.find("G1") == ("Food Service", "Food Sales")
    assert TypeMap().find("Museum") == ("Assembly",)
    with pytest.raises(SaebookError, match=r'here: unknown building type "Lodgign". Did you mean "Lodging"'):
        types.add("Hut", "Lodgign", "here")


@needs_data
def test_seattle_runs_unedited(read):
    import pandas as pd

    path = DATA / "utility" / "seattle_buildings_2016.csv"
    frame = pd.read_csv(path, thousands=",")
    homes = frame.PrimaryPropertyType.str.contains("Multifamily")
    area = frame[~homes].groupby("PrimaryPropertyType")["PropertyGFABuilding(s)"].sum()
    mix, said = read(path)
    assert mix.shares["Education",] == pytest.approx(area[["K-12 School", "University"]].sum() / area.sum())
    assert f"left out {homes.sum():,} rows" in said
    (negative,) = frame.index[frame["Electricity(kWh)"] < 0]
    mix, said = read(path, "sales")
    kwh = frame[~homes].drop(negative).groupby("PrimaryPropertyType")["Electricity(kWh)"].sum()
    assert mix.shares["Health Care",] == pytest.approx(kwh["Hospital"] / kwh.sum())
    assert f"row {negative + 2}: left out 1 row with a negative amount" in said
