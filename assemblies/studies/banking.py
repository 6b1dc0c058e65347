"""What the two papers on the banking economy share: the reserve cut, the balance sheets and the parameters."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from assemblies.studies.verdicts import at, holds, judge, largest, left, responses
from framework import Economy
from framework.modelling.block import in_words
from framework.report import BalanceSheet, Claim, Experiment
from sectors import TaylorRule

if TYPE_CHECKING:
    from pandas import DataFrame

RATES = ("inflation", "interbank_rate", "bond_rate", "deposit_rate", "loan_rate_households", "loan_rate_firms")
HEADLINE = (
    "output",
    "consumption",
    "investment",
    "inflation",
    "interbank_rate",
    "loans",
    "bank_borrowing",
    "monetary_base",
    "broad_money",
)
IMPACTS = ("output", "inflation", "interbank_rate", "bank_borrowing")
RULE = (
    "Quantities are in percent; rates and inflation are in annualised points. The paper does not state the unit of "
    "its rates: if they are per quarter, the model's figures for them must be divided by four, and the verdicts in "
    "brackets hold. The model's figure is the largest "
    "response in the first year, unless a quarter is named. A claim agrees if the direction is right and any number is "
    "within a factor of two. Parameters were fitted to these same claims, so the table shows that the model can tell "
    "the paper's story. It is not independent evidence for it."
)
PER_QUARTER = "the paper's rates are per quarter"
RESERVE_CUT = "Reserve ratio cut by 10%"
RESERVE_EXPERIMENT = Experiment(
    RESERVE_CUT,
    "e_reserve_ratio",
    size=-0.1,
    variables=(
        "money_multiplier",
        "bank_borrowing",
        "monetary_base",
        "broad_money",
        "interbank_rate",
        "loans",
        "investment",
        "output",
        "inflation",
    ),
    caption="Freed reserves replace borrowing from the central bank, rates fall and lending grows.",
)
BALANCE_SHEETS = (
    BalanceSheet(
        "Banks",
        assets=("loans_firms", "loans_households", "frozen_assets", "bank_reserves"),
        liabilities=("deposits", "bank_borrowing", "bank_capital"),
    ),
    BalanceSheet(
        "Central bank",
        assets={
            "Foreign assets": "foreign_assets",
            "Credit to government": "government_credit",
            "Credit to banks": "bank_borrowing",
        },
        liabilities=("cash", "bank_reserves"),
    ),
)
PROVENANCE = {
    ("beta_patient", "sigma", "inv_frisch", "alpha", "indexation", "money_curvature", "capital_requirement"): "paper",
    ("rho_productivity", "rho_oil", "oil_share_government", "e_reserve_ratio.std"): "paper",
    ("investment_to_output", "government_to_output", "oil_to_output", "taxes_to_spending"): "paper",
    ("foreign_assets_to_base", "government_credit_to_base", "bank_borrowing_to_base", "oil_to_foreign_assets"): "paper",
    ("cash_to_base", "deposits_to_base", "bank_capital_to_deposits"): "paper",
    "deficit_to_spending": "derived from the paper's revenue shares",
    "elasticity": "borrowed from Saadatmehr and Ghaffari",
    "rho_npl": "borrowed from Mahinizadeh et al.",
    ("output_ss", "hours_ss", "productivity_scale", "real_exchange_rate_ss"): "sets units only",
    (
        "inflation_ss",
        "interbank_spread",
        "tax_output",
        "rho_exchange_rate",
        "beta_impatient",
        "capital_cost",
        "fixed_cost",
    ): "assumed",
    ("npl_share_ss", "npl_output", "frozen_share_ss", "rho_frozen", "frozen_output", "frozen_q"): "assumed",
    ("e_exchange_rate.std", "e_npl.std", "e_frozen.std"): "assumed",
    (
        "calvo",
        "investment_cost",
        "penalty_slope",
        "rho_reserve_ratio",
        "phi_inflation",
        "tax_debt",
    ): "fitted to the claims",
    (
        "impatient_share",
        "household_loan_share",
        "rho_money",
        "phi_output",
    ): "fitted to the claims, at a bound of the fit",
    ("e_productivity.std", "e_oil.std"): "fitted, poorly, to the moments of the companion paper",
}

Stated = Iterable[tuple[str, str, float | str]]  # the claim, its variable, and the paper's number or direction


def interest_rule(economy: Economy) -> TaylorRule:
    """The rate moves by 1.5 times inflation, in points. A rule in logs does so with its coefficient scaled by π/R."""
    level = economy.steady_state()
    return TaylorRule(phi_inflation=1.5 * level["inflation"] / (1 + level["policy_rate"]))


def impact(economy: Economy, shock: str, size: float | None, money: str) -> dict[str, object]:
    """The first quarter of the main variables and of one measure of `money`."""
    first = responses(economy, shock, size, RATES).loc[1]
    return {in_words(name): first[name] for name in (*IMPACTS, money)}


def first_year(group: str, paths: "DataFrame", stated: Stated, headline: Iterable[str]) -> Iterator[Claim]:
    for claim, name, paper in stated:
        model = float(paths[name][1]) if name == "inflation" else largest(paths[name])
        otherwise = {PER_QUARTER: judge(paper, model / 4)} if name in RATES else {}
        verdict = judge(paper, model)
        yield Claim(group, claim, paper, model, verdict, headline=name in headline, fitted=True, verdict_if=otherwise)


def reserve_claims(economy: Economy, inflation: float) -> Iterator[Claim]:
    """The two papers differ only in first-quarter inflation."""
    paths = responses(economy, "e_reserve_ratio", -0.1, RATES)
    stated: Stated = (
        ("Money multiplier", "money_multiplier", "up"),
        ("Central-bank borrowing", "bank_borrowing", "down"),
        ("Monetary base", "monetary_base", -5),
        ("Broad money", "broad_money", 5),
        ("Interbank rate", "interbank_rate", -2),
        ("Household loan rate", "loan_rate_households", -1.5),
        ("Firm loan rate", "loan_rate_firms", -1.5),
        ("Loans", "loans", 2),
        ("Borrowers' consumption", "consumption_impatient", 0.75),
        ("Savers' consumption", "consumption_patient", 0.5),
        ("Investment", "investment", 1),
        ("Hours", "hours", 1),
        ("Output", "output", 0.5),
        ("Inflation, quarter 1", "inflation", inflation),
    )
    headline = ("bank_borrowing", "loan_rate_households", "loan_rate_firms", "output", "inflation")
    yield from first_year(RESERVE_CUT, paths, stated, headline)
    prices, cost = paths["inflation"], paths["marginal_cost"]
    for claim, paper, model, met in (
        ("Inflation then fades", "to the steady state", at(prices, 2, 12), left(prices, 12) < 0.1),
        ("Marginal cost in the next quarter", "falls", at(cost, 1, 2, 3), cost[2] < cost[1]),
    ):
        yield Claim(RESERVE_CUT, claim, paper, model, holds(met), fitted=True)
