"""Each division's total energy in an estimated release, set from actual sales as in EIA's model.

No intensity changes. The total less the end uses is the remainder, which can be negative. The workbook calls it
Unspecified or, for homes, the Misc remainder. See "Division totals" in docs/method.md.
"""

import numpy as np

from saebook._aeo.estimate.arrays import Array, beyond, first_index, hold_back, hold_on, to_array
from saebook._aeo.estimate.provenance import spans
from saebook._aeo.estimate.solar import generation_tbtu
from saebook._aeo.estimate.stock import Stock
from saebook._aeo.evidence import Evidence, Topic
from saebook._errors import SaebookError
from saebook._release.release import Release
from saebook._vocabulary import DIVISIONS, LEFT_OUT, YEARS

_OWN_USE = 0.8  # share of PV's generation used on site; for 2025, Table 4 has 0.82 (AEO2025) and 0.83 (AEO2026)
_FURTHEST = 1.5  # a division's sales are within this factor of its total in any release


def actual_sales(evidence: Evidence, sector: str, fuel: str) -> Array | None:
    """[division, year]: sales in trillion Btu, or households, from EIA's Short-Term Energy Outlook.

    The outlook nearest to the release comes first, and others fill the years that it lacks. As in EIA's benchmark, the
    series ends in the release's year. Another release's outlook ends before the earlier of the two releases' years.
    """
    sales = None
    for found in reversed(evidence.all(Topic.SALES)):
        if (DIVISIONS[0], sector, fuel) in found.table:
            own, vintage = to_array(found.table, DIVISIONS, suffix=(sector, fuel)), found.source.year or 0
            own[:, (vintage + 1 if vintage == evidence.year else min(vintage, evidence.year)) - YEARS[0] :] = np.nan
            sales = own if sales is None else np.where(np.isnan(own), sales, own)
    return None if sales is None or np.isnan(sales).all() else sales


def benchmark_divisions(release: Release, evidence: Evidence, pattern: Release, sector: str) -> None:
    """Set each division's remainder, in trillion Btu.

        in history:  total = the nation's total × the division's share of (sales + own use of PV)
                     remainder = total − end uses
        later:       remainder = the last one + the nation's change in it × the division's share of size

    Without sales, the division keeps its share of the lender's total.
    """
    stock, earlier = Stock.of(release, sector), Stock.lent(pattern, release, sector)
    for fuel in stock.fuels:
        national, benchmark = stock.total_tbtu(fuel).sum(axis=0), earlier.total_tbtu(fuel)
        published = first_index(np.array(release.series("national", sector, fuel, "Misc")))
        national[:published] = np.nan
        last, basis = pattern.year - YEARS[0], f"its share of the total in saebook's AEO{pattern.year} release"
        if (sales := actual_sales(evidence, sector, fuel)) is not None:
            gross = sales + (_OWN_USE * generation_tbtu(release, sector) if fuel == "electric" else 0)
            _refuse_implausible(evidence, gross / benchmark, f"{sector} {fuel}")
            last = max(last, int(np.flatnonzero(~np.isnan(sales[0]))[-1]))
            benchmark = benchmark * hold_on(hold_back(gross / benchmark))
            own_use = ", with own use of PV" if fuel == "electric" else ""
            basis = f"its share of sales in EIA's Short-Term Energy Outlook, the latest being forecasts{own_use}"
        last = max(last, published)
        others = stock.total_tbtu(fuel) - stock.left_out[fuel, "Misc"]
        rest = benchmark * hold_back(national / benchmark.sum(axis=0)) - others
        change = rest.sum(axis=0) - rest[:, last].sum()
        held = rest[:, last : last + 1] + stock.spread(change)
        stock.left_out[fuel, "Misc"] = np.where(np.arange(len(YEARS)) <= last, rest, held)
        release.origins[f"{sector}.{fuel}.{LEFT_OUT[sector]['Misc']}"] = spans(
            (
                YEARS[stock.first_index()],
                "estimated",
                f"The division's total less its end uses. The total has {basis}.",
            ),
            (YEARS[last] + 1, "estimated", f"As in {YEARS[last]}, with a share of the nation's change in Other Uses."),
            backcast=False,
        )
    stock.store_in(release)


def _refuse_implausible(evidence: Evidence, sales_over_total: Array, what: str) -> None:
    for division, year in np.argwhere(beyond(sales_over_total, _FURTHEST)):
        raise SaebookError(
            f"{evidence.all(Topic.SALES)[0].source.path}: {what} sales of {DIVISIONS[division]} in {YEARS[year]} are "
            f"{sales_over_total[division, year]:.3g} times its use. Give GWh or billion cubic feet a day, as EIA does."
        )
