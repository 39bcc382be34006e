"""The units that EIA's tables state, as factors to saebook's own."""

import re
from typing import NamedTuple

from saebook._aeo.readers.published import Line
from saebook._errors import SaebookError
from saebook._vocabulary import BTU_PER_KWH, BTU_PER_THERM, fold

_MULTIPLES = {"quadrillion": 1e15, "trillion": 1e12, "billion": 1e9, "million": 1e6, "thousand": 1e3}
_SHORT_FORMS = {
    **{"quads?": "quadrillionbtu", "qbtu": "quadrillionbtu", "tbtu": "trillionbtu", "mmbtu": "millionbtu"},
    **{"twh": "billionkwh", "bkwh": "billionkwh", "gwh": "millionkwh", "mwh": "thousandkwh", "kilowatthours?": "kwh"},
}


class Quantity(NamedTuple):
    """Something that EIA's tables measure, and the units in which it may be given."""

    usual: str  # the unit in which EIA publishes it
    bases: dict[str, float]  # a pattern for each base unit, with its size in saebook's unit


ENERGY_TBTU = Quantity("quadrillion Btu", {"btus?": 1e-12, "kwh": BTU_PER_KWH / 1e12, "therms?": BTU_PER_THERM / 1e12})
FLOOR_MSQFT = Quantity("billion square feet", {"sqft|squarefeet|squarefoot": 1e-6})
HOUSEHOLDS = Quantity("millions", {"(?:of)?(?:households|homes|units)|": 1.0})


def factor(unit: str, quantity: Quantity) -> float | None:
    """The multiplier from `unit` to saebook's own unit for the quantity; None if it is no unit of that quantity."""
    text = fold(unit).removesuffix("unlessotherwisenoted")
    text = next((long for short, long in _SHORT_FORMS.items() if re.fullmatch(short, text)), text)
    for base, size in quantity.bases.items():
        if text and (match := re.fullmatch(rf"(?:({'|'.join(_MULTIPLES)})s?)?(?:{base})", text)):
            return _MULTIPLES.get(match[1], 1.0) * size
    return None


def line_factor(line: Line, quantity: Quantity) -> float:
    """The multiplier for a row: by its own unit, else by the nearest in brackets above it, else by EIA's usual one."""
    if line.unit:
        if (own := factor(line.unit, quantity)) is None:
            raise SaebookError(
                f'{line.place}: "{line.label}" is in "{line.unit}", a unit that saebook does not know for it. '
                f"Give it in {quantity.usual}, as EIA does."
            )
        return own
    stated = [unit for text in (*reversed(line.parts), line.table_unit) for unit in re.findall(r"\(([^()]*)\)", text)]
    return next(found for unit in (*stated, quantity.usual) if (found := factor(unit, quantity)))
