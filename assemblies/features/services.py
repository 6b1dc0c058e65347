"""Goods that are not traded."""

from attrs import evolve

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.hosts import per_period, sellers
from assemblies.features.nominal_rigidities import tagged
from assemblies.features.open_economy import trade
from framework import Plan, Target, Twin
from framework.modelling.clearing import Clearing
from framework.modelling.markets import renamed, terms_of
from sectors import Basket, Calvo, Definition, Firm, FlexiblePrices, Goods, NontradedBasket, NontradedGoods, read

TRADED = {"consumption": "traded_consumption", "basket_price": "traded_price"}  # what the host's basket becomes
MAKER = {
    name: f"nontraded_{name}" for name in ("wholesale_output", "marginal_cost", "productivity", "productivity_scale")
}


def _all_traded(plan: Plan) -> None:
    plan.drop(plan.owner("nontraded_wholesale_output"), *plan.find(NontradedGoods))
    for key in plan.find(Clearing):  # a firm that is alone again in the labour market takes back its names
        market = plan.members[key]
        if len(market.sides) == 1 and market.quantity.name == "hours":
            firm = plan.members.pop(key).sides[0].key
            plan.members[firm] = renamed(plan.members[firm], {"hours": "hours", "wage": market.price.name})
    plan.swap(Basket, lambda basket: renamed(basket, {name: name for name in TRADED}))
    if terms_of(plan.members.get(key := plan.owner("output") or "")) == ["home_output", "nontraded_output"]:
        plan.drop(key)
        _rename_home_output(plan, "output")


@feature(NontradedBasket, removal=_all_traded, stage=55)
def nontraded_goods(plan: Plan, *, share: float = 0.3, elasticity: float = 0.5) -> None:
    """The `share` of consumption is services, made by labour alone, with their own price and productivity shock.

    The rest is the basket of home and imported goods that `trade` has. `output` covers both sectors.
    """
    plan.need(trade())
    plan.hold("working_capital_share")  # services borrow nothing, and other firms do not borrow in their place
    plan.swap(Basket, lambda basket: renamed(basket, TRADED))
    if plan.owner("output") in plan.find(Goods):
        _rename_home_output(plan, "home_output")
        plan.add(all_output=Definition("output", read("home_output") + read("nontraded_output"), symbol="Y"))
    maker = Firm(names=MAKER, markets={"wholesale goods": NontradedGoods.buys_in})
    if plan.owner("labour_price"):  # firms buy their labour from those who hire it
        maker = evolve(renamed(maker, {"wage": "labour_price"}), markets={**maker.markets, "labour": "labour services"})
    names = tagged("nontraded")
    pricing = (
        Calvo(market=NontradedGoods(), calvo=per_period(plan, 0.75), names=names)
        if sellers(plan, Goods, sticky=True)
        else FlexiblePrices(market=NontradedGoods(), names={"elasticity": names["elasticity"]})
    )
    plan.add(
        nontraded_basket=NontradedBasket(nontraded_share=share, eta_nontraded=elasticity),
        services=maker,
        nontraded_pricing=pricing,
    )
    plan.provide(
        nontraded_technology=process(
            "nontraded_productivity", "nontraded_productivity", rho=per_period(plan, 0.9), std=0.01, symbol="a^N"
        ),
        nontraded_price_ss=Target("nontraded_price", 1, frees="nontraded_productivity_scale"),
    )


def _rename_home_output(plan: Plan, name: str) -> None:
    """In the economy and in its twins."""
    plan.swap(
        Goods, lambda goods: evolve(goods, names={k: v for k, v in {**goods.names, "output": name}.items() if k != v})
    )
    for key in plan.find(Twin):
        inside = Plan(plan.members[key].swaps)
        _rename_home_output(inside, name)
        plan.members[key] = Twin(plan.members[key].suffix, **inside.members)
