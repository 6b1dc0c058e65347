import pytest
from pytest import approx

from sectors import (
    ExternalHabit,
    GHHPreferences,
    LeisurePreferences,
    NonSeparablePreferences,
    Preferences,
    Proceeds,
)
from tests.sectors.benches import household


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
