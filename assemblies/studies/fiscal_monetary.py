"""Saadatmehr and Ghaffari: is fiscal or monetary policy the stronger?"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from assemblies.studies.verdicts import AGREES, SIGN_AGREES, holds, judge, lasts, left, monetary_rule, responses, table
from framework import Economy
from framework.report import Claim, Experiment, Study, Table
from sectors import MoneyFinancing, MoneyGrowthRule

if TYPE_CHECKING:
    from pandas import DataFrame, Series

VARIABLES = ("output", "inflation", "investment", "hours")
MONEY, SPENDING = "Money growth raised by 1%", "Spending raised by 1%"
IMPACTS = {MONEY: (0.07, 0.3, 0.15, 0.1), SPENDING: (0.2, 0.6, -0.25, 0.35)}  # the paper's table 4
FITTED_ACCOMMODATION = 2.18  # by least squares, to the second row


def policies(economy: Economy) -> dict[str, "DataFrame"]:
    return {MONEY: responses(economy, "e_money", 0.01), SPENDING: responses(economy, "e_spending", 0.01)}


def _back_in(path: "Series", years: int) -> tuple[str, str]:
    """It keeps its sign for at least half that time, and then less than a quarter of its peak is left."""
    rest = left(path, path.loc[years + 1 :].abs().idxmax())
    model = f"{_sign(path)}; at most {rest:.0%} of its peak after year {years}"
    return model, holds(2 * lasts(path) >= years and rest < 0.25)


def _sign(path: "Series") -> str:
    return "never changes sign" if lasts(path) == len(path) else f"changes sign in year {lasts(path) + 1}"


def claims(economy: Economy) -> Iterator[Claim]:
    paths = policies(economy)
    money, spending = paths.values()
    fitted = economy.parameters.get("monetary.accommodation", 0) != 0
    for group, printed in IMPACTS.items():
        for name, paper in zip(VARIABLES, printed, strict=True):
            model = paths[group][name][1]
            verdict = judge(paper, model, 0.7, 1.3)
            yield Claim(
                group,
                f"{name.capitalize()} on impact",
                paper,
                f"{model:+.3f}",
                verdict,
                fitted=fitted and group == SPENDING,
            )
        durations = zip(VARIABLES, (2, 5, 1, 1), strict=True) if group == MONEY else (("output", 6), ("inflation", 1))
        for name, years in durations:
            paper_says = "in a year" if years == 1 else f"in about {years} years"
            yield Claim(group, f"Return of {name}", paper_says, *_back_in(paths[group][name], years))

    investment, hours = spending["investment"], spending["hours"]
    model = f"{_sign(investment)}, peak {investment.max():+.2f}"
    met = investment[1] < 0 < investment.max() and 3.5 <= lasts(investment) <= 6.5
    yield Claim(SPENDING, "Investment", "low for 5 years, then overshoots", model, holds(met))
    gone = 1 - hours[2] / hours[1]
    verdict = holds(hours[1] > 0 < gone, AGREES if gone > 0.5 else SIGN_AGREES)
    yield Claim(
        SPENDING, "Hours", "take 10 years; most of the fall is in the first", f"{gone:.0%} gone after a year", verdict
    )
    yield from _comparison(money, spending)


def _comparison(money: "DataFrame", spending: "DataFrame") -> Iterator[Claim]:
    def impact(name: str) -> tuple[str, str]:
        return f"{spending[name][1]:+.3f} against {money[name][1]:+.3f}", holds(spending[name][1] > money[name][1])

    def duration(name: str, low: float, high: float) -> tuple[str, str]:
        ratio = lasts(spending[name]) / lasts(money[name])
        return f"spending's {_sign(spending[name])}; money's {_sign(money[name])}", holds(low < ratio < high)

    group, forever = "Spending against money", float("inf")
    crowding = holds(spending["investment"][1] < 0 < money["investment"][1])
    yield Claim(group, "Investment", "spending lowers it, money raises it", impact("investment")[0], crowding)
    yield Claim(group, "Effect on output", "larger", *impact("output"), headline=True)
    yield Claim(group, "Its duration", "longer", *duration("output", 1, forever))
    yield Claim(group, "Effect on inflation", "larger", *impact("inflation"), headline=True)
    yield Claim(group, "Its duration", "shorter", *duration("inflation", 0, 1))
    yield Claim(group, "Duration of the effect on investment", "about equal", *duration("investment", 0.7, 1.3))
    yield Claim(group, "Effect on hours", "larger", *impact("hours"))
    fiscal, monetary = left(spending["hours"], 2), left(money["hours"], 2)
    yield Claim(
        group, "Its duration", "longer", f"{fiscal:.0%} left in year 2 against {monetary:.0%}", holds(fiscal > monetary)
    )


def financing(economy: Economy) -> "DataFrame":
    """The impact of spending, by how much of it the central bank pays for."""
    monetary_rule(economy, MoneyGrowthRule)
    variants = {
        "This economy": economy,
        "With fitted accommodation": economy.with_parameters({"accommodation": FITTED_ACCOMMODATION}),
        "Fixed taxes, money pays": economy.replace(monetary=MoneyFinancing()),
    }
    impacts = {label: responses(each, "e_spending", 0.01).loc[1, list(VARIABLES)] for label, each in variants.items()}
    rows = {"The paper": IMPACTS[SPENDING], **impacts}
    return table(
        {label: dict(zip(map(str.capitalize, VARIABLES), row, strict=True)) for label, row in rows.items()}, "Version"
    )


STUDY = Study(
    "Fiscal against monetary policy in an oil economy",
    citation="After Saadatmehr and Ghaffari",
    summary="An annual New Keynesian oil economy with Rotemberg prices, money in utility and a money-growth "
    "rule.\n\nThis is a repaired reconstruction. The paper's monetary results come out close without fitting. Its "
    "headline, that fiscal policy is the stronger, appears only if the central bank finances part of the spending, "
    "which is a fit.",
    provenance={
        ("sigma", "inv_frisch", "money_curvature", "beta", "alpha", "price_cost", "elasticity"): "paper, posterior",
        ("phi_inflation", "phi_output", "rho_money", "rho_spending", "rho_productivity", "rho_oil"): "paper, posterior",
        ("e_spending.std", "e_oil.std", "e_productivity.std", "e_money.std"): "paper, posterior",
        "oil_budget_share": "paper, prior mean",
        ("delta", "spending_to_output", "oil_to_output", "taxes_to_spending", "money_to_spending"): "paper",
        ("investment_cost", "fixed_cost", "indexation", "rho_surprise"): "paper: none",
        "accommodation": "paper: none; 2.18 would be fitted to its fiscal results",
        ("hours_ss", "productivity_ss", "productivity_scale", "surprise.mean"): "sets units only",
    },
    headline=(*VARIABLES, "consumption", "money"),
    experiments=Experiment(
        "Money against spending", paths=policies, periods=12, caption="Responses to innovations of 1%."
    ),
    tables=Table("Who pays for the spending", financing, caption="Impact of a 1% rise in spending, in percent."),
    claims=claims,
    claims_rule="Responses are in percent, and year 1 is the impact. A number agrees if it is within 30% of the "
    "paper's. A response is back in n years if it keeps its sign for half that time and then has less than a quarter "
    "of its peak left.",
)
