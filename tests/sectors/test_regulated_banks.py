from math import log

from pytest import approx

from framework.testing import Bench
from sectors import ImpairedLoans, RateDecree, RegulatedBank, RegulatedLeveragedBank
from tests.sectors.benches import checked

FUNDING = {"deposits": 0.8, "reserve_ratio": 0.15, "policy_rate": 0.06, "inflation": 1.04, "loans_firms": 0.7}


def regulated():
    bank = RegulatedBank(books=ImpairedLoans("firms"), enforcement=0.4, deposit_gap=0.01, loan_gap=0.005)
    bench = checked(bank, FUNDING | {"npl_share": 0.2, "rate_decree": 0.0})
    return bench.calibrated({"bank_capital": 0.08 * 0.7}, frees=["bank_payout"])


def test_shadow_rates_are_the_free_banks_and_customers_meet_an_average():
    x = regulated().steady_state()
    assert x[["shadow_deposit_rate", "shadow_loan_rate_firms"]].tolist() == approx([0.85 * 0.06, 0.06 / 0.8])
    assert x[["deposit_rate", "loan_rate_firms"]].tolist() == approx([0.051 - 0.4 * 0.01, 0.075 - 0.4 * 0.005])


def test_a_dearer_policy_rate_passes_through_in_part_and_the_rents_go_to_bank_capital():
    bank = regulated()
    change = bank.response({"policy_rate": [0.07]}) - bank.steady_state()
    assert change["official_deposit_rate"][1] == approx(0, abs=1e-12)
    assert change["deposit_rate"][1] == approx(0.6 * 0.85 * 0.01)
    on_deposits, on_loans, on_capital = 0.4 * 0.85 * 0.01 * 0.8, 0.4 * 0.01 * 0.7, 0.01 * 0.056
    assert change["bank_capital"][2] == approx((on_deposits - on_loans + on_capital) / 1.04)


def test_the_decree_makes_up_for_inflation_late_and_in_full():
    path = Bench(RateDecree(rho_decree=0.8), {"inflation": 1.04}).response({"inflation": [1.06]}, periods=200)
    assert path["rate_decree"][1] == approx(0, abs=1e-12)
    assert path["rate_decree"].sum() == approx(log(1.06 / 1.04))


def test_foreseen_inflation_cheapens_a_leveraged_banks_captive_deposits():
    inputs = {"real_rate": 1 / 0.99, "tobin_q": 1.0, "discount_factor": 0.99, "bank_loans": 4.0, "inflation": 1.0}
    bank = checked(RegulatedLeveragedBank(survival=0.95), inputs, free={"return_on_capital": 1.015})
    assert bank.steady_state()["cost_of_funds"] == approx(1 / 0.99 - 0.3 * 0.005)
    saving = bank.residuals(bank.steady_state().to_dict() | {"inflation[1]": 1.01})["cost of funds"]
    assert saving == approx(0.3 * (1 / 0.99 - 0.005) * (1 - 1 / 1.01))
