"""A state's monthly table from EIA's and NOAA's downloads."""

import io

import pandas as pd
import pytest
import xlsxwriter

import saebook
from tests.support import DATA, needs_data, write
from tests.tables.saved import as_workbook, in_every_form

pytestmark = pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")


@pytest.fixture
def state_files(tmp_path):
    def climdiv(element, value):
        lines = [
            f"{area}0{element}{year}" + f"{value + int(area):6}." * 12
            for area in ("042", "043")
            for year in (2020, 2021)
        ]
        return write(tmp_path, "\n".join([*lines, f"0430{element}2022" + " -9999." * 12]), f"climdiv-{element}")

    return climdiv(25, 500), climdiv(26, 0)


def test_a_state_table_from_861m_with_real_prices(tmp_path, state_files):
    with xlsxwriter.Workbook(tmp_path / "861m.xlsx") as book:
        sheet = book.add_worksheet()
        rows = [
            [""] * 4 + ["RESIDENTIAL", "", "", "", "COMMERCIAL"],
            [""] * 4 + ["Revenue", "Sales", "Customers", "Price"] * 2,
        ]
        rows.append(["Year", "Month", "State", "Data Status"])
        rows += [[2020, m, state, "Final", 1, 2, 3, 4, 5, m * 100, 7, 10] for m in (3, 2, 1) for state in ("UT", "VT")]
        for index, row in enumerate([*rows, ["A footnote."]]):
            sheet.write_row(index, 0, row)
    cpi = write(tmp_path, "observation_date,CPIAUCSL\n2020-01-01,100\n2020-03-01,150\n", "cpi.csv")
    table = saebook.weather([*state_files, tmp_path / "861m.xlsx"], state="Vermont", cpi=cpi)
    assert table["sales"].dropna().tolist() == [100, 200, 300]
    assert table["price"].dropna().tolist() == [15, 12, 10]
    assert table.iloc[-1][["year", "month", "hdd", "cdd"]].tolist() == [2021, 12, 543, 43]


def test_a_gas_table_never_fills_a_withheld_month(tmp_path, state_files, cli):
    rows = "".join(f"2020-{month:02}-15,9,{'' if month == 3 else month}\n" for month in range(1, 8))
    gas = write(tmp_path, f"Back to Contents,Data 1,\nSourcekey,N3020US2,N3020VT2\nDate,US,Vermont\n{rows}", "gas.csv")
    outcome = cli("weather", *state_files, gas, "--state", "VT")
    assert pd.read_csv(io.StringIO(outcome.out))["sales"].dropna().tolist() == [4, 5, 6, 7]
    assert "keeps 2020-04 to 2020-07" in outcome.err
    assert "--state" in cli("weather", *state_files).err
    assert "base of 65" in cli("weather", *state_files, "--state", "VT", "--base", 60).err


@needs_data
def test_public_downloads_can_be_forecast(tmp_path, built):
    files = [*(DATA / "weather").glob("climdiv*"), DATA / "utility" / "eia861m_sales_revenue.xlsx"]
    table = saebook.weather(files, state="AL", sector="residential", output=tmp_path / "monthly.csv")
    assert table.query("year == 2025 and month == 4")[["sales", "customers"]].iloc[0].tolist() == [2080965.1, 2420894]
    result = saebook.forecast(tmp_path / "monthly.csv", book=built(2021, "AL", sector="residential"))
    yearly = result.table.groupby("year")[["actual", "predicted"]].sum()
    assert yearly.loc[2026, "predicted"] == pytest.approx(yearly.loc[2024, "actual"], rel=0.1)


def utility_file(folder, year, name="Acme Pub Serv Co", customers=500):
    """In the layout of sales_ult_cust_YYYY.xlsx. A month's commercial sales are its number times the year."""
    header = [
        ["UTILITY CHARACTERISTICS", *[""] * 6, "RESIDENTIAL", "", "", "COMMERCIAL", "", "", "TOTAL", "", ""],
        [""] * 7 + ["Revenue", "Sales", "Customers"] * 3,
        ["Year", "Month", "Utility Number", "Utility Name", "State", "Ownership", "Data Status"]
        + ["Thousands Dollars", "Megawatthours", "Count"] * 3,
    ]

    def rows(number, name, state):
        return [
            list(map(str, [year, m, number, name, state, "Investor Owned", "Final", ".", ".", "."]))
            + list(map(str, [m * year / 8, m * year, customers, 1, 2, 3]))
            for m in range(1, 13)
        ]

    states = [*rows(12, name, "VT"), *rows(34, "Acme Coop", "VT"), *rows(34, "Acme Coop", "UT")]
    states += [*rows(0, "State Adjustment", "VT"), ["Utilities are sampled, and so this is a footnote."]]
    sheets = {"Sales Ultimate Cust. -States": header + states, "US Territories": header + rows(56, "Isla", "PR")}
    (folder / f"{year}.xlsx").write_bytes(as_workbook(sheets))
    return folder / f"{year}.xlsx"


@pytest.mark.parametrize("utility", [12, "12", "acme pub serv co", "Acme Public Service Company", "New Name"])
def test_a_utility_is_followed_through_the_years_by_its_number(tmp_path, state_files, utility):
    files = [utility_file(tmp_path, 2021, "New Name"), utility_file(tmp_path, 2020), *state_files]
    table = saebook.weather(files, utility=utility)
    assert table["sales"].dropna().tolist() == [month * year for year in (2020, 2021) for month in range(1, 13)]
    assert table.iloc[0][["customers", "nominal_price", "hdd"]].tolist() == [500, 12.5, 543]


def test_a_utilitys_file_saved_as_text(tmp_path, state_files):
    rows = pd.read_excel(utility_file(tmp_path, 2020), header=None, dtype=str)
    for path in in_every_form(tmp_path, rows.to_csv(header=False, index=False)):
        assert saebook.weather([path, *state_files], utility=12)["sales"].sum() == 78 * 2020


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "many utilities. Choose one with --utility"),
        ({"utility": "Acme"}, r"could be 12 \(Acme Pub Serv Co\), 34 \(Acme Coop\)"),
        ({"utility": 34}, "sells in UT, VT. Choose one, as with --state UT"),
        ({"utility": "Zork", "state": "UT"}, r"In Utah it has 34 \(Acme Coop\)"),
        ({"utility": 12, "sector": "residential"}, "has no residential sales"),
    ],
)
def test_a_utility_that_is_not_one_series_is_refused(tmp_path, state_files, options, message):
    with pytest.raises(saebook.SaebookError, match=message):
        saebook.weather([utility_file(tmp_path, 2020), *state_files], **options)


@needs_data
def test_utilities_in_eias_file_of_2012(cli):
    files = [*(DATA / "weather").glob("climdiv*"), DATA / "utility" / "eia826_utilities_2012.xls"]
    assert saebook.weather(files, utility="Burlington Electric")["sales"].sum() == 189_291
    outcome = cli("weather", *files, "--utility", 7601)
    assert pd.read_csv(io.StringIO(outcome.out))["sales"].sum() == pytest.approx(896_669.51)
    assert "in 2012-10, as after a merger" in outcome.err
