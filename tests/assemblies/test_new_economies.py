"""Economies that no assembly has, and the slips that one makes in composing them."""

import warnings

import pytest
from pytest import approx

import sectors as s
from assemblies.studies import crisis, fiscal_monetary, liquidity_channels, oil_banking
from framework import ModelError, ModelWarning, SteadyStateError, WiringError
from framework.policy import Ramsey
from tests.assemblies.translation import shipped
from tests.support import PAPERS


def test_two_kinds_of_capital_earn_the_same_net_return():
    own = ("investment", "capital", "tobin_q", "rental_rate", "delta", "investment_cost")
    machines = s.Capital(delta=0.1, names={name: f"{name}_2" for name in own})
    rented = s.RentedCapital(alpha=0.15, names={name: f"{name}_2" for name in ("alpha", "capital", "rental_rate")})
    economy = shipped("rbc").replace(
        household=s.Household(holds=[s.Ownership(), s.Capital(delta=0.02), machines]),
        firm=s.Firm(inputs=[s.RentedCapital(alpha=0.2), rented]),
    )
    rest = economy.steady_state()
    assert [rest.rental_rate - 0.02, rest.rental_rate_2 - 0.1] == approx([1 / 0.99 - 1] * 2)
    assert economy.audit().balanced


def test_two_impaired_loan_books():
    books = [s.ImpairedLoans("firms"), s.ImpairedLoans("households", names={"frozen_assets": "frozen_2"})]
    economy = shipped("oil_banking").replace(bank=s.Bank(books=books))
    rest = economy.steady_state()
    assert rest.loan_rate_households == approx(rest.loan_rate_firms)
    assert economy.audit().balanced


def test_two_responses_told_apart_by_renaming():
    terms = [s.Response(x, coefficient=0.1, names={"coefficient": f"on_{x}"}) for x in ("output", "wage")]
    economy = shipped("new_keynesian").replace(monetary=s.TaylorRule(responds=terms))
    assert economy.parameters[["monetary.on_output", "monetary.on_wage"]].tolist() == [0.1, 0.1]


def test_cash_that_nobody_issues_draws_a_warning_even_at_zero_inflation():
    household = s.Household(holds=[s.Ownership(), s.NominalBond(), s.Cash()])
    with pytest.warns(ModelWarning, match="The market 'cash' leaks"):
        shipped("new_keynesian").replace(household=household).solve()


@pytest.mark.parametrize("name", PAPERS)
def test_holding_the_calibration_changes_no_response(name):
    """Rounding must not become the base of a percentage, nor fixed reference levels lead to a second steady state."""
    economy = shipped(name)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for levels in (False, True):
            held = economy.hold_calibration(reference_levels=levels).replace(extra=s.LogLinear("extra"))
            before, after = (each.solve().irf("e_productivity") for each in (economy, held))
            assert (before - after).abs().max().max() < 1e-8


@pytest.mark.parametrize(
    "name, values, words",
    [("credit_policy", {"habit_ss": 1.2}, "habit below one"), ("oil_banking", {"npl_share_ss": 1.5}, "bad share")],
)
def test_a_share_above_one_is_refused(name, values, words):
    with pytest.raises(SteadyStateError, match=words):
        shipped(name).with_parameters(values).steady_state()


def test_sticky_wages_give_the_textbook_wage_phillips_curve():
    names, markets = {"hours": "hours_supplied", "wage": "household_wage"}, {"labour": "labour supply"}
    household = s.Household(holds=[s.Ownership(), s.NominalBond()], names=names, markets=markets)
    economy = shipped("new_keynesian").replace(household=household, unions=s.Calvo(market=s.Labour(), calvo=0.6))
    path = economy.solve().irf("e_rate")
    first, second = path.wage[1] + path.inflation[1], path.wage[2] - path.wage[1] + path.inflation[2]
    assert first - 0.99 * second == approx(0.4 * (1 - 0.99 * 0.6) / 0.6 * (path.household_wage[1] - path.wage[1]))


def test_a_planner_with_cash_in_utility_lowers_inflation():
    held = shipped("fiscal_monetary").hold_calibration()
    planned = held.replace(monetary=Ramsey("household", instrument="policy_rate"))
    assert 1 < planned.steady_state().inflation < held.steady_state().inflation - 0.01


@pytest.mark.parametrize(
    "slip, words",
    [
        (lambda: s.Household(holds=[s.Ownership]), r"Did you mean Ownership\(\)"),
        (lambda: s.Household(holds="capital"), "holds of Household takes a kind of Position"),
        (lambda: s.Household(preferences=s.Preferences), "got its class"),
        (lambda: s.Firm(inputs=[s.WorkingCapital()]), "takes a kind of Input, but got WorkingCapital"),
        (lambda: s.Calvo(market="goods"), "takes a kind of Market"),
        (lambda: s.Government(financing=None), "takes a kind of Financing"),
        (lambda: s.Bank(books=[]), "at least one"),
        (lambda: s.RealAssets(()), "at least one"),
        (lambda: s.TaylorRule(responds=0.5), "takes a kind of Response"),
        (lambda: s.AR1(0.9), "takes a name"),
    ],
)
def test_a_part_in_the_wrong_place(slip, words):
    with pytest.raises(WiringError, match=words):
        slip()


@pytest.mark.parametrize(
    "name, table",
    [
        ("oil_banking", oil_banking.closures),
        ("liquidity_channels", liquidity_channels.readings),
        ("fiscal_monetary", fiscal_monetary.financing),
        ("credit_policy", crisis.regimes),
    ],
)
def test_a_table_says_which_rule_it_needs(name, table):
    with pytest.raises(ModelError, match="varies the monetary rule"):
        table(shipped(name).replace(monetary=s.TaylorRule()))
