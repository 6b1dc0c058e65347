"""Inner expectations, and values in constraints, against closed forms and conditions that were derived on paper."""

import numpy as np
import pytest

from framework import Economy, Eq, ModelWarning, Problem, WiringError, exp, expect, external, individual, log, steady
from sectors import AR1
from tests.sketch import model, positive, sketch

BETA, RHO, STD = 0.96, 0.5, 0.05


def saver(certain):
    def problem(s):
        total = (1 - BETA) * s.c ** (1 - RHO) + BETA * certain(s) ** (1 - RHO)
        budget = {s.price: Eq(s.c + s.q * s.bonds, s.y + s.bonds[-1])}
        return Problem(maximize=total ** (1 / (1 - RHO)), value=s.v, choose=[s.c, s.bonds], subject_to=budget)

    owns = {"c": positive(), "bonds": 0.0, "price": positive(0.04), "v": positive(), "q": 0.96, "factor": 0.96}

    def equations(s):
        factor = problem(s).discount_factor()[-1] * s.price / s.price[-1]
        return {"clearing": Eq(s.bonds, 0), "discount factor": Eq(s.factor, factor)}

    return sketch(owns, equations, reads="y", problem=problem, gamma=40)


def epstein_zin(mean=1.0):
    agent = saver(lambda s: expect(s.v[1] ** (1 - s.gamma)) ** (1 / (1 - s.gamma)))
    return Economy(saver=agent, income=AR1("y", rho=0.0, std=STD, mean=mean))


@pytest.mark.parametrize(("gamma", "mean"), [(1, 1), (2, 1), (10, 1), (40, 1), (40, 0.3), (40, 5)])
def test_risk_aversion_prices_a_safe_bond(gamma, mean):
    extra = (gamma - RHO) * (1 - BETA)
    right = BETA * (1 + (RHO**2 + (RHO + extra) ** 2 - extra * (gamma - 1) * (1 - BETA)) * STD**2 / 2)
    means = epstein_zin(mean).with_parameters({"gamma": gamma}).solve(order=2).mean()
    assert means["q"] == pytest.approx(right, abs=1e-10)
    assert means["factor"] == pytest.approx(right, abs=1e-10)


@pytest.mark.parametrize("mean", [0.3, 5])
def test_a_high_power_inside_a_product_loses_no_accuracy(mean):
    agent = saver(lambda s: (expect(2 * s.v[1] ** -39 * (1 + s.bonds[1] ** 2)) / 2) ** (-1 / 39))
    means = Economy(saver=agent, income=AR1("y", rho=0.0, std=STD, mean=mean)).solve(order=2).mean()
    assert means["q"] == pytest.approx(0.96253392, abs=1e-10)


def test_risk_sensitive_preferences_price_a_safe_bond():
    """V = log c - β/θ log E exp(-θ V'), which gives a mean q of β (1 + (1 + θ) σ²) for income without persistence."""

    def problem(s):
        payoff = log(s.c) - BETA / 4 * log(expect(exp(-4 * s.v[1])))
        budget = {s.price: Eq(s.c + s.q * s.bonds, s.y + s.bonds[-1])}
        return Problem(maximize=payoff, value=s.v, choose=[s.c, s.bonds], subject_to=budget)

    owns = {"c": positive(), "bonds": 0.0, "price": positive(), "v": 1.0, "q": 0.96}
    agent = sketch(owns, lambda s: {"clearing": Eq(s.bonds, 0)}, reads="y", problem=problem)
    means = Economy(saver=agent, income=AR1("y", rho=0.0, std=STD, mean=2.0)).solve(order=2).mean()
    assert means["q"] == pytest.approx(BETA * (1 + (1 + 4) * STD**2), abs=1e-10)


def test_one_expectation_is_one_hidden_variable():
    economy = epstein_zin()
    assert set(economy.variables) == {"c", "bonds", "price", "v", "q", "factor", "y"}
    assert [label for label in economy.sectors["saver"].conditions() if label[-1].isdigit()] == [
        "certainty equivalent 1"
    ]


def test_the_cost_of_risk_in_consumption():
    risky = epstein_zin()
    gain = risky.compare_welfare({"safe": risky.with_parameters({"e_y.std": 0})}).iloc[0]
    value = 1 + BETA * STD**2 / 2 * ((1 - RHO) * BETA + (1 - 40) * (1 - BETA))  # and it is proportional to consumption
    assert gain["conditional"] == pytest.approx(100 * (1 / value - 1))


