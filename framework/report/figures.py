"""The house style of figures, and grids of panels. Nothing here touches pyplot or the user's own settings."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from framework.report.text import printable

if TYPE_CHECKING:
    from pandas import DataFrame

# Told apart by readers who are colour-blind, and by their dashes in grey print.
COLOURS = ("#12436d", "#c8502a", "#28876f", "#c99700", "#8a5a9e", "#5aa0d0", "#555555")
DASHES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (5, 1.3, 1, 1.3)), (0, (1, 1.2)))
WIDTH = 7.2  # inches: the text of a journal page
NEGLIGIBLE = 1e-10  # a path this close to zero is rounding error, and is drawn flat
PATHS = "paths"  # the label of a figure that `overlay` has drawn

_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with Matplotlib; the second has Persian letters
    "font.size": 9,
    "mathtext.fontset": "stix",
    "text.parse_math": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "sectorwise",
    **{f"{axis}tick.{key}": x for axis in "xy" for key, x in (("labelsize", 8), ("major.size", 2.5), ("major.pad", 2))},
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
}


@contextmanager
def style() -> Iterator[None]:
    """Draw in the house style, in which a `$` is a dollar sign."""
    defaults: dict[Any, Any] = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class Drawing(Figure):
    """A figure that a notebook shows without pyplot, and that keeps the house style when it is saved."""

    wording: object = None  # of its panels, if `overlay` may draw in them again

    def savefig(self, *args: Any, **options: Any) -> None:
        with style():
            super().savefig(*args, **options)

    def _repr_svg_(self) -> str:
        return rendered(self, "svg").decode()


def rendered(figure: Figure, kind: str) -> bytes:
    """An "svg" or a "pdf" file, without a date, so that the same figure gives the same bytes."""
    buffer = io.BytesIO()
    with style():
        figure.savefig(buffer, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
    return buffer.getvalue()


def panels(
    titles: Sequence[str], units: Sequence[str] | None = None, xlabel: str = "", *, columns: int | None = None
) -> tuple[Figure, list[Axes]]:
    """A grid with one panel for each title. Its margins are fixed, as a layout engine would triple the time."""
    count = max(len(titles), 1)
    columns = columns or (count if count < 4 else 2 if count == 4 else 3 if count in (5, 6, 9) else 4)
    rows = math.ceil(count / columns)
    cell = min(WIDTH / columns, 4.5)
    headings = [wrapped(title, int(15.5 * (cell - 0.38)), 2) for title in titles]
    head = 0.3 + 0.17 * any("\n" in heading for heading in headings) + 0.13 * (units is not None)
    tall, foot = min(0.56 * cell, 1.9), 0.22
    height = rows * (head + tall + foot) + 0.2 * bool(xlabel)
    figure = Drawing(figsize=(cell * columns, height))
    grid = []
    for number, heading in enumerate(headings):
        row, column = divmod(number, columns)
        bottom = height - (row + 1) * (head + tall) - row * foot
        axes = figure.add_axes(
            ((column + 0.5 / cell) / columns, bottom / height, (1 - 0.6 / cell) / columns, tall / height)
        )
        axes.set_title(heading, pad=5 if units is None else 14, linespacing=1.15, size=_size(heading, 10, cell - 0.5))
        if units is not None:
            unit = wrapped(units[number], int(20 * (cell - 0.42)), 1)
            axes.text(
                0.5,
                1 + 0.05 / tall,
                unit,
                transform=axes.transAxes,
                ha="center",
                size=_size(unit, 7.5, cell - 0.5),
                color="#555555",
            )
        if number + columns >= count:
            axes.set_xlabel(printable(xlabel), size=8.5)
        axes.xaxis.set_label_coords(0.5, -0.19 / tall)  # or Matplotlib measures every tick, at every draw
        axes.yaxis.set_label_coords(-0.2, 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
        axes.yaxis.set_major_formatter(FuncFormatter(_tick))
        grid.append(axes)
    return figure, grid


def legend(figure: Figure, handles: Sequence[Any] | None = None, labels: Sequence[str] | None = None) -> None:
    """One legend under a grid, which grows to make room. By default it shows the labels of the first panel."""
    if handles is None or labels is None:
        handles, labels = figure.axes[0].get_legend_handles_labels()
    width, height = figure.get_size_inches()
    labels = [wrapped(label, int(15 * (width - 0.8)), 1) for label in labels]
    columns = max(1, min(len(labels), int(width / (0.7 + max(map(len, labels), default=0) / 15))))
    columns = len(labels) if 0 < sum(0.65 + len(label) / 17 for label in labels) < width else columns
    room = 0.1 + 0.19 * math.ceil(len(labels) / columns)
    figure.set_size_inches(width, height + room)
    for axes in figure.axes:
        box, total = axes.get_position(), height + room
        axes.set_position((box.x0, (box.y0 * height + room) / total, box.width, box.height * height / total))
    drawn = figure.legend(handles, ["-"] * len(labels), loc="lower center", ncols=columns, handlelength=2.8)
    for text, label in zip(drawn.get_texts(), labels, strict=True):  # Matplotlib drops labels that begin with "_"
        text.set_text(label)


def overlay(
    paths: Mapping[str, "DataFrame"],
    *,
    titles: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    xlabel: str = "Periods",
    bands: Mapping[str, tuple["DataFrame", "DataFrame"]] | None = None,
    spent: Figure | None = None,
) -> Figure:
    """A panel for each column, with a line for each labelled path that has it. `bands` are lower and upper paths.

    A `spent` figure, which has been saved, is drawn anew if it has the same panels. Making them takes longest.
    """
    names = list(dict.fromkeys(name for path in paths.values() for name in path.columns))
    handles = {}
    with style():
        headings = [(titles or {}).get(name, str(name)) for name in names]
        wording = headings, None if units is None else [units.get(name, "") for name in names], xlabel
        figure, grid = _wiped(spent) if spent and getattr(spent, "wording", None) == wording else panels(*wording)
        for axes, name in zip(grid, names, strict=True):
            for number, (label, path) in enumerate(paths.items()):
                if name in path.columns:
                    band = (bands or {}).get(label)
                    handles[number] = _line(axes, number, path[name], band and [edge[name] for edge in band])
            _frame(axes)
        figure.set_label(PATHS)
        figure.wording = wording if len(paths) == 1 else None  # type: ignore[attr-defined]
        if len(paths) > 1:
            drawn = sorted(handles)
            legend(figure, [handles[number] for number in drawn], [str(list(paths)[number]) for number in drawn])
    return figure


def _wiped(figure: Figure) -> tuple[Figure, list[Axes]]:
    for axes in figure.axes:
        for drawn in (*axes.lines, *axes.collections, *axes.artists):
            drawn.remove()
        axes.relim()
        axes.set_axis_on()
    return figure, figure.axes


def wrapped(text: str, width: int, lines: int) -> str:
    return "\n".join(textwrap.wrap(printable(text), width, max_lines=lines, placeholder="…"))


@lru_cache(maxsize=1024)
def text_width(line: str, points: float) -> float:
    """In points. Call it within `style`."""
    return text_to_path.get_text_width_height_descent(line, FontProperties(size=points), False)[0]


def _size(text: str, points: float, inches: float) -> float:
    """`points`, or less if wide letters would not fit."""
    widest = max((text_width(line, points) for line in text.splitlines()), default=0)
    return points * min(1, 72 * inches / max(widest, 1))


def _line(axes: Axes, number: int, path: Any, band: Sequence[Any] | None) -> Any:
    colour = COLOURS[number % len(COLOURS)]
    periods = path.index.to_numpy() if path.index.dtype.kind in "iuf" else np.arange(1, len(path) + 1)
    values = path.to_numpy(dtype=float)
    values = np.where(np.abs(values) < NEGLIGIBLE, 0, values) if np.abs(values).max(initial=0) < NEGLIGIBLE else values
    if band:
        axes.fill_between(periods, *band, color=colour, alpha=0.18, linewidth=0)
    marker = "o" if len(values) == 1 else None
    return axes.plot(periods, values, color=colour, linestyle=DASHES[number % len(DASHES)], marker=marker)[0]


def _frame(axes: Axes) -> None:
    """A zero line, unless the paths are levels that lie far from it."""
    low, high = axes.dataLim.intervaly
    if min(abs(low), abs(high)) <= 5 * (high - low) or low * high <= 0:
        # `axhline` would add a rounded zero to the limits, and give a flat path an axis of 1e-17.
        across = axes.get_yaxis_transform()
        axes.add_artist(Line2D([0, 1], [0, 0], transform=across, color="#999999", linewidth=0.5, zorder=1))
        axes.update_datalim([(0, 0)], updatex=False)
    axes.margins(x=0.02, y=0.08)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _: int) -> str:
    text = f"{round(value, 15) + 0.0:.6g}"
    if len(text.lstrip("-")) > 6 and not 0.01 <= abs(value) < 1e5:
        digits, _e, scale = f"{value:.2e}".partition("e")
        text = f"{float(digits):g}e{int(scale)}"
    return text.replace("-", "−")
