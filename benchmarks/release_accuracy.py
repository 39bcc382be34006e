"""How far the estimated releases are from EIA's regional figures and own detail, and from Itron's published figures.

Run it from the repository's root: python -m benchmarks.release_accuracy
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import saebook
from saebook._aeo.estimate.arrays import first_index
from saebook._aeo.estimate.building_survey import by_cohort, survey_level
from saebook._aeo.estimate.stock import Stock, Use, weather_factor
from saebook._aeo.evidence import Case, Evidence, Topic
from saebook._aeo.readers.recognise import read_file
from saebook._release.catalog import load_release
from saebook._release.release import Release
from saebook._vocabulary import BUILDING_TYPES, DIVISIONS, END_USES, YEARS
from tests.support import DATA

FIRST, LAST = 2020, 2040
ELECTRIC = [("electric", use) for use in END_USES["electric"] if use != "DataCenter"]
# CenterPoint Indiana's 2023 testimony, Table MER-7: kWh per sq ft, 2018 to 2025.
ITRON_TOTAL = [13.28, 13.12, 12.99, 12.87, 12.72, 12.60, 12.53, 12.47]


def survey_2012() -> tuple[np.ndarray, dict[Use, np.ndarray]]:
    """Floor space, and kWh per sq ft by end use: the base-year inputs of the model behind AEO2021."""
    inputs = [DATA / "aeo" / "2023" / "nems_inputs" / name for name in ("kintens.txt", "kflspc.txt")]
    evidence = Evidence(2021, Case("Reference"), [found for path in inputs for found in read_file(path, None)])
    levels = {use: survey_level(evidence.get(Topic.SURVEY_INTENSITY), use) for use in ELECTRIC}
    return by_cohort(evidence.get(Topic.SURVEY_FLOOR)).sum(axis=2), levels


def weather_only(release: Release) -> Stock:
    """A pattern that knows each division's degree days and nothing of its growth."""
    ones = np.ones((len(DIVISIONS), len(BUILDING_TYPES), len(YEARS)))
    weather = {use: ones * weather_factor(release, "commercial", use[1])[:, np.newaxis] for use in ELECTRIC}
    return Stock("commercial", ones, weather)


def rebuild(pattern: Stock, true: Stock) -> Stock:
    """The steps of an estimated release: the survey's levels, the pattern's growth, the nation's totals."""
    floor, levels = survey_2012()
    pattern.rebase(first_index(floor), levels, floor)
    pattern.size *= true.size.sum(axis=(0, 1)) / pattern.size.sum(axis=(0, 1))
    for use in ELECTRIC:
        pattern.scale([use], true.national_tbtu(use))
    return pattern


def by_division(stock: Stock, uses: list[Use]) -> pd.DataFrame:
    energy = sum(stock.intensity[use] * stock.size for use in uses).sum(axis=1)
    return pd.DataFrame((energy / stock.size.sum(axis=1)).T, index=YEARS, columns=DIVISIONS).loc[FIRST:]


def growth_percent(series: pd.DataFrame | pd.Series, first: int, last: int) -> pd.Series | float:
    return 100 * ((series.loc[last] / series.loc[first]) ** (1 / (last - first)) - 1)


def report_rebuild() -> None:
    release = load_release(2021)
    true = Stock.of(release, "commercial")
    patterns = {
        "AEO2021's regional growth": Stock.of(release, "commercial"),
        "no regional growth": weather_only(release),
    }
    for title, pattern in patterns.items():
        print(f"AEO2021 rebuilt with {title}: error of a division's electric intensity, {FIRST} to {YEARS[-1]}")
        rebuilt = rebuild(pattern, true)
        for name, uses in {"Total": ELECTRIC, "Heat": [("electric", "Heat")], "Cool": [("electric", "Cool")]}.items():
            estimate, truth = by_division(rebuilt, uses), by_division(true, uses)
            level = 100 * (estimate / truth - 1).abs().to_numpy()
            growth = (growth_percent(estimate, FIRST, LAST) - growth_percent(truth, FIRST, LAST)).abs()
            print(
                f"  {name:6} level {level.mean():.2f}% on average, worst {level.max():.2f}%; "
                f"growth to {LAST} {growth.mean():.3f} points a year, worst {growth.max():.3f}"
            )


def report_itron(folder: Path) -> None:
    books = {aeo: saebook.build(aeo, output=folder) for aeo in (2022, 2023)}
    division = DIVISIONS.index("East South Central")
    (kept,) = saebook.update(books[2022][division], 2023, keep="Vent", output=folder / "kept.xlsx")
    (homes,) = saebook.build(2023, divisions=DIVISIONS[division], sector="residential", output=folder)
    for title, path in (
        ("commercial", books[2023][division]),
        ("commercial with AEO2022's ventilation", kept.output),
        ("residential", homes),
    ):
        table = saebook.open_book(path)["Intensity"].loc[2018:2025, ["Heat", "Cool", "Other", "Total"]]
        if title != "residential":
            table["% off Itron's"] = 100 * (table["Total"] / ITRON_TOTAL - 1)
        print(f"\nAEO2023 East South Central, {title}\n{table.round(2).T.to_string()}")
    print()
    for aeo, paths in books.items():
        opened = [saebook.open_book(path) for path in paths]
        energy = sum(book["Intensity"]["Total"] * book["FloorSpace"]["Total"] for book in opened)
        intensity = energy / sum(book["FloorSpace"]["Total"] for book in opened)
        print(f"AEO{aeo} national intensity, 2023 to 2028: {growth_percent(intensity, 2023, 2028):+.2f}% a year")


if __name__ == "__main__":
    warnings.simplefilter("ignore", saebook.SaebookWarning)
    report_rebuild()
    with tempfile.TemporaryDirectory() as scratch:
        report_itron(Path(scratch))
