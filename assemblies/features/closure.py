"""What every economy needs once features have come or gone: a buyer for each claim, a use for foreign currency, one
home for inflation, and a recipient for each stream of income. Each step does nothing where the economy has its own.
"""

from collections.abc import Callable
from typing import Any, Concatenate

from attrs import evolve

from assemblies.economies.common import output_gap, policy_surprise, trend_inflation
from assemblies.features.hosts import STICKY, per_period, recast, saver
from framework import Constant, Feature, Plan, Sector, Target, Trend, Twin
from framework.modelling import features
from framework.modelling.expressions import tree_of
from framework.modelling.markets import holdings
from framework.modelling.plan import is_read
from framework.modelling.trends import AS_NEEDED
from sectors import (
    BalancedTrade,
    Bank,
    CapitalOwner,
    Cash,
    CentralBank,
    CentralBankBills,
    Claims,
    Definition,
    DevelopmentFund,
    DirectLending,
    Equity,
    FlexiblePrices,
    ForeignReserves,
    FreeFloat,
    Household,
    Labour,
    LeveragedBank,
    LimitedLoans,
    Loans,
    Mint,
    NominalBond,
    OfficialReserves,
    Proceeds,
    SecuredLoans,
    SterilisingCentralBank,
    TaylorRule,
    read,
)
from sectors.firms.entrepreneurs import ContractOnClaims
from sectors.households.income import UnionShare

CENTRAL_BANKS = (Mint, SterilisingCentralBank, CentralBank)
# Markets whose proceeds go to the owners of businesses if nobody else takes them, and what they are called there.
WINDFALLS = {
    "frozen assets": ("frozen_asset_sales", "Z"),
    "bad loans": ("unpaid_interest", "W"),
    "central-bank profit": ("central_bank_transfer", "S^h"),
}


def feature(
    *marks: type,
    test: Callable[[Plan], object] | None = None,
    removal: Callable[[Plan], None] | None = None,
    stage: float = 100,
) -> Callable[[Callable[Concatenate[Plan, features.Options], None]], Callable[features.Options, Feature]]:
    """Turn a function that changes a `Plan` into a feature: `@feature(Tariff)` above `def tariffs(plan, rate=0.1)`.

    An economy has the feature if it has a sector or a part of a class in `marks`, or else if `test(plan)` says so.
    `without` calls `removal(plan)` and then drops the marks. Features are built by rising `stage`; the library's come
    before 100.
    """
    return features.feature(*marks, test=test, removal=removal, stage=stage, closure=close)


def close(plan: Plan) -> None:
    plan.hold("inflation_ss")  # trend inflation is a choice of policy, which a new budget does not move
    for step in (
        _union_income,
        _lenders,
        _entrepreneurs,
        _foreign_currency,
        _central_bank,
        _inflation,
        _windfalls,
        _twins,
        _trends,
    ):
        step(plan)


def _union_income(plan: Plan) -> None:
    """Each type of worker earns the wage that firms pay, and not only the part that unions pass on at the margin."""
    owners = plan.owner("discount_factor")
    workers = [key for key in plan.find(Household) if key != owners and plan.members[key].work != "none"]
    if not (workers and plan.find(Labour) and plan.owner("household_wage")):
        plan.drop(UnionShare, *([plan.owner("wage_margin")] if plan.find(UnionShare) else []))
        return
    margin = read("wage") * read("hours") / read("hours_supplied") - read("household_wage")
    plan.provide(union_margin=Definition("wage_margin", margin, unit="goods per hour", symbol="w^u"))
    for key in (key for key in workers if key not in plan.find(UnionShare)):
        plan.give(key, holds=UnionShare())


def _lenders(plan: Plan) -> None:
    """Banks lend to households, or else savers do. Savers hold the claims on capital that no bank holds."""
    banks = plan.find(Bank)
    debtors = {loans.to for loans in plan.parts(SecuredLoans)} | {"households" for _ in plan.find(LimitedLoans)}
    plan.swap(DirectLending, lambda lending: lending if lending.to in debtors else None)
    plan.swap(Loans, lambda book: book if book.to in {"firms", *debtors} or plan.owner(f"loans_{book.to}") else None)
    for to in (to for to in sorted(debtors) if not plan.owner(f"loan_rate_{to}")):
        if banks:
            plan.give(banks[0], books=Loans(to))
        else:
            plan.give(saver(plan), holds=DirectLending(to=to))
    if not plan.find((CapitalOwner, Claims)):
        plan.drop(Equity)
    elif not (plan.owner("bank_loans") or plan.owner("equity")):
        plan.give(saver(plan), holds=Equity())


def _entrepreneurs(plan: Plan) -> None:
    """Savers lend to them. Beside leveraged banks, whose spread sets the premium, their size is calibrated instead."""
    if not plan.find(ContractOnClaims):
        return
    if not plan.owner("loan_rate_entrepreneurs"):
        plan.give(saver(plan), holds=DirectLending(to="entrepreneurs"))
    plan.hold("finance_premium" if plan.find(LeveragedBank) else "equity")
    if plan.find(LeveragedBank):
        plan.provide(entrepreneurs_share=Target("equity", 0.3, per="capital", frees="entrepreneur_survival"))


