import pickle
import warnings
from itertools import permutations
from math import factorial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import assemblies
from framework import DeterminacyError, Economy, Eq, ModelError, ModelWarning, exp
from framework.dynare import run_mod
from framework.dynare.writing import mod_text
from framework.economy import equilibrium_of
from framework.solution.perturbation import third_order
from tests.solution.toy_economies import GROWTH_MOD, Planner, growth, typed
from tests.support import needs_dynare, run_dynare

AXES = ("xxx", "xxu", "xuu", "uuu")


def volatile():
    """The price of a lognormal payoff whose volatility moves."""

    def rules(v):
        return {
            "volatility": Eq(v.s, 0.7 * v.s[-1] + v.u),
            "payoff": Eq(v.x, 0.5 * v.x[-1] + exp(v.s[-1]) * v.e),
            "price": Eq(v.p, exp(v.x[1])),
        }

    return typed(rules, s=0.0, x=0.0, p=1.0)


def test_the_error_against_an_exact_solution_is_of_fourth_order():
    solution = Economy(planner=Planner()).solve(order=3)
    steady = solution.steady_state["k"]

    def error(size):
        capital, z, exact = steady, size, []
        for _ in range(10):
            capital, z = 0.33 * 0.96 * np.exp(z) * capital**0.33, 0.8 * z
            exact.append(capital - steady)
        return np.abs(solution.irf("e", size, 10, "level")["k"] - exact).max()

    assert error(0.02) / error(0.01) == pytest.approx(16, rel=0.01)


def test_a_volatility_shock_moves_a_price_as_the_lognormal_formula_says():
    solution = volatile().solve(order=3)
    with warnings.catch_warnings(action="error"):
        response = solution.irf("u", 0.3, 6, "level")["p"]
    assert_allclose(response, 0.01 * 0.3 * 0.7 ** np.arange(6))  # the slope of exp(0.01 exp(2 s) / 2)
    assert solution.stochastic_steady_state["p"] == pytest.approx(1.005)
    assert solution.decision_rule().loc["(risk) * u", "p"] == pytest.approx(0.01)


@pytest.mark.parametrize("order", [1, 2])
def test_a_lower_order_says_why_a_volatility_shock_moves_nothing(order):
    with pytest.warns(ModelWarning, match="u is a volatility shock: it changes the size of e.*order=3"):
        assert not volatile().solve(order).irf("u")["p"].any()
    with warnings.catch_warnings(action="error"):
        volatile().solve(order).irf("e")
        growth().solve(order).irf("e"), growth().solve(order).irf("u")


def test_a_cube_has_the_moments_of_its_hermite_polynomials():
    solution = typed(lambda v: {"x": Eq(v.x, 0.9 * v.x[-1] + v.e), "y": Eq(v.y, v.x**3)}, x=0.0, y=0.0).solve(order=3)
    variance, decay = 0.01 / 0.19, 0.9 ** np.arange(1, 4)
    assert solution.std()["y"] ** 2 == pytest.approx(15 * variance**3)
    assert_allclose(solution.autocorrelation(lags=3).loc["y"], (9 * decay + 6 * decay**3) / 15)
    assert solution.correlation().loc["x", "y"] == pytest.approx(3 / np.sqrt(15))

    def filtered(rho):
        twin = typed(lambda v: {"y": Eq(v.y, rho * v.y[-1] + v.e)}, y=0.0).solve()
        return (twin.std(hp=100)["y"] / twin.std()["y"]) ** 2

    assert solution.std(hp=100)["y"] ** 2 == pytest.approx(variance**3 * (9 * filtered(0.9) + 6 * filtered(0.729)))


