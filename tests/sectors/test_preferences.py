import pytest
from pytest import approx

from framework import Economy, SteadyStateError
from sectors import (
    AR1,
    EpsteinZin,
    ExternalHabit,
    Firm,
    GHHPreferences,
    Household,
    LeisurePreferences,
    NonSeparablePreferences,
    Ownership,
    PerfectCompetition,
    Preferences,
    Proceeds,
    RealBond,
)
from tests.sectors.benches import BETA, household


def test_wealth_does_not_move_hours_under_ghh_preferences():
    worker = household(Proceeds("land", "rents"), preferences=GHHPreferences(sigma=2, inv_frisch=0.5), rents=0.1)
    for rents in (0.1, 0.5):
        assert worker.holding({"rents": rents}).steady_state()["hours"] == approx(0.8**2)


@pytest.mark.parametrize("sigma", [1, 2.5])
def test_non_separable_preferences_keep_hours_constant_as_wages_grow(sigma):
    worker = household(preferences=NonSeparablePreferences(sigma=sigma, inv_frisch=2, labour_weight=8))
    low, high = (worker.holding({"wage": wage}).steady_state() for wage in (0.8, 1.6))
    assert [low["hours"], high["hours"]] == approx([0.5, 0.5])
    assert high["marginal_utility"] / low["marginal_utility"] == approx(2**-sigma)


@pytest.mark.parametrize("sigma", [1, 2])
def test_a_worker_with_no_wealth_works_the_weight_on_consumption(sigma):
    state = household(preferences=LeisurePreferences(sigma=sigma, consumption_weight=0.3)).steady_state()
    assert state["hours"] == approx(0.3)


def test_an_external_habit_ignores_its_effect_on_tomorrow():
    state = household(preferences=ExternalHabit(Preferences(sigma=2), habit=0.6)).steady_state()
    assert state["marginal_utility"] == approx((0.4 * state["consumption"]) ** -2)


def test_an_external_habit_wraps_other_preferences_and_makes_people_work_more():
    state = household(preferences=ExternalHabit(LeisurePreferences(consumption_weight=0.3), habit=0.5)).steady_state()
    assert state["hours"] == approx(0.3 / (0.3 + 0.7 * 0.5))


@pytest.mark.parametrize("sigma", [1, 2])
def test_recursive_utility_rests_at_the_bundle_and_discounts_by_beta(sigma):
    tastes = EpsteinZin(LeisurePreferences(sigma=sigma, consumption_weight=0.3), risk_aversion=10)
    state = household(RealBond(), preferences=tastes).steady_state()
    assert state[["lifetime_value", "real_rate"]].tolist() == approx([0.24**0.3 * 0.7**0.7, 1 / BETA])


def mean_real_rate(tastes, **changes):
    saver = Household(beta=BETA, preferences=tastes, holds=(Ownership(), RealBond()))
    economy = Economy(saver=saver, firm=Firm(), pricing=PerfectCompetition(), a=AR1("productivity", std=0.05))
    return economy.with_parameters(changes).solve(order=2).mean()["real_rate"]


@pytest.mark.parametrize("sigma", [1, 2])
def test_risk_aversion_lowers_the_safe_rate_from_that_of_expected_utility(sigma):
    plain = LeisurePreferences(sigma=sigma)
    assert mean_real_rate(EpsteinZin(plain, risk_aversion=sigma)) == approx(mean_real_rate(plain), abs=1e-12)
    assert mean_real_rate(EpsteinZin(plain, risk_aversion=20)) < mean_real_rate(plain) - 1e-4


@pytest.mark.parametrize(("made", "moved"), [(1, 2), (2, 1)])
def test_recursive_utility_refuses_a_sigma_that_needs_the_other_formula(made, moved):
    with pytest.raises(SteadyStateError, match="sigma"):
        mean_real_rate(EpsteinZin(LeisurePreferences(sigma=made)), sigma=moved)
