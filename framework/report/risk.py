"""The sections of a report that a first-order solution lacks: the effect of risk, and constraints that come and go."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from framework.economy import Economy
from framework.report import paper
from framework.report.page import Page
from framework.report.responses import drawing, for_drawing, labels
from framework.solution.piecewise.solution import PiecewiseSolution
from framework.solution.solution import Solution
from framework.solution.third_order_solution import ThirdOrderSolution

LARGE = 3  # standard deviations, of the shocks whose signs are compared
MAX_FIGURES = 4


def add_risk(page: Page, economy: Economy, solution: Solution, variables: Sequence[str]) -> None:
    page.section("Risk")
    columns = {"steady state": solution.steady_state}
    if isinstance(solution, ThirdOrderSolution):
        page.text(
            "The responses and moments below are those of the pruned third-order solution. Responses start from the "
            "stochastic steady state, where the economy settles if shocks are expected and none comes."
        )
        with paper.part(page, "The stochastic steady state"):
            columns["stochastic steady state"] = solution.stochastic_steady_state
    else:
        page.text("The responses and moments below are those of the pruned second-order solution.")
    with paper.part(page, "The effect of risk"):
        _levels(page, economy, pd.DataFrame(columns | {"mean": solution.mean()}), variables, "The effect of risk")


def add_constraints(
    page: Page, economy: Economy, solution: PiecewiseSolution, variables: Sequence[str], units: str
) -> None:
    page.section("Occasionally binding constraints")
    if not solution.constraints:
        page.note("This economy has no inequality, floor or ceiling, so its solution is the first-order one.")
        return
    page.text("The responses and moments below are those of the piecewise-linear solution.")
    with paper.part(page, "How often each constraint binds"):
        caption = f"In a simulation of {len(solution.binding()):,} periods. A spell's length is its mean, in periods."
        page.table("binding", spells(solution.binding()), title="How often each constraint binds", caption=caption)
        levels = pd.DataFrame({"steady state": solution.steady_state, "mean": solution.mean()})
        _levels(page, economy, levels, variables, "The effect of the constraints")
    drawn = 0
    for shock in solution.shocks:
        size = LARGE * solution.parameters[f"{shock}.std"]
        with paper.part(page, f"A rise and a fall in {shock}"):
            rise, fall = (solution.irf(shock, sign * size, units=units) for sign in (1, -1))
            if np.allclose(rise, -fall, rtol=1e-9, atol=1e-12):
                continue
            page.csv(f"rise and fall {shock}", pd.concat({"rise": rise, "fall": fall}, names=["sign"]))
            if (drawn := drawn + 1) <= MAX_FIGURES:
                paths = {"A rise": rise, "A fall, with its sign reversed": fall.mul(-1)}
                figure = drawing({key: for_drawing(economy, x, variables) for key, x in paths.items()}, [economy])
                caption = f"Shocks of {LARGE} standard deviations. The lines would coincide in a linear economy."
                page.figure(f"rise and fall {shock}", figure, title=f"A rise and a fall in {shock}", caption=caption)
    if drawn > MAX_FIGURES:
        page.text(f"{drawn - MAX_FIGURES} more shocks change a regime. Their responses are among the CSV files.")


def spells(binding: pd.DataFrame) -> pd.DataFrame:
    """For each constraint, the share of periods in which it binds, and how long its spells last."""
    table = pd.DataFrame({"binds, percent": 100 * binding.mean()})
    for title, flags in (("binding spell", binding), ("slack spell", ~binding)):
        table[title] = flags.sum() / (flags & ~flags.shift(fill_value=False)).sum()
    return table


def _levels(page: Page, economy: Economy, table: pd.DataFrame, variables: Sequence[str], title: str) -> None:
    described = labels(economy)
    rows = [[described[name], *table.loc[name]] for name in variables]
    page.rows(["variable", *table.columns], rows, title=f"{title}, in levels", file=page.csv(title, table), decimals=6)
