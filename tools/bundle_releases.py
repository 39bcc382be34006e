"""Make the bundled releases in regions/ from EIA's public files, with the code behind `saebook import`.

Usage: python tools/bundle_releases.py DATA_FOLDER [OUTPUT_FOLDER]
"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from saebook._aeo.assembly import make_release
from saebook._errors import SaebookWarning
from saebook._release.folder import release_files

PV_CAPACITY = ["2023/nems_inputs/*gentk.txt", "2025/nems_inputs/*gentk.txt"]
SALES = "nems/2025/steovars.csv"
MODEL_2023 = ["2023/nems_inputs/kdegday.txt", "nems/2023/kmels.txt", SALES]  # the earliest published: it serves for all
MODEL_2025 = [f"2025/nems_inputs/{name}.txt" for name in ("kdegday", "kintens", "kflspc", "rsstk", "rsuec", "rssqft")]
HOMES_2015 = ["2023/nems_inputs/rsstk.txt", "2023/nems_inputs/rsuec.txt"]
COHORTS = ["2025/nems_inputs/kflspc.txt", "nems/2025/kvint.txt"]
MODEL_2026 = ["nems/2026/kintens.txt", "nems/2026/kmels.txt", "nems/2026/steovars_excerpt.csv", SALES]
TABLES_2026 = "2026/tables4_5_electricity.csv"
SIDE_CASES_2026 = {  # with the files that each has of its own
    "High Electricity Demand": ["nems/2026/kmels_higheldmd.txt", "nems/2026/table5_gas_high_electricity_demand.csv"],
    "High Economic Growth": [],
    "Low Economic Growth": [],
    "High Oil and Gas Supply": [],
    "Low Oil and Gas Supply": [],
    "High Zero-Carbon Technology Cost": [],
    "Low Zero-Carbon Technology Cost": [],
    "Alternative Electricity": [],
    "Alternative Transportation": [],
    "Alternative Electricity and Transportation": [],
}

# Folder, year, case, files. In this order, since each takes its pattern from the main case before it.
RELEASES = [
    ("aeo2021", 2021, None, ["2021/*", "2025/pv_*", *MODEL_2023, *PV_CAPACITY, *HOMES_2015, *COHORTS]),
    ("aeo2022", 2022, None, ["2022/*", "regional/*2022.csv", *MODEL_2023]),
    ("aeo2023", 2023, None, ["2023/table*", "regional/*2023.csv", *MODEL_2023]),
    (
        "aeo2025",
        2025,
        None,
        ["2025/*.*", "regional/*2025.csv", "nems/2025/kmels.txt", SALES, *MODEL_2025, *PV_CAPACITY],
    ),
    ("aeo2026", 2026, "Counterfactual Baseline", ["2026/*", *MODEL_2026, *PV_CAPACITY]),
    *(
        (f"aeo2026-{case.lower().replace(' ', '-')}", 2026, case, [TABLES_2026, *files])
        for case, files in SIDE_CASES_2026.items()
    ),
]


def bundle(data: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name, year, case, patterns in RELEASES:
            paths = [
                path for pattern in patterns for path in sorted(data.glob(f"aeo/{pattern}")) or [data / "aeo" / pattern]
            ]
            release, comparisons = make_release(paths, year, case, shelf=Path(scratch))
            Path(scratch, name).mkdir()
            for file, content in release_files(release).items():
                Path(scratch, name, file).write_bytes(content)
            worst = max(comparisons, key=lambda comparison: abs(comparison.gap))
            print(f"{release.title}: largest gap to EIA's totals {worst.gap:+.2%} ({worst.sector} {worst.series})")
        for name, *_ in RELEASES:
            shutil.rmtree(output / name, ignore_errors=True)
            shutil.copytree(Path(scratch, name), output / name)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*no case is named there", SaebookWarning)  # the data folder's README names it
    bundle(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else Path(__file__).parent.parent / "regions")
