"""What features look for in a host, by what it does and not by its key."""

from typing import Any, TypeVar

from attrs import fields

from framework import Constant, Plan, Sector, WiringError
from framework.modelling.markets import renamed
from framework.modelling.periods import Period, from_quarterly
from sectors import Calvo, Firm, Government, Household, Market, Position, Rotemberg, TaxShare
from sectors.households.taxes import TaxRebate

Built = TypeVar("Built")

STICKY = (Calvo, Rotemberg)


def saver(plan: Plan) -> str:
    """The key of the household that owns the businesses and holds whatever is issued."""
    key = plan.owner("discount_factor")
    if key is None or not isinstance(plan.members[key], Household):
        raise WiringError("Features build on one Household that owns 'discount_factor', as it does with Ownership().")
    return key


def share_taxes(plan: Plan, key: str) -> None:
    """A type of household pays taxes in proportion to its population, unless it pays some already."""
    if not any("taxes" in each.payments() for each in plan.members[key].holds if not isinstance(each, TaxRebate)):
        _by_population(plan, key, TaxShare())


def share_rebate(plan: Plan, key: str) -> None:
    """A type of household gets the revenue that is handed back in proportion to its population."""
    _by_population(plan, key, TaxRebate(fixed=bool(plan.find(Government))))


def _by_population(plan: Plan, key: str, position: Position) -> None:
    household = plan.members[key]
    plan.give(key, holds=position)
    if "tax_share" in household.names:
        return
    if household.share is None:  # it has a mass of one, as the savers have
        plan.provide(tax_share=Constant(0.5, label=f"Share of taxes that {key} pay"))
    else:
        plan.members[key] = renamed(plan.members[key], {"tax_share": f"{key}.share"})


def firms(plan: Plan) -> list[str]:
    """The keys of the firms that make the main good. Services are made by labour alone, and are left as they are."""
    if not (keys := [key for key in plan.find(Firm) if key != plan.owner("nontraded_wholesale_output")]):
        raise WiringError("This feature builds on a Firm, and the economy has none.")
    return keys


def sellers(plan: Plan, market: type[Market], *, sticky: bool = False) -> list[str]:
    """The keys of the sectors that set prices in this kind of market."""
    return [key for key in plan.find(market) if not sticky or isinstance(plan.members[key], STICKY)]


def per_period(plan: Plan, quarterly: float, period: Period = "factor") -> float:
    """A quarterly value at the host's frequency."""
    return from_quarterly(float(quarterly), period, plan.periods_per_year)


def rename_owned(plan: Plan, name: str, new: str) -> None:
    """The process or number that owns `name` owns `new` instead. A process keeps its key, shock and parameters."""
    key = plan.owner(name)
    if key is None:
        raise WiringError(f"This feature builds on {name!r}, and nothing in the economy owns it.")
    member = plan.members[key]
    if isinstance(member, Sector):
        local = next((old for old, public in member.names.items() if public == name), name)
        plan.members[key] = renamed(member, {local: new})
    else:
        plan.members[new] = plan.members.pop(key)


def recast(old: Any, kind: type[Built], /, **changes: Any) -> Built:
    """A sector or part of another class, with the values and the names that the two classes have in common."""
    classes: tuple[Any, Any] = type(old), kind
    had, has = ({a.name: a.alias for a in fields(cls)} for cls in classes)
    kept = {alias: getattr(old, name) for name, alias in has.items() if name in had}
    kept["names"] = {name: new for name, new in old.names.items() if name in has or name not in had}
    return kind(**kept | changes)
