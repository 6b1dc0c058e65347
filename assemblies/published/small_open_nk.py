"""The New Keynesian small open economy."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Correlation, Economy, Frequency, Target
from framework.report import Study
from sectors import (
    AR1,
    Basket,
    Calvo,
    CompleteMarkets,
    Definition,
    ExportDemand,
    Firm,
    FreeTrade,
    Household,
    NominalBond,
    Ownership,
    Preferences,
    TaylorRule,
    read,
)


def small_open_nk() -> Economy:
    """A small open New Keynesian economy with complete markets, after Galí and Monacelli (2005)."""
    home_inflation = read("inflation") * read("home_price") / read("home_price")[-1]
    abroad = read("foreign_output") ** -read("household.sigma")
    return Economy(
        household=Household(
            beta=0.99,
            preferences=Preferences(sigma=1, inv_frisch=3),
            holds=(Ownership(), NominalBond(), CompleteMarkets()),
        ),
        basket=Basket(home_bias=0.6, eta_c=1),
        firm=Firm(),
        pricing=Calvo(elasticity=6, calvo=0.75),
        border=FreeTrade(),
        world=ExportDemand(eta_x=1),
        foreigners=Definition("foreign_marginal_utility", abroad, unit="utility per good", symbol=r"\lambda^*"),
        domestic_prices=Definition("home_inflation", home_inflation, unit="gross, per period", symbol=r"\pi^h"),
        monetary=TaylorRule(phi_inflation=1.5, names={"inflation": "home_inflation"}),
        gap=output_gap(),
        technology=AR1("productivity", rho=0.9, std=0.0071, symbol="a"),
        world_demand=AR1("foreign_output", rho=0.86, std=0.0078, symbol="y^*"),
        comovement=Correlation("e_productivity", "e_foreign_output", 0.3),
        inflation_ss=trend_inflation(1.0),
        parity=Target("home_price", 1, frees="export_scale"),
        balanced_trade=Target("insurance", 0, frees="wealth_multiplier"),
        frequency=Frequency(4),
        study=Study(
            "The New Keynesian small open economy",
            citation="Galí, J. and T. Monacelli (2005), Monetary policy and exchange rate volatility in a small open "
            "economy, Review of Economic Studies 72, 707-734",
            shipped=small_open_nk,
            headline=("output", "consumption", "inflation", "home_inflation", "policy_rate", "real_exchange_rate"),
            annualised=("inflation", "home_inflation", "policy_rate"),
        ),
    )
