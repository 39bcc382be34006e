"""One monthly series, July 2020 to June 2023, in the shapes that billing systems and pivot tables give it."""

import calendar
import warnings
from types import SimpleNamespace

import pandas as pd
import pytest

import saebook
from saebook import SaebookError
from saebook._forecast.inputs.monthly.reading import read_monthly
from saebook._tables import Selection
from tests.support import write
from tests.tables.saved import as_workbook, in_every_form, rows_of

HDD = (1300, 1100, 900, 500, 220, 40, 5, 10, 120, 450, 750, 1100)
CDD = (0, 0, 0, 5, 40, 170, 300, 230, 90, 8, 0, 0)
MONTHS = pd.period_range("2020-07", "2023-06", freq="M")
NAMES = calendar.month_abbr[1:]


def facts(month, number):
    hdd, cdd = HDD[month.month - 1] + 7 * (number % 5), CDD[month.month - 1] * (1 + number % 3)
    sales = 20000 + 2 * hdd + 10 * cdd + 20 * (number * number % 7)
    fiscal = month + 6
    return SimpleNamespace(
        y=month.year,
        m=month.month,
        name=NAMES[month.month - 1],
        iso=str(month),
        day=f"{month}-01",
        n=number + 1,
        fy=fiscal.year,
        p=fiscal.month,
        span=f"{fiscal.year - 1}-{fiscal.year % 100}",
        read=f"{month + 1}-03",
        s=sales,
        a=sales - 5000,
        b=5000,
        usd=round(sales * 0.12, 2),
        h=hdd,
        c=cdd,
        k=sales * 1000,
        once=month.year if month.month == 1 or not number else "",
    )


ROWS = [facts(month, number) for number, month in enumerate(MONTHS)]
EXPECTED = {"sales": [row.s for row in ROWS], "hdd": [row.h for row in ROWS], "cdd": [row.c for row in ROWS]}


def table(header, row, rows=ROWS):
    return "\n".join([header, *(row.format(**vars(each)) for each in rows)]).replace("|", "\n")


def figure(key, year, month, by="y"):
    return next((str(getattr(row, key)) for row in ROWS if (getattr(row, by), row.m) == (year, month)), "")


def years_down(key, corner="Year", label=""):
    rows = [
        f"{label}{year}," + ",".join(figure(key, year, month) for month in range(1, 13)) for year in range(2020, 2024)
    ]
    return [f"{corner},{','.join(NAMES)}", *rows]


def months_down(header, keys, months=range(1, 13), years=range(2020, 2024), by="y"):
    rows = (f"{NAMES[m - 1]}," + ",".join(figure(key, year, m, by) for key in keys for year in years) for m in months)
    return "\n".join([header, *rows])


def with_totals(row, total, header="Year,Month,Sales,HDD,CDD", *, above=False):
    lines = [header]
    for year in range(2020, 2024):
        own = [each for each in ROWS if each.y == year]
        block, line = table("", row, own).split("\n")[1:], total.format(y=year, s=sum(each.s for each in own))
        lines += [line, *block] if above else [*block, line]
    return "\n".join(lines)


