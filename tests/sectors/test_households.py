import numpy as np
import pytest
from pytest import approx

from framework.testing import Bench
from sectors import (
    Basket,
    Bonds,
    Capital,
    Cash,
    Deposits,
    HabitPreferences,
    Household,
    LimitedLoans,
    LiquidDeposits,
    NominalBond,
    Ownership,
    Preferences,
    Proceeds,
    RealAssets,
    RealBond,
    TaxShare,
    UtilisedCapital,
)

BETA = 0.98


def bench(*holds, free=(), preferences=Preferences(sigma=2, inv_frisch=1.5), **inputs):  # noqa: B008
    tested = Bench(Household(beta=BETA, preferences=preferences, holds=holds), {"wage": 0.8} | inputs, free=free)
    tested.check_conditions()
    tested.check_payments()
    return tested


@pytest.mark.parametrize("sigma", [0.5, 1, 2])
def test_hours_answer_to_the_wage_as_income_and_substitution_effects_imply(sigma):
    worker = bench(preferences=Preferences(sigma=sigma, inv_frisch=1.5))
    low, high = (worker.holding({"wage": wage}).steady_state()["hours"] for wage in (0.8, 0.88))
    assert high / low == approx(1.1 ** ((1 - sigma) / (sigma + 1.5)))


def test_a_habit_raises_marginal_utility_by_its_known_factor():
    state = bench(preferences=HabitPreferences(), habit=0.7).steady_state()
    assert state["marginal_utility"] == approx((1 - BETA * 0.7) / (0.3 * state["consumption"]))


def test_cash_is_held_until_its_utility_pays_the_inflation_tax():
    state = bench(Cash(cash_weight=0.02, money_curvature=2), inflation=1.05).steady_state()
    assert 0.02 / state["cash"] ** 2 / state["marginal_utility"] == approx(1 - BETA / 1.05)


def test_liquid_deposits_pay_less_than_bonds_by_their_utility():
    held = bench(LiquidDeposits(deposit_weight=0.01), Bonds(), inflation=1.04, deposit_rate=0.05, bonds=0.3)
    state = held.steady_state()
    assert state["bond_rate"] == approx(1.04 / BETA - 1)
    forgone = (state["bond_rate"] - 0.05) / (1 + state["bond_rate"])
    assert 0.01 / state["deposits"] == approx(state["marginal_utility"] * forgone)


def test_plain_deposits_must_pay_inflation_and_time_preference():
    state = bench(Deposits(), inflation=1.04, deposits=0.5, free={"deposit_rate": 0.05}).steady_state()
    assert 1 + state["deposit_rate"] == approx(1.04 / BETA)


def test_the_fisher_equation_links_the_two_private_bonds():
    state = bench(NominalBond(), RealBond(), policy_rate=0.05).steady_state()
    assert state["real_rate"] == approx(1 / BETA)
    assert state["inflation"] * state["real_rate"] == approx(1.05)


def test_all_real_assets_earn_the_same_rate():
    state = bench(RealAssets(("deposits", "government_bonds")), deposits=2.0, government_bonds=1.0).steady_state()
    assert state["consumption"] == approx(0.8 * state["hours"] + 3 * (1 / BETA - 1))


def test_the_loan_limit_is_worth_the_gap_between_impatience_and_the_loan_rate():
    state = bench(LimitedLoans(loan_to_income=1.2), inflation=1.05, loan_rate_households=0.06).steady_state()
    assert state["loans_households"] == approx(1.2 * 0.8 * state["hours"])
    assert state["loan_limit_multiplier"] == approx(state["marginal_utility"] * (1 - BETA * 1.06 / 1.05))


def test_capital_earns_time_preference_and_depreciation():
    state = bench(Capital(delta=0.03, investment_cost=2), capital=4.0, free={"rental_rate": 0.05}).steady_state()
    assert state[["rental_rate", "investment", "tobin_q"]].tolist() == approx([1 / BETA - 0.97, 0.12, 1])


def test_utilisation_rises_until_its_marginal_cost_is_the_rental_rate():
    capital = UtilisedCapital(delta=0.03, utilisation_slope=0.04, utilisation_curvature=5)
    state = bench(capital, capital=4.0, free={"rental_rate": 0.05}).steady_state()
    assert state["rental_rate"] == approx(0.04 * (1 + 5 * (state["utilisation"] - 1)))
    assert state["utilisation"] > 1


def test_lump_sums_enter_the_budget_and_owners_discount_by_marginal_utility():
    sums = {"dividends": 0.2, "net_transfers": -0.05, "taxes": 0.1, "tax_share": 0.25, "rents": 0.03}
    owner = bench(Ownership(), TaxShare(), Proceeds("land", "rents"), **sums)
    state, path = owner.steady_state(), owner.response({"dividends": [0.2, 0.3]}, periods=5)
    assert state["consumption"] == approx(0.8 * state["hours"] + 0.2 - 0.05 - 0.025 + 0.03)
    assert path["discount_factor"][2] == approx(BETA * (path["consumption"][2] / path["consumption"][1]) ** -2)


@pytest.mark.parametrize("eta", [0.6, 1, 1.5])
def test_the_basket_has_ces_demands_and_their_price_index(eta):
    basket = Bench(Basket(home_bias=0.8, eta_c=eta), {"consumption": 0.6, "import_price": 1.2})
    basket.check_conditions()
    basket.check_payments()
    state = basket.steady_state()
    prices, shares = np.array([state["home_price"], 1.2]), np.array([0.8, 0.2])
    assert state[["home_consumption", "import_consumption"]].tolist() == approx(shares * prices**-eta * 0.6)
    assert (shares @ np.log(prices) if eta == 1 else shares @ prices ** (1 - eta) - 1) == approx(0, abs=1e-12)
