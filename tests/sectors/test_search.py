import pytest
from pytest import approx

from framework import SteadyStateError
from sectors import Hiring, LabourExchange, NashBargaining, WageRent
from tests.sectors.benches import BETA, checked, household

PRICES = {"wage": 0.8, "labour_price": 0.83, "discount_factor": BETA}


@pytest.mark.parametrize("immediate", [False, True])
def test_employers_post_vacancies_until_one_costs_what_it_brings(immediate):
    state = checked(Hiring(separation=0.1, vacancy_cost=0.17, immediate=immediate), PRICES).steady_state()
    assert state["job_value"] == approx(0.03 / (1 - 0.9 * BETA))
    assert state["filling_rate"] * state["job_value"] * (1 if immediate else 0.9 * BETA) == approx(0.17)
    finds = state["finding_rate"]
    assert state["unemployment"] == approx(0.1 * (1 - finds if immediate else 1) / (0.1 + 0.9 * finds))  # Beveridge


@pytest.mark.parametrize(("immediate", "first"), [(False, 2), (True, 1)])
def test_good_news_raises_employment_once_matches_start_work(immediate, first):
    bench = checked(Hiring(separation=0.1, vacancy_cost=0.17, immediate=immediate), PRICES)
    rise = bench.response({"labour_price": [0.831] * 3}, periods=30)["hours"] - bench.steady_state()["hours"]
    assert rise[rise > 1e-9].index[0] == first


def test_a_chance_above_one_is_refused():
    with pytest.raises(SteadyStateError, match="filling a vacancy below one"):
        checked(Hiring(vacancy_cost=0.4), PRICES).steady_state()


def test_the_bargain_gives_workers_their_share_of_the_surplus():
    levels = {"job_value": 0.3, "job_advantage": 0.4, "discount_factor": BETA, "value_of_time": 0.2}
    state = checked(NashBargaining(bargaining_power=0.7, benefit=0.3), levels).steady_state()
    assert state["worker_surplus"] / (state["worker_surplus"] + 0.3) == approx(0.7)
    assert state["wage"] == approx(0.5 + (1 - 0.4 * BETA) * 0.7)


def test_households_work_the_hours_that_employers_fill():
    exchange = LabourExchange(separation=0.1, vacancy_cost=0.17)
    state = checked(exchange, PRICES | {"value_of_time": 0.5}, free=["hours_worked"]).steady_state()
    assert state[["hours_worked", "wage_rent"]].tolist() == approx([state["hours"], 0.3])


def test_a_wage_rent_is_income_but_no_reason_to_work():
    state = household(WageRent(), wage_rent=0.3).steady_state()
    assert state["consumption"] == approx(1.1 * state["hours"])
    assert state["hours"] ** 1.5 * state["consumption"] ** 2 == approx(0.8)
