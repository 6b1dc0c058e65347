"""Sanctions, the stabilisation fund and cheap energy, each on its own."""

import numpy as np
import pytest
from pytest import approx

from framework.testing import Bench
from sectors import (
    EnergyInput,
    EnergySupplier,
    EnergyUse,
    Firm,
    FlexiblePrices,
    FundRule,
    Imports,
    PermanentIncome,
    ReferencePrice,
    Sanctions,
    SpendAsItComes,
    StabilisationFund,
)
from tests.sectors.benches import checked, household


def test_the_seller_evades_more_when_oil_is_dear_and_still_loses():
    seller = checked(Sanctions(embargo=0.4, evasion=0.5), {"oil_sales": 0.2})
    assert seller.steady_state()["oil_wedge"] == approx(0.4 * (1 - 0.5 / 2))
    dear = seller.response({"oil_sales": [0.24]}).loc[1]
    assert dear[["rerouted_share", "oil_wedge"]].tolist() == approx([0.6, 0.4 * (1 - 0.6 / 2)])


def test_blocked_receipts_are_late_and_lost_only_to_foreign_inflation():
    blocking = Sanctions(embargo=0, import_cost=0, blocked_share=0.1, release_rate=0.25)
    bench = Bench(blocking, {"oil_sales": 0.2, "sanctions": 1.0, "foreign_inflation": 1.0})
    change = bench.response({"sanctions": [2.0]}, periods=100)["oil_revenue"] - 0.2
    assert [change[1], change[2], change.sum()] == approx([-0.02, 0.005, 0], abs=1e-10)
    x = bench.holding({"foreign_inflation": 1.02}).steady_state()
    assert 0.2 - x["oil_revenue"] == approx(x["blocked_reserves"] * (1 - 1 / 1.02))


def test_the_cost_of_importing_falls_once_on_importers_or_else_on_the_seller():
    alone, importers = Sanctions(embargo=0, import_cost=0.25), FlexiblePrices(market=Imports(), elasticity=11)
    beside = alone._among_members("embargo", {"importers": importers})
    assert [Bench(x, {"oil_sales": 1.0}).steady_state()["oil_revenue"] for x in (alone, beside)] == approx([0.8, 1])
    x = checked(importers, {"imports": 0.3, "real_exchange_rate": 2.0, "import_wedge": 0.25}).steady_state()
    assert x[["import_price", "imports_bought"]].tolist() == approx([1.1 * 2 * 1.25, 0.3 * 1.25])


def windfall(rule: FundRule, receipts, periods=60):
    """The changes that follow, in a fund whose usual revenue is one foreign good."""
    fund = StabilisationFund(rule=rule, fund_size=3, fund_return=0.02)
    bench = checked(fund, {"fund_receipts": 2.0, "real_exchange_rate": 2.0})
    assert bench.steady_state()[["sovereign_fund", "fund_transfer"]].tolist() == approx([3, 1.06])
    return bench.response({"fund_receipts": 2 + 2 * np.array(receipts)}, periods=periods) - bench.steady_state()


def test_a_fund_that_spends_as_it_comes_saves_nothing():
    change = windfall(SpendAsItComes(), [0.1])
    assert change["fund_transfer"][:3].tolist() == approx([0.1, 0, 0], abs=1e-12)


def test_a_reference_price_saves_the_windfall_and_pays_it_out_with_interest():
    change = windfall(ReferencePrice(fund_drawdown=0.2), [0.1], periods=150)
    assert change["fund_transfer"][:2].tolist() == approx([0, 0.022], abs=1e-12)
    assert (change["fund_transfer"] / 1.02 ** np.arange(150)).sum() == approx(0.1)


@pytest.mark.parametrize("wait", [0, 4])
def test_permanent_income_spends_the_annuity_value_of_news_at_once(wait):
    """News is discounted at the unstable root, which is 1 + r without the anchor."""
    root = max(np.roots([1, -(2.02 + (0.05 * 1.06) ** 2), 1.02]))
    change = windfall(PermanentIncome(fund_anchor=0.05), [0] * wait + [1e-4])
    assert change["fund_transfer"][1] == approx(1e-4 * (1 - 1 / root) / root**wait, rel=1e-4)


def test_firms_and_households_use_more_energy_when_it_is_cheap():
    inputs = {"hours": 1.0, "marginal_cost": 0.8, "energy_share": 0.05, "energy_price": 0.5}
    x = checked(Firm(inputs=EnergyInput()), inputs).steady_state()
    assert 0.5 * x["industrial_energy"] == approx(0.05 * 0.8 * x["wholesale_output"])
    x = household(EnergyUse(), energy_weight=0.03, energy_elasticity=0.4, energy_price=0.5).steady_state()
    assert x["household_energy"] == approx(0.03 * (0.5 * x["marginal_utility"]) ** -0.4)


def test_inflation_and_dear_oil_raise_the_energy_subsidy():
    inputs = {"industrial_energy": 0.06, "household_energy": 0.04, "oil_revenue": 0.2, "inflation": 1.05}
    supplier = checked(EnergySupplier(subsidy_rate=0.4, rho_energy=0.75), inputs)
    assert supplier.steady_state()["energy_subsidy"] == approx(0.04)
    eroded = supplier.response({"inflation": [1.05 * 1.1]})["energy_subsidy"][1]
    assert eroded == approx(0.1 * (1 - 0.6 / 1.1**0.75))
    assert supplier.response({"oil_revenue": [0.3]})["energy_subsidy"][1] == approx(0.1 * (1.5 - 0.6 * 1.5**0.25))
