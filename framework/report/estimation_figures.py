"""The figures of an estimation. Each returns a Matplotlib figure in the house style."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from framework.data.periods import periods_per_year
from framework.estimation.distributions import Prior
from framework.estimation.postestimation.smoothing import INITIAL
from framework.report.figures import COLOURS, DASHES, NEGLIGIBLE, WIDTH, legend, panels, style

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation import Posterior
    from framework.estimation.postestimation.sensitivity import Sensitivity

__all__ = ["bands", "brooks_gelman", "decomposition", "determinacy", "prior_posterior", "series"]

Texts = Mapping[str, str] | None

GREY = "#8c8c8c"
_MEASURES = {"interval": "80% interval", "m2": "second moment", "m3": "third moment"}
_PARTS = (*COLOURS[:6], "#e39aa8")  # of a decomposition; smaller shocks are added up


def prior_posterior(posterior: Posterior) -> Figure:
    """Each parameter's prior density, its posterior density and its mode."""
    sample = posterior.sample(5000)
    with style():
        figure, grid = panels(posterior.priors.names)
        handles: dict[str, Any] = {}
        for axes, (name, prior) in zip(grid, posterior.priors.items(), strict=True):
            draws, top = sample[name].to_numpy(), 0.0
            low, high = np.quantile(draws, [0.001, 0.999])
            if high > low:
                x, density = _density(draws, prior)
                (handles["Posterior"],) = axes.plot(x, density, color=COLOURS[0])
                axes.fill_between(x, density, color=COLOURS[0], alpha=0.12, linewidth=0)
                low, high, top = x[0], x[-1], density.max()
            if prior.proper:
                # A long tail of the prior would squeeze the posterior into a line.
                ends, reach = prior.quantile(np.array([0.005, 0.995])), 2 * (high - low) or np.inf
                x = np.linspace(max(min(low, ends[0]), low - reach), min(max(high, ends[1]), high + reach), 200)
                density = np.exp(prior.log_density(x)) / prior.mass
                (handles["Prior"],) = axes.plot(x, density, color=GREY, linestyle=DASHES[1], linewidth=1.1)
                top = max(top, min(density.max(), 3 * top or np.inf))
            if posterior.mode is not None:
                handles["Mode"] = axes.axvline(posterior.mode.values[name], color=COLOURS[1], linewidth=0.8)
            axes.set_ylim(0, 1.08 * top or 1)
            axes.set_yticks([])
            axes.spines["left"].set_visible(False)
            axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2))
        legend(figure, list(handles.values()), list(handles))
    return figure


def _density(draws: np.ndarray, prior: Prior) -> tuple[np.ndarray, np.ndarray]:
    """A Gaussian kernel estimate, reflected at the prior's limits so that it keeps its height at a bound."""
    low, quarter, three_quarters, high = np.quantile(draws, [0.001, 0.25, 0.75, 0.999])
    width = 1.2 * min(draws.std(), (three_quarters - quarter) / 1.34 or np.inf) * len(draws) ** -0.2
    x = np.linspace(max(low - 2 * width, prior.limits[0]), min(high + 2 * width, prior.limits[1]), 160)
    images = np.concatenate([draws, *(2 * limit - draws for limit in prior.limits if limit in (x[0], x[-1]))])
    return x, np.exp(-0.5 * ((x[:, None] - images) / width) ** 2).sum(1) / (len(draws) * width * np.sqrt(2 * np.pi))


def brooks_gelman(table: pd.DataFrame, names: Sequence[str] = ("multivariate",)) -> Figure:
    """From `posterior.brooks_gelman()`: all three measures for one name, or the 80% interval for several."""
    single = len(names) == 1
    pairs = [(name, measure) for name in names for measure in (_MEASURES if single else ["interval"])]
    with style():
        titles = [_MEASURES[measure].capitalize() if single else name for name, measure in pairs]
        figure, grid = panels(titles, xlabel="Draws")
        for axes, (name, measure) in zip(grid, pairs, strict=True):
            for number, (chains, label) in enumerate(
                {"pooled": "All chains pooled", "within": "Within a chain"}.items()
            ):
                axes.plot(table[name, measure, chains], color=COLOURS[number], linestyle=DASHES[number], label=label)
            axes.set_ylim(0, 1.15 * axes.dataLim.y1 or 1)
            axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x / 1000:g}k" if x >= 1000 else f"{x:g}"))
        legend(figure)
    return figure


