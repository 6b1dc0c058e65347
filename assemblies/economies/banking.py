"""The oil exporter with savers, borrowers and banks of Dargahi and Hadian, and its companion."""

from typing import Any

from attrs import evolve

from assemblies import features
from assemblies.economies.assembly import assemble
from assemblies.economies.common import output_gap, process, trend_inflation
from assemblies.studies.liquidity_channels import STUDY as LIQUIDITY_CHANNELS_STUDY
from assemblies.studies.oil_banking import STUDY as OIL_BANKING_STUDY
from framework import Constant, Economy, Frequency, Target, steady
from sectors import (
    AR1,
    Cash,
    CentralBank,
    CentralBankCredit,
    DebtFeedback,
    Definition,
    Firm,
    FlexiblePrices,
    Government,
    Household,
    LiquidDeposits,
    OilReserves,
    Ownership,
    PenaltySchedule,
    Response,
    read,
)

FEATURES = (
    features.capital(),
    features.sticky_prices(),
    features.borrowers(share=None),
    features.banking(),
    features.public_debt(),
    features.oil(),
)
NUMBERS = {
    "savers": {"beta_patient": 0.98, "sigma": 1.3, "inv_frisch": 2.17, "investment_cost": 0.9},
    "borrowers": {"beta_impatient": 0.92, "loan_to_income": 1},
    "firm": {"alpha": 0.412, "working_capital_share": 0.9},
    "pricing": {"elasticity": 4.33, "calvo": 0.7},
    "bank": {"capital_requirement": 0.08, "capital_cost": 3},
    "oil": {"oil_share_government": 0.65},
    "fiscal": {"tax_output": 1, "tax_debt": 0.5},
    "monetary": {"rho_money": 0.8, "phi_inflation": -0.6, "phi_output": -0.1, "penalty_slope": 0.21},
    "technology": {"productivity_ss": 0.5, "rho_productivity": 0.76, "e_productivity.std": 0.018},
    "oil_market": {"oil_revenue_ss": 0.17, "rho_oil": 0.55, "e_oil.std": 0.14},
    "exchange": {"rho_exchange_rate": 0.8, "e_exchange_rate.std": 0.02},
    "reserve_rule": {"reserve_ratio_ss": 0.15, "rho_reserve_ratio": 0.45, "e_reserve_ratio.std": 0.1},
    "bad_loans": {"npl_share_ss": 0.15, "rho_npl": 0.72, "npl_output": -1, "e_npl.std": 0.05},
    "frozen": {"frozen_share_ss": 0.1, "rho_frozen": 0.72, "frozen_output": -1, "frozen_q": -0.5, "e_frozen.std": 0.05},
}
# The paper's three sources of the base sum to 1.09, so only their proportions count.
_BASE = steady("foreign_assets") / steady("foreign_assets_to_base")
CALIBRATION = {
    "inflation_ss": trend_inflation(1.045),
    "tax_share": None,  # the borrowers pay their share of hours
    "other_revenue": Constant(0.06, label="Revenue other than taxes and oil", symbol="T^o"),
    "output_ss": Target("output", 1, frees="productivity_ss"),
    "hours_ss": Target("hours", 1, frees="labour_weight_patient"),
    "impatient_share": Target("hours_impatient", 0.25, per="hours", frees="labour_weight_impatient"),
    "investment_to_output": Target("investment", 0.19, per="output", frees="delta"),
    "oil_to_output": Target("oil_revenue", 0.17, per="output", frees="oil_revenue_ss"),
    "taxes_to_spending": Target("taxes", 0.35, per="government_spending", frees="taxes_ss"),
    "deficit_to_spending": Target("deficit", 0.05, per="government_spending", frees="other_revenue"),
    "oil_to_foreign_assets": Target(
        "oil_income", 1.681, per="foreign_assets", frees="oil_share_reserves", period="flow"
    ),
    "foreign_assets_to_base": Constant(0.57, above=0, label="Foreign assets over the base, as printed"),
    "government_credit_to_base": Target("government_credit", 0.13, per=_BASE, frees="bond_financing_share"),
    "bank_borrowing_to_base": Target("bank_borrowing", 0.39, per=_BASE, frees="working_capital_share"),
    "cash_to_base": Target("cash", 0.33, per="monetary_base", frees="cash_weight_patient"),
    "deposits_to_base": Target("deposits", 4.3, per="monetary_base", frees="reserve_ratio_ss"),
    "equal_cash_ratios": Target(
        "cash_impatient",
        steady("cash") / steady("consumption"),
        per="consumption_impatient",
        frees="cash_weight_impatient",
    ),
    "interbank_spread": Target(
        steady("interbank_rate") - steady("bond_rate"), 0, frees="deposit_weight", period="flow"
    ),
    "bank_capital_to_deposits": Target("bank_capital", 0.11, per="deposits", frees="bank_payout"),
    "household_loan_share": Target("loans_households", 0.15, per="loans", frees="loan_to_income"),
}
# Each type of household has these for itself.
NAMES = {
    key: {name: f"{name}_{kind}" for name in ("marginal_utility", "beta", "labour_weight", "cash_weight")} | more
    for key, kind, more in (("savers", "patient", {}), ("borrowers", "impatient", {"tax_share": "impatient_share"}))
}