YEARS = "2020,2021,2022,2023"
CLASSES = table(
    "Year,Month,Rate Class,kWh,Customers,HDD,CDD", "{y},{m},GS-1,{a},90,{h},{c}|{y},{m},GS-2,{b},10,{h},{c}"
)
EVERY_CLASS = {"where": {"Rate Class": "all"}}
# A table, what must be said of it (nothing, if None), and any options.
SHAPES = {
    **{
        heading: (table(f"Year,Month,{heading},HDD,CDD", "{y},{m},{s},{h},{c}"), None)
        for heading in (
            "MWh Sales",
            "Billed kWh",
            "Total Usage (CCF)",
            "KWH_SOLD",
            "SalesMWh",
            "Megawatthours",
            "Commercial Sales",
        )
    },
    **{
        heading: (table(f"{heading},kWh,HDD,CDD", "{day},{s},{h},{c}"), None)
        for heading in (
            "Bill Month",
            "Revenue Month",
            "BILL_PERIOD",
            "Month/Year",
            "Accounting Period",
            "Reading Date",
            "When",
        )
    },
    "year and month by other names": (table("Bill Year,Rev Mo,kWh,Actual HDD,Cooling DD", "{y},{m},{s},{h},{c}"), None),
    "a whole month beside its year": (table("Year,Month,kWh,HDD,CDD", "{y},{iso},{s},{h},{c}"), None),
    "dollars": (table("Year,Month,Sales ($),kWh,HDD,CDD", "{y},{m},{usd},{s},{h},{c}"), None),
    "dollar signs": (table("Year,Month,Sales,Billed kWh,HDD,CDD", "{y},{m},${usd},{s},{h},{c}"), None),
    "two units": (table("Year,Month,MWh Sold,kWh Sold,HDD,CDD", "{y},{m},{s},{k},{h},{c}"), None),
    "a budget": (
        table("Year,Month,Budget MWh,Actual MWh,HDD (normal),HDD (actual),CDD", "{y},{m},1,{s},1,{h},{c}"),
        None,
    ),
    "a running period": (table("Period,Month,kWh,HDD,CDD", "{n},{iso},{s},{h},{c}"), None),
    "a fiscal period's code": (table("Period,Month,kWh,HDD,CDD", "{fy}{p:02},{name}-{y},{s},{h},{c}"), None),
    "a period's code and a name": (
        table("Period,Month,kWh,HDD,CDD", "{fy}{p:02},{name},{s},{h},{c}"),
        "2020-07 to 2021-06",
    ),
    "a read date": (table("Read Date,Bill Month,kWh,HDD,CDD", "{read},{iso},{s},{h},{c}"), None),
    "a date beside year and month": (table("Year,Month,Date,kWh,HDD,CDD", "{y},{m},{read},{s},{h},{c}"), None),
    "a fiscal year beside the date": (table("Year,Month,Date,kWh,HDD,CDD", "{fy},{m},{day},{s},{h},{c}"), "fiscal"),
    "fiscal periods beside the date": (table("Year,Month,Date,kWh,HDD,CDD", "{fy},{p},{day},{s},{h},{c}"), "fiscal"),
    "FY and period beside the month": (table("FY,Period,Bill Month,kWh,HDD,CDD", "{fy},{p},{iso},{s},{h},{c}"), None),
    "both years": (table("Fiscal Year,Calendar Year,Month,kWh,HDD,CDD", "{fy},{y},{m},{s},{h},{c}"), None),
    "a fiscal year": (table("Fiscal Year,Month,kWh,HDD,CDD", "{fy},{name},{s},{h},{c}"), "2020-07 to 2021-06"),
    "a fiscal year, newest first": (table("FY,Month,kWh,HDD,CDD", "FY{fy},{m},{s},{h},{c}", ROWS[::-1]), "2020-07"),
    "a span": (table("Year,Month,kWh,HDD,CDD", "{span},{name},{s},{h},{c}"), None),
    "periods and names": (table("FY,Month,Month Name,kWh,HDD,CDD", "{fy},{p},{name},{s},{h},{c}"), "2020-07"),
    "a calendar year with periods": (table("Year,Period,Month,kWh,HDD,CDD", "{y},{p},{name},{s},{h},{c}"), None),
    "periods": (table("FY,Period,kWh,HDD,CDD", "{fy},{p},{s},{h},{c}"), None, {"fiscal_start": "2020-07"}),
    "a year said to be fiscal": (
        table("Year,Month,kWh,HDD,CDD", "{fy},{m},{s},{h},{c}"),
        None,
        {"fiscal_start": "2020-07"},
    ),
    "periods called months": (
        table("Year,Month,kWh,HDD,CDD", "{fy},{p},{s},{h},{c}"),
        None,
        {"fiscal_start": "2020-07", "column": {"period": "Month"}},
    ),
    "a year written once": (table("Year,Month,kWh,HDD,CDD", "{once},{name},{s},{h},{c}"), None),
    "a year on its own row": (with_totals(",{name},{s},{h},{c}", "{y},,,,", above=True), None),
    "totals": (with_totals("{y},{m},{s},{h},{c}", "{y},Total,{s},,"), "3 more, as totals"),
    "annual rows": (with_totals("{y},{name},{s},{h},{c}", "{y},Annual,{s},,"), "as totals"),
    "totals without a label": (with_totals("{y},{m},{s},{h},{c}", "{y},,{s},,"), "as totals"),
    "a thirteenth month": (with_totals("{y},{m},{s},{h},{c}", "{y},13,{s},,"), "as totals"),
    "a year among dates": (with_totals("{day},{s},{h},{c}", "{y},{s},,", "Date,kWh,HDD,CDD"), "as totals"),
    "a pivot table": (
        with_totals("{name},{s},{h},{c}", "{y},{s},,", "Row Labels,Sum of kWh,HDD,CDD", above=True),
        "as totals",
    ),
    "merged cells": (table("Year,Month,Sales,Degree Days,|,,,HDD,CDD", "{y},{m},{s},{h},{c}"), None),
    "merged cells above": (table(",,,Degree Days,|Year,Month,Sales,Heating,Cooling", "{y},{m},{s},{h},{c}"), None),
    "merged units": (table("Year,Month,Sales,,Weather,|,,$,MWh,HDD,CDD", "{y},{m},{usd},{s},{h},{c}"), None),
    "merged normals": (table(",,,Normal,,Actual,|Year,Month,MWh,HDD,CDD,HDD,CDD", "{y},{m},{s},1,1,{h},{c}"), None),
    "merged classes": (
        table("Year,Month,Small,,Large,,HDD,CDD|,,Sales,Customers,Sales,Customers,,", "{y},{m},{a},9,{b},1,{h},{c}"),
        None,
        {"column": ["Small Sales", "Large Sales"]},
    ),
    "named columns": (
        table("A,B,C,D", "{iso},{s},{h},{c}"),
        None,
        {"column": {"month": "A", "sales": "B", "hdd": "C", "cdd": "D"}},
    ),
    **{
        heading: (
            table(f"Fiscal Year,{heading},kWh,HDD,CDD", "{fy},{p},{s},{h},{c}"),
            None,
            {"fiscal_start": "2020-07"},
        )
        for heading in ("Fiscal Period", "Fiscal Month", "FM")
    },
    "a column of units": (
        table("Month,Class,Usage,Unit,HDD,CDD", "{iso},A,{a},MWh,{h},{c}|{iso},B,5000000,kWh,,"),
        "are converted to",
        {"where": {"Class": "all"}},
    ),
    "numbered classes": (
        table("Month,Rate,kWh,HDD,CDD", "{iso},110,{a},{h},{c}|{iso},120,{b},,"),
        None,
        {"where": {"Rate": "110,120"}},
    ),
    "a subtotal of some classes": (
        table(
            "Month,Class,kWh,HDD,CDD",
            "{iso},A,{a},{h},{c}|{iso},B,900,,|{iso},C,100,,|{iso},B and C,1000,,|{iso},D,4000,,",
        ),
        "as totals of the others",
        {"where": {"Class": "all"}},
    ),
    "BLS's periods": (table("Year,Period,kWh,HDD,CDD", "{y},M{m:02},{s},{h},{c}"), None),
    "classes": (CLASSES, None, EVERY_CLASS),
    "some classes": (
        table("Month,Rate Class,kWh,HDD,CDD", "{iso},GS-1,{a},{h},{c}|{iso},R,7,{h},{c}|{iso},GS-2,{b},{h},{c}"),
        None,
        {"where": {"rate class": "gs-1, gs-2"}},
    ),
    "classes and their total": (
        table("Month,Rate Class,kWh,HDD,CDD", "{iso},A,{a},{h},{c}|{iso},B,{b},{h},{c}|{iso},System,{s},{h},{c}"),
        "totals of the others",
        EVERY_CLASS,
    ),
    "a month written once": (table("Month,Rate Class,kWh,HDD,CDD", "{iso},A,{a},{h},{c}|,B,{b},,"), None, EVERY_CLASS),
    "rates within a class": (
        table(
            "Month,Class,Rate,kWh,HDD,CDD", "{iso},Com,G1,{a},{h},{c}|{iso},Com,G2,{b},{h},{c}|{iso},Res,R1,7,{h},{c}"
        ),
        None,
        {"where": {"Class": "Com"}},
    ),
    "measures in rows": (table("Month,Series,Value", "{iso},Sales,{s}|{iso},HDD,{h}|{iso},CDD,{c}"), None),
    "months across": (
        "\n".join(
            ",".join([label, *(str(getattr(row, key)) for row in ROWS)])
            for label, key in (("", "day"), ("MWh", "s"), ("HDD", "h"), ("CDD", "c"))
        ),
        None,
    ),
    "years down, by measure": (
        "\n".join(
            [*years_down("s", "Item,Year", "kWh,"), *years_down("h", "", "HDD,")[1:], *years_down("c", "", "CDD,")[1:]]
        ),
        None,
    ),
    "years down, in blocks": (
        "\n".join(["Sales in MWh", *years_down("s"), "", "HDD", *years_down("h"), "", *years_down("c", "CDD")]),
        None,
    ),
    "months down, merged": (months_down(f"Month,MWh,,,,HDD,,,,CDD,,,\n,{YEARS},{YEARS},{YEARS}", "shc"), None),
    "months down, fiscal": (
        months_down(
            "Month," + ",".join(f"FY{year} {name}" for name in ("kWh", "HDD", "CDD") for year in (21, 22, 23)),
            "shc",
            [*range(7, 13), *range(1, 7)],
            range(2021, 2024),
            "fy",
        ),
        "2020-07",
    ),
}


