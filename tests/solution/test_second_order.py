import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from framework import Correlation, DeterminacyError, Economy, Eq, ModelError, ModelWarning, exp, log, maximum
from framework.solution.perturbation import second_order
from tests.solution.toy_economies import GROWTH_MOD, Planner, borrowing, floored, growth, typed
from tests.support import needs_dynare, run_dynare


def squares(v):
    return {"x": Eq(v.x, 0.9 * v.x[-1] + v.e), "y": Eq(v.y, v.x**2)}


def test_the_error_against_an_exact_solution_is_of_third_order():
    solution = Economy(planner=Planner()).solve(order=2)
    steady = solution.steady_state["k"]

    def error(size):
        capital, z, exact = steady, size, []
        for _ in range(10):
            capital, z = 0.33 * 0.96 * np.exp(z) * capital**0.33, 0.8 * z
            exact.append(capital - steady)
        return np.abs(solution.irf("e", size, 10, "level")["k"] - exact).max()

    assert error(0.02) / error(0.01) == pytest.approx(8, rel=0.01)


@pytest.mark.parametrize("lead", [1, 2, 4])
def test_an_expectation_at_any_distance_carries_the_whole_variance(lead):
    economy = typed(lambda v: {"x": Eq(v.x, 0.9 * v.x[-1] + v.e), "p": Eq(v.p, exp(v.x[lead]))}, x=0.0, p=1.0)
    solution = economy.solve(order=2)
    ahead = 0.01 * (1 - 0.81**lead) / 0.19
    assert solution.simulate(1, shocks={})["p"].item() == pytest.approx(1 + ahead / 2, abs=1e-14)
    assert solution.mean()["p"] == pytest.approx(1 + 0.01 / 0.19 / 2, abs=1e-14)


def test_a_square_has_the_moments_of_a_chi_squared():
    solution = typed(squares, x=0.0, y=0.0).solve(order=2)
    variance = 0.01 / 0.19
    assert solution.mean()["y"] == pytest.approx(variance)
    assert solution.std()["y"] == pytest.approx(np.sqrt(2) * variance)
    assert_allclose(solution.autocorrelation(lags=3).loc["y"], 0.81 ** np.arange(1, 4))
    assert solution.correlation().loc["x", "y"] == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("hp", [0.5, 100, 129_600])
def test_a_filtered_square_has_the_moments_of_the_autoregression_with_its_spectrum(hp):
    solution = typed(squares, x=0.0, y=0.0).solve(order=2)
    size = np.sqrt(2 * (1 - 0.81**2)) * 0.01 / 0.19 / 0.1
    twin = typed(lambda v: {"y": Eq(v.y, 0.81 * v.y[-1] + size * v.e)}, y=0.0).solve()
    assert solution.std(hp=hp)["y"] == pytest.approx(twin.std(hp=hp)["y"], rel=1e-9)
    assert_allclose(solution.autocorrelation("y", hp=hp), twin.autocorrelation("y", hp=hp), atol=1e-9)


def test_exact_moments_are_those_of_a_long_simulation():
    def rules(v):
        return {
            "x": Eq(v.x, 0.6 * v.x[-1] + 0.2 * v.y[-1] + 3 * v.x[-1] * v.y[-1] + v.e + 5 * v.e * v.u),
            "y": Eq(v.y, 0.5 * v.y[-1] + 0.2 * v.y[1] - 0.3 * v.x + 4 * v.x**2 + v.u),
        }

    economy = typed(rules, x=0.0, y=0.0).replace(together=Correlation("e", "u", 0.5))
    solution = economy.solve(order=2)
    history = solution.simulate(200_000, burn=100)
    assert (solution.std() > 1.2 * economy.solve().std()).all()
    assert_allclose(history.mean(), solution.mean(), atol=0.01)
    assert_allclose(history.std(), solution.std(), rtol=0.03)
    assert_allclose(history.corr(), solution.correlation(), atol=0.02)
    assert_allclose([history[name].autocorr(2) for name in history], solution.autocorrelation()[2], atol=0.02)


def test_a_generalised_response_is_the_mean_difference_between_histories():
    solution = growth().solve(order=2)
    noise = np.random.default_rng(0).normal(0, 0.1, 12)
    push = np.eye(12)[4] * -0.3

    def difference(noise):
        return solution.simulate(12, shocks={"e": noise + push}) - solution.simulate(12, shocks={"e": noise})

    # The difference is linear in the noise, so a draw and its mirror image give its mean exactly.
    assert_allclose(solution.irf("e", -0.3, 8, "level"), (difference(noise) + difference(-noise))[4:] / 2, atol=1e-13)
    past = np.append(noise[:3], np.zeros(9))
    after = solution.irf("e", -0.3, 8, "level", after={"e": past[:4]})
    assert_allclose(after, difference(past)[4:], atol=1e-13)
    assert np.abs(after - solution.irf("e", -0.3, 8, "level")).max().max() > 1e-3


