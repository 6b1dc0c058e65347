from pytest import approx

from framework.testing import Bench
from sectors import DepositBranch, LoanBranch, MonopolisticBank
from tests.sectors.benches import checked

LEVELS = {"policy_rate": 0.01, "discount_factor": 0.99, "loans_firms": 2.0, "loans_households": 1.0, "inflation": 1.0}


def bank(rate_cost=10, **options):
    branches = (
        LoanBranch(to="firms", rate_elasticity=3, rate_cost=rate_cost),
        LoanBranch(to="households", rate_elasticity=5),
    )
    sector = MonopolisticBank(branches=branches, funding=DepositBranch(rate_elasticity=1.5), **options)
    return checked(sector, LEVELS, free={"deposits": 2.7})


def test_retail_rates_are_marked_up_and_down():
    state = bank().steady_state()
    assert state["deposit_rate"] == approx(0.6 * 0.01)
    assert (state[["loan_rate_firms", "loan_rate_households"]] / state["wholesale_rate"]).tolist() == approx(
        [1.5, 1.25]
    )


def test_the_wholesale_rate_rises_when_capital_is_short():
    state = bank(capital_requirement=0.15).steady_state()
    ratio = state["bank_capital"] / 3
    assert state["wholesale_rate"] - 0.01 == approx(11 * (0.15 - ratio) * ratio**2)
    assert state["wholesale_rate"] > 0.01


def test_a_sticky_rate_passes_on_only_part_of_a_change():
    def passed_on(bench: Bench):
        path = bench.response({"policy_rate": [0.01001]}, periods=60)
        return (path["loan_rate_firms"][1] - bench.steady_state()["loan_rate_firms"]) / 0.00001

    assert passed_on(bank(rate_cost=0, capital_cost=0)) == approx(1.5)
    # The stable root of κβ x² - (ε - 1 + κ + κβ) x + κ, times (ε - 1)/κ, times the markup.
    root = (21.9 - (21.9**2 - 4 * 99) ** 0.5) / 19.8
    assert passed_on(bank(capital_cost=0)) == approx(1.5 * 0.2 * root, rel=1e-2)
