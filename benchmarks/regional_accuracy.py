"""The estimated releases below the national level: what is reconciled, what is tested, and what a plot would show.

Run it from the repository's root: python -m benchmarks.regional_accuracy
"""

import shutil
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import saebook
from saebook._aeo.assembly import make_release
from saebook._aeo.estimate.stock import Stock
from saebook._aeo.readers.recognise import read_file
from saebook._release.catalog import load_release
from saebook._release.release import Release
from saebook._vocabulary import BUILDING_TYPES, YEARS
from tests.release import eia, regional, steps
from tools.bundle_releases import RELEASES

LOADS = [("electric", "Cool"), ("electric", "Heat"), ("gas", "Heat")]


def spread(gaps: pd.Series | pd.DataFrame, form: str = ".1%") -> str:
    sizes = np.abs(np.asarray(gaps, dtype=float))
    return f"{sizes.mean():{form}} on average, worst {sizes.max():{form}}"


def type_errors(release: Release) -> str:
    """The energy that is in the wrong building type in 2050, as a share of the end use's."""
    stock, errors = Stock.of(release, "commercial"), []
    for use in LOADS:
        published = regional.by_type(2025, "commercial", *use).loc[YEARS[-1], list(BUILDING_TYPES)]
        errors.append(np.abs(stock.energy_tbtu(use)[..., -1].sum(axis=0) - published).sum() / published.sum())
    return ", ".join(f"{fuel} {use} {error:.1%}" for (fuel, use), error in zip(LOADS, errors, strict=True))


def aeo2025_without(*left_out: str) -> Release:
    """AEO2025 made from AEO2023, without the files whose names hold one of these words."""
    (patterns,) = (patterns for name, *_, patterns in RELEASES if name == "aeo2025")
    paths = [path for each in patterns if not any(word in each for word in left_out) for path in eia.AEO.glob(each)]
    with tempfile.TemporaryDirectory() as shelf:
        shutil.copytree(steps.FOLDERS["aeo2023"], Path(shelf, "aeo2023"))
        return make_release(sorted(paths), 2025, None, Path(shelf))[0]


def office_gaps(aeo: int, case: str | None, kintens: str, kmels: str) -> pd.Series:
    """The survey's Office times EIA's indices and the factor M, before scaling, over Table 5's."""
    survey, (factors, indices) = read_file(eia.AEO / kintens, aeo)[0], read_file(eia.AEO / kmels, aeo)
    elapsed = np.array(YEARS) - 2019
    share = 0.000002 * elapsed**3 - 0.00002 * elapsed**2 + 0.0173 * elapsed + 0.001626
    tbtu = sum(
        survey.table[*place, "electric", part][2018 - YEARS[0]]
        * np.multiply(size, index)
        * (1 + share * (np.array(factors.table[place[1], part]) - 1))
        / 1000
        for place, size in load_release(aeo, case).tables["commercial_size"].items()
        for (part,), index in indices.table.items()
        if part != "DataCenter"
    )
    return (pd.Series(tbtu, index=YEARS) / eia.table5(aeo, "electric", case)[0]["Office"] - 1).dropna()


def report_reconciliations() -> None:
    print("Reconciliations: saebook scales to these figures")
    for sector, fuel in regional.SALES:
        print(f"  AEO2026 {sector} {fuel}, divisions' shares against 2022 sales: ", end="")
        print(spread(regional.share_gaps(2026, sector, fuel)))
    print(f"  AEO2025 in 2050 by building type: {type_errors(load_release(2025))}")
    print("  By division and building type together: not measured, since EIA's figures are not in the data")
    for sector, fuel in regional.SALES:
        gaps = pd.concat([regional.trend_gaps(aeo, sector, fuel) for aeo in (2021, 2022, 2023, 2025, 2026)])
        print(f"  Trend in 2003 to 2012 against sales, {sector} {fuel}, in points a year: {spread(gaps, '.2f')}")
    unlinked = regional.trend_gaps(2026, "commercial", "electric", linked=False)["New England"]
    print(f"  New England's against its commercial sales as reported, with 2009's change of class: {unlinked:.2f}")


def report_tests() -> None:
    print("\nTests: nothing is fitted to these")
    for aeo, sector in ((2023, "commercial"), (2025, "commercial"), (2023, "residential"), (2025, "residential")):
        growth = regional.baseline_gaps(aeo, sector)[1]
        print(f"  AEO{aeo} {sector}, divisions' growth against bldbase.txt, in points a year: {spread(growth, '.2f')}")
    print(f"  AEO2025's types in 2050, unscaled, with AEO2023's M: {type_errors(aeo2025_without('regional', 'kmels'))}")
    print(f"  AEO2025's types in 2050, unscaled, with its own M: {type_errors(aeo2025_without('regional'))}")
    for aeo, case, kintens, kmels in (
        (2025, None, "2025/nems_inputs/kintens.txt", "nems/2025/kmels.txt"),
        (2026, None, "nems/2026/kintens.txt", "nems/2026/kmels.txt"),
        (2026, "High Electricity Demand", "nems/2026/kintens.txt", "nems/2026/kmels_higheldmd.txt"),
    ):
        print(f"  AEO{aeo} {case or 'main case'}, Office unscaled against Table 5: ", end="")
        print(spread(office_gaps(aeo, case, kintens, kmels)))


def report_plots() -> None:
    print("\nWhat a plot shows, in AEO2026 unless named")
    vent = regional.books(2026)["South Atlantic"]["Shares"]["Vent"]
    misc = regional.books(2026, fuel="gas")["East North Central"]["Intensity"]["Misc"]
    print(f"  South Atlantic's ventilation share in 2050, with 2019 = 1: {vent[2050]:.2f}")
    print(f"  East North Central's gas Misc per sq ft, 2050 over 2019: {misc[2050] / misc[2019]:.2f}")
    for aeo in (2023, 2025, 2026):
        plain, whole = (spread(regional.unexplained(aeo, structure=structure)) for structure in (False, True))
        print(f"  AEO{aeo} homes, 2025 to 2050, left over by share and efficiency: {plain}; with structure: {whole}")
    print(f"  A heat pump's two shares part by: {spread(regional.heat_pump_gaps(2026))}")
    covered = [book.named("CoveredShare") for book in regional.books(2026).values()]
    print(f"  Buildings' share of a division's electricity in 2019: {min(covered):.0%} to {max(covered):.0%}")
    bends = pd.concat({name: steps.our_bends(name).max() for name in steps.FOLDERS})
    print(f"  Largest change in a year's growth that is not EIA's, all releases: {bends.max():.1f} points")


if __name__ == "__main__":
    warnings.simplefilter("ignore", saebook.SaebookWarning)
    report_reconciliations()
    report_tests()
    report_plots()
