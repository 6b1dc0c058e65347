"""Banks whose leverage is limited by an incentive constraint."""

from assemblies.economies.common import trend_inflation
from framework import Constant, Economy, Frequency, Target, steady
from framework.report import Study
from sectors import (
    AR1,
    BalancedBudget,
    Calvo,
    CapitalProducer,
    Claims,
    Definition,
    Firm,
    Government,
    HabitPreferences,
    Household,
    LeveragedBank,
    NominalBond,
    OwnedCapital,
    Ownership,
    RealAssets,
    TaylorRule,
    deviation,
    read,
)


def gertler_karadi() -> Economy:
    """A New Keynesian economy with leveraged banks and shocks to capital quality, after Gertler and Karadi (2011)."""
    savings = RealAssets(("deposits",)), NominalBond(), Ownership()
    return Economy(
        household=Household(beta=0.99, preferences=HabitPreferences(inv_frisch=0.276), holds=savings),
        bank=LeveragedBank(survival=0.97155955, names={"startup_quality": "capital_quality"}),
        firm=Firm(inputs=(OwnedCapital(alpha=0.33, delta=0.025, utilisation_curvature=7.2),), finance=(Claims(),)),
        capital_producer=CapitalProducer(investment_cost=1.728),
        pricing=Calvo(elasticity=4.167, calvo=0.779, indexation=0.241),
        government=Government(),
        fiscal=BalancedBudget(),
        monetary=TaylorRule(rho_rate=0.8, phi_inflation=1.5, phi_output=0.125),
        gap=Definition(
            "output_gap", deviation(read("marginal_cost")), unit="log points", symbol=r"\tilde y", rate=True
        ),
        technology=AR1("productivity", rho=0.95, std=0.01, symbol="a"),
        quality=AR1("capital_quality", rho=0.66, std=0.05, symbol=r"\xi"),
        spending=AR1("government_spending", mean=0.2, rho=0.95, std=0.01, unit="goods", symbol="g"),
        surprise=AR1("policy_shock", rho=0, std=0.0025, symbol="v^p"),
        bank_wealth=AR1("net_worth_shift", rho=0, std=0.01, symbol="z"),
        habit=Constant(0.815, below=1, label="Habit", symbol="h"),
        inflation_ss=trend_inflation(1.0),
        hours_ss=Target("hours", 1 / 3, frees="labour_weight"),
        utilisation_ss=Target("utilisation", 1, frees="depreciation_slope"),
        spending_to_output=Target("government_spending", 0.2, per="output", frees="spending.mean"),
        leverage_ss=Target("leverage", 4, frees="divertible_share"),
        spread_ss=Target(steady("return_on_capital") - steady("real_rate"), 0.0025, frees="startup_share"),
        frequency=Frequency(4),
        study=Study(
            "Leveraged banks and a fall in the quality of capital",
            citation="Gertler, M. and P. Karadi (2011), A model of unconventional monetary policy, Journal of "
            "Monetary Economics 58, 17-34",
            shipped=gertler_karadi,
            headline=("output", "investment", "net_worth", "spread", "tobin_q", "inflation"),
            annualised=("inflation", "spread"),
        ),
    )
