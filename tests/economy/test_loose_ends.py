"""Economies that would solve and balance and still be wrong: each draws a warning that names the sector at fault."""

import re

import pytest
from attrs import evolve
from pytest import approx

import sectors as s
from framework import Frequency, ModelWarning, Target, WiringError
from tests.assemblies.translation import shipped

pytestmark = pytest.mark.filterwarnings("error::framework.ModelWarning")


def with_position(name, key, position, drop=()):
    household = shipped(name).sectors[key]
    kept = [each for each in household.holds if not isinstance(each, drop)]
    return shipped(name).replace(**{key: evolve(household, holds=[*kept, position])})


def outside_the_basket():
    host = shipped("open_oil")
    household = host.sectors["household"]
    return host.replace(
        household=evolve(household, names={**household.names, "hours": "hours_owners"}),
        workers=evolve(household, holds=(), names={"wage": "household_wage"}).suffixed(
            "_w", keep=("household_wage", "goods", "labour supply")
        ),
        all_hours=s.Definition("hours_supplied", s.read("hours_owners") + s.read("hours_w")),
        hours_ss=Target("hours", 1, frees="household.labour_weight"),
    )


def unpaid_public_capital():
    firm = shipped("rbc").sectors["firm"]
    productive = evolve(firm, inputs=(*firm.inputs, s.Spillover("public_capital")))
    return shipped("rbc").replace(firm=productive, roads=s.PublicCapital(), works=s.AR1("development_spending"))


CASES = {
    "'household' .* market 'cash', which has no other side": lambda: with_position(
        "new_keynesian", "household", s.Cash()
    ),
    "No sector reads 'productivty'.*Did you mean 'productivity'": lambda: shipped("rbc").replace(
        technology=s.AR1("productivty"), hours_ss=None
    ),
    "No sector reads 'habit'": lambda: shipped("oil_banking").replace(tastes=s.AR1("habit", mean=0.7)),
    "'roads' uses 'development_spending', but nobody pays": unpaid_public_capital,
    "'basket' reads 'consumption' of 'household', but not 'consumption_w'": outside_the_basket,
    "'foreign_inflation' is stated twice": lambda: shipped("open_oil").replace(
        world_prices=s.AR1("foreign_inflation", mean=1.06), foreign_inflation_ss=1.03
    ),
    "'surprise' was a rise in money growth": lambda: shipped("fiscal_monetary").replace(monetary=s.TaylorRule()),
    r"no parameter was converted.*at_frequency\(1\)": lambda: shipped("rbc").replace(frequency=Frequency(1)),
    "'technology' come from an economy that is annual": lambda: shipped("rbc").replace(
        technology=shipped("open_oil").sectors["technology"]
    ),
    "'household' is written around utilisation = 1": lambda: with_position(
        "rbc", "household", s.UtilisedCapital(), s.Capital
    ).solve(),
}


@pytest.mark.parametrize("words", CASES)
def test_a_loose_end_is_named(words):
    with pytest.warns(ModelWarning) as caught:
        CASES[words]()
    assert any(re.search(words, str(each.message)) for each in caught)


def test_a_trend_is_stated_once_as_the_mean_of_its_process():
    x = shipped("open_oil").replace(world_prices=s.AR1("foreign_inflation", mean=1.06, rho=0.5)).steady_state()
    assert x["nominal_depreciation"] == approx(1.18 / 1.06)


def test_a_sector_from_another_frequency_fits_once_it_is_converted():
    with pytest.warns(ModelWarning, match="is now quarterly.*e_productivity.std"):
        technology = shipped("open_oil").at_frequency(4).sectors["technology"]
    assert shipped("rbc").replace(technology=technology).parameters["technology.rho_productivity"] == approx(0.76**0.25)


def test_a_frequency_is_needed_to_convert_from():
    with pytest.raises(WiringError, match="how long its period is"):
        shipped("rbc").replace(frequency=None).at_frequency(1)


def test_capital_that_firms_own_is_made_of_home_goods():
    economy = shipped("credit_policy").replace(
        natural=None,
        gap=s.Definition("output_gap", s.deviation(s.read("output")), rate=True),
        credit=None,
        lending=None,
        all_leverage=None,
        basket=s.Basket(markets={"imports": "foreign currency"}),
        trade=s.BalancedTrade(),
        import_price=0.7,
    )
    x = economy.steady_state()
    supply = x["output"] + x["imports"] / x["home_price"]
    assert supply == approx(x["home_consumption"] + x["government_spending"] + x["investment"])


def test_stochastic_growth_compounds_at_another_frequency():
    with pytest.warns(ModelWarning, match="is now annual"):
        annual = shipped("stochastic_trend").at_frequency(1)
    assert annual.steady_state()["trend_growth"] == approx(1.0066**4)


def test_a_held_calibration_cannot_change_its_frequency():
    with pytest.raises(WiringError, match="Call at_frequency first"):
        shipped("rbc").hold_calibration().at_frequency(1)
