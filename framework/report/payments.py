"""Who pays whom: the table, and ribbons from the paying sectors, through the markets, to the receiving ones."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from framework.report.figures import WIDTH, Drawing, style, wrapped
from framework.report.page import Page
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame

COLOURS = ("#2f6ea5", "#d9743f", "#3a9a7f", "#d4a72c", "#9468ac", "#6fb4dc", "#c25b7c", "#8a9a3b", "#9c755f", "#777777")
RIBBONS, LABEL, GAP = 2.6, 0.125, 0.04  # inches: all ribbons together; the least room for a name; between two nodes
PAYERS, MARKETS, RECEIVERS, BAR = 1.3, WIDTH / 2, WIDTH - 1.3, 0.035  # inches from the left; half a node's width
_BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
MAX_DRAWN = 16  # sectors


def add_payments(page: Page, payments: "DataFrame") -> None:
    """`payments` holds receipts, markets by sectors. A twin pays nothing to the rest, and gets a table of its own."""
    if payments.empty:
        return
    file, largest = page.csv("payments", payments), payments.abs().max(axis=None)
    for number, group in enumerate(_circuits(payments.where(payments.abs() > 1e-10 * largest, 0.0))):
        if number == 0 and group.shape[1] <= MAX_DRAWN:
            caption = "Each ribbon is a sector's net payment in one market, and its width is the amount."
            page.figure("payments", flows(group), title="Who pays whom in the steady state", caption=caption)
        page.rows(
            ["market", *group.columns],
            [[market, *(amount or None for amount in row)] for market, *row in group.itertuples(name=None)],
            title="Payments among further sectors" if number else "Payments in the steady state",
            caption="Receipts are positive and outlays negative, so every row and every column should sum to zero.",
            folded=number > 0,
            file=file,
            decimals=max(4 - math.floor(math.log10(largest) + 0.5), 0),
        )


def _circuits(payments: "DataFrame") -> Iterator["DataFrame"]:
    """The groups of sectors that are linked by payments, each with its markets."""
    pays = payments.to_numpy() != 0
    waiting = pays.any(axis=0)
    while waiting.any():
        group = np.arange(len(waiting)) == waiting.argmax()
        while (wider := pays[pays[:, group].any(axis=1)].any(axis=0)).sum() > group.sum():
            group = wider
        waiting &= ~group
        yield payments.loc[pays[:, group].any(axis=1), group]


def flows(payments: "DataFrame") -> Figure:
    """The figure of one circuit."""
    size, place = payments.abs().to_numpy(), np.arange(payments.shape[1])
    payments = payments.iloc[np.argsort(size @ place / size.sum(axis=1), kind="stable")]  # fewer ribbons cross
    values = payments.to_numpy() * RIBBONS / (size.sum() / 2)
    paid, received = (-values).clip(0), values.clip(0)
    columns = [paid.sum(axis=0), np.maximum(paid.sum(axis=1), received.sum(axis=1)), received.sum(axis=0)]
    height = max(np.maximum(column, LABEL).sum() + GAP * len(column) for column in columns)
    left, middle, right = (_tops(column, height) for column in columns)
    colours = [COLOURS[number % len(COLOURS)] for number in place]
    with style():
        figure = Drawing(figsize=(WIDTH, height + 0.4))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height + 0.1, -0.3))
        axes.set_axis_off()
        for amounts, tops, edge, centre in (
            (paid, left, PAYERS + BAR, MARKETS - BAR),
            (received, right, RECEIVERS - BAR, MARKETS + BAR),
        ):
            at_sector, at_market = tops + amounts.cumsum(0) - amounts, middle[:, None] + amounts.cumsum(1) - amounts
            pairs = list(zip(*amounts.nonzero(), strict=True))
            shapes = [_ribbon(edge, at_sector[pair], centre, at_market[pair], amounts[pair]) for pair in pairs]
            tints = [colours[sector] for _, sector in pairs]
            axes.add_collection(PolyCollection(shapes, facecolors=tints, edgecolors=tints, linewidths=0.3, alpha=0.42))
        for heading, x, tops, sizes, names, tints in (
            ("Paid by", PAYERS, left, columns[0], payments.columns, colours),
            ("Market", MARKETS, middle, columns[1], payments.index, ["#444444"] * len(middle)),
            ("Received by", RECEIVERS, right, columns[2], payments.columns, colours),
        ):
            axes.text(x, -0.14, heading, ha="center", style="italic")
            _nodes(axes, x, tops, sizes, list(names), tints)
    return figure


def _tops(sizes: Array, height: float) -> Array:
    """Where each node starts, when they are spread evenly and each has room for its name."""
    rooms = np.maximum(sizes, LABEL) * (sizes > 0)
    rooms = rooms + (sizes > 0) * (height - rooms.sum()) / max((sizes > 0).sum(), 1)
    return rooms.cumsum() - (rooms + sizes) / 2


def _ribbon(x0: float, y0: float, x1: float, y1: float, width: float) -> Array:
    along = np.linspace(0, 1, 40)
    edge = np.column_stack([x0 + (x1 - x0) * along, y0 + (y1 - y0) * along**2 * (3 - 2 * along)])
    return np.vstack([edge, edge[::-1] + np.array([0, width])])


def _nodes(axes: Any, x: float, tops: Array, sizes: Array, names: Sequence[str], colours: Sequence[str]) -> None:
    side = -1 if x == PAYERS else 1
    for top, size, name, colour in zip(tops, sizes, names, colours, strict=True):
        if size > 0:
            axes.fill_between([x - BAR, x + BAR], top, top + size, color=colour, linewidth=0.4)
            text = wrapped(name.replace("_", " "), 20, 1)
            axes.text(
                x + side * 2.2 * BAR,
                top + size / 2,
                text,
                ha="left" if side > 0 else "right",
                va="center",
                size=8.5,
                bbox=_BACKING if x == MARKETS else None,
            )
