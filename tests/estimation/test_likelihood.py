"""The likelihood against closed forms, Dynare's stored and live results, and its own plain twin."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

from assemblies import new_keynesian
from framework import DataError, DeterminacyError, ModelError, ParameterError, SteadyStateError, Target
from framework.dynare import read_mod
from framework.economy import equilibrium_of
from framework.estimation import kernels
from framework.estimation.likelihood import Likelihood
from framework.policy import Variances
from tests.estimation.cases import LOG_LIKELIHOOD, oil, smets_wouters, smets_wouters_reference
from tests.growth import growth
from tests.support import ROOT, needs_dynare, run_dynare

both_ways = pytest.mark.parametrize("compiled", [True, False], ids=["compiled", "plain"])
GROWTH = growth()
OUTPUT = GROWTH.solve().simulate(30)[["output"]]
NOISE = np.random.default_rng(0).normal(size=(12, 2))


@pytest.fixture
def model(tmp_path):
    def read(text):
        (tmp_path / "economy.mod").write_text(text)
        return equilibrium_of(read_mod(tmp_path / "economy.mod")).model

    return read


AR = """var x p; varexo e; parameters rho mean phi; rho = 0.5; mean = 2; phi = 0.5;
model; x - mean = rho*(x(-1) - mean) + e; p = phi*p(+1) + x; end; shocks; var e; stderr 1; end;"""


@both_ways
@pytest.mark.parametrize("presample", [0, 1, 3])
def test_an_autoregression(model, compiled, presample):
    x = NOISE[:, 0]
    likelihood = Likelihood(model(AR), {"x": x}, ["rho", "mean", "e.std"], presample=presample, compiled=compiled)
    terms = np.r_[norm(1, 3 / 0.6).logpdf(x[0]), norm(1 + 0.8 * (x[:-1] - 1), 3).logpdf(x[1:])]
    assert likelihood([0.8, 1, 3]) == pytest.approx(terms[presample:].sum(), abs=1e-10)
    assert likelihood(pd.Series({"e.std": 3, "rho": 0.8, "mean": 1})) == likelihood([0.8, 1, 3])
    assert likelihood.compiled == (compiled and kernels.available())


@both_ways
def test_correlation_and_measurement_error_without_states(model, compiled):
    static = model("""var a b; varexo e u; model; a = e; b = u; end;
        shocks; var e; stderr 1; var u; stderr 2; corr e, u = 0.1; end;""")
    data = pd.DataFrame(NOISE, columns=["a", "b"])
    likelihood = Likelihood(static, data, ["corr(e,u)", "a.error"], measurement_error={"b": 0.5}, compiled=compiled)
    expected = multivariate_normal(cov=[[1 + 0.3**2, -1.2], [-1.2, 4 + 0.5**2]]).logpdf(NOISE).sum()
    assert likelihood([-0.6, 0.3]) == pytest.approx(expected, abs=1e-10)


@both_ways
def test_unit_roots(model, compiled):
    walk = model("""var level change; varexo e; parameters rho; rho = 0.5;
        model; level = level(-1) + change; change = rho*change(-1) + e; end; shocks; var e; stderr 1; end;""")
    x = NOISE[:, 0]
    growth_seen = Likelihood(walk, {"change": x}, ["rho"], compiled=compiled)
    assert growth_seen([0.8]) == pytest.approx(norm(0, 1 / 0.6).logpdf(x[0]) + norm(0.8 * x[:-1]).logpdf(x[1:]).sum())
    level_seen = Likelihood(walk, {"level": x}, ["rho"], compiled=compiled)
    assert level_seen([0]) == -np.inf
    with pytest.raises(DataError, match="gives level a unit root"):
        level_seen.state_space()
    wide = Likelihood(walk, {"level": x}, ["rho"], start="wide", presample=1, compiled=compiled)
    assert wide([0]) == pytest.approx(norm.logpdf(np.diff(x)).sum())


@both_ways
@pytest.mark.parametrize(
    ("vector", "verdict", "error"),
    [
        ([1.5, 0.5, 1], "explosive", DeterminacyError),
        ([0.5, 1.5, 1], "indeterminate", DeterminacyError),
        ([0.5, 1, 1], "no steady state", SteadyStateError),
        ([0.5, 0.5, -1], "out of bounds", ParameterError),
        ([np.nan, 0.5, 1], "out of bounds", ParameterError),
        ([np.inf, 0.5, 1], "out of bounds", ParameterError),
        ([0.5, 0.5, 1e200], "out of bounds", ParameterError),
        ([0.5, 0.5, 0], "unique", DataError),
    ],
)
@pytest.mark.filterwarnings("error")
def test_minus_infinity_and_its_cause(model, compiled, vector, verdict, error):
    likelihood = Likelihood(model(AR), {"x": NOISE[:, 0]}, ["rho", "phi", "e.std"], compiled=compiled)
    assert likelihood(vector) == -np.inf
    assert likelihood.verdict(vector) == verdict
    with pytest.raises(error):
        likelihood.state_space(vector)


@both_ways
def test_enough_shocks_can_still_leave_a_series_redundant(model, compiled):
    twice = model(AR.replace("varexo e", "varexo e idle").replace("stderr 1;", "stderr 1; var idle; stderr 1;"))
    likelihood = Likelihood(twice, pd.DataFrame(NOISE, columns=["x", "p"]), ["rho"], compiled=compiled)
    assert likelihood([0.7]) == -np.inf
    with pytest.raises(DataError, match="p follows exactly from x"):
        likelihood.state_space([0.7])


@both_ways
@pytest.mark.parametrize("start", ["stationary", "wide"])
def test_a_series_that_only_rounding_moves_is_refused(compiled, start):
    economy = new_keynesian()
    data = economy.solve().simulate(20)[["output", "price_dispersion"]]
    likelihood = Likelihood(equilibrium_of(economy).model, data, ["calvo"], start=start, compiled=compiled)
    assert likelihood([0.7]) == -np.inf
    with pytest.raises(DataError, match=r"price_dispersion (is moved by no shock|follows exactly)"):
        likelihood.state_space([0.7])


@both_ways
def test_nearly_collinear_states(model, compiled):
    """b is always 70 k, so k is an AR(1) whose small root is the difference of large coefficients."""
    text = """var k b x; varexo e; parameters rho; rho = 0.2;
        model; k = (7000 + rho)*k(-1) - 100*b(-1) + e; b = 70*k; x = k(-1); end; shocks; var e; stderr 1; end;"""
    x = NOISE[:, 0]
    expected = norm(0, 1 / 0.8).logpdf(x[0]) + norm(0.6 * x[:-1]).logpdf(x[1:]).sum()
    assert Likelihood(model(text), {"x": x}, ["rho"], compiled=compiled)([0.6]) == pytest.approx(expected, abs=1e-6)


@both_ways
def test_a_function_that_the_kernels_lack(model, compiled):
    likelihood = Likelihood(model(AR.replace("rho*", "tanh(rho)*")), {"x": NOISE[:, 0]}, ["rho"], compiled=compiled)
    assert likelihood([0.8]) == pytest.approx(Likelihood(model(AR), {"x": NOISE[:, 0]}, ["rho"])([np.tanh(0.8)]))
    assert not likelihood.compiled


@both_ways
@pytest.mark.parametrize("start", ["", "phi = 2;"], ids=["unset", "indeterminate"])
def test_the_economy_as_given_need_not_have_a_solution(model, compiled, start):
    given = Likelihood(model(AR.replace("phi = 0.5;", start)), {"p": NOISE[:, 0]}, ["phi"], compiled=compiled)
    assert given([0.3]) == pytest.approx(Likelihood(model(AR), {"p": NOISE[:, 0]}, ["phi"])([0.3]))


@both_ways
def test_calibrated_parameters_follow(compiled):
    economy = growth(ratio=Target("capital", 0.3, per="output", frees="beta"))
    calibrated = Likelihood(equilibrium_of(economy).model, OUTPUT, ["alpha", "ratio"], compiled=compiled)
    free = Likelihood(equilibrium_of(GROWTH).model, OUTPUT, ["alpha", "beta"], compiled=compiled)
    assert calibrated([0.42, 0.38]) == pytest.approx(free([0.42, 0.38 / 0.42]), rel=1e-10)
    assert calibrated([0.3, 0.38]) == -np.inf  # it would take beta above 1
    with pytest.raises(ParameterError, match="beta is calibrated"):
        economy.likelihood(OUTPUT, ["beta"])


def test_a_value_depends_on_neither_history_nor_process():
    likelihood = GROWTH.likelihood(OUTPUT, ["alpha", "beta"]).anchored([0.35, 0.9])
    vectors = np.random.default_rng(0).uniform(0.05, 0.99, (20, 2))
    copy = pickle.loads(pickle.dumps(likelihood))
    assert [likelihood(x) for x in vectors] == [copy(x) for x in vectors[::-1]][::-1]
    assert likelihood.values.tolist() == [0.35, 0.9]


def test_without_numba():
    script = """
