"""The five inputs of the PV tab: from KDGENOUT, or estimated so that they give EIA's generation.

    generation (kWh) = capacity (kW) × capacity factor × 8,760 hours

See "PV" in docs/method.md.
"""

import numpy as np

from saebook._aeo.estimate.arrays import Array, chain, first_index, hold_back, ratio, to_array, to_table
from saebook._aeo.estimate.provenance import Start, chained, lent, spans
from saebook._aeo.evidence import Evidence, Finding, Topic
from saebook._errors import SaebookError
from saebook._release.backcast import WINDOW_YEARS
from saebook._release.release import PV_INPUTS, Release
from saebook._vocabulary import BTU_PER_KWH, DIVISIONS, YEARS

_HOURS = 8760
_LEAST_FACTOR, _MOST_FACTOR = 0.06, 0.35  # the believable range of rooftop PV's capacity factor
_KWH_PER_TBTU = 1e12 / BTU_PER_KWH
_BACKCAST = f"Capacity extended back at the growth rate of the next {WINDOW_YEARS} years."
_ESTIMATE = (
    "Capacity factor from generation over the historical capacity in {file}; installs are added kW over its system "
    "size. Own-use share is taken as 1, and decay as 0 since EIA's generation includes it."
)


def add_pv(release: Release, evidence: Evidence, pattern: Release | None, sector: str) -> None:
    """Add a sector's PV inputs: from the model's PV stock, or else from EIA's generation, or else the lender's."""
    commercial = sector == "commercial"
    stock, generation = evidence.get(Topic.PV_STOCK) if commercial else None, evidence.get(Topic.PV_GENERATION)
    capacities = evidence.all(Topic.PV_CAPACITY if commercial else Topic.HOME_PV_CAPACITY)
    lender = pattern if pattern and f"{sector}_pv" in pattern.tables else None
    if stock:
        _from_model(release, evidence, stock, lender)
    elif generation and (capacities or lender):
        _from_generation(release, evidence, generation, capacities, lender, sector)
    elif lender:
        release.tables[f"{sector}_pv"] = lender.tables[f"{sector}_pv"]
        release.origins |= {
            key: lent(lender, key, release) for key in (f"{sector}.pv_generation", f"{sector}.pv_inputs")
        }
    else:
        raise SaebookError("there is no PV to borrow. Add PV generation by division, with kgentk.txt or rsgentk.txt.")


def _store(release: Release, sector: str, units: Array, capacity_kw: Array, factor: Array, own_share: Array) -> None:
    """Store the PV tab's inputs, from the number of systems in place and their capacity."""
    inputs = {
        "Installs": np.diff(units, prepend=0.0),
        "AvgSize": ratio(capacity_kw, units, 0.0),
        "DecayRate": np.zeros_like(units),
        "CapacityFactor": hold_back(factor),
        "OwnUseShare": hold_back(own_share),
    }
    release.tables[f"{sector}_pv"] = to_table(
        np.stack([inputs[name] for name in PV_INPUTS], axis=1), DIVISIONS, PV_INPUTS
    )


def _stored_stock(release: Release, sector: str) -> tuple[Array, Array, Array]:
    """Three arrays of [division, year]: the systems in place, their total kW, and their capacity factor."""
    installs, size, factor = (
        to_array(release.tables[f"{sector}_pv"], DIVISIONS, suffix=(name,))
        for name in ("Installs", "AvgSize", "CapacityFactor")
    )
    units = np.cumsum(installs, axis=-1)
    return units, units * size, factor


def generation_tbtu(release: Release, sector: str) -> Array:
    """[division, year]: PV's generation in trillion Btu."""
    _, capacity_kw, factor = _stored_stock(release, sector)
    return capacity_kw * factor * _HOURS / _KWH_PER_TBTU


def _extend_back(values: Array) -> Array:
    """Fill in the early years at the growth of the first five. `MAX_RATE` does not apply, since PV grew far faster."""
    first = first_index(values)
    start, later = values[:, first : first + 1], values[:, first + WINDOW_YEARS : first + WINDOW_YEARS + 1]
    rate = np.maximum(ratio(later, start), 1.0) ** (1 / WINDOW_YEARS)
    offsets = np.arange(len(YEARS)) - first
    return np.where(offsets < 0, start * rate ** np.minimum(offsets, 0), values)


