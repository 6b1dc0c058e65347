"""How the reference .mod files name things, in terms of the library."""

from functools import cache

import assemblies
from framework.economy import equilibrium_of
from sectors import Definition, read

_BANKING = {
    "sigma_c": "sigma",
    "sigma_n": "inv_frisch",
    "theta": "elasticity",
    "iota": "indexation",
    "rho_base_growth": "rho_money",
    "base_growth_inflation": "phi_inflation",
    "base_growth_output": "phi_output",
}
PARAMETERS = {
    "oil_banking": _BANKING,
    "liquidity_channels": _BANKING,
    "fiscal_monetary": {},
    "credit_policy": {"elasticity_ss": "elasticity"},
    "open_oil": {
        "sigma_c": "sigma",
        "sigma_n": "inv_frisch",
        "sigma_m": "money_curvature",
        "kappa_i": "investment_cost",
        "sigma_u": "utilisation_curvature",
        "kappa_bank": "capital_cost",
        "car": "capital_requirement",
        "omega": "oil_share_government",
        "pi_ss": "inflation_ss",
        "pi_foreign_ss": "foreign_inflation_ss",
        "rho_base": "rho_money",
        "rho_money": "rho_surprise",
        "theta_pi": "phi_inflation",
        "theta_y": "phi_output",
    },
}


@cache
def shipped(name):
    return getattr(assemblies, name)()


def translated(name, values):
    return {PARAMETERS[name].get(key, key): value for key, value in values.items()}


def inputs(name, reference):
    """The reference's parameters that are inputs here too, with their values."""
    system = equilibrium_of(shipped(name)).system
    found = {key: system.parameter_index.matches(PARAMETERS[name].get(key, key)) for key in reference["parameters"]}
    names = [key for key, full in found.items() if full and full[0] not in system.calibrated]
    return {key: reference["parameters"][key] for key in names if key != "output_ss"}


def with_reference_variables(economy):
    """The banking economy with the few variables that only the reference has."""
    pi, rate, loans = read("inflation"), read("loan_rate_firms"), read("loans_firms")
    bill = read("wage") * read("hours") + read("rental_rate") * read("capital")[-1]
    repayment = (1 + rate[-1]) * loans[-1] / pi - read("unpaid_interest")
    interest = (1 - read("npl_share")) * rate * loans + read("loan_rate_households") * read("loans_households")
    expense = read("deposit_rate") * read("deposits") + read("interbank_rate") * read("bank_borrowing")
    definitions = {
        "calvo_numerator": read("calvo_cost") * read("marginal_utility_patient"),
        "calvo_denominator": read("calvo_revenue") * read("marginal_utility_patient"),
        "firm_dividends": read("output") - bill + loans - repayment,
        "bank_profit": interest - expense - read("adequacy_cost"),
        "bank_dividends": read("bank_payout") * read("bank_capital")[-1] / pi,
        "base_growth": read("money_growth"),
    }
    return economy.replace(**{f"as_{name}": Definition(name, equals) for name, equals in definitions.items()})
