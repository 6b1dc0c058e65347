"""Unemployment in a New Keynesian economy."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Economy, Frequency, Target, steady
from framework.report import Study
from sectors import (
    AR1,
    BalancedBudget,
    Firm,
    Government,
    Hiring,
    Household,
    NashBargaining,
    NominalBond,
    Ownership,
    Preferences,
    Rotemberg,
    TaylorRule,
)


def search_matching() -> Economy:
    """Search, matching and Nash wages with sticky prices, after Faia (2008)."""
    net_output = steady("consumption") + steady("government_spending")
    return Economy(
        family=Household(beta=0.99, preferences=Preferences(sigma=2), holds=(Ownership(), NominalBond()), work="given"),
        hiring=Hiring(separation=0.08, matching_elasticity=0.4),
        bargain=NashBargaining(bargaining_power=0.5),
        firm=Firm(names={"wage": "labour_price"}, markets={"labour": "labour services"}),
        pricing=Rotemberg(elasticity=6, price_cost=50),
        government=Government(),
        fiscal=BalancedBudget(),
        monetary=TaylorRule(rho_rate=0.9, phi_inflation=5),
        gap=output_gap(),
        technology=AR1("productivity", rho=0.95, std=0.008, symbol="a"),
        spending=AR1("government_spending", mean=0.2, rho=0.9, std=0.008, unit="goods", symbol="g"),
        inflation_ss=trend_inflation(1.0),
        filling_ss=Target("filling_rate", 0.7, frees="matching_efficiency"),
        finding_ss=Target("finding_rate", 0.6, frees="vacancy_cost"),
        replacement_rate=Target("benefit", 0.5, per="wage", frees="benefit"),
        spending_ss=Target("government_spending", 0.25, per=net_output, frees="spending.mean"),
        frequency=Frequency(4),
        study=Study(
            "Search and matching with sticky prices",
            citation="Faia, E. (2008), Optimal monetary policy rules with labor market frictions, Journal of Economic "
            "Dynamics and Control 32, 1600-1621",
            shipped=search_matching,
            headline=("output", "consumption", "unemployment", "vacancies", "wage", "inflation"),
            annualised="inflation",
        ),
    )
