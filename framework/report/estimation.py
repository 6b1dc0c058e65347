"""The report of an estimation: whether to trust it, what it found, and what follows for the economy."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from attrs import frozen

from framework.errors import ModelError, listing, warn
from framework.estimation.checks import misfits
from framework.estimation.measurement import KEY
from framework.estimation.observables import Observable, as_observables
from framework.estimation.posterior import judged
from framework.estimation.postestimation.bands import chosen_variables
from framework.estimation.postestimation.forecasts import check_horizon
from framework.estimation.samplers import sampler_of_run
from framework.report import estimation_figures as figures
from framework.report.figures import NEGLIGIBLE
from framework.report.page import Page
from framework.report.responses import natural_units
from framework.solution.units import check_units

if TYPE_CHECKING:
    from framework.estimation import Posterior
    from framework.estimation.postestimation.smoothing import History
    from framework.system.system import System

__all__ = ["write_estimation_report"]

RESPONSE_DRAWS, HISTORY_DRAWS, RESPONSE_PERIODS = 200, 100, 20
_UNITS = {
    "percent": "Deviations from the steady state are in percent of it, or in points for rates.",
    "level": "Deviations from the steady state are in each variable's own units.",
}
_DENSITIES = {
    "laplace": "Laplace",
    "bridge": "Bridge sampling",
    "harmonic_mean": "Modified harmonic mean",
    "smc": "Sequential Monte Carlo",
}


def write_estimation_report(
    posterior: Posterior,
    out: str | os.PathLike[str],
    *,
    title: str = "Estimation",
    variables: Sequence[str] | None = None,
    units: str | None = None,
    forecast: int = 12,
    workers: Any = None,
) -> Path:
    """Write `out`/report.html, with each table as CSV and each figure as SVG and PDF, and return the page's path.

    The figures show `variables`, by default the observed ones; the tables hold all. Responses and decompositions are
    in `units`: by default "percent", but "level" for a .mod file, whose variables may be logarithms or percentages
    already. `forecast` is a number of periods, and `workers` run the sensitivity analysis. An analysis that does not
    apply leaves a note in its section.
    """
    system = posterior.likelihood.model.system
    observables = as_observables(posterior.observables or None, posterior.likelihood.observed)
    shown = chosen_variables(system, [each.variable for each in observables] if variables is None else variables)
    units = units or natural_units(system)
    check_units(units)
    check_horizon(forecast)
    index = _data(posterior).index
    method = sampler_of_run(posterior.sampler)._title or f"The sampler {posterior.sampler}"
    page = Page(title, f"{method} on {len(observables)} series, {index[0]} to {index[-1]}")
    report = _Report(page, posterior, system, observables, shown, units, forecast, workers)
    sections = {
        "Estimates": report.estimates,
        "Data": report.data,
        "Convergence": report.convergence,
        "Identification": report.identification,
        "Determinacy": report.determinacy,
        "Impulse responses": report.responses,
        "Shock decomposition": report.decomposition,
        "Forecast": report.forecast,
    }
    for name, write in sections.items():
        page.section(name)
        try:
            write()
        except ModelError as error:
            page.note(f"Left out. {error}")
        except Exception as error:  # one section's fault does not cost the others
            page.note(f"Left out, as it failed with {type(error).__name__}: {error}")
            warn(f"The report's section {name} failed: {error!r}")
    return page.write(out)


def _data(posterior: Posterior) -> pd.DataFrame:
    if posterior.data is None:
        raise ModelError("A report needs the posterior that Economy.estimate returns, which holds the data.")
    return posterior.data


@frozen(slots=False)
class _Report:
    """A method for each section."""

    page: Page
    posterior: Posterior
    system: System
    observables: Sequence[Observable]
    shown: list[str]
    units: str
    horizon: int
    workers: Any

    @cached_property
    def history(self) -> History:
        return self.posterior.smooth(draws=HISTORY_DRAWS)

    @cached_property
    def labels(self) -> dict[str, str]:
        return {variable.name: variable.label or variable.name for variable in self.system.variables}

    @property
    def sampled(self) -> bool:
        return not math.isnan(self.posterior.acceptance)

    def estimates(self) -> None:
        page, posterior = self.page, self.posterior
        summary = posterior.summary()
        converged, verdict = judged(posterior)
        if verdict:
            (page.text if converged else page.note)(verdict)
        if posterior.notes:
            page.note("The run gave these warnings.", posterior.notes)
        caption = "The standard deviations come from the curvature at the mode."
        if self.sampled:
            caption = "From lower to upper is the HPD interval: the shortest one that holds 90% of the draws."
        page.table("posterior", summary, title="Prior and posterior", caption=caption)
        page.figure("priors", figures.prior_posterior(posterior), title="Prior and posterior densities")
        if posterior._shares is not None:
            self._peaks()
        if densities := posterior.log_data_density:
            errors = posterior.log_data_density_error
            rows = [(_DENSITIES[key], value, errors.get(key)) for key, value in densities.items()]
            table = pd.DataFrame(rows, columns=["method", "log_data_density", "monte_carlo_error"])
            cells = [(name, f"{value:.2f}", "" if error is None else f"{error:.2f}") for name, value, error in rows]
            header = ["Method", "Log marginal likelihood", "Monte Carlo error"]
            page.rows(header, cells, title="Marginal likelihood (data density)", file=page.csv("data_density", table))

    def _peaks(self) -> None:
        page, table = self.page, self.posterior.peaks
        if len(table) == 1:
            page.text("The search for other peaks of the posterior found none that matters.")
            return
        cells = [
            (k, f"{row.share:.1%} ± {100 * row.error:.1f}", f"{row.visited:.1%}" if self.sampled else "",
             f"{row.log_posterior:.2f}", row.differs_in)
            for k, row in table.iterrows()
        ]  # fmt: skip
        header = ["Peak", "Share of the mass", "Share of the draws", "Log posterior", "Differs from the first in"]
        caption = "The shares of the mass, given with their standard errors, do not depend on how often chains came by."
        page.rows(header, cells, title="Peaks of the posterior", caption=caption, file=page.csv("peaks", table))
        page.table("peak_parameters", self.posterior.peak_parameters.T, title="Parameters at each peak", folded=True)

    def data(self) -> None:
        page, data, fit = self.page, _data(self.posterior), self.posterior.fit()
        steps = pd.Series([each.description for each in self.observables], fit.index, name="steps")
        caption = "The model's moments are those at the posterior mean, and include measurement errors."
        if presample := self.posterior.likelihood.presample:
            caption += f" The first {presample} periods start the filter, and do not count in the likelihood."
        page.table("fit", pd.concat([steps, fit.round(12)], axis=1), title="Observed series", caption=caption)
        if doubts := misfits(fit):
            page.note("Even at the estimates, the model is far from the data.", doubts)
        page.csv("data", data)
        figure = figures.series(self.history.variables.reindex(columns=data.columns), points=data, titles=self.labels)
        caption = "The two differ only by measurement error."
        page.figure("data", figure, title="The data and the model's account of them", caption=caption)

    def convergence(self) -> None:
        page, posterior = self.page, self.posterior
        if not self.sampled:
            page.text("Only the mode was searched, so there are no chains to judge, and no bands in what follows.")
            return
        converged, verdict = judged(posterior)
        page.text(f"{posterior.acceptance:.0%} of the proposals were accepted. {verdict}")
        if converged is not None:
            page.table("convergence", posterior.convergence().table, title="R-hat and effective sizes", folded=True)
        if sampler_of_run(posterior.sampler)._ordered:  # particles have no order in time
            table = posterior.brooks_gelman()
            page.csv("brooks_gelman", table)
            caption = "Of the log posterior. Once the chains have converged, the two lines lie together and are flat."
            page.figure(
                "brooks_gelman", figures.brooks_gelman(table), title="Brooks-Gelman diagnostics", caption=caption
            )
            figure = figures.brooks_gelman(table, posterior.priors.names)
            page.figure("brooks_gelman_parameters", figure, title="Brooks-Gelman intervals by parameter")

    def identification(self) -> None:
        found = self.posterior.identification()
        (self.page.text if found.identified else self.page.note)(found.verdict)
        caption = (
            "At the posterior mean. Effect is how far a relative change moves the observed moments. Collinearity is "
            "the share of that movement which other parameters can copy; at 1, they can copy all of it."
        )
        table = found.table
        cells = [
            (name, row.effect, f"{row.collinearity:.6f}", row.closest, f"{row.cosine:.6f}") if row.closest else
            (name, row.effect, "", "", "")
            for name, row in table.iterrows()
        ]  # fmt: skip
        header, file = (
            ["Parameter", "Effect", "Collinearity", "Closest", "Cosine"],
            self.page.csv("identification", table),
        )
        self.page.rows(header, cells, title="Local identification", caption=caption, folded=found.identified, file=file)

    def determinacy(self) -> None:
        found = self.posterior.sensitivity(draws=1024, workers=self.workers)
        self.page.text(found.verdict)
        table = found.table
        if table.smirnov.notna().any():
            caption = "The largest distance between a parameter's distributions with and without a unique solution."
            self.page.table("sensitivity", table, title="Smirnov test", caption=caption, folded=True)
        if deciding := list(table.index[table.decides]):
            figure = figures.determinacy(found, deciding)
            self.page.figure("sensitivity", figure, title="Distribution functions of the parameters that decide")

    def responses(self) -> None:
        self.page.text(f"Each shock is one standard deviation in size. {_UNITS[self.units]}")
        for shock in self.system.shock_index:
            table = self.posterior.irf(
                shock, periods=RESPONSE_PERIODS, units=self.units, variables=self._own_and_shown, draws=RESPONSE_DRAWS
            )
            self.page.csv(f"irf_{shock}", table)
            moved = [name for name in self.shown if table[name].abs().max(axis=None) > NEGLIGIBLE]
            still = listing(name for name in self.shown if name not in moved)
            if not moved:
                self.page.text(f"{shock} does not move {still}.")
                continue
            drawn = table[[(name, x) for name in moved for x in table[name] if self.sampled or x == "mean"]]
            figure = figures.bands(drawn, titles=self.labels, units=table.attrs["units"])
            caption = f"It does not move {still}." if still else ""
            self.page.figure(f"irf_{shock}", figure, title=f"Responses to {shock}", caption=caption)

    def decomposition(self) -> None:
        page, shocks = self.page, self.history.shocks
        page.csv("smoothed_shocks", shocks)
        page.csv("smoothed_variables", self.history.variables)
        page.csv("smoothed_detrended", self.history.detrended)
        page.figure("smoothed_shocks", figures.series(shocks), title="Smoothed shocks")
        page.text(f"The decompositions give each shock's part in a variable's history. {_UNITS[self.units]}")
        for name in self.shown:
            table = self.history.decomposition(name, units=self.units)
            page.csv(f"decomposition_{name}", table)
            figure = figures.decomposition(table, title=self.labels[name])
            page.figure(f"decomposition_{name}", figure, title=f"Historical decomposition of {name}")

    def forecast(self) -> None:
        table = self.posterior.forecast(self.horizon, draws=HISTORY_DRAWS)
        self.page.csv("forecast", table)
        names = [each.name for each in self.observables]
        names += [name for name in self.shown if name not in (each.variable for each in self.observables)]
        past = self.history.variables.iloc[-max(2 * self.horizon, 12) :]
        figure = figures.bands(table[[name for name in names if name in past]], past=past, titles=self.labels)
        caption = (
            "An observed variable is in the units of its data, with any mean and trend put back. The others are in the "
            "model's. The fans hold "
            f"the uncertainty of future shocks{', of the parameters' * self.sampled} and of the present state."
        )
        self.page.figure("forecast", figure, title="Forecast", caption=caption)

    @property
    def _own_and_shown(self) -> list[str]:
        return [*self.shown, *(name for name in chosen_variables(self.system, None) if self.system.owner[name] != KEY)]
