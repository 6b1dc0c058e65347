"""Taxes on consumption, wages and capital income."""

from typing import Any

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.hosts import per_period, share_rebate
from framework import Plan
from framework.errors import warn
from framework.modelling.block import Bounds
from framework.modelling.markets import holdings
from sectors import (
    Capital,
    CapitalTax,
    Claims,
    ConsumptionTax,
    Household,
    LabourTax,
    PurchasedCapital,
    RentedCapital,
    TaxAtSource,
    TaxOffice,
)
from sectors.households.taxes import TaxRebate

TAXES: dict[str, tuple[type, ...]] = {
    "consumption": (ConsumptionTax,),
    "labour": (LabourTax,),
    "capital": (CapitalTax, TaxAtSource),
}


@feature(TaxOffice, ConsumptionTax, LabourTax, CapitalTax, TaxAtSource, TaxRebate, stage=90)
def distortionary_taxes(plan: Plan, *, consumption: float = 0.05, labour: float = 0.2, capital: float = 0.1) -> None:
    """Taxes on consumption, wages and capital income, at these mean rates. Each rate has a shock, unless it is zero.

    Their steady-state revenue is handed back as a lump sum for each head, and changes in it go to the government's
    budget.
    """
    rates = {"consumption": consumption, "labour": labour, "capital": capital}
    for base, rate in rates.items():
        Bounds(at_least=0, below=1).check(base, rate)
    owners = {h.key for held in holdings(plan.members).values() for h in held if h.variable.market == "taxes"}
    for key in plan.find(Household):
        household = plan.members[key]
        if consumption:
            plan.give(key, holds=ConsumptionTax())
        if labour and household.work == "given":
            warn(
                f"{key!r} does not choose its hours, and its wage bargain ignores taxes: the labour tax is a lump sum."
            )
        if labour and household.work != "none":
            plan.give(key, holds=LabourTax())
        if key not in owners:
            share_rebate(plan, key)
    if capital:
        _tax_capital(plan)
    for base, kinds in TAXES.items():
        if plan.find(kinds):
            name, rho = f"{base}_tax", per_period(plan, 0.9)
            rule = process(name, name, mean=rates[base], rho=rho, std=0.02, unit="share", symbol=rf"\tau^{base[0]}")
            plan.provide(**{f"{name}_rule": rule})
    plan.add(tax_office=TaxOffice())


def follow_capital(plan: Plan) -> None:
    """Capital has changed hands. Its tax would be a lump sum if it stayed with the old holder."""
    if plan.find(TAXES["capital"]):
        plan.drop(*TAXES["capital"])
        _tax_capital(plan)


def _tax_capital(plan: Plan) -> None:
    """Households that hold capital pay the tax. If none does, firms withhold it."""
    for key in plan.find((Capital, PurchasedCapital)):
        plan.give(key, holds=CapitalTax())
    for key, income in ({} if plan.find(CapitalTax) else _capital_income(plan)).items():
        plan.give(key, finance=TaxAtSource(income))


def _capital_income(plan: Plan) -> dict[str, Any]:
    """What each firm pays for its capital: a rent, or the return on claims without their gain in value."""
    rents = {
        key: part.costs()["capital rental"]
        for key in plan.find(RentedCapital)
        for part in plan.members[key].inputs
        if isinstance(part, RentedCapital)
    }
    returns = {
        key: part.payout() - part.old_capital()
        for key in plan.find(Claims)
        for part in plan.members[key].finance
        if isinstance(part, Claims)
    }
    return rents | returns