def test_autocovariances_are_those_of_the_solution_written_out_as_a_polynomial_in_past_shocks():
    def rules(v):
        return {
            "x": Eq(v.x, 0.4 * v.x[-1] + 3 * v.e + v.x[-1] * v.w[-1] + exp(v.w[1]) * v.x[-1] ** 2),
            "w": Eq(v.w, 0.3 * v.w[-1] - 0.2 * v.x[-1] + v.u * exp(v.x) + 0.2 * v.x[1] ** 2),
        }

    solution, memory = typed(rules, x=0.0, w=0.0).solve(order=3), 24
    third, second = solution._third, solution._third.second
    move, count = second.first.transition, 2 * memory
    one, two, level, three, slope = (np.zeros((2, *[count] * degree)) for degree in (1, 2, 0, 3, 1))
    for period in range(memory):  # the coefficients of each part on the standardised shocks
        z = np.vstack([one, second.factor @ np.eye(count)[2 * period : 2 * period + 2]])
        three = np.tensordot(move, three, 1) + np.einsum("isz,sab,zc->iabc", second.curvature[:, :2], two, z)
        three += np.einsum("ipqr,pa,qb,rc->iabc", third.cubic, z, z, z, optimize=True) / 6
        slope = move @ slope + (level @ second.curvature[:, :2] + third.risk_slopes / 2) @ z
        two, level = np.tensordot(move, two, 1) + z.T @ second.curvature @ z / 2, move @ level + second.risk / 2
        one = np.hstack([move, second.first.impact]) @ z
    three = sum(three.transpose(0, *axes) for axes in permutations((1, 2, 3))) / 6
    hermite = {1: one + slope + 3 * np.einsum("iaab->ib", three), 2: two, 3: three}
    for lag, covariance in enumerate(solution._process(None).autocovariances(2)):
        early, late = slice(count - 2 * lag), slice(2 * lag, None)
        pairs = [(n, x[:, *[early] * n].reshape(2, -1), x[:, *[late] * n].reshape(2, -1)) for n, x in hermite.items()]
        assert_allclose(covariance, sum(factorial(n) * a @ b.T for n, a, b in pairs), rtol=0, atol=1e-9)


def test_a_response_is_the_difference_of_two_simulations_that_have_come_to_rest():
    solution = growth().solve(order=3)
    calm = solution.simulate(12, burn=600, shocks={"u": [-0.2, 0.1]})
    struck = solution.simulate(12, burn=600, shocks={"u": [-0.2, 0.1], "e": {3: 0.3}})
    response = solution.irf("e", 0.3, 10, "level", after={"u": [-0.2, 0.1]})
    assert_allclose(response, (struck - calm)[2:], atol=1e-12)
    assert_allclose(solution.simulate(1, burn=600, shocks={}).iloc[0], solution.stochastic_steady_state, atol=1e-12)
    assert_allclose(pickle.loads(pickle.dumps(solution)).std(), solution.std())


def test_a_unit_root_spoils_only_the_moments_that_it_reaches():
    def rules(v):
        return {"w": Eq(v.w, v.w[-1] + v.u), "x": Eq(v.x, 0.9 * v.x[-1] + v.e), "y": Eq(v.y, v.x**3 + v.a * v.w**3)}

    economy = typed(rules, w=0.0, x=0.0, y=0.0)
    with pytest.warns(ModelWarning, match="unit root"):
        reached, spared = (economy.with_parameters({"a": a}).solve(order=3).std() for a in (1, 0))
    assert np.isinf(reached[["w", "y"]]).all()
    assert spared["y"] ** 2 == pytest.approx(15 * (0.01 / 0.19) ** 3)
    drifts = typed(lambda v: {"w": Eq(v.w, v.w[-1] + v.x[1] ** 2), "x": Eq(v.x, v.e)}, w=0.0, x=0.0)
    with pytest.raises(ModelError, match="no stochastic steady state"), pytest.warns(ModelWarning):
        drifts.solve(order=3).irf("e")


def test_an_economy_without_states_is_solved():
    solution = typed(lambda v: {"y": Eq(v.y, exp(v.e))}, y=1.0).solve(order=3)
    assert solution.irf("e", 0.6, 1, "level")["y"].item() == pytest.approx(0.6 + 0.18 + 0.036)
    assert solution.std()["y"] ** 2 == pytest.approx(0.01 + 1.5e-4 + 15e-6 / 36)


def test_what_cannot_be_solved_is_refused(monkeypatch):
    with pytest.raises(DeterminacyError, match=r"third derivative is undefined.*toy: y"):
        typed(lambda v: {"x": Eq(v.x, v.e), "y": Eq(v.y, v.x**2.5)}, x=0.0, y=0.0).solve(order=3)
    monkeypatch.setattr(third_order, "MAX_COEFFICIENTS", 100)
    with pytest.raises(ModelError, match="320 coefficients, but the limit is 100"):
        growth().solve(order=3)


