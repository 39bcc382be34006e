"""What moved and why, on built workbooks that are edited and recomputed whole, in memory."""

import copy
import math
import re
from pathlib import Path

import pytest

from saebook._book.reading import find_year_table, named_cells, named_value
from saebook._diff.cells.changes import Tolerance
from saebook._diff.sae.cautions import cautions
from saebook._diff.sae.figures import open_sae
from saebook._diff.sae.region import summarize
from saebook._diff.sae.sentences import findings
from saebook._diff.sae.shapley import shapley
from saebook._report.diff.tables import attribution_tables
from saebook._xlsx.cells import address
from saebook._xlsx.compute import Calculator
from saebook._xlsx.read import read_workbook
from tests.support import libreoffice_insert, needs_libreoffice

CALCULATOR, MIXER = Calculator(), Calculator()
MIX = [0.05, 0.3, 0.02, 0.03, 0.1, 0.1, 0.15, 0.05, 0.1, 0.05, 0.05]


def edit(workbook, cells=(), recompute=True, **named):
    """A copy after typing into defined names and into (tab, header, year) cells."""
    workbook = copy.copy(workbook)
    workbook.sheets = {name: copy.copy(sheet) for name, sheet in workbook.sheets.items()}
    for sheet in workbook.sheets.values():
        sheet.values, sheet.formulas = dict(sheet.values), dict(sheet.formulas)
    typed, tables = [], {}
    for name, values in named.items():
        sheet, rows = named_cells(workbook, name)
        typed += [
            (sheet, row[0], value)
            for row, value in zip(rows, values if type(values) is list else [values], strict=True)
        ]
    for (tab, header, year), value in dict(cells).items():
        table = tables[tab] = tables.get(tab) or find_year_table(workbook, tab)
        typed.append((table.sheet, table.position(header, year), value))
    for sheet, position, value in typed:
        sheet.formulas.pop(position, None)
        (sheet.formulas if str(value).startswith("=") else sheet.values)[position] = value
    for name, results in CALCULATOR.compute(workbook).items() if recompute else ():
        workbook.sheets[name].values |= results
    return workbook


def region(old, new, years=(None, None)):
    books = open_sae(old, Path("old.xlsx")), open_sae(new, Path("new.xlsx"))
    return summarize("Test", books, years, Tolerance(), MIXER)


def level(workbook, tab, header, year=2050):
    return find_year_table(workbook, tab).series(header)[year]


def parts(found, tab, item):
    return next(row.parts for row in found.attributions if (row.tab, row.item) == (tab, item))


def causes(found):
    return {part for row in found.attributions for part, effect in row.parts.items() if effect}


def assert_adds_up(found, old, new):
    assert len(found.attributions) > 10
    for row in found.attributions:
        change = level(new, row.tab, row.item, found.span.end) - level(old, row.tab, row.item, found.span.end)
        assert math.fsum(row.parts.values()) == pytest.approx(change, rel=1e-12, abs=1e-9)


@pytest.fixture(scope="module")
def book(built):
    return read_workbook(built(2023))


@pytest.fixture(scope="module")
def later(built):
    return read_workbook(built(2025))


@pytest.fixture(scope="module")
def mixed(book):
    return edit(book, Weights=MIX)


def test_shapley_by_hand():
    # Price 2 -> 3 and quantity 10 -> 14: each gets its own effect and half of the joint 1 x 4.
    effects = shapley(
        ["price", "quantity"], lambda new: (3 if "price" in new else 2) * (14 if "quantity" in new else 10)
    )
    assert effects == {"price": 12, "quantity": 10}


def test_a_change_of_mix_alone_is_all_mix(book, mixed):
    found = region(book, mixed)
    assert causes(found) == {"building_mix"}
    assert_adds_up(found, book, mixed)
    assert "all of it due to building mix" in " ".join(findings(found))
    assert cautions(found) == []
    assert {movement.mark for movement in found.movements} == {""}


