"""PV: rooftop solar, from installs to own use. Intensities are customer use, so none of it is subtracted from them.

Installs and Stock are in systems. AvgSize and both capacities are in kW. Generation, OwnUse and Excess are in MWh. See
"PV" in docs/method.md.
"""

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, InputBlock, YearTab, calculated, number_rule, typed
from saebook._layout.eia_data import PV_LOOKS
from saebook._layout.subject import Subject

_WHOLE = calculated("#,##0")


def tab(subject: Subject) -> YearTab:
    size = f"[{subject.size_tab}]"
    columns = [
        Column(subject.size_tab, calculated(subject.size_format), f"[{subject.size_tab}.Total]"),
        _input("Installs", scale="*BaseSize/DivisionSize"),
        Column("Stock", calculated("#,##0.0"), "[Stock@previous]+[Installs]", first_formula="[Installs]"),
        _input("AvgSize"),
        Column("Capacity", _WHOLE, "[Stock]*[AvgSize]"),
        _input("DecayRate"),
        Column(
            "AdjCapacity",
            _WHOLE,
            "[AdjCapacity@previous]*(1-[DecayRate])+[Capacity]-[Capacity@previous]",
            first_formula="[Capacity]",
        ),
        _input("CapacityFactor"),
        Column("Generation", _WHOLE, "[AdjCapacity]*[CapacityFactor]*HoursPerYear/KWhPerMWh"),
        _input("OwnUseShare"),
        Column("OwnUse", _WHOLE, "[Generation]*[OwnUseShare]"),
        Column("Excess", _WHOLE, "[Generation]-[OwnUse]"),
        Column("OwnUseIntensity", calculated(subject.intensity_format), f"IF({size}=0,0,[OwnUse]/{size}/SalesPerUnit)"),
    ]
    rules = {name: number_rule(">=", 0) for name in ("Installs", "AvgSize")}
    rules |= {name: number_rule("between", 0, 1) for name in ("DecayRate", "CapacityFactor", "OwnUseShare")}
    return YearTab(
        "PV",
        [YEAR, *(column._replace(width=max(12, len(column.name) + 2)) for column in columns)],
        [InputBlock(names.PV_INPUT_PREFIX + name, name, name, rule) for name, rule in rules.items()],
    )


def _input(name: str, scale: str = "") -> Column:
    _, number_format = PV_LOOKS[name]
    return Column(name, typed(number_format), f"[EIAData.PV: {name}]{scale}")