@pytest.mark.parametrize(
    "certain",
    [lambda s: (s.v[1] ** (1 - s.gamma)) ** (1 / (1 - s.gamma)), lambda s: -log(exp(-s.gamma * s.v[1])) / s.gamma],
)
def test_a_certainty_equivalent_without_an_expectation_draws_a_warning(certain):
    with pytest.warns(ModelWarning, match="put the expectation inside"):
        Economy(saver=saver(certain), income=AR1("y"))


def test_a_forecast_and_a_variance():
    def equations(s):
        forecast = expect(s.x[1])
        return [
            Eq(s.x, 0.5 * s.x[-1] + s.e),
            Eq(s.surprise, s.x - forecast[-1]),
            Eq(s.variance, expect(s.x[1] ** 2) - forecast**2),
            Eq(s.far, expect((s.x[2] - expect(s.x[1])[1]) ** 2) + steady(forecast)),
        ]

    economy = model("x surprise variance far", equations, shocks="e")
    assert economy.solve().irf("e", periods=3, units="level")["surprise"].tolist() == pytest.approx([0.01, 0, 0])
    assert economy.solve(order=2).mean()[["variance", "far"]].tolist() == pytest.approx([1e-4, 1e-4])


def test_mean_and_variance_choose_a_portfolio():
    def problem(s):
        gain = s.share * s.r[1]
        return Problem(maximize=gain - (expect(gain**2) - expect(gain) ** 2) - s.share**2 / 2, choose=[s.share])

    def equations(s):
        return {"return": Eq(s.r, 0.3 + s.e)}

    mean = model("share r", equations, shocks="e", problem=problem).solve(order=2).mean()
    assert mean["share"] == pytest.approx(0.3 * (1 - 2e-4), abs=1e-12)  # 0.3 / (1 + 2 σ²)


@pytest.mark.parametrize(("wrap", "level"), [(lambda x: x, 1.0), (external, 2.0)])
def test_an_expectation_can_be_taken_as_given(wrap, level):
    def problem(s):
        return Problem(maximize=2 * s.x - s.x * wrap(expect(s.x * s.a[1])), choose=[s.x])

    economy = Economy(agent=sketch({"x": 1.5}, reads="a", problem=problem), a=AR1("a"))
    assert economy.steady_state()["x"] == pytest.approx(level)


def test_a_value_in_a_constraint():
    """An entrepreneur could run off with capital, so its value must cover a share of it (limited enforcement)."""
    owns = {"k": positive(0.5), "v": positive(2), "mu": positive(0.1)}

    def payoff(s):
        return s.a * s.k**0.5 - 0.1 * s.k - 0.2 * (s.k - s.k[-1]) ** 2 + 0.9 * s.v[1]

    def problem(s):
        return Problem(maximize=payoff(s), value=s.v, choose=[s.k], subject_to={s.mu: 4 * s.k <= s.v})

    def on_paper(s):
        slope = 0.5 * s.a * s.k**-0.5 - 0.1 - 0.4 * (s.k - s.k[-1]) + 0.9 * ((1 + s.mu) * 0.4 * (s.k - s.k[-1]))[1]
        return [Eq((1 + s.mu) * slope, 4 * s.mu), Eq(s.v, payoff(s)), Eq(4 * s.k, s.v)]

    derived, typed = (
        Economy(agent=agent, a=AR1("a", rho=0.8)).transition({"e_a": [0.1]}, periods=100)
        for agent in (sketch(owns, reads="a", problem=problem), sketch(owns, on_paper, reads="a"))
    )
    np.testing.assert_allclose(derived, typed, rtol=1e-8)


def test_a_multiplier_without_a_name_is_hidden_and_its_sector_can_serve_twice():
    def problem(s):
        return Problem(maximize=log(s.x), choose=[s.x], subject_to={individual("price"): s.x <= 2})

    agent = sketch({"x": positive()}, problem=problem)
    assert Economy(one=agent, two=agent.suffixed("_2")).steady_state().to_dict() == pytest.approx({"x": 2, "x_2": 2})


def test_a_discount_factor_cannot_hide_a_choice_in_an_expectation():
    with pytest.raises(WiringError, match="depends on the choice x"):
        model("x", problem=lambda s: Problem(maximize=log(s.x) - s.x, discount=expect(s.x[1]), choose=[s.x]))