def test_it_stays_all_mix_under_overrides_that_both_workbooks_share(book):
    lighting = find_year_table(book, "Efficiency")
    chain = {
        ("Efficiency", "Lighting", year): f"={address(lighting.position('Lighting', year - 1))}*1.03"
        for year in range(2040, 2051)
    }
    old = edit(book, chain | {("Shares", "Cool", 2050): 1.5}, BaseSales=300_000.0)
    new = edit(old, Weights=MIX, WeightBasis="Sales")
    found = region(old, new)
    assert causes(found) == {"building_mix"}
    assert_adds_up(found, old, new)


def test_two_causes_share_their_joint_effect_equally(book, mixed):
    sales_only, both = edit(book, BaseSales=300_000.0), edit(mixed, BaseSales=300_000.0)
    neither, mix, sales, together = (level(one, "AnnualIndices", "Cool") for one in (book, mixed, sales_only, both))
    found = region(book, both)
    assert parts(found, "AnnualIndices", "Cool")["building_mix"] == pytest.approx(
        (mix - neither + together - sales) / 2, rel=1e-9
    )
    assert parts(found, "AnnualIndices", "Cool")["base_year_sales"] == pytest.approx(
        (sales - neither + together - mix) / 2, rel=1e-9
    )
    assert parts(found, "Intensity", "Total")["base_year_sales"] == 0
    backward = parts(region(both, book), "AnnualIndices", "Cool")
    assert {part: -effect for part, effect in backward.items()} == pytest.approx(parts(found, "AnnualIndices", "Cool"))


def test_overwritten_formulas_are_overrides(book):
    efficiency = level(book, "Efficiency", "Lighting", 2040)
    new = edit(book, {("Efficiency", "Lighting", 2040): 2 * efficiency, ("Intensity", "Vent", 2040): 5.0})
    found = region(book, new, (2030, 2040))
    assert causes(found) == {"overrides"}
    assert parts(found, "Intensity", "Lighting")["overrides"] == pytest.approx(
        -level(book, "Intensity", "Lighting", 2040) / 2
    )
    assert parts(found, "Intensity", "Vent")["overrides"] == pytest.approx(5 - level(book, "Intensity", "Vent", 2040))
    assert [movement.item for movement in found.of_tab("Intensity")[:2]] == ["Vent", "Lighting"]


def test_eias_intensities_and_floor_space_are_told_apart(book):
    data = find_year_table(book, "EIAData")

    def scaled(prefix, factor):
        headers = [header for header in data.columns if header.startswith(prefix)]
        return {
            ("EIAData", header, year): value * factor
            for header in headers
            for year, value in data.series(header).items()
        }

    found = region(book, edit(book, scaled("Lighting: ", 1.1) | scaled("Floor space: ", 1.2)))
    old = level(book, "AnnualIndices", "Lighting")
    assert parts(found, "AnnualIndices", "Lighting")["eia_intensities"] == pytest.approx(old * 0.1 * (1 + 1.2) / 2)
    assert parts(found, "AnnualIndices", "Lighting")["floor_space"] == pytest.approx(old * 0.2 * (1 + 1.1) / 2)
    assert causes(found) == {"eia_intensities", "floor_space"}


def test_every_cause_at_once_adds_up(book, later):
    new = edit(later, {("Intensity", "Heat", 2050): 0.1, ("Shares", "Cool", 2050): 1.4}, Weights=MIX, BaseSales=5e6)
    found = region(book, new)
    assert causes(found) == {
        "base_year",
        "eia_intensities",
        "building_mix",
        "floor_space",
        "base_year_sales",
        "overrides",
    }
    assert_adds_up(found, book, new)


def test_stale_results_are_unexplained_not_blamed_on_a_cause(book, mixed):
    stale = edit(mixed, recompute=False)
    table = find_year_table(stale, "Intensity")
    table.sheet.values[table.position("Cool", 2050)] += 0.25
    found = region(book, stale)
    assert parts(found, "Intensity", "Cool")["unexplained"] == pytest.approx(0.25)
    assert_adds_up(found, book, stale)
    assert "saebook check" in cautions(found)[-1]


