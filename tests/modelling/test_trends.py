"""Economies written as they grow, against closed forms and against the same economies detrended on paper."""

import numpy as np
import pytest
from pytest import approx

import assemblies
from framework import Economy, Eq, Problem, SteadyStateError, Trend, Twin, WiringError, exp, isoelastic, log, steady
from framework.policy import Ramsey
from sectors import AR1, Calvo, Definition, Labour, deviation, read
from tests.sketch import positive, sketch

ALPHA, BETA, DELTA, GROWTH = 0.3, 0.95, 0.1, 1.02
OWNS = {"c": positive(0.5), "k": positive(1), "n": positive(0.3, below=1), "price": positive(2)}


def planner(utility=lambda s: isoelastic(s.c**0.4 * (1 - s.n) ** 0.6, s.sigma), sigma=2.0, fixed=0.0):
    def problem(s):
        made = s.k[-1] ** s.alpha * (s.a * s.n) ** (1 - s.alpha) - s.fixed + (1 - DELTA) * s.k[-1]
        cost = (s.k / s.k[-1] - steady(s.k / s.k[-1])) ** 2 * s.k[-1]
        budget = Eq(s.c + s.k + cost + s.g, made).named("budget")
        return Problem(maximize=utility(s), discount=BETA, choose=[s.c, s.k, s.n], subject_to={s.price: budget})

    return sketch(OWNS, reads="a g", problem=problem, alpha=ALPHA, sigma=sigma, fixed=fixed)


def growing(agent=None, g=0.0, **options):
    trend = Trend("a", "growth", **options)
    return Economy(agent=agent or planner(), g=g, trend=trend, process=AR1("growth", mean=GROWTH, rho=0.5))


def on_paper(fixed=0.0):
    def problem(s):
        old = s.k[-1] / s.growth
        made = old**ALPHA * s.n ** (1 - ALPHA) - fixed + (1 - DELTA) * old
        budget = Eq(s.c + s.k + (s.k / old - GROWTH) ** 2 * old, made)
        utility = -1 / (s.c**0.4 * (1 - s.n) ** 0.6)
        discount = BETA * s.growth[1] ** -0.4
        return Problem(maximize=utility, discount=discount, choose=[s.c, s.k, s.n], subject_to={s.price: budget})

    return Economy(agent=sketch(OWNS, reads="growth", problem=problem), process=AR1("growth", mean=GROWTH, rho=0.5))


@pytest.mark.parametrize("fixed", [0.0, 0.02])
def test_it_is_the_economy_that_one_detrends_on_paper(fixed):
    ours, theirs = growing(planner(fixed=fixed), scales=["fixed"] if fixed else []), on_paper(fixed)
    names = list(theirs.variables)
    np.testing.assert_allclose(ours.solve(order=2).mean()[names], theirs.solve(order=2).mean(), rtol=1e-10)
    paths = [economy.transition({"e_growth": [0.03, -0.01]}, periods=150)[names] for economy in (ours, theirs)]
    np.testing.assert_allclose(*paths, rtol=1e-9)


def test_a_parameter_that_carries_the_trend_does_so_at_its_own_date():
    """Productivity stands in the Euler equation a period later than in the budget."""

    def agent(level):
        def problem(s):
            budget = {s.price: Eq(s.c + s.k, level(s) * s.k[-1] ** ALPHA)}
            return Problem(maximize=log(s.c), discount=BETA, choose=[s.c, s.k], subject_to=budget)

        owns = {name: OWNS[name] for name in ("c", "k", "price")}
        return sketch(owns, reads="a g", problem=problem, scale=1.0)

    explicit = growing(agent(lambda s: s.a ** (1 - ALPHA)))
    inferred = growing(agent(lambda s: s.scale), follows={"c": 1}, scales="as needed")
    assert inferred.steady_state()["k"] == approx((ALPHA * BETA * GROWTH**-ALPHA) ** (1 / (1 - ALPHA)))
    np.testing.assert_allclose(inferred.solve().irf("e_growth"), explicit.solve().irf("e_growth"), atol=1e-12)


def test_a_process_can_be_stated_per_unit_of_trend():
    spending = AR1("g", mean=0.05)
    with pytest.raises(WiringError, match=r"no balanced growth path(.|\n)*'g: law of motion'(.|\n)*such as g\b"):
        growing(g=spending)
    assert growing(g=spending, scales=["g"]).solve().irf("e_growth")["g"].abs().max() < 1e-12


def test_a_fixed_cost_is_refused_by_its_equation_now_or_later():
    with pytest.raises(WiringError, match=r"'agent: budget'.*agent.fixed does not grow(.|\n)*such as agent.fixed"):
        growing(planner(fixed=0.1))
    with pytest.raises(SteadyStateError, match=r"agent.fixed = 0, without which .*'agent: budget'"):
        growing().with_parameters({"fixed": 0.01}).solve()


def test_separable_utility_has_constant_hours_only_if_it_is_logarithmic():
    def utility(s):
        return isoelastic(s.c, s.sigma) + log(1 - s.n)

    with pytest.raises(WiringError, match="no balanced growth path"):
        growing(planner(utility))
    economy = growing(planner(utility, sigma=1.0))
    economy.solve()
    with pytest.raises(SteadyStateError, match=r"sigma.*no balanced growth path"):
        economy.with_parameters({"sigma": 1.5}).solve()


