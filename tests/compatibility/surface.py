"""All that a user's program can rely on, found by looking at the package and running its commands.

At a release, record it with `python -m tests.compatibility.surface tests/compatibility/released/COMMIT.json`.
Each part is a function that gives, for each subject, a list of facts: the names of its columns, say.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import sys
import tempfile
import typing
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pydantic
import typer

import saebook
from saebook._book.calibrate.utility_file import _Entry
from saebook._book.update.label_file import _File
from saebook._cli import _app, run
from saebook._forecast.inputs.project import Project
from saebook._system.settings.project import SystemProject
from tests.aeo import eia_files
from tests.support import DATA, FORMAT_1

REQUIRED = "required"  # ends the subjects whose lists may shrink but never grow


def python_api(_):
    found = {"saebook": saebook.__all__}
    for name in saebook.__all__:
        member = getattr(saebook, name)
        if inspect.isfunction(member):
            found |= parameter_facts(f"{name}()", member)
        elif inspect.isclass(member):
            found |= _members(name, member)
    return found


def parameter_facts(subject, function):
    parameters = inspect.signature(function).parameters.values()
    return {
        f"{subject} by name": [each.name for each in parameters if each.kind != each.POSITIONAL_ONLY],
        f"{subject} by place": [
            f"{at}: {each.name}" for at, each in enumerate(parameters) if each.kind < each.VAR_POSITIONAL
        ],
        f"{subject} defaults": [f"{each.name}={each.default!r}" for each in parameters if each.default != each.empty],
        f"{subject} {REQUIRED}": [each.name for each in parameters if each.default == each.empty],
    }


def _members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("saebook")]
    members = {key: value for base in ours for key, value in vars(base).items() if not key.startswith("_")}
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    found = {
        f"{name} attributes": list(dict.fromkeys([*fields, *members])),
        f"{name} is a": [base.__name__ for base in kind.__mro__ if base.__module__ == "builtins"],
    }
    if issubclass(kind, tuple):
        found[f"{name} unpacks to"] = [", ".join(kind._fields)]
    for key, value in members.items():
        found |= parameter_facts(f"{name}.{key}()", value) if inspect.isfunction(value) else {}
    return found


def command_line(_):
    root = typer.main.get_command(_app(""))
    found = {"saebook commands": list(root.commands)}
    for name, command in {"saebook": root, **{f"saebook {key}": each for key, each in root.commands.items()}}.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        places = {each: f"argument {at}" for at, each in enumerate(command.params, 1) if each not in options}
        values = {each: "" if each.is_flag else " VALUE" for each in options}
        found[f"{name} takes"] = [*places.values(), *(flag + values[each] for each in options for flag in each.opts)]
        labels = places | {each: each.opts[0] for each in options}
        found[f"{name} repeats"] = [label for each, label in labels.items() if each.multiple or each.nargs < 0]
        found[f"{name} defaults"] = [f"{label} {each.default}" for each, label in labels.items() if each.default]
        found[f"{name} {REQUIRED}"] = [label for each, label in labels.items() if each.required]
    return found


def toml_settings(_):
    files = {"utility": _Entry, "labels": _File, "forecast": Project, "system": SystemProject}
    return {f"{name} file": list(dict.fromkeys(_setting_paths(model))) for name, model in files.items()}


def _setting_paths(annotation, prefix=""):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for name, field in annotation.model_fields.items():
            yield (path := prefix + (field.alias or name))
            yield from _setting_paths(field.annotation, f"{path}.")
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"{prefix[:-1]} = {choice}" for choice in typing.get_args(annotation))
    else:
        for inner in typing.get_args(annotation):
            yield from _setting_paths(inner, prefix)


def workbooks(folder):
    """Prices are in AEO2023 alone, and servers in AEO2026."""
    found = {}
    for aeo, options in [(2023, {}), (2026, {}), (2026, {"fuel": "gas"}), (2026, {"sector": "residential"})]:
        (path,) = saebook.build(aeo, divisions="VT", output=folder, **options)
        found |= _workbook(path.name, path)
    book = saebook.open_book(path)
    found["Book's own attributes"] = [name for name in vars(book) if not name.startswith("_")]
    found |= _frames("Book", {"year tab": book["AnnualIndices"]})
    found |= _frames("export()", {"result": saebook.export(path)})
    found["export prints"] = _header(_command("export", path)[1])
    return found


def checks(folder):
    book, missing, typed = FORMAT_1 / "workbook.xlsx", folder / "missing.xlsx", folder / "typed.xlsx"
    saebook.recalc(book, {"Intensity!B30": 1}, output=typed)
    runs = {"sound": [book], "faulty": [typed], "missing": [missing], "wrong option": [book, "--nonsense"]}
    return {
        "check --json": _json_paths(json.loads(_command("check", book, typed, missing, "--json")[1])),
        "check exits": [f"{name}: {_command('check', *arguments)[0]}" for name, arguments in runs.items()],
    }


def comparisons(folder):
    arguments = ("diff", 2025, 2026, "--division", "VT", "--fuel", "gas")
    status, text = _command(*arguments, "--json", "-o", folder / "diff.xlsx")
    report, same = json.loads(text), [FORMAT_1 / "workbook.xlsx"] * 2
    return {
        "diff --json": _json_paths(report | {"findings": None}),  # whose keys are regions
        "diff exits": [f"different: {status}", f"same: {_command('diff', *same)[0]}"],
        **_workbook("diff.xlsx", folder / "diff.xlsx"),
        **_frames("Diff", vars(saebook.diff(2025, 2026, divisions="VT", fuel="gas"))),
    }


def releases(folder):
    eia_files.write_workbook_table(folder / "aeotab5.xlsx", eia_files.table5_rows())
    imported = saebook.import_release(folder / "aeotab5.xlsx", folder / "release")
    found = _frames("Imported", vars(imported)) | _frames("releases()", {"result": saebook.releases()})
    found["releases --json"] = _json_paths(json.loads(_command("releases", "--json")[1]))
    return found | _folder("release folder", imported.folder)


def examples(folder):
    return {
        f"new {kind}": [path.name for path in saebook.new(kind, folder / kind)]
        for kind in ("utility", "forecast", "system")
    }


def forecast(folder):
    (book,) = saebook.build(2021, divisions="VT", output=folder)
    result = saebook.forecast(FORMAT_1 / "forecast" / "project.toml", book=book, holdout=12, output=folder / "out")
    found = _frames("Forecast", vars(result)) | _folder("forecast", folder / "out")
    return found | {"forecast statistics.csv rows": list(pd.read_csv(folder / "out" / "statistics.csv")["statistic"])}


def system_forecast(folder):
    result = saebook.forecast(FORMAT_1 / "system" / "project.toml", through=2026, holdout=12, output=folder / "out")
    return _frames("SystemForecast", vars(result)) | _folder("system", folder / "out")


def system_with_metered_load(folder):
    """Made-up load with one bad hour, and departing load."""
    hours = pd.date_range("2019-01-01", "2021-12-31 23:00", freq="h")
    load = pd.Series(500 + 100 * np.sin(np.arange(len(hours)) * np.pi / 12), hours.rename("Timestamp"), name="MW")
    load.mask(hours == "2020-05-05 12:00", -1).to_csv(folder / "load.csv")
    monthly = load.groupby(hours.to_period("M")).sum() / 1.05
    monthly.rename_axis("date").rename("town_sales").to_csv(folder / "monthly.csv")
    settings = """
        data = "monthly.csv"
        history_end = "2021-12"
        through = 2022
        load.file = "load.csv"
        class = [{ name = "town" }]
        departing = [{ name = "gone", share = 0.1 }]
    """
    (folder / "project.toml").write_text(settings, encoding="utf-8")
    saebook.forecast(folder / "project.toml", output=folder / "out")
    return _folder("metered system", folder / "out")


def weather(folder):
    days = pd.date_range("2001-01-01", "2020-12-31", name="date")
    pd.Series(50 - 25 * np.cos(days.day_of_year / 58), days, name="temp_f").to_csv(folder / "days.csv")
    runs = ["", "--base 60 --peak-days", "--cycles 21", "--normals --peak-days", "--trend --through 2030"]
    found = {
        f"weather FILE {run}".strip(): _header(_command("weather", folder / "days.csv", *run.split())[1])
        for run in runs
    }
    return found | _frames("weather()", {"result": saebook.weather(folder / "days.csv")})


def state_tables(_):
    files = [*(DATA / "weather").glob("climdiv-?ddcst*"), DATA / "utility" / "eia861m_sales_revenue.xlsx"]
    prices = {"nominal": None, "real": DATA / "economy" / "CPIAUCSL.csv"}
    return {f"state table, {name}": list(saebook.weather(files, state="VT", cpi=cpi)) for name, cpi in prices.items()}


PARTS = (
    *(python_api, command_line, toml_settings, workbooks, checks, comparisons, releases, examples, forecast),
    *(system_forecast, system_with_metered_load, weather, state_tables),
)


def _command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
        return run(list(map(str, arguments))), printed.getvalue()


def _header(text):
    return list(pd.read_csv(io.StringIO(text), nrows=0))


def _json_paths(value, path=""):
    if isinstance(value, dict):
        inner = [each for key, item in value.items() for each in (f"{path}.{key}", *_json_paths(item, f"{path}.{key}"))]
    else:
        inner = [each for item in value for each in _json_paths(item, f"{path}[]")] if isinstance(value, list) else []
    return list(dict.fromkeys(inner))


def _frames(owner, attributes):
    """Each frame's index name and columns."""
    return {
        f"{owner} {name} frame": [f"index: {value.index.name}", *value.columns]
        for name, value in attributes.items()
        if isinstance(value, pd.DataFrame)
    }


