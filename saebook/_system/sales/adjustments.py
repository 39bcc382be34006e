"""Each adjustment as a line of monthly MWh: what it adds to sales after the last month of history."""

from dataclasses import dataclass, replace

import pandas as pd

from saebook._errors import SaebookError
from saebook._forecast.terms.expression import CALENDAR, names_in, parse
from saebook._system.column_store import Columns, about
from saebook._system.fitting import owners_of
from saebook._system.inputs.file_cache import Sources
from saebook._system.inputs.profiles import Profiles
from saebook._system.run_notes import Record
from saebook._system.sales.adoption import KW_PER_MW, added_since, charging_mwh, generation_mwh, ramp
from saebook._system.sales.classes import ClassForecast
from saebook._system.sales.savings import fitted_share
from saebook._system.settings import adjustment_spec as spec
from saebook._system.settings.project import SystemProject
from saebook._weather.calendar import hours_in

_SEASONAL_FALL = 0.05  # savings that fall by this share from one month to the next look seasonal
_CALIBRATED = (0.8, 1.25)  # a workbook whose sales are this near a class's is taken to be that class's own


@dataclass(frozen=True)
class Line:
    """An adjustment's effect. In every month, `mwh` is `added` times `mwh_per_unit`."""

    spec: spec.Adjustment
    added: pd.Series  # how much is new since the end of the history, in `unit`
    unit: str
    mwh_per_unit: pd.Series
    basis: str  # how it was worked out, in a sentence
    capacity_mw: pd.Series | None = None  # what a peak factor multiplies, where that is not the average load

    @property
    def mwh(self) -> pd.Series:
        return (self.added * self.mwh_per_unit).where(self.added != 0, 0.0)


@dataclass(frozen=True)
class Context:
    """The parts of a run from which its adjustments, totals and peak are computed."""

    project: SystemProject
    sources: Sources
    columns: Columns
    classes: list[ClassForecast]
    profiles: Profiles
    record: Record

    def members(self, adjustment: spec.Adjustment) -> list[ClassForecast]:
        """The classes that an adjustment applies to."""
        return [own for own in self.classes if own.spec in self.project.members(adjustment.class_)]

    def owners(self, adjustment: spec.Adjustment) -> tuple[str, ...]:
        """The prefixes that an adjustment's expressions may leave out of a column's name."""
        members = self.members(adjustment)
        return owners_of(members[0].spec) if len(members) == 1 else tuple(filter(None, [adjustment.class_]))

    def value(self, adjustment: spec.Adjustment, text: str) -> pd.Series:
        """One of an adjustment's expressions, by month."""
        return self.columns.ahead(text, self.owners(adjustment))

    def added(self, adjustment: spec.Adjustment, text: str) -> pd.Series:
        """How far one of an adjustment's expressions has risen since the last month of history."""
        return added_since(self.value(adjustment, text), self.columns.last_month)

    def constant(self, value: float) -> pd.Series:
        return pd.Series(value, index=self.columns.months)


def adjustment_line(adjustment: spec.Adjustment, context: Context) -> Line:
    """An adjustment's monthly effect, times its `scale`. docs/system.md describes each kind."""
    with about(f'adjustment "{adjustment.name}"'):
        match adjustment:
            case spec.Efficiency():
                line = _efficiency(adjustment, context)
            case spec.Solar():
                line = _solar(adjustment, context)
            case spec.Vehicles():
                line = _vehicles(adjustment, context)
            case spec.LargeLoads():
                line = _large_loads(adjustment, context)
            case spec.Modifier():
                line = _modifier(adjustment, context)
    if not line.added.any():
        context.record.cautions.append(
            f"{adjustment.name}: it never changes after {context.columns.last_month}, so it adds nothing."
        )
    scale = adjustment.scale
    capacity = None if line.capacity_mw is None else line.capacity_mw * scale
    basis = line.basis + ("" if scale == 1 else f" Scaled by {scale:g}.")
    return replace(line, added=line.added * scale, capacity_mw=capacity, basis=basis)


def _efficiency(program: spec.Efficiency, context: Context) -> Line:
    """Subtracts new monthly savings (MWh) × the share that the model's trend does not hold. See `savings.py`."""
    members = context.members(program)
    _refuse_double_counting(program, context)
    if program.share is not None:
        share, origin = program.share, "as stated"
    elif len(members) == 1 and members[0].model:
        fitted = fitted_share(members[0].model, program)
        share, origin = min(max(fitted, 0.0), 1.0), f"from the coefficient of {-fitted:.3f} on past savings"
        if share != fitted:
            context.record.cautions.append(
                f"{program.name}: the coefficient on past savings is {-fitted:.3f}, outside -1 to 0, so {share:.0%} of "
                "future savings is subtracted. Consider stating the share."
            )
    else:
        raise SaebookError("its share can only be fitted in one class that has a model. Name it, or state the share.")
    if program.share is not None:
        _note_seasonal_savings(program, context)
    basis = f"{share:.1%} of new savings is subtracted, {origin}"
    basis += "; the rest is already in the trend." if share < 1 else "."
    return Line(program, context.added(program, program.savings), "MWh saved", context.constant(-share), basis)


