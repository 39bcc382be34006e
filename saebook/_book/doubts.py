"""Saying that a workbook from `calibrate` or `update` cannot be relied on as it is."""

from collections.abc import Sequence
from typing import Protocol

from saebook._wording import counted


class _Written(Protocol):
    @property
    def unconfirmed(self) -> Sequence[str]: ...

    @property
    def faults(self) -> Sequence[object]: ...


def doubts(result: _Written) -> list[str]:
    """A sentence on the workbook's faults, and one on its unconfirmed results, where it has any."""
    damaged = f"The workbook is damaged ({counted(len(result.faults), 'fault')}), so do not use its results."
    unconfirmed = f"{counted(len(result.unconfirmed), 'result')} could not be confirmed."
    return [damaged] * bool(result.faults) + [unconfirmed] * bool(result.unconfirmed)