import sys
sys.modules["numba"] = None
from framework.estimation.kernels import speed_advice
from tests.growth import growth
likelihood = growth().likelihood(growth().solve().simulate(30)[["output"]], ["alpha"])
print(likelihood([0.41]), likelihood.compiled, speed_advice(), sep="|")"""
    value, compiled, advice = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split("|")
    assert float(value) == pytest.approx(GROWTH.likelihood(OUTPUT, ["alpha"])([0.41]), abs=1e-7)
    assert compiled == "False"
    assert 'pip install ".[fast]"' in advice


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": {"outptu": [1.0]}}, "no variable of the model. Did you mean 'output'"),
        ({"data": np.ones((3, 1))}, "must be a table"),
        ({"data": {}}, "no columns"),
        ({"data": {"output": [np.nan]}}, "at least one number"),
        ({"data": {"output": [1, np.inf]}}, "infinite in period 2"),
        ({"data": {"output": ["a"]}}, "other than numbers"),
        ({"data": {"output": pd.Series(pd.date_range("2000", periods=3))}}, "other than numbers"),
        ({"data": {"output": [1, 2], "capital": [1]}}, "differ in length"),
        ({"data": {"output": pd.Series([1.0], [0]), "capital": pd.Series([1.0], [1])}}, "different periods"),
        ({"data": pd.DataFrame([[1, 1]], columns=["output"] * 2)}, "two columns"),
        ({"data": {"output": [1], "capital": [1]}}, r"2 series \(output, capital\).* 1 shocks"),
        ({"names": ["alpah"]}, "Did you mean 'alpha'"),
        ({"names": ["alpha", "firm.alpha"]}, "listed twice"),
        ({"names": [0.3]}, "names of parameters"),
        ({"names": ["capital.error"]}, "no column"),
        ({"measurement_error": {"output": -1}}, "at least 0"),
        ({"presample": 30}, "from 0 to 29"),
        ({"start": "flat"}, "'stationary' or 'wide'"),
    ],
)
def test_bad_requests(changes, message):
    with pytest.raises(ModelError, match=message):
        Likelihood(equilibrium_of(GROWTH).model, **{"data": OUTPUT, "names": ["alpha"]} | changes)


@pytest.mark.parametrize("vector", [[0.3], [[0.3, 0.9]], 0.3, ["a", "b"], {"alpha": 0.3, "rho": 0.9}])
def test_a_vector_of_the_wrong_shape_is_a_mistake(vector):
    with pytest.raises(ParameterError, match="Expected"):
        GROWTH.likelihood(OUTPUT, ["alpha", "beta"])(vector)


@both_ways
def test_smets_wouters(compiled):
    case = smets_wouters()
    likelihood = Likelihood(equilibrium_of(case.economy).model, case.data, case.names, compiled=compiled)
    assert likelihood(likelihood.values) == pytest.approx(smets_wouters_reference()["log_likelihood"], abs=1e-6)


@needs_dynare
def test_oil_banking_with_gaps_against_dynare(tmp_path):
    """At values that move the steady state, which Dynare takes from the closed form in the reference file."""
    case = oil()
    case.data.iloc[40] = np.nan
    likelihood = case.economy.likelihood(case.data, case.names)
    vector = likelihood.values * [0.98, 1.02, 1.02, 0.9, 1.2, 1.1, 0.8]
    text = case.at(vector).for_dynare(tmp_path, ", smoother, consider_all_endogenous")
    dynare = run_dynare(tmp_path, text, value=LOG_LIKELIHOOD, e="oo_.SmoothedShocks", x="oo_.SmoothedVariables")
    assert likelihood(vector) == pytest.approx(dynare["value"], abs=1e-6)

    space = likelihood.state_space(vector)
    smoothed = space.smooth(likelihood.data)
    np.testing.assert_allclose(smoothed.shocks.T, [dynare["e"][name] for name in space.shocks], atol=1e-8)
    for name in ("output", "capital", "bank_capital"):
        column = space.variables.index(name)
        assert space.steady[column] + smoothed.variables[:, column] == pytest.approx(dynare["x"][name], abs=1e-8)


@needs_dynare
def test_a_wide_start_and_a_presample_against_dynare(tmp_path):
    case = smets_wouters()
    dynare = run_dynare(tmp_path, case.for_dynare(tmp_path, ", lik_init=2, presample=4"), value=LOG_LIKELIHOOD)
    for compiled in (True, False):
        likelihood = Likelihood(
            equilibrium_of(case.economy).model, case.data, case.names, presample=4, start="wide", compiled=compiled
        )
        assert likelihood(likelihood.values) == pytest.approx(dynare["value"], abs=1e-6)


@pytest.mark.filterwarnings("ignore:The file's steady state solves the equations only")
def test_a_file_with_a_rounded_unit_root_has_a_likelihood_and_a_loss(tmp_path):
    (tmp_path / "rounded.mod").write_text(
        "var c b y; varexo e; parameters beta R rho; beta = .99; R = 1.010101; rho = .8;"
        "model; 1/c = beta*R/c(+1); c + b = R*b(-1) + y; log(y) = rho*log(y(-1)) + e; end;"
        "initval; y = 1; c = 1; end; shocks; var e; stderr .01; end; steady; stoch_simul(order=1);"
    )
    economy = read_mod(tmp_path / "rounded.mod")
    data = economy.solve().simulate(60)[["y"]]
    y = data["y"].to_numpy() - 1
    expected = norm.logpdf(y[0], 0, 0.01 / np.sqrt(1 - 0.7**2)) + norm.logpdf(y[1:] - 0.7 * y[:-1], 0, 0.01).sum()
    assert economy.likelihood(data, ["rho"])([0.7]) == pytest.approx(expected, abs=1e-8)
    assert economy.optimize(Variances("y"), {"rho": (0.2, 0.9)}, starts=1).coefficients["rho"] == pytest.approx(0.2)
