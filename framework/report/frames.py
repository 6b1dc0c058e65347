"""The frames of a report's panels, drawn in a few strokes.

Matplotlib makes five artists for each tick, and measures each label twice at every draw. That was half of the time of a
report's figures. Figures that are handed to a user keep Matplotlib's own axes, so that they can be restyled.
"""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from framework.report.figures import PATHS, style, text_width

_ASCENT = 0.75  # of the house font, as a share of its size

Point = tuple[float, float]


def with_light_frames(figure: Figure) -> Figure:
    """The figure itself, for SVG and PDF alone. If `overlay` drew it, each panel gets a `_Frame` for its axes."""
    if figure.get_label() == PATHS:
        with style():
            for axes in (axes for axes in figure.axes if axes.axison):
                axes.add_artist(_Frame(axes))
                axes.set_axis_off()
    return figure


class _Frame(Artist):
    """The left and the lower edge of a panel with their ticks and labels. Lengths are in points, as in the files."""

    zorder = 2.5

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        across, up = _ticks(axes.xaxis), _ticks(axes.yaxis)
        left, bottom, width, height = np.array(axes.bbox.bounds) * 72 / axes.figure.dpi
        mark, size = mpl.rcParams["xtick.major.size"], mpl.rcParams["xtick.labelsize"]
        gap, ascent = mark + mpl.rcParams["xtick.major.pad"], _ASCENT * size
        xs = {left + share * width: text for share, text in across}
        ys = {bottom + share * height: text for share, text in up}

        self._font, self._title = FontProperties(size=size), axes.xaxis.label
        self._edges = _strokes([((left, bottom), end) for end in ((left, bottom + height), (left + width, bottom))])
        self._marks = _strokes(
            [((x, bottom), (x, bottom - mark)) for x in xs] + [((left, y), (left - mark, y)) for y in ys]
        )
        self._labels = [(x - text_width(text, size) / 2, bottom - gap - ascent, text) for x, text in xs.items()]
        self._labels += [(left - gap - text_width(text, size), y - ascent / 2, text) for y, text in ys.items()]

    def draw(self, renderer: RendererBase) -> None:
        pen, top = renderer.new_gc(), renderer.get_canvas_width_height()[1]
        pen.set_linewidth(mpl.rcParams["axes.linewidth"])
        renderer.draw_path(pen, self._marks, IdentityTransform())
        pen.set_capstyle("projecting")
        renderer.draw_path(pen, self._edges, IdentityTransform())
        for x, y, text in self._labels:
            renderer.draw_text(pen, x, top - y if renderer.flipy() else y, text, self._font, 0)
        pen.restore()
        self._title.draw(renderer)


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """The ticks in view: how far along the axis each stands, and its label."""
    values, (low, high) = axis.get_majorticklocs(), axis.get_view_interval()
    ticks = zip((values - low) / (high - low), axis.get_major_formatter().format_ticks(list(values)), strict=True)
    return [(share, text) for share, text in ticks if -1e-10 <= share <= 1 + 1e-10]


def _strokes(ends: Sequence[tuple[Point, Point]]) -> Path:
    return Path(np.reshape(ends, (-1, 2)), [Path.MOVETO, Path.LINETO] * len(ends))
