import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import assemblies
from framework import DataError, Eq, ModelError, maximum
from framework.estimation import Uniform
from sectors import TaylorRuleWithFloor
from tests.solution.test_piecewise import corridor, solved
from tests.solution.toy_economies import borrowing, floored, typed


def censored():
    return typed(lambda v: {"x": Eq(v.x, v.a * v.e), "y": Eq(v.y, maximum(0.5 * v.x + v.u, -0.1))}, x=0.0, y=0.0)


@pytest.mark.parametrize(
    ("economy", "observed"),
    [
        (borrowing().with_parameters({"e.std": 0.04}), ["c"]),
        (floored().with_parameters({"e.std": 0.005, "u.std": 0.0}), ["gap"]),
    ],
)
def test_inversion_recovers_the_shocks_and_the_regimes(economy, observed):
    solution = solved(economy)
    shocks = economy.parameters["e.std"] * np.random.default_rng(1).standard_normal(150)
    history = solution.simulate(150, shocks={"e": shocks})
    assert 0.02 < solution.binding(history).iloc[:, -1].mean() < 0.98
    found = solution.invert(history[observed].set_axis(pd.period_range("1990Q1", periods=150, freq="Q")))
    assert_allclose(found["e"], shocks, atol=1e-12)
    assert (solution.binding(found).to_numpy() == solution.binding(history).to_numpy()).all()
    assert_allclose(solution.simulate(150, shocks=found), history, atol=1e-12)


@pytest.mark.parametrize("gaps", [False, True])
def test_data_on_a_bound_or_with_gaps_are_still_reproduced(gaps):
    solution = solved(corridor())
    data = solution.simulate(120, seed=2)[["x", "rate"]]
    assert data["rate"].min() == -0.1 and data["rate"].max() == 0.15
    data.iloc[5::7, 1] = np.nan if gaps else data.iloc[5::7, 1]
    assert_allclose(solution.simulate(120, shocks=solution.invert(data))[data.columns].where(data.notna()), data)


def test_where_two_shocks_give_the_same_data_their_densities_add_and_the_likelier_is_recovered():
    economy = typed(lambda v: {"y": Eq(v.y, v.e - 3 * maximum(v.e - 0.05, 0))}, y=0.0).with_parameters({"u.std": 0})
    for y in (0.04, -0.05, -0.3):
        shocks = np.array([y, (0.15 - y) / 2])
        densities = norm.pdf(shocks, 0, 0.1) / [1, 2]
        likelihood = economy.likelihood({"y": [y]}, ["e.std"], occasionally_binding=True)
        assert likelihood([0.1]) == pytest.approx(np.log(densities.sum()))
        assert solved(economy).invert({"y": [y]})["e"].item() == pytest.approx(shocks[densities.argmax()])


def test_a_series_on_its_bound_has_the_likelihood_of_a_tobit_model():
    data = solved(censored()).simulate(80, seed=3)
    likelihood = censored().likelihood(data, ["a", "u.std"], occasionally_binding=True, presample=2)
    for a, std in ((1.0, 0.2), (1.4, 0.1)):
        x, y = data["x"][2:], data["y"][2:]
        exact = norm.logpdf(x, 0, 0.1 * a) + np.where(y > -0.1, norm.logpdf(y, x / 2, std), norm.logcdf(y, x / 2, std))
        assert pickle.loads(pickle.dumps(likelihood))([a, std]) == pytest.approx(exact.sum(), abs=1e-9)
    slope = (((x / 0.14) ** 2 - 1) / 1.4).sum()
    assert likelihood.value_and_gradient([1.4, 0.1])[1][0] == pytest.approx(slope, rel=1e-6)


def test_the_likelihood_is_a_density_across_regimes():
    economy = borrowing().with_parameters({"e.std": 0.05})
    solution, grid = solved(economy), np.linspace(-4, 4, 17) * 0.05

    def consumption(shock):
        return solution.simulate(2, shocks={"e": [0.03, shock]})[["c"]]

    for shock in grid:
        slope = (consumption(shock + 1e-7) - consumption(shock - 1e-7))["c"][2] / 2e-7
        likelihood = economy.likelihood(consumption(shock), ["e.std"], presample=1, occasionally_binding=True)
        assert likelihood([0.05]) == pytest.approx(norm.logpdf(shock, 0, 0.05) - np.log(slope), abs=1e-6)


def test_an_estimate_finds_the_size_of_shocks():
    data = solved(borrowing().with_parameters({"e.std": 0.05})).simulate(100, seed=1)[["c"]]
    shocks = solved(borrowing()).invert(data)["e"]
    settings = {"priors": {"e.std": Uniform(0.001, 0.2)}, "sampler": "mode", "starts": 1}
    economy = borrowing().with_parameters({"e.std": 0.03})
    posterior = economy.estimate(data, occasionally_binding=True, **settings)
    assert posterior.mode.values["e.std"] == pytest.approx(np.sqrt((shocks**2).mean()), rel=1e-3)
    assert any("inversion filter" in note for note in posterior.notes)


def test_what_cannot_be_inverted_is_refused():
    solution = solved(censored())
    with pytest.raises(DataError, match=r"1 series \(x\) for 2 shocks"):
        solution.invert({"x": [0.1]})
    with pytest.raises(DataError, match="on impact they do not move x"):
        solution.invert({"x": [0.1]}, shocks="u")
    with pytest.raises(ModelError, match=r"period 1 of the data.*'toy: y'"):
        solution.invert({"x": [0.1, 0.1], "y": [0.0, -0.3]})
    for bad in ("text", {"x": ["a"], "y": [1]}, {"x": [np.inf], "y": [0]}, {}):
        with pytest.raises(DataError, match="table of finite numbers"):
            solution.invert(bad)
    with pytest.raises(DataError, match="no measurement error"):
        censored().likelihood({"x": [0.1], "y": [0.1]}, ["x.error"], occasionally_binding=True)


def test_at_a_zero_bound_that_reverses_a_shock_the_likelihood_peaks_at_the_truth():
    economy = assemblies.new_keynesian().replace(monetary=TaylorRuleWithFloor())
    economy = economy.with_parameters({"e_rate.std": 0, "e_productivity.std": 0.03})
    data = solved(economy).simulate(80)[["output", "inflation"]]
    likelihood = economy.likelihood(data, ["calvo"], occasionally_binding=True)
    assert max((0.1, 0.7, 0.75, 0.78), key=lambda calvo: likelihood([calvo])) == 0.75
