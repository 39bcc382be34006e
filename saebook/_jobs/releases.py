"""Listing the bundled releases."""

from typing import TYPE_CHECKING

from saebook._release.catalog import ORIGIN_COLUMNS, bundled, origin_rows

if TYPE_CHECKING:
    import pandas as pd


def releases() -> "pd.DataFrame":
    """The bundled releases, with a row for each run of years of each series.

    `origin` is "EIA" for EIA's own figure, else "estimated", "borrowed" (from another release or case) or "backcast".
    """
    import pandas as pd

    return pd.DataFrame([row for release in bundled().values() for row in origin_rows(release)], columns=ORIGIN_COLUMNS)
