"""A real business cycle with Epstein-Zin preferences and stochastic volatility."""

from framework import Economy, Frequency, Target
from framework.report import Study
from sectors import (
    ARMA,
    Capital,
    EpsteinZin,
    Firm,
    Household,
    LeisurePreferences,
    Ownership,
    PerfectCompetition,
    RealBond,
    RentedCapital,
    Volatility,
)


def recursive_utility() -> Economy:
    """Epstein-Zin preferences and stochastic volatility, after Caldara and others (2012). Solve it to order 2 or 3."""
    return Economy(
        household=Household(
            beta=0.991,
            preferences=EpsteinZin(LeisurePreferences(sigma=2), risk_aversion=40),
            holds=(Ownership(), Capital(delta=0.0196), RealBond()),
        ),
        firm=Firm(inputs=(RentedCapital(alpha=0.3),)),
        pricing=PerfectCompetition(),
        technology=ARMA(
            "productivity", ar=0.95, std=0.021, volatility=Volatility(rho_volatility=0.9, std=0.1), symbol="a"
        ),
        hours_ss=Target("hours", 1 / 3, frees="consumption_weight"),
        frequency=Frequency(4),
        study=Study(
            "Recursive utility and stochastic volatility",
            citation="Caldara, D., J. Fernández-Villaverde, J. F. Rubio-Ramírez and W. Yao (2012), Computing DSGE "
            "models with recursive preferences and stochastic volatility, Review of Economic Dynamics 15, 188-206",
            shipped=recursive_utility,
            headline=("output", "consumption", "investment", "hours", "capital", "real_rate"),
            annualised="real_rate",
        ),
    )
