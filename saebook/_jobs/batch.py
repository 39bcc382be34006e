"""Making one workbook or many from users' workbooks: where each goes, and carrying on past a failure."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Generic, NamedTuple

from saebook._errors import SaebookError, warn
from saebook._files import WORKBOOK_SUFFIXES, file_and_sheet
from saebook._output.writing import check_targets, write_outputs
from saebook._parallel import BatchError, Result, Task, run_tasks

Progress = Callable[[int, int], None]
Work = Callable[[Task, Path], tuple[bytes, Result]]  # from a task and its target to the workbook and a result


class Job(NamedTuple, Generic[Task]):
    label: str  # starts its messages, when it is one of many
    task: Task
    inputs: list[Path]  # the workbook first
    target: Path


def names_a_file(output: Path, *, several: bool) -> bool:
    """Whether -o is the one file to write, and not a folder."""
    if output.is_dir():
        return False
    if output.suffix.lower() in (".xls", ".xlsb", ".csv", ".ods"):
        raise SaebookError(f"{output}: saebook writes xlsx workbooks. Name an .xlsx file, or a folder.")
    is_file = output.suffix.lower() in WORKBOOK_SUFFIXES
    if is_file and several:
        raise SaebookError(f"{output}: there are several workbooks to write. Name a folder with -o.")
    return is_file


def run_job(work: Work[Task, Result], job: Job[Task], *, force: bool) -> Result:
    """Make and write one workbook."""
    _check(job, force)
    data, result = _do(work, job)
    write_outputs({job.target: data}, force=force, inputs=job.inputs, edited=True)
    return result


def run_jobs(
    work: Work[Task, Result],
    jobs: Sequence[Job[Task] | SaebookError],
    *,
    force: bool,
    workers: int,
    progress: Progress | None,
) -> list[Result]:
    """Make and write each workbook that can be, and then raise a `BatchError` if any could not."""
    ready, failures = _sort_out(jobs, force)
    numbers, results = list(ready), {}
    with closing(run_tasks(partial(_do, work), list(ready.values()), workers)) as outcomes:
        for outcome in outcomes:
            number = numbers[outcome.number]
            job = ready[number]
            for message in outcome.warnings:
                warn(_labelled(job, message))
            try:
                if isinstance(outcome.result, SaebookError):
                    raise outcome.result
                write_outputs({job.target: outcome.result[0]}, force=force, inputs=job.inputs, edited=True)
                results[number] = outcome.result[1]
            except SaebookError as error:
                failures[number] = _labelled(job, str(error))
            if progress:
                progress(len(results) + len(failures), len(jobs))
    done = [results[number] for number in sorted(results)]
    if failures:
        summary = f"{len(failures)} of {len(jobs)} workbooks could not be made:"
        raise BatchError(summary, [failures[number] for number in sorted(failures)], done)
    return done


def _do(work: Work[Task, Result], job: Job[Task]) -> tuple[bytes, Result]:
    return work(job.task, job.target)


def _sort_out(jobs: Sequence[Job[Task] | SaebookError], force: bool) -> tuple[dict[int, Job[Task]], dict[int, str]]:
    """By number, the jobs that may write their target, and why the others may not."""
    sources = {file_and_sheet(path)[0].resolve() for job in jobs if isinstance(job, Job) for path in job.inputs}
    taken: dict[str, str] = {}
    ready, failures = {}, {}
    for number, job in enumerate(jobs):
        if isinstance(job, SaebookError):
            failures[number] = str(job)
            continue
        key = str(job.target).casefold()  # as on Windows
        try:
            if key in taken:
                raise SaebookError(f"{job.target} is also where {taken[key]} goes. Rename one of them.")
            _check(job._replace(inputs=[*job.inputs, *sources & {job.target.resolve()}]), force)
            ready[number], taken[key] = job, job.label
        except SaebookError as error:
            failures[number] = _labelled(job, str(error))
    return ready, failures


def _check(job: Job[Task], force: bool) -> None:
    source = job.inputs[0]
    if source.suffix.lower() in WORKBOOK_SUFFIXES and job.target.suffix.lower() != source.suffix.lower():
        # Excel will not open a workbook whose name and contents disagree about macros.
        raise SaebookError(f"{job.target}: it must end in {source.suffix}, as {source.name} does. Rename it.")
    check_targets([job.target], force=force, inputs=job.inputs)


def _labelled(job: Job[Task], message: str) -> str:
    return message if message.startswith((job.label, str(job.target))) else f"{job.label}: {message}"
