"""The likelihood's gradient against extrapolated differences, over draws and for every option."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from framework import Correlation, Target
from framework.dynare import read_mod
from framework.economy import equilibrium_of
from framework.estimation import Observable
from framework.estimation.covariances import Covariance
from framework.estimation.measurement import observed_likelihood
from tests.estimation.cases import gradient_error, oil, plain_twin, smets_wouters
from tests.estimation.small import ECONOMY, simulated
from tests.growth import growth
from tests.support import ROOT

SIZES = ["e_demand.std", "e_cost.std", "e_money.std"]
KEYNESIAN = ["beta", "slope", "phi", "inertia", "rho", "level", *SIZES]
THREE = ["output", "inflation", "rate"]

# A trend whose direction and drift depend on parameters, a cycle of unit modulus, and a price level that is never seen.
TRENDING = """var a g y c z p; varexo ea eg ey ez; parameters mu rho beta kappa turn;
mu = 0.3; rho = 0.6; beta = 0.7; kappa = 0.5; turn = 0.8;
model(linear);
a = a(-1) + g + mu + ea;  g = rho*g(-1) + eg;  c = beta*c(+1) + 0.2*c(-1) + kappa*a + ey;
z = 2*cos(turn)*z(-1) - z(-2) + ez;  y = a + z + kappa*g(-2);  p = p(-1) + kappa*g;
end;
steady_state_model; a = 0; g = 0; y = 0; c = 0; z = 0; p = 0; end; steady(nocheck);
shocks; var ea = 0.3; var eg = 0.1; var ey = 0.4; var ez = 0.05; end;"""

FUNCTIONS = """var x w; varexo e u; parameters a b s; a = 0.4; b = 0.6; s = 0.2;
model;
log(x) = atan(a)*log(x(-1)) + erf(b)*w + sin(s) + e;
w = max(asin(a), 0.1)*w(-1) + tan(s)*(x(+1)^b - steady_state(x)^b)/10 + acos(b)*u + s*u(-1);
end;
steady_state_model; w = 0; x = sin(s); x = exp(x/(1 - atan(a))); end;
shocks; var e = 0.01; var u = 0.02; end;"""


def likelihood_of(economy, data, names, observables, **options):
    return observed_likelihood(equilibrium_of(economy).model, data, observables, names, **options)[0]


def read(tmp_path, text):
    (tmp_path / "economy.mod").write_text(text)
    return read_mod(tmp_path / "economy.mod")


def holed(data, share=0.15):
    return data.mask(np.random.default_rng(0).random(data.shape) < share)


def check(likelihood, spread=0.1, draws=2):
    plain, rng = plain_twin(likelihood), np.random.default_rng(1)
    for _ in range(draws):
        vector = likelihood.values * (1 - spread * rng.random(len(likelihood.names)))
        value, gradient = likelihood.value_and_gradient(vector)
        assert np.isfinite(value)
        assert value == pytest.approx(likelihood(vector), rel=1e-10)
        assert gradient_error(likelihood, vector) < 1e-6
        assert plain.value_and_gradient(vector)[1] == pytest.approx(gradient, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("start", ["stationary", "wide", "diffuse"])
@pytest.mark.parametrize("presample", [0, 3])
@pytest.mark.parametrize("gaps", [0, 0.15])
def test_starts_presamples_and_gaps_with_correlated_shocks(start, presample, gaps):
    economy = ECONOMY.replace(tie=Correlation("e_demand", "e_cost", 0.4))
    data = holed(simulated(20)[THREE], gaps)
    check(likelihood_of(economy, data, [*KEYNESIAN, "tie"], THREE, start=start, presample=presample), draws=1)


@pytest.mark.parametrize("start", ["stationary", "wide"])
def test_measurement_errors_trends_and_a_held_covariance(start):
    economy = ECONOMY.replace(tie=Covariance("e_demand", "e_money", -0.5))
    observables = [
        Observable("output", annual="sum", log=True, growth=True, error=0.01),
        Observable("inflation", trend="slope", scale=100, trend_from=-3),
        Observable("rate", trend="rho", demean=True, error=0.2),
    ]
    names = [*KEYNESIAN, "output_obs.error", "rate_obs.error"]
    check(likelihood_of(economy, holed(simulated(24), 0.05), names, observables, start=start, presample=2))


def test_a_measurement_error_in_the_inversion_filter():
    observables = [*THREE, Observable("demand", error=0.01)]
    check(likelihood_of(ECONOMY, simulated(20), [*KEYNESIAN, "demand.error"], observables))


def test_a_calibration_target():
    economy = growth(ratio=Target("capital", 0.3, per="output", frees="beta"))
    data, names = economy.solve().simulate(20, seed=1), ["alpha", "ratio", "rho", "e_productivity.std"]
    check(likelihood_of(economy, data, names, [Observable("output", log=True, demean=True)]), spread=0.05)


@pytest.mark.parametrize(
    ("start", "presample", "observables"),
    [
        ("diffuse", 0, ["y", "c"]),
        ("diffuse", 1, ["y", Observable("c", demean=True, error=0.1)]),
        ("diffuse", 5, [Observable("c", trend="rho")]),
        ("wide", 2, ["y", Observable("c", hp=100)]),
        ("stationary", 1, [Observable("c", growth=True), "g"]),
    ],
)
@pytest.mark.filterwarnings("ignore:The equations have a drift")
def test_unit_roots_and_drifts(tmp_path, start, presample, observables):
    data = holed(pd.DataFrame(np.random.default_rng(2).normal(size=(16, 3)).cumsum(axis=0), columns=["y", "c", "g"]))
    names = ["mu", "rho", "beta", "kappa", "turn", "ea.std", "eg.std", "ey.std", "ez.std"]
    check(likelihood_of(read(tmp_path, TRENDING), data, names, observables, start=start, presample=presample))


def test_a_drift_of_zero_has_a_slope(tmp_path):
    data = pd.DataFrame({"c": np.arange(12.0) ** 1.1})
    likelihood = likelihood_of(read(tmp_path, TRENDING), data, ["mu"], ["c"], start="diffuse")
    assert likelihood.value_and_gradient([0])[1] == pytest.approx((likelihood([0.1]) - likelihood([-0.1])) / 0.2)


def test_formulas_helpers_and_rare_functions(tmp_path):
    economy = read(tmp_path, FUNCTIONS)
    check(likelihood_of(economy, economy.solve().simulate(15, seed=1), ["a", "b", "s", "u.std"], ["x", "w"]))


@pytest.mark.filterwarnings("ignore:Nothing pins down")
@pytest.mark.parametrize(("series", "start", "error"), [("pi", "stationary", 1e-6), ("y", "diffuse", 1e-2)])
def test_a_price_level_that_nothing_pins_down(tmp_path, series, start, error):
    """Where its level matters, the likelihood is only as smooth as the search for the steady state."""
    economy = read(
        tmp_path,
        """var p pi y; varexo e u; parameters r s; r = 0.5; s = 1.02;
        model; p = p(-1)*pi/s; log(pi/s) = r*log(pi(-1)/s) + e; y = p^r*exp(u); end;
        initval; p = 2; pi = 1.02; y = 1.4; end; shocks; var e = 0.01; var u = 0.01; end;""",
    )
    data = pd.DataFrame({series: 1 + np.sin(np.arange(6.0)) / 10})
    likelihood = likelihood_of(economy, data, ["r", "s"], None, start=start)
    assert gradient_error(likelihood, likelihood.values * 0.99) < error


def test_series_that_are_nearly_redundant():
    """The gap adds nothing to output. A slope loses as many digits as the gap's own variance is small."""
    without = likelihood_of(ECONOMY, simulated(12), ["rho", "e_cost.std"], ["output", "rate"])
    variance, gradient = without.state_space().moments()[1][0, 0, 0] / 4, without.value_and_gradient(without.values)[1]
    for error in (1e-5, 1e-6, 1e-7):
        observables = ["output", Observable("gap", error=error), "rate"]
        likelihood = likelihood_of(ECONOMY, simulated(12), without.names, observables)
        assert likelihood.value_and_gradient(without.values)[1] == pytest.approx(
            gradient, rel=1e-14 * variance / error**2
        )


