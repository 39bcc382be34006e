"""A release's prices, where EIA gives any."""

from saebook._aeo.estimate.provenance import lent, spans
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError, warn
from saebook._release.release import Release
from saebook._release.year_rows import first_year
from saebook._vocabulary import DIVISIONS


def add_prices(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Prices are never borrowed from a bundled release of another year or case: a forecast can do without them."""
    published, modelled = evidence.get(Topic.PRICES), evidence.get(Topic.MODEL_PRICES)
    if published and not evidence.owns(published):
        warn(f"{published.source.path}: not used, since its prices are not those of {release.title}.")
        published = None
    if found := published or modelled:
        for division in DIVISIONS:
            if published and not any(key[0] == division for key in found.table):
                raise SaebookError(f"{found.source.path}: there are no prices for {division}. Add its Table 3.")
        kind, source = evidence.credit(found)
        release.tables["prices"], release.dollar_year = found.table, found.dollar_year
        release.origins["prices"] = spans(
            (min(map(first_year, found.table.values())), kind, f"{source}."), backcast=False
        )
    elif pattern and "prices" in pattern.tables and lent(pattern, "prices", release) == pattern.origins["prices"]:
        release.tables["prices"], release.dollar_year = pattern.tables["prices"], pattern.dollar_year
        release.origins["prices"] = pattern.origins["prices"]
