"""Government spending with households that consume their income."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Constant, Economy, Frequency, Target, steady
from framework.report import Study
from sectors import (
    AR1,
    BondFinancing,
    Bonds,
    Calvo,
    Capital,
    Definition,
    Firm,
    Government,
    Household,
    InvestmentRateCost,
    NominalBond,
    Ownership,
    Preferences,
    RentedCapital,
    TaxShare,
    TaylorRule,
    read,
)


def rule_of_thumb() -> Economy:
    """Half of households neither save nor borrow, after Galí, López-Salido and Vallés (2007)."""
    tastes = Preferences(inv_frisch=0.2)
    wealth = Ownership(), NominalBond(), Bonds(indexed=True), Capital(delta=0.025), InvestmentRateCost(q_elasticity=1)
    spending, owed = read("government_spending"), ((1 + read("bond_rate")) * read("bonds"))[-1]
    taxes = steady(spending) + read("phi_debt") * owed + read("phi_spending") * (spending - steady(spending))
    their_taxes = read("spenders.share") * (read("spenders_taxes_ss") + read("taxes") - steady("taxes"))
    return Economy(
        savers=Household(beta=0.99, preferences=tastes, holds=wealth),
        spenders=Household(share=0.5, preferences=tastes, holds=(TaxShare(),)),
        firm=Firm(inputs=(RentedCapital(alpha=0.33),)),
        pricing=Calvo(elasticity=6, calvo=0.75),
        government=Government(financing=BondFinancing(indexed=True)),
        fiscal=Definition("taxes", taxes, symbol="T"),
        phi_debt=Constant(0.33, label="Response of taxes to debt", symbol=r"\phi_b"),
        phi_spending=Constant(0.1, label="Response of taxes to spending", symbol=r"\phi_g"),
        incidence=Definition("tax_share", their_taxes / read("taxes"), label="Spenders' share of taxes", unit="share"),
        spenders_taxes_ss=Constant(0.1, label="Steady-state taxes of one spender", symbol=r"\bar T^r"),
        monetary=TaylorRule(phi_inflation=1.5),
        gap=output_gap(),
        spending=AR1("government_spending", mean=0.2, rho=0.9, std=0.05, unit="goods", symbol="g"),
        inflation_ss=trend_inflation(1.0),
        spending_ss=Target("government_spending", 0.2, per="output", frees="spending.mean"),
        equal_consumption=Target(
            "consumption_spenders", steady("spenders.share"), per="consumption", frees="spenders_taxes_ss"
        ),
        frequency=Frequency(4),
        study=Study(
            "Government spending and rule-of-thumb households",
            citation="Galí, J., J. D. López-Salido and J. Vallés (2007), Understanding the effects of government "
            "spending on consumption, Journal of the European Economic Association 5, 227-270",
            shipped=rule_of_thumb,
            headline=("output", "consumption", "investment", "hours", "wage", "inflation"),
            annualised="inflation",
        ),
    )