def read(path, column=None, where=None, fiscal_start=None):
    with warnings.catch_warnings(record=True, action="always") as said:
        monthly = read_monthly(path, ["sales", "hdd", "cdd"], Selection.of(None, column, where), fiscal_start)
    return monthly, " ".join(str(each.message) for each in said)


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_in_every_form(tmp_path, shape):
    text, remark, options = (*SHAPES[shape], {})[:3]
    for path in in_every_form(tmp_path, text):
        monthly, said = read(path, **options)
        frame = monthly.frame.dropna(subset="sales")
        assert (list(frame.index), frame[list(EXPECTED)].to_dict("list")) == (list(MONTHS), EXPECTED), path.name
        assert remark in said if remark else said == "", (path.name, said)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(years_down("s")),
        "\n".join(years_down("s", "")),
        months_down(f"Month,{YEARS}", "s"),
        months_down(f",{YEARS}", "s"),
    ],
    ids=["years down", "no corner", "months down", "months down, no corner"],
)
def test_a_plain_pivot_table_is_of_sales(tmp_path, text):
    for path in in_every_form(tmp_path, text):
        monthly, said = read(path)
        assert (monthly.frame["sales"].dropna().to_dict(), said) == (
            dict(zip(MONTHS, EXPECTED["sales"], strict=True)),
            "",
        )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            table("Year,Month,kWh", "{fy},{name},{s}"),
            {},
            "changes every July.* --fiscal-start 2020-07 or --fiscal-start 2021-07",
        ),
        (table("Year,Month,kWh", "{fy},{name},{s}"), {"fiscal_start": "2020-10"}, "cannot begin in 2020-10"),
        (table("FY,Period,kWh", "{fy},{p},{s}"), {}, "does not say when they begin"),
        (table("Fiscal Period,kWh", "{fy}{p:02},{s}"), {}, "does not say when they begin"),
        (
            table("FY,Month,kWh", "{fy},{p},{s}"),
            {"fiscal_start": "2020-07"},
            '--column "month=Month" or --column "period=Month"',
        ),
        (table("Year,Month,Sales,kWh", "{y},{m},{usd},{s}"), {}, 'both "kWh" and "Sales" .* dollars.* --column "kWh"'),
        (
            table("Year,Month,Residential kWh,Commercial kWh", "{y},{m},{a},{b}"),
            {},
            'both "Residential kWh" and "Commercial kWh"',
        ),
        (
            table("Start Date,End Date,kWh", "{day},{read},{s}"),
            {},
            'both "Start Date" and "End Date" could be the month',
        ),
        (table("Month,Commercial,Total Sales", "{iso},{a},{s}"), {}, 'both "Commercial" and "Total Sales"'),
        (table("Month,Sales,Billed kWh", "{iso},{k},7{n}"), {}, 'both "Billed kWh" and "Sales"'),
        (
            table("Month,Class,kWh", "{iso},R,{s}{s}|{iso},C,{s}00000|{iso},I,{s}"),
            {"where": {"Class": "all"}},
            '"Class=C,I". If not, use --where "Class=R,C,I"',
        ),
        (table("Year,Month,kWh", "{y},{m},{s}") + "\nlater,7,1", {}, 'row 38: "later" under "Year" is not a year'),
        (table("Month,Sales,Quantity", "{iso},{usd},{s}"), {}, "looks like dollars"),
        (
            table("Month,Class,Usage,UOM", "{iso},A,1,kWh|{iso},B,2,therms"),
            {"where": {"Class": "all"}},
            'as with --where "UOM=kWh"',
        ),
        (
            "\n".join(["Residential", *years_down("a"), "", "Commercial", *years_down("b")]),
            {},
            'both "Residential Sales" and "Commercial Sales"',
        ),
        (
            "\n".join(["Small, MWh", *years_down("a"), "", "Large MWh", *years_down("b")]),
            {},
            '"Large MWh" could be the sales',
        ),
        (table("Month,kWh", "{name},{s}"), {}, "no column has their years"),
        (CLASSES, {}, 'each "Rate Class": "GS-1", "GS-2". .*--where "Rate Class=all"'),
        (CLASSES, {"where": {"Rate Class": "GS-3"}}, 'no row has "GS-3" under "Rate Class"'),
        (
            table("Month,Class,Case,kWh", "{iso},A,Actual,{s}|{iso},A,Budget,9|{iso},B,Actual,1|{iso},B,Budget,1"),
            {"where": {"Class": "A"}},
            'each "Case"',
        ),
        (table("Month,Unit,Usage", "{iso},kWh,{s}|{iso},therms,9"), {"where": {"Unit": "all"}}, "cannot be added up"),
        (table("Month,kWh", "{iso},{s}|{iso},{s}"), {}, "duplicate month 2020-07"),
        (
            "Title|" * 100 + table("Year,Month,kWh", "{y},{m},{s}"),
            {},
            "row 101: this header is past the first 100 rows",
        ),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_two_readings_stop_with_the_option_that_chooses(tmp_path, text, options, message):
    with pytest.raises(SaebookError, match=message):
        read(write(tmp_path, text.replace("|", "\n")), **options)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        (table("Year,Month,Sales ($),HDD", "{y},{m},{usd},{h}"), "forecasts revenue"),
        (table("Month,Sales,Type", "{iso},{s},Actual") + "\n2023-07,9,Budget", '1 row marked "Budget"'),
        (table("Year,Month,Sales,HDD", "{fy},{p},{s},{h}"), "highest in month 7"),
        (
            table("Month,Sales,HDD,CDD", "{iso},{s},{h},{c}").replace(f",{ROWS[6].h},0", ",0,0", 1),
            "no degree days in 1 month",
        ),
    ],
    ids=["revenue", "a budget", "periods", "lost weather"],
)
def test_doubts_are_warned_of(tmp_path, text, remark):
    assert remark in read(write(tmp_path, text))[1]


