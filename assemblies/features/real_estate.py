"""Houses, and mortgages on them."""

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.hosts import per_period, saver
from assemblies.features.households import borrowers
from framework import Plan, Quarterly, Target, steady
from framework.modelling.block import Bounds
from framework.modelling.markets import renamed
from sectors import Household, Housing, HousingStock, LimitedLoans, RealEstate, RentedRealEstate, SecuredLoans


def _no_houses(plan: Plan) -> None:
    plan.swap(SecuredLoans, lambda loans: None if loans.valued_at == "house_price" else loans)
    plan.drop(RealEstate, RentedRealEstate)


@feature(Housing, HousingStock, removal=_no_houses, stage=75)
def housing(plan: Plan, *, value: float = Quarterly(5.0, "stock"), loan_to_value: float = 0.7) -> None:
    """A fixed stock of houses, worth `value` times a period's output, and a shock to the taste for them.

    Savers and `borrowers` own them, and borrowers take mortgages of up to `loan_to_value` of their worth. At zero there
    are no mortgages, and no borrowers are brought.
    """
    Bounds(above=0).check("value", value)
    Bounds(at_least=0, at_most=1).check("loan_to_value", loan_to_value)
    if loan_to_value:
        plan.need(borrowers())
    first = saver(plan)
    plan.give(first, holds=Housing())
    for key in plan.find(Household):
        if key != first and any(isinstance(each, LimitedLoans) for each in plan.members[key].holds):
            plan.give(key, holds=Housing())
            plan.members[key] = renamed(plan.members[key], {"housing_weight": f"{first}.housing_weight"})
            if loan_to_value:
                plan.give(key, holds=SecuredLoans(to="homeowners", loan_to_value=loan_to_value))
    plan.add(houses=HousingStock())
    worth = steady("house_price") * steady("housing")
    plan.provide(
        housing_demand=process("housing_taste", "housing", rho=per_period(plan, 0.9), std=0.04, symbol="z^h"),
        housing_to_output=Target(worth, value, per="output", frees=f"{first}.housing_weight", period="stock"),
    )
