"""Intensity: each end use's kWh or therms per sq ft, or kWh per household, for the utility.

    intensity = EIA's at the utility's mix, without weather × adjustment ÷ base-year adjustment

Both terms are columns of Workings. The adjustment carries what the user typed into Shares and Efficiency. The result is
multiplied by 1 + HeldHistory's figure, and DataCenter gains the utility's own data centers ÷ its base-year size.
"""

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, YearTab, calculated, sum_of
from saebook._layout.subject import Subject


def tab(subject: Subject) -> YearTab:
    style = calculated(subject.intensity_format)
    uses = [Column(use, style, _end_use(subject, use)) for use in subject.end_uses]
    other = Column("Other", style, sum_of(subject.others))
    total = Column("Total", style._replace(bold=True), "[Heat]+[Cool]+[Other]")
    if not subject.is_residential:
        return YearTab("Intensity", [YEAR, *uses, other, total])
    heat, cool = Column("Heat", style, sum_of(subject.heating)), Column("Cool", style, sum_of(subject.cooling))
    return YearTab("Intensity", [YEAR, heat, cool, other, total, *uses])


def _end_use(subject: Subject, use: str) -> str:
    eia = f"[Workings.Mixed: {use}]"
    if use in subject.weather:
        eia = f'IF(WeatherSwitch="{names.WEATHER_LEFT_IN}",{eia},[Workings.Weather-free: {use}])'
    formula = f"{eia}*[Workings.Adjustment: {use}]/[Workings.Adjustment: {use}@base]"
    if subject.takes_utility_inputs:
        formula += f"*(1+[{names.HISTORY}.{use}])"
    if subject.has_data_centers and use == "DataCenter":
        formula += f"+IF(BaseSize=0,0,[Workings.{names.OWN_DATA_CENTERS}]/BaseSize/SalesPerUnit)"
    return formula
