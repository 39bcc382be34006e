"""The tabs of one model, from its data to its forecast. A system's workpaper has a set for each class."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import product

import pandas as pd

from saebook._forecast.arrays import Array
from saebook._forecast.estimation.arma import SEASON_MONTHS
from saebook._forecast.model import Model
from saebook._forecast.terms.dependent import FITTED
from saebook._forecast.terms.expression import Call, Expression, Name
from saebook._report.workpaper.formulas import Place
from saebook._report.workpaper.grid import MonthlyTab, rows_with
from saebook._report.workpaper.inputs import lay_out_inputs
from saebook._xlsx.draft import SheetDraft

RESULTS = ("actual", "predicted", "heat", "cool", "other", "lower", "upper", "normalized")
WORKINGS = {
    "series": "The actual value in the fitted months, then the forecast.",
    "dependent": "The left side of the model.",
    "explained": "The sum of the terms' contributions.",
    "error": "dependent less explained.",
    "innovation": "What the ARMA terms leave of the error: the one-month-ahead miss.",
    "level": "The level correction.",
    "carried": "The error less the level correction; in the forecast, what the ARMA terms carry forward.",
    "fitted": "dependent less innovation in the history; explained + level + carried in the forecast.",
    "weather effect": "What the month's weather adds to explained, beyond normal weather.",
    "below": "How far the interval reaches below the forecast. A stored result.",
    "above": "How far the interval reaches above the forecast. A stored result.",
}


@dataclass(frozen=True)
class ModelTabs:
    """One model's finished tabs."""

    sheets: list[SheetDraft]
    columns: dict[str, Place]  # of Forecast and Workings, by header: `columns["predicted"].cell(row)` refers to a month


def model_tabs(model: Model, *, prefix: str = "", filled: pd.DataFrame | None = None) -> ModelTabs:
    """Lay out a model. `prefix`, of up to 18 characters, starts each tab's name. `filled` marks assumed values."""
    return _Builder(model, prefix, filled).build()


