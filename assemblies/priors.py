"""The priors and observables of the three estimated papers. docs/iran-estimates.md gives every choice and its reason.

Series are built from World Bank columns. A table that has a column named as the model's variable is used as it stands.
"""

from math import inf
from typing import TYPE_CHECKING

from framework.estimation import Beta, Estimation, Gamma, InverseGamma, InverseGamma2, Normal, Observable

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def oil_rents(table: "DataFrame") -> "Series":
    """In consumption baskets."""
    return table["gdp_nominal"] * table["oil_rents_pct_gdp"] / 100 / table["cpi"]


def nonoil_gdp(table: "DataFrame") -> "Series":
    """GDP less oil rents, in consumption baskets."""
    return table["gdp_nominal"] / table["cpi"] - oil_rents(table)


def gross_inflation(table: "DataFrame") -> "Series":
    return table["cpi"] / table["cpi"].shift()


def gross_export_inflation(table: "DataFrame") -> "Series":
    """Of the export deflator in dollars. It includes oil, which the model's export price does not."""
    price = table["exports_nominal"] / table["exports_real"] / table["fx_weighted"]
    return price / price.shift()


def government_consumption(table: "DataFrame") -> "Series":
    return table["gov_consumption_real"]


def fixed_investment(table: "DataFrame") -> "Series":
    return table["fixed_investment_real"]


_ANNUAL, _QUARTERLY = 10, 1600  # Hodrick-Prescott smoothing

# Saadatmehr and Ghaffari, table 2. They do not name their observables.
FISCAL_MONETARY = Estimation(
    priors={
        "sigma": Gamma(1.576, 0.05),
        "inv_frisch": Gamma(2.89, 0.05),
        "money_curvature": Gamma(2.39, 0.05),
        "beta": Beta(0.965, 0.02),
        "alpha": Beta(0.42, 0.02),
        "phi_inflation": Normal(-1.45, 0.05),
        "phi_output": Normal(-2.34, 0.15),  # printed as 0.01, a fifteenth of its posterior standard deviation
        "price_cost": Normal(4.26, 0.05),
        "elasticity": Normal(4.33, 0.05),
        "oil_budget_share": Beta(0.8, 0.02),
        "rho_spending": Beta(0.92, 0.05),
        "rho_money": Beta(0.79, 0.02),
        "rho_productivity": Beta(0.9, 0.02),
        "rho_oil": Beta(0.265, 0.01),
        "e_spending.std": InverseGamma(0.1, inf),
        "e_oil.std": InverseGamma(0.05, inf),
        "e_productivity.std": InverseGamma(0.1, inf),
        "e_money.std": InverseGamma(0.1, inf),
    },
    observables=[
        Observable("output", source=nonoil_gdp, log=True, hp=_ANNUAL),
        Observable("inflation", source=gross_inflation, log=True, hp=_ANNUAL),
        Observable("government_spending", source=government_consumption, log=True, hp=_ANNUAL),
        Observable("oil_revenue", source=oil_rents, log=True, hp=_ANNUAL),
    ],
)

