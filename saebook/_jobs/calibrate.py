"""Fitting a workbook to a utility, or to each of many."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from saebook._book.calibrate.by_year import one_number
from saebook._book.calibrate.calibrator import Calibration, Calibrator
from saebook._book.calibrate.summary import overview
from saebook._book.calibrate.utility import DataCenterSetting, Utility, data_center_setting
from saebook._errors import SaebookError
from saebook._files import WORKBOOK_SUFFIXES, StrPath
from saebook._jobs.batch import Job, Progress, names_a_file
from saebook._jobs.filing import run_with_page
from saebook._jobs.results import Results
from saebook._tables.column import quoted
from saebook._tables.selection import Columns, Where

_LONGEST_PREFIX = 40  # characters; Windows limits a whole path to 260


def calibrate(
    book: StrPath,
    *,
    output: StrPath,
    mix: StrPath | Mapping[str, float] | None = None,
    basis: str | None = None,
    sales: float | None = None,
    base_year: int | None = None,
    name: str | None = None,
    data_centers: float | StrPath | Mapping[Any, Any] | None = None,
    end_uses: StrPath | Mapping[str, float] | None = None,
    saturations: StrPath | Mapping[str, Any] | None = None,
    average_use: float | None = None,
    utility: StrPath | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    where: Where | None = None,
    types: StrPath | Mapping[str, str] | None = None,
    weights: str | None = None,
    repair: bool = False,
    html: StrPath | None = None,
    force: bool = False,
    workers: int = 1,
    progress: Progress | None = None,
) -> list[Calibration]:
    """Write a copy of `book` fitted to a utility, or one for each utility in the TOML file `utility`.

    `mix` is a table or a mapping of building types against floor space or sales, and `basis` ("floor", "households"
    or "sales") says which. In a table, `sheet` chooses a sheet, `column` the amounts or, as {"type": "NAICS"}, another
    column, and `where` rows, as {"Revenue Class": "Commercial"}. `types` maps your own names to known ones. `sales` is
    in MWh, or therms for gas, and `average_use` in kWh a home. `weights` is their range in another maker's workbook.

    `data_centers` is "none", "division", your own base-year MWh, or their MWh by year. `end_uses` are shares of
    base-year sales, and `saturations` are by end use, each a number or numbers by year. Numbers by year are written
    {2024: 0.3, "2030-2050": [0.4, 0.5]}, and a table may stand for any mapping. These all win over the TOML file.

    `repair` first restores saebook's formulas. Look at each result's `faults`: with any, the workbook is damaged.
    `html` is a page to write for the filing.

    `output` is a workbook or a folder. With several utilities, a failure is raised once the others are written.
    `workers` above 1 starts processes, so a script must then call this under `if __name__ == "__main__":`.
    """
    settings: dict[str, Any] = {
        "mix": _path_or_mapping(mix),
        "basis": basis,
        "sales": sales,
        "base_year": base_year,
        "name": name,
        "data_centers": _data_centers(data_centers),
        "end_uses": _path_or_mapping(end_uses),
        "saturations": _path_or_mapping(saturations),
        "average_use": average_use,
        "sheet": sheet,
        "column": column,
        "where": where,
        "types": _path_or_mapping(types),
        "weights": weights,
    }
    given = {key: value for key, value in settings.items() if value is not None}
    if utility is not None:
        from saebook._book.calibrate.utility_file import read_utility_file  # loads pydantic

        utilities = read_utility_file(Path(utility), Path(book), given)
    elif given or repair or html:
        utilities = [Utility(Path(book), "", **given)]
    else:
        raise SaebookError("there is nothing to calibrate to. Give --mix, --sales, --base-year or --utility.")
    folder = None if names_a_file(Path(output), several=len(utilities) > 1) else Path(output)
    jobs = [
        each if isinstance(each, SaebookError) else _job(each, folder / _file_name(each) if folder else Path(output))
        for each in utilities
    ]
    work = Calibrator(repair_first=repair)
    return Results(run_with_page(work, jobs, html, force=force, workers=workers, progress=progress), overview)


def _data_centers(given: float | StrPath | Mapping[Any, Any] | None) -> DataCenterSetting | None:
    if isinstance(given, str):
        return data_center_setting(given, Path(given), "data centers")
    if given is None or isinstance(given, PathLike) or hasattr(given, "items"):
        return _path_or_mapping(given)  # type: ignore[arg-type]
    return one_number(given, "data centers")


def _path_or_mapping(given: StrPath | Mapping[str, Any] | None) -> Path | dict[str, Any] | None:
    if given is None:
        return None
    return dict(given.items()) if hasattr(given, "items") else Path(given)  # a pandas Series is no Mapping


def _job(utility: Utility, target: Path) -> Job[Utility]:
    return Job(quoted(utility.name) if utility.name else utility.place, utility, utility.files, target)


def _file_name(utility: Utility) -> str:
    """Such as "Burlington-Electric_NewEnglandCom26.xlsx". Of the name, only letters and digits get into the path."""
    prefix = "-".join(re.findall(r"[^\W_]+", utility.name or ""))[:_LONGEST_PREFIX]
    suffix = utility.book.suffix if utility.book.suffix.lower() in WORKBOOK_SUFFIXES else ".xlsx"
    return f"{prefix}{'_' if prefix else ''}{utility.book.stem}{suffix}"
