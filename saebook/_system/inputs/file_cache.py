"""The files and workbooks behind a project, each read once however many scenarios use it."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from saebook._system.inputs.data_files import Part, read_data
from saebook._system.inputs.load_files import MeasuredLoad, read_load, read_shapes
from saebook._system.inputs.workbooks import Workbook, open_default, open_file
from saebook._system.settings.project import Book, DataFile, SystemProject
from saebook._tables import path_beside
from saebook._weather.service_area import area_temperature, report_gaps
from saebook._weather.temperatures import Reading

T = TypeVar("T")


class Sources:
    """Reads each of a project's files once, on demand. Paths count from `folder`, or the project's own."""

    def __init__(self, project_path: Path, folder: str | None = None) -> None:
        self.project_path = project_path
        self._beside = path_beside(project_path, folder) / project_path.name if folder else project_path
        self.paths = [project_path]  # every file read so far
        self._kept: dict[Hashable, Any] = {}

    def path(self, written: str) -> Path:
        """A path as the project file writes it, resolved, and added to `paths`."""
        path = path_beside(self._beside, written)
        if path not in self.paths:
            self.paths.append(path)
        return path

    def data(self, how: DataFile) -> Part:
        path = self.path(how.file)
        return Part(str(path), *self._once(how.model_dump_json(), lambda: read_data(path, how)), how.replace)

    def load(self, project: SystemProject) -> MeasuredLoad | None:
        load = project.load
        if load is None:
            return None
        paths = [self.path(file) for file in load.file]
        return self._once(load.model_dump_json(), lambda: read_load(paths, load.selection(), load.unit, load.time_zone))

    def temperature_f(self, project: SystemProject) -> pd.Series | None:
        """Daily mean temperatures: those of `[weather]`, or else those beside the hourly load."""
        weather = project.weather
        if not weather.daily:
            load = self.load(project)
            return load.temperature_f if load else None
        paths = [self.path(file) for file in weather.daily]
        how = Reading(weather.unit, weather.time_zone, weather.selection())
        key = (*paths, *weather.stations.items(), repr(how))

        def read() -> pd.Series:
            daily = area_temperature(paths, weather.stations, how)
            report_gaps(daily)
            return daily["temperature"]

        return self._once(key, read)

    def shapes(self, file: str) -> dict[str, pd.DataFrame]:
        return self._once(("shapes", file), lambda: read_shapes(self.path(file)))

    def workbook(self, project: SystemProject, book: Book) -> Workbook:
        """A class's workbook: its file, or its division's default, built in memory."""
        if book.file is not None:
            path = self.path(book.file)
            workbook = self._once(path, lambda: open_file(path))
        else:
            aeo = project.aeo
            release = path_beside(self._beside, aeo) if isinstance(aeo, str) and not aeo.isdigit() else aeo
            key = (book.division or "", book.sector, release, project.case)
            workbook = self._once(key, lambda: open_default(*key))
        if book.data_centers == "none":
            return replace(workbook, indices=workbook.indices.without_data_centers())
        return workbook

    def _once(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = make()
        kept: T = self._kept[key]
        return kept
