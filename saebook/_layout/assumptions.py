"""Efficiency and Shares: two tabs whose cells link to their defaults until the user types over them."""

from saebook._layout import names
from saebook._layout.columns import YEAR, Column, InputBlock, YearTab, number_rule, typed
from saebook._layout.subject import Subject
from saebook._vocabulary import ONE_PER_HOME


def efficiency_tab(subject: Subject) -> YearTab:
    """Efficiency: each end use's stock efficiency, in the unit that EIAData's header gives. Higher is better."""
    uses = subject.end_uses
    columns = [Column(use, typed("0.000"), f"[EIAData.Efficiency: {use}]") for use in uses]
    inputs = InputBlock(names.EFFICIENCY_INPUTS, uses[0], uses[-1], number_rule(">", 0))
    return YearTab("Efficiency", [YEAR, *columns], [inputs])


def shares_tab(subject: Subject) -> YearTab:
    """Shares: each end use's saturation, in units per home or, for commercial buildings, as an index."""
    uses = subject.end_uses
    columns = [Column(use, typed("0.000"), _share(subject, use)) for use in uses]
    inputs = InputBlock(names.SHARE_INPUTS, uses[0], uses[-1], number_rule(">=", 0))
    return YearTab("Shares", [YEAR, *columns], [inputs])


def _share(subject: Subject, use: str) -> str:
    """The formula for an end use's share. It stops at 1 for equipment that a home has only one of."""
    default = f"[Workings.Default share: {use}]"
    return f"MIN(1,{default})" if subject.is_residential and use in ONE_PER_HOME else default
