"""Banks of two kinds, and what can go wrong on their books."""

from attrs import evolve

from assemblies.economies.common import process
from assemblies.features.closure import feature, release_windfalls
from assemblies.features.hosts import firms, per_period, recast, saver
from assemblies.features.investment import capital_producers
from framework import Plan, Quarterly, Target, WiringError, steady
from framework.modelling.markets import renamed
from sectors import (
    Bank,
    CapitalLoans,
    CreditPolicy,
    DefaultingLoans,
    Deposits,
    DirectLending,
    DistressedLoans,
    Equity,
    FrozenLoans,
    ImpairedLoans,
    LeveragedBank,
    Loans,
    RealAssets,
    RealBond,
    Response,
    TaylorRule,
    TaylorRuleWithSpread,
    WorkingCapital,
)
from sectors.banks.impaired_claims import ImpairedClaims

ONE_KIND = (
    "{new} excludes {old}: each is a whole theory of who takes deposits and what limits lending. Use "
    "without('{old}') first."
)
BOOK = {"tobin_q": "book_price", "return_on_capital": "book_return"}  # what a leveraged bank reads of impaired claims


def _no_banks(plan: Plan) -> None:
    plan.hold("monetary_base")
    plan.drop(Deposits, WorkingCapital, CapitalLoans)


@feature(Bank, removal=_no_banks, stage=40)
def banking(
    plan: Plan,
    *,
    npl_share: float = 0.1,
    frozen_share: float = 0.1,
    reserve_ratio: float = 0.1,
    working_capital_share: float = Quarterly(0.3, "stock"),
    capital_requirement: float = 0.08,
) -> None:
    """Banks that take deposits, keep reserves, borrow from the central bank and lend firms their working capital.

    They come with `bad_loans` and `frozen_assets`, unless these shares are zero.
    """
    if plan.has(leveraged_banking):
        hint = " For bad loans and frozen assets at these banks, add bad_loans() and frozen_assets()."
        raise WiringError(ONE_KIND.format(new="banking", old="leveraged_banking") + hint)
    if not plan.owner("deposits"):
        plan.give(saver(plan), holds=Deposits())
    release_windfalls(plan)
    for key in () if plan.owner("loans_firms") else firms(plan):
        plan.give(key, finance=WorkingCapital(working_capital_share=working_capital_share))
    plan.drop(DirectLending)
    plan.add(bank=Bank(capital_requirement=capital_requirement, capital_cost=per_period(plan, 3, "flow")))
    plan.provide(
        reserve_rule=process(
            "reserve_ratio",
            "reserve_ratio",
            mean=reserve_ratio,
            rho=per_period(plan, 0.45),
            std=0.1,
            unit="share",
            symbol="rr",
        ),
        adequate_capital=Target("bank_capital", steady("capital_requirement"), per="loans", frees="bank_payout"),
    )
    if npl_share:
        plan.need(bad_loans(npl_share=npl_share))
    if frozen_share:
        plan.need(frozen_assets(frozen_share=frozen_share))


def _no_leveraged_banks(plan: Plan) -> None:
    plan.drop(ImpairedClaims, CreditPolicy)
    plan.swap(RealAssets, lambda _: RealBond())
    plan.swap(TaylorRuleWithSpread, lambda rule: recast(rule, TaylorRule))


@feature(LeveragedBank, removal=_no_leveraged_banks, stage=41)
def leveraged_banking(plan: Plan, *, leverage: float = 4.0, spread: float = Quarterly(1.0025)) -> None:
    """Banks that finance capital with deposits, as far as their net worth allows (Gertler and Karadi, 2011).

    Targets for `leverage` and the gross `spread` set the divertible share and the bankers' survival rate.
    """
    if plan.has(banking):
        raise WiringError(ONE_KIND.format(new="leveraged_banking", old="banking"))
    plan.need(capital_producers())
    plan.drop(Equity, RealBond)
    if not plan.find(RealAssets):
        plan.give(saver(plan), holds=RealAssets("deposits"))
    plan.add(bank=LeveragedBank(survival=per_period(plan, 0.95), startup_share=per_period(plan, 0.002, "flow")))
    plan.provide(
        bank_wealth=process("net_worth_shift", "net_worth", rho=0, std=0.01, symbol="z"),
        leverage_ss=Target("leverage", leverage, frees="divertible_share"),
        spread_ss=Target("spread", spread, frees="survival", period="factor"),
    )


def _sound_loans(plan: Plan) -> None:
    plan.drop(plan.owner("npl_share"))
    _write_books(plan)


@feature(test=lambda plan: plan.owner("npl_share") and _has_banks(plan), removal=_sound_loans, stage=42)
def bad_loans(plan: Plan, *, npl_share: float = 0.1, default_risk: bool = False) -> None:
    """A share of banks' loans to firms pays no interest, and that share rises in a slump.

    With `default_risk`, competitive banks learn it only when the loans fall due.
    """
    slump = () if default_risk else (Response("output", coefficient=-1, name="npl_output"),)
    plan.provide(
        bad_loans=process(
            "npl_share",
            "npl",
            mean=npl_share,
            rho=per_period(plan, 0.72),
            std=0.05,
            responds=slump,
            label="Non-performing share",
            unit="share",
            symbol=r"\varsigma",
        )
    )
    _write_books(plan, default_risk)


def _thaw(plan: Plan) -> None:
    plan.hold("working_capital_share")  # firms do not borrow more only because banks have funds to spare
    plan.drop(plan.owner("frozen_share"))
    _write_books(plan)


@feature(test=lambda plan: plan.owner("frozen_share") and _has_banks(plan), removal=_thaw, stage=43)
def frozen_assets(plan: Plan, *, frozen_share: float = 0.1) -> None:
    """Each loan to firms ties up a further share in assets that earn nothing. They thaw in a boom."""
    thaws = [Response("output", coefficient=-1, name="frozen_output")]
    thaws += [Response("tobin_q", coefficient=-0.5, name="frozen_q")] * bool(plan.owner("tobin_q"))
    plan.provide(
        frozen=process(
            "frozen_share",
            "frozen",
            mean=frozen_share,
            rho=per_period(plan, 0.72),
            std=0.05,
            responds=thaws,
            unit="share",
            symbol=r"\varphi",
        )
    )
    _write_books(plan)


def _has_banks(plan: Plan) -> bool:
    return bool(plan.find((Bank, LeveragedBank)))


def _write_books(plan: Plan, default_risk: bool = False) -> None:
    """Give banks the kind of book that has the economy's bad loans and frozen assets."""
    bad, frozen = plan.owner("npl_share"), plan.owner("frozen_share") or plan.owner("liquidity_drain")
    if not _has_banks(plan):
        plan.need(banking(npl_share=0, frozen_share=0))

    def written(book: Loans) -> Loans:
        kind: type[Loans] = FrozenLoans if frozen else Loans
        if bad and (default_risk or book.risky):
            kind = DistressedLoans if frozen else DefaultingLoans
        elif bad:
            kind = ImpairedLoans
        return recast(book, kind) if book.to == "firms" else book

    plan.swap(Loans, written)
    for key in plan.find(LeveragedBank):
        impaired = bool(bad or frozen)
        bank = renamed(plan.members[key], {name: new if impaired else name for name, new in BOOK.items()})
        plan.members[key] = evolve(bank, markets={"claims on firms": "loan book"} if impaired else {})
        if impaired:
            plan.provide(loan_book=ImpairedClaims())
        else:
            plan.drop(ImpairedClaims)
