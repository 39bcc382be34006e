"""`saebook weather`: degree days and normals, and a state's monthly table from public downloads."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from saebook._errors import SaebookError, did_you_mean, warn
from saebook._files import StrPath
from saebook._output.writing import check_targets, write_outputs
from saebook._public.eia import is_eia_sales, state_sales
from saebook._public.noaa import is_climdiv, state_degree_days
from saebook._public.prices import read_price_index, real_prices
from saebook._public.state_table import sales_with_weather
from saebook._public.utilities import is_by_utility, utility_sales
from saebook._tables import Grid, Selection, csv_bytes, read_grids
from saebook._tables.selection import Columns, Where
from saebook._vocabulary import STATE_NAMES, STATES, State, fold
from saebook._weather.degree_days import STANDARD_BASE_F, Measure, extreme_temperatures
from saebook._weather.normals import NORMAL_YEARS, normals_table
from saebook._weather.service_area import area_temperature, first_line, monthly_degree_days, report_gaps
from saebook._weather.temperatures import Reading

_BASES_F = (20, 100)
_DECIMALS = 4


def weather(
    files: StrPath | Sequence[StrPath],
    *,
    stations: Mapping[str, float] | None = None,
    unit: str | None = None,
    hdd_bases: Sequence[float] = (STANDARD_BASE_F,),
    cdd_bases: Sequence[float] = (STANDARD_BASE_F,),
    schedule: int | StrPath | None = None,
    peak_days: bool = False,
    start: int | None = None,
    end: int | None = None,
    normals: bool = False,
    years: int = NORMAL_YEARS,
    trend: bool = False,
    percentile: float | None = None,
    through: int | None = None,
    state: str | None = None,
    sector: str = "commercial",
    cpi: StrPath | None = None,
    utility: str | int | None = None,
    time_zone: str | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    where: Where | None = None,
    output: StrPath | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """Monthly degree days (°F) or their normals, as a table with `year` and `month`, also written as CSV to `output`.

    `files` are daily temperatures, or NOAA's two state degree-day files with `state`. With EIA's electricity or gas
    sales file among them, the result is a monthly table of the state's `sector` that `forecast` accepts; `cpi` then
    turns its prices into real ones. With EIA-861M's yearly files by utility, `utility` is a name or a number.

    Within a table of temperatures, `sheet` chooses a sheet, `column` the temperature or, as {"high": "Hi"}, another
    column, and `where` rows. Times in UTC are converted to `time_zone`, such as "Central".

    `stations` maps ids or names to weights. `unit` (F, C or tenths-C) is for tables that do not say. `schedule` is a
    number of meter-read cycles or a file of read dates. `peak_days` adds each month's coldest and hottest day. Only the
    years `start` to `end` are used. `normals` gives the means of the last `years` in place of the history, along a
    `trend` or at a `percentile` if asked, for twelve months or for every month `through` a year.
    """
    paths = [Path(file) for file in (files if isinstance(files, Sequence) and not isinstance(files, str) else [files])]
    reads = schedule if schedule is None or isinstance(schedule, int) else Path(schedule)
    inputs = [path for path in (*paths, reads, cpi and Path(cpi)) if isinstance(path, Path)]
    check_targets([Path(output)] if output else [], force=force, inputs=inputs)
    measures = _measures(hdd_bases, cdd_bases)
    grids = {path: read_grids(path) for path in paths}
    by_state, sales_files, daily = _sorted_by_kind(grids)
    if not sales_files and (cpi or utility is not None or (state and not by_state)):
        unused = "a price index" if cpi else "a state" if utility is None else "a utility"
        raise SaebookError(f"{paths[0]}: {unused} has no use with this alone. Add EIA's sales file.")
    how = Reading(unit, time_zone, Selection.of(sheet, column, where))
    if not daily and (time_zone or how.selection != Selection()):
        raise SaebookError(f"{paths[0]}: a sheet, a column, rows or a time zone go with a table of temperatures.")
    sales = None
    if sales_files:
        sales, state = _sales([grids[path] for path in sales_files], utility, state, sector, cpi)
    if by_state:
        if stations or reads or peak_days or any(measure.base_f != STANDARD_BASE_F for measure in measures):
            raise SaebookError(
                f"{by_state[0]}: NOAA's state degree days are by calendar month at a base of 65 °F. "
                "For stations, other bases, billing cycles or peak days, use daily temperatures."
            )
        table = _state_weather(by_state, _find_state(state, by_state[0]))
    else:
        days = area_temperature(daily, stations or {}, how, opened=grids)
        years_of_days = pd.DatetimeIndex(days.index).year
        report_gaps(days[(years_of_days >= (start or 0)) & (years_of_days <= (end or years_of_days.max()))])
        table = _station_weather(days, measures, reads, peak_days)
    table = _within(table, start, end, paths[0])
    if normals or trend or percentile is not None or through is not None:
        if sales_files:
            raise SaebookError(f"{sales_files[0]}: normals come from weather alone. Leave this file out.")
        table = normals_table(table, measures, years=years, trend=trend, percentile=percentile, through=through)
    elif sales is not None:
        table = sales_with_weather(sales, table, sales_files[0])
    result = _with_calendar(table)
    if output:
        write_outputs(
            {Path(output): csv_bytes(result.columns, result.itertuples(index=False))}, force=force, inputs=inputs
        )
    return result


def _measures(hdd_bases: Sequence[float], cdd_bases: Sequence[float]) -> list[Measure]:
    measures = [Measure(kind, base) for kind, bases in (("hdd", hdd_bases), ("cdd", cdd_bases)) for base in bases]
    for measure in measures:
        if math.isnan(measure.base_f) or not _BASES_F[0] <= measure.base_f <= _BASES_F[1]:
            raise SaebookError(f"a base of {measure.base_f:g} is out of range. Bases are in °F: 18 °C is 64.4 °F.")
    return list(dict.fromkeys(measures))


def _sorted_by_kind(grids: dict[Path, list[Grid]]) -> tuple[list[Path], list[Path], list[Path]]:
    by_state = [path for path in grids if is_climdiv(first_line(grids[path]))]
    sales = [
        path for path in grids if path not in by_state and (is_eia_sales(grids[path]) or is_by_utility(grids[path]))
    ]
    daily = [path for path in grids if path not in by_state + sales]
    if len(sales) > 1 and not all(is_by_utility(grids[path]) for path in sales):
        raise SaebookError(f"{sales[1]}: a monthly table takes one file of states' sales. Leave one out.")
    if by_state and daily:
        raise SaebookError(f"{daily[0]}: this is not one of NOAA's state files, and the two kinds do not mix. Use one.")
    if not by_state + daily:
        raise SaebookError("there is no weather. Add daily temperatures, or NOAA's climdiv-hddcst and climdiv-cddcst.")
    return by_state, sales, daily


def _find_state(name: str | None, path: Path) -> State:
    if name is None:
        raise SaebookError(f"{path}: this file holds every state. Choose one, such as --state VT.")
    if fold(name) not in STATE_NAMES:
        fix = did_you_mean(name, [state.name for state in STATES]) or " Use a name or a postal code."
        raise SaebookError(f'unknown state "{name}".{fix}')
    return STATE_NAMES[fold(name)]


def _state_weather(paths: list[Path], state: State) -> pd.DataFrame:
    table = pd.concat([state_degree_days(path, state) for path in paths], axis="columns").sort_index()
    if table.columns.has_duplicates:
        raise SaebookError(f"{paths[-1]}: two files hold the same kind of degree days. Give one hddcst and one cddcst.")
    table = table[sorted(table.columns, reverse=True)]
    return table.assign(days=pd.PeriodIndex(table.index).days_in_month)


def _station_weather(
    daily: pd.DataFrame, measures: list[Measure], schedule: int | Path | None, peak_days: bool
) -> pd.DataFrame:
    table = monthly_degree_days(daily["temperature"], measures, schedule)
    if isinstance(schedule, int):
        warn(f"the {schedule} read dates are spread evenly over each month's working days, not taken from a schedule.")
    if peak_days:
        table = table.join(extreme_temperatures(daily["temperature"]))
    filled = daily["filled"].groupby(pd.DatetimeIndex(daily.index).to_period("M")).sum()
    return table.assign(filled_days=filled)


def _within(table: pd.DataFrame, start: int | None, end: int | None, path: Path) -> pd.DataFrame:
    """The chosen years, without the empty months at either end."""
    known = pd.PeriodIndex(table.index[table.iloc[:, 0].notna()])
    if len(known):
        known = known[(known.year >= (start or 0)) & (known.year <= (end or known.max().year))]
    if known.empty:
        raise SaebookError(
            f"{path}: no whole month of weather{' in those years' if start or end else ''}. Add more days."
        )
    return table.reindex(pd.period_range(known.min(), known.max()))


def _sales(
    files: list[list[Grid]], utility: str | int | None, state: str | None, sector: str, cpi: StrPath | None
) -> tuple[pd.DataFrame, str | None]:
    """The months, and the state that they are of."""
    path = files[0][0].path
    if is_by_utility(files[0]):
        name = None if utility is None else str(utility)
        sales, state = utility_sales(files, name, _find_state(state, path) if state else None, sector)
    elif utility is not None:
        raise SaebookError(f"{path}: this file holds states. For a utility, use EIA-861M's sales_ult_cust files.")
    else:
        sales = state_sales(files[0], _find_state(state, path), sector)
    if cpi is None:
        return sales, state
    if "nominal_price" not in sales:
        raise SaebookError(f"{path}: it has no prices to adjust. Leave out the price index.")
    return sales.assign(price=real_prices(sales.pop("nominal_price"), read_price_index(Path(cpi)))), state


def _with_calendar(table: pd.DataFrame) -> pd.DataFrame:
    months = table.index
    when = {"year": months.year, "month": months.month} if isinstance(months, pd.PeriodIndex) else {"month": months}
    return pd.concat([pd.DataFrame(when), table.round(_DECIMALS).reset_index(drop=True)], axis="columns")
