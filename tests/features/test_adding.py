"""Any feature on any economy, in any order, and out again."""

import pickle
import random

import numpy as np
import pytest
from pytest import approx

import sectors as s
from assemblies import features
from framework import Economy, ModelWarning, ParameterError, SteadyStateError, Target, WiringError
from tests.assemblies.translation import shipped
from tests.features.hosts import BANKS, HOSTS, assert_responds_as, assert_sound, lacking, made
from tests.support import PAPERS

# What each feature is at a vanishing size, on hosts in which it then brings nothing else.
TINY = 1e-6
VANISHING = [
    ("new_keynesian", features.capital(alpha=TINY)),
    ("oil_banking", features.utilisation(curvature=1 / TINY)),
    ("oil_banking", features.habits(habit=TINY)),
    ("rbc", features.sticky_prices(calvo=TINY)),
    ("oil_banking", features.sticky_wages(calvo=TINY, elasticity=1 / TINY)),
    ("open_oil", features.borrowers(share=TINY)),
    ("credit_policy", features.borrowers(share=TINY)),
    ("oil_banking", features.hand_to_mouth(share=TINY)),
    ("new_keynesian", features.banking(working_capital_share=TINY, reserve_ratio=TINY)),
    ("fiscal_monetary", features.banking(working_capital_share=TINY, reserve_ratio=TINY)),
    ("credit_policy", features.bad_loans(npl_share=TINY)),
    ("open_oil", features.frozen_assets(frozen_share=TINY)),
    ("open_oil", features.public_debt(debt=TINY)),
    ("rbc", features.public_debt(debt=0, spending=TINY)),
    ("fiscal_monetary", features.public_investment(size=TINY)),
    ("credit_policy", features.oil(size=TINY)),
    ("oil_banking", features.oil_fund(share=TINY)),
    ("new_keynesian", features.trade(exports=TINY)),
]


@pytest.mark.parametrize(("host", "name"), [(host, name) for host in HOSTS for name in lacking(host)])
def test_each_feature_on_each_economy_that_lacks_it(host, name):
    before = shipped(host)
    economy = assert_sound(lambda: before.add(*made(name)))
    assert {*before.features, name} <= set(economy.features)
    undone = economy.without(name)
    assert (undone.variables, undone.shocks, undone.features) == (before.variables, before.shocks, before.features)
    assert undone.parameters.equals(before.parameters)


@pytest.mark.parametrize(("host", "name"), [(host, name) for host in PAPERS for name in shipped(host).features])
def test_each_feature_comes_out_of_the_papers_economies(host, name):
    neutral = ("e_rate", "e_money") if name == "sticky_prices" else ()
    economy = assert_sound(lambda: shipped(host).without(name), neutral)
    assert name not in economy.features


@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_adding_does_not_matter(seed):
    draw = random.Random(seed)
    host = HOSTS[seed % len(HOSTS)]
    names = draw.sample([name for name in lacking(host) if name != sorted(BANKS)[seed % 2]], 3)
    together, stepwise = shipped(host).add(*made(*names)), shipped(host)
    for name in reversed(names):
        stepwise = stepwise.add(*made(name))
    assert together.variables == stepwise.variables
    assert together.steady_state().equals(stepwise.steady_state())


@pytest.mark.parametrize(("host", "feature"), VANISHING, ids=str)
def test_the_host_returns_as_a_feature_vanishes(host, feature):
    assert_responds_as(shipped(host), shipped(host).add(feature), 1e-3)


@pytest.mark.parametrize("host", ["rbc", "oil_banking", "open_oil"])
def test_it_does_not_matter_who_makes_capital(host):
    assert_responds_as(shipped(host), shipped(host).add(features.capital_producers()), 1e-8)


def test_debt_is_neutral_while_savers_pay_all_taxes_and_not_once_others_do():
    def impact(*more, debt):
        economy = shipped("new_keynesian").add(features.public_debt(debt=debt), *more)
        return economy.solve().irf("e_rate")["output"][2]

    assert impact(debt=0) == approx(impact(debt=3), rel=1e-9)
    assert impact(features.hand_to_mouth(), debt=0) != approx(impact(features.hand_to_mouth(), debt=3), rel=1e-3)


