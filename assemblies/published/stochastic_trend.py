"""An emerging economy whose trend is hit by shocks. It is written as it grows."""

from framework import Economy, Frequency, Target, Trend, steady
from framework.report import Study
from sectors import (
    AR1,
    BalancedTrade,
    Capital,
    CapitalGrowthCost,
    Definition,
    Firm,
    ForeignBond,
    Household,
    LeisurePreferences,
    Ownership,
    PerfectCompetition,
    RentedCapital,
    read,
)


def stochastic_trend() -> Economy:
    """A small open economy with shocks to trend growth, after Aguiar and Gopinath (2007), calibrated to Mexico."""
    owed = (1 + read("foreign_rate")) * read("foreign_debt") / read("technology")
    debt = ForeignBond(world_rate=0.03, debt_premium=0.001, foreign_debt_ss=0.06, premium_on=owed)
    cost = CapitalGrowthCost(capital_growth_cost=4, names={"normal_growth": "growth.mean"})
    efficiency = read("productivity") * read("technology") ** (1 - read("alpha"))
    return Economy(
        household=Household(
            beta=1 / 1.02,
            preferences=LeisurePreferences(sigma=2, consumption_weight=0.36),
            holds=(Ownership(), debt, Capital(delta=0.05), cost),
        ),
        firm=Firm(inputs=(RentedCapital(alpha=0.32),), names={"productivity": "efficiency"}),
        efficiency=Definition("efficiency", efficiency, label="Total factor productivity", unit="index", symbol="A"),
        pricing=PerfectCompetition(),
        trade=BalancedTrade(),
        trend=Trend("technology", "trend_growth", lagged=True),
        growth=AR1("trend_growth", mean=1.0066, rho=0.01, std=0.0281, symbol="g", names={"e_trend_growth": "e_growth"}),
        cycle=AR1("productivity", rho=0.95, std=0.0048, symbol="z"),
        debt_to_output=Target(owed, 0.1, per="output", frees="foreign_debt_ss"),
        no_premium=Target(owed - steady("foreign_debt_ss"), 0, frees="world_rate"),
        frequency=Frequency(4),
        study=Study(
            "Emerging market business cycles",
            citation="Aguiar, M. and G. Gopinath (2007), Emerging market business cycles: the cycle is the trend, "
            "Journal of Political Economy 115, 69-102",
            shipped=stochastic_trend,
            headline=("output", "consumption", "investment", "hours", "foreign_debt"),
        ),
    )
