import numpy as np
import pytest
from pytest import approx

from framework import WiringError
from sectors import (
    Basket,
    CompleteMarkets,
    FlexiblePrices,
    ForeignBond,
    FreeTrade,
    NontradedBasket,
    NontradedGoods,
    PerfectCompetition,
    RegionalTrade,
)
from tests.sectors.benches import BETA, checked, household


def test_an_impatient_country_borrows_until_the_premium_stops_it():
    bond = ForeignBond(world_rate=0.01, debt_premium=0.02, foreign_debt_ss=0.3)
    state = household(bond, real_exchange_rate=1.2).steady_state()
    assert 1 + state["foreign_rate"] == approx(1 / BETA)
    assert state["foreign_debt"] == approx(0.3 + np.log(1 + (1 / BETA - 1.01) / 0.02))
    assert 0.8 * state["hours"] - state["consumption"] == approx(1.2 * state["foreign_rate"] * state["foreign_debt"])


def test_complete_markets_insure_the_wage_but_not_the_real_exchange_rate():
    insured = household(CompleteMarkets(wealth_multiplier=2), foreign_marginal_utility=1.0, real_exchange_rate=1.0)
    path = insured.response({"wage": [0.6], "real_exchange_rate": [1, 1.1]}, periods=4)
    assert path["consumption"].loc[1:3].tolist() == approx(np.sqrt([0.5, 0.55, 0.5]))


def test_competitive_sellers_charge_their_cost():
    state = checked(PerfectCompetition(), {"wholesale_output": 1.3, "home_price": 0.9}).steady_state()
    assert state[["marginal_cost", "output"]].tolist() == approx([0.9, 1.3])


def test_a_small_country_pays_for_imports_with_exports_and_borrowing():
    levels = {"home_price": 0.9, "import_consumption": 0.4, "traded_output": 0.1, "exports": 0.3}
    state = checked(FreeTrade(), levels | {"currency_receipts": -0.06}).steady_state()
    assert state[["real_exchange_rate", "export_price"]].tolist() == approx([(0.27 + 0.06) / 0.3, 0.9 / 1.1])


def test_the_terms_of_trade_between_regions_balance_their_trade():
    levels = {"home_price_a": 0.9, "home_price_b": 1.1, "import_consumption_a": 0.2, "import_consumption_b": 0.3}
    state = checked(RegionalTrade(("_a", "_b")), levels).steady_state()
    assert [state["import_price_a"] / 0.9, state["import_price_b"] / 1.1] == approx([1.5, 1 / 1.5])
    with pytest.raises(WiringError, match="two different regions"):
        RegionalTrade(("_a", "_a"))


def test_scarce_services_are_dear_and_the_traded_basket_takes_its_own_price():
    top = NontradedBasket(nontraded_share=0.4, eta_nontraded=0.5)
    state = checked(top, {"consumption": 1.0, "nontraded_output": 0.36}).steady_state()
    assert state["nontraded_price"] == approx(0.9**-2)
    assert 0.4 * state["nontraded_price"] ** 0.5 + 0.6 * state["traded_price"] ** 0.5 == approx(1)
    levels = {"consumption": 0.6, "import_price": 1.0, "basket_price": 0.9}
    assert checked(Basket(home_bias=0.5, eta_c=1), levels).steady_state()["home_price"] == approx(0.81)


def test_sellers_of_services_charge_a_markup():
    sellers = FlexiblePrices(market=NontradedGoods(), elasticity=5)
    state = checked(sellers, {"nontraded_price": 1.25, "nontraded_wholesale_output": 0.3}).steady_state()
    assert state[["nontraded_marginal_cost", "nontraded_output"]].tolist() == approx([1, 0.3])
