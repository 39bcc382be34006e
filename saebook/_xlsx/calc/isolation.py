"""Running an engine in a process of its own, which is the only sure way to stop one that hangs or crashes."""

import faulthandler
import pickle
import subprocess
import sys

from saebook._xlsx.calc.engines import EngineError, breakdown, load
from saebook._xlsx.calc.program import Program
from saebook._xlsx.cells import Results

# Not multiprocessing: on Windows that would run the caller's script a second time.
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m.serve()"
_GRACE_S = 5


def run_isolated(engine: str, program: Program, time_limit_s: float) -> Results:
    job = pickle.dumps(sys.path) + pickle.dumps((engine, program, time_limit_s))
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _START], input=job, capture_output=True, timeout=time_limit_s, check=False
        )
    except subprocess.TimeoutExpired:
        raise EngineError(
            f"the {engine} engine did not finish within the time limit of {time_limit_s:g} seconds, and was stopped. "
            "Recalculate this workbook in Excel; recalc and check can allow more with --time-limit."
        ) from None
    if done.returncode:
        raise breakdown(engine, done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "killed")
    results: Results = pickle.loads(done.stdout)
    return results


def serve() -> None:
    """The other process's side of `run_isolated`."""
    engine, program, time_limit_s = pickle.load(sys.stdin.buffer)
    faulthandler.dump_traceback_later(time_limit_s + _GRACE_S, exit=True)  # in case the parent is killed first
    channel, sys.stdout = sys.stdout.buffer, sys.stderr
    pickle.dump(load(engine, program).results(), channel)
    channel.flush()
