"""The report of a .mod file's steps: a section for each command, in the order of the file."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Protocol

import pandas as pd

from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError
from framework.report import estimation_figures, latex, tables
from framework.report.changes import Changes
from framework.report.chapters import add_sectors
from framework.report.economy_report import MAX_PANELS, WIDTH, Report
from framework.report.figures import overlay
from framework.report.mathml import spelt
from framework.report.outline import Outline
from framework.report.page import MAX_ROWS, Page
from framework.report.text import cells

DRAWN = 12  # variables, unless they are named
MAX_FIGURES = 24  # the CSV files have everything
_OVER_TIME = ("path", "smoothed_shocks")
_HEADLINES = ("posterior", "moments", "identification")
_SHOWN_ROWS = 15  # of any other table that is open from the start


class Step(Protocol):
    @property
    def command(self) -> str: ...
    @property
    def line(self) -> int: ...
    @property
    def economy(self) -> Economy | None: ...
    @property
    def tables(self) -> Mapping[str, pd.DataFrame]: ...
    @property
    def notes(self) -> Sequence[str]: ...
    @property
    def refusal(self) -> str | None: ...


class StepsReport:
    """A table's file bears its name, and gains a number when a later step has the same one."""

    def __init__(self, title: str, variables: Sequence[str] | None) -> None:
        self.page, self.variables, self._figures = Page(title), variables, 0

    def built(self, steps: Sequence[Step], notes: Sequence[str], skipped: Sequence[str]) -> Page:
        page = self.page
        if refused := [f"{step.command}, line {step.line}" for step in steps if step.refusal]:
            page.note("These steps could not be done as the file asks. Their sections say why.", refused)
        page.text("Units, the default order and the order of correlated shocks are Dynare's.")
        for note in notes:
            page.note(note)
        for step in steps:
            if step.tables or step.notes or step.refusal:
                self._step(step)
        if skipped:
            page.section("Skipped")
            page.note("Skipped: these statements had no effect on the results.", skipped)
        economies = [step.economy for step in steps if step.economy and not step.refusal]
        with suppress(ModelError):
            if economies and not refused and all(step.command in ("steady", "resid", "check") for step in steps):
                usual = Report(economies[-1], page.title, self.variables, ())  # the file asks for nothing more
                usual.page = page
                usual.built()
            elif economies:
                self._model(economies[-1])
        return page

    def _step(self, step: Step) -> None:
        page = self.page
        page.section(f"{step.command}, line {step.line}")
        if step.refusal:
            page.note(f"Refused. {step.refusal}")
        for note in step.notes:
            page.text(note)
        for name, table in step.tables.items():
            title = name.replace("_", " ").capitalize()
            if name == "irf":
                self._responses(table)
                continue
            folded = len(table) > (MAX_ROWS if name in _HEADLINES else _SHOWN_ROWS)
            file, decimals = page.csv(name, table), 4 if name in ("log_data_density", "welfare") else None
            page.rows(*cells(table), title=title, folded=folded, file=file, decimals=decimals)
            if name in _OVER_TIME and self._room() and table.shape[1]:
                page.figure(name, overlay({title: table[self._drawn(table.columns)]}), title=title)
            elif name.endswith("forecast") and self._room():
                names = self._drawn(table.columns.unique(0))
                mean, lower, upper = (table.xs(part, axis=1, level=1)[names] for part in ("mean", "lower", "upper"))
                page.figure(name, overlay({title: mean}, bands={title: (lower, upper)}), title=title)
            elif name == "shock_decomposition":
                for variable in self._drawn(table.columns.unique(0))[:4]:
                    if self._room():
                        figure = estimation_figures.decomposition(table[variable], title=variable)
                        page.figure(f"{name} {variable}", figure, title=f"Historical decomposition of {variable}")

    def _responses(self, table: pd.DataFrame) -> None:
        shocks, hidden = table.columns.unique(0), 0
        for number, shock in enumerate(shocks):
            self.page.csv(f"irf {shock}", table[shock])
            names = self._drawn(table[shock].columns)
            if number * len(names) < MAX_PANELS and self._room():
                figure = overlay({shock: table[shock][names]})
                self.page.figure(f"irf {shock}", figure, title=f"Impulse responses to {shock}")
            else:
                hidden += 1
        if hidden:
            self.page.text(f"The impulse responses to {hidden} shocks are among the CSV files only.")

    def _model(self, economy: Economy) -> None:
        page, changes = self.page, Changes(economy)
        page.section("The model at the last step")
        add_sectors(page, list(Outline(equilibrium_of(economy).system.blocks, WIDTH, spelt).chapters()))
        page.table("parameters", tables.parameters(economy, changes), title="Parameters", folded=True)
        page.files["model.tex"] = latex.document(economy, changes).encode()

    def _drawn(self, names: Sequence[str]) -> list[str]:
        return [name for name in self.variables or () if name in names] or list(names[:DRAWN])

    def _room(self) -> bool:
        self._figures += 1
        return self._figures <= MAX_FIGURES
