"""Worksheet functions that formualizer lacks or gets wrong."""

from collections.abc import Callable

from saebook._xlsx.calc.operators import Raw

OVERRIDES: dict[str, Callable[..., Raw]] = {}
