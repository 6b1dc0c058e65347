from pytest import approx

from framework.testing import Bench
from sectors import Bank, DefaultingLoans, ImpairedLoans, LeveragedBank, Loans

FUNDING = {"deposits": 0.8, "reserve_ratio": 0.15, "policy_rate": 0.06, "inflation": 1.04, "loans_firms": 0.7}


def bench(*books, **inputs):
    """A bank whose payout is such that it holds exactly the required capital."""
    tested = Bench(Bank(books=books), FUNDING | inputs)
    tested.check_conditions()
    tested.check_payments()
    loans = 0.7 + inputs.get("loans_households", 0)
    return tested.calibrated({"bank_capital": 0.08 * loans}, frees=["bank_payout"])


def test_sound_loans_pay_the_interbank_rate_and_deposits_less_the_reserves():
    state = bench(Loans("firms"), Loans("households"), loans_households=0.1).steady_state()
    assert state[["loan_rate_firms", "loan_rate_households", "deposit_rate"]].tolist() == approx([0.06, 0.06, 0.051])
    assert state["bank_borrowing"] == approx(0.8 - 0.85 * 0.8 - 0.064)


def test_a_higher_bad_loan_share_raises_the_loan_rate_as_its_condition_implies():
    bank = bench(ImpairedLoans("firms"), npl_share=0.15, frozen_share=0.1)
    assert bank.steady_state()["loan_rate_firms"] == approx(1.1 * 0.06 / 0.85)
    path = bank.response({"npl_share": [0.25]})
    assert path["loan_rate_firms"][1] == approx(1.1 * 0.06 / 0.75)
    assert path["bank_capital"][2] == approx(0.056)  # priced in, so capital is untouched


def test_a_liquidity_drain_is_met_at_the_central_bank():
    bank = bench(ImpairedLoans("firms"), npl_share=0.15, frozen_share=0.1, liquidity_drain=1.0)
    borrowing = bank.response({"liquidity_drain": [1.05]})["bank_borrowing"][1]
    assert borrowing - bank.steady_state()["bank_borrowing"] == approx(0.05 * 1.1 * 0.7)


def test_an_unforeseen_default_eats_capital_and_scarce_capital_makes_loans_dear():
    bank = bench(DefaultingLoans("firms"), npl_share=0.12, discount_factor=0.97)
    rate, path = bank.steady_state()["loan_rate_firms"], bank.response({"npl_share": [0.22]})
    assert rate == approx(0.06 / 0.88)
    assert path["bank_capital"][1] == approx(0.056 - 0.1 * rate * 0.7 / 1.04)
    ratio = path["bank_capital"][1] / 0.7
    assert 0.88 * path["loan_rate_firms"][1] == approx(0.06 + 3 * (0.08 - ratio) * ratio**2)


def test_a_leveraged_bank_is_worth_its_discounted_returns_and_loses_with_leverage():
    inputs = {"real_rate": 1 / 0.99, "tobin_q": 1.0, "discount_factor": 0.99, "bank_loans": 4.0}
    bank = Bench(LeveragedBank(survival=0.95), inputs, free={"return_on_capital": 1.015})
    bank.check_payments()
    state = bank.steady_state()
    equity_return = (state["return_on_capital"] - 1 / 0.99) * state["leverage"] + 1 / 0.99
    assert state["bank_value"] == approx(0.05 * 0.99 * equity_return / (1 - 0.95 * 0.99 * equity_return))
    assert state["bank_value"] == approx(0.38 * state["leverage"])
    loss = bank.residuals(state.to_dict() | {"return_on_capital[0]": state["return_on_capital"] - 0.01})["net worth"]
    assert loss / state["net_worth"] == approx(0.95 * 0.01 * state["leverage"])