def _from_model(release: Release, evidence: Evidence, found: Finding, lender: Release | None) -> None:
    """Store commercial PV from KDGENOUT's systems, kW, generation and own use."""
    units, kw, generation, own_use = (
        to_array(found.table, DIVISIONS, suffix=(name,)) for name in ("units", "kW", "generation", "own use")
    )
    first = YEARS[first_index(units)]
    factor = ratio(generation * _KWH_PER_TBTU, kw * _HOURS, 0.0)
    if np.nanmax(factor) > 1 or (np.diff(units) < 0).any():
        raise SaebookError(
            f"{found.source.path}: its PV stock falls, or makes more than its kW allow. Check its columns."
        )
    if lender:
        earlier = _stored_stock(lender, "commercial")[1]
        units, kw = chain(units, earlier), chain(kw, earlier)
    _store(
        release, "commercial", _extend_back(units), _extend_back(kw), factor, np.minimum(ratio(own_use, generation), 1)
    )
    history: Start = (YEARS[0], "estimated", chained(lender, first)) if lender else (YEARS[0], "backcast", _BACKCAST)
    origins = spans(history, (first, "EIA", f"{evidence.credit(found)[1]}."), backcast=False)
    release.origins |= {"commercial.pv_generation": origins, "commercial.pv_inputs": origins}


def _from_generation(
    release: Release, evidence: Evidence, found: Finding, capacities: list[Finding], lender: Release | None, sector: str
) -> None:
    """Store PV inputs that reproduce EIA's generation.

    usual capacity factor = generation ÷ (capacity × 8,760), over the years in which both are known
    capacity (kW) = generation ÷ (usual capacity factor × 8,760), never falling
    installs = added kW ÷ the kW of a new system
    """
    generation_kwh = to_array(found.table, DIVISIONS, prefix=(sector,)) * _KWH_PER_TBTU
    first = first_index(generation_kwh)
    if capacities:
        history_kw, new_size_kw = _capacity_history(capacities)
        note = _ESTIMATE.format(file=f"EIA's {capacities[0].source.title}")
        known_from = YEARS[first_index(history_kw)]
    else:
        assert lender is not None
        units, history_kw, _ = _stored_stock(lender, sector)
        new_size_kw = ratio(np.diff(history_kw, prepend=0.0), np.diff(units, prepend=0.0), history_kw / units)
        history_kw[:, lender.year - 1 - YEARS[0] :] = np.nan
        note, known_from = _ESTIMATE.format(file=f"saebook's AEO{lender.year} release"), YEARS[0]
    overlap = ~np.isnan(generation_kwh + history_kw)
    if not overlap.any():
        raise SaebookError(f"{found.source.path}: shares no year with the PV capacity given. Use a later kgentk.txt.")
    usual_factor = np.sum(generation_kwh, axis=1, where=overlap) / np.sum(history_kw * _HOURS, axis=1, where=overlap)
    if not _LEAST_FACTOR < usual_factor.min() <= usual_factor.max() < _MOST_FACTOR:
        raise SaebookError(
            f"{found.source.path}: its {sector} PV gives capacity factors of {usual_factor.min():.1%} to "
            f"{usual_factor.max():.1%}. That cannot be true: give it in trillion Btu."
        )
    implied_kw = generation_kwh / (usual_factor[:, np.newaxis] * _HOURS)
    # Generation can dip as panels age. Capacity does not, so the dip goes into the capacity factor.
    capacity_kw = np.maximum.accumulate(_extend_back(chain(implied_kw, history_kw)), axis=1)
    units = np.cumsum(np.diff(capacity_kw, prepend=0.0) / hold_back(new_size_kw), axis=1)
    _store(release, sector, units, capacity_kw, generation_kwh / (capacity_kw * _HOURS), np.ones_like(units))
    kind, source = evidence.credit(found)
    early: list[Start] = [
        (YEARS[0], "backcast", _BACKCAST),
        (known_from, "estimated", "Follows EIA's installed capacity."),
    ]
    release.origins[f"{sector}.pv_generation"] = spans(*early, (YEARS[first], kind, f"{source}."), backcast=False)
    release.origins[f"{sector}.pv_inputs"] = spans(early[0], (known_from, "estimated", note), backcast=False)


def _capacity_history(findings: list[Finding]) -> tuple[Array, Array]:
    """Installed kW and the size of a new system: the latest file's, and earlier files' for the years before it."""
    latest, *earlier = sorted(findings, key=lambda finding: -(finding.source.year or 0))
    capacity, size = to_array(latest.table, DIVISIONS), np.array(latest.table[()])
    for finding in earlier:
        capacity = chain(capacity, to_array(finding.table, DIVISIONS))
        size = np.where(np.isnan(size), finding.table[()], size)
    return capacity, size
