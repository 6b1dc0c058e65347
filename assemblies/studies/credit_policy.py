"""Davoudi and Bastanzad: the responses that the paper describes. Its crisis regimes are in `crisis`."""

from collections.abc import Iterator

from assemblies.studies.crisis import CRISIS_EXPERIMENT, CRISIS_TABLE, crisis_claims
from assemblies.studies.verdicts import AGREES, DIRECTIONS, SIGN_AGREES, holds, responses
from framework import Economy, steady
from framework.modelling.block import in_words
from framework.report import BalanceSheet, Claim, Experiment, Study

# For each shock of 1% (one point for the credit share and the policy rate): what the paper says of each variable.
STATED = {
    ("Productivity", "e_productivity", 0.01): {
        "up": "output consumption investment loans return_on_capital utilisation inflation nominal_rate leverage",
        "down": "hours",
    },
    ("Central-bank credit", "e_credit", 0.1): {
        "up": "loans investment output inflation nominal_rate",
        "down": "leverage consumption",
        "up later": "consumption capital",
    },
    ("Capital quality", "e_capital_quality", 0.01): {
        "up": "output consumption return_on_capital",
        "down": "hours utilisation investment inflation",
        "down later": "nominal_rate",
    },
    ("Policy rate", "e_rate", 0.01): {"down": "loans investment capital output hours inflation consumption leverage"},
    ("Spending", "e_spending", 0.01): {
        "up": "output inflation utilisation hours nominal_rate",
        "down": "consumption loans investment leverage",
    },
}


def shock_claims(economy: Economy) -> Iterator[Claim]:
    for (title, shock, size), stated in STATED.items():
        paths = responses(economy, shock, size)
        paths["loans"] = paths["tobin_q"] + paths["capital"]
        for paper, names in stated.items():
            direction, _, later = paper.partition(" ")
            for name in names.split():
                path, sign = paths[name], DIRECTIONS[direction]
                model = path.loc[8:20].mean() if later else path[1]
                verdict = (
                    AGREES if sign * model > 0 else holds(not later and sign * path.loc[:8].mean() > 0, SIGN_AGREES)
                )
                yield Claim(f"{title} rises", in_words(name), paper, f"{model:+.3f}", verdict)


STUDY = Study(
    "Credit policy in a financial crisis",
    citation="After Davoudi and Bastanzad, who estimate the model of Gertler and Karadi (2011) for Iran",
    summary="A quarterly economy in which banks' net worth limits their lending, and the central bank can lend "
    "itself.\n\nThis is a repaired reconstruction, with nothing fitted. As in the paper, credit policy contains the "
    "spread and gives the lowest loss in a crisis. Against the paper's conclusion, at the estimated cost of public "
    "credit it gives the lowest welfare of the four regimes. The paper's leverage of 0.76 is loans over deposits, but "
    "the model's is assets over net worth, here 4.17. Several of its signs come out only if 0.76 is put in its place.",
    provenance={
        (
            "beta",
            "sigma",
            "inv_frisch",
            "alpha",
            "delta",
            "elasticity",
            "spending_to_output",
            "hours_ss",
            "inflation_ss",
        ): "paper",
        ("habit_ss", "utilisation_curvature", "investment_cost", "calvo", "indexation"): "paper, posterior",
        ("rho_rate", "phi_inflation", "phi_output", "rho_credit", "rho_capital_quality"): "paper, posterior",
        ("rho_productivity", "rho_spending", "rho_habit", "rho_elasticity"): "paper, posterior",
        "survival": "paper, posterior; printed as 0.11, outside its own interval",
        ("credit_cost", "e_habit.std", "e_elasticity.std", "e_spending.std", "e_rate.std"): "paper, read as percent",
        ("e_productivity.std", "e_credit.std", "e_capital_quality.std", "e_net_worth.std"): "paper, read as percent",
        (
            "phi_spread",
            "credit_response",
            "fixed_cost",
            "rho_surprise",
            "rho_net_worth",
        ): "paper: none in the estimated regime",
        "leverage_ss": "assumed: deposits are 76% of assets. The paper's 0.76 is loans over deposits",
        "spread_ss": "borrowed from Gertler and Karadi",
        "credit_share_ss": "borrowed from Dargahi and Hadian",
        (
            "utilisation_ss",
            "productivity_scale",
            "productivity_ss",
            "capital_quality_ss",
            "surprise.mean",
        ): "sets units only",
        ("credit_shift_ss", "net_worth_shift_ss", "elasticity_shift_ss"): "sets units only",
    },
    headline=(
        "output",
        "consumption",
        "investment",
        "inflation",
        "nominal_rate",
        "spread",
        "tobin_q",
        "net_worth",
        "leverage",
    ),
    balance_sheets=(
        BalanceSheet(
            "Banks",
            assets={"Claims on firms": steady("tobin_q") * steady("bank_loans")},
            liabilities=("deposits", "net_worth"),
        ),
        BalanceSheet(
            "Central bank",
            assets={"Claims on firms": steady("credit_share") * steady("tobin_q") * steady("capital")},
            liabilities=("government_bonds",),
        ),
    ),
    experiments=(
        CRISIS_EXPERIMENT,
        Experiment(
            "Central-bank credit raised by one point",
            "e_credit",
            size=0.1,
            caption="Banks need less leverage, so the spread narrows.",
        ),
    ),
    tables=CRISIS_TABLE,
    claims=(shock_claims, crisis_claims),
    claims_rule="For the five shocks, figures are impact responses in percent, and 'later' is the mean of quarters 8 "
    "to 20. 'Sign agrees' means that the sign holds for the mean of quarters 1 to 8 but not on impact; for the "
    "crisis, that the claim holds in part.",
)
