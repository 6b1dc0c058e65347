"""Policy rules and driving processes."""

import numpy as np
from pytest import approx

from framework.testing import Bench
from sectors import (
    AR1,
    BalancedBudget,
    CreditPolicy,
    DebtFeedback,
    DebtLevy,
    Definition,
    FixedDeficit,
    LinearResponse,
    LogLinear,
    ManagedFloat,
    MoneyFinancing,
    MoneyGrowthRule,
    Peg,
    PenaltySchedule,
    Response,
    StrictInflationTarget,
    TaylorRule,
    TaylorRuleWithFloor,
    TaylorRuleWithSpread,
    read,
)

TREND = {"inflation": 1.02, "inflation_ss": 1.02}
ABROAD = {"foreign_inflation": 1.01, "foreign_inflation_ss": 1.01, "foreign_reserves": 0.057, "monetary_base": 0.1}


def holds(rule, inputs, values):
    """Whether every equation of a rule holds at these values."""
    return np.abs(Bench(rule, inputs).residuals(values)).max() < 1e-12


def test_the_taylor_rule_moves_the_gross_rate_by_its_smoothed_coefficients():
    rule = TaylorRule(rho_rate=0.8, phi_inflation=1.5, phi_output=0.5)
    shocked = {"policy_rate": 0.03, "inflation[0]": 1.02 * np.exp(0.01), "output_gap[0]": 0.02}
    assert not holds(rule, TREND | {"output_gap": 0.0}, shocked)
    assert holds(rule, TREND | {"output_gap": 0.0}, shocked | {"policy_rate[0]": 1.03 * np.exp(0.2 * 0.025) - 1})


def test_a_floor_stops_the_rate_but_not_its_shadow():
    deflation = {"policy_rate": 0.03, "shadow_rate": 0.03, "inflation[0]": 1.02 * np.exp(-0.1)}
    bounded = deflation | {"shadow_rate[0]": 1.03 * np.exp(-0.15) - 1, "policy_rate[0]": 0.001}
    assert holds(TaylorRuleWithFloor(floor=0.001), TREND | {"output_gap": 0.0}, bounded)


def test_a_spread_term_cuts_the_rate_in_a_crunch():
    inputs = TREND | {"output_gap": 0.0, "stability_gap": 0.01}
    assert holds(
        TaylorRuleWithSpread(phi_spread=-2), inputs, {"policy_rate": 0.03, "policy_rate[0]": 1.03 * np.exp(-0.02) - 1}
    )


def test_a_strict_target_keeps_inflation_on_it():
    rule = Bench(
        StrictInflationTarget(),
        {"policy_rate": 0.03, "inflation_ss": 1.02, "target_shift": 1.01},
        free={"inflation": 1},
    )
    assert rule.steady_state()["inflation"] == approx(1.02 * 1.01)


def test_money_growth_leans_against_inflation_and_returns_slowly():
    rule = MoneyGrowthRule(rho_money=0.8, phi_inflation=-0.6)
    tested = Bench(rule, TREND | {"output": 1.0, "policy_rate": 0.04}, free={"money_growth": 1})
    growth = tested.response({"inflation": [1.02 * np.exp(0.01)]})["money_growth"]
    assert np.log(growth[:3] / 1.02).tolist() == approx([-0.006, -0.0048, -0.00384])


def test_an_overdraft_raises_the_rate_along_the_schedule():
    inputs = TREND | {"output": 1.0, "monetary_base": 0.2}
    resting = {"policy_rate": 0.04, "base_growth_target": 1.02, "base_target": 0.2, "overdraft": 0.0}
    overdrawn = resting | {"monetary_base[0]": 0.21, "overdraft[0]": 0.01}
    assert holds(PenaltySchedule(penalty_slope=0.2), inputs, overdrawn | {"policy_rate[0]": 0.05})
    # A central bank that forgives builds last period's overdraft into its target.
    forgiven = resting | {"monetary_base": 0.21, "base_target[0]": 0.21}
    assert holds(PenaltySchedule(forgives=True), inputs, forgiven)
    assert not holds(PenaltySchedule(), inputs, forgiven)


