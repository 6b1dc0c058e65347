"""A user's feature is added, found and taken out as the library's are, also on the command line."""

import json
import runpy

import pytest
from pytest import approx

import sectors as s
from assemblies import features
from framework import Target, WiringError
from framework.cli import main
from tests.assemblies.translation import shipped
from tests.features.hosts import HOSTS, assert_sound
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "own_feature.py"


@features.feature()
def markup_shocks(plan):
    plan.provide(margins=s.AR1("home_markup", rho=0.5))


@pytest.fixture(scope="module")
def remittances():
    return runpy.run_path(str(EXAMPLE))["remittances"]


@pytest.mark.parametrize("host", HOSTS)
def test_the_example_fits_every_economy_and_leaves_nothing_behind(remittances, host):
    economy = assert_sound(lambda: shipped(host).add(remittances()))
    assert economy.replace().without("remittances").variables == shipped(host).variables


def test_a_feature_without_marks_is_known_by_what_it_brought():
    economy = shipped("rbc").add(markup_shocks()).replace(hours_ss=None)
    assert economy.features == ("capital", "markup_shocks")
    assert economy.without("markup_shocks").shocks == ("e_productivity",)


def test_a_feature_is_known_only_to_the_economies_that_it_was_added_to():
    @features.feature(s.RealBond)
    def indexed_bonds(plan):
        plan.give(plan.owner("consumption"), holds=s.RealBond())

    @features.feature(s.Ownership)
    def habits(plan): ...

    assert shipped("rbc").features == ("capital",)
    bare = shipped("rbc").without(indexed_bonds)
    assert "real_rate" not in bare.variables
    assert bare.replace().add(indexed_bonds()).replace().features == ("capital", "indexed_bonds")
    assert bare.replace().add(features.habits()).features == ("capital", "habits")


def test_a_prerequisite_without_marks_is_built_once():
    @features.feature(stage=1)
    def workers(plan):
        plan.add(workers=s.Household(share=0.1))

    @features.feature()
    def more(plan):
        plan.need(workers())
        assert plan.has(workers)

    host = shipped("rbc")
    for economy in (host.add(more()), host.add(workers(), more()), host.add(workers()).replace().add(more())):
        assert [key for key in economy.sectors if key.startswith("workers")] == ["workers"]
        assert economy.features == ("workers", "capital", "hand_to_mouth", "more")


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda plan: plan.give(plan.owner("wealth"), holds=s.Cash()), "mine changes None.*if nothing owns a name"),
        (lambda plan: plan.change("houshold", beta=0.9), "Did you mean 'household'"),
        (lambda plan: plan.give("firm", holds=s.Cash()), "Firm has no such field.*inputs"),
        (lambda plan: plan.give("household", preferences=s.GHHPreferences()), "use plan.change"),
        (lambda plan: plan.need(features.oil), r"need\(features.oil\(\)\)"),
        (lambda plan: plan.has("oil"), "Expected a feature"),
    ],
)
def test_a_misuse_of_the_plan_is_named(slip, message):
    @features.feature()
    def mine(plan):
        slip(plan)

    with pytest.raises(WiringError, match=message):
        shipped("rbc").add(mine())


def test_a_slip_in_a_feature_is_reported_and_not_cleared_away():
    @features.feature()
    def slip(plan):
        plan.provide(big=Target("outptu", 1, frees="productivity_scale"))

    with pytest.raises(WiringError, match="Did you mean 'output'"):
        shipped("rbc").add(slip())


def test_features_on_the_command_line(capsys):
    call = "steady oil_banking --without oil --add oil_fund:share=0.3 --add habits --set npl_share=0.2 --json"
    assert not main(call.split())
    printed = capsys.readouterr()
    assert json.loads(printed.out)["npl_share"] == approx(0.2)
    assert "oil_fund brought oil." in printed.err
    assert not main(["list", "--features", "--json"])
    assert json.loads(capsys.readouterr().out)["trade"]["options"]["regime"] == "float"
    assert main(["steady", "rbc", "--add", "bankng"])
    assert "Did you mean 'banking'" in capsys.readouterr().err
