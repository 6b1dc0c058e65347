"""The real business cycle of a small open economy."""

from framework import Economy, Frequency
from framework.report import Study
from sectors import (
    AR1,
    BalancedTrade,
    Capital,
    CapitalChangeCost,
    Firm,
    ForeignBond,
    GHHPreferences,
    Household,
    Ownership,
    PerfectCompetition,
    RentedCapital,
)


def small_open_rbc() -> Economy:
    """A small open RBC economy with a debt-elastic interest rate, after Schmitt-Grohé and Uribe (2003)."""
    debt = ForeignBond(world_rate=0.04, debt_premium=0.000742, foreign_debt_ss=0.7442)
    return Economy(
        household=Household(
            beta=1 / 1.04,
            preferences=GHHPreferences(sigma=2, inv_frisch=0.455),
            holds=(Ownership(), debt, Capital(delta=0.1), CapitalChangeCost(capital_change_cost=0.028)),
        ),
        firm=Firm(inputs=(RentedCapital(alpha=0.32),)),
        pricing=PerfectCompetition(),
        trade=BalancedTrade(),
        technology=AR1("productivity", rho=0.42, std=0.0129, symbol="a"),
        frequency=Frequency(1),
        study=Study(
            "A small open real business cycle",
            citation="Schmitt-Grohé, S. and M. Uribe (2003), Closing small open economy models, Journal of "
            "International Economics 61, 163-185",
            shipped=small_open_rbc,
            headline=("output", "consumption", "investment", "hours", "foreign_debt", "foreign_rate"),
        ),
    )
