"""One run of `calibrate` for about as many utilities as the US has, beside a run for a thirtieth of them.

Run it from the repository's root: python -m benchmarks.many_utilities. It writes about 1 GB of temporary files.
"""

import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import saebook
from benchmarks.speed_inputs import write_utilities

COUNTS = (100, 3000)
SAMPLE_SECONDS = 0.5


def memory_mb(process: psutil.Process) -> list[float]:
    """The resident memory of a process and of each of its workers."""
    with suppress(psutil.Error):  # one has just ended
        return [each.memory_info().rss / 2**20 for each in (process, *process.children(recursive=True))]
    return [0.0]


def measure(book: Path, count: int, folder: Path) -> str:
    settings, output = folder / "utilities.toml", folder / str(count)
    write_utilities(settings, count, random.Random(1))
    command = [sys.executable, "-m", "saebook", "calibrate", book, "--utility", settings, "-o", output]
    start, largest, together = time.perf_counter(), 0.0, 0.0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            sizes = memory_mb(process)
            largest, together = max(largest, *sizes), max(together, sum(sizes))
            time.sleep(SAMPLE_SECONDS)
    seconds, written = time.perf_counter() - start, list(output.glob("*.xlsx"))
    if process.returncode or len(written) != count or not saebook.check(written[-1]).ok:
        sys.exit(f"{count} utilities gave exit status {process.returncode} and {len(written)} workbooks, or a fault")
    disk = sum(path.stat().st_size for path in written) / 2**20
    return f"| {count:,} | {seconds:.0f} | {seconds / count:.3f} | {largest:.0f} | {together:.0f} | {disk:,.0f} |"


def main() -> None:
    print("| Utilities | Seconds | Seconds each | MB, largest process | MB, all processes | MB written |")
    print("|--:" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        (book,) = saebook.build(divisions="VT", output=scratch)
        for count in COUNTS:
            print(measure(book, count, Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
