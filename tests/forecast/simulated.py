"""A made-up utility whose true model is known, with the X variables worked out apart from saebook."""

import numpy as np
import pandas as pd

from saebook._forecast.terms.indices import Indices

YEARS = np.arange(2000, 2051)
AGE = YEARS - 2015
INDICES = Indices(
    pd.DataFrame(
        {
            "HeatIndex": 1200 * 0.99**AGE,
            "CoolIndex": 1800 * 0.995**AGE,
            "OtherIndex": 12000 * 0.992**AGE,
            "LightingIndex": 3000 * 0.97**AGE,
            "HeatEI": 1.2 * 0.99**AGE,
            "CoolEI": 1.8 * 0.995**AGE,
            "OtherEI": 12 * 0.992**AGE,
            "FloorSpace": 1000 * 1.01**AGE,
        },
        index=YEARS,
    ),
    base_year=2015,
    label="book.xlsx",
)
TRUE = {"XHeat": 0.8, "XCool": 1.3, "XOther": 1.1}


def drivers(months=144, seed=0, start="2012-01"):
    random, index = np.random.default_rng(seed), pd.period_range(start, periods=months, freq="M")
    temperature = 52 - 24 * np.cos((index.month.to_numpy() - 1) / 6 * np.pi) + random.normal(0, 3, months)
    growth = np.cumsum(random.normal(0.0015, 0.006, (months, 3)), axis=0)
    columns = {
        "hdd": 30 * np.maximum(65 - temperature, 0),
        "cdd": 30 * np.maximum(temperature - 62, 0),
        "output": 100 * np.exp(growth[:, 0]),
        "employment": 50 * np.exp(growth[:, 1]),
        "customers": 9000 * np.exp(growth[:, 2]),
        "price": 12 + random.normal(0, 0.4, months),
    }
    return pd.DataFrame(columns, index=index)


def x_variables(table, weights=(0.75, 0.25)):
    """Equations 3 to 14 of Itron's appendix, with December of the first year standing in for the month before it."""
    base, annual = table.loc["2015"], INDICES.annual.loc[table.index.year].set_axis(table.index)
    economy = table["output"] / base["output"].mean() * (table["price"] / base["price"].mean()) ** -0.18
    weighted = {
        kind: weights[0] * table[kind] + weights[1] * table[kind].shift(fill_value=table[kind].iloc[11])
        for kind in ("hdd", "cdd")
    }
    return pd.DataFrame(
        {
            "XHeat": annual["HeatIndex"] * weighted["hdd"] / base["hdd"].sum() * economy,
            "XCool": annual["CoolIndex"] * weighted["cdd"] / base["cdd"].sum() * economy,
            "XOther": annual["OtherIndex"] * table.index.days_in_month / 30.44 / 12 * economy,
        }
    )


def utility(months=144, noise=10.0, seed=0, weights=(0.75, 0.25)):
    table = drivers(months, seed)
    errors = np.random.default_rng(seed + 1000).normal(0, noise, months)
    return table.assign(sales=x_variables(table, weights) @ pd.Series(TRUE) + errors)


def hiding(table, months=24):
    """The table without its last sales."""
    return table.assign(sales=table["sales"].where(table.index <= table.index[-1] - months))
