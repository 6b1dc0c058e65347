"""The oil exporter with savers, borrowers and banks of Dargahi and Hadian, and its companion."""

from typing import Any

from attrs import evolve

from assemblies.economies.common import output_gap, process, trend_inflation
from assemblies.studies.liquidity_channels import STUDY as LIQUIDITY_CHANNELS_STUDY
from assemblies.studies.oil_banking import STUDY as OIL_BANKING_STUDY
from framework import Constant, Economy, Frequency, Target, steady
from sectors import (
    AR1,
    BalancedTrade,
    Bank,
    Bonds,
    BondsAndCredit,
    Calvo,
    Capital,
    Cash,
    CentralBank,
    DebtFeedback,
    Definition,
    Firm,
    Government,
    Household,
    ImpairedLoans,
    LimitedLoans,
    LiquidDeposits,
    Loans,
    OilExports,
    OilReserves,
    Ownership,
    PenaltySchedule,
    Preferences,
    Proceeds,
    PublicCapital,
    RentedCapital,
    Response,
    TaxShare,
    WorkingCapital,
    read,
)


def oil_banking() -> Economy:
    """An oil exporter with savers, borrowers, banks with bad loans and frozen assets, and a base-money rule."""
    public_capital = Response(read("public_capital")[-1], coefficient=0.036, name="productivity_public_capital")
    return Economy(
        **_sectors(),
        monetary=PenaltySchedule(rho_money=0.8, phi_inflation=-0.6, phi_output=-0.1, penalty_slope=0.21),
        technology=_technology(public_capital),
        current=_spending("current_spending", "current", mean=0.19, rho=0.58, std=0.035, on_oil=0.4, symbol="g^c"),
        development=_spending(
            "development_spending", "development", mean=0.08, rho=0.62, std=0.1, on_oil=0.67, symbol="g^i"
        ),
        spending=Definition("government_spending", read("current_spending") + read("development_spending"), symbol="g"),
        infrastructure=PublicCapital(delta_public=0.042),
        **_targets(),
        government_to_output=Target("government_spending", 0.27, per="output", frees="current_spending_ss"),
        development_share=Target(
            "development_spending", 0.3, per="government_spending", frees="development_spending_ss"
        ),
        study=evolve(OIL_BANKING_STUDY, shipped=oil_banking),
    )


def liquidity_channels() -> Economy:
    """The same economy with a liquidity drain at banks: money growth through the multiplier against the base."""
    accommodation = Response("liquidity_drain", coefficient=0.05, name="drain_accommodation")
    on_oil = Response("oil_revenue", coefficient=0.68, name="government_oil")
    return Economy(
        **_sectors(),
        monetary=PenaltySchedule(
            rho_money=0.8, phi_inflation=-0.6, phi_output=-0.1, penalty_slope=0.21, responds=(accommodation,)
        ),
        technology=_technology(),
        spending=process(
            "government_spending",
            "spending",
            mean=0.27,
            rho=0.58,
            std=0.035,
            responds=(on_oil,),
            unit="goods",
            symbol="g",
        ),
        drain=AR1(
            "liquidity_drain",
            rho=0.95,
            std=0.0896,
            symbol="u",
            names={"rho": "rho_drain", "e_liquidity_drain": "e_overdraft"},
        ),
        **_targets(),
        government_to_output=Target("government_spending", 0.27, per="output", frees="government_spending_ss"),
        study=evolve(LIQUIDITY_CHANNELS_STUDY, shipped=liquidity_channels),
    )


