"""Oil revenue, and a fund that saves part of it."""

from attrs import evolve

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.fiscal import SPENDING, government, spending_share
from assemblies.features.hosts import firms, per_period
from framework import Plan, Quarterly, Target
from framework.modelling.survey import mentioned
from sectors import AR1, DevelopmentFund, FundCredit, OilExports, OilReserves, Response


def _no_oil(plan: Plan) -> None:
    from assemblies.features.oil_policy import energy_subsidy, sanctions, stabilisation_fund

    for dependent in (energy_subsidy, stabilisation_fund, sanctions, oil_fund):
        plan.take_out(dependent)
    plan.drop(plan.owner("oil_revenue"), OilReserves)


@feature(OilExports, removal=_no_oil, stage=32)
def oil(
    plan: Plan, *, size: float = 0.15, government_share: float = 0.65, spent: float = 0.5, spending: float = SPENDING
) -> None:
    """Oil exports worth `size` times output. The government gets a share, and households the rest.

    In the long run, government purchases take up about the part `spent` of a change in the government's share. Without
    `trade`, the foreign currency buys imports that are a perfect substitute for home goods.
    """
    government(plan, spending)
    plan.provide(
        oil=OilExports(oil_share_government=government_share),
        oil_market=process(
            "oil_revenue", "oil", mean=size, rho=per_period(plan, 0.8), std=0.1, unit="foreign goods", symbol="O"
        ),
        oil_to_output=Target("oil_revenue", size, per="output", frees="oil_revenue_ss"),
    )
    key = plan.owner("current_spending") or plan.owner("government_spending") or ""
    purchases = plan.members.get(key)
    if spent and isinstance(purchases, AR1) and not {"oil_revenue", "e_oil"} & mentioned(purchases):
        elasticity = (1 - purchases.rho) * spent * government_share * size / spending_share(plan)
        plan.give(key, responds=Response("oil_revenue", coefficient=elasticity, name="government_oil"))


def _no_fund(plan: Plan) -> None:
    def unsaved(exports: OilExports) -> OilExports:
        rest = "dividends" if exports.rest == "development fund" else exports.rest
        return evolve(exports, rest=rest, oil_share_fund=None)

    plan.swap(OilExports, unsaved)
    plan.drop(FundCredit)


@feature(DevelopmentFund, removal=_no_fund, stage=33)
def oil_fund(plan: Plan, *, share: float = 0.2, payout: float = Quarterly(0.12, "rate"), recovery: float = 0.5) -> None:
    """A development fund that receives a `share` of oil income, keeps it abroad and lends it to firms over time."""
    plan.need(oil())
    plan.swap(OilExports, lambda old: old if old.rest == "development fund" else evolve(old, oil_share_fund=share))
    plan.provide(development_fund=DevelopmentFund(fund_payout=payout, fund_recovery=recovery))
    plan.give(firms(plan)[0], finance=FundCredit())
