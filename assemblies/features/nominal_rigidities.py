"""Sticky prices and sticky wages."""

from attrs import evolve

from assemblies.features.closure import feature
from assemblies.features.hosts import recast, sellers
from framework import Plan, Quarterly, WiringError
from framework.modelling.markets import renamed
from sectors import Calvo, FlexiblePrices, Goods, Labour, LabourExchange, Market


def tagged(tag: str) -> dict[str, str]:
    """Names for the parameters of further price setters, so that `calvo` and `elasticity` stay those of goods."""
    return {"elasticity": f"eps_{tag}", "calvo": f"xi_{tag}", "indexation": f"iota_{tag}"}


def _free_prices(plan: Plan) -> None:
    for key in sellers(plan, Market, sticky=True):
        if not isinstance(plan.members[key].market, Labour):
            plan.members[key] = recast(plan.members[key], FlexiblePrices)


@feature(test=lambda plan: sellers(plan, Goods, sticky=True), removal=_free_prices, stage=10)
def sticky_prices(plan: Plan, *, calvo: float = Quarterly(0.75), indexation: float = 0.0) -> None:
    """Calvo prices for goods, and a Taylor rule if the economy has no nominal anchor."""
    keys = [key for key in sellers(plan, Goods) if isinstance(plan.members[key], FlexiblePrices)]
    if not keys:
        raise WiringError(
            "Only sellers with market power can keep a price. The economy needs FlexiblePrices for goods."
        )
    for key in keys:
        plan.members[key] = recast(plan.members[key], Calvo, calvo=calvo, indexation=indexation)


@feature(
    Labour,
    test=lambda plan: sellers(plan, Labour, sticky=True),
    removal=lambda plan: plan.drop(*plan.find(Labour)),
    stage=11,
)
def sticky_wages(
    plan: Plan, *, calvo: float = Quarterly(0.75), elasticity: float = 6.0, indexation: float = 0.0
) -> None:
    """Unions that stand between households and firms and set Calvo wages, and a nominal anchor if there is none."""
    plan.drop(*plan.find(Labour))
    for key in plan.find(LabourExchange):  # it now sells to the unions
        exchange = renamed(plan.members[key], {"hours": "hours_supplied", "labour_price": "household_wage"})
        plan.members[key] = evolve(exchange, markets={**exchange.markets, "labour services": Labour.buys_in})
    plan.add(
        unions=Calvo(market=Labour(), calvo=calvo, elasticity=elasticity, indexation=indexation, names=tagged("wage"))
    )