def _sectors() -> dict[str, Any]:
    preferences = Preferences(sigma=1.3, inv_frisch=2.17)
    saving = (Cash(), LiquidDeposits(), Bonds(), Capital(investment_cost=0.9))
    borrowing = (Cash(), LimitedLoans(), TaxShare(names={"tax_share": "impatient_share"}))
    falls_with_output = Response("output", coefficient=-1, name="npl_output")
    thaws = (
        Response("output", coefficient=-1, name="frozen_output"),
        Response("tobin_q", coefficient=-0.5, name="frozen_q"),
    )
    return {
        "savers": Household(
            beta=0.98,
            preferences=preferences,
            holds=(*saving, Ownership(), Proceeds("frozen assets", "frozen_asset_sales", symbol="Z")),
            names=_of_type("patient"),
        ),
        "borrowers": Household(
            beta=0.92,
            preferences=preferences,
            holds=borrowing,
            names=_of_type("impatient")
            | {name: f"savers.{name}" for name in ("sigma", "inv_frisch", "money_curvature")},
        ),
        "firm": Firm(inputs=(RentedCapital(alpha=0.412),), finance=(WorkingCapital(),)),
        "pricing": Calvo(elasticity=4.33, calvo=0.7),
        "bank": Bank(capital_requirement=0.08, capital_cost=3, books=(ImpairedLoans("firms"), Loans("households"))),
        "oil": OilExports(oil_share_government=0.65),
        "trade": BalancedTrade(),
        "government": Government(financing=BondsAndCredit()),
        "fiscal": DebtFeedback(tax_output=1, tax_debt=0.5),
        "central_bank": CentralBank(reserves=OilReserves()),
        "reserve_rule": process(
            "reserve_ratio", "reserve_ratio", mean=0.15, rho=0.45, std=0.1, unit="share", symbol="rr"
        ),
        "oil_market": process("oil_revenue", "oil", mean=0.17, rho=0.55, std=0.14, unit="foreign goods", symbol="O"),
        "exchange": process("real_exchange_rate", "exchange_rate", rho=0.8, std=0.02, symbol="e"),
        "bad_loans": process(
            "npl_share",
            "npl",
            mean=0.15,
            rho=0.72,
            std=0.05,
            responds=(falls_with_output,),
            label="Non-performing share",
            unit="share",
            symbol=r"\varsigma",
        ),
        "frozen": process(
            "frozen_share", "frozen", mean=0.1, rho=0.72, std=0.05, responds=thaws, unit="share", symbol=r"\varphi"
        ),
        "all_consumption": _total("consumption", "goods", "c"),
        "all_hours": _total("hours", "hours", "n"),
        "all_cash": _total("cash", "goods", "m"),
        "money": Definition("broad_money", read("cash") + read("deposits"), symbol="M"),
        "multiplier": Definition(
            "money_multiplier", read("broad_money") / read("monetary_base"), unit="ratio", symbol="mm"
        ),
        "total_output": Definition("gdp", read("output") + read("oil_income"), label="GDP with oil", symbol="Y"),
        "gap": output_gap(),
        "inflation_ss": trend_inflation(1.045),
        "other_revenue": Constant(0.06, label="Revenue other than taxes and oil", symbol="T^o"),
        "frequency": Frequency(4),
    }


def _targets() -> dict[str, Any]:
    # The paper's three sources of the base sum to 1.09, so only their proportions count.
    base = steady("foreign_assets") / steady("foreign_assets_to_base")
    cash_per_consumption = steady("cash") / steady("consumption")
    return {
        "output_ss": Target("output", 1, frees="productivity_ss"),
        "hours_ss": Target("hours", 1, frees="labour_weight_patient"),
        "impatient_share": Target("hours_impatient", 0.25, per="hours", frees="labour_weight_impatient"),
        "investment_to_output": Target("investment", 0.19, per="output", frees="delta"),
        "oil_to_output": Target("oil_revenue", 0.17, per="output", frees="oil_revenue_ss"),
        "taxes_to_spending": Target("taxes", 0.35, per="government_spending", frees="taxes_ss"),
        "deficit_to_spending": Target("deficit", 0.05, per="government_spending", frees="other_revenue"),
        "oil_to_foreign_assets": Target("oil_income", 1.681, per="foreign_assets", frees="oil_share_reserves"),
        "foreign_assets_to_base": Constant(0.57, above=0, label="Foreign assets over the base, as printed"),
        "government_credit_to_base": Target("government_credit", 0.13, per=base, frees="bond_financing_share"),
        "bank_borrowing_to_base": Target("bank_borrowing", 0.39, per=base, frees="working_capital_share"),
        "cash_to_base": Target("cash", 0.33, per="monetary_base", frees="cash_weight_patient"),
        "deposits_to_base": Target("deposits", 4.3, per="monetary_base", frees="reserve_ratio_ss"),
        "equal_cash_ratios": Target(
            "cash_impatient", cash_per_consumption, per="consumption_impatient", frees="cash_weight_impatient"
        ),
        "interbank_spread": Target(steady("interbank_rate") - steady("bond_rate"), 0, frees="deposit_weight"),
        "bank_capital_to_deposits": Target("bank_capital", 0.11, per="deposits", frees="bank_payout"),
        "household_loan_share": Target("loans_households", 0.15, per="loans", frees="loan_to_income"),
    }


def _of_type(kind: str) -> dict[str, str]:
    """The names that each type of household has for itself."""
    own = ("consumption", "hours", "cash", "marginal_utility", "beta", "labour_weight", "cash_weight")
    return {name: f"{name}_{kind}" for name in own}


def _total(name: str, unit: str, symbol: str) -> Definition:
    return Definition(name, read(f"{name}_patient") + read(f"{name}_impatient"), unit=unit, symbol=symbol)


def _technology(*responds: Response) -> AR1:
    return process("productivity", "productivity", mean=0.5, rho=0.76, std=0.018, responds=responds, symbol="a")


def _spending(name: str, tag: str, on_oil: float, **options: Any) -> AR1:
    responds = (Response("oil_revenue", coefficient=on_oil, name=f"{tag}_oil"),)
    return process(name, tag, responds=responds, unit="goods", **options)
