"""Economies that would solve and balance, but are not what their author meant."""

import warnings

import pytest
from attrs import frozen

from assemblies import features, new_keynesian
from framework import Eq, ModelWarning, Quarterly, Scalar, Sector, WiringError, given, log, parameter, steady, variable
from sectors import MonetaryRule, StrictInflationTarget

TAX = features.distortionary_taxes(consumption=0, labour=0.2, capital=0)
SPENDERS = features.hand_to_mouth(share=0.3)


@pytest.mark.parametrize("steps", [[SPENDERS, TAX], [TAX, SPENDERS]], ids=["type first", "tax first"])
def test_a_rebate_is_equal_for_each_head(steps):
    economy = new_keynesian()
    for step in steps:
        economy = economy.add(step).replace()
    for host in (economy, economy.add(features.public_debt())):
        rest, change = host.steady_state(), host.solve().irf("e_labour_tax", size=1e-4, periods=3, units="level")
        path = change + rest[change.columns]
        earned = path.wage * path.hours_hand_to_mouth * (1 - path.labour_tax)
        net = rest.tax_revenue - path.taxes if "taxes" in path else path.tax_revenue
        assert path.consumption_hand_to_mouth.to_numpy() == pytest.approx(earned + 0.3 * net, abs=1e-9)
    assert "tax_revenue" not in economy.without("distortionary_taxes").steady_state()


@pytest.mark.parametrize("order", [1, -1])
def test_a_stated_share_of_spending_goes_before_another_features_default(order):
    rest = new_keynesian().add(*[features.public_debt(), features.oil(spending=0.35)][::order]).steady_state()
    assert rest.government_spending / rest.output == pytest.approx(0.35)


def rule(surprise):
    @frozen
    class Rule(MonetaryRule):
        def equations(self):
            reaction = 1.5 * self.inflation_gap() + surprise(self.policy_shock)
            return {"rule": Eq(self.policy_rate, steady(self.policy_rate) + reaction)}

    return Rule()


def test_a_rule_that_forgets_its_inherited_shock_or_the_log_of_it_is_warned_of():
    with pytest.warns(ModelWarning, match="'e_rate' of 'surprise' moves nothing else. 'monetary' inherits"):
        new_keynesian().replace(monetary=rule(lambda _: 0)).solve()
    with pytest.warns(ModelWarning, match="The steady state of policy_rate in 'monetary' is -0.48"):
        new_keynesian().replace(monetary=rule(lambda shock: shock)).solve()
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        new_keynesian().replace(monetary=rule(log)).solve()
        new_keynesian().replace(monetary=rule(lambda _: 0), surprise=None).solve()
        new_keynesian().replace(monetary=StrictInflationTarget()).solve()


@frozen
class Roads(Sector):
    wear: Scalar = parameter(0.05, period="rate")
    roads = variable(guess=1)
    output = given()

    def equations(self):
        return {"roads": Eq(self.roads, (1 - self.wear) * self.roads[-1] + 0.01 * self.output)}


def test_a_feature_that_leaves_a_default_at_another_frequency_is_warned_of():
    @features.feature(Roads)
    def careless(plan):
        plan.provide(roads=Roads())

    @features.feature(Roads)
    def plain(plan, wear=0.04):
        plan.provide(roads=Roads(wear=wear))

    @features.feature(Roads)
    def careful(plan, wear: float = Quarterly(0.05, "rate")):
        plan.provide(roads=Roads(wear=wear))

    @features.feature(Roads)
    def stated(plan):
        plan.provide(roads=Roads(stated_for=1))

    with pytest.warns(ModelWarning, match="now annual"):
        annual = new_keynesian().at_frequency(1)
    for feature in (careless(), plain()):
        with pytest.warns(ModelWarning, match="is annual, but .* leaves roads.wear at defaults"):
            annual.add(feature)
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        assert annual.add(careful()).sectors["roads"].wear == pytest.approx(1 - 0.95**4)
        annual.add(plain(wear=0.2)), annual.add(stated()), new_keynesian().add(careless())


def test_a_feature_that_returns_its_members_is_refused():
    @features.feature(Roads)
    def roads(plan):
        return {"roads": Roads()}

    with pytest.raises(WiringError, match="returns a dict, which would be ignored"):
        new_keynesian().add(roads())
