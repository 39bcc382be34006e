"""StructuralVars: the size and shell of the average home, which move its heating and cooling.

    surface area (sq ft) = 892 + 1.44 × floor area (sq ft)
    structure (unitless) = shell index × surface area ÷ the same in the base year

These are equations 6 and 5 of Burlington's report.
"""

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, InputBlock, YearTab, calculated, number_rule, typed


def tab() -> YearTab:
    columns = [
        Column("HeatShell", typed("0.000"), "[EIAData.HeatShell]"),
        Column("CoolShell", typed("0.000"), "[EIAData.CoolShell]"),
        Column("FloorArea", typed("#,##0"), "[Workings.Default floor area]"),
        Column("SurfaceArea", calculated("#,##0"), "SurfaceIntercept+SurfaceSlope*[FloorArea]"),
        _index("Heat"),
        _index("Cool"),
    ]
    inputs = InputBlock(names.STRUCTURE_INPUTS, "HeatShell", "FloorArea", number_rule(">", 0))
    return YearTab("StructuralVars", [YEAR, *(column._replace(width=15) for column in columns)], [inputs])


def _index(load: str) -> Column:
    formula = f"[{load}Shell]*[SurfaceArea]/([{load}Shell@base]*[SurfaceArea@base])"
    return Column(f"{load}Structure", calculated("0.000"), formula)
