import pickle
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import assemblies
from framework import DeterminacyError, Economy, Eq, ModelError, ParameterError, WiringError, variable
from framework.dynare import read_mod, run_mod, write_mod
from framework.dynare.writing import mod_text
from framework.policy import Discretion, Ramsey, Variances
from sectors import read
from tests.policy.economies import BETA, KAPPA, Curves, linear
from tests.solution.toy_economies import Typed
from tests.support import needs_dynare, run_dynare

WEIGHT = 0.25
LOSS = Variances({"inflation": 1, "gap": WEIGHT}, units="level")


def textbook(loss=LOSS, rho=0.5, discount=BETA):
    return linear(rho=rho).replace(monetary=Discretion(loss, instrument="rate", discount=discount))


@pytest.mark.parametrize("rho", [0.0, 0.5, 0.95])
@pytest.mark.parametrize("loss", [LOSS, LOSS.weights, read("inflation") ** 2 + WEIGHT * read("gap") ** 2])
def test_the_textbook_economy_has_its_closed_form(loss, rho):
    response = textbook(loss, rho, "private.beta").solve().irf("e_push", 1, 8, "level")
    inflation = WEIGHT / (KAPPA**2 + WEIGHT * (1 - BETA * rho)) * rho ** np.arange(8)
    assert_allclose(response["inflation"], inflation, atol=1e-10)
    assert_allclose(response["gap"], -KAPPA / WEIGHT * inflation, atol=1e-10)


def test_the_policy_follows_the_parameters_also_in_a_likelihood():
    economy = pickle.loads(pickle.dumps(textbook()))
    data = economy.solve().simulate(60)[["inflation"]]
    likelihood = economy.likelihood(data, ["kappa"], presample=1)

    def exact(kappa):
        std, x = 0.01 * WEIGHT / (kappa**2 + WEIGHT * (1 - BETA / 2)), data["inflation"].to_numpy()
        return -np.sum((x[1:] - x[:-1] / 2) ** 2 / std**2 + np.log(2 * np.pi * std**2)) / 2

    value, gradient = likelihood.value_and_gradient([0.3])
    assert likelihood([0.3]) == pytest.approx(exact(0.3)) == value
    assert gradient[0] == pytest.approx((exact(0.3 + 1e-6) - exact(0.3 - 1e-6)) / 2e-6, rel=1e-5)


def test_the_table_ranks_commitment_first_and_agrees_with_each_economy():
    economy, bounds = linear(rho=0.5), {"phi_inflation": (1.01, 10)}
    table = economy.compare_policies(LOSS, instrument="rate", discount=BETA, bounds=bounds)
    payoff = -(read("inflation") ** 2) - WEIGHT * read("gap") ** 2
    each = {
        "commitment": economy.replace(monetary=Ramsey(payoff, instrument="rate", discount=BETA)),
        "discretion": textbook(),
        "best simple rule": economy.with_parameters(table.attrs["coefficients"]),
        "present rule": economy,
    }
    assert list(table.index) == list(each)
    assert_allclose(table["loss"], [x.loss(LOSS) for x in each.values()])
    assert_allclose(table["std of rate"], [x.solve().std()["rate"] for x in each.values()])
    assert table["discounted loss"].idxmin() == "commitment"
    loose = linear(phi_inflation=0.5).compare_policies(LOSS, instrument="rate", discount=BETA)
    assert np.isinf(loose.loc["present rule", "loss"])


def test_in_a_nonlinear_economy_discretion_leans_against_the_wind_around_the_same_steady_state():
    economy = assemblies.new_keynesian()
    planner = Discretion({"inflation": 1, "output_gap": 0.05}, instrument="policy_rate", discount="household.beta")
    solution = economy.replace(monetary=planner).solve()
    assert_allclose(solution.steady_state[list(economy.variables)], economy.steady_state(), atol=1e-12)
    response, slope = solution.irf("e_markup"), 2 * 0.25 * (1 - 0.99 * 0.75) / 0.75
    assert_allclose(response["output_gap"], -slope / 0.05 * response["inflation"], atol=1e-9)
    assert solution.irf("e_productivity")["inflation"].abs().max() < 1e-9
    assert economy.replace(monetary=planner).check().ok


