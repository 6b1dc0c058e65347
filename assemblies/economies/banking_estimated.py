"""The banking economy with the shocks, priors and observables that take it to Iranian data."""

from math import inf
from typing import TYPE_CHECKING, Any

from attrs import evolve

from assemblies.economies.banking import oil_banking
from assemblies.economies.common import policy_surprise, process
from assemblies.priors import oil_rents
from assemblies.studies.oil_banking import STUDY
from framework import Economy
from framework.estimation import Beta, Estimation, Gamma, InverseGamma, Normal, Observable

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def real_bank_credit(table: "DataFrame") -> "Series":
    return table["bank_credit_pct_gdp"] * table["gdp_nominal"] / table["cpi"]


def real_broad_money(table: "DataFrame") -> "Series":
    return table["broad_money"] / table["cpi"]


def quarterly_deposit_rate(table: "DataFrame") -> "Series":
    """From percent a year."""
    return (1 + table["deposit_rate"] / 100) ** 0.25 - 1


def _yearly_growth(variable: str, source: Any, annual: str, error: float) -> Observable:
    return Observable(variable, source=source, annual=annual, log=True, growth=True, demean=True, error=error)


# Growth rates less their means, so that no filter is applied to the data alone. A measurement error is about a quarter
# of its series' standard deviation: the yearly series mix two calendars, and none is quite the model's concept.
OBSERVABLES = (
    Observable("output", source="nonoil_gdp_growth", from_growth="percent", log=True, growth=True, demean=True),
    Observable("inflation", source="cpi", from_index="gross", log=True, seasonal=True, demean=True),
    _yearly_growth("investment", "fixed_investment_real", "sum", 0.03),
    _yearly_growth("current_spending", "gov_consumption_real", "sum", 0.015),
    _yearly_growth("oil_income", oil_rents, "sum", 0.07),
    _yearly_growth("broad_money", real_broad_money, "last", 0.02),
    _yearly_growth("loans", real_bank_credit, "last", 0.03),
    Observable("deposit_rate", source=quarterly_deposit_rate, annual="mean", demean=True, error=0.001),
)
PRIORS = {
    # The twelve that oil_banking fits to the paper's claims: wide priors that cover the fitted values.
    "calvo": Beta(0.7, 0.1),
    "investment_cost": Gamma(2, 1.2),
    "impatient_share": Beta(0.25, 0.08),
    "household_loan_share": Beta(0.15, 0.05),
    "penalty_slope": Gamma(0.2, 0.12),
    "rho_reserve_ratio": Beta(0.5, 0.15),
    "rho_money": Beta(0.7, 0.15),
    "phi_inflation": Normal(-0.6, 0.3, upper=0),
    "phi_output": Normal(-0.1, 0.15),
    "rho_development": Beta(0.6, 0.15),
    "productivity_public_capital": Gamma(0.036, 0.02),
    "tax_debt": Gamma(0.5, 0.2),
    # The processes that the series speak about.
    "current_oil": Normal(0.2, 0.2),
    "rho_productivity": Beta(0.7, 0.15),
    "rho_oil": Beta(0.7, 0.15),
    "rho_current": Beta(0.7, 0.15),
    "rho_markup": Beta(0.5, 0.15),
    "rho_investment": Beta(0.5, 0.15),
    "e_productivity.std": InverseGamma(0.02, inf),
    "e_oil.std": InverseGamma(0.15, inf),
    "e_current.std": InverseGamma(0.035, inf),
    "e_reserve_ratio.std": InverseGamma(0.1, inf),
    "e_money.std": InverseGamma(0.02, inf),
    "e_markup.std": InverseGamma(0.1, inf),
    "e_investment.std": InverseGamma(0.1, inf),
}
_ADDED = ("rho_surprise", "rho_markup", "rho_investment", "e_money.std", "e_markup.std", "e_investment.std")


def oil_banking_estimated() -> Economy:
    """`oil_banking` with shocks to the money rule, the markup and investment, and with priors and observables."""
    return oil_banking().replace(
        surprise=policy_surprise("e_money", rho=0, std=0.02),
        markup=process("home_markup", "markup", rho=0.5, std=0.1, label="Markup shock", symbol="u"),
        installation=process("investment_efficiency", "investment", rho=0.5, std=0.1, symbol="z^i"),
        estimation=Estimation(PRIORS, observables=OBSERVABLES),
        study=evolve(
            STUDY,
            title=f"{STUDY.title}, ready to be estimated",
            shipped=oil_banking_estimated,
            provenance={**STUDY.provenance, _ADDED: "assumed, as a start for estimation"},
        ),
    )
