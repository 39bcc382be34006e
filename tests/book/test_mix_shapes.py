"""Customer lists and summaries as utilities have them. Each expected share is worked by hand from its table."""

import random

import pytest

import saebook
from saebook import SaebookError
from saebook._book.calibrate.building_types import TypeMap
from tests.book.mixes import mix_and_warnings
from tests.support import write
from tests.tables.saved import as_workbook, in_every_form, rows_of

QUARTERS = {("Education",): 0.75, ("Lodging",): 0.25}
OFFICE, RETAIL = ("Large Office", "Small Office"), ("Mercantile/Service",)
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec".replace(",", " kWh,") + " kWh"

# A table whose mix is QUARTERS, with "|" between rows, and what must be said of it: nothing, if None.
SHAPES = {
    "bills": (
        "Account,Bill Month,Type,Sq Ft|1,2024-01,School,300|1,2024-02,School,300|2,2024-02,Hotel,100",
        "counts once",
    ),
    "an extension": (
        "Acct No,Read Date,Type,Sq Ft|1,2024-02-14,School,300|1,2024-01-15,School,200|2,2024-01-15,Hotel,100",
        "33%",
    ),
    "meters": (
        "Premise ID,Account,Meter,Type,GFA|7,1,11,School,300|7,2,12,School,300|8,3,13,Hotel,100",
        '"premise id"',
    ),
    "two buildings": ("Account,Type,Sq Ft|1,School,200|1,School,100|2,Hotel,100", None),
    "equal buildings": ("Name,Type,Sq Ft|Elm,School,150|Elm,School,150|Oak,Hotel,100", 'add --column "account=name"'),
    "bills under any heading": ("BAN,Month,Type,Sq Ft|1,1,School,300|1,2,School,300|2,2,Hotel,100", "counts once"),
    "one address": (
        "Account,Address,Type,Building Sq Ft|1,1 Elm,School,300|2,1 Elm,School,300|3,9 Oak,Hotel,100",
        "counts once",
    ),
    "two addresses": ("Account,Address,Type,Sq Ft|1,1 Elm,School,150|1,2 Elm,School,150|3,9 Oak,Hotel,100", None),
    "two cycles": (
        "Account,Address,Month,Type,Sq Ft|1,Box 1,1,School,100|2,Box 1,2,School,200|3,Oak,2,Hotel,100",
        None,
    ),
    "one account above": ("Account,Month,Type,Sq Ft|1,1,School,300|,2,School,300|2,1,Hotel,100", "counts once"),
    "a type on the first bill": ("Account,Month,Type,kWh|1,1,School,100|1,2,,200|2,1,Hotel,100", "above it"),
    "types as headings": ("Type,Account,kWh|School,,|,1,100|,2,200|Hotel,,|,3,100", "above it"),
    "indented": ("Type,MWh|Education,300|  High school,111|Lodging,100|  Hotel,40", "already count"),
    "of which": ("Type,MWh|Education,300|of which colleges,111|Lodging,100", "already count"),
    "one part each": ("Type,MWh|Education,303|School,303|Lodging,101|Hotel,101", "already count"),
    "three levels": ("Type,MWh|Education,300|School,100|Elm,40|Oak,60|College,200|Ash,200|Hotel,100", "already count"),
    "accounts below": ("Type,MWh|School,300|445120,100|722001,200|Hotel,100|Total,400", "already count"),
    "codes described": ("NAICS,Description,MWh|61,Education,300|6111,School,100|6113,College,200|721,Inn,100", "43%"),
    "codes as numbers": ('Class,NAICS,kWh|Government,"611,110",300|Government,"721,110",100', None),
    "whole shares": ("Type,Percent of sales|Education,37.5|School,17.5|College,20|Hotel,25", None),
    "named buildings": ("Name,Type,Sq Ft|A,Education,150|B,School,100|C,College,50|D,Hotel,100", None),
    "a heating fuel": ("Type,Heating Fuel,Usage|School,Gas,300|Hotel,Electric,100", None),
    "a fuel beside kWh": ("Type,Fuel,Annual kWh|School,Gas,300|Hotel,Electric,100", None),
    "a fuel beside floor space": ("Type,Fuel,Sq Ft|School,Gas,300|Hotel,Electric,100", None),
    "solar": ("Type,kWh Received,Billed Usage|School,1,300|Hotel,9,100", None),
    "times of use": ("Type,On-Peak kWh,Off-Peak kWh,Peak kW|School,100,200,1|Hotel,90,10,9", None),
    "codes that are not NAICS": ("NAICS,Description,kWh|5411,School,300|5311,Hotel,100", None),
    "some of the parts": ("Type,MWh|Education,300|High school,111|Lodging,100|Hotel,40|Total,400", "already count"),
    "suites": ("Account,Address,Type,Sq Ft|1,Elm,School,150|2,Elm,School,150|3,Oak,Hotel,100", '"account=address"'),
    "units as billed": ("Type,Usage,UOM|School,300,kWh Delivered|Hotel,100,KH|Hotel,100,THM", "20% of the column"),
    "a total of months": ("Type,Jan kWh,Feb kWh,Total kWh|School,1,299,300|Hotel,99,1,100", None),
    "a sum of nothing": ("Account,Type,kWh|1,School,300|2,Hotel,500|2,Hotel,-400|3,Total,400", "netted"),
    "either system": ("SIC/NAICS,kWh|6111,300|7211,100", "read as naics"),
    "bills of sales": ("Account,Month,Type,kWh|1,2024-01,School,150|1,2024-02,School,150|2,2024-02,Hotel,100", None),
    "a year on each bill": (
        "Account,Month,Type,Annual kWh|1,2024-01,School,300|1,2024-02,School,300|2,2024-02,Hotel,100",
        "counts once",
    ),
    "an account written once": (
        "Account,Type,Month,kWh|1,School,2024-01,50|,,2024-02,50|2,School,2024-01,120|,,2024-02,80|"
        "3,Hotel,2024-01,40|,,2024-02,60",
        "above it",
    ),
    "years": ("Type,Year,Sq Ft|School,2022,140|Hotel,2022,40|School,2023,160|Hotel,2023,60", "=2023"),
    "a cancelled bill": ("Account,Type,kWh|1,School,900|1,School,-900|1,School,300|2,Hotel,100", "netted"),
    "a credit": ("Account,Type,kWh|1,School,300|2,Hotel,100|3,Hotel,-4", "negative amount, 1.0%"),
    "sub-rows": (
        "Activity,Floorspace|Education,300|College,120|High school,180|Lodging,100|Hotel,70|Dormitory,30",
        "50%",
    ),
    "sub-rows, rounded": (
        "Activity,Floorspace|Education,3001|College,1200|High school,1800|Lodging,1000",
        "already count",
    ),
    "subtotals below": ("Activity,MWh|College,120|High school,180|Education,300|Hotel,100", "already count"),
    "nested codes": ("NAICS,MWh|61,300|611,300|6111,200|6113,100|721,100", "already count"),
    "a pivot table": (
        "Row Labels,Sum of kWh|School,300|GS-1,100|GS-2,200|Hotel,100|GS-1,100|Grand Total,400",
        "already count",
    ),
    "a pivot table, no total": (
        "Row Labels,Sum of kWh|Hotel,100|GS-1,100|School,300|GS-1,100|GS-2,200",
        "already count",
    ),
    "named subtotals": (
        "Type,Rate,MWh|School,GS-1,100|School,GS-2,200|School,Total,300|Hotel,GS-1,100|Hotel,Total,100",
        "50%",
    ),
    "a subtotal without a rate": (
        "Type,Rate,MWh|School,,300|School,GS-1,100|School,GS-2,200|Hotel,GS-1,100",
        "already count",
    ),
    "parts without a type": ("Type,Rate,MWh|School,,300|,GS-1,100|,GS-2,200|Hotel,,100|,GS-1,100", "already count"),
    "a total without a label": ("Account,Type,kWh|1,School,300|2,Hotel,100|,,400", "already count"),
    "a heading with its sum": ("Type,kWh|Commercial,400|School,300|Hotel,100", "already count"),
    "a chance sum": ("Type,kWh|School,150|College,90|University,60|Hotel,100", None),
    "a total that differs": ("Type,kWh|School,300|Hotel,100|Total,350", "400 beside a total of 350"),
    "a type written once": ("Type,Rate,MWh|School,GS-1,100|,GS-2,200|Hotel,GS-1,40|,GS-2,60", "65%"),
    "once in each region": ("Region,Type,Rate,MWh|N,School,A,100|,,B,50|,Hotel,A,100|S,School,A,70|,,B,80", "above it"),
    "types that nobody knows": ("Account,Type,kWh|1,School,200|2,,7|3,Hotel,100|4,,9|5,School,100", "blank type, 3.8%"),
    "land": (
        "Property Type,Land Area (SF),Lot Size (sq ft),Typical Floor Size,RBA|School,1,1,1,300|Hotel,9,9,9,100",
        None,
    ),
    "a service area": ("Type,Service Area,Community Area,Gross Floor Area|School,1,1,300|Hotel,9,9,100", None),
    "a service area beside sales": ("Type,Service Area (sq mi),kWh|School,1,300|Hotel,9,100", None),
    "dollars": ("Type,Sales,Usage|School,$1.50,300|Hotel,$9.50,100", None),
    "units": ("Type,Usage,Unit|School,300,kWh|School,77,therms|Hotel,0.1,MWh|Hotel,9,kW", "left out 2 rows"),
    "fuels": ("Type,Commodity,Quantity|School,E,300|School,G,77|Hotel,E,100", "left out 1 row"),
    "fuels with floor space": (
        "Account,Type,Service,Sq Ft|1,School,Electric,300|1,School,Gas,300|2,Hotel,Electric,100",
        "left out 1 row",
    ),
    "a revenue class": ("Revenue Class,NAICS,kWh|Government,611110,300|Other Commercial,721110,100", None),
    "a class of another name": (
        "Group,Use,kWh|Government,School,200|Government,College,100|Government,Hotel,100",
        None,
    ),
    "a code and its title": (
        "NAICS,NAICS Title,kWh|611110,Elementary and Secondary Schools,300|721191,Bed-and-Breakfast Inns,100",
        None,
    ),
    "SIC beside NAICS": ("SIC,NAICS,kWh|8211,611110,300|7011,721110,100", None),
    "four digits": ("NAICS,kWh|6111,300|7211,100", None),
    "four digits under no name": ("Industry Code,kWh|6111,300|7211,100", "read as naics"),
    "a few SIC codes": ("NAICS,kWh|611110,300|721110,100|5812,3|5411,2", "unknown type, 1.2%"),
    "placeholders": ("NAICS,kWh|611110,300|721110,100|999999,3|0,1", "unknown type, 1.0%"),
    "no figure": ("Type,kWh|School,300|Hotel,100|Bank,Not Available", "blank amount"),
    "two levels": ("PropertyType,Secondary Type,RBA|Specialty,Schools,300|Hospitality,,100", None),
    "months across": (f"Type,{MONTHS}|School{',25' * 12}|Hotel{',10' * 10},,", None),
    "weights": ("in.comstock_building_type,in.sqft,weight|PrimarySchool,100,3|LargeHotel,200,0.5", "multiplied"),
    "a merged header": ("Type,Building,Land|,Sq ft,Sq ft|School,300,1|Hotel,100,9", None),
}


