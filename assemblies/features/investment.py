"""Capital, how hard it is worked, and who makes it."""

from typing import Any

from assemblies.features.closure import feature, release_windfalls
from assemblies.features.hosts import firms, recast, saver
from assemblies.features.taxation import follow_capital
from framework import Plan, Quarterly, Target, WiringError
from framework.modelling.survey import mentioned
from sectors import (
    Capital,
    CapitalBuilder,
    CapitalLoans,
    CapitalOwner,
    CapitalProducer,
    CapitalTax,
    Claims,
    InstalledCapital,
    OwnedCapital,
    RentedCapital,
    UtilisedCapital,
    UtilisingCapitalOwner,
    WorkingCapital,
)

# Each holder of capital, and the same holder when it chooses utilisation.
WORKED_HARDER: dict[type, type] = {
    Capital: UtilisedCapital,
    CapitalOwner: UtilisingCapitalOwner,
    InstalledCapital: OwnedCapital,
}


def _no_capital(plan: Plan) -> None:
    plan.take_out(utilisation)
    plan.take_out(capital_producers)
    release_windfalls(plan)
    plan.swap(CapitalLoans, lambda _: WorkingCapital())  # there is no capital left to finance
    plan.hold("loans")


@feature(Capital, RentedCapital, InstalledCapital, OwnedCapital, removal=_no_capital, stage=20)
def capital(
    plan: Plan, *, alpha: float = 0.33, delta: float = Quarterly(0.025, "rate"), investment_cost: float = 2.0
) -> None:
    """Capital that savers build, at a cost of changing investment, and rent to firms."""
    plan.give(saver(plan), holds=Capital(delta=delta, investment_cost=investment_cost))
    for key in firms(plan):
        plan.change(key, inputs=(RentedCapital(alpha=alpha), *plan.members[key].inputs))


def _full_use(plan: Plan) -> None:
    for plain, worked in WORKED_HARDER.items():
        plan.swap(worked, lambda holder, plain=plain: recast(holder, plain))  # type: ignore[misc]


@feature(*WORKED_HARDER.values(), removal=_full_use, stage=22)
def utilisation(plan: Plan, *, curvature: float = 5.0) -> None:
    """Capital can be worked harder at a rising cost. A target keeps utilisation at one in the steady state."""
    plan.need(capital())
    holder = _holder(plan, tuple(WORKED_HARDER), "utilisation")
    plan.swap(type(holder), lambda old: recast(old, WORKED_HARDER[type(old)], utilisation_curvature=curvature))
    slope = "depreciation_slope" if isinstance(holder, InstalledCapital) else "utilisation_slope"
    plan.provide(utilisation_ss=Target("utilisation", 1, frees=slope))


def _households_build(plan: Plan) -> None:
    from assemblies.features.banks import leveraged_banking
    from assemblies.features.entrepreneurs import financial_accelerator

    plan.take_out(financial_accelerator)
    plan.take_out(leveraged_banking)
    (maker,) = plan.parts((CapitalBuilder, CapitalProducer))
    holder = plan.parts((CapitalOwner, InstalledCapital, OwnedCapital))[0]
    kind = UtilisedCapital if plan.has(utilisation) else Capital
    delta = holder.delta if isinstance(maker, CapitalProducer) else maker.delta
    plan.give(saver(plan), holds=recast(holder, kind, delta=delta, investment_cost=maker.investment_cost, names={}))
    if isinstance(holder, OwnedCapital):
        plan.hold("utilisation")
        plan.provide(utilisation_ss=Target("utilisation", 1, frees="utilisation_slope"))
    plan.swap((InstalledCapital, OwnedCapital), lambda owned: recast(owned, RentedCapital))
    plan.drop(CapitalOwner, Claims)
    follow_capital(plan)


@feature(CapitalBuilder, CapitalProducer, removal=_households_build, stage=21)
def capital_producers(plan: Plan) -> None:
    """Separate producers make capital, and businesses buy it with equity. The host's costs of investing stay, so on its
    own this changes no response. It makes room for `leveraged_banking`.
    """
    plan.need(capital())
    built = _holder(plan, (Capital, UtilisedCapital), "capital_producers")
    beside = (each for key in plan.find(Capital) for each in plan.members[key].holds if each is not built)
    for position in (each for each in beside if not isinstance(each, CapitalTax)):
        if {"capital", "investment"} & {*position.declarations(), *mentioned(position)}:
            raise WiringError(
                f"capital_producers takes capital away from the household, whose {type(position).__name__} would then "
                "bear on no choice. Take that out of its holds first, and use Capital(investment_cost=...) instead."
            )
    plan.drop(Capital)
    owner = recast(built, UtilisingCapitalOwner if isinstance(built, UtilisedCapital) else CapitalOwner)
    plan.add(capital_producer=recast(built, CapitalBuilder), capital_owner=owner)
    follow_capital(plan)


def _holder(plan: Plan, kinds: tuple[type, ...], name: str) -> Any:
    found = plan.parts(kinds)
    if len(found) != 1 or type(found[0]) not in kinds:
        held = ", ".join(type(each).__name__ for each in found) or "none"
        raise WiringError(
            f"{name} builds on one {' or '.join(kind.__name__ for kind in kinds)}, but the economy has {held}."
        )
    return found[0]
