"""Bonds, equity, direct loans, impaired books and the central bank without banks, each alone."""

import pytest
from pytest import approx

from sectors import (
    Bank,
    BondFinancing,
    Bonds,
    CapitalOwner,
    CentralBankBills,
    DebtTax,
    DefaultingLoans,
    DirectLending,
    DiscountFactor,
    DistressedLoans,
    Equity,
    Firm,
    FreeFloat,
    FrozenLoans,
    Government,
    InstalledCapital,
    OilReserves,
    SterilisingCentralBank,
    UtilisingCapitalOwner,
)
from sectors.banks.impaired_claims import ImpairedClaims
from sectors.households.income import UnionShare
from tests.sectors.benches import BETA, checked, household

OWNER = {"tobin_q": 1.0, "rental_rate": 0.05, "delta": 0.03, "equity": 4.0}


@pytest.mark.parametrize(("indexed", "rate"), [(False, 1.02 / BETA - 1), (True, 1 / BETA - 1)])
def test_only_nominal_bonds_pay_for_inflation(indexed, rate):
    inputs = {"bonds": 0.0} | ({} if indexed else {"inflation": 1.02})
    assert household(Bonds(indexed=indexed), **inputs).steady_state()["bond_rate"] == approx(rate)


def test_inflation_wears_nominal_debt_down():
    budget = {"government_spending": 0.2, "taxes": 0.21, "oil_receipts": 0, "central_bank_transfer": 0}
    state = checked(
        Government(financing=BondFinancing()), budget | {"bond_rate": 0.05, "inflation": 1.03}
    ).steady_state()
    assert state["bonds"] * (1.05 / 1.03 - 1) == approx(0.01)


def test_taxes_answer_to_debt_that_is_zero():
    rule = checked(DebtTax(taxes_ss=0.2, phi_debt=0.1), {"bonds": 0.0})
    assert list(rule.response({"bonds": [0.5]}, 3)["taxes"]) == approx([0.2, 0.25, 0.2])


def test_savers_lend_at_their_own_rate_of_time_preference():
    state = household(DirectLending(), DiscountFactor(), loans_households=0.2, inflation=1.0).steady_state()
    assert (state["loan_rate_households"], state["discount_factor"]) == approx((1 / BETA - 1, BETA))


def test_bills_and_equity_add_their_real_interest_to_consumption():
    state = household(CentralBankBills(), central_bank_bills=2.0, policy_rate=0.03, inflation=1.01).steady_state()
    assert state["consumption"] - 0.8 * state["hours"] == approx(2 * (1.03 / 1.01 - 1))
    with pytest.warns(UserWarning, match="pins down"):  # at this return a saver rests at any wealth
        state = household(Equity(), tobin_q=1.0, return_on_capital=1 / BETA).steady_state()
    assert state["consumption"] - 0.8 * state["hours"] == approx(state["equity"] * (1 / BETA - 1))


def test_owners_of_capital_pay_out_its_rent_less_depreciation():
    assert checked(CapitalOwner(), OWNER).steady_state()["return_on_capital"] == approx(1.02)


def test_owners_work_capital_until_its_rent_equals_the_marginal_cost():
    state = checked(UtilisingCapitalOwner(utilisation_slope=0.04, utilisation_curvature=5), OWNER).steady_state()
    assert 0.04 * (1 + 5 * (state["utilisation"] - 1)) == approx(0.05)


def test_installed_capital_wears_at_one_rate_and_earns_its_share():
    inputs = {"marginal_cost": 0.8, "hours": 0.5, "capital": 4.0}
    state = checked(Firm(inputs=InstalledCapital(alpha=0.3, delta=0.02)), inputs).steady_state()
    assert (state["depreciation"], state["wage"] * 0.5) == approx((0.02, 0.7 * 0.8 * state["wholesale_output"]))


def test_bad_loans_and_frozen_assets_lower_the_return_on_a_book_of_claims():
    inputs = {"bank_loans": 4.0, "tobin_q": 1.0, "return_on_capital": 1.05, "npl_share": 0.2, "frozen_share": 0.25}
    assert checked(ImpairedClaims(), inputs).steady_state()["book_return"] == approx(1 + 0.05 * 0.8 / 1.25)


def test_frozen_assets_raise_the_rate_on_loans_that_may_default():
    inputs = {"loans_firms": 0.6, "deposits": 0.6, "reserve_ratio": 0.1, "policy_rate": 0.06, "inflation": 1.04}
    inputs |= {"discount_factor": 0.98, "npl_share": 0.1}
    rates = [
        checked(Bank(capital_cost=0, bank_payout=0.1, books=book), inputs | more).steady_state()["loan_rate_firms"]
        for book, more in ((DefaultingLoans("firms"), {}), (DistressedLoans("firms"), {"frozen_share": 0.2}))
    ]
    assert rates == approx([0.06 / 0.9, 1.2 * 0.06 / 0.9])


def test_frozen_assets_alone_raise_the_loan_rate_in_proportion():
    inputs = {"loans_firms": 0.6, "deposits": 0.6, "reserve_ratio": 0.1, "policy_rate": 0.06, "inflation": 1.04}
    bank = checked(Bank(capital_cost=0, bank_payout=0.1, books=FrozenLoans("firms")), inputs | {"frozen_share": 0.2})
    assert bank.steady_state()["loan_rate_firms"] == approx(1.2 * 0.06)


def test_the_unions_margin_is_income_but_no_reason_to_work():
    state = household(UnionShare(), wage_margin=0.2).steady_state()
    assert state["consumption"] == approx(state["hours"])
    assert state["hours"] ** 1.5 == approx(0.8 * state["marginal_utility"])


def test_sterilised_reserves_leave_the_base_alone():
    inputs = {"cash": 0.1, "policy_rate": 0.06, "inflation": 1.04, "oil_income": 0.2}
    bank = checked(SterilisingCentralBank(reserves=OilReserves(oil_share_reserves=0.1)), inputs)
    moved = bank.response({"oil_income": [0.3]}, 3) - bank.steady_state()
    assert (moved["central_bank_bills"][1], moved["monetary_base"][1]) == approx((0.01, 0))


def test_under_a_float_reserves_rest_at_their_share_of_the_base():
    inputs = {"inflation": 1.1, "foreign_inflation": 1.02}
    state = checked(
        FreeFloat(reserves_to_base=0.5), inputs | {"foreign_reserves": 0.05, "monetary_base": 0.2}
    ).steady_state()
    assert (state["real_exchange_rate"], state["nominal_depreciation"]) == approx((2, 1.1 / 1.02))