def table(text):
    return text.replace("|", "\n")


@pytest.fixture
def read(tmp_path):
    def call(text, rules=None, **options):
        types = TypeMap()
        for name, kind in (rules or {}).items():
            types.add(name, kind, "here")
        return mix_and_warnings(write(tmp_path, table(text), "mix.csv"), types=types, **options)

    return call


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_in_every_form(tmp_path, shape):
    text, remark = SHAPES[shape]
    for path in in_every_form(tmp_path, table(text)):
        mix, said = mix_and_warnings(path)
        assert mix.shares == pytest.approx(QUARTERS), path.name
        assert remark in said.lower() if remark else said == "", (path.name, said)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Account,SICCODE,kWh|1,5411,7|2,5311,9", '"SICCODE" holds SIC codes'),
        ("NAICS,kWh|5411,7|5812,9|8211,3|5311,1", 'seems to hold SIC codes.* --column "naics=NAICS"'),
        ("NAICS,kWh|5411,700|5311,900|5211,300|7211,50", "seems to hold SIC codes"),
        ("NAICS Code,kWh|541100,7|581200,9|806200,3", "seems to hold SIC codes"),
        ("Type,Usage,Unit|School,3,therms|Hotel,1,CCF", "no row is of electric service"),
        ("Type,kWh|School,300|Yak,100|Zork,200|Hotel,100", "Unknown types are 43%"),
        ("Type,kWh|School,300|Hotel,100|Zork,400", "Unknown types are 50%"),
        ("Type,Usage,Unit|School,3,kWh|Hotel,1,Zork", '"Zork" under "Unit" is no known unit.* 25%.* "Unit=kWh"'),
        ("Type,Land Area|School,3", "no column of floor space or sales"),
        ("Title|" * 100 + "Type,Sq ft|Hotel,2", "row 101: this header is past the first 100 rows"),
        ("Title|" * 300 + "Type;Sq ft|Hotel;2", "row 301: this header is past the first 100 rows"),
        ("Filter,on|" * 120 + "Type,Sq ft,Zip|Hotel,2,3", "row 121: this header is past the first 100 rows"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_its_cause(read, text, message):
    with pytest.raises(SaebookError, match=message):
        read(text)


def test_the_options_that_messages_name_work(read):
    bills = SHAPES["bills"][0]
    assert read(bills, column={"account": "none"})[0].shares["Education",] == pytest.approx(6 / 7)
    assert read(SHAPES["sub-rows"][0] + "|Inn,200", column={"account": "none"})[0].shares["Lodging",] == 0.4
    assert read(SHAPES["equal buildings"][0], column={"account": "Name"})[0].shares["Lodging",] == 0.4
    assert read(SHAPES["years"][0], where={"Year": 2023})[0].shares["Education",] == pytest.approx(16 / 22)
    assert read(SHAPES["a type written once"][0], {"(blank)": "none"})[0].shares["Education",] == pytest.approx(10 / 14)
    assert read(SHAPES["a type written once"][0], where={"Rate": "GS-2"})[0].shares["Education",] == pytest.approx(
        20 / 26
    )
    assert read("Type,kWh|School,3|,1", {"(blank)": "Hotel"})[0].shares == QUARTERS
    assert read("NAICS,kWh|5211,3|7211,1", column={"naics": "NAICS"})[0].shares[OFFICE] == 0.75


def test_gas_rows_are_brought_to_one_unit(read):
    mix, _ = read("Type,Usage,UOM|School,500,kWh|School,30,Dth|Hotel,100,therms", fuel="gas")
    assert mix.shares == QUARTERS


@pytest.mark.parametrize("rule", ["6", "61", "611", "61111", "611110", "NAICS 61", "61.0", "60-62"])
def test_a_users_code_wins_at_any_length(read, rule):
    for code in ("611110", "611110 - Schools", "Elementary and Secondary Schools"):
        assert read(f"NAICS,kWh|{code},3|721110,1", {rule: "Assembly"})[0].shares["Assembly",] == 0.75


def test_the_longest_of_a_users_codes_wins(read):
    assert read("NAICS,kWh|722511,3|721110,1", {"72": "Lodging", "7225": "School"})[0].shares == QUARTERS


def test_sic_codes_are_known_only_by_a_users_rules(read):
    rules = {"82": "Education", "70": "Lodging"}
    assert read("SIC,kWh|8211,3|7011,1", rules)[0].shares == QUARTERS
    with pytest.raises(SaebookError, match='unknown building type "5411"'):
        read("SIC,kWh|8211,3|7011,1|5411,1", rules)


def test_unknown_types_past_five_percent_are_listed_ready_to_paste(read, tmp_path):
    assert "4.9%" in read("Type,kWh|School,951|Zork,49")[1]
    text = 'Type,kWh|School,900|Zork,10|"Yak, Wool",30|=Xyz,11|Hotel,49'
    with pytest.raises(SaebookError, match=r"Unknown types are 5\.1% of the sales") as caught:
        read(text)
    pasted = str(caught.value).partition("--types:\n")[2]
    assert pasted.splitlines() == ["Name,Type", '"Yak, Wool",', "'=Xyz,", "Zork,"]
    types = TypeMap()
    with pytest.raises(SaebookError, match='row 2: "Yak, Wool" has no type'):
        types.add_table(write(tmp_path, pasted, "types.csv"))
    types.add_table(write(tmp_path, f"{pasted}\n".replace(",\n", ",Hotel\n"), "types.csv"))
    assert mix_and_warnings(tmp_path / "mix.csv", types=types)[0].shares == {("Education",): 0.9, ("Lodging",): 0.1}


def test_a_long_sound_list_gets_no_warning_and_loses_no_row(read):
    chance = random.Random(16)
    rows = [
        (chance.choice(["Education", "School", "College", "Lodging", "Hotel"]), chance.randint(10, 999))
        for _ in range(3000)
    ]
    mix, said = read("Type,kWh|" + "|".join(f"{kind},{kwh}" for kind, kwh in rows))
    lodging = sum(kwh for kind, kwh in rows if kind in ("Lodging", "Hotel")) / sum(kwh for _, kwh in rows)
    assert (mix.shares["Lodging",], said) == (pytest.approx(lodging), "")


@pytest.mark.parametrize(
    ("group", "names"),
    [
        (
            ("Assembly",),
            "Entertainment/culture|Other public assembly|Social/meeting|"
            "Arts, Entertainment & Recreation|Other – Recreation",
        ),
        (
            ("Education",),
            "Elementary/middle school|Other classroom education|SecondarySchool|Educational Services|K–12 School",
        ),
        (("Food Sales",), "Grocery store/food market|Other food sales|Retail: Supermarket|Food and Beverage Stores"),
        (
            ("Food Service",),
            "Restaurant/cafeteria|Bar, pub, or lounge|QuickServiceRestaurant|"
            "Limited-Service Restaurants|Retail - Fast Food",
        ),
        (("Health Care",), "Hospital/inpatient health|General Medical and Surgical Hospitals|Healthcare — Inpatient"),
        (
            ("Lodging",),
            "Motel or inn|Motel/inn/bed and breakfast|Nursing home/assisted living|small_hotel|"
            "Hotels (except Casino Hotels) and Motels",
        ),
        (
            OFFICE,
            "Medical office (non-diagnostic)|MediumOffice|Finance and Insurance|Office: Medical|"
            "Other office|Public Administration",
        ),
        (
            RETAIL,
            "RetailStripmall|RetailStandalone|Vehicle service/repair shop|Retail (Power Center)|"
            "Retail, stand-alone|Other service",
        ),
        (
            ("Warehouse",),
            "Distribution/shipping center|Nonrefrigerated warehouse|Industrial: Distribution|Wholesale Trade",
        ),
        (("Other",), "Fire station/police station|Other public order and safety|Utilities|Specialty"),
        ((), "Construction|Manufacturing|Mining, Quarrying, and Oil and Gas Extraction|Industrial: Food Processing"),
        (("Multifamily",), "Apartments in 2–4 unit buildings|5 to 9 units|APT"),
        (None, "Unknown|Not Available|Joe's Bar and Bait|Unclassified|TBD|Commercial"),
    ],
)
def test_names_as_the_usual_lists_spell_them(group, names):
    assert {name: TypeMap().find(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), group)


def test_options_and_a_sheet_for_any_table(cli, built, tmp_path):
    sheets = {
        "2023": rows_of("Class,Kind,Size,kWh\nC,Hut,1,300\nC,Hotel,1,100\nI,Hotel,1,900"),
        "2022": rows_of("Class,Kind,Size,kWh\nC,Hut,1,1"),
        "Names": rows_of("Name,Type\nHut,School"),
    }
    (book := tmp_path / "all.xlsx").write_bytes(as_workbook(sheets))
    command = ["calibrate", built(), "--mix", book, "--types", f"{book}#Names", "--where", "Class=C"]
    assert "--sheet 2023" in cli(*command, "-o", tmp_path / "out.xlsx").err
    assert "also an input" in cli("calibrate", built(), "--mix", f"{book}#2023", "-o", book, "--force").err
    outcome = cli(*command, "--sheet", "2023", "--column", "type=Kind", "--column", "kWh", "-o", tmp_path / "out.xlsx")
    assert outcome.status == 0
    assert [line.split()[-1] for line in outcome.out.splitlines() if line.startswith("Education")] == ["75.0%"]
    toml = 'mix = "all.xlsx"\nsheet = "2023"\ntypes = "all.xlsx#Names"\n'
    toml += 'column = { type = "Kind" }\nwhere = { Class = "C" }'
    with pytest.warns(saebook.SaebookWarning):
        (result,) = saebook.calibrate(built(), utility=write(tmp_path, toml, "town.toml"), output=tmp_path / "two.xlsx")
    assert result.weights["Education"].after == pytest.approx(0.75)
