"""The annual oil economy of Saadatmehr and Ghaffari."""

from attrs import evolve

from assemblies import features
from assemblies.economies.assembly import assemble
from assemblies.economies.common import base, gross_nominal_rate, output_gap, policy_surprise, process, trend_inflation
from assemblies.priors import FISCAL_MONETARY
from assemblies.studies.fiscal_monetary import STUDY
from framework import Economy, Frequency, Target
from sectors import (
    Cash,
    Definition,
    Household,
    LinearResponse,
    MoneyGrowthRule,
    OilExports,
    Ownership,
    RealBond,
    Rotemberg,
    read,
)

NUMBERS = {
    "household": {
        "beta": 0.8987,
        "sigma": 1.4846,
        "inv_frisch": 2.8933,
        "money_curvature": 2.3964,
        "delta": 0.042,
        "investment_cost": 0,
    },
    "firm": {"alpha": 0.425},
    "pricing": {"elasticity": 4.329, "price_cost": 4.26},
    "oil": {"oil_budget_share": 0.8},
    "monetary": {"rho_money": 0.796, "phi_inflation": -1.413, "phi_output": -2.298},
    "spending": {"government_spending_ss": 0.17, "rho_spending": 0.583, "e_spending.std": 0.0615},
}
CALIBRATION = {
    "inflation_ss": trend_inflation(1.15),
    "hours_ss": Target("hours", 1 / 3, frees="labour_weight"),
    "spending_to_output": Target("government_spending", 0.29, per="output", frees="government_spending_ss"),
    "oil_to_output": Target("oil_revenue", 0.212, per="output", frees="oil_revenue_ss"),
    "money_to_spending": Target("money", 0.97, per="government_spending", frees="cash_weight", period="stock"),
    # Trend inflation is the rate whose seigniorage closes the budget.
    "taxes_to_spending": Target("taxes", 0.273, per="government_spending", frees="inflation_ss"),
}


def fiscal_monetary() -> Economy:
    """An annual oil economy with Rotemberg prices and a money-growth rule: fiscal against monetary policy."""
    own = base(
        household=Household(holds=(Cash(), RealBond(), Ownership()), names={"dividends": "profits"}),
        pricing=Rotemberg(),
        oil=OilExports(rest="foreign currency", names={"oil_share_government": "oil_budget_share"}),
        monetary=MoneyGrowthRule(responds=LinearResponse("e_spending", coefficient=0, name="accommodation")),
        technology=process("productivity", "productivity", rho=0.892, std=0.0615, symbol="a"),
        oil_market=process("oil_revenue", "oil", mean=0.12, rho=0.265, std=0.317, unit="goods", symbol="O"),
        surprise=policy_surprise("e_money", rho=0, std=0.337),
        balances=Definition("money", read("monetary_base"), label="Real money", symbol="M"),
        gross_rate=gross_nominal_rate(),
        gap=output_gap(),
        frequency=Frequency(1),
        estimation=FISCAL_MONETARY,
        study=evolve(STUDY, shipped=fiscal_monetary),
    )
    return assemble("fiscal_monetary", own, [features.capital(), features.oil(spent=0)], NUMBERS, CALIBRATION)
