"""The part of a report that shows each sector: what it reads, its problem and its conditions."""

from collections.abc import Sequence
from typing import Any

from framework.report.mathml import mathml
from framework.report.outline import Chapter, Formula, summary
from framework.report.page import Page

MAX_SECTORS = 60  # that are typeset on the page; model.tex has them all
MAX_MATRIX = 32  # sectors in the table of who reads whom

READING = (
    "Each equation holds at every date t, and E is the expectation at that date. A bar marks a steady-state value. "
    "The subscript i marks one agent among many alike, and “ext” an aggregate that the agent takes as given. "
    "A constraint's multiplier follows it in square brackets. Derived conditions follow from the problem above them; "
    "the other equations are as their sector states them."
)


def add_connections(page: Page, chapters: Sequence[Chapter]) -> None:
    if 1 < len(chapters) <= MAX_MATRIX:
        reads = {chapter.block.key: chapter.reads for chapter in chapters}
        page.add("matrix", keys=list(reads), reads=reads)


def add_sectors(page: Page, chapters: Sequence[Chapter]) -> None:
    page.text(READING)
    if len(chapters) > MAX_SECTORS:
        page.note(f"These are the first {MAX_SECTORS} of {len(chapters)} sectors. model.tex has them all.")
    places = {chapter.block.key: number for number, chapter in enumerate(chapters, start=1)}
    for chapter in chapters[:MAX_SECTORS]:
        block, reads, legend = chapter.block, chapter.reads, chapter.legend
        page.add(
            "sector",
            number=places[block.key],
            key=block.key,
            kind=block.title,
            about=summary(block.description),
            reads=[(owner, places.get(owner, 1), names) for owner, names in reads.items()],
            groups=[(heading, _typeset(formulas)) for heading, formulas in chapter.groups()],
            legend=[(symbol and mathml(symbol), name, label) for symbol, name, label in legend],
        )


def _typeset(formulas: Sequence[Formula]) -> list[tuple[Any, ...]]:
    return [(label.replace("_", " "), list(map(mathml, lines)), number) for label, lines, number, _ in formulas]
