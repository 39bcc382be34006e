"""Make the bundled releases in regions/ from EIA's public files, with the code behind `saebook import`.

Usage: python tools/bundle_releases.py DATA_FOLDER [OUTPUT_FOLDER]
"""

import shutil
import sys
import tempfile
from pathlib import Path

from saebook._aeo.assembly import make_release
from saebook._release.folder import release_files

PV_CAPACITY = ["2023/nems_inputs/*gentk.txt", "2025/nems_inputs/*gentk.txt"]
DEGREE_DAYS_2023 = "2023/nems_inputs/kdegday.txt"
HOMES_2015 = ["2023/nems_inputs/rsstk.txt", "2023/nems_inputs/rsuec.txt"]
HOMES_2020 = ["2025/nems_inputs/rsstk.txt", "2025/nems_inputs/rsuec.txt", "2025/nems_inputs/rssqft.txt"]
SURVEY_2018 = ["2025/nems_inputs/kintens.txt", "2025/nems_inputs/kflspc.txt"]

# Folder, year, case, files. In this order, since each takes its pattern from the one before.
RELEASES = [
    ("aeo2021", 2021, None, ["2021/*", DEGREE_DAYS_2023, "2025/pv_*", *PV_CAPACITY, *HOMES_2015]),
    ("aeo2022", 2022, None, ["2022/*", DEGREE_DAYS_2023]),
    ("aeo2023", 2023, None, ["2023/table*", DEGREE_DAYS_2023]),
    ("aeo2025", 2025, None, ["2025/*.*", "2025/nems_inputs/kdegday.txt", *PV_CAPACITY, *SURVEY_2018, *HOMES_2020]),
    ("aeo2026", 2026, "Counterfactual Baseline", ["2026/*", *PV_CAPACITY, *SURVEY_2018]),
    ("aeo2026-high-electricity-demand", 2026, "High Electricity Demand", ["2026/tables4_5_electricity.csv"]),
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
    bundle(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else Path(__file__).parent.parent / "regions")