def errors_against_dynare(economy, folder):
    """The largest errors in the rule, the moments and a simulation, each against the size of what it is an error in."""
    solution, system = economy.solve(order=3), equilibrium_of(economy).system
    sizes = equilibrium_of(economy).point[system.std_slots]
    shocks = np.random.default_rng(0).standard_normal((50, len(sizes))) * sizes
    np.savetxt(folder / "shocks.txt", shocks)
    text = mod_text(economy).partition("\nstoch_simul")[0] + "\nstoch_simul(order=3, pruning, irf=0, ar=1, noprint);\n"
    theirs = run_dynare(
        folder,
        text,
        **{f"gh{axes}": f"oo_.dr.gh{axes}(oo_.dr.inv_order_var, :)" for axes in (*AXES, "xss", "uss")},
        mean="oo_.mean",
        var="oo_.var",
        path="simult_(M_, options_, oo_.dr.ys, oo_.dr, load('shocks.txt'), 3)",
        names="M_.endo_names",
        states="M_.endo_names(oo_.dr.order_var(M_.nstatic + (1:M_.nspred)))",
    )
    rows, shown, third = (
        [list(theirs["names"]).index(name) for name in solution.variables],
        system.shown,
        solution._third,
    )
    states = [system.names[state].replace(".", "_") for state in third.second.first.states]
    columns = {"x": [states.index(name) for name in theirs["states"]], "u": len(states) + np.arange(len(sizes))}
    rule = {f"gh{axes}": third.cubic[np.ix_(shown, *map(columns.get, axes))] for axes in AXES}
    rule |= {f"gh{axis}ss": third.risk_slopes[np.ix_(shown, columns[axis])] for axis in "xu"}
    std = np.sqrt(theirs["var"].diagonal().clip(0))[rows]
    moving = std > 1e-7
    history = solution.simulate(50, shocks=dict(zip(economy.shocks, shocks.T, strict=True)))
    return {
        "rule": max(np.abs(x.ravel() - theirs[name][rows].ravel()).max() / np.abs(x).max() for name, x in rule.items()),
        "mean": (np.abs(solution.mean() - theirs["mean"][rows]) / std)[moving].max(),
        "std": np.abs(solution.std() / std - 1)[moving].max(),
        "simulation": (np.abs(history - theirs["path"].T[1:, rows]).max() / std)[moving].max(),
    }


@needs_dynare
@pytest.mark.filterwarnings("ignore:The multiplier")
def test_rules_moments_and_simulations_are_those_of_dynare(tmp_path):
    """The benchmarks compare two larger economies."""
    assert max(errors_against_dynare(growth(), tmp_path).values()) < 1e-6


def test_higher_volatility_raises_precautionary_saving_under_recursive_utility():
    response = assemblies.recursive_utility().solve(order=3).irf("e_productivity_volatility").loc[1]
    assert response["consumption"] < 0 < response["investment"]


@pytest.mark.parametrize("pruning", ["", ", pruning"])
def test_a_file_may_ask_for_third_order(pruning, tmp_path):
    shocks = "shocks; var e; stderr 0.1; var u; stderr 0.05; end;\n"
    commands = f"stoch_simul(order=3{pruning}); stoch_simul(order=3, periods=3, drop=0, nomoments);"
    (tmp_path / "growth.mod").write_text(GROWTH_MOD + shocks + commands)
    (*_, exact, simulated), solution = run_mod(tmp_path / "growth.mod"), growth().solve(order=3)
    assert_allclose(exact.tables["irf"]["e"], solution.irf("e", units="level"), atol=1e-12)
    if pruning:
        assert_allclose(exact.tables["moments"]["std"], solution.std())
        assert_allclose(simulated.tables["simulation"], solution.simulate(3))
        return
    rule, state = solution.decision_rule(), 0 * solution.steady_state
    for e, u in np.random.default_rng(0).standard_normal((3, 2)) * [0.1, 0.05]:
        values = {"k[-1]": state["k"], "z[-1]": state["z"], "e": e, "u": u, "(risk)": 1}
        state = [np.prod([values[name] for name in term.split(" * ")]) for term in rule.index] @ rule
    assert_allclose(simulated.tables["simulation"].loc[3], solution.steady_state + state)
    assert "moments" not in exact.tables
