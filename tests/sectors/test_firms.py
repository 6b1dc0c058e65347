from pytest import approx

from framework.testing import Bench
from sectors import (
    CapitalLoans,
    CapitalProducer,
    Claims,
    Firm,
    FundCredit,
    ImportedInputs,
    OwnedCapital,
    RentedCapital,
    Spillover,
    WorkingCapital,
)


def bench(firm, **inputs):
    tested = Bench(firm, {"marginal_cost": 0.8, "hours": 0.5} | inputs)
    tested.check_conditions()
    tested.check_payments()
    return tested


def test_factors_receive_their_shares_of_cost():
    firm = Firm(fixed_cost=0.1, inputs=(RentedCapital(alpha=0.4), ImportedInputs(nu_import=0.2)))
    state = bench(firm, capital=4.0, import_price=1.1).steady_state()
    cost = 0.8 * (state["wholesale_output"] + 0.1)
    bills = [state["wage"] * 0.5, state["rental_rate"] * 4, 1.1 * state["imported_inputs"]]
    assert bills == approx([0.48 * cost, 0.32 * cost, 0.2 * cost])


def test_a_spillover_raises_output_and_the_wage_a_period_later():
    firm = bench(Firm(inputs=Spillover("public_capital", spillover=0.1, lag=1)), public_capital=1.0)
    assert firm.response({"public_capital": [1.2]}, periods=3)["wage"].tolist() == approx([0.8, 0.8 * 1.2**0.1, 0.8])


def test_the_firm_does_not_pay_for_a_spillover_from_its_own_inputs():
    state = bench(Firm(inputs=(RentedCapital(alpha=0.4), Spillover("capital", lag=1))), capital=4.0).steady_state()
    assert 4 * state["rental_rate"] == approx(0.4 * 0.8 * state["wholesale_output"])


def test_claims_receive_what_is_left_after_interest():
    firm = Firm(inputs=OwnedCapital(depreciation_slope=0.06), finance=(Claims(), WorkingCapital()))
    inputs = {"loan_rate_firms": 0.05, "inflation": 1.0, "unpaid_interest": 0.0}
    state = bench(firm, tobin_q=1.0, bank_loans=5.0, **inputs).steady_state()
    costs = (1 + 0.9 * 0.05) * (0.5 * state["wage"] + 5 * state["depreciation"])
    assert 5 * (state["return_on_capital"] - 1) == approx(0.8 * state["wholesale_output"] - costs)


def test_working_capital_passes_the_loan_rate_into_the_wage():
    firm = Firm(inputs=RentedCapital(), finance=WorkingCapital(working_capital_share=0.9))
    tested = bench(firm, capital=4.0, loan_rate_firms=0.05, inflation=1.02, unpaid_interest=0.001)
    cheap, dear = (tested.holding({"loan_rate_firms": rate}).steady_state()["wage"] for rate in (0.05, 0.1))
    assert dear / cheap == approx((1 + 0.9 * 0.05) / (1 + 0.9 * 0.1))


def test_loans_on_capital_lower_its_rent_by_their_discounted_premium():
    firm = Firm(inputs=RentedCapital(alpha=0.4), finance=(CapitalLoans(loan_to_capital=0.2), FundCredit()))
    inputs = {"loan_rate_firms": 0.1, "inflation": 1.02, "discount_factor": 0.97, "net_fund_credit": 0.01}
    state = bench(firm, capital=4.0, **inputs).steady_state()
    premium = 0.97 * 1.1 / 1.02 - 1
    assert state["rental_rate"] == approx(0.4 * 0.8 * state["wholesale_output"] / 4 - 0.2 * premium)


def test_claims_bear_a_fall_in_the_price_of_capital_at_once():
    firm = Firm(inputs=OwnedCapital(alpha=0.4, depreciation_slope=0.06), finance=Claims())
    tested = bench(firm, tobin_q=1.0, bank_loans=4.5, credit_share=0.1)
    state = tested.steady_state()
    assert state["capital"] == approx(5)
    assert state["return_on_capital"] == approx(0.4 * 0.8 * state["wholesale_output"] / 5 + 1 - state["depreciation"])
    assert tested.response({"tobin_q": [0.95]})["return_on_capital"][1] == approx(state["return_on_capital"] - 0.05)


def test_capital_is_dear_while_investment_speeds_up():
    producer = Bench(
        CapitalProducer(investment_cost=2), {"capital": 5.0, "depreciation": 0.02, "discount_factor": 0.99}
    )
    producer.check_conditions()
    producer.check_payments()
    assert producer.steady_state()[["tobin_q", "investment"]].tolist() == approx([1, 0.1])
    # Net investment of 1% of gross, for one period: it speeds up now and slows down next period.
    now, later = 1.01, 1 / 1.01
    path = producer.response({"capital": [5.001] * 30}, periods=30)
    assert path["tobin_q"][1] == approx(1 + (now - 1) ** 2 + 2 * (now - 1) * now - 0.99 * 2 * (later - 1) * later**2)
