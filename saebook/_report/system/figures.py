"""The tables of a system report. `years` is a run's annual table, or each scenario's by name."""

from calendar import isleap
from collections.abc import Mapping

import pandas as pd

from saebook._compound import compound_growth
from saebook._report.forecast.parts import year_basis
from saebook._report.growth import milestones
from saebook._report.tables import Column, Table
from saebook._system.backtests import HOW_TESTED
from saebook._system.demand.adjusted_peak import SHIFT, peak_column
from saebook._system.output_tables import SUMMER_MONTHS
from saebook._system.run import Run
from saebook._weather.calendar import HOURS_PER_DAY

MWH_SPEC, MW_SPEC = ",.0f", ",.1f"
_MOST_FINDINGS = 50  # odd hours listed on the page


def yearly_growth(values: pd.Series) -> float:
    """The compound rate from the first year to the last."""
    return compound_growth(values.iloc[0], values.iloc[-1], values.index[-1] - values.index[0])


def _by_year(
    title: str, years: pd.DataFrame, columns: Mapping[str, Column], note: str, bases: list[str] | None = None
) -> Table:
    """A table with a row for each year, of those `columns` that `years` has. `bases` says what each year rests on."""
    shown = {name: column for name, column in columns.items() if name in years}
    bases = bases or [year_basis(12, months) for months in years["forecast_months"]]
    rows = [
        [year, basis, *row] for year, basis, row in zip(years.index, bases, years[list(shown)].to_numpy(), strict=True)
    ]
    return Table(title, [Column("Year"), Column("Basis"), *shown.values()], rows, note)


def energy_and_peak(run: Run, years: pd.DataFrame) -> list[Table]:
    years = years.assign(**{f"{name}_growth": years[name] / years[name].shift() - 1 for name in ("total", "energy")})
    columns = {
        "total": Column("MWh", MWH_SPEC, "Sales"),
        "total_growth": Column("Growth", "+.1%", "Sales"),
        "normalized": Column("Normal weather", MWH_SPEC, "Sales"),
        "total_lower": Column("Lower", MWH_SPEC, "Sales, 90% interval"),
        "total_upper": Column("Upper", MWH_SPEC, "Sales, 90% interval"),
        "energy": Column("MWh", MWH_SPEC, "Energy"),
        "energy_growth": Column("Growth", "+.1%", "Energy"),
    }
    note = "* Some or all of that year's past energy or peaks were not measured, and are the models' estimates."
    counts = zip(years["forecast_months"], years["estimated_months"], strict=True)
    bases = [year_basis(12, ahead) + " *" * bool(estimated) for ahead, estimated in counts]
    tables = [_by_year("Sales and energy", years, columns, note * bool(years["estimated_months"].any()), bases)]
    return [*tables, _peaks(run, years)] if "peak" in years else tables


def _peaks(run: Run, years: pd.DataFrame) -> Table:
    years = years.dropna(subset=["summer_peak", "winter_peak"], how="all")
    hours = [HOURS_PER_DAY * (365 + isleap(year)) for year in years.index]
    years = years.assign(load_factor=years["energy"] / hours / years["peak"])
    columns = {
        f"{season}_peak{suffix}": Column(header, MW_SPEC, season.title())
        for season in ("summer", "winter")
        for suffix, header in (("", "Peak"), ("_1_in_10", "1 in 10"))
    }
    measured = run.measured_peak_mw.dropna()
    counts = pd.PeriodIndex(measured.index).year.value_counts().reindex(years.index, fill_value=0)
    bases = [
        "forecast" if ahead else {0: "modelled", 12: "measured"}.get(count, f"{count} months measured")
        for ahead, count in zip(years["forecast_months"], counts, strict=True)
    ]
    note = "Summer is May to October, and winter the calendar year's other months."
    return _by_year("Peaks, MW", years, columns | {"load_factor": Column("Load factor", ".1%")}, note, bases)


def sales(run: Run, years: pd.DataFrame) -> Table:
    project, columns = run.project, dict[str, Column]()
    for group in dict.fromkeys(own.group for own in project.classes):
        members = [own.name for own in project.classes if own.group == group]
        columns |= {name: Column(name, MWH_SPEC, group or "Classes") for name in members}
        if group:
            years = years.assign(**{group: years[members].sum(axis="columns")})
            columns[group] = Column("All", MWH_SPEC, group)
    columns |= {own.name: Column(own.name, MWH_SPEC, "Adjustments") for own in project.adjustments}
    columns["total"] = Column("Total", MWH_SPEC)
    if project.departing:
        columns |= {own.name: Column(own.name, MWH_SPEC, "Departing") for own in project.departing}
        columns["bundled"] = Column("Bundled", MWH_SPEC)
    return _by_year("Sales by line, MWh", years, columns, "Classes are shown before adjustments.")


def adjustments(run: Run) -> Table:
    rows = [[line.spec.name, line.spec.class_ or "system", f"{line.basis} {line.spec.note}"] for line in run.lines]
    note = f"Each counts only what is added after {run.last_month}; the rest is already in the sales history."
    return Table("Adjustments", [Column("Name"), Column("Class"), Column("Basis")], rows, note)


