"""The moments that stoch_simul reports.

At second order without pruning, Dynare corrects the means and keeps the variances of the first order. A variable that
a unit root reaches has no moments, and one without variance has no correlations: these are NaN.
"""

from __future__ import annotations

import re
import warnings
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.dynare.commands.shown import Shown
from framework.dynare.job import Command, Tables
from framework.errors import ModelWarning, listing, warn
from framework.solution import labelled
from framework.solution.perturbation.moments import Process
from framework.solution.solution import Solution
from framework.system.function import Array
from framework.system.model import shock_factor

if TYPE_CHECKING:
    from pandas import DataFrame

_ROUNDING = 1e-24  # in a variance


def theoretical(command: Command, solution: Solution, shown: Shown) -> Tables:
    options, rows = command.options, shown.rows
    if options.on("one_sided_hp_filter"):
        raise command.refuse("one_sided_hp_filter needs a simulation, as in Dynare. Add periods=.")
    hp, lags = _smoothing(command, "hp_filter"), labelled.count("ar", options.whole("ar", 5), least=0, width=10**5)
    pruned = type(solution) is not Solution and options.on("pruning")
    linear: Process | Band = solution._linear_process(hp)
    if options.on("bandpass_filter"):
        if pruned or hp:
            raise command.refuse("bandpass_filter is not followed together with pruning or hp_filter.")
        linear = Band.of(solution._linear_process(None), command)
    process = solution._process(hp) if pruned else linear
    drifting = process.drifting[rows]
    if drifting.any():
        warn(f"A unit root leaves the moments of {listing(np.array(shown.names)[drifting])} undefined.")
    scale = np.where(drifting, np.nan, shown.scale)
    covariances = [each[np.ix_(rows, rows)] * np.outer(scale, scale) for each in process.autocovariances(lags)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        mean = shown.steady + (solution.mean() - solution.steady_state)[shown.names].to_numpy() * scale
    tables = _tables(shown.names, mean, covariances)
    return tables | decompositions(command, solution, shown, None if pruned else linear)


def decompositions(command: Command, solution: Solution, shown: Shown, linear: Process | Band | None) -> Tables:
    """Each shock's share, in percent, of the variances of `linear` and of the forecast errors, at first order."""
    tables = {}
    if shown.shocks and linear:
        parts = linear.variances_by_shock()[shown.rows]
        parts[linear.drifting[shown.rows]] = np.nan
        shares = _shares(np.where(_moves(parts.sum(axis=1))[:, None], parts, np.nan))
        table = labelled.table(shares, shown.names, solution.shocks, ("variable", "shock"))
        tables["variance_decomposition"] = table[shown.shocks]
    if command.options.on("conditional_variance_decomposition"):
        tables["conditional_variance_decomposition"] = _by_horizon(command, solution, shown)
    return tables


def beside_sample(command: Command, solution: Solution, shown: Shown) -> Tables:
    """A simulation gets the exact decompositions, which its own would only approximate, if it is linear."""
    if type(solution) is not Solution or command.options.on("one_sided_hp_filter"):
        return {}
    return decompositions(command, solution, shown, solution._linear_process(_smoothing(command, "hp_filter")))


def of_sample(command: Command, sample: DataFrame) -> Tables:
    from framework.data import hp_cycle

    if command.options.on("bandpass_filter"):
        raise command.refuse("bandpass_filter is followed for theoretical moments only. Take out periods=.")
    cycle = sample - sample.mean()
    for option in ("hp_filter", "one_sided_hp_filter"):
        if smoothing := _smoothing(command, option):
            cycle = hp_cycle(sample, smoothing, one_sided=option != "hp_filter")
    x, lags = cycle.to_numpy(), min(command.options.whole("ar", 5), len(sample) - 1)
    covariances = [x[lag:].T @ x[: len(x) - lag] / (len(x) - lag) for lag in range(lags + 1)]
    tables = _tables(list(sample.columns), sample.mean().to_numpy(), covariances)
    standard = x / np.where(_moves(covariances[0].diagonal()), tables["moments"]["std"], np.nan)
    tables["moments"] = tables["moments"].assign(skewness=(standard**3).mean(0), kurtosis=(standard**4).mean(0) - 3)
    return tables


def _smoothing(command: Command, option: str) -> float | None:
    """None if the filter is off, as it is at zero."""
    if not command.options.on(option):
        return None
    return (command.options.number(option, 0) or None) if command.options.text(option) else 1600


def _moves(variance: Array) -> Array:
    return variance > _ROUNDING + 1e-18 * min(np.nan_to_num(variance).max(initial=0), 1)


def _tables(names: list[str], mean: Array, covariances: list[Array]) -> Tables:
    variance = covariances[0].diagonal().clip(0)
    std = np.where(_moves(covariances[0].diagonal()), np.sqrt(variance), np.nan)
    values = np.column_stack([mean, np.sqrt(variance), variance])
    tables = {
        "moments": labelled.table(values, names, ["mean", "std", "variance"], ("variable", "")),
        "correlation": labelled.table(covariances[0] / np.outer(std, std), names, names, ("variable", "with")),
    }
    if lags := range(1, len(covariances)):
        ratios = np.column_stack([covariances[lag].diagonal() / std**2 for lag in lags])
        tables["autocorrelation"] = labelled.table(ratios, names, lags, ("variable", "lag"))
    return tables


def _shares(parts: Array) -> Array:
    total = parts.sum(axis=-1, keepdims=True)
    return 100 * parts / np.where(total > _ROUNDING, total, np.nan)


def _by_horizon(command: Command, solution: Solution, shown: Shown) -> DataFrame:
    """Each shock's share in the variance of the forecast error, by (horizon, variable)."""
    import pandas as pd

    horizons, rule = command.options.wholes("conditional_variance_decomposition"), solution._rule
    response = rule.impact @ shock_factor(solution._system, solution._point)
    parts, kept = np.zeros_like(response), []
    for horizon in range(1, max(horizons) + 1):
        parts, response = parts + response**2, rule.transition @ response[rule.states]
        kept += [parts[shown.rows]] * (horizon in horizons)
    index = pd.MultiIndex.from_product([horizons, shown.names], names=["horizon", "variable"])
    return pd.DataFrame(_shares(np.vstack(kept)), index, pd.Index(solution.shocks, name="shock"))[shown.shocks]


@frozen(eq=False)
class Band:
    """The cycles of a process whose lengths lie in a band, as a sum over Dynare's grid of frequencies."""

    frequencies: Array
    gains: Array  # frequencies by variables by shocks, each weighted by its share of the grid

    @classmethod
    def of(cls, process: Process, command: Command) -> Band:
        ends = (
            re.findall(r"[0-9.]+", command.options.text("bandpass_filter"))
            if "[" in command.options.text("bandpass_filter")
            else [6, 32]
        )
        if len(ends) != 2 or not all(str(end).isdigit() and int(end) for end in ends):
            raise command.refuse("bandpass_filter takes two lengths of cycles, such as [6 32].")
        size = min(command.options.whole("filtered_theoretical_moments_grid", 512, least=8), 2**14)
        grid = 2 * np.pi * np.arange(size // 2 + 1) / size
        inside = grid[(grid >= 2 * np.pi / int(ends[1])) & (grid <= 2 * np.pi / int(ends[0]))]
        identity, gains = np.eye(len(process.T)), np.zeros((len(inside), *process.D.shape), dtype=complex)
        for gain, frequency in zip(gains, inside, strict=True):
            gain[:] = process.D + process.Z @ np.linalg.solve(np.exp(1j * frequency) * identity - process.T, process.R)
        return cls(inside, gains * np.sqrt(np.where(inside < np.pi, 2, 1) / size)[:, None, None])

    @property
    def drifting(self) -> Array:
        return np.zeros(self.gains.shape[1], dtype=bool)

    def autocovariances(self, lags: int) -> list[Array]:
        turned = (self.gains * np.exp(1j * lag * self.frequencies)[:, None, None] for lag in range(lags + 1))
        return [np.tensordot(each, self.gains.conj(), ((0, 2), (0, 2))).real for each in turned]

    def variances_by_shock(self) -> Array:
        return (np.abs(self.gains) ** 2).sum(axis=0)