def test_money_and_technology_grow_together():
    """M = P y, with the price level growing by money growth over real growth."""
    owns = {"y": positive(), "p": positive(), "inflation": positive()}
    quantity = sketch(
        owns,
        lambda s: [Eq(s.y, 2 * s.a), Eq(s.m, s.p * s.y), Eq(log(s.inflation), log(s.p) - log(s.p[-1]))],
        reads="a m",
    )
    economy = Economy(market=quantity, real=Trend("a", GROWTH), money=Trend("m", "mu"), mu=AR1("mu", mean=1.1))
    assert economy.steady_state()[["y", "p", "inflation"]].tolist() == approx([2, 0.5, 1.1 / GROWTH])
    assert economy.with_parameters({"real.growth": 1.1}).steady_state()["inflation"] == approx(1)


def test_a_steady_value_follows_the_trend_of_its_own_date():
    gaps = {"now": deviation(read("c")), "before": deviation(read("c"))[-1], "also": deviation(read("c")[-1])}
    response = growing().replace(**{x: Definition(x, gap) for x, gap in gaps.items()}).solve().irf("e_growth")
    for name in ("before", "also"):
        np.testing.assert_allclose(response[name], response["c"].shift(fill_value=0), atol=1e-12)
    np.testing.assert_allclose(response["now"], response["c"], atol=1e-12)


@pytest.mark.parametrize(
    ("sigma", "utility"),
    [
        (1, lambda s: log(s.c)),
        (1, lambda s: isoelastic(s.c, 1)),
        (2, lambda s: isoelastic(s.c, 2)),
        (2, lambda s: (s.c**-1 - 1) / -s.one),
        (2, lambda s: s.one * (isoelastic(s.c, 2) + 3) - 3),
    ],
)
def test_welfare_counts_the_growth(sigma, utility):
    def problem(s):
        return Problem(maximize=utility(s), discount=BETA, choose=[s.c], subject_to={s.price: s.c <= 2 * s.a})

    economy = growing(sketch({"c": positive(), "price": positive()}, reads="a g", problem=problem, one=1.0))
    path = 2 * GROWTH ** np.arange(900)
    flow = np.log(path) if sigma == 1 else 1 - 1 / path
    assert economy.welfare()["steady_state"].item() == approx(BETA ** np.arange(900) @ flow)


@pytest.mark.parametrize(
    "name", ["rbc", "new_keynesian", "fiscal_monetary", "credit_policy", "oil_banking", "open_oil"]
)
def test_one_member_makes_a_shipped_economy_grow(name):
    economy = getattr(assemblies, name)()
    follows = {"output": 1, "hours": 0} | (
        {"real_exchange_rate": 0} if "real_exchange_rate" in economy.variables else {}
    )
    grown = economy.replace(trend=Trend("trend_level", 1.002, follows=follows, scales="as needed"))
    assert grown.audit().balanced
    assert grown.steady_state()["discount_factor"] < economy.steady_state()["discount_factor"]
    shock, names = economy.shocks[0], list(economy.variables)
    still = grown.with_parameters({"trend.growth": 1}).solve().irf(shock)[names]
    np.testing.assert_allclose(still, economy.solve().irf(shock), atol=1e-8)


def test_wages_that_are_not_reset_keep_up_with_the_trend():
    economy = Economy(
        unions=Calvo(market=Labour()),
        wage=Definition("wage", 0.7 * read("a")),
        trend=Trend("a", GROWTH),
        **{"hours_supplied": 0.5, "inflation": 1.01, "inflation_ss": 1.01, "discount_factor": 0.95},
    )
    assert economy.steady_state()["wage_price_dispersion"] == approx(1)


def test_a_planner_in_a_growing_economy_still_keeps_prices_stable():
    trend = Trend("level", 1.005, follows={"output": 1, "hours": 0}, scales="as needed")
    economy = assemblies.new_keynesian().with_parameters({"sigma": 2}).replace(trend=trend)
    optimal = economy.replace(monetary=Ramsey("household", instrument="policy_rate")).steady_state()
    assert optimal["inflation"] == approx(1)
    assert optimal["discount_factor"] == approx(economy.parameters["household.beta"] / 1.005**2)


def test_growth_may_be_an_expression_in_a_shock():
    source = sketch("unused", lambda s: [Eq(s.unused, 0)], shocks="e")
    direct = growing().replace(process=source, trend=Trend("a", exp(log(GROWTH) + read("e"))))
    named = growing().with_parameters({"process.rho": 0}).solve().irf("e_growth", trend=True)
    np.testing.assert_allclose(direct.solve().irf("e", trend=True)[list(OWNS)], named[list(OWNS)], atol=1e-10)


def test_a_twin_grows_too():
    state = growing().replace(twin=Twin("_2", agent=planner())).steady_state()
    assert state["k_2"] == approx(state["k"])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: on_paper().replace(trend=Trend("a", GROWTH)), "Nothing grows"),
        (lambda: growing().replace(old=AR1("a", rho=1)), "owned by both"),
        (lambda: growing(scales=["fixd"]), "names 'fixd'"),
        (lambda: growing(follows={"n": 1}), "no balanced growth path"),
        (lambda: growing(follows=["c"]), "dict from variables"),
        (lambda: growing().replace(trend=Trend("a", "c")), "no balanced growth path"),
        (lambda: growing().replace(trend=Trend("a", read("growth")[1])), "has a lead"),
        (lambda: growing().replace(trend=Trend("a", "growht")), "Did you mean 'growth'"),
    ],
)
def test_slips_are_named(make, words):
    with pytest.raises(WiringError, match=words):
        make()
