"""The features that an oil exporter asks for, in whole economies."""

import pytest
from pytest import approx

import sectors as s
from assemblies import features
from framework import WiringError
from tests.assemblies.translation import shipped
from tests.features.hosts import assert_responds_as, assert_sound, made

TINY = 1e-6
VANISHING = [
    ("open_oil", features.administered_rates(enforcement=TINY)),
    ("credit_policy", features.administered_rates(enforcement=TINY)),
    ("open_oil", features.sanctions(embargo=TINY, import_cost=TINY, blocked_share=TINY)),
    ("oil_banking", features.sanctions(embargo=TINY, import_cost=TINY, blocked_share=TINY)),
    ("open_oil", features.stabilisation_fund(rule="spend as it comes", size=0)),
    ("oil_banking", features.stabilisation_fund(rule=s.ReferencePrice(windfall_saved=TINY), size=TINY)),
    ("oil_banking", features.energy_subsidy(industry=TINY, households=TINY)),
    ("open_oil", features.energy_subsidy(industry=TINY, households=TINY)),
    ("fiscal_monetary", features.growth(rate=1 + TINY)),
    ("rbc", features.financial_accelerator(premium=1 + TINY / 20, monitoring_cost=TINY)),
]


@pytest.mark.parametrize(("host", "feature"), VANISHING, ids=str)
def test_the_host_returns_as_a_feature_vanishes(host, feature):
    assert_responds_as(shipped(host), shipped(host).add(feature), 1e-3)


@pytest.mark.parametrize(("host", "name"), [(host, name) for name, host in {f.name: h for h, f in VANISHING}.items()])
def test_a_feature_comes_out_after_a_swap(host, name):
    economy = shipped(host).add(getattr(features, name)()).replace(note=s.Definition("twice", 2 * s.read("output")))
    undone = economy.without(name)
    assert set(undone.features) - {"capital_producers"} == set(shipped(host).features) - {"capital_producers"}
    assert undone.shocks == shipped(host).shocks
    assert_responds_as(shipped(host), undone, 1e-7)


@pytest.mark.parametrize("host", ["oil_banking", "open_oil"])
def test_government_spending_follows_the_fund_and_not_the_oil(host):
    def impact(rule):
        economy = shipped(host).add(features.stabilisation_fund(rule=rule))
        return economy.solve().irf("e_oil")["development_spending"][1]

    assert impact("spend as it comes") > 5 * impact("permanent income") > 0
    assert impact("reference price") == approx(0, abs=1e-9)


def test_open_oils_own_gdp_stays_the_national_accounts():
    economy = shipped("open_oil").add(*made("sanctions", "stabilisation_fund", "energy_subsidy"))
    assert economy.national_accounts()["total"].iloc[-1] == approx(economy.steady_state()["output"], rel=1e-10)


def test_what_stands_on_oil_leaves_with_it():
    economy = shipped("open_oil").add(*made("sanctions", "stabilisation_fund", "energy_subsidy"))
    swapped = economy.replace(note=s.Definition("twice", 2 * s.read("output")))
    assert assert_sound(lambda: swapped.without("oil")).features == shipped("open_oil").without("oil").features


def test_an_unknown_fund_rule_is_named():
    with pytest.raises(WiringError, match="'permanent income'"):
        shipped("rbc").add(features.stabilisation_fund(rule="permanent"))


def test_sanctions_leave_the_world_price_of_energy_alone():
    economy = shipped("rbc").add(features.sanctions(), features.energy_subsidy(inertia=0))
    assert abs(economy.solve().irf("e_sanctions")["energy_price"]).max() < 1e-10
    assert abs(economy.replace().without("sanctions").solve().irf("e_oil")["energy_price"]).max() > 1
