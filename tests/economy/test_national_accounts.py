"""The derived accounts against each economy's own definitions."""

import pytest
from pytest import approx

from assemblies import features
from framework import ModelError
from tests.assemblies.translation import shipped
from tests.growth import growth

GDP = {
    "rbc": "output",
    "new_keynesian": "output",
    "credit_policy": "output",
    "oil_banking": "gdp",
    "open_oil": "output",
}


@pytest.mark.parametrize("name", GDP)
def test_gdp_is_the_economys_own_less_what_banks_use_up(name):
    x, table = shipped(name).steady_state(), shipped(name).national_accounts()["total"]
    used = x["adequacy_cost"] / x["inflation"] if name == "oil_banking" else 0  # open_oil's is net of these already
    assert (table["spending", "GDP"], table["income", "GDP"]) == approx((x[GDP[name]] - used,) * 2, rel=1e-10)
    assert (table["spending", "consumption"], table["income", "wages"]) == approx(
        (x["consumption"], x["wage"] * x["hours"])
    )
    assert ("spending", "other spending") not in table


def test_the_balance_sheets_of_the_flagship():
    x, table = shipped("oil_banking").steady_state(), shipped("oil_banking").balance_sheets()
    worth = table.loc["total", "net worth"]
    assert (worth["bank"], worth["central_bank"]) == approx((x["bank_capital"], 0))
    assert worth["government"] == approx(-x["bonds"] - x["government_credit"])
    assert worth.sum() == approx(x["capital"] + x["public_capital"] + x["foreign_assets"] + x["frozen_assets"])


def test_a_leveraged_banks_net_worth_is_its_own_variable_and_the_twin_is_left_out():
    table = shipped("credit_policy").balance_sheets()
    assert table["bank"].iloc[-1] == approx(shipped("credit_policy").steady_state()["net_worth"])
    assert not any(sector.endswith("_flex") for sector in table)


def test_an_economy_whose_sectors_state_no_spending_has_no_accounts():
    with pytest.raises(ModelError, match="final_demand"):
        growth().national_accounts()


def test_houses_count_once():
    economy = shipped("rbc").add(features.housing())
    table = economy.balance_sheets()
    assert table.iloc[-1].sum() == approx(table.loc["other assets"].to_numpy().sum())
