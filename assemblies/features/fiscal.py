"""Public debt and public investment, and the government that they need."""

from attrs import evolve

from assemblies.economies.common import process
from assemblies.features.closure import feature, release_windfalls
from assemblies.features.hosts import firms, per_period, rename_owned, saver, share_taxes
from framework import Plan, Quarterly, Target
from framework.modelling.plan import offered_targets
from framework.modelling.survey import mentioned
from framework.numbers import is_number
from sectors import (
    BalancedBudget,
    BondFinancing,
    Bonds,
    BondsAndCredit,
    CentralBankCredit,
    DebtFeedback,
    DebtLevy,
    DebtTax,
    Definition,
    Government,
    Household,
    PublicCapital,
    Spillover,
    read,
)
from sectors.households.taxes import TaxRebate

SPENDING = 0.2  # over output, where a feature brings the government


def government(plan: Plan, spending: float = SPENDING) -> str:
    """The key of the government. One that buys goods and balances its budget is brought if there is none.

    If an earlier feature has brought it at the default share of `spending`, another share takes the place of that.
    """
    target = Target("government_spending", spending, per="output", frees="government_spending_ss")
    if (offer := offered_targets(plan).get("spending_to_output")) and offer.value == SPENDING:
        plan.provide(spending_to_output=evolve(offer, value=spending))
    if not plan.find(Government):
        release_windfalls(plan)
        plan.add(government=Government())
        if not plan.owner("government_spending"):
            plan.provide(
                spending=process(
                    "government_spending",
                    "spending",
                    mean=spending,
                    rho=per_period(plan, 0.9),
                    unit="goods",
                    symbol="g",
                ),
                spending_to_output=target,
            )
        plan.provide(fiscal=BalancedBudget())
        plan.swap(TaxRebate, lambda rebate: evolve(rebate, fixed=True))
        for key in plan.find(Household):
            if plan.members[key].share is not None:
                share_taxes(plan, key)
    return plan.find(Government)[0]


def spending_share(plan: Plan) -> float:
    """Government spending over output, where a target states it."""
    for target in (*plan.parts(Target), *offered_targets(plan).values()):
        if (target.of, target.per) == ("government_spending", "output") and is_number(target.value) and target.value:
            return target.value
    return SPENDING


def _no_bonds(plan: Plan) -> None:
    """A levy on central-bank credit keeps that stable. Any other government balances its budget."""
    plan.hold("deficit")
    if plan.find(DebtLevy) and plan.find(BondsAndCredit):
        plan.swap(BondsAndCredit, lambda _: CentralBankCredit())
    else:
        plan.swap((DebtFeedback, DebtTax), lambda _: BalancedBudget())
    plan.drop(Bonds)


@feature(BondFinancing, BondsAndCredit, removal=_no_bonds, stage=30)
def public_debt(
    plan: Plan,
    *,
    debt: float = Quarterly(1.6, "stock"),
    phi_debt: float = Quarterly(0.1, "rate"),
    indexed: bool = False,
    spending: float = SPENDING,
) -> None:
    """Government bonds of `debt` times a period's output, which savers hold, and taxes that rise with them.

    A government that borrows from the central bank goes on doing so for a part of its deficit, with nominal bonds and
    its own tax rule. One that is brought buys the share `spending` of output.
    """
    key = government(plan, spending)
    if isinstance(plan.members[key].financing, CentralBankCredit):
        plan.change(key, financing=BondsAndCredit())
        plan.give(saver(plan), holds=Bonds())
        if plan.find(DebtLevy):
            plan.provide(all_debt=Definition("public_debt", read("bonds") + read("government_credit"), symbol="B"))
            plan.swap(DebtLevy, lambda levy: evolve(levy, debt="public_debt"))
        frees = "bond_financing_share"
    else:
        plan.change(key, financing=BondFinancing(indexed=indexed))
        plan.give(saver(plan), holds=Bonds(indexed=indexed))
        plan.swap(BalancedBudget, lambda _: DebtTax(phi_debt=phi_debt))
        frees = "taxes_ss"
    plan.provide(debt_to_output=Target("bonds", debt, per="output", frees=frees, period="stock"))


@feature(PublicCapital, removal=lambda plan: plan.drop(plan.owner("development_spending")), stage=31)
def public_investment(
    plan: Plan,
    *,
    size: float = 0.04,
    elasticity: float | None = None,
    delta_public: float = Quarterly(0.0125, "rate"),
    spending: float = SPENDING,
) -> None:
    """The government spends the share `size` of output on public capital, which makes firms more productive.

    The `elasticity` of output to public capital is by default equal to that share. A target for all government spending
    goes on holding, so that current spending makes room.
    """
    if not plan.owner("current_spending"):
        government(plan, spending)
        rename_owned(plan, "government_spending", "current_spending")
    plan.provide(
        development=process(
            "development_spending",
            "development",
            mean=size,
            rho=per_period(plan, 0.9),
            std=0.05,
            unit="goods",
            symbol="g^i",
        ),
        spending=Definition("government_spending", read("current_spending") + read("development_spending"), symbol="g"),
        infrastructure=PublicCapital(delta_public=delta_public),
        development_to_output=Target("development_spending", size, per="output", frees="development_spending_ss"),
    )
    if not any("public_capital" in mentioned(member) for member in plan.members.values()):
        effect = size if elasticity is None else elasticity
        for key in firms(plan):
            plan.give(
                key, inputs=Spillover("public_capital", spillover=effect, lag=1, names={"spillover": "gamma_public"})
            )
