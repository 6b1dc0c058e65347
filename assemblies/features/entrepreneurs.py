"""Entrepreneurs who borrow to hold capital."""

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.hosts import per_period
from assemblies.features.investment import capital_producers
from framework import Plan, Quarterly, Target, steady
from sectors import CapitalOwner, DefaultContract, Equity, LeveragedBank, Proceeds
from sectors.firms.entrepreneurs import ContractOnClaims


def _equity_finance(plan: Plan) -> None:
    plan.drop(DefaultContract)
    plan.provide(capital_owner=CapitalOwner())
    plan.swap(Proceeds, lambda claim: None if claim.market == "loans to entrepreneurs" else claim)


@feature(DefaultContract, removal=_equity_finance, stage=44)
def financial_accelerator(
    plan: Plan, *, premium: float = Quarterly(1.005), monitoring_cost: float = 0.12, risk: float = 0.28
) -> None:
    """Entrepreneurs hold capital with loans on which they may default (Bernanke, Gertler and Gilchrist, 1999).

    Savers lend to them, and the `risk` of their projects has a shock. A target for the gross external finance `premium`
    sets their survival rate. Beside leveraged banks, whose spread sets the premium, they hold 30% of capital.
    """
    plan.need(capital_producers())
    plan.drop(Equity)
    survival = per_period(plan, 0.97)
    plan.add(entrepreneurs=ContractOnClaims(monitoring_cost=monitoring_cost, entrepreneur_survival=survival))
    rho, newcomers = per_period(plan, 0.9), per_period(plan, 0.005, "rate")
    plan.provide(
        uncertainty=process(
            "risk", "risk", mean=risk, rho=rho, std=0.02, label="Idiosyncratic risk", symbol=r"\sigma^E"
        ),
        newcomers=Target(
            steady("endowment"), newcomers, per="entrepreneur_net_worth", frees="endowment", period="rate"
        ),
    )
    if not plan.find(LeveragedBank):
        plan.provide(premium_ss=Target("finance_premium", premium, frees="entrepreneur_survival", period="factor"))
