"""The model for a table that comes without a project file: the textbook one if it is sound, else the anchored one.

The textbook model is Itron's: a constant, XHeat, XCool and XOther. The tests of soundness are saebook's own
(docs/long_run.md).
"""

from itertools import product

from saebook._forecast.auto.search import MOST_PERSISTENCE
from saebook._forecast.model import Model
from saebook._forecast.review.anchoring import follows_workbook, workbook_elasticity
from saebook._forecast.review.outlook import (
    FAR_FROM_HISTORY,
    LARGE_MOVE,
    is_long_run,
    last_year,
    move,
    outlook,
    outruns_history,
    refit,
    started_later,
)
from saebook._forecast.terms.spec import ModelSpec
from saebook._wording import higher_or_lower


def sound_model(textbook: Model) -> tuple[Model, str]:
    """The model to use, and a note on how the other one differs. The note may be empty."""
    if follows_workbook(textbook.design, textbook.fit) and not is_long_run(textbook):
        return textbook, ""
    anchored = _anchored(textbook)
    if anchored is None:
        return textbook, ""
    if not (fault := _fault(textbook, anchored)):
        gap = move(textbook, anchored)
        other = (
            "The textbook model is sound here, and was kept. The anchored one, which --auto uses for the long run, "
            f"would make {last_year(textbook)} {higher_or_lower(gap)}."
        )
        return textbook, other if abs(gap) > LARGE_MOVE else ""
    return anchored, (
        f"The model is anchored: it has no constant, so the workbook and the drivers set its growth. The textbook "
        f"model is unsound here: {fault}. With it, {last_year(textbook)} would be "
        f"{higher_or_lower(move(anchored, textbook))}."
    )


def _anchored(textbook: Model) -> Model | None:
    """The first anchored model that follows the workbook and has no flaw, or else the least flawed. None if none."""
    found = []
    for month_binaries, ar in product(("balanced", False), (1, 0)):
        model = refit(textbook, ModelSpec().anchored().changed(month_binaries=month_binaries, ar=ar))
        if model and follows_workbook(model.design, model.fit):
            if not any(_flaws(model)):
                return model
            found.append(model)
    return min(found, key=_flaws, default=None)


def _flaws(model: Model) -> tuple[bool, bool]:
    """Whether an X variable has the wrong sign, and whether the errors fail to die away. The first is worse."""
    wrong_sign = bool((model.coefficients["coefficient"].filter(regex="^X") < 0).any())
    return wrong_sign, model.fit.arma.persistence > MOST_PERSISTENCE


def _fault(textbook: Model, anchored: Model) -> str:
    """Why the textbook model is unsound, as a clause. Empty if it is sound."""
    if not follows_workbook(textbook.design, textbook.fit):
        other, whole = textbook.coefficients["elasticity"]["XOther"], workbook_elasticity(textbook.design, textbook.fit)
        return f"XOther's elasticity is {other:.2f}, and that of all X variables {whole:.2f}, where about 1 is sound"
    if outruns_history(textbook):
        return f"{len(textbook.fit.y)} months are too few to show that its constant holds so far ahead"
    if (later := started_later(textbook)) and abs(change := move(textbook, later)) > LARGE_MOVE:
        return f"fitted from {later.design.months[later.design.first]}, its last year is {higher_or_lower(change)}"
    own = outlook(textbook)
    if abs(own.departure) > max(FAR_FROM_HISTORY, abs(outlook(anchored).departure)):
        return f"it grows {own.growth:+.1%} a year, against {own.past_growth:+.1%} in the history"
    return ""
