"""Taxes, housing, search and non-traded goods: their economics, their limits, and their removal."""

import numpy as np
import pytest
from pytest import approx

from assemblies import credit_policy, features, new_keynesian, open_oil, rbc, search_matching
from framework import Economy, Eq, ParameterError, WiringError, log, steady
from tests.features.hosts import assert_sound, made
from tests.sketch import positive, sketch


def response(economy, shock="e_productivity", names=("output", "consumption", "hours")):
    return economy.solve().irf(shock, periods=12)[list(names)].to_numpy()


@pytest.mark.parametrize(
    ("host", "small"),
    [
        (credit_policy, features.distortionary_taxes(consumption=1e-7, labour=1e-7, capital=1e-7)),
        (new_keynesian, features.search(hiring_cost=1e-8)),
        (open_oil, features.nontraded_goods(share=1e-7)),
        (lambda: new_keynesian().add(features.borrowers()), features.housing(value=1e-6)),
    ],
    ids=["taxes", "search", "nontraded_goods", "housing"],
)
def test_a_tiny_feature_leaves_the_responses_of_its_host(host, small):
    before = response(economy := host())
    assert response(economy.add(small)) == approx(before, abs=1e-4 * abs(before).max())


@pytest.mark.parametrize("name", ["distortionary_taxes", "housing", "search", "nontraded_goods"])
def test_a_feature_comes_out_of_an_economy_that_has_forgotten_adding_it(name):
    host = rbc().add(features.borrowers(), features.trade())
    restated = Economy(**host.add(getattr(features, name)()).sectors)
    assert name in restated.features
    back = restated.without(name)
    assert (set(back.variables), set(back.shocks)) == (set(host.variables), set(host.shocks))
    assert response(back) == approx(response(host), abs=1e-8)


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ("search", "hand_to_mouth"),
        ("search", "sticky_wages"),
        ("distortionary_taxes", "borrowers"),
        ("nontraded_goods", "banking"),
    ],
)
def test_a_later_feature_meets_one_that_is_already_built_in(first, then):
    later = assert_sound(lambda: Economy(**new_keynesian().add(*made(first)).sectors).add(*made(then)))
    assert response(later) == approx(response(new_keynesian().add(*made(first, then))), abs=1e-8)


def test_taxes_match_conditions_derived_on_paper():
    def on_paper(s):
        rent, price = 5 / 6 * 0.33 * s.output / s.k[-1], (1 + s.tc) * s.consumption
        net_wage = (1 - s.tn) * 5 / 6 * 0.67 * s.output / s.hours
        rates = {s.tc: (0.05, s.e_consumption_tax), s.tn: (0.2, s.e_labour_tax), s.tk: (0.1, s.e_capital_tax)}
        return [
            Eq(s.output, s.k[-1] ** 0.33 * s.hours**0.67),
            Eq(s.output, s.consumption + s.k - 0.975 * s.k[-1]),
            Eq(3 * s.hours * price / steady(price), net_wage / steady(net_wage)),
            Eq(1, 0.99 * price / price[1] * (0.975 + ((1 - s.tk) * rent)[1])),
            *(Eq(log(x / mean), 0.9 * log(x[-1] / mean) + e) for x, (mean, e) in rates.items()),
        ]

    guesses = {"output": 0.9, "consumption": 0.7, "hours": 0.3, "k": 6, "tc": 0.05, "tn": 0.2, "tk": 0.1}
    shocks = "e_consumption_tax e_labour_tax e_capital_tax"
    typed = Economy(all=sketch({x: positive(v) for x, v in guesses.items()}, on_paper, shocks=shocks))
    taxed = rbc().add(features.distortionary_taxes())
    at_source = taxed.add(features.capital_producers())
    for shock in shocks.split():
        right, *found = (
            each.solve().irf(shock, periods=12, size=0.01)[["output", "consumption", "hours"]].to_numpy()
            for each in (typed, taxed, at_source)
        )
        assert np.array(found) == approx(np.array([right, right]), abs=1e-8)


def test_a_higher_tax_rate_pays_down_public_debt():
    economy = rbc().add(features.distortionary_taxes(), features.public_debt())
    assert economy.solve().irf("e_consumption_tax")["bonds"][4] < 0


def test_mortgages_follow_house_prices_and_sharpen_monetary_policy():
    economy = new_keynesian().add(features.housing(value=5))
    state, boom = economy.steady_state(), economy.solve().irf("e_housing").loc[1]
    assert state["house_price"] * state["housing"] / state["output"] == approx(5)
    assert (boom[["house_price", "loans_homeowners", "housing_impatient"]] > 0).all()
    unmortgaged = new_keynesian().add(features.borrowers(), features.housing(loan_to_value=0))
    hit, spared = (each.solve().irf("e_rate")["consumption_impatient"][1] for each in (economy, unmortgaged))
    assert hit < spared < 0


def test_tight_money_and_worse_matching_raise_unemployment():
    economy = new_keynesian().add(features.search(unemployment=0.06))
    state, solution = economy.steady_state(), economy.solve()
    assert state["unemployment"] == approx(0.06)
    assert state["value_of_time"] < state["bargained_wage"] < state["wage"]
    assert solution.irf("e_rate")["unemployment"][1] > 0 > solution.irf("e_matching")["unemployment"][4]


def test_productivity_in_traded_goods_makes_services_dearer():
    """Balassa and Samuelson: with one wage and labour alone, relative prices are relative productivities."""
    economy = rbc().without("capital").add(features.nontraded_goods())
    path = economy.solve().irf("e_productivity")
    assert (path["nontraded_price"] - path["home_price"]).to_numpy() == approx(path["productivity"].to_numpy())


def test_what_cannot_be_is_refused():
    for wrong in (features.distortionary_taxes(labour=20), features.search(unemployment=8), features.housing(value=0)):
        with pytest.raises(ParameterError, match="must be"):
            rbc().add(wrong)
    with pytest.raises(WiringError, match="shares the work"):
        search_matching().add(features.housing())
    with pytest.raises(WiringError, match="do not choose their hours"):
        search_matching().without("search")