# Davoudi and Bastanzad, table 2. The cost of credit and the shocks' sizes are read as percentages.
CREDIT_POLICY = Estimation(
    priors={
        "habit_ss": Beta(0.7, 0.05),
        "utilisation_curvature": Normal(7.2, 1.0),
        "survival": Beta(0.96, 0.01, upper=0.9548),  # beyond it, bankers' wealth has no steady state
        "investment_cost": Gamma(0.3, 0.02),
        "calvo": Beta(0.7, 0.01),
        "indexation": Beta(0.6, 0.1),
        "credit_cost": Gamma(0.002, 0.0001),
        "rho_rate": Beta(0.5, 0.1),
        "phi_inflation": Gamma(1.5, 0.1),
        "phi_output": Beta(0.5, 0.1),
        "rho_credit": Beta(0.5, 0.1),
        "rho_capital_quality": Beta(0.5, 0.05),
        "rho_productivity": Beta(0.5, 0.1),
        "rho_spending": Beta(0.5, 0.05),
        "rho_habit": Beta(0.5, 0.08),
        "rho_elasticity": Gamma(0.4, 0.1),
        "e_habit.std": InverseGamma2(0.015, 0.001),
        "e_elasticity.std": InverseGamma2(0.015, 0.001),
        "e_spending.std": InverseGamma2(0.0015, 0.0001),
        "e_rate.std": InverseGamma2(0.005, 0.0001),
        "e_productivity.std": InverseGamma2(0.0025, 0.0001),  # printed as 0.55%, far above its posterior
        "e_credit.std": InverseGamma2(0.002, 0.0005),
        "e_capital_quality.std": InverseGamma2(0.003, 0.0005),
        "e_net_worth.std": InverseGamma2(0.0005, 0.0001),
    },
    observables=[
        Observable("consumption", log=True, seasonal=True, hp=_QUARTERLY),
        Observable("investment", log=True, seasonal=True, hp=_QUARTERLY),
        Observable("inflation", log=True, seasonal=True, hp=_QUARTERLY),
        Observable("government_spending", log=True, seasonal=True, hp=_QUARTERLY),
        Observable("bank_loans", log=True, seasonal=True, growth=True, hp=_QUARTERLY),
        Observable("leverage", log=True, seasonal=True, hp=_QUARTERLY),
        Observable("return_on_capital", log=True, seasonal=True, hp=_QUARTERLY),
    ],
)

# Mahinizadeh, Yavari, Valibeigi and Shafiei, table 2, which gives families and means. The standard deviations are
# ours, and so are the priors of the shocks' sizes, whose means are the calibrated ones.
OPEN_OIL = Estimation(
    priors={
        "beta": Beta(0.965, 0.01),  # printed as 0.80, which does not fit the investment share
        "xi_wage": Beta(0.511, 0.1),
        "iota_home": Beta(0.5203, 0.1),
        "eta_x": Gamma(3.519, 0.5),
        "xi_export": Beta(0.32, 0.1),
        "tau_vat": Beta(0.6445, 0.1),
        "rho_npl": Beta(0.4, 0.1),
        "k1": Normal(1.908, 0.25),
        "eta_c": Gamma(1.0516, 0.2),
        "imports_to_gdp": Beta(0.345, 0.03),
        "tax_to_spending": Beta(0.7, 0.1),
        "gc_to_gdp": Beta(0.123, 0.02),
        "e_npl.std": InverseGamma(0.1, inf),
        "e_oil.std": InverseGamma(0.1, inf),
        "e_money.std": InverseGamma(0.03, inf),
        "e_productivity.std": InverseGamma(0.01, inf),
        "e_exchange_rate.std": InverseGamma(0.05, inf),
        "e_target.std": InverseGamma(0.01, inf),
        "e_investment.std": InverseGamma(0.05, inf),
        "e_home_markup.std": InverseGamma(0.02, inf),
        "e_import_markup.std": InverseGamma(0.02, inf),
        "e_export_markup.std": InverseGamma(0.02, inf),
        "e_foreign_inflation.std": InverseGamma(0.01, inf),
        "e_foreign_output.std": InverseGamma(0.01, inf),
        "export_inflation_obs.error": InverseGamma(0.1, inf),
    },
    observables=[
        Observable("investment", source=fixed_investment, log=True, hp=_ANNUAL),
        Observable("government_spending", source=government_consumption, log=True, hp=_ANNUAL),
        Observable("nonoil_output", source=nonoil_gdp, log=True, hp=_ANNUAL),
        Observable("export_inflation", source=gross_export_inflation, log=True, hp=_ANNUAL, error=0.1),
        Observable("inflation", source=gross_inflation, log=True, hp=_ANNUAL),
        Observable("deposit_rate", percent=True, hp=_ANNUAL),
    ],
)
