"""Results in levels for an economy with a stochastic trend, whose exact solution is known (Brock and Mirman)."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from framework import DataError, Economy, Eq, ModelWarning, Problem, Trend, exp, expect, log
from framework.cli import main
from framework.estimation import Observable
from sectors import AR1, Definition, read
from tests.sketch import positive, sketch

ALPHA, BETA, GROWTH, RHO = 0.3, 0.95, 1.01, 0.5
SHOCKS = [0.002, -0.001, 0.0015]


def growing(lagged=False):
    def problem(s):
        budget = {s.price: Eq(s.c + s.k, s.k[-1] ** ALPHA * s.a ** (1 - ALPHA))}
        return Problem(maximize=log(s.c), discount=BETA, choose=[s.c, s.k], subject_to=budget)

    agent = sketch({"c": positive(0.4), "k": positive(0.2), "price": positive(2)}, reads="a", problem=problem)
    process = AR1("growth", mean=GROWTH, rho=RHO, std=0.002)
    return Economy(agent=agent, trend=Trend("a", "growth", lagged=lagged), process=process)


def exact(shocks, periods):
    """Consumption in levels, from a balanced growth path on which the trend is one in period 0."""
    k, a, excess, path = (ALPHA * BETA * GROWTH**-ALPHA) ** (1 / (1 - ALPHA)), 1.0, 0.0, []
    for shock in np.pad(shocks, (0, periods - len(shocks))):
        excess = RHO * excess + shock
        a *= GROWTH * np.exp(excess)
        output = k**ALPHA * a ** (1 - ALPHA)
        k = ALPHA * BETA * output
        path.append(output - k)
    return np.array(path)


def test_the_table_of_trends():
    table = growing().trends()
    assert table["a"].to_dict() == approx({"c": 1, "k": 1, "price": -1, "a": 1, "growth": 0})
    assert table.loc["price", "gross growth"] == approx(1 / GROWTH)


@pytest.mark.parametrize("lagged", [False, True])
def test_responses_and_paths_in_levels(lagged):
    economy, unit = growing(lagged), GROWTH**lagged  # the trend that is one is then that of period -1
    path = economy.transition({"e_growth": SHOCKS}, periods=60, trend=True)["c"]
    np.testing.assert_allclose(path, unit * exact(SHOCKS, 60), rtol=1e-9)
    for order, error in ((1, 1e-5), (2, 1e-8)):
        path = economy.solve(order).simulate(20, shocks={"e_growth": SHOCKS}, trend=True)["c"]
        np.testing.assert_allclose(path, unit * exact(SHOCKS, 20), rtol=error)
    calm, struck, solution = exact([0], 20), exact([1e-7], 20), economy.solve()
    percent = solution.irf("e_growth", 1e-7, 20, trend=True)["c"]
    np.testing.assert_allclose(percent, 100 * (struck / calm - 1), rtol=1e-5)
    level = solution.irf("e_growth", 1e-7, 20, "level", trend=True)["c"]
    np.testing.assert_allclose(level, unit * (struck - calm), rtol=1e-5)


def test_observed_growth_includes_the_trend_and_so_does_the_forecast():
    shocks = np.random.default_rng(0).normal(0, 0.002, 40)
    levels = 250 * exact(shocks, 48)
    data, economy = pd.DataFrame({"c": levels[:40]}), growing()
    observed = [Observable("c", log=True, growth=True)]
    smoothed = economy.smooth(data, observables=observed).shocks["e_growth"]
    np.testing.assert_allclose(smoothed[-15:], shocks[-15:], atol=1e-8)
    forecast = economy.forecast(data, 8, observables=observed, quantiles=[0.5, 0.84])
    np.testing.assert_allclose(forecast["c", "50%"], levels[40:], rtol=1e-7)
    spread = np.sqrt(np.cumsum(np.log(exact([0.002], 8) / exact([0], 8)) ** 2))
    np.testing.assert_allclose(np.log(forecast["c", "84%"] / forecast["c", "50%"]), 0.99446 * spread, rtol=1e-4)
    np.testing.assert_allclose(np.diff(np.log(forecast["k", "50%"])), np.diff(np.log(levels[40:])), atol=1e-5)
    given = economy.forecast(data, 8, observables=observed, given={"c": [None, levels[41] * 1.003]})
    assert given["c", "mean"].iloc[1] == approx(levels[41] * 1.003)
    demeaned = economy.smooth(data, observables=[Observable("c", log=True, growth=True, demean=True)])
    assert abs(demeaned.shocks["e_growth"].mean()) < 2e-4


def test_an_observable_that_would_miss_the_trend_is_named():
    data = pd.DataFrame({"c": exact(SHOCKS, 12)})
    with pytest.raises(DataError, match="log=True"):
        growing().smooth(data, observables=[Observable("c", growth=True)])
    with pytest.warns(ModelWarning, match="compared with its detrended value"):
        growing().smooth(data, observables=[Observable("c", log=True)])


def test_a_logarithm_carries_the_trend_too():
    economy = growing().replace(logged=Definition("log_c", log(read("c"))))
    path = economy.transition({"e_growth": SHOCKS}, periods=60, trend=True)
    np.testing.assert_allclose(path["log_c"], np.log(exact(SHOCKS, 60)), rtol=1e-8)
    response = economy.solve().irf("e_growth", 1e-7, 20, "level", trend=True)["log_c"]
    np.testing.assert_allclose(response, np.log(exact([1e-7], 20) / exact([0], 20)), rtol=1e-5)
    levels = np.log(exact(np.random.default_rng(0).normal(0, 0.002, 40), 48))
    observed = [Observable("log_c", growth=True)]
    forecast = economy.forecast(pd.DataFrame({"log_c": levels[:40]}), 8, observables=observed)
    np.testing.assert_allclose(forecast["log_c", "mean"], levels[40:], atol=1e-7)


def test_risk_sensitive_utility_of_a_random_walk():
    """V = log c - β/θ log E exp(-θV') is log c/(1-β) + β/(1-β)² (μ - θσ²/(2(1-β))), as in Tallarini's model."""

    def problem(s):
        payoff = log(s.c) - BETA / 3 * log(expect(exp(-3 * s.v[1])))
        return Problem(maximize=payoff, value=s.v, choose=[s.c], subject_to={s.price: s.c <= s.a})

    agent = sketch({"c": positive(), "v": 3.0, "price": positive()}, reads="a", problem=problem)
    economy = Economy(agent=agent, trend=Trend("a", "growth"), process=AR1("growth", mean=GROWTH, rho=0))
    value = BETA / (1 - BETA) ** 2 * (np.log(GROWTH) - 3 * 0.01**2 / (2 * (1 - BETA)))
    assert economy.solve(order=2).mean()["v"] == approx(value)
    assert economy.trends().loc["v", "a"] == approx(1 / (1 - BETA))


def test_the_command_line_gives_responses_in_levels(capsys):
    assert not main(
        ["irf", "stochastic_trend", "--shock", "e_growth", "--size", "0.01", "--periods", "3", "--trend", "--json"]
    )
    assert json.loads(capsys.readouterr().out)["technology"] == approx([1, 1.01, 1.0101])
