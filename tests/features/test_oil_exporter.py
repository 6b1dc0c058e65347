"""The features that an oil exporter asks for, in whole economies."""

import pytest

import sectors as s
from assemblies import features
from tests.assemblies.translation import shipped
from tests.features.hosts import assert_responds_as

TINY = 1e-6
VANISHING = [
    ("open_oil", features.administered_rates(enforcement=TINY)),
    ("credit_policy", features.administered_rates(enforcement=TINY)),
]


@pytest.mark.parametrize(("host", "feature"), VANISHING, ids=str)
def test_the_host_returns_as_a_feature_vanishes(host, feature):
    assert_responds_as(shipped(host), shipped(host).add(feature), 1e-3)


@pytest.mark.parametrize(("host", "name"), [(host, feature.name) for host, feature in VANISHING])
def test_a_feature_comes_out_after_a_swap(host, name):
    economy = shipped(host).add(getattr(features, name)()).replace(note=s.Definition("twice", 2 * s.read("output")))
    undone = economy.without(name)
    assert {x for x in undone.variables if "twice" not in x} == set(shipped(host).variables)
    assert undone.shocks == shipped(host).shocks
    assert_responds_as(shipped(host), undone, 1e-7)
