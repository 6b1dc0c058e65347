"""An economy's equations, symbols and parameters as LaTeX."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from framework.economy import Economy, equilibrium_of
from framework.files import write_whole
from framework.modelling.symbols import CONSTANT, DATED
from framework.report.changes import Changes
from framework.report.outline import Formula, Outline
from framework.report.responses import study_of
from framework.report.text import as_latex, printable, shown

WIDTH = 84  # letters of a formula on one line of the document

PREAMBLE = r"""% Written by sectorwise. The body needs amsmath, amssymb, array, booktabs and longtable.
% For letters beyond Latin, such as Persian, use xelatex and add a package that sets them, such as xepersian.
\documentclass{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\begin{document}
"""


def write_latex(economy: Economy, path: str | os.PathLike[str]) -> Path:
    """Write a whole document: each sector's problem and conditions, the symbols, and the table of parameters."""
    return write_whole(path, document(economy, Changes(economy)))


def document(economy: Economy, changes: Changes) -> str:
    outline = Outline(equilibrium_of(economy).system.blocks, WIDTH)
    title = as_latex(study_of(economy).title or "The economy")
    notice = as_latex(" ".join(changes.sentences()))
    parts = [rf"\section*{{{title}}}", notice and "This economy differs from the one that is shipped: " + notice]
    parts += [equations(outline), r"\section*{Variables and shocks}", _variables(outline)]
    parts += [r"\section*{Parameters}", parameter_table(economy, outline, changes)]
    return PREAMBLE + "\n\n".join(filter(None, parts)) + "\n\\end{document}\n"


def equations(outline: Outline, only: Sequence[str] | None = None) -> str:
    parts = []
    for chapter in outline.chapters():
        if only is None or chapter.block.key in only:
            parts += [rf"\subsection*{{{as_latex(chapter.block.key)}}}"]
            for heading, formulas in chapter.groups():
                parts += [rf"\subsubsection*{{{heading}}}", *map(_displayed, formulas)]
    return printable("\n\n".join(parts))


def parameter_table(economy: Economy, outline: Outline, changes: Changes) -> str:
    from framework.report import tables

    def symbol(name: str) -> str:
        return _math(outline.meaning(CONSTANT, name).symbol)

    rows = [
        (symbol(name), _breakable(name), _breakable(row.description), _number(row.value), _breakable(row.provenance))
        for name, row in tables.parameters(economy, changes).iterrows()
    ]
    return _table(
        "l" + _ragged(3.4) + _ragged(3.6) + "r" + _ragged(3), "Symbol Name Description Value Provenance", rows
    )


def _variables(outline: Outline) -> str:
    meanings = (outline.meaning(DATED, name) for block in outline.blocks for name in block.owns())
    rows = [(_math(symbol), _breakable(name), _breakable(label)) for symbol, name, label in meanings]
    return _table("l" + _ragged(5) + _ragged(6), "Symbol Name Description", rows)


def _displayed(formula: Formula) -> str:
    kind = "align" if formula.number else "align*"
    body = (" \\notag" * bool(formula.number) + " \\\\\n  & \\quad ").join(formula.lines)
    return f"\\emph{{{as_latex(formula.label)}}}\\nopagebreak\n\\begin{{{kind}}}\n  & {body}\n\\end{{{kind}}}"


def _table(columns: str, header: str, rows: Iterable[Sequence[str]]) -> str:
    lines = [rf"{{\small\begin{{longtable}}{{@{{}}{columns}@{{}}}}", r"\toprule", " & ".join(header.split()) + r" \\"]
    lines += [
        r"\midrule",
        r"\endhead",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{longtable}}",
    ]
    return printable("\n".join(lines))


def _math(tex: str) -> str:
    return tex and f"${tex}$"


def _ragged(centimetres: float) -> str:
    return rf">{{\raggedright\arraybackslash}}p{{{centimetres}cm}}"


def _breakable(text: str) -> str:
    """Text that may break inside a long name."""
    return re.sub(r"(\\_|[./]|\{\*\})(?=[^\W\d])", r"\1\\allowbreak{}", as_latex(text))


def _number(value: float) -> str:
    digits, _, scale = shown(value, 6).partition("e")
    return rf"${digits} \times 10^{{{int(scale)}}}$" if scale else f"${digits}$"
