"""Whole processes, timed side by side with a peer in one run. Prints the table in docs/speed.md.

Run it from the repository's root, on Linux or macOS with LibreOffice: python -m benchmarks.speed [PART_OF_A_TITLE]
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROUNDS = 5
SHORT_ROUNDS = 15  # where a run takes under a second, and so is noisy
LONG_SECONDS = 40  # a command that takes longer runs once
SAEBOOK = str(Path(sys.executable).with_name("saebook"))
BOOK = "2026/NewEnglandCom26.xlsx"
FORMULAS = "import formulas, sys; formulas.ExcelModel().loads(sys.argv[1]).finish().calculate()"


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


class Race(NamedTuple):
    title: str
    command: list[str]
    peer_title: str
    peer: list[str]
    most: float | None  # the target: our time over the peer's


def saebook(words: str) -> list[str]:
    return [SAEBOOK, *words.split()]


def python(*words: str) -> list[str]:
    return [sys.executable, *words]


def races(folder: Path) -> list[Race]:
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    office = [shutil.which("soffice") or "soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    nine = [*office, *map(str, sorted((folder / "stripped").iterdir()))]
    one = [*office, "stripped/NewEnglandCom26.xlsx"]
    second_engine = python("-c", FORMULAS, BOOK)
    build, recalc = saebook("build -o out"), saebook(f"recalc {BOOK} -o out/book.xlsx")
    calibrate = saebook(f"calibrate {BOOK} --mix utility/mix.csv --sales 290000 -o out/book.xlsx")
    auto = saebook(f"forecast forecast/monthly.csv --book {BOOK} --auto -o out")
    floor = python(str(Path(__file__).with_name("xlsxwriter_floor.py")), "cells.pickle", "out")

    def tenfold(title: str, words: str, size: int, most: float) -> Race:
        return Race(title, saebook(words.format(size)), "a tenth of that", saebook(words.format(size // 10)), most)

    return [
        Race("`build`, nine workbooks", build, "LibreOffice recomputing them", nine, 1 / 6),
        Race("`build`, nine workbooks", build, "XlsxWriter writing their cells", floor, None),
        Race("`recalc`, one workbook", recalc, "LibreOffice", one, 1 / 7),
        Race("`calibrate`, one workbook", calibrate, "LibreOffice", one, 1 / 6),
        Race("`recalc`, one workbook", recalc, "`formulas`", second_engine, 1 / 30),
        Race("`calibrate`, one workbook", calibrate, "`formulas`", second_engine, 1 / 30),
        Race("`--help`", saebook("--help"), "a bare Python", python("-c", "pass"), 15),
        Race("`import` of a KDBOUT", saebook("import KDBOUT.txt --aeo 2021 -o out"), "`build`", build, None),
        Race("`diff`, nine pairs", saebook("diff 2025 2026"), "`build`", build, 2),
        Race("`diff`, nine pairs of files", saebook("diff ./2025 ./2026"), "`build`", build, 2),
        Race("`forecast --auto`", auto, "`import statsmodels.api`", python("-c", "import statsmodels.api"), 5),
        Race("`forecast`, the system example", saebook("forecast system/project.toml -o out"), "`--auto`", auto, 5),
        tenfold("`calibrate`, 200 utilities", f"calibrate {BOOK} --utility utilities{{}}.toml -o out", 200, 11),
        tenfold("`calibrate`, a million customers", f"calibrate {BOOK} --mix customers{{}}.csv -o out", 10**6, 11),
        tenfold("`recalc`, 100,000 formulas", "recalc rows{}.xlsx -o out/book.xlsx", 10_000, 11),
        tenfold("`diff`, 10,000 rows", "diff rows{0}.xlsx edited{0}.xlsx", 10_000, 11),
    ]


def run(command: list[str], folder: Path) -> Run:
    shutil.rmtree(folder / "out", ignore_errors=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with (folder / "log.txt").open("wb") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(status) not in ((0, 1) if "diff" in command else (0,)):
        sys.exit(f"{' '.join(command)} failed:\n{(folder / 'log.txt').read_text(encoding='utf-8')}")
    return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def measure(race: Race, folder: Path, long_runs: dict[tuple[str, ...], Run]) -> list[Run]:
    """The median of each side, run in turns after a warm-up."""
    sides: dict[tuple[str, ...], list[Run]] = {tuple(race.command): [], tuple(race.peer): []}
    ours = sides[tuple(race.command)]
    while len(ours) <= (SHORT_ROUNDS if ours and ours[-1].seconds < 1 else ROUNDS):
        for command, runs in sides.items():
            runs.append(long_runs.get(command) or run(list(command), folder))
            if runs[-1].seconds > LONG_SECONDS:
                long_runs[command] = runs[-1]
    return [Run(*map(statistics.median, zip(*runs[1:], strict=True))) for runs in sides.values()]


def in_words(ratio: float) -> str:
    return f"{1 / ratio:.1f}× faster" if ratio < 1 else f"{ratio:.1f}× the time"


def main(wanted: str = "") -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # In a process of its own, since a child's peak memory starts at its parent's.
        subprocess.run(python("-m", "benchmarks.speed_inputs", scratch), check=True)
        print("| Command | Seconds | MB | Peer | Seconds | MB | Ratio | Target |\n|---|--:|--:|---|--:|--:|---|---|")
        long_runs: dict[tuple[str, ...], Run] = {}
        for race in (race for race in races(Path(scratch)) if wanted in f"{race.title} {race.peer_title}"):
            ours, peer = measure(race, Path(scratch), long_runs)
            ratio = ours.seconds / peer.seconds
            target = f"{in_words(race.most)}: {'met' if ratio <= race.most else '**missed**'}" if race.most else ""
            print(
                f"| {race.title} | {ours.seconds:.2f} | {ours.megabytes:.0f} | {race.peer_title} | {peer.seconds:.2f} "
                f"| {peer.megabytes:.0f} | {in_words(ratio)} | {target.replace('.0×', '×')} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