@pytest.mark.parametrize("month", ["{m}", "{name}"])
def test_whole_calendar_years_beside_fiscal_periods(tmp_path, month):
    monthly, said = read(write(tmp_path, table("Year,Period,Month,Sales", f"{{y}},{{p}},{month},{{s}}", ROWS[6:30])))
    assert (monthly.frame["sales"].to_dict(), said) == (
        dict(zip(MONTHS[6:30], EXPECTED["sales"][6:30], strict=True)),
        "",
    )


def test_a_class_that_equals_the_others_counts_if_it_is_named_or_the_total_has_it(tmp_path):
    path = write(tmp_path, table("Month,Class,kWh", "{iso},A,1|{iso},B,2|{iso},C,3|{iso},Total Retail,6"))
    for classes in ("all", "A,B,C"):
        assert set(read(path, where={"Class": classes})[0].frame["sales"]) == {6}


def test_a_regressions_sales_may_end_in_zeros(tmp_path):
    path = write(tmp_path, table("Month,Sales,HDD", "{iso},{s},{h}") + "\n2023-07,0,5")
    with pytest.warns(saebook.SaebookWarning, match="sales is 0 from 2023-07 on"):
        assert read_monthly(path, sales_may_end=True).frame["sales"].iloc[-1] == 0


@pytest.mark.parametrize("ahead", [",0,0,9", "0,0,0,0", ",0,,9", "0,,,"])
def test_zeros_ahead_are_blanks(tmp_path, ahead):
    future = "".join(f"\n{month},{ahead}" for month in pd.period_range("2023-07", "2024-06", freq="M"))
    monthly, said = read(write(tmp_path, table("Month,Sales,HDD,CDD,Price", "{iso},{s},{h},{c},9") + future))
    assert not (monthly.frame.loc["2023-07":] == 0).any(axis=None)
    assert monthly.frame.loc[:"2023-06", list(EXPECTED)].to_dict("list") == EXPECTED
    assert "12 months from 2023-07 are read as blanks" in said


