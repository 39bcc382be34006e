"""Many independent tasks, in this process or in spawned workers, where one failure does not stop the others.

Workers only compute. The caller writes the files, so a worker that dies or is interrupted leaves none half-written.
The pool is our own because, when a worker of `concurrent.futures` dies, every task in flight fails with it.
"""

import os
import signal
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from saebook._errors import SaebookError, SaebookWarning

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_WORKERS = 16  # each holds a workbook in memory, and one process writes all their files


class Outcome(NamedTuple, Generic[Result]):
    number: int  # the task's place in the list, from 0
    result: Result | SaebookError
    warnings: tuple[str, ...] = ()


class BatchError(SaebookError):
    """Some tasks failed. The others were done, and `results` holds what they gave."""

    def __init__(self, summary: str, failures: Sequence[str], results: Sequence[Any]) -> None:
        super().__init__("\n".join([summary, *failures]))
        self.failures = list(failures)
        self.results = list(results)


def usable_cores() -> int:
    """How many workers the command line starts by default."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


def run_tasks(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Generator[Outcome[Result], None, None]:
    """Each task's outcome, as it is finished. `work` is pickled once for each worker, so it may keep a cache."""
    if workers < 1:
        raise SaebookError(f"the number of workers is {workers}. Use 1 or more.")
    if min(workers, len(tasks)) <= 1:
        return (_attempt(work, number, task) for number, task in enumerate(tasks))
    return _run_in_workers(work, tasks, workers)


def _attempt(work: Callable[[Task], Result], number: int, task: Task) -> Outcome[Result]:
    result: Result | SaebookError
    with warnings.catch_warnings(record=True, action="always", category=SaebookWarning) as caught:
        try:
            result = work(task)
        except SaebookError as error:
            result = SaebookError(str(error))  # without the traceback, which would keep the task's memory
        except Exception as error:
            result = SaebookError(f"unexpected {type(error).__name__}: {error}. Run it alone with --debug.")
    return Outcome(number, result, tuple(str(each.message) for each in caught if each.category is SaebookWarning))


def _serve(work: Callable[[Task], Result], pipe: "Connection") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process; the parent ends its workers
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pipe.send(_attempt(work, *pipe.recv()))


def _run_in_workers(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Generator[Outcome[Result], None, None]:
    from multiprocessing import get_context
    from multiprocessing.connection import wait

    context = get_context("spawn")
    processes: dict[Any, Any] = {}  # by pipe
    busy: dict[Any, int] = {}  # by pipe, the number of the task in hand
    waiting = list(reversed(range(len(tasks))))

    def start() -> "Connection":
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(work, theirs))
        process.start()
        processes[ours] = process
        theirs.close()
        return ours

    def give_task(pipe: "Connection") -> None:
        number = busy[pipe] = waiting.pop()
        with suppress(OSError):  # a dead worker shows when its answer is read
            pipe.send((number, tasks[number]))

    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                give_task(start())
            pipe: Any = wait(list(busy))[0]
            number = busy.pop(pipe)
            try:
                outcome = pipe.recv()
            except (EOFError, OSError):
                _stop(pipe, processes.pop(pipe))
                outcome = Outcome(number, SaebookError("its process died, perhaps for lack of memory. Run it alone."))
            if waiting and pipe in processes:
                give_task(pipe)
            yield outcome
    finally:
        for pipe, process in processes.items():
            _stop(pipe, process)


def _stop(pipe: "Connection", process: Any) -> None:
    pipe.close()
    process.terminate()
    process.join()
