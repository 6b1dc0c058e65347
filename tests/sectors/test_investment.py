import pytest
from pytest import approx

from sectors import Capital, CapitalBuilder, CapitalChangeCost, CapitalGrowthCost, InvestmentRateCost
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