def test_true_zeros_ahead_stay(tmp_path):
    future = "\n2023-07,,0,280\n2023-08,,0,200\n2023-09,,90,60\n2023-10,,400,0\n2023-11,,700,0"
    monthly, said = read(write(tmp_path, table("Month,Sales,HDD,CDD", "{iso},{s},{h},{c}") + future))
    assert (monthly.frame.loc["2023-07":, "cdd"].tolist(), said) == ([280, 200, 60, 0, 0], "")


def test_classes_add_their_customers_and_weigh_their_prices(tmp_path):
    text = table("Month,Rate Class,kWh,Customers,Price,Employment", "{iso},A,300,9,10,55|{iso},B,100,1,20,55")
    monthly, said = read(write(tmp_path, text.replace("2023-06,B,100", "2023-06,B,")), **EVERY_CLASS)
    assert monthly.frame.iloc[0].to_dict() == {"sales": 400, "customers": 10, "price": 12.5, "employment": 55}
    assert 'differ in "Price"' in said
    assert '"B" has no sales in 1 month, from 2023-06, and is otherwise 25%' in said


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_a_forecast_from_options_equals_the_plain_one_and_its_project_repeats_it(cli, built, tmp_path):
    plain = saebook.forecast(
        write(tmp_path, table("Month,Sales,HDD,CDD", "{iso},{s},{h},{c}"), "plain.csv"), book=built()
    )
    sales = rows_of(table("Year,Month,Rate Class,Billed,Unbilled", "{fy},{name},A,{a},1|{fy},{name},B,{b},2"))
    (tmp_path / "billing.xlsx").write_bytes(as_workbook({"Electric": sales, "Gas": sales[:9]}))
    command = ["forecast", tmp_path / "billing.xlsx", "--book", built(), "-o", tmp_path / "out", "--sheet", "Electric"]
    command += ["--where", "Rate Class=A,B", "--column", "Billed", "--fiscal-start", "2020-07"]
    assert 'lacks "hdd" and "cdd"' in cli(*command).err
    outcome = cli(*command, "--weather", write(tmp_path, table("year,month,hdd,cdd", "{y},{m},{h},{c}")))
    assert 'Sales are the table\'s "Billed", where "Rate Class" is A,B.' in outcome.out
    pd.testing.assert_frame_equal(saebook.forecast(tmp_path / "out" / "project.toml").table, plain.table)


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_sales_and_weather_on_sheets_of_one_workbook(cli, built, tmp_path):
    sheets = {"Weather": table("Year,Month,Heat,CDD,Days", "{y},{m},{h},{c},30"), "Billed": "\n".join(years_down("s"))}
    (book := tmp_path / "all.xlsx").write_bytes(as_workbook({name: rows_of(text) for name, text in sheets.items()}))
    options = ["--weather", f"{book}#Weather", "--column", "hdd=Heat", "--book", built(), "-o", tmp_path / "out"]
    for source in (book, f"{book}#Billed"):
        assert cli("forecast", source, *options).status == 0
        assert pd.read_csv(tmp_path / "out" / "forecast.csv")["actual"].dropna().tolist() == EXPECTED["sales"]
