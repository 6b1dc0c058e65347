"""The features `growth` and `financial_accelerator`, in whole economies."""

import pytest
from pytest import approx

import sectors as s
from assemblies import features
from tests.assemblies.translation import shipped
from tests.features.hosts import assert_responds_as, assert_sound, made


def swapped(economy):
    """After a swap, features work on the economy as it stands and not on the one that it came from."""
    return economy.replace(note=s.Definition("twice", 2 * s.read("output")))


@pytest.mark.parametrize(
    ("host", "more", "constant", "growing"),
    [
        ("rbc", ["search"], ["filling_rate", "tightness", "matching_shift"], ["bargained_wage"]),
        ("rbc", ["housing", "nontraded_goods"], ["nontraded_price", "housing"], ["house_price", "nontraded_output"]),
        ("oil_banking", ["energy_subsidy"], ["real_exchange_rate", "energy_price"], ["oil_revenue"]),
    ],
)
def test_quantities_grow_and_rates_and_relative_prices_do_not(host, more, constant, growing):
    growth = shipped(host).add(features.growth(rate=1.004), *made(*more)).trends()["gross growth"]
    assert growth[constant].tolist() == approx([1] * len(constant))
    assert growth[growing].tolist() == approx([1.004] * len(growing))


def test_growth_raises_the_real_rate_as_the_euler_equation_says():
    assert shipped("rbc").add(features.growth(rate=1.004)).steady_state()["real_rate"] == approx(1.004 / 0.99)


def test_a_trend_follows_an_exchange_rate_that_comes_and_goes():
    opened = swapped(shipped("rbc").add(features.growth())).add(features.trade())
    assert opened.trends().loc["real_exchange_rate", "gross growth"] == approx(1)
    assert_sound(lambda: swapped(opened).without("trade"))


def test_entrepreneurs_deepen_the_fall_in_investment_after_a_rise_in_the_policy_rate():
    host = shipped("new_keynesian").add(features.capital())
    plain, levered = (x.solve().irf("e_rate") for x in (host, host.add(features.financial_accelerator())))
    assert levered["investment"].min() < plain["investment"].min() < 0 < levered["finance_premium"][1]


def test_entrepreneurs_stay_as_leveraged_banks_come_and_go():
    alone = swapped(shipped("new_keynesian").add(features.financial_accelerator()))
    both = assert_sound(lambda: alone.add(features.leveraged_banking()))
    assert both.steady_state()["equity"] == approx(0.3 * both.steady_state()["capital"])
    assert_sound(lambda: swapped(both).without("leveraged_banking"))


def test_the_published_accelerator_comes_apart_and_together_again():
    published = shipped("financial_accelerator")
    assert assert_sound(lambda: published.without("capital")).features == ("sticky_prices",)
    x, p = published.steady_state(), published.parameters
    again = swapped(published.without("financial_accelerator")).add(
        features.financial_accelerator(premium=x["finance_premium"])
    )
    again = again.with_parameters({"newcomers": p["entrepreneurs.endowment"] / x["net_worth"]})
    assert again.parameters["entrepreneurs.entrepreneur_survival"] == approx(0.9728)
    assert_responds_as(published.replace(uncertainty=None), again, 1e-7)