def test_a_prerequisite_is_brought_named_and_taken_out_again():
    host = shipped("new_keynesian")
    economy = host.add(features.utilisation())
    assert "utilisation brought capital." in repr(economy)
    assert economy.without("utilisation").features == economy.without("capital").features == host.features
    assert economy.add(features.capital(alpha=0.4)).parameters["firm.alpha"] == 0.4


def test_changed_parameters_survive_wherever_their_sector_goes():
    economy = shipped("rbc").with_parameters({"delta": 0.04}).add(features.capital_producers())
    assert economy.parameters["capital_producer.delta"] == 0.04
    assert economy.with_parameters({"delta": 0.05}).without("capital_producers").parameters["household.delta"] == 0.05


def test_a_features_size_can_be_set_by_its_variables_name():
    economy = shipped("new_keynesian").add(features.banking()).with_parameters({"npl_share": 0.2})
    assert economy.steady_state()["npl_share"] == approx(0.2)


def test_features_survive_a_swap_and_a_pickle():
    economy = shipped("new_keynesian").add(*made("banking", "borrowers", "oil")).replace(pricing=s.Rotemberg())
    closed = assert_sound(lambda: pickle.loads(pickle.dumps(economy)).without("banking", "oil"))
    assert closed.features == ("sticky_prices", "borrowers")
    assert isinstance(closed.sectors["pricing"], s.Rotemberg)


def test_sectors_are_found_by_what_they_do_and_the_users_own_win():
    economy = Economy(
        family=s.Household(holds=s.Ownership()),
        factory=s.Firm(),
        shops=s.FlexiblePrices(),
        wells=s.AR1("oil_revenue", mean=0.3, rho=0.1),
        big=Target("oil_revenue", 0.4, per="output", frees="wells.mean"),
    )
    x = assert_sound(lambda: economy.add(features.oil(), features.capital())).steady_state()
    assert x["oil_income"] / x["output"] == approx(0.4)


def test_defaults_follow_the_hosts_frequency_and_given_values_do_not():
    annual = shipped("fiscal_monetary")
    assert annual.add(features.sticky_wages()).parameters["unions.xi_wage"] == approx(0.75**4)
    assert annual.add(features.sticky_wages(calvo=0.75)).parameters["unions.xi_wage"] == 0.75


def test_trend_inflation_does_not_move_to_pay_for_a_feature():
    host = shipped("fiscal_monetary")
    assert host.add(features.banking()).steady_state()["inflation"] == approx(host.steady_state()["inflation"])


@pytest.mark.parametrize("change", ["trade", "oil", "capital", "oil_fund", "public_investment", "utilisation"])
def test_open_oils_own_gdp_stays_the_national_accounts(change):
    economy = shipped("open_oil").without(change).add(features.borrowers())
    assert economy.national_accounts()["total"].iloc[-1] == approx(economy.steady_state()["output"], rel=1e-10)


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda e: e.add(features.leveraged_banking()), WiringError, "excludes banking"),
        (lambda e: e.add(features.oil()), WiringError, "already has oil"),
        (lambda e: e.add(features.trade), WiringError, r"as in add\(features.trade\(\)\)"),
        (lambda e: e.add(features.trade(regim="peg")), ParameterError, "Did you mean 'regime'"),
        (lambda e: e.add(features.trade(regime="fixed")), WiringError, "'managed float'"),
        (lambda e: e.add(features.hand_to_mouth(share=1.5)), ParameterError, r"In hand_to_mouth\(share=1.5\)"),
        (lambda e: e.without("bankin"), WiringError, "Did you mean 'banking'"),
        (lambda e: e.replace(more=features.trade()), WiringError, "give it to add"),
    ],
)
def test_mistakes_are_named(mistake, error, words):
    with pytest.raises(error, match=words):
        mistake(shipped("oil_banking"))


def test_the_shipped_economies_say_what_they_contain():
    common = {"capital", "sticky_prices", "oil", "banking", "bad_loans", "public_investment"}
    assert set(shipped("oil_banking").features) == common | {"borrowers", "public_debt", "frozen_assets"}
    assert set(shipped("open_oil").features) == common | {"utilisation", "sticky_wages", "oil_fund", "trade"}


