"""Two classes' sales and customers, in the shapes that a system's data files may have."""

import pytest

from saebook import SaebookError, SaebookWarning
from saebook._system.inputs.data_files import Part, joined, read_data
from saebook._system.settings.project import DataFile
from tests.support import write
from tests.tables.saved import in_every_form

EXPECTED = {"res_sales": [301, 302], "com_sales": [101, 102], "res_customers": [90, 90], "com_customers": [10, 10]}
ROWS = ("Month,Class,MWh,Customers", "{m},Res,30{n},90|{m},Com,10{n},10")
REGIONS = ("Month,Class,Region,MWh,Customers", "{m},Res,N,20{n},50|{m},Res,S,100,40|{m},Com,N,5{n},4|{m},Com,S,50,6")
# A header, each month's rows, and the settings of each time that the file is listed.
SHAPES = {
    "class rows": (*ROWS, {}),
    "class rows in kWh": ("Month,Class,kWh,Customers", "{m},Res,30{n}000,90|{m},Com,10{n}000,10", {}),
    "a column of units": ("Month,Class,Usage,Unit,Customers", "{m},Res,0.30{n},GWh,90|{m},Com,0.10{n},GWh,10", {}),
    "regions added up": (*REGIONS, {"where": {"Region": "all"}}),
    "once for each class": (
        *ROWS,
        *({"where": {"Class": name}, "column": {f"{name}_sales": "MWh"}} for name in ("res", "com")),
    ),
    "wide": ("Month,Res MWh,Com kWh,Res Customers,Com Customers", "{m},30{n},10{n}000,90,10", {}),
    "dollars": ("Month,Res Sales ($),Res MWh,Com Sales,Res Customers,Com Customers", "{m},7,30{n},10{n},90,10", {}),
    "classes above": ("Month,Res,,Com,|,MWh,Customers,MWh,Customers", "{m},30{n},90,10{n},10", {}),
    "classes below": ("Month,Sales (MWh),,Customers,|,Res,Com,Res,Com", "{m},30{n},10{n},90,10", {}),
}


def table(header, row):
    return "\n".join([header, *(row.format(m=f"2024-0{n}", n=n) for n in (1, 2))]).replace("|", "\n")


def read(path, *settings):
    return joined([Part("", *read_data(path, DataFile(file="", **each))) for each in settings], ["res", "com"])


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_in_every_form(tmp_path, shape):
    header, row, *settings = SHAPES[shape]
    for path in in_every_form(tmp_path, table(header, row)):
        assert read(path, *settings)[list(EXPECTED)].round(6).to_dict("list") == EXPECTED, path.name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(*REGIONS), r'where = \{ Region = "all" \}'),
        (table("Month,Class,Therms", "{m},Res,1|{m},Com,2"), "is in therms, and a system forecast needs MWh"),
    ],
    ids=["regions", "gas"],
)
def test_a_refusal_names_its_cause(tmp_path, text, message):
    with pytest.raises(SaebookError, match=message):
        read(write(tmp_path, text), {})


def test_a_classs_own_column_wins_over_one_that_looks_like_it(tmp_path):
    frame = read(write(tmp_path, table("Month,res_sales,Res MWh,EV MWh", "{m},30{n},5,6")), {})
    assert (frame["res_sales"].tolist(), list(frame)) == ([301, 302], ["res_sales", "res_mwh", "ev_mwh"])


def test_zeros_ahead_in_every_class_are_blanks(tmp_path):
    path = write(tmp_path, table("Month,res_sales,com_sales", "{m},30{n},10{n}") + "\n2024-03,0,0")
    with pytest.warns(SaebookWarning, match="read as blanks"):
        assert read(path, {})["res_sales"].dropna().tolist() == [301, 302]
