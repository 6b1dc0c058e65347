"""Small economies for the tests of reports: one with a study, and one whose every name is awkward text."""

import pandas as pd
from attrs import frozen

from framework import Economy, Eq, Frequency, Sector, parameter, shock, steady, variable
from framework.report import BalanceSheet, Claim, Experiment, Study, Table
from tests.growth import growth

MARKUP = '<img src=x onerror="alert(1)"></math>'
FORMULA = "=SUM(A1:A9)"
PERSIAN = "تولید ناخالص"
TEX = r"\input{x} $a_b$ 5% #1 & ^~ Δλ"


def persistences(economy):
    return {f"rho = {rho}": economy.with_parameters({"rho": rho}).solve().irf("e_productivity") for rho in (0.5, 0.9)}


def ratios(economy):
    levels = economy.steady_state()
    return pd.DataFrame({"share": {"capital": levels.capital / levels.output}})


def impact_claims(economy):
    impact = economy.solve().irf("e_productivity", 0.01).loc[1]
    yield Claim("Impact", "Output rises", 1.0, impact["output"], "agrees", headline=True, fitted=True)
    yield Claim("Impact", "Consumption falls", "down", impact["consumption"], "differs")


def level_claims(economy):
    yield Claim("Levels", "Profits are positive", "yes", economy.steady_state()["profits"], "agrees")


def studied():
    study = Study(
        "Growth",
        citation="After Brock and Mirman",
        summary="Full depreciation.",
        shipped=studied,
        provenance={("alpha", "beta"): "textbook", "e_productivity.std": "assumed"},
        headline=("output", "rental_rate"),
        annualised="rental_rate",
        balance_sheets=BalanceSheet(
            "Household", assets=["capital"], liabilities={"Saved": steady("alpha") * steady("beta") * steady("output")}
        ),
        experiments=[
            Experiment("Doubled", "e_productivity", size=0.02, periods=5),
            Experiment("Persistence", paths=persistences, variables="productivity", periods=3),
        ],
        tables=Table("Ratios", ratios),
        claims=[impact_claims, level_claims],
    )
    return growth(study=study, frequency=Frequency(4))


@frozen
class Awkward(Sector):
    """<script>document.title = "broken"</script>"""

    rho: float = parameter(0.5, label=FORMULA, symbol=r"\input{secret}")

    first = variable(guess=1, label=MARKUP, unit=FORMULA, symbol=r"\href{x}{y}")
    second = variable(guess=1, label=PERSIAN, symbol="{x")
    third = variable(guess=1, label=TEX)
    e = shock(std=0.1, label=MARKUP)

    def equations(self):
        return {
            MARKUP: Eq(self.first - 1, self.rho * (self.first[-1] - 1) + self.e),
            PERSIAN: Eq(self.second, self.first[1]),
            TEX: Eq(self.third, self.second / steady(self.first)),
        }

    def payments(self):
        return {FORMULA: self.first, PERSIAN: -self.first}


def awkward_claims(economy):
    yield Claim(MARKUP, FORMULA, PERSIAN, TEX, MARKUP)


def awkward():
    sector = Awkward(names={"first": MARKUP, "second": PERSIAN, "third": FORMULA, "rho": TEX, "e": "../e $x$"})
    experiment = Experiment("../" + MARKUP, "../e $x$", caption=MARKUP)
    texts = {"citation": TEX, "summary": PERSIAN, "provenance": {TEX: MARKUP}}
    return Economy(**{MARKUP: sector}, study=Study(MARKUP, experiments=experiment, claims=awkward_claims, **texts))