class _Builder:
    """Writes Terms, Workings and Forecast: the arithmetic of `predict` and `Model.table`, as formulas.

    Names that start with "#" stand for cells in an expression. No column can have such a name.
    """

    def __init__(self, model: Model, prefix: str, filled: pd.DataFrame | None) -> None:
        design = self.design = model.design
        self.model = model
        self.forecast = MonthlyTab(f"{prefix}Forecast", design.months)
        self.workings = MonthlyTab(f"{prefix}Workings", design.months)
        self.terms = MonthlyTab(f"{prefix}Terms", design.months)
        self.at = {name: self.forecast.column(name) for name in RESULTS}
        self.at |= {name: self.workings.column(name) for name in WORKINGS}
        self.inputs = lay_out_inputs(model, prefix, filled, self.at["series"])
        self.term_places = [self.terms.column(label) for label in design.terms]
        self.history, self.future = range(design.first, design.origin), range(design.origin, len(design.months))
        self.rows = range(design.first, len(design.months))
        self.innovated = range(design.origin - len(model.fit.innovations), design.origin)
        self.share: Place | None = None

    def build(self) -> ModelTabs:
        self._add_terms()
        self._add_errors()
        self._add_level()
        self._add_forecast()
        self._add_parts()
        self._add_normalized()
        inputs = self.inputs
        sheets = [self.forecast.sheet, inputs.parameters, inputs.data.sheet]
        sheets += [inputs.indices] if inputs.indices.values else []
        sheets += [inputs.variables.sheet] if inputs.variables.column_count else []
        return ModelTabs([*sheets, self.terms.sheet, self.workings.sheet], self.at)

    def _fill(self, name: str, rows: Iterable[int], formula: Callable[[int], str], like: Array | None = None) -> None:
        tab, usual = (self.forecast, self.design.actual) if name in RESULTS else (self.workings, self.model.fit.y)
        tab.put_formulas(self.at[name], rows, formula, usual if like is None else like)

    def _fill_from(self, name: str, rows: Iterable[int], pattern: str) -> None:
        """Fill with a formula in which {column} stands for that column's cell in the same month."""
        sheet = self.at[name].sheet
        used = {key: place for key, place in self.at.items() if f"{{{key}}}" in pattern}
        self._fill(name, rows, lambda row: pattern.format_map({key: at.cell(row, sheet) for key, at in used.items()}))

    def _working(self, name: str, row: int) -> str:
        return self.at[name].cell(row, self.workings.sheet.name)

    def _add_terms(self) -> None:
        compiler = self.inputs.compiler(self.terms.sheet.name)
        for index, (label, term) in enumerate(self.design.terms.items()):
            contribution: Expression = Name("#b") if term == 1.0 else Call("*", (Name("#b"), term))
            formula = partial(compiler.swapping({"#b": self.inputs.coefficients[label]}).text, contribution)
            self.terms.put_formulas(self.term_places[index], self.rows, formula, self.model.fit.y)
        first, last = self.term_places[0], self.term_places[-1]
        self._fill("explained", self.rows, lambda row: f"SUM({first.cell(row)}:{last.cell(row, last.sheet)})")

    def _add_errors(self) -> None:
        design, source = self.design, Place(self.inputs.data.sheet.name, 3)  # the target is Data's first column
        known = rows_with(design.actual)
        self._fill("actual", known, source.cell)
        self._fill("series", [row for row in known if row < design.origin], source.cell, design.actual)
        self._fill("series", self.future, self.at["predicted"].cell, design.actual)
        compiler = self.inputs.compiler(self.workings.sheet.name)
        self._fill("dependent", self.history, partial(compiler.text, design.dependent.expression))
        self._fill_from("error", self.history, "{dependent}-{explained}")

        def innovation(row: int) -> str:
            expected = self._expected("error", row)
            return self._working("error", row) + (f"-({expected})" if expected else "")

        self._fill("innovation", self.innovated, innovation)

    def _expected(self, errors: str, row: int) -> str:
        """The ARMA terms' sum for a month, from earlier months, with the seasonal factors multiplied out."""
        spec, parts = self.design.spec, []
        sides = (("AR", spec.ar, spec.sar, errors, self.rows), ("MA", spec.ma, spec.sma, "innovation", self.innovated))
        for kind, count, seasonal_count, column, rows in sides:
            for lag, years in product(range(count + 1), range(seasonal_count + 1)):
                labels = [f"{kind}({lag})"] * bool(lag) + [f"S{kind}({years})"] * bool(years)
                if labels and (earlier := row - lag - SEASON_MONTHS * years) in rows:
                    factors = [self.inputs.coefficients[label].cell(row) for label in labels]
                    sign = "-" if kind == "AR" and len(labels) == 2 else "+"
                    parts.append(sign + "*".join([*factors, self._working(column, earlier)]))
        return "".join(parts).removeprefix("+")

    def _add_level(self) -> None:
        spec, last = self.design.spec, self.design.origin - 1
        if not spec.level_months:
            self._fill_from("level", self.rows, "0")
            return
        first = max(self.design.first, last - spec.level_months + 1)
        errors, explained = (self.at[name].span(first, last) for name in ("error", "explained"))
        self.inputs.start_section("Level correction", ["Name", "Value"])
        months, level = f"the last {last - first + 1} fitted months", self.model.prediction.level
        if spec.level_form == "amount":
            amount = self.inputs.add_parameter("Amount", level, f"AVERAGE({errors})", f"The mean error of {months}")
            self._fill("level", self.rows, amount.cell)
        else:
            note = f"The errors of {months}, over what the terms explain"
            share = self.share = self.inputs.add_parameter("Share", level, f"SUM({errors})/SUM({explained})", note)
            self._fill("level", self.rows, lambda row: f"{share.cell(row)}*{self._working('explained', row)}")

    def _add_forecast(self) -> None:
        self._fill_from("carried", self.history, "{error}-{level}")
        self._fill("carried", self.future, lambda row: self._expected("carried", row) or "0")
        self._fill_from("fitted", range(self.design.first, self.innovated.start), "{explained}")
        self._fill_from("fitted", self.innovated, "{dependent}-{innovation}")
        self._fill_from("fitted", self.future, "{explained}+{level}+{carried}")
        self._fill("predicted", self.rows, partial(self._as_target, Name("#value"), {"#value": self.at["fitted"]}))
        table = self.model.table.reindex(self.design.months)
        for bound, margin, sign in (("lower", "below", "-"), ("upper", "above", "+")):
            widths = (table[bound] - table["predicted"]).abs().to_numpy()
            self.workings.put_inputs(self.at[margin], widths)
            self._fill_from(bound, rows_with(widths), f"{{predicted}}{sign}{{{margin}}}")

    def _as_target(self, value: Expression, places: dict[str, Place], row: int) -> str:
        """The formula that turns a value of the dependent variable into one of the target."""
        compiler = self.inputs.compiler(self.forecast.sheet.name).swapping(places)
        return compiler.text(_substituted(self.design.dependent.inverse, value), row)

    def _add_parts(self) -> None:
        for name, kind in (("heat", "hdd"), ("cool", "cdd")):
            terms = self.design.weather_terms(kind)
            if terms:
                self._fill(name, self.rows, partial(self._part, terms))
            else:
                self._fill_from(name, self.rows, "0")
        self._fill_from("other", self.rows, "{predicted}-{heat}-{cool}")

    def _part(self, terms: list[int], row: int) -> str:
        """The formula for heating or cooling in one month: what the prediction would lose without `terms`."""
        places = {f"#{index}": self.term_places[index] for index in terms} | {"#value": self.at["fitted"]}
        total: Expression = Name(f"#{terms[0]}")
        for index in terms[1:]:
            total = Call("+", (total, Name(f"#{index}")))
        if self.share and row in self.future:
            places["#share"] = self.share
            total = Call("*", (total, Call("+", (1.0, Name("#share")))))
        if self.design.dependent.inverse == Name(FITTED):
            return self._as_target(total, places, row)
        without = self._as_target(Call("-", (Name("#value"), total)), places, row)
        return f"{self.at['predicted'].cell(row, self.forecast.sheet.name)}-({without})"

    def _add_normalized(self) -> None:
        design, normalized = self.design, self.model.table["normalized"].reindex(self.design.months).to_numpy()
        at_normal = self.inputs.compiler(self.workings.sheet.name).swapping(self.inputs.at_normal)
        terms = list(design.terms.items())
        moved = [index for index, keys in enumerate(design.term_sources) if set(keys) & set(self.model.normals)]

        def effect(row: int) -> str:
            parts = [
                f"{self.term_places[index].cell(row)}-{self.inputs.coefficients[terms[index][0]].cell(row)}"
                f"*({at_normal.text(terms[index][1], row)})"
                for index in moved
            ]
            return "+".join(parts) or "0"

        self._fill("weather effect", rows_with(normalized), effect)
        places = {"#value": self.at["dependent"], "#effect": self.at["weather effect"]}
        if design.dependent.differenced and rows_with(normalized):
            # Each month builds on the normalised months before it, and the first on actual ones.
            places[design.dependent.target] = self.at["chain"] = self.workings.column("series at normal")
            self._fill_from("chain", rows_with(design.actual[: design.first]), "{actual}")
            self._fill_from("chain", rows_with(normalized), "{normalized}")
        without_weather = Call("-", (Name("#value"), Name("#effect")))
        self._fill("normalized", rows_with(normalized), partial(self._as_target, without_weather, places))


def _substituted(inverse: Expression, value: Expression) -> Expression:
    """The dependent variable's inverse, with `value` in place of the fitted value."""
    if isinstance(inverse, Call):
        return Call(inverse.function, tuple(_substituted(argument, value) for argument in inverse.arguments))
    return value if inverse == Name(FITTED) else inverse
