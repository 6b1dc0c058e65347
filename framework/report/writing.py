"""The call that writes an economy's report."""

import os
from collections.abc import Sequence
from pathlib import Path

from framework.economy import Economy


def write_report(
    economy: Economy,
    out: str | os.PathLike[str],
    *,
    title: str = "The economy",
    variables: Sequence[str] | None = None,
    notes: Sequence[str] = (),
    order: int = 1,
    occasionally_binding: bool = False,
) -> Path:
    """Write report.html, model.tex, CSV tables and figures into the folder `out`, and return the page's path.

    `title` serves if the economy has no study. `variables` are those to draw for each shock, by default the headline
    ones. `notes` are shown at the top. `order` and `occasionally_binding` choose the solution, as in `Economy.solve`.
    """
    from framework.report.economy_report import Report

    return Report(economy, title, variables, notes, order, occasionally_binding).built().write(out)
