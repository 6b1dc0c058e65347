from pytest import approx

from framework.testing import Bench
from sectors import (
    CashInAdvance,
    Firm,
    FixedFactor,
    Housing,
    HousingStock,
    OtherLabour,
    RealEstate,
    RentedRealEstate,
    SecuredLoans,
)
from tests.sectors.benches import BETA, checked, household


def test_a_house_is_worth_its_discounted_services():
    state = household(Housing(housing_weight=0.1), house_price=8.0).steady_state()
    assert 0.1 / state["housing"] / state["marginal_utility"] / (1 - BETA) == approx(8)


def test_a_house_is_worth_more_to_a_borrower_who_can_pledge_it():
    held = Housing(housing_weight=0.1), SecuredLoans(loan_to_value=0.6)
    state = household(*held, house_price=8.0, inflation=1.01, loan_rate_households=0.02).steady_state()
    assert 1.02 * state["loans_households"] == approx(0.6 * 8 * 1.01 * state["housing"])
    patience = BETA + 0.6 * (1.01 / 1.02 - BETA)
    assert 0.1 / state["housing"] / state["marginal_utility"] / (1 - patience) == approx(8)


def test_property_earns_the_rate_of_time_preference():
    state = household(RealEstate(), house_price=8.0, real_estate=0.2, free={"property_rent": 0.1}).steady_state()
    assert state["property_rent"] / 8 == approx(1 / BETA - 1)


def test_houses_and_commercial_property_share_one_stock():
    bench = Bench(HousingStock(housing_stock=2), {"house_price": 8.0, "real_estate": 0.5}, free=["housing"])
    assert bench.steady_state()["housing"] == approx(1.5)


def test_each_factor_earns_its_share_and_the_fixed_one_keeps_the_rest():
    inputs = (
        OtherLabour("_other", other_labour_share=0.4),
        RentedRealEstate(property_share=0.1),
        FixedFactor(fixed_factor_share=0.2),
    )
    levels = {"marginal_cost": 0.9, "hours": 0.5, "hours_other": 0.7, "real_estate": 0.2}
    state = checked(Firm(inputs=inputs), levels).steady_state()
    earned = [0.5 * state["wage"], 0.7 * state["wage_other"], 0.2 * state["property_rent"]]
    sales = 0.9 * state["wholesale_output"]
    assert [x / sales for x in earned] == approx([0.6 * 0.9 * 0.8, 0.4 * 0.9 * 0.8, 0.1 * 0.8])


def test_cash_in_advance_makes_inflation_a_tax_on_work():
    state = household(CashInAdvance(), inflation=1.05).steady_state()
    assert state["cash"] / 1.05 == approx(state["consumption"])
    assert state["hours"] ** 1.5 * state["consumption"] ** 2 == approx(0.8 * BETA / 1.05)
