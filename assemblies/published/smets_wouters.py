"""The medium-scale economy of the United States, in levels: it grows, and its demand curves are Kimball's."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Constant, Economy, Frequency, Target, Trend, Twin, steady
from framework.report import Study
from sectors import (
    AR1,
    ARMA,
    BalancedBudget,
    Calvo,
    Definition,
    ExternalHabit,
    Firm,
    FlexiblePrices,
    Government,
    Household,
    KimballAggregator,
    Labour,
    LinearResponse,
    NominalBond,
    NonSeparablePreferences,
    Ownership,
    RentedCapital,
    StrictInflationTarget,
    TaylorRule,
    UtilisedCapital,
    read,
)


def smets_wouters() -> Economy:
    """Sticky prices and wages, habits, utilisation and seven shocks, after Smets and Wouters (2007)."""
    tastes = ExternalHabit(NonSeparablePreferences(sigma=1.3808, inv_frisch=1.8383), habit=0.7133)
    capital = UtilisedCapital(delta=0.025, investment_cost=5.7606, utilisation_curvature=0.5462 / (1 - 0.5462))
    wealth = Ownership(), NominalBond(names={"policy_rate": "bond_return"}), capital
    kimball, gap = KimballAggregator(demand_curvature=10), read("output_gap")
    speed_limit = read("phi_growth") / (1 - read("rho_rate")) * (gap - gap[-1])
    exports = LinearResponse("e_productivity", coefficient=0.5187 / 0.18)
    flexible = {
        "pricing": FlexiblePrices(),
        "unions": FlexiblePrices(market=Labour()),
        "monetary": StrictInflationTarget(),
    }
    unionised = {"hours": "hours_supplied", "wage": "household_wage"}
    bond_return = (1 + read("policy_rate")) * read("risk_premium") - 1
    return Economy(
        household=Household(
            beta=1 / 1.001657, preferences=tastes, holds=wealth, names=unionised, markets={"labour": "labour supply"}
        ),
        wedge=Definition("bond_return", bond_return, unit="per period", symbol="R^b", rate=True),
        firm=Firm(inputs=(RentedCapital(alpha=0.1901),), fixed_cost=0.3),
        pricing=Calvo(elasticity=1.6064 / 0.6064, calvo=0.6523, indexation=0.2432, aggregator=kimball),
        unions=Calvo(market=Labour(), elasticity=3, calvo=0.7061, indexation=0.5845, aggregator=kimball),
        government=Government(),
        fiscal=BalancedBudget(),
        monetary=TaylorRule(rho_rate=0.8103, phi_inflation=2.0443, phi_output=0.0882, responds=(speed_limit,)),
        phi_growth=Constant(0.2247, label="Response to the change of the output gap", symbol=r"\phi_{\Delta y}"),
        gap=output_gap("output_flex"),
        natural=Twin("_flex", **flexible, gap=None, price_markup=None, wage_markup=None),
        trend=Trend(
            "technology",
            1.004312,
            follows={"output": 1, "hours": 0},
            scales=("productivity", "fixed_cost", "government_spending"),
        ),
        # The paper scales each shock to have a unit effect in its linear equation. These sizes undo that.
        cycle=AR1("productivity", rho=0.9577, std=0.004582, symbol="a"),
        premium=AR1("risk_premium", rho=0.2194, std=0.01956, symbol="b"),
        building=AR1("investment_efficiency", rho=0.7113, std=0.05251, symbol=r"\varepsilon^i"),
        surprise=AR1("policy_shock", rho=0.1479, std=0.002449, symbol="v^p"),
        spending=AR1(
            "government_spending",
            mean=0.2,
            rho=0.9767,
            std=0.005291 / 0.18,
            responds=(exports,),
            unit="goods",
            symbol="g",
        ),
        price_markup=ARMA("home_markup", ar=(0.8895,), ma=(-0.701,), std=0.06636, symbol="u^p"),
        wage_markup=ARMA("wage_markup", ar=(0.9688,), ma=(-0.8503,), std=0.2377, symbol="u^w"),
        inflation_ss=trend_inflation(1.007869),
        utilisation_ss=Target("utilisation", 1, frees="utilisation_slope"),
        spending_to_output=Target("government_spending", 0.18, per="output", frees="spending.mean"),
        no_profits=Target("fixed_cost", 1 / (steady("pricing.elasticity") - 1), per="output", frees="fixed_cost"),
        frequency=Frequency(4),
        study=Study(
            "Shocks and frictions in US business cycles",
            citation="Smets, F. and R. Wouters (2007), Shocks and frictions in US business cycles: a Bayesian DSGE "
            "approach, American Economic Review 97, 586-606",
            shipped=smets_wouters,
            headline=("output", "consumption", "investment", "hours", "wage", "inflation"),
            annualised="inflation",
        ),
    )
