"""Entrepreneurs whose cost of borrowing rises with their leverage."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Economy, Frequency
from framework.report import Study
from sectors import (
    AR1,
    CapitalBuilder,
    DefaultContract,
    Firm,
    Household,
    NominalBond,
    Ownership,
    Preferences,
    Proceeds,
    RentedCapital,
    Rotemberg,
    TaylorRule,
)


def financial_accelerator() -> Economy:
    """The nonlinear default contract of Bernanke, Gertler and Gilchrist (1999), with sticky prices and risk shocks."""
    lending = Proceeds("loans to entrepreneurs", "net_repayments", symbol="L")  # at the rate of the nominal bond
    return Economy(
        household=Household(
            beta=0.99,
            preferences=Preferences(inv_frisch=1 / 3, labour_weight=5),
            holds=(Ownership(), NominalBond(), lending),
        ),
        entrepreneurs=DefaultContract(monitoring_cost=0.12, entrepreneur_survival=0.9728, endowment=0.01),
        builders=CapitalBuilder(delta=0.025, investment_cost=4),
        firm=Firm(inputs=(RentedCapital(alpha=0.35),)),
        pricing=Rotemberg(elasticity=11, price_cost=100),
        monetary=TaylorRule(rho_rate=0.8, phi_inflation=1.5),
        gap=output_gap(),
        technology=AR1("productivity", rho=0.95, std=0.01, symbol="a"),
        surprise=AR1("policy_shock", rho=0, std=0.0025, symbol="v^p"),
        uncertainty=AR1("risk", mean=0.28, rho=0.9, std=0.01, label="Idiosyncratic risk", symbol=r"\sigma^\omega"),
        inflation_ss=trend_inflation(1.0),
        frequency=Frequency(4),
        study=Study(
            "The financial accelerator",
            citation="Bernanke, B. S., M. Gertler and S. Gilchrist (1999), The financial accelerator in a quantitative "
            "business cycle framework, Handbook of Macroeconomics 1C, 1341-1393",
            shipped=financial_accelerator,
            headline=("output", "investment", "net_worth", "finance_premium", "default_rate", "inflation"),
            annualised=("inflation", "finance_premium"),
        ),
    )
