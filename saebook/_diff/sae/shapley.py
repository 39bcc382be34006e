"""Shapley's rule for sharing a change among causes that interact."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb, fsum

Coalition = frozenset[str]  # the causes that are at their new setting; the others are at their old one


def coalitions(causes: Sequence[str]) -> list[Coalition]:
    """Every subset. The last causes vary slowest, so put those that are costly to switch there."""
    subsets = [frozenset(subset) for size in range(len(causes) + 1) for subset in combinations(causes, size)]
    return sorted(subsets, key=lambda subset: [cause in subset for cause in reversed(causes)])


def shapley(causes: Sequence[str], outcome: Callable[[Coalition], float]) -> dict[str, float]:
    """Each cause's Shapley value: its effect, averaged over every order in which the causes could be applied.

        effect(c) = Σ [outcome(S with c) − outcome(S)] / (n × C(n − 1, |S|))

    The sum is over the subsets S of the n causes that lack c. The effects are in the outcome's unit, and add up to the
    outcome with all causes less the outcome with none.
    """
    count = len(causes)
    outcomes = {subset: outcome(subset) for subset in coalitions(causes)}
    return {
        cause: fsum(
            (outcomes[subset | {cause}] - before) / (count * comb(count - 1, len(subset)))
            for subset, before in outcomes.items()
            if cause not in subset
        )
        for cause in causes
    }
