"""Running `calibrate` or `update` on one workbook or many, and writing the page about them."""

from collections.abc import Sequence
from pathlib import Path

from saebook._errors import SaebookError
from saebook._files import StrPath
from saebook._jobs.batch import Job, Progress, Work, run_job, run_jobs
from saebook._jobs.results import Made
from saebook._output.writing import check_targets, write_outputs
from saebook._parallel import Task

MAX_ON_A_PAGE = 50


def run_with_page(
    work: Work[Task, Made],
    jobs: Sequence[Job[Task] | SaebookError],
    html: StrPath | None,
    *,
    force: bool,
    workers: int,
    progress: Progress | None,
) -> list[Made]:
    """Make each job's workbook, and then the page `html` about them all. If any fails, there is no page."""
    ready: list[Job[Task]] = [job for job in jobs if isinstance(job, Job)]
    read = [path for job in ready for path in job.inputs]
    if html is not None:
        _check_page(Path(html), len(jobs))
        check_targets([Path(html)], force=force, inputs=read)
    if len(jobs) > 1:
        results = run_jobs(work, jobs, force=force, workers=workers, progress=progress)
    elif isinstance(jobs[0], SaebookError):
        raise jobs[0]
    else:
        results = [run_job(work, jobs[0], force=force)]
    if html is not None:
        from saebook._report.filing.page import filing_page  # loads Jinja

        page = filing_page([(result, job.inputs) for result, job in zip(results, ready, strict=True)])
        write_outputs({Path(html): page}, force=force, inputs=read)
    return results


def _check_page(html: Path, workbooks: int) -> None:
    if html.suffix.lower() not in (".html", ".htm"):
        raise SaebookError(f"{html}: the page's name must end in .html. Rename it.")
    if workbooks > MAX_ON_A_PAGE:
        raise SaebookError(f"{html}: a page holds at most {MAX_ON_A_PAGE} workbooks, not {workbooks:,}. Drop --html.")
