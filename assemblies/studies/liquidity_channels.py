"""The companion paper: broad money that grows through the multiplier, against money that grows through the base."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from assemblies.studies import banking
from assemblies.studies.verdicts import holds, judge, largest, monetary_rule, responses, table
from framework import Economy
from framework.modelling.block import in_words
from framework.report import Claim, Experiment, Study, Table
from sectors import AR1, PenaltySchedule

if TYPE_CHECKING:
    from pandas import DataFrame

OVERDRAFT = "Central-bank borrowing raised by 10%"


def channels(economy: Economy) -> dict[str, "DataFrame"]:
    """The responses to each shock, scaled to a first-year peak of 5% in broad money."""
    shocks = {"Multiplier (reserve cut)": ("e_reserve_ratio", -0.1), "Base (overdraft)": ("e_overdraft", 0.1)}
    solution = economy.solve()
    return {
        label: solution.irf(shock, size * 5 / largest(solution.irf(shock, size)["broad_money"]))
        for label, (shock, size) in shocks.items()
    }


def overdraft_claims(economy: Economy) -> Iterator[Claim]:
    paths = responses(economy, "e_overdraft", None, banking.RATES)
    stated: banking.Stated = (
        ("Monetary base", "monetary_base", "up"),
        ("Broad money", "broad_money", 5),
        ("Interbank rate", "interbank_rate", 2),
        ("Household loan rate", "loan_rate_households", 2),
        ("Firm loan rate", "loan_rate_firms", 2.5),
        ("Loans to firms", "loans_firms", "down"),
        ("Marginal cost", "marginal_cost", 0.7),
        ("Deposit rate", "deposit_rate", "up"),
        ("Deposits", "deposits", 2),
        ("Savers' consumption", "consumption_patient", -3),
        ("Borrowers' consumption", "consumption_impatient", -3),
        ("Hours", "hours", -3),
        ("Investment", "investment", -2),
        ("Output", "output", -1),
        ("Inflation, quarter 1", "inflation", 1.5),
    )
    headline = ("interbank_rate", "loan_rate_households", "loan_rate_firms", "output", "inflation")
    yield from banking.first_year(OVERDRAFT, paths, stated, headline)
    trough = float(paths["capital"].loc[:20].min())
    yield Claim(OVERDRAFT, "Capital, trough in 20 quarters", -0.5, trough, judge(-0.5, trough), fitted=True)


def channel_claims(economy: Economy) -> Iterator[Claim]:
    both = channels(economy).values()
    output = [largest(paths["output"]) for paths in both]
    first, year = ([4 * paths["inflation"].loc[:last].mean() for paths in both] for last in (1, 4))
    inflation = "quarter 1 {:+.2f} against {:+.2f}; first year {:+.2f} against {:+.2f}".format(*first, *year)
    for claim, paper, model, met in (
        ("Output", "multiplier above base", "{:+.2f} against {:+.2f}".format(*output), output[0] > output[1]),
        ("Inflation", "multiplier below base", inflation, first[0] < first[1] and year[0] < year[1]),
    ):
        yield Claim(
            "The two channels, per 5% of broad money", claim, paper, model, holds(met), headline=True, fitted=True
        )


def moment_claims(economy: Economy) -> Iterator[Claim]:
    """The paper's table 3: a moment agrees within 25% of the paper's model."""
    std = economy.solve().std(hp=1600, units="percent") / 100
    printed = {  # in the paper's model and in its data
        "output": (0.031, 0.027),
        "consumption": (0.034, 0.033),
        "investment": (0.052, 0.056),
        "inflation": (0.033, 0.039),
        "monetary_base": (0.046, 0.055),
        "broad_money": (0.057, 0.047),
    }
    for name, (paper, data) in printed.items():
        yield Claim(
            "Standard deviations of HP-filtered logs",
            in_words(name),
            f"{paper:.3f} (data {data:.3f})",
            f"{std[name]:.3f}",
            holds(abs(std[name] / paper - 1) <= 0.25),
            fitted=True,
        )


def readings(economy: Economy) -> "DataFrame":
    """The paper shocks an endogenous variable. These are the impacts under each reading of that shock."""
    schedule = monetary_rule(economy, PenaltySchedule)
    unaccommodated = economy.with_parameters({"drain_accommodation": 0})
    drains = {
        "Drain, partly accommodated": economy,
        "Drain, not accommodated": unaccommodated,
        "The same, with persistence 0.5": unaccommodated.with_parameters({"rho_drain": 0.5}),
        "Drain under the strict base rule": economy.replace(monetary=schedule.strict()),
        "Drain under the interest rule": economy.replace(monetary=banking.interest_rule(economy)),
    }
    rows = {label: banking.impact(variant, "e_overdraft", None, "broad_money") for label, variant in drains.items()}
    for label, name, size in (
        ("No drain; base target raised 3.6%", "base_grant", 0.0358),
        ("No drain; penalty schedule raised 0.9 points", "penalty_shift", 0.00896),
    ):
        rows[label] = banking.impact(economy.replace(reading=AR1(name, rho=0)), f"e_{name}", size, "broad_money")
    return table(rows, "Reading")


STUDY = Study(
    "Money growth through the multiplier and through the base",
    citation="After the unsigned companion paper to Dargahi and Hadian",
    summary="The banking economy with a liquidity drain that makes banks overdraw at the central bank.\n\n"
    "This is a repaired and partly fitted reconstruction of the paper, not a replication.",
    provenance=banking.PROVENANCE
    | {
        "government_oil": "paper",
        "rho_spending": "borrowed from Saadatmehr and Ghaffari",
        "drain.mean": "sets units only",
        "drain_accommodation": "fitted to the claims",
        "rho_drain": "fitted to the claims, at a bound of the fit",
        "e_overdraft.std": "derived: bank borrowing rises 10% on impact",
        "e_spending.std": "fitted, poorly, to the paper's moments",
    },
    headline=banking.HEADLINE,
    annualised=banking.RATES,
    balance_sheets=banking.BALANCE_SHEETS,
    experiments=(
        banking.RESERVE_EXPERIMENT,
        Experiment(
            OVERDRAFT,
            "e_overdraft",
            caption="A lasting drain makes working capital dearer, and the central bank accommodates part of it.",
        ),
        Experiment("The two channels", paths=channels, caption="Each shock is scaled to raise broad money by 5%."),
    ),
    tables=Table(
        "Readings of the overdraft shock",
        readings,
        caption="Impact responses. The paper has output -1, inflation +1.5, the rate +2, borrowing +10 and broad "
        "money +5.",
    ),
    claims=(partial(banking.reserve_claims, inflation=1.2), overdraft_claims, channel_claims, moment_claims),
    claims_rule=banking.RULE + " Moments are not annualised. One agrees if it is within 25% of the paper's model.",
)