@pytest.mark.parametrize(
    ("attempt", "error", "words"),
    [
        (lambda: textbook({"inflaton": 1}), WiringError, "Did you mean 'inflation'"),
        (lambda: textbook({"push": 1}), WiringError, "Nothing in the loss"),
        (lambda: textbook(read("gap")[1] ** 2), WiringError, "cannot hold the lead"),
        (lambda: textbook(discount=1.1), WiringError, "at most 1"),
        (lambda: textbook(-(read("gap") ** 2)).solve(), ParameterError, "no minimum"),
        (lambda: textbook((read("gap") - 0.1) ** 2).solve(), ParameterError, "not at its minimum.*gap"),
        (lambda: textbook(rho=1.2).solve(), DeterminacyError, "under discretion"),
        (lambda: textbook().solve(2), ModelError, "not available under discretion"),
        (lambda: textbook().solve(occasionally_binding=True), ModelError, "not available under discretion"),
        (lambda: textbook().transition({"e_push": 0.01}), ModelError, "not available under discretion"),
        (lambda: linear().replace(other=Discretion(LOSS, instrument="rate", discount=1)), WiringError, "rate"),
    ],
)
def test_mistakes_are_named(attempt, error, words):
    with pytest.raises(error, match=words):
        attempt()


def test_a_planner_can_be_a_member_from_the_start():
    planner = Discretion(LOSS, instrument={"rate": variable(rate=True)}, discount=BETA)
    assert Economy(private=Curves(rho=0.5), monetary=planner).loss(LOSS) == pytest.approx(textbook().loss(LOSS))


def inertial():
    """Inflation and demand with lags, so that the planner can influence its successors."""

    def rules(v):
        return {
            "prices": Eq(v.pi, 0.6 * v.pi[1] + 0.39 * v.pi[-1] + 0.1 * v.gap + v.e),
            "demand": Eq(v.gap, 0.5 * v.gap[1] + 0.45 * v.gap[-1] - 0.2 * (read("rate") - v.pi[1]) + v.u),
        }

    loss = read("pi") ** 2 + 0.3 * read("gap") ** 2 + 0.1 * (read("rate") - read("rate")[-1]) ** 2
    planner = Discretion(loss, instrument={"rate": variable()}, discount=0.98)
    return Economy(toy=Typed({"pi": 0.0, "gap": 0.0}, rules), bank=planner)


@needs_dynare
def test_with_states_the_responses_are_those_of_dynare(tmp_path):
    theirs, solution = run_dynare(tmp_path, mod_text(inertial()), irfs="oo_.irfs")["irfs"], inertial().solve()
    for shock, name in product("eu", solution.variables):
        assert_allclose(solution.irf(shock, units="level")[name], theirs[f"{name}_{shock}"], rtol=0, atol=1e-9)


FILE = """
var pi x u; varexo e; parameters rho; rho = 0.5;
model(linear); pi = 0.99*pi(+1) + 0.1*x + u; u = rho*u(-1) + e; end;
shocks; var e = 1; end;
planner_objective pi^2 + 0.25*x^2;
discretionary_policy(planner_discount=0.99, instruments=(x));
rho = 0.8;
discretionary_policy(instruments=(x), irf=3) pi;
"""


def test_a_file_may_ask_for_discretion(tmp_path):
    (path := tmp_path / "policy.mod").write_text(FILE)
    impacts = [0.25 / (0.01 + 0.25 * (1 - 0.99 * rho)) for rho in (0.5, 0.8)]
    assert read_mod(path).solve().irf("e", units="level").loc[1, "pi"] == pytest.approx(impacts[0], abs=1e-10)
    assert_allclose([step.tables["irf"].loc[1, ("e", "pi")] for step in run_mod(path)], impacts)


def test_an_export_of_a_nonlinear_economy_reads_back(tmp_path):
    loss = {"inflation": 1, "output_gap": 0.05, "policy_rate": 0.1}
    economy = assemblies.new_keynesian().replace(monetary=Discretion(loss, instrument="policy_rate", discount=0.99))
    theirs = read_mod(write_mod(economy, tmp_path / "policy.mod")).solve().irf("e_markup", units="level")
    assert_allclose(theirs[list(economy.variables)], economy.solve().irf("e_markup", units="level"), atol=1e-12)
