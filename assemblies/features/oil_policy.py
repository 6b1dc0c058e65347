"""What stands between an exporter's oil and its budget: sanctions, a stabilisation fund and cheap energy at home."""

from attrs import evolve

from assemblies.economies.common import process
from assemblies.features.closure import feature
from assemblies.features.fiscal import government
from assemblies.features.hosts import firms, per_period, rename_owned
from assemblies.features.oil_exports import oil
from framework import Constant, Plan, Quarterly, Target, WiringError, steady
from framework.modelling.markets import renamed
from framework.modelling.survey import mentioned
from sectors import (
    Definition,
    EnergyInput,
    EnergySupplier,
    EnergyUse,
    FundRule,
    Household,
    LogLinear,
    OilExports,
    PermanentIncome,
    ReferencePrice,
    Sanctions,
    SpendAsItComes,
    StabilisationFund,
    read,
)

SPENDING = ("government_spending", "current_spending", "development_spending")
FROM_FUND = {"oil_revenue": "fund_transfer", "e_oil": "transfer_surprise"}  # what spending follows in oil's place


def _lift(plan: Plan) -> None:
    plan.drop(Sanctions)
    rename_owned(plan, "oil_sales", "oil_revenue")


@feature(Sanctions, removal=_lift, stage=34)
def sanctions(
    plan: Plan,
    *,
    embargo: float = 0.2,
    evasion: float = 0.5,
    import_cost: float = 0.05,
    blocked_share: float = 0.1,
    release_rate: float = Quarterly(0.1, "rate"),
) -> None:
    """A wedge on oil receipts, a cost of importing, and reserves that cannot be used. This is our own specification.

    The share `embargo` of oil is shut out, of which the seller reroutes about `evasion` at a cost. Each import costs
    `import_cost` more. The `blocked_share` of receipts stays abroad, until it is freed at the `release_rate`. The shock
    `e_sanctions` scales all three. The host's process for oil becomes `oil_sales`, and `oil_revenue` is what can be
    used, so the host's targets hold with the usual sanctions in place. `Sanctions` has the mathematics.
    """
    plan.need(oil())
    rename_owned(plan, "oil_revenue", "oil_sales")
    plan.add(
        embargo=Sanctions(
            embargo=embargo,
            evasion=evasion,
            import_cost=import_cost,
            blocked_share=blocked_share,
            release_rate=release_rate,
        )
    )
    plan.provide(pressure=process("sanctions", "sanctions", rho=per_period(plan, 0.9), std=0.2, symbol="s"))


def _pay_oil_into(plan: Plan, market: str) -> None:
    def redirected(exports: OilExports) -> OilExports:
        markets = {**exports.markets, "oil revenue": market}
        return evolve(exports, markets={old: new for old, new in markets.items() if old != new})

    plan.swap(OilExports, redirected)


def _spending_rules(plan: Plan) -> list[str]:
    return [key for name in SPENDING if (key := plan.owner(name)) and isinstance(plan.members[key], LogLinear)]


def _no_stabilisation(plan: Plan) -> None:
    _pay_oil_into(plan, "oil revenue")
    for key in _spending_rules(plan):
        plan.members[key] = renamed(plan.members[key], {name: name for name in FROM_FUND})


@feature(StabilisationFund, removal=_no_stabilisation, stage=35)
def stabilisation_fund(
    plan: Plan,
    *,
    rule: str | FundRule = "reference price",
    size: float = Quarterly(4.0, "stock"),
    real_return: float = Quarterly(0.005, "flow"),
) -> None:
    """A sovereign fund takes the government's oil revenue, and feeds the budget. This is our own specification.

    It holds `size` periods of that revenue abroad. Its budget is F + T = (1+r) F(-1) + I, and its `rule` for the
    transfer T is "spend as it comes", "reference price", "permanent income" or any `FundRule`. Government spending that
    followed oil now follows the transfer.
    """
    rules = {
        "spend as it comes": SpendAsItComes(),
        "reference price": ReferencePrice(fund_drawdown=per_period(plan, 0.1, "rate")),
        "permanent income": PermanentIncome(fund_anchor=per_period(plan, 0.02, "flow")),
    }
    chosen = rules.get(rule) if isinstance(rule, str) else rule
    if not isinstance(chosen, FundRule):
        raise WiringError(f"The fund's rule is {' or '.join(map(repr, rules))} or a FundRule, but got {rule!r}.")
    plan.need(oil())
    government(plan)
    _pay_oil_into(plan, "stabilisation fund")
    plan.add(stabilisation=StabilisationFund(rule=chosen, fund_size=size, fund_return=real_return))
    for key in _spending_rules(plan):
        followed = mentioned(plan.members[key])
        plan.members[key] = renamed(plan.members[key], {old: new for old, new in FROM_FUND.items() if old in followed})


@feature(EnergySupplier, EnergyInput, EnergyUse, stage=76)
def energy_subsidy(
    plan: Plan,
    *,
    subsidy: float = 0.4,
    industry: float = 0.015,
    households: float = 0.01,
    elasticity: float = 0.4,
    inertia: float = Quarterly(0.9),
) -> None:
    """Firms and households use energy at an administered price, paid for by the budget. This is our own specification.

    The price rests at 1 - `subsidy` times the world price, and follows it with `inertia`. It is the share `industry` of
    firms' costs. Households spend the share `households` of output on it, with this price `elasticity`. What they
    all use is not exported, and the subsidy (world price - home price) E comes out of the government's oil receipts.
    """
    plan.need(oil())
    government(plan)
    for key in firms(plan):
        plan.give(key, inputs=EnergyInput())
    for key in plan.find(Household):
        plan.give(key, holds=EnergyUse())
    plan.add(energy=EnergySupplier(subsidy_rate=subsidy, rho_energy=inertia))
    bill = steady("energy_price") * steady("household_energy")
    plan.provide(
        energy_share=Constant(industry, above=0, below=1, label="Share of energy in costs", symbol=r"\alpha_E"),
        energy_weight=Constant(households * 2, above=0, label="Weight on energy", symbol=r"\psi_E"),
        energy_elasticity=Constant(elasticity, above=0, label="Price elasticity of energy", symbol=r"\eta_E"),
        energy_bill=Target(bill, households, per="output", frees="energy_weight"),
    )
    for key in plan.find(Definition):  # a host's own GDP by spending
        if {"consumption", "exports"} <= mentioned(gdp := plan.members[key].equals):
            plan.change(key, equals=gdp + read("energy_in_gdp"))