def _foreign_currency(plan: Plan) -> None:
    """Foreign currency that nobody else takes buys imports. Without trade, foreign goods cost one home good."""
    if plan.find(OfficialReserves) or not _payers(plan, "foreign currency", but=BalancedTrade):
        plan.drop(BalancedTrade)
    elif "foreign currency" not in _claimed(plan) and not plan.owner("imports"):
        plan.provide(trade=BalancedTrade())
    if plan.find(DevelopmentFund):
        plan.provide(
            real_exchange_rate=Constant(1, above=0, label="Real exchange rate", symbol="e"),
            foreign_inflation=Constant(1, above=0, label="Foreign inflation, gross", symbol=r"\pi^*", period="factor"),
        )


def _central_bank(plan: Plan) -> None:
    """It lends to banks if there are any. Otherwise it sterilises its assets, or has none and only issues cash."""
    key = next(iter(plan.find(CENTRAL_BANKS)), None)
    old = plan.members.get(key or "", Mint())
    if key is None and plan.owner("monetary_base"):
        return
    cash = bool(plan.find(Cash))
    assets = type(getattr(old, "reserves", ForeignReserves())) is not ForeignReserves or plan.owner("government_credit")
    new: Any = None
    if plan.find(Bank):
        new = old if isinstance(old, CentralBank) else recast(old, CentralBank, fiat_cash=cash)
    elif assets:
        same = isinstance(old, SterilisingCentralBank) and old.cashless != cash
        new = old if same else recast(old, SterilisingCentralBank, cashless=not cash)
    elif cash:
        new = old if isinstance(old, Mint) else Mint()
    if new is None:
        plan.drop(key)
    elif key is None:
        plan.add(central_bank=new)
    else:
        plan.members[key] = new
    if not isinstance(new, SterilisingCentralBank):
        plan.drop(CentralBankBills)
    elif not plan.find(CentralBankBills):
        plan.give(saver(plan), holds=CentralBankBills())
    if isinstance(new, CentralBank):
        plan.drop(NominalBond)


def _inflation(plan: Plan) -> None:
    """A nominal economy has a monetary rule, and inflation belongs to the central bank that lends to banks, or else to
    the savers' Fisher equation. In a real economy, contracts meet a constant price level.
    """
    if not (plan.find((*STICKY, *CENTRAL_BANKS)) or plan.owner("policy_rate")):
        if not plan.owner("inflation") and is_read(plan, "inflation"):
            plan.provide(inflation=Constant(1, above=0, label="Inflation in a real economy", period="factor"))
        return
    if isinstance(plan.members.get("inflation"), Constant):
        plan.drop("inflation")
    anchor(plan)
    if not plan.owner("inflation"):
        plan.give(saver(plan), holds=NominalBond())


def anchor(plan: Plan) -> None:
    """A Taylor rule, if nothing sets the policy rate. It has a shock if that can move something real."""
    if not plan.owner("policy_rate"):
        plan.provide(monetary=TaylorRule(phi_inflation=1.5), gap=output_gap(), inflation_ss=trend_inflation(1.0))
        if plan.find(STICKY):
            size = per_period(plan, 0.0025, "flow")
            plan.provide(surprise=policy_surprise("e_rate", rho=per_period(plan, 0.5), std=size))


def release_windfalls(plan: Plan) -> None:
    """Before a sector comes that may claim one. The closure gives back those that nobody has taken."""
    plan.swap(Proceeds, lambda claim: claim if claim.market not in WINDFALLS else None)


def _windfalls(plan: Plan) -> None:
    release_windfalls(plan)
    claimed = _claimed(plan)
    for market, (name, symbol) in WINDFALLS.items():
        if market not in claimed and _payers(plan, market):
            plan.give(saver(plan), holds=Proceeds(market, name, symbol=symbol))


def _twins(plan: Plan) -> None:
    """In a twin with flexible prices, every price and wage is flexible."""
    sticky = {key: member for key, member in plan.members.items() if isinstance(member, STICKY)}
    for key, twin in plan.members.items():
        if isinstance(twin, Twin) and any(isinstance(swap, FlexiblePrices) for swap in twin.swaps.values()):
            swaps = {
                k: x
                for k, x in twin.swaps.items()
                if k in plan.members or not isinstance(x, FlexiblePrices | FreeFloat)
            }
            swaps |= {
                k: recast(x, FlexiblePrices, elasticity=FlexiblePrices().elasticity)
                for k, x in sticky.items()
                if k not in swaps
            }
            if swaps != twin.swaps:
                plan.members[key] = Twin(twin.suffix, **swaps)


def _trends(plan: Plan) -> None:
    """Where parameters grow as needed, foreign quantities keep up with home output, and not their price."""
    for key in plan.find(Trend) if plan.owner("real_exchange_rate") else ():
        if (trend := plan.members[key]).scales == AS_NEEDED and "real_exchange_rate" not in trend.follows:
            plan.members[key] = evolve(trend, follows={**trend.follows, "real_exchange_rate": 0})


def _payers(plan: Plan, market: str, but: Any = ()) -> list[str]:
    sectors = {k: m for k, m in plan.members.items() if isinstance(m, Sector) and not isinstance(m, but)}
    return [key for key, sector in sectors.items() if market in _markets(sector)]


def _markets(sector: Sector) -> set[str]:
    return {sector.markets.get(each, each) for each, amount in sector.payments().items() if tree_of(amount) != 0}


def _claimed(plan: Plan) -> set[str | None]:
    held = (h for found in holdings(plan.members).values() for h in found if h.variable.market)
    return {plan.members[h.key].markets.get(h.variable.market, h.variable.market) for h in held}
