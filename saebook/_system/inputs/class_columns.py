"""A class's sales and customers under the headings and in the units that a billing system gives them."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from saebook._errors import SaebookError, warn
from saebook._forecast.inputs.monthly.headings import is_additive, may_be_sales, measure_of, unit_in
from saebook._tables import Table
from saebook._tables.column import quoted
from saebook._tables.headings import words
from saebook._tables.units import unit_named

_NOT_THE_CLASS = re.compile(r"\b(?:sales|sold|billed|usage|energy|[kmg]wh|customers?|count|accounts)\b")

StandIns = dict[str, pd.Series]  # by a name such as `residential_sales`: what to use if no file has that column


def require_system_units(table: Table, headings: Mapping[str, str]) -> None:
    """Refuse sales or energy not in MWh, and a peak not in MW. No fit could show that their total is wrong."""
    for name, heading in headings.items():
        wanted = "MW" if name == "peak" else "MWh" if name == "energy" or name.endswith("sales") else None
        units = re.findall(r"\b[kmg]wh?\b", heading.replace("_", " "), re.IGNORECASE)
        if wanted and (wrong := [unit for unit in units if unit.lower() != wanted.lower()]):
            raise _wrong_unit(table, name, wrong[0], wanted)


def to_mwh(table: Table, name: str, unit: str) -> float:
    """The MWh in one `unit`, which must be of electricity. An empty unit is taken for MWh."""
    known = unit_named(unit or "MWh")
    if not known or known.measures != "electric" or not known.size:
        raise _wrong_unit(table, name, unit, "MWh")
    return known.size / 1000


def with_stand_ins(table: Table, frame: pd.DataFrame, headings: Mapping[str, str]) -> tuple[pd.DataFrame, StandIns]:
    """The columns, and those that can serve as a class's own: "Residential MWh" can be `residential_sales`.

    A column of that name in dollars is dropped in favour of its stand-in.
    """
    candidates: dict[str, list[pd.Series]] = {}
    for name, heading in headings.items():
        owner, unit = "_".join(re.findall(r"\w+", _NOT_THE_CLASS.sub("", words(heading)))), unit_named(unit_in(heading))
        if owner and name in frame and measure_of(heading) == "customers" and is_additive(heading):
            candidates.setdefault(f"{owner}_customers", []).append(frame[name])
        elif owner and name in frame and may_be_sales(heading) and unit and unit.measures == "electric":
            candidates.setdefault(f"{owner}_sales", []).append(frame[name] * to_mwh(table, name, unit_in(heading)))
    dollars = [name for name, heading in headings.items() if name.endswith("_sales") and "$" in heading]
    for name in dollars:
        if name not in candidates:
            warn(f"{table.header_place}: {quoted(headings[name])} is in dollars. As a class's sales it must be in MWh.")
    frame = frame.drop(columns=[name for name in dollars if name in candidates])
    return frame, {name: own[0].rename(name) for name, own in candidates.items() if len(own) == 1}


def of_one_class(frame: pd.DataFrame, chosen: Collection[str]) -> pd.DataFrame:
    """The table with a class's prefix on its customers, revenue and price, if its rows were chosen for that class."""
    owners = [name.removesuffix("sales") for name in chosen if name.endswith("_sales")]
    own = [name for name in frame.columns if name not in chosen and (name == "price" or is_additive(name))]
    if len(owners) != 1:
        return frame
    return frame.rename(columns={name: owners[0] + name for name in own if owners[0] + name not in frame})


def _wrong_unit(table: Table, name: str, unit: str, wanted: str) -> SaebookError:
    return SaebookError(
        f'{table.header_place}: "{name}" is in {unit}, and a system forecast needs {wanted}. Convert it.'
    )
