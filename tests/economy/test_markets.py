"""Several sectors on one side of a market: totals, clearing prices, shares, and unions that step in."""

import warnings

import numpy as np
import pytest
from attrs import evolve
from pytest import approx

import sectors as s
from assemblies import features
from framework import Economy, ModelWarning, SteadyStateError, WiringError
from tests.assemblies.translation import shipped

pytestmark = pytest.mark.filterwarnings("error::framework.ModelWarning")


def assert_alike(first, second, names, tolerance=1e-9):
    """The same steady state and the same responses."""
    assert second.audit().balanced
    np.testing.assert_allclose(second.steady_state()[names], first.steady_state()[names], rtol=tolerance, atol=1e-12)
    for shock in first.shocks:
        before, after = (economy.solve().irf(shock, units="level", size=1e-3)[names] for economy in (first, second))
        np.testing.assert_allclose(after, before, atol=tolerance * abs(before).max().max())


@pytest.mark.parametrize("share", [0.5, 0.2])
def test_splitting_a_household_into_equal_types_changes_no_total(share):
    host = shipped("new_keynesian")
    split = host.replace(others=evolve(host.sectors["household"], share=share))
    assert_alike(host, split, list(host.variables))
    assert split.steady_state()["consumption_others"] == approx(share * host.steady_state()["consumption"])


@pytest.mark.parametrize(
    ("name", "key"), [("rbc", "household"), ("fiscal_monetary", "household"), ("oil_banking", "savers")]
)
def test_splitting_savers_changes_no_total_and_leaves_no_unit_root(name, key):
    host = shipped(name).hold_calibration()
    split = host.replace(others=evolve(host.sectors[key], share=0.3))
    assert_alike(host, split, ["output", "consumption", "hours", "investment", "capital"], 1e-7)
    assert split.solve().roots[0] < 1 - 1e-6
    assert split.replace(others=None).steady_state()["output"] == approx(host.steady_state()["output"])


def test_types_that_spend_their_wage_can_be_split_with_unions_and_a_basket_in_place():
    host, spender = shipped("open_oil"), s.Household(preferences=s.Preferences(sigma=2, inv_frisch=2))
    one = host.replace(a=evolve(spender, share=0.2))
    two = host.replace(a=evolve(spender, share=0.05), b=evolve(spender, share=0.15))
    assert_alike(one, two, list(host.variables))
    x = two.steady_state()
    bought = x["home_price"] * x["home_consumption"] + x["import_price"] * x["import_consumption"]
    assert bought == approx(x["consumption_household"] + x["consumption_a"] + x["consumption_b"])
    assert_alike(host, two.replace(a=None, b=None), list(host.variables))


def test_a_share_is_a_parameter_and_the_rest_follows():
    economy = shipped("new_keynesian").replace(spenders=s.Household(share=0.2))
    assert economy.with_parameters({"share": 0.3}).steady_state()["hours_spenders"] == approx(0.3)  # log utility: n = 1
    crowded = economy.replace(more=s.Household(share=0.9))
    with pytest.raises(SteadyStateError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        crowded.steady_state()


def test_a_household_need_not_work():
    rentiers = s.Household(share=0.1, work="none", holds=s.Proceeds("dividends", "dividends"))
    workers = s.Household(holds=[s.DiscountFactor(), s.RealBond()])
    economy = Economy(workers=workers, rentiers=rentiers, firm=s.Firm(), pricing=s.FlexiblePrices(elasticity=5))
    x = economy.steady_state()
    assert (x["consumption_rentiers"], x["hours"]) == approx((0.2 * x["output"], 0.9))


def test_unions_step_in_and_out_with_nobody_renamed():
    host = shipped("oil_banking")
    unions = host.replace(unions=s.Calvo(market=s.Labour(), names={"elasticity": "wage_elasticity"}))
    x = unions.steady_state()
    assert unions.audit().balanced
    assert (x["household_wage"], x["hours_supplied"]) == approx(
        (x["wage"] * 5 / 6, x["hours_patient"] + x["hours_impatient"])
    )
    assert unions.replace(unions=None).sectors["savers"].names == host.sectors["savers"].names


def test_two_equal_firms_hire_and_rent_as_one_does():
    host = shipped("rbc")
    assert_alike(host, host.replace(rival=evolve(host.sectors["firm"], share=0.3)), list(host.variables))


def test_two_equal_banks_lend_as_one_does():
    host = shipped("oil_banking").hold_calibration()
    two = host.replace(rival=evolve(host.sectors["bank"], share=0.3))
    assert_alike(host, two, list(host.variables), 1e-8)


@pytest.mark.parametrize(
    ("key", "advice"), [("household", "give 'other' a share="), ("firm", "nothing decides their shares")]
)
def test_a_second_sector_without_a_share_is_refused(key, advice):
    with pytest.raises(WiringError, match=advice):
        shipped("rbc").replace(other=shipped("rbc").sectors[key])


def test_unlike_types_are_told_that_they_cannot_trade_a_bond_that_nobody_holds():
    with pytest.warns(ModelWarning, match="cannot trade NominalBond"):
        shipped("new_keynesian").replace(other=s.Household(share=0.2, holds=s.NominalBond()))


def test_an_input_whose_cost_looks_ahead_makes_the_firm_do_so():
    class Hiring(s.Input):
        def combine(self, rest):
            return rest

        def costs(self):
            return {"goods": (self.read("hours") / self.read("hours")[-1] - 1) ** 2}

    assert "discount_factor" in str(s.Firm(inputs=Hiring()).conditions()["choice of hours"])
    assert "discount_factor" not in str(s.Firm(inputs=s.RentedCapital()).conditions())


def test_two_firms_can_both_borrow_from_a_bank_with_bad_loans():
    host = shipped("oil_banking").hold_calibration()
    assert_alike(
        host, host.replace(rival=evolve(host.sectors["firm"], share=0.3)), ["output", "loans", "inflation"], 1e-8
    )


def test_a_missing_name_in_a_payment_is_blamed_on_the_payer_alone():
    with pytest.raises(WiringError, match=r"'oil' \(OilExports\) reads 'oil_revenue'") as caught:
        shipped("rbc").replace(oil=s.OilExports(), government=s.Government(), taxes=0.1)
    assert "'government' (Government) reads 'government_spending'" in str(caught.value)
    assert "'household'" not in str(caught.value)
    with pytest.raises(WiringError, match=r"'bank' \(Bank\) reads") as caught:
        shipped("rbc").replace(bank=s.Bank())
    assert "'household'" not in str(caught.value)


def test_types_share_the_central_banks_bills():
    host = shipped("rbc").add(features.trade()).hold_calibration()
    assert_alike(
        host, host.replace(others=evolve(host.sectors["household"], share=0.3)), ["output", "consumption"], 1e-7
    )


def test_a_type_that_borrows_its_discount_factor_has_a_welfare():
    economy = shipped("new_keynesian").add(features.hand_to_mouth(share=0.2))
    per_head = np.log(5 / 6) - 0.5  # with log utility it works one hour, at a wage of 5/6
    assert economy.welfare().loc["hand_to_mouth"].iloc[0] == approx(0.2 * per_head / 0.01)
