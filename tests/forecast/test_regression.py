import json
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from saebook import SaebookError
from saebook._forecast.estimation.arma import Arma, Orders
from saebook._forecast.estimation.regression import regress
from saebook._forecast.estimation.statistics import coefficient_table, fit_statistics, from_sums
from tests.support import DATA, needs_data

NIST = ["Norris", "Pontius", "NoInt1", "NoInt2", "Longley", *(f"Wampler{number}" for number in range(1, 6))]


def nist(name):
    lines = (DATA / "regression" / f"{name}.dat").read_text(encoding="ascii").splitlines()
    certified = {
        int(row[0][1:]): row[1:3] for line in lines[:60] if re.match(r"\s*B\d+ ", line) for row in [line.split()]
    }
    data = np.array([line.split() for line in lines[60:] if line.strip()], float)
    if data.shape[1] > 2:
        x = np.column_stack([np.ones(len(data)), data[:, 1:]])
    else:
        x = np.column_stack([data[:, 1] ** power for power in certified])
    return data[:, 0], x, [f"B{power}" for power in certified], np.array(list(certified.values()), float)


@needs_data
@pytest.mark.parametrize("name", NIST)
def test_nist_certified_values_match_to_nine_digits(name):
    y, x, labels, certified = nist(name)
    table = coefficient_table(regress(y, x, labels))
    assert table["coefficient"].to_numpy() == pytest.approx(certified[:, 0], rel=1e-9, abs=0)
    exact_fit = not certified[:, 1].any()
    assert table["standard_error"].to_numpy() == pytest.approx(certified[:, 1], rel=1e-9, abs=1e-12 * exact_fit)


@needs_data
def test_nist_filip_is_refused():
    y, x, labels, _ = nist("Filip")
    with pytest.raises(SaebookError, match="too collinear"):
        regress(y, x, labels)


def test_a_polynomial_with_huge_residuals_is_exact():
    x = np.vander(np.arange(21.0), 6, increasing=True)
    # A sixth difference is orthogonal to every polynomial of degree five, so the coefficients stay 1.
    residuals = 1e7 * np.convolve(np.resize([1, -2, 3], 15), [1, -6, 15, -20, 15, -6, 1])
    fit = regress(x.sum(axis=1) + residuals, x, list("abcdef"))
    assert fit.coefficients == pytest.approx(np.ones(6), rel=1e-12)
    assert fit.sse == pytest.approx(float(sum(Fraction(value) ** 2 for value in residuals)), rel=1e-14)


@needs_data
def test_statas_conditional_arma():
    folder = DATA / "regression"
    stata = json.loads((folder / "reference_results.json").read_text("utf-8"))["macro_cpi_arima111_conditional"]
    # Stata holds data in single precision, which moves the log-likelihood by 0.0002.
    y = np.diff(pd.read_csv(folder / "macrodata.csv")["cpi"].astype("float32").astype(float))
    orders = Orders(ar=1, ma=1, zero_presample=True)
    fit = regress(y, np.ones((len(y), 1)), ["constant"], orders)
    statistics = fit_statistics(fit, constant=True)
    assert statistics["observations"] == stata["nobs"]
    assert fit.parameters == pytest.approx(stata["params"][:3], abs=3e-4)
    assert statistics["log_likelihood"] == pytest.approx(stata["llf"], abs=1e-6)
    # Stata stops a little short of the optimum: its own parameters give a sum of squares that is no lower.
    theirs = Arma(orders, np.array(stata["params"][1:3])).innovations(y - stata["params"][0])
    assert 0 <= theirs @ theirs - fit.sse < 1e-6 * fit.sse


@needs_data
def test_statas_cochrane_orcutt_is_close():
    """Stata's rho is a correlation, not the least-squares value, so the two agree only to about 3 digits."""
    stata = json.loads((DATA / "regression/reference_results.json").read_text("utf-8"))["macro_ar1_cochrane_orcutt"]
    data = pd.read_csv(DATA / "regression/macrodata.csv")
    growth = 400 * np.log(data[["realinv", "realgdp"]]).diff().to_numpy()[1:]
    x = np.column_stack([growth[:, 1], data["realint"][:-1], np.ones(len(growth))])
    fit = regress(growth[:, 0], x, stata["rows"], Orders(ar=1))
    assert len(fit.innovations) == stata["N"]
    assert fit.parameters == pytest.approx([*stata["b"], stata["rho"]], abs=2e-3)


@pytest.mark.parametrize(
    ("orders", "true", "ar", "ma"),
    [
        (Orders(ar=2), [0.5, 0.3], [1, -0.5, -0.3], [1]),
        (Orders(ar=1, ma=1), [0.7, 0.4], [1, -0.7], [1, 0.4]),
        (Orders(ar=1, sar=1), [0.6, 0.5], [1, -0.6, *[0] * 10, -0.5, 0.3], [1]),
        (Orders(ma=1, sma=1), [0.6, 0.4], [1], [1, 0.6, *[0] * 10, 0.4, 0.24]),
    ],
)
def test_known_coefficients_and_arma_terms_are_recovered(orders, true, ar, ma):
    random = np.random.default_rng(7)
    x = np.column_stack([np.ones(2000), random.normal(size=(2000, 2))])
    y = x @ [10, 2, -3] + lfilter(ma, ar, random.normal(size=2000))
    fit = regress(y, x, list("abc"), orders)
    errors = coefficient_table(fit)["standard_error"].to_numpy()
    assert (np.abs(fit.parameters - [10, 2, -3, *true]) < 3 * errors).all()
    assert errors[1:].max() < 0.03
    assert len(fit.innovations) == 2000 - len(ar) + 1


