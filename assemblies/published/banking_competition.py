"""Banks with market power, sticky rates and a capital requirement."""

from assemblies.economies.common import trend_inflation
from framework import Economy, Frequency, Target, log, steady
from framework.report import Study
from sectors import (
    AR1,
    CapitalBuilder,
    Definition,
    DepositBranch,
    Deposits,
    DiscountFactor,
    Entrepreneur,
    ExternalHabit,
    Firm,
    Household,
    Housing,
    HousingStock,
    Labour,
    LoanBranch,
    MonopolisticBank,
    OtherLabour,
    Ownership,
    Preferences,
    Proceeds,
    PurchasedCapital,
    RentedCapital,
    Rotemberg,
    SecuredLoans,
    TaylorRule,
    Utilisation,
    read,
)

HABIT = 0.8559522
WAGE_COST = 99.898284  # in hours of work; `Rotemberg` counts it as a share of the wage bill

# The paper multiplies the utility of consumption by 1 - h, which is to divide the other weights by it.
TASTES = ExternalHabit(Preferences(labour_weight=1 / (1 - HABIT)), habit=HABIT)
HOME = Housing(housing_weight=0.2 / (1 - HABIT))
BUSINESS = (
    PurchasedCapital(),
    Utilisation(utilisation_slope=0.04694641, utilisation_curvature=0.1),
    SecuredLoans(loan_to_value=0.35 * (1 - 0.025), to="firms", against="capital", valued_at="tobin_q"),
)
UNION = Rotemberg(market=Labour(), elasticity=5, price_cost=WAGE_COST, indexation=0.2756962)
BANK = MonopolisticBank(
    capital_requirement=0.09,
    capital_cost=11.068336,
    running_cost=0.10487661,
    branches=(
        LoanBranch(to="households", rate_elasticity=2.932806, rate_cost=10.086654),
        LoanBranch(to="firms", rate_elasticity=2.932806, rate_cost=9.363823),
    ),
    funding=DepositBranch(rate_elasticity=1.46025, rate_cost=3.502973),
)


def banking_competition() -> Economy:
    """Monopolistic banks lend to households and entrepreneurs, after Gerali, Neri, Sessa and Signoretti (2010)."""
    demand = read("consumption") + read("investment")
    borrowing = DiscountFactor(), HOME, SecuredLoans(loan_to_value=0.7), Proceeds("dividends_impatient", "union_profit")
    return Economy(
        patient=Household(beta=0.9943, preferences=TASTES, holds=(Ownership(), HOME, Deposits())),
        impatient=Household(
            beta=0.975,
            preferences=TASTES,
            holds=borrowing,
            kind="impatient",
            names={"hours": "hours_impatient", "wage": "wage_impatient"},
            markets={"labour": "labour_impatient"},
        ),
        entrepreneurs=Entrepreneur(beta=0.975, preferences=TASTES, holds=(DiscountFactor(), *BUSINESS)),
        union=UNION,
        union_impatient=UNION.suffixed("_impatient", keep=("inflation", "inflation_ss", "goods")),
        houses=HousingStock(),
        firm=Firm(inputs=(OtherLabour("_impatient", other_labour_share=0.2), RentedCapital(alpha=0.25))),
        builders=CapitalBuilder(investment_cost=10.182156, names={"discount_factor": "discount_factor_entrepreneurs"}),
        pricing=Rotemberg(elasticity=6, price_cost=28.650197, indexation=0.1605135),
        bank=BANK,
        monetary=TaylorRule(
            rho_rate=0.7685551, phi_inflation=1.9816027, phi_output=0.345915, names={"output_gap": "demand_growth"}
        ),
        growth=Definition("demand_growth", log(demand / demand[-1]), unit="per period", symbol="g^y", rate=True),
        technology=AR1("productivity", rho=0.9390002, std=0.0062, symbol="a"),
        taste=AR1("housing_taste", rho=0.9211791, std=0.0658, symbol="z^h"),
        surprise=AR1("policy_shock", rho=0, std=0.0018, symbol="v^p"),
        inflation_ss=trend_inflation(1.0),
        wage_cost=Target(steady("union.price_cost") * steady("hours"), WAGE_COST, frees="union.price_cost"),
        wage_cost_impatient=Target(
            steady("union_impatient.price_cost") * steady("hours_impatient"),
            WAGE_COST,
            frees="union_impatient.price_cost",
        ),
        frequency=Frequency(4),
        study=Study(
            "Banks with market power and sticky rates",
            citation="Gerali, A., S. Neri, L. Sessa and F. M. Signoretti (2010), Credit and banking in a DSGE model of "
            "the euro area, Journal of Money, Credit and Banking 42 (s1), 107-141",
            shipped=banking_competition,
            headline=("output", "investment", "loans", "bank_capital", "loan_rate_firms", "inflation"),
            annualised=("loan_rate_firms", "deposit_rate", "policy_rate", "inflation"),
        ),
    )
