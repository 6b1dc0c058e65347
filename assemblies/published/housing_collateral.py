"""House prices and borrowing against collateral."""

from assemblies.economies.common import output_gap, trend_inflation
from framework import Economy, Frequency, log
from framework.report import Study
from sectors import (
    AR1,
    Calvo,
    Capital,
    DirectLending,
    Entrepreneur,
    Firm,
    Household,
    Housing,
    HousingStock,
    InvestmentRateCost,
    LinearResponse,
    NominalBond,
    OtherLabour,
    Ownership,
    Preferences,
    RealEstate,
    RentedCapital,
    RentedRealEstate,
    SecuredLoans,
    TaylorRule,
    read,
)


def housing_collateral() -> Economy:
    """Households and entrepreneurs borrow from savers against real estate, after Iacoviello (2005)."""
    tastes, home = Preferences(inv_frisch=0.01), Housing(housing_weight=0.1)
    business = Capital(delta=0.03), InvestmentRateCost(q_elasticity=2), RealEstate()
    labour, estate = OtherLabour("_impatient", other_labour_share=0.36), RentedRealEstate(property_share=0.03 / 0.7)
    last_period = (
        LinearResponse(log(read("inflation")[-1] / read("inflation_ss")), coefficient=1.27, name="phi_past_inflation"),
        LinearResponse(read("output_gap")[-1], coefficient=0.13, name="phi_past_output"),
    )
    return Economy(
        patient=Household(beta=0.99, preferences=tastes, holds=(Ownership(), home, NominalBond(), DirectLending())),
        impatient=Household(
            beta=0.95,
            preferences=tastes,
            holds=(home, SecuredLoans(loan_to_value=0.55)),
            kind="impatient",
            names={"hours": "hours_impatient", "wage": "wage_impatient"},
            markets={"labour": "labour_impatient"},
        ),
        entrepreneurs=Entrepreneur(
            beta=0.98, holds=(*business, SecuredLoans(loan_to_value=0.89, against="real_estate"))
        ),
        houses=HousingStock(),
        firm=Firm(inputs=(labour, estate, RentedCapital(alpha=0.3))),
        pricing=Calvo(elasticity=21, calvo=0.75),
        monetary=TaylorRule(rho_rate=0.73, phi_inflation=0, responds=last_period),
        gap=output_gap(),
        technology=AR1("productivity", rho=0.03, std=0.0224, symbol="a"),
        taste=AR1("housing_taste", rho=0.85, std=0.2489, symbol="z^h"),
        markup=AR1("home_markup", rho=0.59, std=0.0198, label="Markup shock", symbol="u"),
        surprise=AR1("policy_shock", rho=0, std=0.0029, symbol="v^p"),
        inflation_ss=trend_inflation(1.0),
        frequency=Frequency(4),
        study=Study(
            "House prices and collateral",
            citation="Iacoviello, M. (2005), House prices, borrowing constraints, and monetary policy in the business "
            "cycle, American Economic Review 95, 739-764",
            shipped=housing_collateral,
            headline=("output", "consumption", "investment", "house_price", "inflation", "policy_rate"),
            annualised=("inflation", "policy_rate"),
        ),
    )
