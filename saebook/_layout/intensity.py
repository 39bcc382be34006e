"""Intensity: EIA's intensity at the utility's mix, moved by the user's shares and efficiencies since the base year."""

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, YearTab, calculated
from saebook._layout.subject import Subject


def tab(subject: Subject) -> YearTab:
    style = calculated(subject.intensity_format)
    return YearTab(
        "Intensity",
        [
            YEAR,
            *(Column(use, style, _end_use(subject, use)) for use in subject.end_uses),
            Column("Other", style._replace(left=1), f"SUM([{subject.others[0]}..{subject.others[-1]}])"),
            Column("Total", style._replace(bold=True), "[Heat]+[Cool]+[Other]"),
        ],
    )


def _end_use(subject: Subject, use: str) -> str:
    eia = f"[Workings.Mixed: {use}]"
    if use in subject.weather:
        eia = f'IF(WeatherSwitch="{names.WEATHER_LEFT_IN}",{eia},[Workings.Weather-free: {use}])'
    return f"{eia}*[Workings.Adjustment: {use}]/[Workings.Adjustment: {use}@base]"