@pytest.mark.parametrize("regime", ["managed float", "peg"])
@pytest.mark.parametrize("host", ["rbc", "new_keynesian", "fiscal_monetary", "oil_banking"])
def test_every_exchange_regime_has_a_unique_stationary_solution(host, regime):
    economy = assert_sound(lambda: shipped(host).add(features.trade(regime=regime)))
    assert economy.solve().roots[0] < 0.999
    assert (np.abs(economy.solve().irf("e_foreign_output")["nominal_depreciation"]).max() < 1e-10) == (regime == "peg")


@pytest.mark.parametrize(
    ("first", "second"),
    [("banking", "oil"), ("hand_to_mouth", "public_debt"), ("borrowers", "oil"), ("energy_subsidy", "hand_to_mouth")],
)
def test_a_replace_between_two_features_changes_nothing(first, second):
    host, both = shipped("new_keynesian"), made(first, second)
    together, apart = host.add(*both), host.add(both[0]).replace().add(both[1])
    assert {first, second} <= set(together.features) == set(apart.features)
    assert_responds_as(together, apart, 1e-8)


def test_a_government_that_comes_as_a_prerequisite_taxes_every_type():
    host, asked = shipped("new_keynesian"), made("borrowers", "energy_subsidy")
    assert_responds_as(host.add(features.oil(), *asked), host.add(*asked), 1e-8)


def test_borrowers_of_mass_one_pay_half_the_taxes():
    economy = shipped("rbc").add(features.borrowers(share=None), features.public_debt())
    assert economy.audit().table.loc["taxes", "borrowers"] == approx(-economy.steady_state()["taxes"] / 2)


@pytest.mark.parametrize(
    ("host", "feature", "idle"),
    [
        ("open_oil", features.public_debt(debt=0.3, indexed=True), "indexed"),
        ("credit_policy", features.financial_accelerator(premium=1.01, risk=0.3), "premium"),
        ("new_keynesian", features.distortionary_taxes(capital=0.3, labour=0), "capital"),
    ],
)
def test_an_option_without_effect_is_named(host, feature, idle):
    with pytest.warns(ModelWarning, match=f"makes no use of {idle} here"):
        shipped(host).add(feature)


def test_a_definition_that_is_a_number_outlasts_trade():
    assert "one" in shipped("open_oil").replace(unit=s.Definition("one", 1)).without("trade").variables


def test_more_energy_than_oil_is_refused():
    with pytest.raises(SteadyStateError, match="less use of energy at home than the oil"):
        shipped("rbc").add(features.oil(size=0.02), features.energy_subsidy()).steady_state()


def test_a_later_feature_moves_no_value_that_an_earlier_one_took_from_the_host():
    economy = shipped("rbc").add(features.borrowers()).with_parameters({"beta": 0.98})
    more = economy.add(features.habits())
    assert more.parameters["borrowers.beta_impatient"] == approx(0.92 * 0.99)
    assert more.without("habits").parameters.to_dict() == approx(economy.parameters.to_dict())
    assert more.without("habits", "borrowers").parameters["household.beta"] == 0.98


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: features.public_debt(indexed="no"), "True or False"),
        (lambda: features.oil(size="big"), "size of oil is a number"),
        (lambda: features.oil(0.2), "by name"),
    ],
)
def test_an_option_of_the_wrong_kind_is_refused(call, message):
    with pytest.raises(ParameterError, match=message):
        call()


def test_the_tax_on_capital_follows_capital_to_its_new_holder():
    taxes, makers = made("distortionary_taxes", "capital_producers")
    host, policy = shipped("rbc"), shipped("credit_policy")
    assert_responds_as(host.add(taxes, makers), host.add(taxes).replace().add(makers), 1e-8)
    later = policy.add(taxes).replace().without(makers)
    assert "e_capital_tax" in later.shocks
    assert_responds_as(policy.without(makers).add(taxes), later, 1e-8)


def test_a_cost_of_capital_that_cannot_follow_it_is_named():
    with pytest.raises(WiringError, match="CapitalChangeCost would then bear on no choice"):
        shipped("small_open_rbc").add(features.financial_accelerator())
