"""`saebook diff` and `saebook.diff` on files, folders and releases."""

import json
import re
import shutil
import subprocess
import sys

import openpyxl
import pytest
import xlsxwriter

import saebook
from saebook._xlsx.read import read_workbook
from tests.browser import open_page
from tests.diff.sheets import insert_row, table
from tests.support import DATA, ROOT, libreoffice_save, needs_chromium, needs_data, needs_libreoffice, strip_results

MARKUP = "<b>R&D<img src=x>"


def save(path, chart_tab=False, **tabs):
    """As XlsxWriter saves by default: with a 0 for each formula's result."""
    path.parent.mkdir(exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        for name, rows in tabs.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
        if chart_tab:
            chart = book.add_chart({"type": "line"})
            chart.add_series({"values": f"={name}!$B$2:$B$9"})
            book.add_chartsheet("Picture").set_chart(chart)
    return path


def foreign(path, slope, header="Heating"):
    """Another maker's SAE workbook: its own spellings, and no defined names."""
    rows = [[year, 2 + slope * (year - 2020), 1, 3 + slope * (year - 2020)] for year in range(2020, 2041)]
    return save(path, Intensities=[["Year", header, "Cooling", "Total"], *rows])


@pytest.fixture(scope="module")
def edited(built, tmp_path_factory):
    """A user's copy, saved without results: an input, a formula and an overwritten formula, far from each other."""
    edits = {"UtilityName": MARKUP, "Intensity!H52": "=Workings!J52*0.9", "Efficiency!B45": 3.5}
    return strip_results(built(2023), tmp_path_factory.mktemp("edited") / "Mine & yours.xlsx", edits)


@pytest.fixture(scope="module")
def nine(tmp_path_factory):
    page = tmp_path_factory.mktemp("nine") / "nine.html"
    return saebook.diff(2022, "AEO2023", html=page), page


def test_a_workbook_against_itself(cli, built):
    status, out, err = cli("diff", built(2023), built(2023))
    assert (status, err) == (0, "")
    assert "No changes." in out
    assert "Not compared: formats" in out


@needs_libreoffice
def test_a_workbook_against_its_libreoffice_resave(cli, built, tmp_path):
    computed_there = strip_results(built(2023), tmp_path / "computed.xlsx")
    plain = save(tmp_path / "plain.xlsx", chart_tab=True, T=[*table(), [True, "two\nlines", "=IF(A15,1E-3,FALSE)"]])
    bare = strip_results(plain, tmp_path / "bare.xlsx")
    excels = [DATA / "workbooks" / name for name in ("pvice_MaterialCompositionAnnual_Graph.xlsx",) if DATA.is_dir()]
    resaved = libreoffice_save([built(2023), computed_there, bare, *excels], tmp_path / "resaved")
    for old, new in zip([built(2023), built(2023), plain, *excels], resaved, strict=True):
        status, out, _ = cli("diff", old, new)
        assert status == 0, out


@needs_data
def test_a_real_workbook_with_planted_edits(tmp_path):
    source = DATA / "workbooks" / "pvice_Calculations_Installs_Subset_CommUtility.xlsx"
    sheet = max(read_workbook(source).sheets.values(), key=lambda sheet: len(sheet.formulas))
    (row, column), *_ = sheet.formulas
    cell = openpyxl.utils.get_column_letter(column) + str(row)
    found = saebook.diff(source, strip_results(source, tmp_path / "new.xlsx", {f"{sheet.name}!{cell}": 12.5})).changes
    assert found[found.kind != "result"][["sheet", "cell", "kind"]].to_numpy().tolist() == [
        [sheet.name, cell, "overwritten"]
    ]


def test_each_edit_is_reported_once_in_every_output(cli, built, edited, tmp_path):
    status, out, err = cli("diff", built(2023), edited, "--json", "-o", tmp_path / "tables.xlsx")
    found = json.loads(out)
    assert (status, found["differs"], found["format_version"]) == (1, True, 1)
    assert "tables.xlsx" in err
    assert [(change["sheet"], change["kind"], change["new"]) for change in found["changes"][:3]] == [
        ("Efficiency", "overwritten", 3.5),
        ("Intensity", "formula", "=Workings!J52*0.9"),
        ("BaseYrInput", "input", MARKUP),
    ]
    stored = openpyxl.load_workbook(built(2023), data_only=True)["Efficiency"]["B45"].value
    assert (found["changes"][0]["old_result"], found["changes"][0]["new_result"]) == (stored, None)
    assert {change["kind"] for change in found["changes"][3:]} == {"result"}
    assert found["counts"]["result"] == len(found["changes"]) - 3
    assert "recomputed" in found["notes"][0]
    total = next(row for row in found["attribution"] if (row["tab"], row["item"]) == ("Intensity", "Total"))
    assert total["overrides"] == pytest.approx(total["change"], abs=1e-9) != 0

    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert {"Findings", "Intensity", "AnnualIndices", "Why Intensity", "Changes"} <= set(book.sheetnames)
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n"}  # no formula
    assert book["Changes"]["G3"].value.startswith("=Workings!J52*0.9 [")
    header, *rows = book["Intensity"].values
    assert dict(zip(header, rows[-1], strict=True))["Change, 2050"] == pytest.approx(total["change"])
    header, *rows = book["By year"].values
    by_side = {row[4]: row[header.index("2050")] for row in rows if row[1:3] == ("Intensity", "Total")}
    assert by_side == pytest.approx({"Old": total["old"], "New": total["new"]})


def test_the_terminal_shows_one_screen(cli, built, edited):
    status, out, _ = cli("diff", built(2023), edited)
    assert status == 1
    assert len(out.splitlines()) <= 40
    assert "Efficiency!B45" in out
    assert "Heat, 2043: =EIAData!" in out
    assert out.index("overwritten  ") < out.index("result  ")


def test_an_inserted_row_in_a_file_without_results(cli, tmp_path):
    old = save(tmp_path / "old.xlsx", T=table())
    new = save(tmp_path / "new.xlsx", T=insert_row(table(), 6, ["Note"]))
    status, out, _ = cli("diff", old, new)
    assert status == 1
    assert "1 change: 1 structure." in out
    assert "T!6:6  row inserted: Note" in out


def test_results_are_recomputed_where_the_file_has_only_zeros(tmp_path):
    found = saebook.diff(save(tmp_path / "a.xlsx", T=[[2, "=A1*10"]]), save(tmp_path / "b.xlsx", T=[[3, "=A1*10"]]))
    assert found.changes[["cell", "kind", "old", "new"]].to_numpy().tolist() == [
        ["A1", "input", 2, 3],
        ["B1", "result", 20, 30],
    ]
    assert found.differs
    assert found.summary.empty
    assert not saebook.diff(tmp_path / "a.xlsx", tmp_path / "b.xlsx", rtol=0.5).differs


def test_formulas_that_cannot_be_recomputed_are_named(tmp_path):
    old, new = (save(tmp_path / f"{number}.xlsx", T=[[number, "=MYMACRO(A1)"]]) for number in (1, 2))
    assert "1.xlsx: 1 of its formulas could not be computed (T!B1" in saebook.diff(old, new).notes[1]


def test_two_long_formulas_are_shown_where_they_differ(cli, tmp_path):
    start = "=" + "+".join(["A1"] * 40)
    old, new = (save(tmp_path / f"{number}.xlsx", T=[[1, f"{start}+{number}"]]) for number in (7, 8))
    assert "+A1+7 [47] -> ..." in cli("diff", old, new).out


def test_long_lists_are_cut_unless_all_is_asked_for(cli, tmp_path):
    old, new = (
        save(tmp_path / f"{step}.xlsx", T=[[f"Site {row}", row + step * (row % 2)] for row in range(200)])
        for step in (0, 1)
    )
    assert "75 are not listed" in cli("diff", old, new).out
    assert cli("diff", old, new, "--all").out.count("  input ") == 100


def test_aeo2023_reads_like_itrons_account(nine):
    """Itron's 2023 update: figures 1, 2, 4, 7 and the text on ventilation."""
    found, _ = nine
    nation = found.summary[found.summary.region == "United States"].set_index(["tab", "item"])
    total, price = nation.loc["Intensity", "Total"], nation.loc["Price", "Real"]
    assert (total.start_year, total.near_year) == (2023, 2028)
    assert total.old_near_growth == pytest.approx(-0.010, abs=0.001)
    assert total.new_near_growth == pytest.approx(-0.008, abs=0.001)
    assert total.old_long_growth < total.new_long_growth == pytest.approx(-0.006, abs=0.001)
    assert price.new_start > price.old_start
    assert price.new_near_growth < price.old_near_growth
    assert nation.loc["Intensity", "Lighting"].change > 0 > nation.loc["Intensity", "Vent"].change
    assert abs(nation.loc["Intensity", "Cool"].relative_change) < 0.02


def test_the_nation_is_the_sum_of_its_divisions(nine):
    found, _ = nine
    totals = found.summary[found.summary.item == "Total"].pivot(index="region", columns="tab", values="new_end")
    nation, divisions = totals.loc["United States"], totals.drop("United States")
    assert len(divisions) == 9
    assert nation.AnnualIndices == pytest.approx(divisions.AnnualIndices.sum())
    assert nation.Intensity == pytest.approx(
        (divisions.Intensity * divisions.FloorSpace).sum() / divisions.FloorSpace.sum()
    )
    parts = found.attribution.loc[:, "base_year":"unexplained"]
    assert parts.sum(axis=1).to_numpy() == pytest.approx(found.attribution.change.to_numpy(), rel=1e-12, abs=1e-9)
    assert set(parts.columns[(parts.abs() > 1e-9).any()]) == {"eia_intensities", "floor_space"}


def test_aeo2026_leads_with_the_index_and_nets_out_the_reclassification(cli, built):
    status, out, _ = cli("diff", built(2025), "2026")
    sentences = [line for line in out.splitlines() if line.startswith("- ")]
    assert status == 1
    assert "growth of the total index" in sentences[0]
    rows = [line.split("  ")[0] for line in out.split("End use")[1].splitlines()]
    assert ("Office + DataCenter" in rows, "DataCenter" in rows, "Office" in rows) == (True, False, False)
    assert "Reclassification: from AEO2026 on, servers" in out
    assert len(out.splitlines()) <= 40


def test_a_side_case_and_gas():
    side = saebook.diff(2026, "2026:higheldmd", divisions="VA").summary.set_index(["tab", "item"])
    assert side.loc["Intensity", "DataCenter"].change > 0
    assert "reclassified" not in side.loc["Intensity", "DataCenter"].mark
    gas = saebook.diff(2022, 2023, divisions=["VT"], fuel="gas").summary
    assert set(gas[gas.tab == "Intensity"].unit) == {"therms per sq ft"}


def test_a_release_folder_against_the_bundled_release(cli, tmp_path):
    """A change that comes from the way a release was estimated is marked, though both sides are AEO2023."""
    folder = shutil.copytree(ROOT / "regions" / "aeo2023", tmp_path / "mine")
    assert cli("diff", 2023, folder, "--division", "VT").status == 0
    manifest, table = folder / "release.toml", folder / "commercial_intensity.csv"
    manifest.write_text(manifest.read_text("utf-8").replace('"estimated"', '"EIA"'), "utf-8")
    rows = [row.split(",") for row in table.read_text("utf-8").splitlines()]
    for row in (row for row in rows if "Vent" in row):
        row[-1] = str(2 * float(row[-1]))
    table.write_text("\n".join(map(",".join, rows)), "utf-8")
    vent = saebook.diff(2023, folder, divisions="VT").summary.iloc[0]
    assert (vent["item"], vent.relative_change, vent.mark) == ("Vent", pytest.approx(1), "estimated")


def test_several_divisions_get_an_overview_that_says_what_is_estimated(cli):
    out = cli("diff", 2022, 2023, "--division", "VT", "--division", "CO", "--workers", 1).out
    assert [line.split()[-1] for line in out.splitlines() if line.startswith(("New England", "Mountain"))] == [
        "estimated"
    ] * 2
    assert '* "Estimated"' in out


def test_folders_pair_by_division_whatever_the_year(cli, tmp_path):
    foreign(tmp_path / "a/PacificCom22.xlsx", 0.1), foreign(tmp_path / "b/pacific com 23 final.xlsx", 0.2)
    foreign(tmp_path / "a/MountainCom22.xlsx", 0.1), foreign(tmp_path / "b/MountainCom23.xlsx", 0.1)
    save(tmp_path / "a/Peak 2022.xlsx", T=[[1]]), save(tmp_path / "b/Peak 2023.xlsx", T=[[2]])
    save(tmp_path / "a/Gone.xlsx", T=[[1]])
    (tmp_path / "b/~$MountainCom23.xlsx").write_text("Excel's lock file")
    found = saebook.diff(tmp_path / "a", tmp_path / "b")
    assert found.changes.groupby("workbook").size().to_dict() == {
        "Gone.xlsx": 1,
        "Peak 2023.xlsx": 1,
        "pacific com 23 final.xlsx": 40,
    }
    heat = found.summary.set_index(["region", "item"]).loc["Pacific", "Heat"]
    assert (heat.start_year, heat.old_end, heat.new_end) == (2023, 4, 6)
    assert found.attribution.empty
    assert "not attributed" in found.findings["Pacific"][-1]
    assert "Peak 2023.xlsx" in cli("diff", tmp_path / "a", tmp_path / "b", "--workers", 2).out
    assert cli("diff", tmp_path / "a", tmp_path / "b", "--division", "CO").status == 0
    assert cli("diff", tmp_path / "a/MountainCom22.xlsx", tmp_path / "b").status == 0
    foreign(tmp_path / "b/MountainCom25.xlsx", 0.1)
    assert "could be compared with" in cli("diff", tmp_path / "a", tmp_path / "b").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.xlsx", "nothing to compare"),
        ("a.xlsx missing.xlsx", "missing.xlsx: no such file, folder or release"),
        ("a.xlsx text.xlsx", "text.xlsx"),
        ("a.xlsx empty", "holds no .xlsx"),
        ("2023 2024", "no AEO2024"),
        ("2023 2026:nonsense", 'no case "nonsense"'),
        ("a.xlsx 2023", "not an SAE workbook of a census division"),
        ("a.xlsx b.xlsx --fuel gas", "Drop them for two files"),
        ("2022 2023 --division Narnia", "unknown division"),
        ("a.xlsx b.xlsx --from 1990", "Use 2020 to 2040"),
        ("a.xlsx b.xlsx --from 2035 --to 2030", "before --to"),
        ("a.xlsx b.xlsx --rtol nan", "tolerance"),
        ("a.xlsx b.xlsx -o a.xlsx --force", "also an input"),
        ("a.xlsx b.xlsx -o text.xlsx", "--force"),
        ("a.xlsx b.xlsx -o report.html", "Use --html for a page"),
        ("a.xlsx b.xlsx --textconv", "one file"),
    ],
)
def test_what_cannot_be_done(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    foreign(tmp_path / "a.xlsx", 0.1), foreign(tmp_path / "b.xlsx", 0.2)
    (tmp_path / "text.xlsx").write_text("Year,Heat")
    (tmp_path / "empty").mkdir()
    status, out, err = cli("diff", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_git_shows_cells_through_textconv(tmp_path):
    def git(*arguments):
        return subprocess.run(["git", *arguments], cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    git("init")
    git("config", "diff.saebook.textconv", f'"{sys.executable}" -m saebook diff --textconv')
    (tmp_path / ".gitattributes").write_text("*.xlsx diff=saebook\n")
    save(tmp_path / "book.xlsx", T=[["Year", "Heat", "Twice"], [2020, 1.5, "=B2*2"], [2021, 1, "=B3*2"]])
    git("add", "book.xlsx")
    save(tmp_path / "book.xlsx", T=[["Year", "Heat", "Twice"], [2020, 2.5, "=B2*2"], [2021, 1, "=B3*2"]])
    assert [line for line in git("diff").splitlines() if line[:2] in ("-T", "+T")] == [
        "-T!B2 [Heat 2020] 1.5",
        "+T!B2 [Heat 2020] 2.5",
        "-T!C2 [Twice 2020] -> 3",
        "+T!C2 [Twice 2020] -> 5",
    ]


def test_the_command_does_not_load_pandas(tmp_path):
    old, new = foreign(tmp_path / "a.xlsx", 0.1), foreign(tmp_path / "b.xlsx", 0.2)
    script = (
        "import sys; from saebook._cli import run; run(sys.argv[1:]); print(*{'pandas', 'plotly'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "diff", old, new, "--html", tmp_path / "page.html"]
    assert subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()[-1] == ""
    assert (tmp_path / "page.html").exists()


@needs_chromium
def test_the_page(nine, tmp_path):
    old, new = foreign(tmp_path / "R&amp;D.xlsx", 0.1, MARKUP), foreign(tmp_path / "b.xlsx", 0.2, MARKUP)
    saebook.diff(old, new, html=tmp_path / "markup.html")
    with open_page(nine[1]) as page:
        assert page.texts("h1") == ["AEO2022 to AEO2023"]
        assert page.texts("h2") == ["United States"]
        assert "total index" in page.texts(".findings li")[0] and "ventilation" in page.texts(".findings li")[1]
        assert len(page.texts(".js-plotly-plot")) == len(page.texts("figure")) > 12
        assert len(page.texts(".waterfalllayer")) == 3
        page.choose("Pacific")
        assert page.texts("h2") == ["Pacific PacificCom22.xlsx to PacificCom23.xlsx"]
        assert len(page.texts(".js-plotly-plot")) == len(page.texts("figure")) > 12
        page.open(tmp_path / "markup.html")
        assert page.texts("h1") == ["R&amp;D.xlsx to b.xlsx"]
        assert MARKUP in page.texts("td")
        assert "<b>R&D<img" in "".join(page.texts(".xtick"))
        assert page.texts("b, img") == []
        assert page.errors() == []


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_a_utility_and_a_whole_division_are_put_on_one_size(built, tmp_path):
    town, same = (
        saebook.calibrate(built(aeo), sales=290_000, base_year=2022, output=tmp_path)[0].output for aeo in (2023, 2026)
    )
    old, new = (saebook.open_book(path)["AnnualIndices"].loc[2050, "Total"] for path in (town, same))
    for sides, ends in (((town, 2026), (old, new)), ((town, built(2026)), (old, new)), ((2026, town), (new, old))):
        found = saebook.diff(*sides)
        total = found.summary.set_index(["tab", "item"]).loc["AnnualIndices", "Total"]
        assert (total.old_end, total.new_end) == pytest.approx(ends)
        assert "put on the other's size" in " ".join(found.findings["New England"])
    (small,) = saebook.calibrate(built(2026), sales=290_000, data_centers="none", output=tmp_path / "small.xlsx")
    said = " ".join(saebook.diff(small.output, built(2026)).findings["New England"])
    without, with_them = (saebook.open_book(path)["AnnualIndices"]["Total"] for path in (small.output, built(2026)))
    change = with_them[2050] / with_them[2019] / (without[2050] / without[2019]) - 1
    assert f"On one size, the total index in 2050 is {change:.1%} higher" in said
    assert not re.search(r"\d{3}\.\d%", said)


@pytest.mark.filterwarnings("ignore::saebook.SaebookWarning")
def test_sales_are_never_a_cause_of_an_intensity(built, tmp_path):
    mix = {"mix": {"School": 1, "Other": 1}, "basis": "sales"}
    for number, (first, second) in enumerate(
        [
            (mix | {"base_year": 2019}, {"base_year": 2024}),
            ({"data_centers": 1e5}, {}),
            ({"base_year": 2019}, {"base_year": 2024}),
        ]
    ):
        (old,) = saebook.calibrate(built(2026), sales=3e5, **first, output=tmp_path / f"old{number}.xlsx")
        (new,) = saebook.calibrate(old.output, sales=4e5, **second, output=tmp_path / f"new{number}.xlsx")
        causes = saebook.diff(old.output, new.output).attribution.set_index(["tab", "item"])
        assert set(causes.loc["Intensity", "base_year_sales"]) == set(causes["unexplained"]) == {0}
        assert causes.loc[("AnnualIndices", "Total"), "base_year_sales"] > 0
