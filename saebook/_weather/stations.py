"""One daily temperature for a service area from its stations, with every filled day counted."""

from collections.abc import Mapping

import pandas as pd

from saebook._weather.gaps import bridged

LONGEST_BRIDGED_GAP_DAYS = 3


def weighted_temperature(stations_f: pd.DataFrame, weights: Mapping[str, float]) -> pd.DataFrame:
    """The weighted mean `temperature` (°F) of each day, and whether any station's value was `filled`.

    A station's missing day comes from the stations that reported, plus its usual difference from them in that
    calendar month. Failing that, a gap of up to three days is bridged by a straight line. Longer gaps stay empty.
    """
    weight = pd.Series({name: value for name, value in weights.items() if value > 0})
    observed = stations_f[weight.index].dropna(how="all").asfreq("D")
    complete = pd.DataFrame(
        {name: bridged(_from_neighbours(observed, name), LONGEST_BRIDGED_GAP_DAYS) for name in observed.columns}
    )
    temperature = complete.mul(weight / weight.sum()).sum(axis="columns", skipna=False)
    return pd.DataFrame(
        {"temperature": temperature, "filled": observed.isna().any(axis="columns") & temperature.notna()}
    )


def _from_neighbours(observed: pd.DataFrame, name: str) -> pd.Series:
    """A station's days, with each missing one estimated from the stations that reported.

    The estimate is the mean of: the other's temperature − its mean difference from this station in that calendar month.
    """
    own, others = observed[name], observed.drop(columns=name)
    if others.empty or own.notna().all():
        return own
    usual_lead = others.sub(own, axis="index").groupby(pd.DatetimeIndex(own.index).month).transform("mean")
    return own.fillna((others - usual_lead).mean(axis="columns"))