def oil_banking() -> Economy:
    """An oil exporter with savers, borrowers, banks with bad loans and frozen assets, and a base-money rule."""
    public_capital = Response(read("public_capital")[-1], coefficient=0.036, name="productivity_public_capital")
    own = _base(
        technology=process("productivity", "productivity", responds=public_capital, symbol="a"),
        current=_spending("current_spending", "current", mean=0.19, rho=0.58, std=0.035, on_oil=0.4, symbol="g^c"),
        development=_spending(
            "development_spending", "development", mean=0.08, rho=0.62, std=0.1, on_oil=0.67, symbol="g^i"
        ),
        study=evolve(OIL_BANKING_STUDY, shipped=oil_banking),
    )
    targets = {
        "government_to_output": Target("government_spending", 0.27, per="output", frees="current_spending_ss"),
        "development_share": Target(
            "development_spending", 0.3, per="government_spending", frees="development_spending_ss"
        ),
    }
    contents = [*FEATURES, features.public_investment(delta_public=0.042)]
    return assemble("oil_banking", own, contents, NUMBERS, CALIBRATION | targets, NAMES)


def liquidity_channels() -> Economy:
    """The same economy with a liquidity drain at banks: money growth through the multiplier against the base."""
    on_oil = Response("oil_revenue", coefficient=0.68, name="government_oil")
    drain_names = {"rho": "rho_drain", "e_liquidity_drain": "e_overdraft"}
    own = _base(
        monetary=PenaltySchedule(responds=Response("liquidity_drain", coefficient=0.05, name="drain_accommodation")),
        spending=process(
            "government_spending", "spending", mean=0.27, rho=0.58, std=0.035, responds=on_oil, unit="goods", symbol="g"
        ),
        drain=AR1("liquidity_drain", rho=0.95, std=0.0896, symbol="u", names=drain_names),
        study=evolve(LIQUIDITY_CHANNELS_STUDY, shipped=liquidity_channels),
    )
    spending = Target("government_spending", 0.27, per="output", frees="government_spending_ss")
    return assemble(
        "liquidity_channels", own, FEATURES, NUMBERS, CALIBRATION | {"government_to_output": spending}, NAMES
    )


def _base(**own: Any) -> dict[str, Any]:
    """The papers' own choices, which win over the features'."""
    return {
        "savers": Household(holds=(Cash(), LiquidDeposits(), Ownership()), kind="patient"),
        "firm": Firm(),
        "pricing": FlexiblePrices(),
        "government": Government(financing=CentralBankCredit()),
        "fiscal": DebtFeedback(),
        "central_bank": CentralBank(reserves=OilReserves()),
        "monetary": PenaltySchedule(),
        "technology": process("productivity", "productivity", symbol="a"),
        "exchange": process("real_exchange_rate", "exchange_rate", symbol="e"),
        "money": Definition("broad_money", read("cash") + read("deposits"), symbol="M"),
        "multiplier": Definition(
            "money_multiplier", read("broad_money") / read("monetary_base"), unit="ratio", symbol="mm"
        ),
        "total_output": Definition("gdp", read("output") + read("oil_income"), label="GDP with oil", symbol="Y"),
        "gap": output_gap(),
        "frequency": Frequency(4),
    } | own


def _spending(name: str, tag: str, on_oil: float, **options: Any) -> AR1:
    responds = Response("oil_revenue", coefficient=on_oil, name=f"{tag}_oil")
    return process(name, tag, responds=responds, unit="goods", **options)