def test_the_papers():
    case = oil()
    likelihood = case.economy.likelihood(case.data.head(40), case.names)
    assert len(likelihood._reduction.kept) == 20
    check(likelihood, spread=0.03, draws=1)


@pytest.mark.parametrize("unit", [1, 1e14])
def test_fewer_states_hide_neither_a_zero_nor_a_large_unit(tmp_path, unit):
    """Twenty lags count through their sum alone. One more state has no effect as long as b is zero."""
    names = [f"x{k}" for k in range(20)]
    parts = " ".join(f"{x} = {(k + 1) / 400}*({'+'.join(f'{y}(-1)' for y in names)}) + e;" for k, x in enumerate(names))
    economy = read(
        tmp_path,
        f"""var y z big {" ".join(names)}; varexo e u v; parameters a b; a = 0.5; b = 0;
        model(linear); {parts} z = b*z(-1) + u; big = a*big(-1) + {unit}*(v + x1); y = z + x0 + big(-1)/{unit}; end;
        shocks; var e = 1; var u = 1; var v = 1; end;""",
    )
    likelihood = economy.likelihood({"y": np.random.default_rng(0).normal(size=120)}, ["a", "b"])
    assert len(likelihood._reduction.kept) == 3
    for vector in ([0.5, 0], [0.3, 0.4]):
        for ours, plain in zip(
            *(x.value_and_gradient(vector) for x in (likelihood, plain_twin(likelihood))), strict=True
        ):
            assert ours == pytest.approx(plain, rel=1e-8)


def test_smets_and_wouters():
    case = smets_wouters()
    check(case.economy.likelihood(case.data, case.names, initial="wide", presample=4), spread=0.03, draws=1)


@pytest.mark.parametrize("vector", [[0.5, 0.01], [1.5, -0.01], [1.5, 0.0], [np.nan, 0.01]])
def test_no_likelihood_has_no_slope(vector):
    likelihood = likelihood_of(ECONOMY, simulated(8), ["phi", "e_cost.std"], THREE)
    value, gradient = likelihood.value_and_gradient(vector)
    assert (value, gradient.tolist()) == (-np.inf, [0, 0])


def test_a_copy_gives_the_same_gradient():
    likelihood = likelihood_of(ECONOMY, simulated(8), KEYNESIAN, THREE)
    gradient = likelihood.value_and_gradient(likelihood.values)[1]
    assert pickle.loads(pickle.dumps(likelihood)).value_and_gradient(likelihood.values)[1].tolist() == gradient.tolist()


def test_a_value_does_not_compile_the_gradient():
    script = """import sys; from tests.estimation.small import *
ECONOMY.likelihood({"rate": [0.01, 0.02]}, ["rho"])([0.5])
assert not [name for name in sys.modules if name.endswith(("kernels.scores", "kernels.adjoints"))]"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
