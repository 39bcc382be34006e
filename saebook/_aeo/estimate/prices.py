"""A release's prices, where EIA gives any."""

from saebook._aeo.estimate.provenance import spans
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import warn
from saebook._release.cases import same_release
from saebook._release.release import Release
from saebook._release.year_rows import first_year
from saebook._vocabulary import DIVISIONS
from saebook._wording import listed


def add_prices(release: Release, evidence: Evidence, pattern: Release | None) -> None:
    """Add prices in dollars per million Btu, from Table 3 or else from the model's output.

    They are never borrowed from a bundled release of another year or case, since a forecast can do without them.
    """
    published, modelled = evidence.get(Topic.PRICES), evidence.get(Topic.MODEL_PRICES)
    if published and not evidence.owns(published):
        warn(f"{published.source.path}: not used, since its prices are not those of {release.title}.")
        published = None
    if pattern and "prices" in pattern.tables and same_release(pattern, release):
        release.tables["prices"], release.dollar_year = pattern.tables["prices"], pattern.dollar_year
        release.origins["prices"] = pattern.origins["prices"]
    if found := published or modelled:
        kind, source = evidence.credit(found)
        given = [division for division in DIVISIONS if any(key[0] == division for key in found.table)]
        others = release.tables.get("prices", {}) if release.dollar_year == found.dollar_year else {}
        others = {key: row for key, row in others.items() if key[0] not in given}
        if len(given) < len(DIVISIONS):
            source += f", for {listed(given)}. The other divisions have {'the bundled ones' if others else 'none'}"
        release.tables["prices"], release.dollar_year = others | found.table, found.dollar_year
        first = min(map(first_year, found.table.values()))
        release.origins["prices"] = spans((first, kind, f"{source}."), backcast=False)
