"""The Gertler-Karadi economy at the estimates of Davoudi and Bastanzad."""

from attrs import evolve

from assemblies.economies.common import gross_nominal_rate, output_gap, policy_surprise, process, trend_inflation
from assemblies.priors import CREDIT_POLICY
from assemblies.studies.credit_policy import STUDY
from framework import Economy, Frequency, Target, Twin
from sectors import (
    BalancedBudget,
    Calvo,
    CapitalProducer,
    Claims,
    CreditPolicy,
    Definition,
    Firm,
    FlexiblePrices,
    Government,
    HabitPreferences,
    Household,
    LeveragedBank,
    NominalBond,
    OwnedCapital,
    Ownership,
    RealAssets,
    StrictInflationTarget,
    TaylorRuleWithSpread,
    deviation,
    read,
)


def credit_policy() -> Economy:
    """Banks with limited leverage, and a central bank that can lend to firms itself: policy in a crisis."""
    normal, shifted = read("elasticity"), read("elasticity") * read("elasticity_shift")
    markup = shifted / (shifted - 1) * (normal - 1) / normal
    return Economy(
        household=Household(
            beta=0.9648,
            preferences=HabitPreferences(sigma=1, inv_frisch=2.2),
            holds=(RealAssets(("deposits", "government_bonds")), NominalBond(), Ownership()),
        ),
        bank=LeveragedBank(survival=0.91),
        firm=Firm(inputs=(OwnedCapital(alpha=0.412, delta=0.024, utilisation_curvature=4.66),), finance=(Claims(),)),
        capital_producer=CapitalProducer(investment_cost=0.38),
        pricing=Calvo(elasticity=4.33, calvo=0.74, indexation=0.39),
        government=Government(),
        fiscal=BalancedBudget(),
        monetary=TaylorRuleWithSpread(rho_rate=0.24, phi_inflation=1.47, phi_output=0.22, phi_spread=0),
        credit=CreditPolicy(credit_share_ss=0.1, credit_response=0, credit_cost=0.0016),
        gap=output_gap("output_flex"),
        stability=Definition(
            "stability_gap", deviation(read("spread")), unit="log points", symbol=r"\tilde s", rate=True
        ),
        natural=Twin("_flex", pricing=FlexiblePrices(), monetary=StrictInflationTarget(), gap=None),
        technology=process("productivity", "productivity", rho=0.92, std=0.0023, symbol="a"),
        quality=process("capital_quality", "capital_quality", rho=0.43, std=0.0018, symbol=r"\xi"),
        spending=process("government_spending", "spending", mean=0.2, rho=0.44, std=0.0014, unit="goods", symbol="g"),
        surprise=policy_surprise("e_rate", rho=0, std=0.0049),
        lending=process("credit_shift", "credit", rho=0.31, std=0.0024, symbol=r"\Omega"),
        bank_wealth=process("net_worth_shift", "net_worth", rho=0, std=0.0004, symbol="z"),
        tastes=process("habit", "habit", mean=0.79, rho=0.33, std=0.0138, unit="share", symbol="h"),
        competition=process("elasticity_shift", "elasticity", rho=0.4706, std=0.0135, symbol=r"\vartheta"),
        markup=Definition("home_markup", markup, label="Desired markup, relative to normal", unit="index", symbol="u"),
        all_leverage=Definition(
            "total_leverage", read("leverage") / (1 - read("credit_share")), unit="ratio", symbol=r"\phi^T"
        ),
        gross_rate=gross_nominal_rate(),
        inflation_ss=trend_inflation(1.0),
        hours_ss=Target("hours", 1 / 3, frees="labour_weight"),
        utilisation_ss=Target("utilisation", 1, frees="depreciation_slope"),
        spending_to_output=Target("government_spending", 0.22, per="output", frees="government_spending_ss"),
        leverage_ss=Target("leverage", 1 / (1 - 0.76), frees="divertible_share"),
        spread_ss=Target("spread", 1.0025, frees="startup_share"),
        frequency=Frequency(4),
        estimation=CREDIT_POLICY,
        study=evolve(STUDY, shipped=credit_policy),
    )
