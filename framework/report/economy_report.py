"""The report of one economy, section by section."""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd
from markupsafe import Markup

from framework.economy import Economy, equilibrium_of
from framework.economy.slack import with_slack
from framework.errors import ModelWarning
from framework.modelling.symbols import CONSTANT, DATED
from framework.report import latex, paper, risk, tables
from framework.report.accounts import add_national_accounts
from framework.report.changes import Changes
from framework.report.chapters import add_connections, add_sectors
from framework.report.mathml import mathml, spelt
from framework.report.outline import Chapter, Outline
from framework.report.page import MAX_ROWS, Page, breakable
from framework.report.payments import add_payments
from framework.report.responses import (
    chosen,
    drawing,
    for_drawing,
    headline,
    labels,
    natural_units,
    periods_per_year,
    study_of,
)
from framework.solution.piecewise.solution import PiecewiseSolution
from framework.solution.second_order_solution import SecondOrderSolution
from framework.solution.solution import Solution
from framework.solution.third_order_solution import ThirdOrderSolution

WIDTH = 88  # letters of a formula on one line of the page
MAX_PANELS = 72  # in the figures of all shocks together; the CSV files have every response
SMOOTHING = {1: 100, 2: 400, 4: 1600, 12: 14400}  # Hodrick and Prescott's weight, by periods in a year


