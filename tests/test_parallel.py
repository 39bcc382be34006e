import multiprocessing
import os
import time
from functools import partial
from operator import call

import pytest

from saebook import SaebookError
from saebook._errors import warn
from saebook._parallel import run_tasks


def outcomes(work, tasks, workers):
    return sorted(run_tasks(work, tasks, workers), key=lambda outcome: outcome.number)


@pytest.mark.parametrize("workers", [1, 2])
def test_one_failure_does_not_stop_the_others(workers):
    first, failed, last = outcomes(int, ["1", "x", "3"], workers)
    assert (first.result, last.result) == (1, 3)
    assert isinstance(failed.result, SaebookError)
    assert "ValueError" in str(failed.result)


def test_warnings_come_back_with_their_task():
    assert [outcome.warnings for outcome in outcomes(warn, ["a", "b"], 2)] == [("a",), ("b",)]


def test_a_dead_worker_fails_only_its_own_task():

    tasks = [partial(abs, -1), partial(os._exit, 9), partial(abs, -3), partial(abs, -4)]
    results = [outcome.result for outcome in outcomes(call, tasks, 2)]
    assert "its process died" in str(results.pop(1))
    assert results == [1, 3, 4]


def test_stopping_early_ends_the_workers():
    running = run_tasks(time.sleep, [0, 600, 600], 2)
    assert next(running).number == 0
    running.close()
    assert multiprocessing.active_children() == []
