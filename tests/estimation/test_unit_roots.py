"""The exact diffuse start, drifts and repeated unit roots, against closed forms and Dynare."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal, norm

from framework import DataError, DeterminacyError, ModelWarning
from framework.estimation import Estimation, InverseGamma, Observable
from framework.solution.perturbation.unit_roots import gathered
from tests.estimation.cases import LOG_LIKELIHOOD, plain_twin
from tests.support import needs_dynare, run_dynare

pytestmark = pytest.mark.filterwarnings("ignore:Nothing pins down the steady state")

WALK = 900 + np.random.default_rng(0).normal(size=(14, 2)).cumsum(axis=0)
TREND_AND_CYCLE = """var tr cyc y; varexo et ec; parameters r; r = 0.7;
model(linear); tr = tr(-1) + et; cyc = r*cyc(-1) + ec; y = tr + cyc; end;
shocks; var et; stderr 0.3; var ec; stderr 0.6; end; varobs y;"""
DIFFUSE = Estimation(initial="diffuse")


def autoregression(polynomial):
    terms = " + ".join(f"({-float(a)!r})*p(-{lag})" for lag, a in enumerate(polynomial) if lag)
    return f"var p; varexo e; model(linear); p = {terms} + e; end; shocks; var e = 1; end;"


@pytest.mark.parametrize("presample", [0, 1, 4])
def test_a_trend_and_a_cycle_have_the_likelihood_of_their_differences(read, presample):
    cycle = 0.36 / 0.51 * 0.7 ** np.arange(14)
    difference = np.diff(np.eye(14), axis=0)
    covariance, changes = difference @ toeplitz(cycle) @ difference.T + 0.09 * np.eye(13), np.diff(WALK[:, 0])

    def up_to(periods):
        k = periods - 1
        rest = multivariate_normal(cov=covariance[:k, :k]).logpdf(changes[:k]) if k > 0 else 0
        return rest + norm.logpdf(0) * (periods > 0)

    likelihood = read(TREND_AND_CYCLE).likelihood({"y": WALK[:, 0]}, ["r"], initial="diffuse", presample=presample)
    for twin in (likelihood, plain_twin(likelihood)):
        assert twin([0.7]) == pytest.approx(up_to(14) - up_to(presample), abs=1e-9)


def test_the_smoother_is_that_of_dynare_and_the_advice_works(read):
    economy = read(TREND_AND_CYCLE)
    data = pd.DataFrame({"y": 900 + np.array([0, 0.5, 0.2, -0.4, 0.1, 0.8, 1.1, 0.6, 0.9, 1.4, 1.0, 1.2])})
    with pytest.raises(DataError, match=r'gives y a unit root.*initial="diffuse"'):
        economy.smooth(data)
    history = economy.smooth(data, initial="diffuse")
    assert economy.forecast(data, 1, initial="diffuse")["tr", "mean"][12] == pytest.approx(history.variables["tr"][11])
    assert history.variables["cyc"][0] == pytest.approx(-0.346622, abs=1e-6)
    assert history.decomposition("y", units="level").sum(axis=1).tolist() == pytest.approx(data["y"].tolist())


def test_a_smooth_trend_is_the_hodrick_prescott_trend(read):
    economy = read("""var tr g y; varexo e u; model(linear); tr = tr(-1) + g(-1); g = g(-1) + e; y = tr + u; end;
        shocks; var e = 1; var u = 50; end;""")
    y, second = WALK[:, 0].copy(), np.diff(np.eye(14), 2, axis=0)
    y[[0, 5]] = np.nan
    seen = np.diag(~np.isnan(y) * 1.0)
    economy, data = economy.replace(estimation=DIFFUSE), pd.DataFrame({"y": y})
    precision = seen / 50 + second.T @ second
    trend = np.linalg.solve(precision, np.nan_to_num(y) / 50)
    assert economy.smooth(data).variables["tr"].to_numpy() == pytest.approx(trend, abs=1e-8)
    fan, ahead = economy.forecast(data, 1, quantiles=[norm.cdf(1)])["tr"].iloc[0], np.r_[np.zeros(12), -1, 2]
    assert fan.iloc[0] == pytest.approx(ahead @ trend)
    assert (fan.iloc[1] - fan.iloc[0]) ** 2 == pytest.approx(ahead @ np.linalg.solve(precision, ahead) + 1)


def test_a_constant_that_no_shock_moves_is_the_sample_mean(read):
    economy = read("var m y; varexo e; model(linear); m = m(-1); y = m + e; end; shocks; var e = 1; end;")
    history = economy.replace(estimation=DIFFUSE).smooth(pd.DataFrame({"y": WALK[:, 0]}))
    assert history.variables["m"].to_numpy() == pytest.approx(WALK[:, 0].mean(), abs=1e-9)


@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_the_units_of_a_trend_do_not_matter(read, unit):
    def results(unit):
        economy = read(f"""var a b x z; varexo e u v; model(linear);
            a = a(-1) + {unit}*e; b = b(-1) + u; x = a/{unit} + b; z = 0.5*z(-1) + b + v; end;
            shocks; var e = 1; var u = 1; var v = 1; end;""")
        data = pd.DataFrame(WALK, columns=["x", "z"])
        value = economy.likelihood(data, [], initial="diffuse", presample=2)([])
        return [value, *economy.smooth(data, initial="diffuse").variables["b"]]

    assert results(unit) == pytest.approx(results(1), rel=1e-6)


def test_a_diffuse_estimate_of_a_random_walk(read):
    economy = read("var y; varexo e; model(linear); y = y(-1) + e; end; shocks; var e = 1; end;")
    prior, data = InverseGamma(1, 2), pd.DataFrame({"y": WALK[:, 0]})
    found = economy.estimate(data, priors={"e.std": prior}, initial="diffuse", sampler="mode", starts=1, workers=1)
    grid = np.linspace(0.3, 2, 3401)
    heights = norm(0, grid[:, None]).logpdf(np.diff(data["y"])).sum(axis=1) + prior.log_density(grid)
    assert found.mode.values["e.std"] == pytest.approx(grid[heights.argmax()], abs=1e-3)
    assert found.forecast(2)["y", "mean"].tolist() == pytest.approx([WALK[-1, 0]] * 2)
    assert found.identification().identified
    assert found.fit()["model_std"].isna().all()


@pytest.mark.parametrize("multiplicity", [2, 3, 5])
@pytest.mark.parametrize("roots", [[1], [-1], [np.exp(1j), np.exp(-1j)]], ids=["one", "minus one", "complex"])
def test_a_repeated_root_on_the_circle_is_a_unit_root(read, roots, multiplicity):
    polynomial = np.poly([*roots * multiplicity, 0.5]).real
    economy, expected = read(autoregression(polynomial)), [1.0]
    for _ in range(7):
        expected.append(-sum(a * x for a, x in zip(polynomial[1:], expected[::-1], strict=False)))
    solution = economy.solve()
    assert solution.irf("e", periods=8, units="level")["p"].tolist() == pytest.approx(expected, abs=1e-7)
    # Once the start is known, what is left is the stable autoregression in the differences.
    y, order = np.random.default_rng(0).normal(size=18), len(polynomial) - 1
    value = economy.likelihood({"p": y}, [], initial="diffuse", presample=order)([])
    assert value == pytest.approx(norm.logpdf(np.convolve(y, polynomial, "valid")).sum(), rel=1e-6)
    with pytest.raises(DataError, match="unit root"):
        economy.smooth(pd.DataFrame({"p": y}))


@pytest.mark.parametrize("roots", [[1.001, 1, 0.999], [1.0001, 0.9999], [1.001] * 3, [1, 1, 1, 1.01]])
def test_roots_beside_the_circle_stay_explosive(read, roots):
    with pytest.raises(DeterminacyError):
        read(autoregression(np.poly(roots))).solve()


def test_scattered_roots_are_gathered_and_others_left():
    rng = np.random.default_rng(0)
    others = np.array([0.9999, 0.95, -0.3, 1.02])
    basis = rng.normal(size=(9, 9))
    jordan = np.diag([*[1.0] * 5, *others]) + np.diag([1.0, 1, 0, 1, 0, 0, 0, 0], 1)
    roots = np.sort_complex(gathered(np.linalg.eigvals(basis @ jordan @ np.linalg.inv(basis))))
    assert roots == pytest.approx(np.sort(jordan.diagonal()), abs=1e-8)


@pytest.mark.parametrize(
    ("trend", "declared"),
    [
        ("tr = tr(-1) + mu + et;", "steady_state_model; tr = 0; gap = 0; y = 0; end; steady(nocheck);"),
        ("[static] tr = 0; [dynamic] tr = tr(-1) + mu + et;", ""),
    ],
)
def test_a_drift_is_followed_and_foreseen(read, trend, declared):
    """y = tr + mu without shocks, and the gap stays where the drift holds it: mu / (1 - 0.75)."""
    economy = read(f"""var tr gap y; varexo et; parameters mu; mu = 0.5;
        model; {trend} y = 0.5*y(+1) + 0.5*tr; gap = 0.75*gap(-1) + tr - tr(-1); end; {declared}
        shocks; var et = 0.09; end;""").replace(estimation=DIFFUSE)
    data = pd.DataFrame({"y": 7 + 0.5 * np.arange(10)})
    history, fan = economy.smooth(data), economy.forecast(data, 3).xs("mean", axis=1, level=1)
    assert history.shocks["et"].to_numpy() == pytest.approx(0, abs=1e-10)
    assert history.decomposition("y", units="level").sum(axis=1).tolist() == pytest.approx(data["y"].tolist())
    assert fan.to_numpy() == pytest.approx(np.array([[11.5, 2, 12], [12, 2, 12.5], [12.5, 2, 13]]))
    walk = economy.likelihood({"tr": WALK[:, 0]}, ["mu"], initial="diffuse", presample=1)
    assert walk([0.2]) == pytest.approx(norm(0.2, 0.3).logpdf(np.diff(WALK[:, 0])).sum())
    assert economy.identification(["mu", "et.std"], observables=["y"]).identified
    with pytest.warns(ModelWarning, match="trend of y comes on top"):
        economy.smooth(data, observables=[Observable("y", trend="mu")])
    # Demeaned growth has lost the drift in the model as in the data.
    assert economy.identification(["mu"], observables=[Observable("tr", growth=True, demean=True)]).inert == ("mu",)


def test_identification_under_unit_roots(read):
    assert read(TREND_AND_CYCLE).identification(["r", "et.std", "ec.std"]).identified
    economy = read("""var a b x z; varexo e u v; parameters m n k; m = 1; n = 2; k = 0.5;
        model(linear); a = a(-1) + e; b = b(-1) + u; x = m + a + b; z = n + k*(a + b) + v; end;
        steady_state_model; a = 0; b = 0; x = m; z = n; end;
        shocks; var e = 1; var u = 2; var v = 1; end;""")
    found = economy.identification(["e.std", "u.std", "m", "n", "k"], observables=["x", "z"])
    # Only the sum of the walks shows, and of the means only the cointegrating one, n - k m.
    assert found.collinear == (("e.std", "u.std"), ("m", "n"))
    assert economy.identification(["m", "e.std"], observables=["x"]).inert == ("m",)


@needs_dynare
def test_against_dynare(tmp_path, read):
    model = """var a g y c; varexo ea eg ey; parameters rho kappa; rho = 0.6; kappa = 0.5;
        model(linear); a = a(-1) + g(-1) + ea; g = g(-1) + eg;
        c = 0.3*c(+1) + rho*c(-1) + kappa*a + ey; y = a + 0.4*c(-1); end;
        shocks; var ea = 0.3; var eg = 0.1; var ey = 0.4; var c = 0.2; end; varobs y c;
        estimated_params; rho, 0.6, -1, 1, normal_pdf, 0.6, 0.1; end;"""
    data = pd.DataFrame(WALK - 900, columns=["y", "c"])
    data.iloc[[0, 6], 0] = data.iloc[[1, 6], 1] = math.nan
    savemat(tmp_path / "observed.mat", {name: data[[name]].to_numpy() for name in data})
    run = """estimation(datafile=observed, mode_compute=0, mh_replic=0, diffuse_filter, smoother) a g y c;
        verbatim;\nx = 0.6; bounds = prior_bounds(bayestopt_, 0); options_.qz_criterium = 1 + 1e-6;\nend;"""
    wanted = {"value": LOG_LIKELIHOOD, "variables": "oo_.SmoothedVariables", "shocks": "oo_.SmoothedShocks"}
    dynare = run_dynare(tmp_path, model + run, **wanted)
    economy = read(model)
    economy = economy.replace(estimation=economy.estimation.updated(initial="diffuse"))
    assert economy.likelihood(data, ["rho"], initial="diffuse")([0.6]) == pytest.approx(dynare["value"], abs=1e-7)
    history = economy.smooth(data)
    for ours, theirs in ((history.variables, dynare["variables"]), (history.shocks, dynare["shocks"])):
        for name in ours:
            assert ours[name].to_numpy() == pytest.approx(theirs[name], abs=1e-7), name
