"""method_of_moments, against Dynare's own."""

import pytest

from framework import ModelWarning

MODEL = """
var c k z y; varexo e u; parameters alpha rho;
alpha = 0.33; rho = 0.7;
model;
1/c = 0.96/c(+1)*(alpha*exp(z(+1))*k^(alpha - 1) + 0.8);
c + k = y + 0.8*k(-1);
y = exp(z + u)*k(-1)^alpha;
z = rho*z(-1) + e;
end;
steady_state_model; z = 0; k = ((1/0.96 - 0.8)/alpha)^(1/(alpha - 1)); y = k^alpha; c = y - 0.2*k; end;
shocks; var e; stderr 0.05; var u; stderr 0.04; end;
"""
ASKED = """
varobs c y;
estimated_params; stderr e, 0.04, 0.001, 1; rho, 0.6, 0, 0.99; alpha, 0.3, 0.1, 0.6; end;
matched_moments; c; y; c*c; y^2; y*c; y*y(-1); c(1)*y; y(1)*y; end;
"""
# Dynare 5.3's estimates and standard errors for these options, after two simplex searches with TolX = 1e-7.
DYNARE = {
    "prefilter=1, bartlett_kernel_lag=4": (
        [0.0407169694, 0.6173377342, 0.3117051012],
        [0.0089737952, 0.1025379496, 0.0248270623],
        [1.4954083365, 2, 0.4734522727],  # J, its degrees of freedom and its p-value
    ),
    "order=2, first_obs=11, weighting_matrix=['OPTIMAL'], bartlett_kernel_lag=6": (
        [0.0358122147, 0.3211990839, 0.3319383106],
        [0.0043619667, 0.1859996004, 0.0010554626],
        None,  # its J is ours only after optimal weights in a later stage
    ),
}


@pytest.fixture
def data(read):
    history = read(MODEL).solve().simulate(200, seed=1)
    return {"sample.m": "".join(f"{name} = {history[name].tolist()}';\n" for name in ("c", "y"))}


def command(options, method="GMM"):
    return f"method_of_moments(mom_method={method}, datafile=sample, {options});"


@pytest.mark.parametrize("options", DYNARE)
def test_gmm_agrees_with_dynare(steps, data, options):
    (step,), (estimates, errors, test) = steps(MODEL + ASKED + command(options), data), DYNARE[options]
    assert step.tables["estimates"]["estimate"].to_numpy() == pytest.approx(estimates, rel=1e-5)
    assert step.tables["estimates"]["std_error"].to_numpy() == pytest.approx(errors, rel=1e-5)
    assert test is None or step.tables["j_test"]["value"].to_numpy() == pytest.approx(test, rel=1e-5)


def test_later_steps_use_the_estimate_and_none_of_its_options(steps, data):
    options = "prefilter=1, simulation_multiple=2, burnin=50, seed=24051986, weighting_matrix=['OPTIMAL']"
    matched, solved = steps(MODEL + ASKED + command(options, "SMM") + "stoch_simul(order=1, irf=0);", data)
    table = matched.tables["estimates"]
    assert solved.economy.parameters["rho"] == table.loc["rho", "estimate"]
    assert (abs(table["estimate"] - [0.05, 0.7, 0.33]) < 3 * table["std_error"]).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [("penalized_estimator", "penalized_estimator"), ("weighting_matrix=['own']", "files"), ("order=4", "1, 2 or 3")],
)
def test_what_is_not_followed_is_refused_with_the_steps_that_need_it(steps, data, options, words):
    with pytest.warns(ModelWarning):
        matched, solved = steps(MODEL + ASKED + command(options) + "stoch_simul(order=1);", data)
    assert words in matched.refusal
    assert solved.refusal
