"""The annual small open oil economy of Mahinizadeh, Yavari, Valibeigi and Shafiei."""

from typing import Any

from attrs import evolve

from assemblies.economies.common import output_gap, policy_surprise, process, trend_inflation
from assemblies.priors import OPEN_OIL
from assemblies.studies.open_oil import STUDY
from framework import Constant, Economy, Frequency, Target, steady
from sectors import (
    AR1,
    Bank,
    Basket,
    Calvo,
    CapitalLoans,
    Cash,
    CentralBank,
    CentralBankCredit,
    DebtLevy,
    DefaultingLoans,
    Definition,
    Deposits,
    DevelopmentFund,
    ExportDemand,
    Exports,
    Firm,
    FundCredit,
    Goods,
    Government,
    Household,
    ImportedInputs,
    Imports,
    Labour,
    LinearResponse,
    LogLinear,
    ManagedFloat,
    Market,
    MoneyGrowthRule,
    OfficialReserves,
    OilExports,
    Ownership,
    Preferences,
    PublicCapital,
    RentedCapital,
    Response,
    Spillover,
    UtilisedCapital,
    read,
)


def open_oil() -> Economy:
    """An annual small open oil economy with a development fund, a managed float and banks that face default."""
    spillovers = (
        Spillover("public_capital", spillover=0.1, lag=1, names={"spillover": "gamma_public"}),
        Spillover("fund_credit", spillover=0.02, names={"spillover": "gamma_fund"}),
    )
    competitiveness = Response("real_exchange_rate", coefficient=0.6842, name="theta_rer")
    capital = UtilisedCapital(delta=0.082, investment_cost=7, utilisation_curvature=15)
    return Economy(
        household=Household(
            beta=0.965,
            preferences=Preferences(sigma=2, inv_frisch=2.17),
            holds=(Cash(money_curvature=1.2), Deposits(), capital, Ownership()),
            names={"hours": "hours_supplied", "wage": "household_wage"},
            markets={"labour": "labour supply"},
        ),
        basket=Basket(eta_c=1.0783),
        firm=Firm(inputs=(RentedCapital(), ImportedInputs(), *spillovers), finance=(CapitalLoans(), FundCredit())),
        unions=_calvo(Labour(), "wage", elasticity=6, calvo=0.5339, indexation=0.5),
        pricing=_calvo(Goods(names={"output": "home_output"}), "home", elasticity=4.33, calvo=0.5, indexation=0.4788),
        importers=_calvo(Imports(), "import", elasticity=11, calvo=0.0538, indexation=0.5),
        exporters=_calvo(Exports(), "export", elasticity=11, calvo=0.2515, indexation=0.5),
        bank=Bank(capital_requirement=0.08, capital_cost=10, books=(DefaultingLoans("firms", deadweight=0.125),)),
        oil=OilExports(oil_share_government=0.3942, rest="development fund"),
        development_fund=DevelopmentFund(fund_payout=0.4, fund_recovery=0.5),
        world=ExportDemand(eta_x=3.5169),
        **_government(),
        central_bank=CentralBank(reserves=OfficialReserves()),
        monetary=MoneyGrowthRule(rho_money=0.1, phi_inflation=-1.641, phi_output=-1.6266, responds=(competitiveness,)),
        exchange=ManagedFloat(k0=0.2, k1=2.0064, k2=-0.15, reserves_to_base=0.57),
        **_processes(),
        **_aggregates(),
        inflation_ss=trend_inflation(1.18),
        reserve_ratio=Constant(0.15, above=0, below=1, label="Required reserve ratio", symbol="rr"),
        **_targets(),
        frequency=Frequency(1),
        estimation=OPEN_OIL,
        study=evolve(STUDY, shipped=open_oil),
    )


def _calvo(market: Market, tag: str, **values: Any) -> Calvo:
    names = {"elasticity": f"eps_{tag}", "calvo": f"xi_{tag}", "indexation": f"iota_{tag}"}
    return Calvo(market=market, names=names, **values)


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
        "spending": Definition(
            "government_spending",
            read("current_spending") + read("development_spending"),
            unit="home goods",
            symbol="g",
        ),
        "infrastructure": PublicCapital(delta_public=0.05),
    }