class Report:
    """Builds the page. An economy that does not solve raises its ModelError before anything is drawn."""

    def __init__(
        self,
        economy: Economy,
        title: str,
        variables: Sequence[str] | None,
        notes: Sequence[str],
        order: int = 1,
        occasionally_binding: bool = False,
    ) -> None:
        economy = with_slack(economy) if occasionally_binding else economy
        self.economy, self.study = economy, study_of(economy)
        self.variables = chosen(economy, variables, headline(economy))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            self.solution = economy.solve(order, occasionally_binding=occasionally_binding)
        for warning in caught:
            warnings.warn(warning.message, stacklevel=3)
        self.notes = [*notes, *(str(w.message) for w in caught if issubclass(w.category, ModelWarning))]
        self.changes, self.units = Changes(economy), natural_units(equilibrium_of(economy).system)
        self.outline = Outline(equilibrium_of(economy).system.blocks, WIDTH, spelt)
        self.page = Page(self.study.title or title, self.study.citation)

    def built(self) -> Page:
        page, economy, study = self.page, self.economy, self.study
        chapters = list(self.outline.chapters())
        self._overview(chapters)
        if study.experiments or study.tables:
            page.section("Experiments")
            paper.add_experiments(page, economy, study)
        if study.claims:
            page.section("Claims")
            paper.add_claims(page, economy, study)
        self._accounts(chapters)
        page.section("Sectors")
        add_sectors(page, chapters)
        self._calibration()
        shocks = [name for name in economy.shocks if self.solution.parameters[f"{name}.std"] > 0]
        if isinstance(self.solution, PiecewiseSolution):
            risk.add_constraints(page, economy, self.solution, self.variables, self.units)
        elif isinstance(self.solution, SecondOrderSolution):
            risk.add_risk(page, economy, self.solution, self.variables)
        self._responses(shocks)
        if shocks:
            self._moments()
        page.files["model.tex"] = latex.document(economy, self.changes).encode()
        return page

    def _overview(self, chapters: Sequence[Chapter]) -> None:
        page, economy = self.page, self.economy
        if changed := list(self.changes.sentences()):
            page.note(
                "This economy differs from the one that is shipped. Every number below is computed for it, "
                "but the summary and the captions describe the shipped one.",
                changed,
            )
        page.text(self.study.summary)
        sizes = {"sector": len(chapters), "variable": len(economy.variables), "shock": len(economy.shocks)}
        counted = ", ".join(f"{size} {noun}{'s' * (size != 1)}" for noun, size in sizes.items())
        root = "".join(f"; its largest stable eigenvalue has modulus {z:.4g}" for z in self.solution.roots[:1])
        page.text(f"{counted}. The first-order solution is unique{root}.")
        for note in self.notes:
            page.note(note)

    def _accounts(self, chapters: Sequence[Chapter]) -> None:
        page, audit = self.page, self.economy.audit()
        if len(chapters) == 1 and audit.table.empty and not self.study.balance_sheets:
            return
        page.section("Connections and accounts")
        add_connections(page, chapters)
        add_payments(page, audit.table)
        (page.text if audit.balanced else page.note)(str(audit))
        add_national_accounts(page, self.economy)
        paper.add_balance_sheets(page, self.economy, self.study)

    def _calibration(self) -> None:
        self.page.section("Parameters")
        self._by_sector("parameters", tables.parameters(self.economy, self.changes), CONSTANT)
        self.page.section("Steady state")
        self._by_sector("steady state", tables.steady_state(self.economy), DATED)

    def _by_sector(self, name: str, table: pd.DataFrame, kind: str) -> None:
        """A table of names with their symbols, in a group for each sector. It is the legend of the equations too."""
        file, table = (
            self.page.csv(name, table),
            table.assign(value=_rounded(table.value) if kind == DATED else table.value),
        )
        used = [column for column in table.columns[1:] if column == "value" or table[column].any()]
        groups = table.sector.where(table.sector != table.index, "targets and shared values")
        rows: list[Any] = []
        for sector, group in table.groupby(groups.to_numpy(), sort=False):
            rows += [sector] * (groups.nunique() > 1)
            for key, *cells in group[used].itertuples(name=None):
                tex = self.outline.meaning(kind, key).symbol
                symbol = mathml(tex) if tex and len(rows) < MAX_ROWS else ""
                rows.append(
                    [symbol, Markup("<code>{}</code>").format(breakable(key.removeprefix(f"{sector}."))), *cells]
                )
        self.page.rows(["symbol", "name", *used], rows, title=name.capitalize(), file=file)

    def _responses(self, shocks: Sequence[str]) -> None:
        page, economy = self.page, self.economy
        if not shocks:
            page.note("No shock has a standard deviation above zero, so there are no responses and no moments.")
            return
        page.section("Impulse responses")
        room = max(MAX_PANELS // len(self.variables), 1)
        described = {shock.name: shock.label for shock in equilibrium_of(economy).system.shocks}
        figure = None
        for number, shock in enumerate(shocks):
            with paper.part(page, f"Responses to {shock}"):
                path = self.solution.irf(shock, units=self.units)
                page.csv(f"irf {shock}", path)
                if number < room:
                    size = self.solution.parameters[f"{shock}.std"]
                    figure = drawing({shock: for_drawing(economy, path, self.variables)}, [economy], figure)
                    title = f"{described[shock]} ({shock})" if described[shock] else f"Responses to {shock}"
                    start = "stochastic " * isinstance(self.solution, ThirdOrderSolution) + "steady state"
                    caption = f"Deviations from the {start} after a rise of one standard deviation, {size:.4g}."
                    page.figure(f"irf {shock}", figure, title=title, caption=caption)
        if len(shocks) > room:
            page.text(f"The responses to {len(shocks) - room} more shocks are among the CSV files.")

    def _moments(self) -> None:
        page, described, first = self.page, labels(self.economy), self.variables
        page.section("Moments")
        everything = [*first, *(name for name in self.economy.variables if name not in first)]
        for hp in dict.fromkeys((None, SMOOTHING.get(periods_per_year(self.economy)))):
            title = "Simulated moments" if isinstance(self.solution, PiecewiseSolution) else "Theoretical moments"
            title += f", HP-filtered with weight {hp}" if hp else ""
            with paper.part(page, title):
                table = tables.moments(self.solution, everything, hp, self.units)
                file = page.csv("moments hp" if hp else "moments", table)
                table = table.assign(mean=_rounded(table["mean"]), std=table["std"].round(12))
                table = table if table.unit.any() else table.drop(columns="unit")
                small = table.loc[first, "std"].between(0, 0.01, "neither").any()
                rows = [[described[name], *table.loc[name]] for name in first]
                caption = "Standard deviations are per period. The CSV file has every variable."
                page.rows(
                    ["variable", *table.columns],
                    rows,
                    title=title,
                    caption=caption,
                    file=file,
                    decimals=None if small else 3,
                )
        with paper.part(page, "Variance decomposition"):
            shares = self.solution._first_order().variance_decomposition()
            file = page.csv("variance decomposition", shares)
            rows = [[described[name], *shares.loc[name]] for name in first if name in shares.index]
            title = "Each shock's share of the variance, in percent"
            title += "" if type(self.solution) is Solution else ", at first order"
            page.rows(["variable", *shares.columns], rows, title=title, file=file, decimals=1)


def _rounded(values: Any) -> Any:
    """With what the solver left of a zero set to zero."""
    return values.mask(values.abs() < 1e-13, 0.0)