def test_a_unit_root_costs_only_the_moments_that_it_reaches():
    def rules(v):
        return squares(v) | {"level": Eq(v.level, v.level[-1] + v.y + v.u), "walk": Eq(v.walk, v.walk[-1] + v.u)}

    with pytest.warns(ModelWarning, match="Nothing pins down"):
        solution = typed(rules, x=0.0, y=0.0, level=0.0, walk=0.0).solve(order=2)
    with pytest.warns(ModelWarning, match="mean of level undefined"):
        mean = solution.mean()
    with pytest.warns(ModelWarning, match="level, walk"):
        std = solution.std()
    assert_allclose(mean, [0, 0.01 / 0.19, np.nan, 0])
    assert_allclose(std, [0.1 / np.sqrt(0.19), np.sqrt(2) * 0.01 / 0.19, np.inf, np.inf])


def test_a_linear_economy_is_the_same_at_both_orders():
    economy = floored().with_parameters({"e.std": 1e-4, "u.std": 1e-4})
    first, second = economy.solve(), economy.solve(order=2)
    assert_allclose(second.mean(), first.mean())
    assert_allclose(second.std(hp=1600), first.std(hp=1600))
    assert_allclose(second.simulate(seed=3), first.simulate(seed=3))


def test_an_economy_without_states_or_leads():
    solution = typed(lambda v: {"y": Eq(log(v.y), v.e)}, y=1.0).solve(order=2)
    assert solution.mean()["y"] == pytest.approx(1.005)
    assert solution.std()["y"] == pytest.approx(np.sqrt(0.01 + 0.01**2 / 2))
    assert_allclose(solution.irf("e", periods=2, units="level")["y"], [0.105, 0])


def test_a_solution_can_be_pickled():
    solution = growth().solve(order=2)
    assert pickle.loads(pickle.dumps(solution)).std().equals(solution.std())


def test_what_second_order_cannot_give_is_refused(monkeypatch):
    with pytest.raises(ModelError, match="shocks interact"):
        growth().solve(order=2).variance_decomposition()
    for order in (0, 4, True, "2"):
        with pytest.raises(ModelError, match="order must be 1, 2 or 3"):
            growth().solve(order=order)
    with pytest.raises(DeterminacyError, match=r"second derivative is undefined.*toy: y"):
        typed(lambda v: {"y": Eq(v.y, v.e**1.5)}, y=0.0).solve(order=2)
    monkeypatch.setattr(second_order, "MAX_COEFFICIENTS", 10)
    with pytest.raises(ModelError, match="the limit is 10"):
        growth().solve(order=2)


@pytest.mark.parametrize("order", [1, 2])
def test_perturbation_warns_when_a_multiplier_turns_negative(order, recwarn):
    solution = borrowing().solve(order)
    solution.irf("e")
    solution.simulate(20)
    assert not recwarn.list
    with pytest.warns(ModelWarning, match="tightness of 'borrower: debt limit' is below zero in period 1,") as caught:
        solution.irf("e", 0.1)
    assert caught[0].filename == __file__
    with pytest.warns(ModelWarning, match="2 periods, first in period 3"):
        solution.simulate(10, burn=5, shocks={"e": {3: 0.1, 7: 0.1}})


def test_perturbation_warns_when_it_crosses_a_floor(recwarn):
    floored().solve().irf("e", 0.05)
    typed(lambda v: {"y": Eq(v.y, maximum(1, v.e))}, y=1.0).solve().irf("e")
    assert not recwarn.list
    with pytest.warns(ModelWarning, match="floor or ceiling in 'toy: rule' is crossed"):
        floored().solve().irf("e", -0.05)


@needs_dynare
def test_moments_and_simulation_match_dynare(tmp_path):
    shocks = np.round(np.random.default_rng(1).normal(0, 0.1, (8, 2)), 3)
    table = "[" + ";".join(f"{e},{u}" for e, u in shocks) + "]"
    commands = """shocks; var e; stderr 0.1; var u; stderr 0.05; corr e, u = 0.4; end;
        stoch_simul(order=2, pruning, irf=0, ar=2, noprint);"""
    wanted = {"mean": "oo_.mean", "variance": "oo_.var", "lagged": "diag(oo_.autocorr{2})"}
    path = f"simult_(M_, options_, oo_.dr.ys, oo_.dr, {table}, 2)"
    dynare = run_dynare(tmp_path, GROWTH_MOD + commands, path=path, **wanted)
    solution = growth().replace(together=Correlation("e", "u", 0.4)).solve(order=2)
    std = solution.std().to_numpy()
    assert_allclose(solution.mean(), dynare["mean"], atol=1e-9)
    assert_allclose(solution.correlation() * np.outer(std, std), dynare["variance"], rtol=1e-8)
    assert_allclose(solution.autocorrelation()[2], dynare["lagged"], rtol=1e-8)
    history = solution.simulate(8, shocks={"e": shocks[:, 0], "u": shocks[:, 1]})
    assert_allclose(history, dynare["path"].T[1:, :4], atol=1e-9)