def test_the_optimum_and_standard_errors_agree_with_scipy():
    from scipy.optimize import least_squares

    random = np.random.default_rng(3)
    x = np.column_stack([np.ones(150), random.normal(size=150)])
    y = x @ [5, 1] + lfilter([1, 0.4], [1, -0.5], random.normal(size=150))

    def innovations(values):
        ar = np.convolve([1, -values[2]], [1, *[0] * 11, -values[3]])
        return lfilter([1], [1, values[4]], np.convolve(y - x @ values[:2], ar, "valid"))

    peer = least_squares(innovations, np.zeros(5), jac="3-point", xtol=1e-14, ftol=1e-14)
    fit = regress(y, x, ["a", "b"], Orders(ar=1, sar=1, ma=1))
    assert fit.parameters == pytest.approx(peer.x, abs=1e-5)
    assert fit.covariance == pytest.approx(np.linalg.inv(peer.jac.T @ peer.jac) * 2 * peer.cost / 132, rel=1e-3)


def test_statistics_agree_with_statsmodels():
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import durbin_watson

    random = np.random.default_rng(1)
    x = np.column_stack([np.ones(90), random.normal(size=(90, 2))])
    y = x @ [50, 0.3, 0.1] + random.normal(size=90)
    peer, fit = OLS(y, x).fit(), regress(y, x, list("abc"))
    box = acorr_ljungbox(peer.resid, [24]).iloc[0]
    expected = {
        "adjusted_r_squared": peer.rsquared_adj,
        "f": peer.fvalue,
        "f_p_value": peer.f_pvalue,
        "log_likelihood": peer.llf,
        "aic_eviews": peer.aic / 90,
        "durbin_watson": durbin_watson(peer.resid),
        "ljung_box": box["lb_stat"],
        "ljung_box_p_value": box["lb_pvalue"],
        "mad": np.abs(peer.resid).mean(),
        "mape_percent": 100 * np.abs(peer.resid / y).mean(),
    }
    found = fit_statistics(fit, constant=True)
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert coefficient_table(fit)["p_value"].to_numpy() == pytest.approx(peer.pvalues)


# Burlington Electric's 2016 report, Appendix A: n, k, the model's and the errors' sums of squares, and what it prints.
BURLINGTON = [
    (123, 13, 320489.46, 10429.55, {"r_squared": "0.968", "adjusted_r_squared": "0.965", "mse": "94.81"}),
    (122, 12, 14708838.29, 847214.43, {"r_squared": "0.946", "f": "173.614", "standard_error": "87.76"}),
    (123, 11, 360140856.09, 18898172.36, {"adjusted_r_squared": "0.946", "f": "213.437", "mse": "168733.68"}),
    (110, 7, 328718.09, 45853.33, {"r_squared": "0.878", "f": "123.066", "log_likelihood": "-487.88"}),
    (111, 16, 265322126717.73, 1965690475.88, {"aic": "16.978", "bic": "17.368", "adjusted_r_squared": "0.991"}),
    (123, 19, 5338.63, 199.9, {"aic": "0.795", "bic": "1.229", "r_squared": "0.964", "standard_error": "1.39"}),
]


@pytest.mark.parametrize(("n", "k", "explained", "sse", "printed"), BURLINGTON)
def test_burlingtons_statistics_follow_from_its_sums(n, k, explained, sse, printed):
    found = from_sums(n, k, sse, explained + sse, constant="f" in printed)
    assert {key: f"{found[key]:.{len(text.partition('.')[2])}f}" for key, text in printed.items()} == printed


def test_sces_statistics_follow_from_its_sums():
    """Its 2025 workpaper's model of Los Angeles County homes, whose sums are printed to five digits."""
    found = from_sums(248, 28, 0.079653, 247 * 0.097003**2, constant=True)
    printed = {
        "adjusted_r_squared": 0.961522,
        "standard_error": 0.019028,
        "log_likelihood": 645.4976,
        "aic_eviews": -4.979819,
        "bic_eviews": -4.583142,
        "hannan_quinn_eviews": -4.820132,
        "f": 229.6025,
    }
    assert {key: found[key] for key in printed} == pytest.approx(printed, rel=2e-5)


def test_collinear_terms_are_named():
    a, b, c = np.random.default_rng(0).normal(size=(3, 30))
    with pytest.raises(SaebookError, match="terms a, b, sum are too collinear"):
        regress(c, np.column_stack([a, b, c**2, a + b]), ["a", "b", "free", "sum"])
