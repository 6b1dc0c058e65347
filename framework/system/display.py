"""How economies and solutions show themselves in a notebook. Neither display solves anything."""

from collections.abc import Iterable, Sequence
from html import escape

from framework.errors import listing
from framework.system.function import Array
from framework.system.system import System

MAX_ROWS = 100


def economy_html(system: System) -> str:
    """Each sector with what it owns and reads."""
    rows = [
        (b.key, b.title, listing(b.owns(), 12), listing((name for name in b.reads() if name in system.owner), 12))
        for b in system.blocks
        if b.equations or b.variables
    ]
    caption = f"Economy: {len(system.shown)} variables, {len(system.shocks)} shocks, {len(system.targets)} targets"
    return _table(caption, ("sector", "class", "owns", "reads"), rows)


def solution_html(title: str, system: System, point: Array) -> str:
    """The steady state by variable, and the names of the shocks."""
    variables = ((system.variables[n], point[system.offset + n]) for n in system.shown)
    rows = [(variable.name, variable.label, f"{level:.6g}", variable.unit) for variable, level in variables]
    caption = f"{title}. Shocks: {listing(system.shock_index, 20) or 'none'}"
    return _table(caption, ("variable", "label", "steady state", "unit"), rows)


def _table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    caption += f" (the first {MAX_ROWS} of {len(rows)} rows)" * (len(rows) > MAX_ROWS)
    body = "".join(line("td", row) for row in rows[:MAX_ROWS])
    # The two classes keep Jupyter from reading what lies between dollar signs as mathematics.
    opening = f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
    return f"{opening}<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
