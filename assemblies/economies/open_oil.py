"""The annual small open oil economy of Mahinizadeh, Yavari, Valibeigi and Shafiei."""

from typing import Any

from attrs import evolve

from assemblies import features
from assemblies.economies.assembly import assemble
from assemblies.economies.common import base, output_gap, policy_surprise, process, trend_inflation
from assemblies.priors import OPEN_OIL
from assemblies.studies.open_oil import STUDY
from framework import Constant, Economy, Frequency, Target, steady
from sectors import (
    CapitalLoans,
    Cash,
    CentralBank,
    CentralBankCredit,
    DebtLevy,
    Definition,
    Firm,
    FlexiblePrices,
    Goods,
    Government,
    Household,
    ImportedInputs,
    LinearResponse,
    LogLinear,
    ManagedFloat,
    MoneyGrowthRule,
    OilExports,
    Ownership,
    Response,
    Spillover,
    read,
)

FEATURES = (
    features.capital(),
    features.utilisation(),
    features.sticky_prices(),
    features.sticky_wages(),
    features.banking(frozen_share=0),
    features.bad_loans(default_risk=True),
    features.public_investment(),
    features.oil(spent=0),
    features.oil_fund(),
    features.trade(),
)
NUMBERS = {
    "household": {"beta": 0.965, "sigma": 2, "inv_frisch": 2.17, "money_curvature": 1.2}
    | {"delta": 0.082, "investment_cost": 7, "utilisation_curvature": 15},
    "basket": {"eta_c": 1.0783},
    "unions": {"eps_wage": 6, "xi_wage": 0.5339, "iota_wage": 0.5},
    "pricing": {"eps_home": 4.33, "xi_home": 0.5, "iota_home": 0.4788},
    "importers": {"eps_import": 11, "xi_import": 0.0538, "iota_import": 0.5},
    "exporters": {"eps_export": 11, "xi_export": 0.2515, "iota_export": 0.5},
    "bank": {"capital_requirement": 0.08, "capital_cost": 10, "deadweight": 0.125},
    "oil": {"oil_share_government": 0.3942},
    "development_fund": {"fund_payout": 0.4, "fund_recovery": 0.5},
    "world": {"eta_x": 3.5169},
    "infrastructure": {"delta_public": 0.05},
    "monetary": {"rho_money": 0.1, "phi_inflation": -1.641, "phi_output": -1.6266},
    "exchange": {"k0": 0.2, "k1": 2.0064, "k2": -0.15, "reserves_to_base": 0.57},
    "bad_loans": {"npl_share_ss": 0.12, "rho_npl": 0.7181, "e_npl.std": 0.1},
    "oil_market": {"oil_revenue_ss": 0.2, "rho_oil": 0.55, "e_oil.std": 0.1},
    "import_costs": {"rho_import_markup": 0.5, "e_import_markup.std": 0.02},
    "export_costs": {"rho_export_markup": 0.5, "e_export_markup.std": 0.02},
    "world_prices": {"foreign_inflation_ss": 1.03, "rho_foreign_inflation": 0.5, "e_foreign_inflation.std": 0.01},
    "world_output": {"rho_foreign_output": 0.7, "e_foreign_output.std": 0.01},
}
_ALL_INVESTMENT = steady("investment") + steady("development_spending")
_PRODUCTION_COST = steady("marginal_cost") * (steady("wholesale_output") + steady("fixed_cost"))
CALIBRATION = {
    "inflation_ss": trend_inflation(1.18),
    "output_ss": Target("output", 1, frees="productivity_scale"),
    "hours_ss": Target("hours", 1, frees="labour_weight"),
    "home_price_ss": Target("home_price", 1, frees="export_scale"),
    "utilisation_ss": Target("utilisation", 1, frees="utilisation_slope"),
    "no_pure_profit": Target(_PRODUCTION_COST, steady("home_price") * steady("home_output"), frees="fixed_cost"),
    "oil_to_gdp": Target("oil_income", 0.2066, per="output", frees="oil_revenue_ss"),
    "imports_to_gdp": Target(steady("real_exchange_rate") * steady("imports"), 0.2693, per="output", frees="nu_import"),
    "consumer_import_share": Target("import_consumption", 0.25, per="imports", frees="home_bias"),
    "gc_to_gdp": Target("current_spending", 0.2042, per="output", frees="current_spending_ss"),
    "gc_share": Target("current_spending", 0.7313, per="government_spending", frees="development_spending_ss"),
    "private_investment_share": Target("investment", 0.728, per=_ALL_INVESTMENT, frees="alpha"),
    "taxes_to_current_spending": Target(
        "taxes", steady("tax_to_spending"), per="current_spending", frees="income_tax.mean"
    ),
    "vat_share": Target("vat", 0.25, per="taxes", frees="sales_tax.mean"),
    "loans_to_gdp": Target("loans", 0.5, per="output", frees="loan_to_capital", period="stock"),
    "adequate_capital": Target("bank_capital", steady("capital_requirement"), per="loans", frees="bank_payout"),
    "cash_to_base": Target("cash", 0.33, per="monetary_base", frees="cash_weight"),
    "deposits_to_base": Target("deposits", 4.3, per="monetary_base", frees="reserve_ratio"),
    "debt_to_base": Target("government_credit", 0.13, per="monetary_base", frees="other_revenue_ss"),
}
NAMES = {"pricing": {"elasticity": "eps_home", "calvo": "xi_home", "indexation": "iota_home"}}