def test_a_formula_that_hides_what_it_reads_is_still_attributed(book):
    cell = address(find_year_table(book, "Intensity").position("Vent", 2030))
    new = edit(book, {("Intensity", "Vent", 2050): f"=SUM({cell}:INDEX({cell}:{cell},1))"})
    assert causes(region(book, new)) == {"overrides"}


def test_another_base_year_is_put_on_one_footing(book):
    """Restating must give what the workbook itself computes when its base year is moved."""
    moved = edit(book, BaseYear=2019.0)
    assert level(moved, "AnnualIndices", "Heat") != pytest.approx(level(book, "AnnualIndices", "Heat"), rel=0.01)
    found = region(book, moved)
    assert [movement.item for movement in found.movements if movement.moved] == []
    assert causes(found) == {"base_year"}
    assert "from 2013 to 2019" in cautions(found)[0]


def test_levels_and_growth_by_hand(book, later):
    found = region(book, later, (2026, 2045))
    vent = found.find("Intensity", "Vent")
    start, near, end = (level(later, "Intensity", "Vent", year) for year in (2026, 2031, 2045))
    assert vent.new == pytest.approx((start, near, end, (near / start) ** 0.2 - 1, (end / start) ** (1 / 19) - 1))
    assert vent.change == pytest.approx(end - level(book, "Intensity", "Vent", 2045))
    changes = [abs(movement.change) for movement in found.of_tab("Intensity") if not movement.is_sum]
    assert changes == sorted(changes, reverse=True)
    assert (vent.mark, found.find("Intensity", "Misc").mark) == ("new survey, estimated", "new survey, borrowed")
    assert any("2018 building survey" in sentence for sentence in findings(found))


def test_real_prices_are_put_in_the_same_dollars(book):
    """The same prices, quoted in 2030 dollars, have not moved."""
    data = find_year_table(book, "EIAData")
    real, nominal = (next(header for header in data.columns if header.startswith(kind)) for kind in ("Real", "Nominal"))
    inflation = data.series(nominal)[2030] / data.series(real)[2030]
    requoted = {("EIAData", real, year): price * inflation for year, price in data.series(real).items() if price}
    new = edit(book, requoted, recompute=False, AboutPrices="2030 dollars")
    assert inflation > 1.1
    for found in (region(book, new), region(new, book)):
        assert found.find("Price", "Real").new.end == pytest.approx(found.find("Price", "Real").old.end, rel=1e-4)


def sentence(sentences, start):
    (found,) = (one for one in sentences if one.startswith(start))
    return found


def test_the_findings_are_true_to_the_workbooks(book, later):
    """The old workbook is put on the new base year by its own formulas here, not by the code under test."""
    old, said = edit(book, BaseYear=2019.0), findings(region(book, later))
    vent = level(later, "Intensity", "Vent") - level(old, "Intensity", "Vent")
    assert f"ventilation ({vent:+.2f})" in sentence(said, "The largest changes")
    was, now = (
        (level(side, "AnnualIndices", "Total") / level(side, "AnnualIndices", "Total", 2025)) ** (1 / 25) - 1
        for side in (old, later)
    )
    assert f"growth of the total index, which feeds the forecast, is {now:+.2%} (was {was:+.2%})" in said[0]
    before, after = (level(side, "Intensity", "Total") for side in (old, later))
    was, now = (
        (level(side, "Intensity", "Total", 2030) / level(side, "Intensity", "Total", 2025)) ** 0.2 - 1
        for side in (old, later)
    )
    total = sentence(said, "Total intensity")
    assert f"is {after:.2f} kWh per sq ft, {after / before - 1:.1%} higher" in total
    assert f"from 2025 is {now:+.2%} to 2030 (was {was:+.2%})" in total
    new_index = level(later, "AnnualIndices", "Total")
    change, *shares = map(float, re.findall(r"[-+]?\d+\.\d", sentence(said, "The total index")))
    assert change == round(100 * (new_index / level(old, "AnnualIndices", "Total") - 1), 1)
    assert sum(shares) == pytest.approx(change, abs=0.11)
    as_stored = new_index / level(book, "AnnualIndices", "Total") - 1
    assert f"As stored, the total index is {as_stored:.1%} higher" in cautions(region(book, later))[0]


