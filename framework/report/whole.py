"""The report of one economy, section by section."""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd
from markupsafe import Markup

from framework.economy import Economy
from framework.errors import ModelWarning
from framework.modelling.symbols import CONSTANT, DATED
from framework.report import latex, paper, tables
from framework.report.changes import Changes
from framework.report.chapters import add_connections, add_sectors
from framework.report.flows import flows
from framework.report.mathml import mathml, spelt
from framework.report.outline import Chapter, Outline
from framework.report.page import MAX_ROWS, Page
from framework.report.responses import chosen, drawing, for_drawing, headline, labels, periods_per_year, study_of

WIDTH = 84  # letters of a formula on one line of the page
MAX_PANELS = 96  # in the figures of all shocks together; the CSV files have every response
MAX_FLOWS = 16  # sectors in the figure of payments
SMOOTHING = {1: 100, 2: 400, 4: 1600, 12: 14400}  # Hodrick and Prescott's weight, by periods in a year


class Report:
    """Builds the page. An economy that does not solve raises its ModelError before anything is drawn."""

    def __init__(self, economy: Economy, title: str, variables: Sequence[str] | None, notes: Sequence[str]) -> None:
        self.economy, self.study = economy, study_of(economy)
        self.variables = chosen(economy, variables, headline(economy))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            self.solution = economy.solve()
        for warning in caught:
            warnings.warn(warning.message, stacklevel=3)
        self.notes = [*notes, *(str(w.message) for w in caught if issubclass(w.category, ModelWarning))]
        self.changes = Changes(economy)
        self.outline = Outline(economy._model.system.blocks, WIDTH, spelt)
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
        root = f"; its largest root is {self.solution.roots[0]:.4g}" if len(self.solution.roots) else ""
        page.text(f"{counted}. The first-order solution is unique{root}.")
        for note in self.notes:
            page.note(note)

    def _accounts(self, chapters: Sequence[Chapter]) -> None:
        page, audit = self.page, self.economy.audit()
        if len(chapters) == 1 and audit.table.empty and not self.study.balance_sheets:
            return
        page.section("Connections and accounts")
        add_connections(page, chapters)
        payments = _rounded(audit.table)
        if payments.any(axis=None) and payments.shape[1] <= MAX_FLOWS:
            caption = "Each ribbon is a sector's net payment in one market, and its width is the amount."
            page.figure("payments", flows(payments), title="Who pays whom in the steady state", caption=caption)
        if not payments.empty:
            rows = [
                [market, *(x or None for x in row)]
                for market, row in zip(payments.index, payments.to_numpy(), strict=True)
            ]
            page.rows(
                ["market", *payments.columns],
                rows,
                title="Payments in the steady state",
                caption="Receipts are positive and outlays negative, so every row and every column should sum to zero.",
                file=page.csv("payments", audit.table),
            )
        (page.text if audit.balanced else page.note)(str(audit))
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
                drawn = len(rows) < MAX_ROWS and not key.endswith(".std")
                symbol = mathml(self.outline.meaning(kind, key).symbol) if drawn else ""
                rows.append([symbol, Markup("<code>{}</code>").format(key.removeprefix(f"{sector}.")), *cells])
        self.page.rows(["symbol", "name", *used], rows, title=name.capitalize(), file=file)

    def _responses(self, shocks: Sequence[str]) -> None:
        page, economy = self.page, self.economy
        if not shocks:
            page.note("No shock has a standard deviation above zero, so there are no responses and no moments.")
            return
        page.section("Responses")
        room = max(MAX_PANELS // len(self.variables), 1)
        described = {shock.name: shock.label for shock in economy._model.system.shocks}
        for number, shock in enumerate(shocks):
            with paper.part(page, f"Responses to {shock}"):
                path = self.solution.irf(shock)
                page.csv(f"irf {shock}", path)
                if number < room:
                    figure = drawing({shock: for_drawing(economy, path, self.variables)}, [economy])
                    title = f"{described[shock]} ({shock})" if described[shock] else f"Responses to {shock}"
                    caption = f"A rise of one standard deviation, {self.solution.parameters[shock + '.std']:.4g}, in period 1."
                    page.figure(f"irf {shock}", figure, title=title, caption=caption)
        if len(shocks) > room:
            page.text(f"The responses to {len(shocks) - room} more shocks are among the CSV files.")

    def _moments(self) -> None:
        page, described, first = self.page, labels(self.economy), self.variables
        page.section("Moments")
        everything = [*first, *(name for name in self.economy.variables if name not in first)]
        for hp in dict.fromkeys((None, SMOOTHING.get(periods_per_year(self.economy)))):
            title = f"Theoretical moments, HP-filtered with weight {hp}" if hp else "Theoretical moments"
            with paper.part(page, title):
                table = tables.moments(self.solution, everything, hp)
                file = page.csv("moments hp" if hp else "moments", table)
                table = table.assign(mean=_rounded(table["mean"]), std=table["std"].round(9))
                rows = [[described[name], *table.loc[name]] for name in first]
                caption = "Standard deviations are per period. The CSV file has every variable."
                page.rows(["variable", *table.columns], rows, title=title, caption=caption, file=file)
        with paper.part(page, "Variance decomposition"):
            shares = self.solution.variance_decomposition()
            file = page.csv("variance decomposition", shares)
            rows = [[described[name], *shares.loc[name].round(1)] for name in first if name in shares.index]
            title = "Each shock's share of the variance, in percent"
            page.rows(["variable", *shares.columns], rows, title=title, file=file)


def _rounded(values: Any) -> Any:
    """With what the solver left of a zero set to zero."""
    return values.mask(values.abs() < 1e-13, 0.0)
