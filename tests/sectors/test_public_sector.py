"""Oil, trade, the government and the central bank."""

import pytest
from pytest import approx

from framework import SteadyStateError
from framework.testing import Bench
from sectors import (
    BalancedTrade,
    BondsAndCredit,
    CentralBank,
    CentralBankCredit,
    CreditAtTheMargin,
    DevelopmentFund,
    ExportDemand,
    Government,
    Mint,
    OfficialReserves,
    OilExports,
    OilReserves,
    PublicCapital,
)

BUDGET = {"government_spending": 0.3, "taxes": 0.15, "oil_receipts": 0.12, "central_bank_transfer": 0.01}
BASE = {"cash": 0.06, "bank_reserves": 0.13, "government_credit": 0.03, "policy_rate": 0.06, "inflation": 1.04}


def bench(sector, inputs, **options):
    tested = Bench(sector, inputs, **options)
    tested.check_payments()
    return tested


def test_a_depreciation_raises_oil_income_one_for_one():
    oil = bench(OilExports(), {"oil_revenue": 0.2, "real_exchange_rate": 1.0})
    assert oil.response({"real_exchange_rate": [1.1]})["oil_income"][1] == approx(0.22)


def test_a_fund_that_recovers_half_its_loans_settles_where_losses_equal_its_inflow():
    inputs = {"fund_inflow": 0.1, "real_exchange_rate": 0.8, "foreign_inflation": 1.0}
    state = bench(DevelopmentFund(fund_payout=0.4, fund_recovery=0.5), inputs).steady_state()
    assert state["fund"] == approx(0.125 / (0.4 * 0.5))


def test_spare_currency_buys_imports():
    assert bench(BalancedTrade(), {"currency_receipts": -0.17}).steady_state()["imports"] == approx(0.17)


def test_exports_have_a_constant_elasticity():
    world = Bench(ExportDemand(eta_x=3), {"export_price": 1.0, "foreign_output": 1.0})
    path = world.response({"export_price": [1.1], "foreign_output": [1.0, 1.05]})
    assert (path["exports"][:2] / world.steady_state()["exports"]).tolist() == approx([1.1**-3, 1.05])


def test_a_government_without_debt_has_its_primary_deficit():
    assert bench(Government(), BUDGET).steady_state()["deficit"] == approx(0.02)


def test_inflation_erodes_central_bank_credit_as_fast_as_the_deficit_adds_to_it():
    state = bench(Government(financing=CentralBankCredit()), BUDGET | {"inflation": 1.05}).steady_state()
    assert state["government_credit"] * (1 - 1 / 1.05) == approx(0.02)


@pytest.mark.parametrize(("financing", "by_bonds"), [(BondsAndCredit, 0.8), (CreditAtTheMargin, 0)])
def test_extra_spending_is_split_between_bonds_and_credit(financing, by_bonds):
    inputs = BUDGET | {"inflation": 1.05, "bond_rate": 0.02}
    government = bench(Government(financing=financing(bond_financing_share=0.8)), inputs)
    change = government.response({"government_spending": [0.31]}).loc[1] - government.steady_state()
    assert change[["bonds", "government_credit"]].tolist() == approx([0.01 * by_bonds, 0.01 * (1 - by_bonds)])


def test_public_capital_wears_out_geometrically():
    path = Bench(PublicCapital(delta_public=0.05), {"development_spending": 0.1}).response(
        {"development_spending": [0.2]}
    )
    assert (path["public_capital"][:3] - 2).tolist() == approx([0.1, 0.095, 0.09025])


def test_seigniorage_is_the_inflation_tax_and_needs_a_positive_rate():
    mint = bench(Mint(), {"cash": 0.2, "inflation": 1.25, "policy_rate": 0.3})
    assert mint.steady_state()[["seigniorage", "money_growth"]].tolist() == approx([0.04, 1.25])
    with pytest.raises(SteadyStateError, match="positive nominal rate"):
        mint.holding({"policy_rate": -0.01}).steady_state()


def test_lending_to_banks_sterilises_purchases_of_oil_dollars():
    sector = CentralBank(reserves=OilReserves(oil_share_reserves=0.02))
    bank = bench(sector, BASE | {"oil_income": 0.17}, free=["bank_borrowing"])
    change = bank.response({"oil_income": [0.27]}).loc[1] - bank.steady_state()
    assert change[["foreign_assets", "bank_borrowing", "monetary_base"]].tolist() == approx([0.002, -0.002, 0])


def test_a_devaluation_gives_the_central_bank_a_gain_on_its_reserves():
    abroad = {"reserve_sales": -0.002, "real_exchange_rate": 1.0, "foreign_inflation": 1.02}
    bank = bench(CentralBank(reserves=OfficialReserves()), BASE | abroad, free=["bank_borrowing"])
    state = bank.steady_state()
    gain = bank.response({"real_exchange_rate": [1.1]})["central_bank_profit"][1] - state["central_bank_profit"]
    assert state["foreign_reserves"] == approx(0.002 / (1 - 1 / 1.02))
    assert gain == approx(0.1 * state["foreign_reserves"] / 1.02)