def test_an_edit_to_one_year_is_not_lost_in_the_last_years_figures(book):
    new = edit(book, {("Intensity", "Vent", 2030): level(book, "Intensity", "Vent", 2030) + 0.5})
    assert findings(region(book, new)) == [
        "The largest change of all is in 2030, in ventilation (+0.500 kWh per sq ft). "
        "Use --to 2030 for that year's figures."
    ]


def test_error_values_are_named_and_not_taken_for_zero(book):
    found = region(book, edit(book, {("Efficiency", "Lighting", 2050): 0.0}))
    assert found.find("Intensity", "Total").change is None
    assert "error in some or all years of Intensity Lighting" in cautions(found)[0]


def test_a_calibrated_workbook_against_its_update(book, built):
    settings = {"Weights": MIX, "BaseYear": 2023.0, "BaseSales": 290_000.0, "DataCenterScale": 0.0}
    typed = {("Efficiency", "Lighting", 2050): 190.0}
    old, new = edit(book, typed, **settings), edit(read_workbook(built(2026)), typed, **settings)
    found = region(old, new)
    assert causes(found) == {"eia_intensities", "floor_space"}
    assert_adds_up(found, old, new)
    assert found.find("Intensity", "Office").mark == "reclassified, estimated"
    assert "with the data-center scale at 0" in sentence(findings(found), "Reclassification: from AEO2026")
    assert "Base-year sales are yours in both" in cautions(found)[0]
    assert sentence(cautions(found), "Not compared") == "Not compared, since the new side has none: price."
    assert found.of_tab("Price") == []


def test_the_end_uses_parts_add_up_to_the_totals_when_causes_cancel(book, built):
    """DataCenter is 0 on both sides: EIA adds servers, and the user's scale takes them away."""
    new = edit(read_workbook(built(2026)), {("Efficiency", "Lighting", 2050): 190.0}, DataCenterScale=0.0)
    found = region(book, edit(new, Weights=MIX, BaseSales=290_000.0))
    assert "unexplained" not in causes(found)
    servers = parts(found, "Intensity", "DataCenter")
    assert servers["eia_intensities"] > 0.5 > -0.5 > servers["overrides"]
    table = attribution_tables(found)["Intensity"]
    *uses, _, total = (row[1:-1] for row in table.rows)
    assert [math.fsum(column) for column in zip(*uses, strict=True)] == pytest.approx(total, abs=1e-9)
    assert found.find("Efficiency", "Heat").mark == "estimated"


def test_residential(built):
    old = read_workbook(built(2023, sector="residential"))
    new = edit(old, Weights=[0.5, 0.45, 0.05])
    assert causes(region(old, new)) == {"building_mix"}
    rebased = edit(old, BaseYear=2020.0)
    assert [movement.item for movement in region(old, rebased).of_tab("AnnualIndices") if movement.moved] == []
    bigger = edit(old, AverageUse=named_value(old, "AverageUse") * 1.1)
    found = region(old, bigger)
    assert parts(found, "Intensity", "Total")["overrides"] == pytest.approx(level(old, "Intensity", "Total") / 10)
    assert "all of it due to your average use" in " ".join(findings(found))
    assert found.find("Intensity", "Heat").is_sum
    assert_adds_up(found, old, bigger)


@needs_libreoffice
def test_a_column_between_the_inputs_and_their_defaults_changes_no_cause(built, tmp_path):
    plain = read_workbook(built(2023))
    moved = read_workbook(libreoffice_insert(built(2023), tmp_path / "moved.xlsx", [("BaseYrInput", "Columns", 2)]))
    expected, found = (region(old, edit(old, Weights=MIX)) for old in (plain, moved))
    assert causes(found) == {"building_mix"}
    assert parts(found, "AnnualIndices", "Total") == pytest.approx(parts(expected, "AnnualIndices", "Total"))
    assert not found.old.has_own_sales
