"""Unemployment, from search and matching."""

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.hosts import per_period, sellers
from framework import Plan, Quarterly, Target, WiringError, steady
from framework.modelling.block import Bounds
from sectors import Hiring, Household, Labour, LabourExchange, NashBargaining, OtherLabour, WageRent


def _frictionless(plan: Plan) -> None:
    for key in plan.find(Hiring):
        if not isinstance(plan.members[key], LabourExchange):
            raise WiringError(
                f"Households here do not choose their hours, so without {key!r} nothing would decide them."
            )


@feature(NashBargaining, WageRent, Hiring, removal=_frictionless, stage=85)
def search(
    plan: Plan,
    *,
    unemployment: float = 0.08,
    separation: float = Quarterly(0.08, "rate"),
    hiring_cost: float = 0.01,
    bargaining_power: float = 0.5,
    matching_elasticity: float = 0.5,
) -> None:
    """Jobs must be found and filled, and their `bargained_wage` comes from Nash bargaining.

    Vacancies cost the share `hiring_cost` of output. The host's `wage` stays what an hour costs firms, now with the
    cost of hiring. Unions, if there are any, buy the hours of those who are hired.
    """
    for name, share in {"unemployment": unemployment, "hiring_cost": hiring_cost}.items():
        Bounds(above=0, below=1).check(name, share)
    if plan.find(OtherLabour):
        raise WiringError("search builds on one labour market, but firms here hire two kinds of labour.")
    hours, price, market = "hours", "wage", "labour"
    if sellers(plan, Labour):
        hours, price, market = "hours_supplied", "household_wage", "labour supply"
    for key in plan.find(Household):
        if plan.members[key].work == "chosen":
            plan.give(key, holds=WageRent())
    plan.add(
        hiring=LabourExchange(
            separation=separation,
            matching_elasticity=matching_elasticity,
            immediate=True,
            names={"hours": hours, "labour_price": price, "wage": "bargained_wage"},
            markets={"labour services": market, "labour": "employment"},
        ),
        bargain=NashBargaining(bargaining_power=bargaining_power, benefit=0, names={"wage": "bargained_wage"}),
    )
    spent = steady("vacancy_cost") * steady("vacancies")
    plan.provide(
        mismatch=process(
            "matching_shift",
            "matching",
            rho=per_period(plan, 0.8),
            std=0.02,
            label="Shift in the efficiency of matching",
            symbol="z^m",
        ),
        unemployment_ss=Target("unemployment", unemployment, frees="labour_force"),
        filling_ss=Target("filling_rate", 0.7, frees="matching_efficiency"),
        hiring_to_output=Target(spent, hiring_cost, per="output", frees="vacancy_cost"),
    )