def _folder(subject, folder):
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    found = {f"{subject} files": [path.name for path in paths]}
    for path in paths:
        if path.suffix == ".csv":  # a release's years depend on the files imported
            found[f"{subject} {path.name}"] = [name for name in pd.read_csv(path, nrows=0) if not name.isdigit()]
        elif path.suffix == ".xlsx":
            found |= _workbook(f"{subject} {path.name}", path)
    return found


def _workbook(subject, path):
    """Tabs, defined names, and the headers of the tabs that are tables. The others open with a title."""
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True)
    found = {f"{subject} tabs": book.sheetnames, f"{subject} names": sorted(book.defined_names)}
    for sheet in book:
        header = [value for row in sheet.iter_rows(max_row=1, values_only=True) for value in row if value is not None]
        if len(header) > 1:
            found[f"{subject} {sheet.title}"] = header
    return found


def record(path):
    """Write every part as JSON, with a line for each subject."""
    parts = []
    for part in PARTS:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            subjects = part(Path(folder))
        lines = [f"  {json.dumps(name)}: {json.dumps(facts, ensure_ascii=False)}" for name, facts in subjects.items()]
        parts.append(f'"{part.__name__}": {{\n' + ",\n".join(lines) + "\n}")
    with path.open("x", encoding="utf-8", newline="\n") as file:
        file.write("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