def _processes() -> dict[str, AR1]:
    markups = {
        f"{tag}_costs": process(f"{tag}_markup", f"{tag}_markup", rho=0.5, std=0.02, symbol=f"u^{tag[0]}")
        for tag in ("home", "import", "export")
    }
    return {
        "bad_loans": process(
            "npl_share", "npl", mean=0.12, rho=0.7181, std=0.1, label="Default share", unit="share", symbol=r"\varsigma"
        ),
        "oil_market": process("oil_revenue", "oil", mean=0.2, rho=0.55, std=0.1, unit="foreign goods", symbol="O"),
        "surprise": policy_surprise("e_money", rho=0.3, std=0.03),
        "technology": process("productivity", "productivity", rho=0.76, std=0.01, symbol="a"),
        "target": process(
            "target_shift", "target", rho=0.7, std=0.01, label="Shift in the inflation target", symbol=r"v^\pi"
        ),
        "installation": process("investment_efficiency", "investment", rho=0.5, std=0.05, symbol="a^i"),
        **markups,
        "world_prices": process(
            "foreign_inflation",
            "foreign_inflation",
            mean=1.03,
            rho=0.5,
            std=0.01,
            unit="gross, per period",
            symbol=r"\pi^*",
        ),
        "world_output": process("foreign_output", "foreign_output", rho=0.7, std=0.01, symbol="y^*"),
    }


def _aggregates() -> dict[str, Definition]:
    absorption = read("investment") + read("utilisation_cost") * read("capital")[-1] + read("government_spending")
    nonoil_balance = read("export_price") * read("exports") - read("imports_bought")
    nonoil = read("consumption") + read("home_price") * absorption + read("real_exchange_rate") * nonoil_balance
    export_inflation = read("foreign_inflation") * read("export_price") / read("export_price")[-1]
    real_loan_rate = (1 + read("loan_rate")) / read("inflation")[1] - 1
    return {
        "all_imports": Definition(
            "imports", read("import_consumption") + read("imported_inputs"), unit="foreign goods", symbol="im"
        ),
        "nonoil_gdp": Definition("nonoil_output", nonoil, label="Non-oil GDP", symbol="Y^n"),
        "gdp": Definition("output", read("nonoil_output") + read("oil_income"), label="GDP", symbol="Y"),
        "gap": output_gap(),
        "export_prices": Definition("export_inflation", export_inflation, unit="gross, per period", symbol=r"\pi^x"),
        "lending_rate": Definition("loan_rate", read("loan_rate_firms"), unit="per period", symbol="R^l", rate=True),
        "real_lending_rate": Definition("real_loan_rate", real_loan_rate, unit="per period", symbol="r^l", rate=True),
    }


def _targets() -> dict[str, Target]:
    all_investment = steady("investment") + steady("development_spending")
    production_cost = steady("marginal_cost") * (steady("wholesale_output") + steady("fixed_cost"))
    return {
        "output_ss": Target("output", 1, frees="productivity_scale"),
        "hours_ss": Target("hours", 1, frees="labour_weight"),
        "home_price_ss": Target("home_price", 1, frees="export_scale"),
        "utilisation_ss": Target("utilisation", 1, frees="utilisation_slope"),
        "no_pure_profit": Target(production_cost, steady("home_price") * steady("home_output"), frees="fixed_cost"),
        "oil_to_gdp": Target("oil_income", 0.2066, per="output", frees="oil_revenue_ss"),
        "imports_to_gdp": Target(
            steady("real_exchange_rate") * steady("imports"), 0.2693, per="output", frees="nu_import"
        ),
        "consumer_import_share": Target("import_consumption", 0.25, per="imports", frees="home_bias"),
        "gc_to_gdp": Target("current_spending", 0.2042, per="output", frees="current_spending_ss"),
        "gc_share": Target("current_spending", 0.7313, per="government_spending", frees="development_spending_ss"),
        "private_investment_share": Target("investment", 0.728, per=all_investment, frees="alpha"),
        "taxes_to_current_spending": Target(
            "taxes", steady("tax_to_spending"), per="current_spending", frees="income_tax.mean"
        ),
        "vat_share": Target("vat", 0.25, per="taxes", frees="sales_tax.mean"),
        "loans_to_gdp": Target("loans", 0.5, per="output", frees="loan_to_capital"),
        "adequate_capital": Target("bank_capital", steady("capital_requirement"), per="loans", frees="bank_payout"),
        "cash_to_base": Target("cash", 0.33, per="monetary_base", frees="cash_weight"),
        "deposits_to_base": Target("deposits", 4.3, per="monetary_base", frees="reserve_ratio"),
        "debt_to_base": Target("government_credit", 0.13, per="monetary_base", frees="other_revenue_ss"),
    }
