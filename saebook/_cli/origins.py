"""Printing what in a release is EIA's own figure, and what is estimated, borrowed or backcast."""

from saebook._cli.printing import print_table
from saebook._release.release import Origin, describe_spans

_WORDS = {
    "commercial.size": "commercial floor space",
    "residential.size": "residential households",
    "pv_generation": "PV generation",
    "pv_inputs": "PV installs and size",
    "data_center": "data-center",
    "_": " ",
    ".": " ",
}


def print_origins(origins: dict[str, list[Origin]], *, sources: bool) -> None:
    """A row for each series. End uses of one fuel that have the same origins share a row."""
    groups: dict[tuple[str, object], list[str]] = {}
    for series, spans in origins.items():
        family = series.rpartition(".")[0] if series.count(".") == 2 else series
        groups.setdefault((family, tuple(spans) if sources else describe_spans(spans)), []).append(series)
    rows = []
    for (family, _), members in groups.items():
        uses = [member.removeprefix(f"{family}.") for member in members if member != family]
        label = _in_words(family) + (
            f": {', '.join(uses)}" if 0 < len(uses) <= 3 else f": {len(uses)} end uses" if uses else ""
        )
        spans = origins[members[0]]
        if sources:
            told = [span for span in spans if span.kind != "backcast"]
            rows += [[f"  {label}" if span is told[0] else "", describe_spans([span]), span.source] for span in told]
        else:
            rows.append([f"  {label}", describe_spans(spans)])
    print_table(["  Series", "Origin", *(["Source"] if sources else [])], rows, text_columns=3)


def _in_words(series: str) -> str:
    for key, words in _WORDS.items():
        series = series.replace(key, words)
    return series