def open_oil() -> Economy:
    """An annual small open oil economy with a development fund, a managed float and banks that face default."""
    spillovers = (
        Spillover("public_capital", spillover=0.1, lag=1, names={"spillover": "gamma_public"}),
        Spillover("fund_credit", spillover=0.02, names={"spillover": "gamma_fund"}),
    )
    own = base(
        household=Household(holds=(Cash(), Ownership())),
        firm=Firm(inputs=(ImportedInputs(), *spillovers), finance=CapitalLoans()),
        pricing=FlexiblePrices(market=Goods(names={"output": "home_output"})),
        oil=OilExports(rest="development fund"),
        **_government(),
        central_bank=CentralBank(),
        reserve_ratio=Constant(0.15, above=0, below=1, label="Required reserve ratio", symbol="rr"),
        monetary=MoneyGrowthRule(responds=Response("real_exchange_rate", coefficient=0.6842, name="theta_rer")),
        exchange=ManagedFloat(),
        surprise=policy_surprise("e_money", rho=0.3, std=0.03),
        technology=process("productivity", "productivity", rho=0.76, std=0.01, symbol="a"),
        target=process(
            "target_shift", "target", rho=0.7, std=0.01, label="Shift in the inflation target", symbol=r"v^\pi"
        ),
        installation=process("investment_efficiency", "investment", rho=0.5, std=0.05, symbol="a^i"),
        home_costs=process("home_markup", "home_markup", rho=0.5, std=0.02, symbol="u^h"),
        **_aggregates(),
        frequency=Frequency(1),
        estimation=OPEN_OIL,
        study=evolve(STUDY, shipped=open_oil),
    )
    return assemble("open_oil", own, FEATURES, NUMBERS, CALIBRATION, NAMES)


def _government() -> dict[str, Any]:
    vat_base = read("consumption") + read("home_price") * read("current_spending")
    on_output = Response("output", coefficient=1, name="tau_direct")
    on_spending = Response(vat_base, coefficient=0.4766, name="tau_vat")
    # An oil surprise is split between the two kinds of spending.
    development = (LinearResponse("e_oil", coefficient=0.67, name="nu_oil"),)
    current = (Response("taxes", coefficient=0.4817, name="tax_to_spending"), (1 - read("nu_oil")) * read("e_oil"))
    return {
        "government": Government(financing=CentralBankCredit()),
        "fiscal": DebtLevy(phi_debt=0.8),
        "income_tax": LogLinear("direct_tax", mean=0.07, responds=(on_output,), unit="goods", symbol="T^d"),
        "sales_tax": LogLinear("vat", mean=0.02, responds=(on_spending,), label="VAT", unit="goods", symbol="T^v"),
        "all_taxes": Definition("taxes", read("direct_tax") + read("vat"), symbol="T"),
        "current": process(
            "current_spending", "gc", mean=0.2, rho=0.583, std=None, responds=current, unit="home goods", symbol="g^c"
        ),
        "development": process(
            "development_spending",
            "gi",
            mean=0.07,
            rho=0.583,
            std=None,
            responds=development,
            unit="home goods",
            symbol="g^i",
        ),
    }


def _aggregates() -> dict[str, Definition]:
    absorption = read("investment") + read("utilisation_cost") * read("capital")[-1] + read("government_spending")
    nonoil_balance = read("export_price") * read("exports") - read("imports_bought")
    nonoil = read("consumption") + read("home_price") * absorption + read("real_exchange_rate") * nonoil_balance
    export_inflation = read("foreign_inflation") * read("export_price") / read("export_price")[-1]
    real_loan_rate = (1 + read("loan_rate")) / read("inflation")[1] - 1
    return {
        "nonoil_gdp": Definition("nonoil_output", nonoil, label="Non-oil GDP", symbol="Y^n"),
        "gdp": Definition("output", read("nonoil_output") + read("oil_income"), label="GDP", symbol="Y"),
        "gap": output_gap(),
        "export_prices": Definition("export_inflation", export_inflation, unit="gross, per period", symbol=r"\pi^x"),
        "lending_rate": Definition("loan_rate", read("loan_rate_firms"), unit="per period", symbol="R^l", rate=True),
        "real_lending_rate": Definition("real_loan_rate", real_loan_rate, unit="per period", symbol="r^l", rate=True),
    }