def rate_classes(run: Run) -> Table:
    if run.rate_classes is None:
        return Table("", [], [])
    table = run.rate_classes
    by_year = table.groupby(["class", "rate_class", pd.PeriodIndex(table.index).year], sort=False)["sales"]
    sums = by_year.sum(min_count=12).unstack().dropna(axis="columns", how="all")
    years = milestones(sums.columns)
    rows = sums[years].reset_index().to_numpy().tolist()
    columns = [Column("Class"), Column("Rate class"), *(Column(str(year), MWH_SPEC) for year in years)]
    return Table("Sales by rate class, after adjustments, MWh", columns, rows)


def peak_months(run: Run) -> list[pd.Period]:
    """The month of the summer peak of each whole forecast year, and then those of the winter peaks."""
    months = run.forecast_months[run.forecast_months.year > run.last_month.year]
    if months.empty or "peak" not in run.energy_peak:
        return []
    peaks = run.energy_peak["peak"].reindex(months)
    return list(peaks.groupby([~months.month.isin(SUMMER_MONTHS), months.year]).idxmax())


def peak_build_up(run: Run) -> Table:
    """Each season's peak in a few years, from the model's baseline through each adjustment."""
    months = peak_months(run)
    kept = milestones(pd.Index(sorted({month.year for month in months})))
    columns = {"peak_hour": Column("Hour ending", ".0f"), "baseline_peak": Column("Baseline", MW_SPEC)}
    columns |= {peak_column(line): Column(line.spec.name, MW_SPEC, "Adjustments") for line in run.lines}
    columns |= {SHIFT: Column("Hour moved", MW_SPEC), "peak": Column("Peak", MW_SPEC)}
    names = [name for name in columns if name in run.energy_peak]
    shown = pd.PeriodIndex([month for month in months if month.year in kept], freq="M")
    rows = [
        ["Summer" if month.month in SUMMER_MONTHS else "Winter", str(month), *figures]
        for month, figures in zip(shown, run.energy_peak[names].reindex(shown).to_numpy(), strict=True)
    ]
    note = "Where adjustments move the peak to another hour, the baseline is lower there than at its own peak."
    title = "From the model's peak to the season's peak, MW"
    headers = [Column("Season"), Column("Month"), *(columns[name] for name in names)]
    return Table(title, headers, rows, note if SHIFT in names else "")


def scenarios(years: Mapping[str, pd.DataFrame]) -> Table:
    base = next(iter(years.values()))
    # The first year may be part history, which would bend the growth rates.
    ahead = base.index[base["forecast_months"] == base["forecast_months"].max()]
    measures = {"energy": ("Energy, MWh", MWH_SPEC), "peak": ("Peak, MW", MW_SPEC)}
    names = [name for name in measures if name in base and len(ahead)]
    columns = [Column("Scenario")]
    rows: list[list[object]] = [[name] for name in years]
    for name in names:
        group, spec = measures[name]
        columns += [Column(str(year), spec, group) for year in (ahead[0], ahead[-1])]
        columns += [Column("Growth a year", "+.2%", group), Column(f"{ahead[-1]} against base", "+.1%", group)]
        for row, table in zip(rows, years.values(), strict=True):
            own = table.reindex(index=ahead, columns=[name])[name]
            row += [own.iloc[0], own.iloc[-1], yearly_growth(own), own.iloc[-1] / base[name].iloc[-1] - 1]
    return Table("Scenarios compared", columns, rows)


def fits(models: pd.DataFrame, holdouts: Mapping[str, pd.DataFrame]) -> Table:
    """Each model's errors in its fit, and in the holdout if there was one."""
    held = f"Last {len(next(iter(holdouts.values()), []))} months held out"
    columns = {"model": Column("Model"), "dependent": Column("Explains"), "first": Column("From"), "last": Column("To")}
    columns |= {"adjusted_r_squared": Column("Adjusted R²", ".3f"), "mape_percent": Column("MAPE, %", ".2f")}
    columns |= {
        "holdout_mape_percent": Column("MAPE, %", ".2f", held),
        "holdout_last_year_mape_percent": Column("Last year repeated", ".2f", held),
    }
    names = [name for name in columns if name in models]
    note = "Errors are those of the column that a model forecasts. In the fit they are one month ahead."
    note += f" {HOW_TESTED}" * bool(holdouts)
    return Table("", [columns[name] for name in names], models[names].to_numpy().tolist(), note)


def load_findings(findings: pd.DataFrame | None) -> Table:
    columns = [Column("Date"), Column("Hour ending", ".0f"), Column("Problem")]
    columns += [Column("Recorded, MW", MW_SPEC), Column("Used, MW", MW_SPEC)]
    rows = [] if findings is None else findings.to_numpy().tolist()
    note = (
        f"The first {_MOST_FINDINGS} of {len(rows)}; load_findings.csv has all." if len(rows) > _MOST_FINDINGS else ""
    )
    return Table("", columns, rows[:_MOST_FINDINGS], note)
