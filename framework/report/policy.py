"""Figures of policy design: where a rule gives a unique solution, and what two losses cost in terms of each other."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from framework.errors import ModelError
from framework.policy.determinacy import VERDICTS
from framework.report.figures import COLOURS, Drawing, style, wrapped

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["determinacy_figure", "frontier_figure"]

_SHADES = ("#e4eef6", "#e0a07f", "#8a5a9e", "#555555")  # by verdict, each darker than the last for grey print
_PRESENT = "Present rule"


def determinacy_figure(table: "DataFrame", *, marks: Mapping[str, tuple[float, float]] | None = None) -> Figure:
    """The result of `economy.determinacy_map` as a shaded plane, with the present values and any other `marks`."""
    verdicts = table.to_numpy()
    if not verdicts.size or not set(verdicts.flat) <= set(VERDICTS):
        raise ModelError("determinacy_figure takes the table that economy.determinacy_map gives.")
    across, down = table.columns.to_numpy(float), table.index.to_numpy(float)
    with style():
        figure, axes = _plane(table.columns.name, table.index.name)
        codes = np.vectorize(VERDICTS.index)(verdicts)
        axes.pcolormesh(across, down, codes, cmap=ListedColormap(_SHADES), vmin=0, vmax=len(_SHADES), rasterized=True)
        axes.set(xlim=(across.min(), across.max()), ylim=(down.min(), down.max()))
        spots = {_PRESENT: table.attrs.get("initial", (np.nan, np.nan)), **(marks or {})}
        inside = {
            label: (x, y)
            for label, (x, y) in spots.items()
            if across.min() <= x <= across.max() and down.min() <= y <= down.max()
        }
        _mark(axes, inside)
        regions = [Patch(color=_SHADES[code], label=VERDICTS[code].capitalize()) for code in np.unique(codes)]
        figure.legend(handles=[*regions, *axes.lines], loc="outside lower center", ncols=4)
    return figure


def frontier_figure(table: "DataFrame") -> Figure:
    """The result of `economy.frontier` as a curve, with the present rule."""
    if list(table.columns[:2]) != ["first", "second"]:
        raise ModelError("frontier_figure takes the table that economy.frontier gives.")
    with style():
        figure, axes = _plane(*table.attrs.get("losses", ("First loss", "Second loss")))
        axes.plot(*table.to_numpy()[:, :2].T, marker="o", markersize=3, color=COLOURS[0], label="Best rules")
        present = table.attrs.get("initial", (np.nan, np.nan))
        _mark(axes, {_PRESENT: present} if np.isfinite(present).all() else {})
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def _plane(across: object, down: object) -> tuple[Figure, Axes]:
    figure = Drawing(figsize=(4.8, 3.7), dpi=200, layout="constrained")
    axes = figure.add_subplot(xlabel=wrapped(str(across), 70, 2), ylabel=wrapped(str(down), 50, 2))
    return figure, axes


def _mark(axes: Axes, spots: Mapping[str, tuple[float, float]]) -> None:
    for number, (label, (x, y)) in enumerate(spots.items()):
        shape, label = "DsP^v"[number % 5], wrapped(label, 30, 1)
        axes.plot(x, y, shape, color="black", markerfacecolor="white", label=label, clip_on=False, zorder=3)
