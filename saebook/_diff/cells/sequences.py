"""Pairing two sequences of lines (the rows or the columns of two sheets) by what they hold, in about linear time.

A line is a set of features, and two lines are alike by the share of features that they have in common. Short stretches
are aligned exactly. Long ones are first cut at lines that share a feature found nowhere else, as patience diff does.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise

Line = frozenset[Hashable]
Pair = tuple[int, int]  # old, new

_SHORT_LINES = 48  # aligning exactly costs this many comparisons a line, at most
_SLACK_LINES = 4  # how far a long stretch without landmarks may drift beyond its change in length
_SKIP_COST = 0.51  # an insertion with a removal must win back more than one whole line
_BLANK_LIKENESS = 0.1
_CHANCE_LIKENESS = 0.5  # in a long stretch without landmarks, less than this comes of a few values that recur


def in_order(pairs: Iterable[Pair]) -> list[Pair]:
    """The longest increasing subsequence of the pairs: the lines that kept their order. The others moved."""
    ordered = sorted(pairs, key=lambda pair: (pair[0], -pair[1]))
    ends: list[int] = []
    lengths = []
    for _, new in ordered:
        length = bisect_left(ends, new)
        ends[length : length + 1] = [new]
        lengths.append(length)
    run, wanted = [], len(ends) - 1
    for pair, length in zip(reversed(ordered), reversed(lengths), strict=True):
        if length == wanted:
            run.append(pair)
            wanted -= 1
    return run[::-1]


def unique_matches(old: Iterable[tuple[Hashable, int]], new: Iterable[tuple[Hashable, int]]) -> list[Pair]:
    """Given (key, line) on each side, the pairs of lines that hold a key which occurs once on each."""
    old_lines, new_lines = _occurring_once(old), _occurring_once(new)
    return [(line, new_lines[key]) for key, line in old_lines.items() if key in new_lines]


def _occurring_once(keyed: Iterable[tuple[Hashable, int]]) -> dict[Hashable, int]:
    items = list(keyed)
    counts = Counter(key for key, _ in items)
    return {key: line for key, line in items if counts[key] == 1}


def gaps(pairs: Sequence[Pair], old_end: int, new_end: int, start: int = 0) -> Iterable[tuple[range, range]]:
    """The stretches before, between and after rising pairs."""
    for (old_from, new_from), (old_to, new_to) in pairwise([(start - 1, start - 1), *pairs, (old_end, new_end)]):
        if old_to - old_from > 1 or new_to - new_from > 1:
            yield range(old_from + 1, old_to), range(new_from + 1, new_to)


def likeness(old: Line, new: Line) -> float:
    """The share of their features that two lines have in common, from 0 to 1."""
    return len(old & new) / max(len(old), len(new)) if old or new else _BLANK_LIKENESS


def pair_lines(old: Sequence[Line], new: Sequence[Line]) -> list[Pair]:
    """The indexes of the old and new lines that correspond, in order. A line left out was inserted or removed."""
    return _trimmed(old, new, _cut_at_landmarks)


def _trimmed(
    old: Sequence[Line], new: Sequence[Line], pair_middle: Callable[[Sequence[Line], Sequence[Line]], list[Pair]]
) -> list[Pair]:
    """Pair the equal lines at both ends, and leave those between them to `pair_middle`."""
    shorter = min(len(old), len(new))
    head = next((index for index in range(shorter) if old[index] != new[index]), shorter)
    tail = next((index for index in range(shorter - head) if old[~index] != new[~index]), shorter - head)
    old_middle, new_middle = old[head : len(old) - tail], new[head : len(new) - tail]
    middle = pair_middle(old_middle, new_middle) if old_middle and new_middle else []
    return [
        *((index, index) for index in range(head)),
        *((left + head, right + head) for left, right in middle),
        *((len(old) - back, len(new) - back) for back in range(tail, 0, -1)),
    ]


def _cut_at_landmarks(old: Sequence[Line], new: Sequence[Line]) -> list[Pair]:
    landmarks = _landmarks(old, new) if max(len(old), len(new)) > _SHORT_LINES else []
    pairs = list(landmarks)
    for left, right in gaps(landmarks, len(old), len(new)):
        found = _trimmed(old[left.start : left.stop], new[right.start : right.stop], _best_path)
        pairs += [(left[one], right[other]) for one, other in found]
    return sorted(pairs)


def _landmarks(old: Sequence[Line], new: Sequence[Line]) -> list[Pair]:
    """The pairs of lines that share a feature which no other line has, in order."""

    def features(lines: Sequence[Line]) -> Iterable[tuple[Hashable, int]]:
        return ((feature, index) for index, line in enumerate(lines) if line for feature in (line, *line))

    found = set(unique_matches(features(old), features(new)))
    # One shared number can be chance. It counts when the lines are much alike, or the next two pairs agree.
    return in_order(
        (left, right)
        for left, right in found
        if {(left + 1, right + 1), (left + 2, right + 2)} <= found
        or (len(old[left]) > 1 and likeness(old[left], new[right]) > 0.5)
    )


def _gain(old: Line, new: Line, chance: float) -> float:
    alike = likeness(old, new)
    return alike if alike >= chance or not (old or new) else 0.0


def _best_path(old: Sequence[Line], new: Sequence[Line]) -> list[Pair]:
    """The pairing with the most likeness less the cost of its skips (Needleman-Wunsch, within a band)."""
    growth = len(new) - len(old)
    if min(len(old), len(new), abs(growth)) > _SHORT_LINES:
        return [(index, index) for index in range(min(len(old), len(new)))]
    is_short = max(len(old), len(new)) <= _SHORT_LINES
    slack, chance = (_SHORT_LINES, 0.0) if is_short else (_SLACK_LINES, _CHANCE_LIKENESS)
    low, high = min(growth, 0) - slack, max(growth, 0) + slack
    best: dict[Pair, tuple[float, Pair]] = {(0, 0): (0.0, (0, 0))}  # lines used -> score, previous state
    for left in range(len(old) + 1):
        for right in range(max(0, left + low), min(len(new), left + high) + 1):
            steps = [((left - 1, right), -_SKIP_COST), ((left, right - 1), -_SKIP_COST)]
            if left and right:
                steps.append(((left - 1, right - 1), _gain(old[left - 1], new[right - 1], chance)))
            scores = [(round(best[state][0] + gain, 9), state) for state, gain in steps if state in best]
            best.setdefault((left, right), max(scores, default=best[0, 0]))
    pairs, state = [], (len(old), len(new))
    while state != (0, 0):
        previous = best[state][1]
        if previous == (state[0] - 1, state[1] - 1):
            pairs.append(previous)
        state = previous
    return pairs[::-1]