def test_money_financing_keeps_taxes_still_whatever_inflation_does():
    inputs = TREND | {"taxes": 0.1}
    assert holds(MoneyFinancing(), inputs, {"inflation[0]": 1.5})
    assert not holds(MoneyFinancing(), inputs, {"taxes[0]": 0.11})


def test_public_credit_expands_with_the_spread_and_earns_it_less_its_cost():
    inputs = {"spread": 1.0025, "capital": 5.0, "tobin_q": 1.0, "return_on_capital": 1.0125, "real_rate": 1.01}
    policy = Bench(CreditPolicy(credit_share_ss=0.1, credit_response=10, credit_cost=0.001), inputs)
    policy.check_payments()
    assert policy.steady_state()["credit_income"] == approx(0.5 * 0.0015)
    assert policy.response({"spread": [1.0025 * np.exp(0.005)]})["credit_share"][1] == approx(0.15)


def test_a_managed_float_depreciates_with_inflation_and_a_peg_appreciates_in_real_terms():
    resting = {"nominal_depreciation": 1.02 / 1.01, "real_exchange_rate": 1.0, "inflation[0]": 1.02 * np.exp(0.01)}
    floating = {"nominal_depreciation[0]": 1.02 / 1.01 * np.exp(0.02), "real_exchange_rate[0]": np.exp(0.01)}
    assert holds(ManagedFloat(k1=2, k2=0), TREND | ABROAD, resting | floating)
    assert holds(Peg(), TREND | ABROAD, resting | {"real_exchange_rate[0]": np.exp(-0.01)})


def test_a_managed_float_depreciates_when_reserves_are_low():
    inputs = TREND | ABROAD | {"foreign_reserves": 0.057 * np.exp(-0.1)}
    residuals = Bench(ManagedFloat(k2=-0.15), inputs).residuals(
        {"nominal_depreciation": 1.02 / 1.01, "real_exchange_rate": 1.0}
    )
    assert residuals["exchange-rate rule"] == approx(-0.015)


def test_a_balanced_budget_allows_no_deficit_and_a_fixed_one_no_change():
    assert Bench(BalancedBudget(), {"taxes": 0.1}, free=["deficit"]).steady_state()["deficit"] == 0
    assert holds(FixedDeficit(taxes_ss=0.1), {"deficit": 0.02}, {"taxes": 0.1, "taxes[0]": 0.3})
    assert not holds(FixedDeficit(taxes_ss=0.1), {"deficit": 0.02}, {"taxes": 0.1, "deficit[0]": 0.03})


def test_taxes_answer_to_output_now_and_to_debt_a_period_later():
    rule = Bench(DebtFeedback(taxes_ss=0.1, tax_output=1, tax_debt=0.5), {"output": 1.0, "bonds": 0.3})
    assert rule.response({"output": [1.1], "bonds": [0.363]})["taxes"][:3].tolist() == approx([0.11, 0.11, 0.1])


def test_a_levy_takes_back_a_share_of_extra_debt():
    rule = Bench(DebtLevy(other_revenue_ss=0.08, phi_debt=0.8), {"government_credit": 0.02})
    assert rule.response({"government_credit": [0.03]})["other_revenue"][:2].tolist() == approx([0.08, 0.088])


def test_a_process_decays_from_its_shock_and_its_responses():
    responds = (
        Response("output", coefficient=-1, name="on_output"),
        LinearResponse("news", coefficient=2, name="on_news"),
    )
    process = Bench(AR1("share", rho=0.5, mean=0.15, responds=responds), {"output": 2.0, "news": 0.0})
    path = process.response({"e_share": [0.1], "output": [2, 2 * np.exp(0.01)], "news": [0, 0, 0.01]})
    assert np.log(path["share"][:3] / 0.15).tolist() == approx([0.1, 0.04, 0.04])


def test_a_log_linear_rule_and_a_definition_follow_their_inputs():
    tax = Bench(LogLinear("tax", mean=0.1, responds=Response("output", coefficient=2)), {"output": 1.0})
    assert tax.response({"output": [1.1]})["tax"][1] == approx(0.121)
    growth = Bench(Definition("growth", read("output") / read("output")[-1]), {"output": 1.0})
    assert growth.response({"output": [1.25]})["growth"][:3].tolist() == approx([1.25, 0.8, 1])
