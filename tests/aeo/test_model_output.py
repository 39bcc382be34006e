"""Importing the detailed output of EIA's model, and tidy tables."""

import gzip
import io
import re
import zipfile

import numpy as np
import pytest

import saebook
from saebook._release.release import describe_spans
from tests.aeo.eia_files import energy_rows, kdbout_text, kdgenout_text, ksdout_text, release, resdbout_text

SHORT = {"first": 2046}  # five years make a small file


def assert_same_intensities(new, old, start=0):
    assert new.tables["commercial_intensity"].keys() == old.tables["commercial_intensity"].keys()
    for table in ("commercial_intensity", "commercial_size"):
        ours, theirs = (np.array([each.tables[table][key] for key in old.tables[table]]) for each in (new, old))
        np.testing.assert_allclose(ours[:, start:], theirs[:, start:], rtol=1e-4, atol=2e-6)


def test_kdbout_alone_gives_the_bundled_intensities(imported):
    new = imported(gzip.compress(kdbout_text().encode(), 1))
    assert (new.title, new.is_detailed("commercial")) == ("AEO2021 Reference", True)
    assert_same_intensities(new, release(2021), start=13)
    assert new.tables["degree_days"] == release(2021).tables["degree_days"]
    assert (new.series("prices", "Pacific", "commercial", "gas", "real")[30], new.dollar_year) == (29, 1987)


def test_servers_and_history_in_a_later_release(imported):
    with pytest.warns(saebook.SaebookWarning) as caught:
        new = imported(kdbout_text(2026, "highmacro", "d021527a", **SHORT))
    assert "assumed that end use 8 is data center servers" in str(caught[0].message)
    assert "degree days are borrowed" in str(caught[1].message)
    assert new.title == "AEO2027 highmacro"
    assert (
        describe_spans(new.origins["commercial.electric.DataCenter"])
        == "2000-2012 backcast; 2013-2045 estimated; 2046-2050 EIA"
    )
    key = "commercial_intensity", "South Atlantic", "Other", "electric", "DataCenter"
    np.testing.assert_allclose(new.series(*key), release(2026).series(*key), rtol=1e-4)


def test_ksdout_and_kdgenout_in_one_zip(imported):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        for name, text in (
            ("CDM_DBOUT", kdbout_text(**SHORT)),
            ("CDM_SDOUT", ksdout_text()),
            ("CDM_DGENOUT", kdgenout_text()),
            ("read me", "Hello"),
        ):
            files.writestr(f"out/{name}.txt", text)
    with pytest.warns(saebook.SaebookWarning, match="read me.txt: skipped"):
        new = imported(archive.getvalue())
    efficiency = new.series("commercial_efficiency", "Mountain", "electric", "Vent")
    assert [efficiency[19], efficiency[29]] == pytest.approx([2, 20 / (10 / 2 + 10 / 4)], rel=1e-5)
    pv = {
        name: new.series("commercial_pv", "Mountain", name)
        for name in ("Installs", "AvgSize", "CapacityFactor", "OwnUseShare")
    }
    assert [series[29] for series in pv.values()] == pytest.approx([20, 7000 / 200, 0.15, 0.8], rel=1e-5)
    assert sum(pv["Installs"][:20]) == pytest.approx(200, rel=1e-5)
    assert [new.origins[f"commercial.{name}"][-1].kind for name in ("pv_inputs", "efficiency")] == ["EIA", "estimated"]


def drop(pattern):
    return lambda text: re.sub(rf"(?m)^{pattern}.*\n", "", text)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2 // 41 * 41 + 20], "The file is cut short"),
        (lambda text: "".join(text.splitlines(True)[:4000]), "The file may be cut short"),
        (drop(" 6,"), "no figures for East South Central."),
        (drop(r"..,..,..,.,59,"), "no figures for the year 2048"),
        (drop(r" 2, 4, 6,1,59,"), "Middle Atlantic, Food Service, electric, Lighting in 2048"),
        (lambda text: text + text.splitlines(True)[500], "is there twice"),
        (lambda text: re.sub(r"(?m)^( 3, 2, 1,1,58,).{12}", r"\1************", text), "overflowed"),
        (lambda text: text.replace("\n 3, 2, 1,1,58,", "\n 3,14, 1,1,58,"), "unknown building type 14"),
        (lambda text: gzip.compress(text.encode(), 1)[:-500], "damaged, cut short or encrypted"),
    ],
)
def test_spoiled_output_names_the_place(refused, spoil, message):
    assert message in refused(spoil(kdbout_text(**SHORT)))


def test_other_output_must_have_every_division(refused):
    assert "no figures for Pacific" in refused(kdbout_text(**SHORT), drop("9,")(ksdout_text()))
    assert "no figures for Pacific" in refused(kdbout_text(**SHORT), drop(r"Solar_PV  ,....,9,")(kdgenout_text()))


def tidy_text(scale=1):
    rows = (
        f"{d.upper()};{kind};{fuel};{use};{year};{value * scale:.7f}".replace(".", ",")
        for d, kind, fuel, use, year, value in energy_rows(**SHORT)
    )
    return "\n".join(["From our consultant", "", "Division;Building Type;Fuel;End use;Year;Value", *rows])


def test_a_tidy_table(imported, refused):
    assert 'row 4: unknown building type "Asembly". Did you mean "Assembly"?' in refused(
        tidy_text().replace("Assembly", "Asembly", 1), aeo=2021
    )
    assert "floor space in 2021 is 94," in refused(tidy_text(scale=1000), aeo=2021)
    assert_same_intensities(imported(tidy_text(), aeo=2021), release(2021), start=46)
    with pytest.warns(saebook.SaebookWarning) as caught:
        imported(tidy_text(scale=1.1), aeo=2021)
    assert "do not add up to the tables of AEO2021" in str(caught[0].message)


def test_resdbout(imported, refused, tmp_path):
    assert "Add --aeo YEAR" in refused(resdbout_text())
    assert "SecHeat" in refused(drop("SH  ,")(resdbout_text()), aeo=2025)
    with pytest.warns(saebook.SaebookWarning) as caught:
        new = imported(resdbout_text(), aeo=2025)
    assert "do not add up" in str(caught[0].message)
    kwh = {
        key[3]: series[21]
        for key, series in new.tables["residential_intensity"].items()
        if key[:2] == ("Pacific", "Multifamily")
    }
    assert [kwh[use] for use in ("HPHeat", "Lighting", "TV", "Misc", "GeoCool")] == pytest.approx(
        [200, 200, 400, 4400, 0]
    )
    assert new.series("residential_energy", "Pacific", "electric", "Misc remainder")[21] == pytest.approx(
        3 * 3.41214, rel=1e-5
    )
    assert new.series("residential_saturation", "Pacific", "Multifamily", "TV")[21] == 0.5
    book = saebook.open_book(
        saebook.build(tmp_path / "release", divisions="CA", sector="residential", output=tmp_path)[0]
    )
    assert book["StructuralVars"].loc[2030, ["HeatShell", "FloorArea"]].tolist() == pytest.approx([0.95, 1500])
    assert book["Households"]["Total"][2030] == pytest.approx(15e6, rel=1e-5)
