"""Habits, and further types of household."""

from typing import Any

from assemblies.features.closure import feature
from assemblies.features.hosts import recast, saver, share_rebate, share_taxes
from framework import Constant, Plan, Quarterly, WiringError
from framework.modelling.markets import new_key, public
from framework.modelling.part import family, parameters_of
from sectors import (
    Cash,
    ConsumptionTax,
    EnergyUse,
    ExternalHabit,
    HabitPreferences,
    Household,
    LabourTax,
    LimitedLoans,
    Position,
    Preferences,
    TaxOffice,
    WageRent,
)
from sectors.parts import spans_periods


def _no_habits(plan: Plan) -> None:
    plan.swap(HabitPreferences, lambda tastes: recast(tastes, Preferences))
    plan.swap(ExternalHabit, lambda tastes: tastes.of)


@feature(HabitPreferences, ExternalHabit, removal=_no_habits, stage=80)
def habits(plan: Plan, *, habit: float = Quarterly(0.5)) -> None:
    """Every household enjoys consumption above `habit` times last period's.

    The habit is internal under `Preferences`. Any other form of utility gets an `ExternalHabit`.
    """
    for key in plan.find(Household):
        tastes = plan.members[key].preferences
        if type(tastes) is Preferences:
            plan.change(key, preferences=recast(tastes, HabitPreferences))
        else:
            plan.change(key, preferences=ExternalHabit(of=tastes, habit=habit))
    if plan.find(HabitPreferences):
        plan.provide(habit=Constant(habit, above=-1e-12, below=1, label="Habit", symbol="h", period="factor"))


def _borrowers(plan: Plan) -> list[str]:
    return plan.find(LimitedLoans)


def _no_borrowers(plan: Plan) -> None:
    plan.hold("working_capital_share")  # firms do not borrow more only because banks have funds to spare
    plan.drop(*_borrowers(plan))


@feature(test=_borrowers, removal=_no_borrowers, stage=70)
def borrowers(
    plan: Plan,
    *,
    share: float | None = 0.15,
    patience: float = Quarterly(0.92),
    loan_to_income: float = Quarterly(0.5, "stock"),
) -> None:
    """Impatient households that borrow up to a multiple of their labour income, from banks or else from the savers.

    They are a `share` of the population, and their discount factor is `patience` times the savers'. With `share=None`
    each type has a mass of one.
    """
    savers = plan.members[saver(plan)]
    cash = [each for each in savers.holds if isinstance(each, Cash)]
    holds = [*cash, LimitedLoans(loan_to_income=loan_to_income)]
    _join(plan, "borrowers", share, holds, beta=patience * savers.beta, kind="impatient")


def _spenders(plan: Plan) -> list[str]:
    """The types, beside another, that choose nothing which lasts into the next period."""

    def lasts(held: Position) -> bool:
        return spans_periods(held.choices(), *held.receipts().values(), *held.outlays().values())

    types, owners = plan.find(Household), plan.owner("discount_factor")
    return [key for key in types if len(types) > 1 and key != owners and not any(map(lasts, plan.members[key].holds))]


@feature(test=_spenders, removal=lambda plan: plan.drop(*_spenders(plan)), stage=71)
def hand_to_mouth(plan: Plan, *, share: float = 0.1) -> None:
    """A `share` of the population holds no asset, and spends its wages less taxes in each period."""
    _join(plan, "hand_to_mouth", share, [])


def _join(plan: Plan, key: str, share: float | None, holds: list[Position], **own: Any) -> None:
    """A type with the savers' tastes, whose parameters it shares, and with its part of the taxes."""
    first = saver(plan)
    savers = plan.members[first]
    if savers.work == "given":
        raise WiringError(f"{first!r} does not choose its hours, so nothing would say how {key!r} shares the work.")
    if not savers.kind:
        plan.change(first, kind="savers")
    borrowed = [
        part
        for each in (savers.preferences, *holds)
        if each in (savers.preferences, *savers.holds)
        for part in family(each)
    ]
    tied = [part.names.get(name, name) for part in borrowed for name in parameters_of(part)] + ["beta"] * (not own)
    names = {name: new if "." in (new := public(savers, name)) else f"{first}.{new}" for name in tied}
    common = [each for each in savers.holds if isinstance(each, ConsumptionTax | LabourTax | WageRent | EnergyUse)]
    joining = Household(
        preferences=savers.preferences, holds=holds + common, share=share, work=savers.work, names=names, **own
    )
    plan.add(**{(key := new_key(plan.members, key)): joining})
    if plan.owner("taxes"):
        share_taxes(plan, key)
    if plan.find(TaxOffice):
        share_rebate(plan, key)
