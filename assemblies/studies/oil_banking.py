"""Dargahi and Hadian: a cut in the reserve ratio, and a rise in development spending."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve

from assemblies.studies import banking
from assemblies.studies.verdicts import at, holds, lasts, monetary_rule, responses, table
from framework import DeterminacyError, Economy
from framework.report import Claim, Experiment, Study, Table
from sectors import PenaltySchedule

if TYPE_CHECKING:
    from pandas import DataFrame

DEVELOPMENT = "Development spending raised by 10%"


def development_claims(economy: Economy) -> Iterator[Claim]:
    paths = responses(economy, "e_development", 0.1, banking.RATES)
    stated: banking.Stated = (
        ("Total spending", "government_spending", 3),
        ("Deficit", "deficit", "up"),
        ("Foreign assets", "foreign_assets", 2),
        ("Central-bank credit to government", "government_credit", 1.5),
        ("Monetary base", "monetary_base", 2),
        ("Bond rate", "bond_rate", 1),
        ("Interbank rate", "interbank_rate", 1.5),
        ("Firm loan rate", "loan_rate_firms", 1),
        ("Loans", "loans", "down"),
        ("Inflation, quarter 1", "inflation", 2),
        ("Private investment, first year", "investment", -2),
    )
    yield from banking.first_year(DEVELOPMENT, paths, stated, ("inflation", "investment"))

    stocks = economy.steady_state()[["capital", "public_capital"]]
    capital = paths[stocks.index] @ stocks / stocks.sum()
    investment, tfp, output, hours, consumption, prices, cost = (
        paths[name]
        for name in ("investment", "productivity", "output", "hours", "consumption", "inflation", "marginal_cost")
    )
    recovery = f"changes sign in quarter {lasts(investment) + 1}, peak {investment.max():+.2f}"
    fall = f"{prices[4]:+.2f} and {cost[4]:+.2f} in quarter 4"
    for claim, paper, model, met, headline in (
        ("Private investment later", "up", recovery, investment[12] > 0, True),
        ("Total capital", "up", at(capital, 12), capital[12] > 0, False),
        ("Productivity", "up", at(tfp, 12), tfp[12] > 0, False),
        ("Output", "up", at(output, 1, 12), min(output[1], output[12]) > 0, True),
        ("Hours", "up", at(hours, 1, 12), min(hours[1], hours[12]) > 0, False),
        ("Inflation and marginal cost later", "fall back", fall, prices[4] < prices[1] and cost[4] < cost[1], False),
        ("Consumption", "dips, then recovers", at(consumption, 1, 12), consumption[1] < 0 < consumption[12], False),
    ):
        yield Claim(DEVELOPMENT, claim, paper, model, holds(met), headline=headline, fitted=True)


def closures(economy: Economy) -> "DataFrame":
    """The impact of the reserve cut under each way to close the interbank market."""
    schedule = monetary_rule(economy, PenaltySchedule)
    rules = {
        "Penalty schedule": schedule,
        "Strict base rule": schedule.strict(),
        "Interest rule": banking.interest_rule(economy),
        "Target grown from the actual base": evolve(schedule, forgives=True),
    }
    rows: dict[str, dict[str, object]] = {}
    for label, rule in rules.items():
        try:
            rows[label] = banking.impact(economy.replace(monetary=rule), "e_reserve_ratio", -0.1, "monetary_base") | {
                "Solution": "unique"
            }
        except DeterminacyError:
            rows[label] = {"Solution": "not unique"}
    return table(rows, "Closure").astype(object).fillna("")


STUDY = Study(
    "An oil exporter with banks, bad loans and frozen assets",
    citation="After Dargahi and Hadian",
    summary="A quarterly New Keynesian oil exporter with savers, borrowers, banks and a rule for the monetary base.\n\n"
    "This is a repaired and partly fitted reconstruction of the paper, not a replication. Imports are a perfect "
    "substitute for home output and have no price of their own. So a fall in oil raises non-oil output on impact, and "
    "a real devaluation, which only makes oil income buy more, lowers inflation.",
    provenance=banking.PROVENANCE
    | {
        ("current_oil", "development_oil", "development_share", "e_development.std"): "paper",
        ("rho_current", "delta_public"): "borrowed from Saadatmehr and Ghaffari",
        "e_current.std": "assumed",
        ("rho_development", "productivity_public_capital"): "fitted to the claims",
    },
    headline=banking.HEADLINE,
    annualised=banking.RATES,
    balance_sheets=banking.BALANCE_SHEETS,
    experiments=(
        banking.RESERVE_EXPERIMENT,
        Experiment(
            DEVELOPMENT,
            "e_development",
            size=0.1,
            variables=(
                "government_spending",
                "government_credit",
                "monetary_base",
                "interbank_rate",
                "inflation",
                "investment",
                "productivity",
                "output",
                "consumption",
            ),
            caption="Private investment is crowded out at first, and drawn in once public capital has raised "
            "productivity.",
        ),
    ),
    tables=Table(
        "The interbank closure",
        closures,
        caption="Impact of the reserve cut. The paper gives no equation for the interbank rate, and its result "
        "depends on one.",
    ),
    claims=(partial(banking.reserve_claims, inflation=2), development_claims),
    claims_rule=banking.RULE,
)
