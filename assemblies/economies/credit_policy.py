"""The Gertler-Karadi economy at the estimates of Davoudi and Bastanzad."""

from typing import Any

from attrs import evolve

from assemblies import features
from assemblies.economies.assembly import assemble
from assemblies.economies.common import base, gross_nominal_rate, output_gap, policy_surprise, process, trend_inflation
from assemblies.priors import CREDIT_POLICY
from assemblies.studies.credit_policy import STUDY
from framework import Economy, Frequency, Target, Twin
from sectors import (
    BalancedBudget,
    CapitalProducer,
    Claims,
    CreditPolicy,
    Definition,
    Firm,
    FlexiblePrices,
    Government,
    Household,
    OwnedCapital,
    Ownership,
    RealAssets,
    StrictInflationTarget,
    TaylorRuleWithSpread,
    deviation,
    read,
)

NUMBERS = {
    "household": {"beta": 0.9648, "sigma": 1, "inv_frisch": 2.2},
    "bank": {"survival": 0.91, "startup_share": 0.002},
    "firm": {"alpha": 0.412, "delta": 0.024, "utilisation_curvature": 4.66},
    "capital_producer": {"investment_cost": 0.38},
    "pricing": {"elasticity": 4.33, "calvo": 0.74, "indexation": 0.39},
    "monetary": {"rho_rate": 0.24, "phi_inflation": 1.47, "phi_output": 0.22, "phi_spread": 0},
    "credit": {"credit_share_ss": 0.1, "credit_response": 0, "credit_cost": 0.0016},
    "bank_wealth": {"rho_net_worth": 0, "e_net_worth.std": 0.0004},
}
CALIBRATION = {
    "inflation_ss": trend_inflation(1.0),
    "hours_ss": Target("hours", 1 / 3, frees="labour_weight"),
    "utilisation_ss": Target("utilisation", 1, frees="depreciation_slope"),
    "spending_to_output": Target("government_spending", 0.22, per="output", frees="government_spending_ss"),
    "leverage_ss": Target("leverage", 1 / (1 - 0.76), frees="divertible_share"),
    "spread_ss": Target("spread", 1.0025, frees="startup_share", period="factor"),
}


def credit_policy() -> Economy:
    """Banks with limited leverage, and a central bank that can lend to firms itself: policy in a crisis."""
    own = base(
        household=Household(holds=(RealAssets(("deposits", "government_bonds")), Ownership())),
        firm=Firm(inputs=OwnedCapital(), finance=Claims()),
        capital_producer=CapitalProducer(),
        government=Government(),
        fiscal=BalancedBudget(),
        monetary=TaylorRuleWithSpread(),
        credit=CreditPolicy(),
        natural=Twin("_flex", pricing=FlexiblePrices(), monetary=StrictInflationTarget(), gap=None),
        **_processes(),
        **_definitions(),
        frequency=Frequency(4),
        estimation=CREDIT_POLICY,
        study=evolve(STUDY, shipped=credit_policy),
    )
    contents = [features.sticky_prices(), features.leveraged_banking(), features.habits()]
    return assemble("credit_policy", own, contents, NUMBERS, CALIBRATION)


def _processes() -> dict[str, Any]:
    return {
        "technology": process("productivity", "productivity", rho=0.92, std=0.0023, symbol="a"),
        "quality": process("capital_quality", "capital_quality", rho=0.43, std=0.0018, symbol=r"\xi"),
        "spending": process(
            "government_spending", "spending", mean=0.2, rho=0.44, std=0.0014, unit="goods", symbol="g"
        ),
        "surprise": policy_surprise("e_rate", rho=0, std=0.0049),
        "lending": process("credit_shift", "credit", rho=0.31, std=0.0024, symbol=r"\Omega"),
        "tastes": process("habit", "habit", mean=0.79, rho=0.33, std=0.0138, unit="share", symbol="h"),
        "competition": process("elasticity_shift", "elasticity", rho=0.4706, std=0.0135, symbol=r"\vartheta"),
    }


def _definitions() -> dict[str, Definition]:
    normal, shifted = read("elasticity"), read("elasticity") * read("elasticity_shift")
    markup = shifted / (shifted - 1) * (normal - 1) / normal
    leverage = read("leverage") / (1 - read("credit_share"))
    return {
        "gap": output_gap("output_flex"),
        "stability": Definition(
            "stability_gap", deviation(read("spread")), unit="log points", symbol=r"\tilde s", rate=True
        ),
        "markup": Definition(
            "home_markup", markup, label="Desired markup, relative to normal", unit="index", symbol="u"
        ),
        "all_leverage": Definition("total_leverage", leverage, unit="ratio", symbol=r"\phi^T"),
        "gross_rate": gross_nominal_rate(),
    }
