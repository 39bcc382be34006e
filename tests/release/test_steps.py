"""No series of any bundled release has a step of our making, or runs away."""

import numpy as np
import pytest

from saebook._aeo.estimate.history import extended_back, smoothed
from saebook._release.catalog import load_release
from tests.release import steps

YEARS = np.arange(2000, 2051)


@pytest.mark.parametrize("name", steps.FOLDERS)
def test_growth_bends_by_under_six_points_a_year(name):
    worst = steps.our_bends(name).max()
    assert worst.max() < steps.LIMIT, worst.idxmax()


@pytest.mark.parametrize("name", steps.FOLDERS)
def test_nothing_runs_away(name):
    series = steps.series_of(load_release(steps.FOLDERS[name]))
    assert (series > 0).all().all()
    for key, growth in (series.loc[2050] / series.loc[2025]).items():
        assert 1 / 3 < growth < (7 if key[2] == "DataCenter" else 3), key  # EIA's highest server index grows 5.5 times
    assert np.log(series.loc[2013] / series.loc[2000]).abs().max() / 13 < 0.065


def test_the_steps_of_the_first_estimates_are_gone():
    series = steps.series_of(load_release(2026))
    servers, gas_cool = (
        series["commercial", *use].pct_change() for use in (("electric", "DataCenter"), ("gas", "Cool"))
    )
    assert (servers.loc[2019] - servers.loc[2018]).abs().max() < 0.05
    assert gas_cool.loc[:2025].abs().max().max() < 0.07


def test_a_step_that_is_eias_own_stays():
    # AEO2021's gas cooling in South Atlantic: 6.09 and 10.10 trillion Btu, at 2,005 and 2,401 degree days.
    cool = steps.series_of(load_release(2021))["commercial", "gas", "Cool", "South Atlantic"]
    assert cool[2015] / cool[2014] == pytest.approx(10.10 / 6.09 / (2401 / 2005) ** 1.1, rel=0.02)


def test_a_single_step_does_not_set_the_backcast():
    series = np.where(YEARS < 2013, np.nan, 0.99 ** (YEARS - 2013.0) * np.where(YEARS > 2013, 0.7, 1))
    np.testing.assert_allclose(extended_back(series)[:13], 0.99 ** (YEARS[:13] - 2013.0))


def test_smoothing_leaves_steady_growth_and_later_years_alone():
    steady = np.where(YEARS < 2013, np.nan, 1.02 ** (YEARS - 2013.0))
    np.testing.assert_allclose(smoothed(steady, 22), steady)
    spiked = smoothed(steady * np.where(np.isin(YEARS, (2016, 2030)), 1.3, 1), 22) / steady
    assert (spiked[16] < 1.07, spiked[30]) == (True, pytest.approx(1.3))
