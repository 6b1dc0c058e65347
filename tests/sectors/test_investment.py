import pytest
from pytest import approx

from sectors import (
    Capital,
    CapitalBuilder,
    CapitalChangeCost,
    CapitalGrowthCost,
    CapitalTax,
    ConsumptionTax,
    Entrepreneur,
    Firm,
    InvestmentRateCost,
    LabourTax,
    PurchasedCapital,
    RentedCapital,
    SecuredLoans,
    TaxAtSource,
    TaxOffice,
    Utilisation,
    read,
)
from tests.sectors.benches import BETA, checked, household


def investor(cost):
    return household(Capital(delta=0.03), cost, capital=4.0, free={"rental_rate": 0.05})


def test_tobins_q_rises_with_the_investment_rate_by_its_elasticity():
    bench = investor(InvestmentRateCost(q_elasticity=2))
    assert bench.steady_state()[["tobin_q", "rental_rate"]].tolist() == approx([1, 1 / BETA - 0.97])
    path = bench.response({"capital": [4.0012]}, periods=4)  # investment is 1% higher
    assert path["tobin_q"][1] == approx(1.02)


@pytest.mark.parametrize("cost", [CapitalChangeCost(capital_change_cost=0.5), CapitalGrowthCost(capital_growth_cost=2)])
def test_a_cost_of_changing_capital_is_a_wedge_in_the_euler_equation(cost):
    bench = investor(cost)
    assert bench.steady_state()["rental_rate"] == approx(1 / BETA - 0.97)
    path = bench.response({"capital": [4.0, 4.0004]}, periods=5)
    discount = BETA * path["marginal_utility"][3] / path["marginal_utility"][2]
    assert discount * (path["rental_rate"][3] + 0.97 - 0.0002) == approx(1 + 0.0002, abs=1e-7)


def test_builders_raise_the_price_of_capital_while_investment_speeds_up():
    bench = checked(CapitalBuilder(delta=0.03, investment_cost=4), {"capital": 4.0, "discount_factor": BETA})
    assert bench.steady_state()[["investment", "tobin_q"]].tolist() == approx([0.12, 1])
    path = bench.response({"capital": [4.000012]}, periods=5)
    growth = (path["investment"] / path["investment"].shift(fill_value=0.12) - 1).to_dict()
    assert path["tobin_q"][1] - 1 == approx(4 * (growth[1] - BETA * growth[2]), rel=1e-2)


def test_an_entrepreneur_who_can_pledge_capital_accepts_a_lower_return():
    loans = SecuredLoans(loan_to_value=0.4, to="firms", against="capital", valued_at="tobin_q")
    held = PurchasedCapital(), Utilisation(utilisation_slope=0.04), loans
    levels = {"capital": 4.0, "delta": 0.025, "tobin_q": 1.0, "inflation": 1.0, "loan_rate_firms": 0.01}
    state = checked(Entrepreneur(beta=BETA, holds=held), levels, free={"rental_rate": 0.04}).steady_state()
    rent, extra = state["rental_rate"], state["utilisation"] - 1
    assert rent == approx(0.04 * (1 + 5 * extra))
    earned = rent * (1 + extra) - 0.04 * (extra + 2.5 * extra**2)
    assert BETA * (earned + 0.975) == approx(1 - 0.4 * (1 / 1.01 - BETA))
    assert "hours" not in state


def test_taxes_drive_wedges_into_work_and_saving():
    held = Capital(delta=0.03), ConsumptionTax(), LabourTax(), CapitalTax()
    rates = {"consumption_tax": 0.1, "labour_tax": 0.25, "capital_tax": 0.2}
    state = household(*held, capital=4.0, free={"rental_rate": 0.05}, **rates).steady_state()
    assert state["hours"] ** 1.5 * state["consumption"] ** 2 == approx(0.8 * 0.75 / 1.1)
    assert 0.8 * state["rental_rate"] == approx(1 / BETA - 0.97)


def test_only_changes_in_tax_revenue_reach_the_budget():
    path = checked(TaxOffice(), {"tax_revenue": 0.2}).response({"tax_revenue": [0.23]}, periods=3)
    assert path["net_tax_revenue"].loc[1:2].tolist() == approx([0.03, 0])


def test_a_tax_at_source_leaves_capital_its_share_after_tax():
    withheld = TaxAtSource(read("rental_rate") * read("capital")[-1])
    firm = Firm(inputs=RentedCapital(alpha=0.3), finance=withheld)
    state = checked(firm, {"marginal_cost": 1.0, "hours": 0.5, "capital": 4.0, "capital_tax": 0.2}).steady_state()
    assert 4 * state["rental_rate"] == approx(0.8 * 0.3 * state["wholesale_output"])
