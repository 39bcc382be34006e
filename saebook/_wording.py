"""Small pieces of English that messages and reports share."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 formula" or "1,250 formulas"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """Items as an English list, such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def first_few(items: Sequence[str], most: int, separator: str = ", ") -> str:
    """The first `most` items and a count of the rest, such as "a, b and 12 more"."""
    return separator.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def capitalized(text: str) -> str:
    """The text with a capital first letter. Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def percent(share: float) -> str:
    """A fraction as a rounded percentage, such as "67%", "1.5%" or "under 0.1%"."""
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.{1 if share < 0.095 else 0}%}"


def higher_or_lower(change: float) -> str:
    """A fractional change in words, such as "12% lower" for -0.12, or "0.4% higher"."""
    return f"{abs(change):,.{1 if abs(change) < 0.095 else 0}%} {'lower' if change < 0 else 'higher'}"
