"""Interest rates that the authorities set."""

from assemblies.features.banks import banking
from assemblies.features.closure import feature
from assemblies.features.hosts import per_period, recast
from framework import Plan, Quarterly
from sectors import Bank, LeveragedBank, RateDecree, RegulatedBank, RegulatedLeveragedBank


def _free_rates(plan: Plan) -> None:
    plan.swap(RegulatedBank, lambda bank: recast(bank, Bank))
    plan.swap(RegulatedLeveragedBank, lambda bank: recast(bank, LeveragedBank))
    plan.drop(RateDecree)


@feature(RegulatedBank, RegulatedLeveragedBank, removal=_free_rates, stage=45)
def administered_rates(
    plan: Plan,
    *,
    enforcement: float = 0.3,
    gap: float = Quarterly(0.005, "flow"),
    inertia: float = Quarterly(0.98),
) -> None:
    """Deposit and loan rates are set by decree, and shadow rates clear the market. This is our own specification.

    Only the share ω = `enforcement` of each deposit and loan is at the official rate, so customers meet
    ω R^o + (1-ω) R^s, while banks decide by the shadow rate R^s. Official rates rest `gap` below the shadow rates, and
    follow inflation with `inertia`. Leveraged banks hold claims on capital, so only their deposit rate is decreed.
    """
    if not plan.find(LeveragedBank):
        plan.need(banking())
    decreed = {"enforcement": enforcement, "deposit_gap": gap}
    plan.swap(Bank, lambda bank: recast(bank, RegulatedBank, loan_gap=gap, **decreed))
    plan.swap(LeveragedBank, lambda bank: recast(bank, RegulatedLeveragedBank, **decreed))
    plan.provide(decree=RateDecree(rho_decree=inertia, std=per_period(plan, 0.001, "flow")))
