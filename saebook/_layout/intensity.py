"""Intensity: EIA's intensity at the utility's mix, moved by the user's shares and efficiencies since the base year."""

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