def _note_seasonal_savings(program: spec.Efficiency, context: Context) -> None:
    """Warn of savings that swing with the seasons. Counted from one month's level, a swing would pass for new ones."""
    last = context.columns.last_month
    savings = context.value(program, program.savings)
    around = savings[(savings.index > last - 12) & (savings.index <= last + 12)]
    if len(falls := around.index[around < (1 - _SEASONAL_FALL) * around.shift()]):
        context.record.cautions.append(
            f"{program.name}: its savings fall in {falls[0]}. New savings are counted from the level of {last}, so "
            'give them without seasons, or as a modifier with "mwh".'
        )


def _refuse_double_counting(program: spec.Efficiency, context: Context) -> None:
    """Refuse a program whose savings are already a term of the class's model."""
    columns = context.columns
    saved = {columns.key(name, context.owners(program)) for name in names_in(parse(program.savings))} - set(CALENDAR)
    for own in context.members(program):
        owners = owners_of(own.spec)
        for label, names in (
            zip(own.model.design.terms, own.model.design.term_sources, strict=True) if own.model else ()
        ):
            keys = {columns.key(name, owners) for name in names} - {columns.key("customers", owners), "days"}
            if keys and keys <= saved:
                raise SaebookError(
                    f'the model of "{own.spec.name}" already has these savings, as {label}, so they would count twice. '
                    "Take that term out."
                )


def _solar(solar: spec.Solar, context: Context) -> Line:
    """Subtracts the generation of new PV capacity (kW)."""
    if solar.capacity_kw is not None and solar.load_factors is not None:
        added_kw, load_factors = context.added(solar, solar.capacity_kw), solar.load_factors
        basis = f"Capacity is {solar.capacity_kw}."
    else:
        added_kw, capacity_factor, basis = _workbook_solar(solar, context)
        load_factors = solar.load_factors or [capacity_factor] * 12
    basis += f" Its load factors average {sum(load_factors) / 12:.1%}."
    return Line(
        solar, added_kw, "kW", generation_mwh(context.constant(-1.0), load_factors), basis, -added_kw / KW_PER_MW
    )


def _workbook_solar(solar: spec.Solar, context: Context) -> tuple[pd.Series, float, str]:
    """The added kW that serves customers' own use, the capacity factor, and where they come from."""
    members, last = context.members(solar), context.columns.last_month
    books = {own.spec.book for own in members}
    if len(books) != 1 or (book := books.pop()) is None:
        raise SaebookError(
            "without capacity_kw it needs a class with a workbook. Name the class, or give the capacity."
        )
    workbook = context.sources.workbook(context.project, book)
    capacity_kw, capacity_factor, book_sales_mwh = workbook.solar(context.columns.months, last)
    sales = sum(own.table["sales"][own.table.index <= last].tail(12).sum() for own in members)
    basis = f"Capacity is from the PV tab of {workbook.indices.label}"
    basis += " (saebook's estimate, unless edited)" if workbook.solar_is_estimated else ""
    if not _CALIBRATED[0] <= (ratio := sales / book_sales_mwh) <= _CALIBRATED[1]:
        capacity_kw, basis = capacity_kw * ratio, f"{basis}, times this class's share of its sales ({ratio:.2%})"
    return added_since(capacity_kw, last), capacity_factor, f"{basis}."


def _vehicles(fleet: spec.Vehicles, context: Context) -> Line:
    """Adds the charging of new vehicles."""
    each = charging_mwh(context.constant(1.0), context.value(fleet, fleet.kwh_per_vehicle), fleet.monthly_multipliers)
    basis = f"The count is {fleet.vehicles}, at {fleet.kwh_per_vehicle.removesuffix('.0')} kWh a year each."
    return Line(fleet, context.added(fleet, fleet.vehicles), "vehicles", each, basis)


def _large_loads(loads: spec.LargeLoads, context: Context) -> Line:
    """Adds each known load's MW × its probability × its share on line × its load factor × the month's hours."""
    months = context.columns.months
    average_mw = capacity_mw = context.constant(0.0)
    for load in loads.load:
        share = ramp(
            months, pd.Period(load.start, "M"), load.ramp_months, pd.Period(load.end, "M") if load.end else None
        )
        mw = added_since(share, context.columns.last_month) * load.mw * load.probability
        average_mw, capacity_mw = average_mw + mw * load.load_factor, capacity_mw + mw
    listed = "; ".join(
        f"{load.name}, {load.mw:g} MW from {load.start} at a load factor of {load.load_factor:.0%}"
        + (f" and a probability of {load.probability:.0%}" if load.probability < 1 else "")
        for load in loads.load
    )
    return Line(loads, average_mw, "average MW", hours_in(months), f"{listed}.", capacity_mw)


def _modifier(modifier: spec.Modifier, context: Context) -> Line:
    """Adds stated monthly MWh beyond the last year's, or new MW × an hourly shape."""
    if modifier.mw is not None:
        added_mw = context.added(modifier, modifier.mw)
        each = context.profiles.mwh_per_mw(modifier).reindex(context.columns.months)
        return Line(modifier, added_mw, "MW", each, f"Each hour's load is its shape times {modifier.mw}.", added_mw)
    # Energy may be seasonal, as a heat pump's is, so each month is set against the same month of the last year.
    last = context.columns.last_month
    mwh = context.columns.ahead(modifier.mwh or "", context.owners(modifier), since=last + 1)
    months = context.columns.months
    in_history = mwh.where((months > last - 12) & (months <= last)).groupby(months.month).ffill().fillna(0.0)
    basis = f"Energy is {modifier.mwh}, less what the same month had in the last year of history."
    return Line(modifier, (mwh - in_history).where(months > last, 0.0), "MWh", context.constant(1.0), basis)
