"""Reading a forecast's output folder."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saebook._diff.forecasts.record import FORMAT_VERSION, RECORD, RECORDED_SETTINGS, ModelRecord, RunRecord
from saebook._errors import SaebookError
from saebook._files import read_bytes
from saebook._tables import read_table, read_toml
from saebook._vocabulary import SYSTEM, growth_parts

SALES, TOTAL = "sales", "total"
_DEMAND = ("energy", "peak", "summer_peak", "winter_peak")
_TEXTS = ("scenario", "class", "measure", "period", "term")
_MAX_RECORD_BYTES = 2**28

Key = tuple[str, str]  # a measure, and a class or "total"


@dataclass(frozen=True)
class Folder:
    """A forecast's annual results, as read from its output folder. Of a system, they are the base case's."""

    path: Path
    is_system: bool
    totals: dict[Key, pd.Series]  # by whole year
    parts: dict[Key, pd.DataFrame]  # of growth from the last actual year, by year
    record: RunRecord | None  # None for a folder from saebook's first release


def read_folder(path: Path) -> Folder:
    annual = _frame(path / "annual.csv", "year", "total")
    is_system = "scenario" in annual
    if is_system:  # the base case comes first
        annual = annual[annual["scenario"] == annual["scenario"].iloc[0]].set_index("year")
    else:
        annual = _frame(path / "annual.csv", "year", "total", "months").query("months == 12").set_index("year")
    totals = {(SALES, TOTAL): annual["total"]} | {(name, TOTAL): annual[name] for name in _DEMAND if name in annual}
    record, parts = _record(path / RECORD), {}
    for name in ("growth.csv", "growth_energy_peak.csv") if record else ():
        if (path / name).is_file():
            table = _frame(path / name, "year", "base_year", "base", "total")
            table = table.assign(
                **{key: table.get(key, usual) for key, usual in (("measure", SALES), ("class", TOTAL))}
            )
            for (measure, owner), rows in table.set_index("year").groupby(["measure", "class"], sort=False):
                key = str(measure), TOTAL if owner == SYSTEM else str(owner)
                totals.setdefault(key, annual.get(key[1], rows["total"]))
                parts[key] = rows[growth_parts(rows.columns)]
    return Folder(path, is_system, {key: own.dropna() for key, own in totals.items()}, parts, record)


def record_from_tables(folder: Folder) -> RunRecord:
    """What the CSV files and the project file can say, for a folder that has no run.json."""
    monthly = _frame(folder.path / "forecast.csv", "year", "month", "period" if folder.is_system else "actual")
    months = [f"{year}-{month:02.0f}" for year, month in zip(monthly["year"], monthly["month"], strict=True)]
    past = monthly["period"] == "history" if folder.is_system else monthly["actual"].notna()
    history = [month for month, is_past in zip(months, past, strict=True) if is_past] or months[:1]
    if folder.is_system or not (folder.path / "coefficients.csv").is_file():
        return RunRecord(last_month=history[-1])
    coefficients, project = _frame(folder.path / "coefficients.csv", "term", "coefficient"), {}
    with suppress(SaebookError):  # there is none where the results were written beside the input
        project = read_toml(folder.path / "project.toml")
    model = ModelRecord(
        fitted=(months[int(monthly["predicted"].notna().argmax())], history[-1]),
        settings=project.get("model", {}),
        coefficients=dict(zip(coefficients["term"], coefficients["coefficient"], strict=True)),
        workbook=", ".join(Path(str(project[key])).name for key in ("book", "division", "aeo") if key in project),
        first_month=months[0],
        table={SALES: [None if pd.isna(value) else value for value in monthly["actual"]]},
    )
    settings = {key: value for key, value in project.items() if key in RECORDED_SETTINGS}
    return RunRecord(unit=str(project.get("unit", "")), last_month=history[-1], settings=settings, models={"": model})


def _frame(path: Path, *required: str) -> pd.DataFrame:
    """One of the folder's CSV files, which must have the `required` columns."""
    table = read_table(path, dict.fromkeys(required, ()), required=required)
    if not len(table):
        raise SaebookError(f"{path}: it has no rows. Run that forecast again.")
    columns = {
        heading: table.texts(at) if heading in _TEXTS else table.numbers(at, required=heading == "year")
        for at, heading in enumerate(table.headings)
    }
    frame = pd.DataFrame(columns | {name: columns[table.headings[table.position(name)]] for name in required})
    return frame.astype({"year": int}) if "year" in frame else frame


def _record(path: Path) -> RunRecord | None:
    if not path.is_file():
        return None
    try:
        stored = json.loads(read_bytes(path, _MAX_RECORD_BYTES))
        if (
            isinstance(stored, dict)
            and isinstance(version := stored.get("format_version"), int)
            and version > FORMAT_VERSION
        ):
            raise SaebookError(f"{path}: format_version {version} is newer than this saebook reads. Upgrade saebook.")
        return RunRecord.model_validate(stored)
    except (ValueError, RecursionError):  # pydantic's ValidationError is a ValueError
        raise SaebookError(
            f"{path}: it is damaged. Run that forecast again, or delete this file to compare without it."
        ) from None
