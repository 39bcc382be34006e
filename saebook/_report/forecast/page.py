"""The HTML report of one forecast."""

from saebook._compound import compound_growth
from saebook._forecast.review.summaries import annual_table
from saebook._forecast.study import Study
from saebook._report.forecast import parts
from saebook._report.growth import METHOD, growth_charts, growth_figures
from saebook._report.page import render_page
from saebook._report.tables import Column, Table, figure_spec, number, with_unit
from saebook._wording import capitalized

_KINDS = {
    "sae": "SAE model",
    "anchored": "Anchored SAE model",
    "structural": "Floor-space model",
    "regression": "Regression",
}


def forecast_page(study: Study, title: str) -> bytes:
    model, design, unit = study.model, study.model.design, study.project.unit
    subtitle = f"{_KINDS[model.spec.kind]}, fitted from {design.months[design.first]} to {model.last_fitted}"
    if design.origin < len(design.months):
        subtitle += f" and forecast to {design.months[-1]}"
    return render_page(
        "forecast.html",
        title=title,
        subtitle=subtitle + ".",
        headlines=_headlines(study, unit),
        cautions=list(map(capitalized, study.cautions)),
        model_note=study.model_note,
        assumptions=study.assumptions,
        growth_charts=growth_charts(study.growth, unit) if study.growth else [],
        growth=study.growth and growth_figures(study.growth, with_unit("The parts of growth", unit)),
        growth_method=METHOD,
        monthly=parts.forecast_chart(model, unit),
        annual_charts=parts.annual_charts(model, unit),
        annual=parts.annual_figures(model, unit),
        model_tables=[parts.coefficient_figures(model), parts.statistic_figures(model)],
        effects=[parts.contribution_figures(model), parts.elasticity_figures(model)],
        fit_charts=parts.fit_charts(model),
        definitions=_definitions(study),
        holdout=study.holdout,
        holdout_chart=study.holdout and parts.holdout_chart(study.holdout, unit, model.coverage),
        choice=study.choice,
        trials=_trials(study),
    )


def _headlines(study: Study, unit: str) -> list[tuple[str, str, str]]:
    """The page's headline figures, each as its label, its value and a line of detail."""
    statistics, items = study.model.statistics, []
    years = annual_table(study.model).query("months == 12")
    ahead, past = years[years["forecast_months"] > 0], years[years["forecast_months"] == 0]
    if len(ahead):
        total = number(ahead["total"].iloc[0], figure_spec(ahead["total"]))
        growth = number(ahead["normalized_growth"].iloc[0], "+.1%")
        label = f"{ahead.index[0]} forecast{f', {unit}' if unit else ''}"
        items.append((label, total, f"{growth} growth" + (" at normal weather" if study.model.normals else "")))
    if len(ahead) and len(past) and past["normalized"].iloc[-1] > 0 and ahead["total"].iloc[-1] > 0:
        start, end = past.index[-1], ahead.index[-1]
        rate = compound_growth(past["normalized"].iloc[-1], ahead["total"].iloc[-1], end - start)
        items.append(("Growth a year", number(rate, "+.2%"), f"{start} to {end}"))
    fit = f"adjusted R² {number(statistics['adjusted_r_squared'], '.3f')}"
    items.append(("MAPE of the fit", number(statistics["mape_percent"] / 100, ".2%"), fit))
    if holdout := study.holdout:
        naive = f"last year repeated: {number(holdout.last_year_mape_percent / 100, '.2%')}"
        items.append((f"MAPE, {len(holdout.table)} months held out", number(holdout.mape_percent / 100, ".2%"), naive))
    return items


def _definitions(study: Study) -> Table:
    made = study.model.design.definitions
    rows = [[name, f"{value:.10g}"] for name, value in made.parameters.items()]
    return Table("", [Column("Name"), Column("Definition")], [*rows, *made.variables.items()])


def _trials(study: Study) -> Table:
    columns = [Column("Question"), Column("Alternative"), Column("Back-test error", ".2%"), Column("")]
    trials = study.choice.trials if study.choice else []
    rows = [[trial.question, trial.alternative, trial.error, "chosen" if trial.chosen else ""] for trial in trials]
    return Table("", columns, rows, totals=[index for index, trial in enumerate(trials) if trial.chosen])