def bands(
    table: pd.DataFrame, *, past: pd.DataFrame | None = None, titles: Texts = None, units: Texts = None
) -> Figure:
    """Responses or a forecast's fan: a panel for each variable, the mean as a line and each pair of quantiles shaded.

    `past` holds the variables' earlier values, such as `history.variables`.
    """
    names = list(table.columns.unique(0))
    quantiles = [statistic for statistic in table[names[0]] if statistic != "mean"]
    pairs = list(zip(quantiles[: len(quantiles) // 2], reversed(quantiles), strict=False))
    units = units or table.attrs.get("units")
    with style():
        figure, grid = _grid(names, titles, units)
        for axes, name in zip(grid, names, strict=True):
            fan = table[name] if np.abs(table[name]).max(axis=None) > NEGLIGIBLE else 0 * table[name]
            time = _time(table.index)
            if past is not None:
                axes.plot(_time(past.index), past[name], color="#333333", linewidth=1, label="Past")
                fan, time = fan.iloc[[0, *range(len(fan))]].copy(), np.r_[_time(past.index)[-1], time]
                fan.iloc[0] = past[name].iloc[-1]
            axes.plot(time, fan["mean"], color=COLOURS[0], label="Mean")
            for number, (low, high) in enumerate(pairs):
                alpha, label = min(0.14 + 0.1 * number, 0.5), f"{low} to {high}"
                axes.fill_between(time, fan[low], fan[high], color=COLOURS[0], alpha=alpha, linewidth=0, label=label)
            _frame(axes)
        legend(figure)
    return figure


def series(table: pd.DataFrame, *, points: pd.DataFrame | None = None, titles: Texts = None) -> Figure:
    """A panel for each column over the sample. With `points`, the data are dots and `table` is the model's account."""
    with style():
        figure, grid = _grid(list(table), titles, None)
        for axes, name in zip(grid, table, strict=True):
            axes.plot(_time(table.index), table[name], color=COLOURS[0], linewidth=1, label="Smoothed by the model")
            if points is not None:
                axes.plot(_time(points.index), points[name], ".", color=COLOURS[1], markersize=2.5, label="Data")
            _frame(axes)
        if points is not None:
            legend(figure)
    return figure


def decomposition(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Stacked bars from `history.decomposition`. Beyond seven shocks, the smallest are added up."""
    largest = table.abs().sum().drop(INITIAL, errors="ignore").nlargest(len(_PARTS)).index
    colours = dict(zip((name for name in table if name in largest), _PARTS, strict=False))
    colours |= {"other shocks": "#6b5b4b", INITIAL: "#c8c8c8"}
    parts = table.T.groupby(lambda name: name if name in colours else "other shocks").sum().T
    time, half = _time(table.index), 0.5 / (periods_per_year(table.index) or 1)
    edges, (above, below) = np.r_[time - half, time[-1] + half], np.zeros((2, len(time)))
    handles: dict[str, Any] = {}
    with style():
        figure, (axes,) = panels([title], [table.attrs.get("unit", "")])
        box = axes.get_position()
        figure.set_figwidth(WIDTH)
        axes.set_position((0.065, box.y0, 0.92, box.height))
        for name in (name for name in colours if name in parts):
            part = parts[name].to_numpy()
            base = np.where(part >= 0, above, below)
            handles[name] = axes.stairs(base + part, edges, baseline=base, fill=True, color=colours[name], linewidth=0)
            above, below = above + part.clip(0), below + part.clip(max=0)
        (handles["total"],) = axes.plot(time, table.sum(axis=1), color="black", linewidth=1)
        axes.use_sticky_edges = False
        _frame(axes)
        legend(figure, list(handles.values()), list(handles))
    return figure


def determinacy(found: Sensitivity, names: Sequence[str]) -> Figure:
    """Each parameter's distribution function over the draws with a unique solution, and over the others."""
    unique = (found.outcomes == "unique").to_numpy()
    shares = np.linspace(0, 1, 101)
    with style():
        figure, grid = panels(names)
        for axes, name in zip(grid, names, strict=True):
            for number, (label, rows) in enumerate({"Unique solution": unique, "Other draws": ~unique}.items()):
                if rows.any():
                    values = np.quantile(found.draws[name][rows], shares)
                    axes.plot(values, shares, color=COLOURS[number], linestyle=DASHES[number], label=label)
        legend(figure)
    return figure


def _grid(names: Sequence[str], titles: Texts, units: Texts) -> tuple[Figure, list[Axes]]:
    columns = 2 if len(names) == 4 else min(len(names), 3)
    headings = [(titles or {}).get(name, name) for name in names]
    return panels(headings, [units.get(name, "") for name in names] if units else None, columns=columns)


def _time(index: pd.Index) -> np.ndarray:
    """Years and their fractions, or the periods' numbers."""
    per_year = periods_per_year(index)
    return index.asi8 / per_year + 1970 if per_year else index.to_numpy(dtype=float)


def _frame(axes: Axes) -> None:
    low, high = axes.dataLim.intervaly
    if low <= 0 <= high:
        axes.axhline(0, color="#999999", linewidth=0.5, zorder=1)
    axes.margins(x=0.01, y=0.08)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
