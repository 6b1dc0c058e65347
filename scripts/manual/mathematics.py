"""The pages' LaTeX as MathML, which a browser typesets with no script. The marks are those that GitHub reads."""

import re
from collections.abc import Callable

from framework.report.mathml import mathml

_FORMULA = re.compile(
    r"^```math\n(?P<block>.*?)^```$|(?P<fence>^```.*?^```$)|\$`(?P<inline>[^`]+)`\$|(?P<code>`[^`\n]*`)"
    r"|\$\$(?P<dollars>.+?)\$\$|(?<![\w$])\$(?P<dollar>[^\s$](?:[^$\n]*[^\s$])?)\$(?!\w)",
    re.DOTALL | re.MULTILINE,
)
_ALIGNED = re.compile(r"\s*\\begin\{aligned\}(.*)\\end\{aligned\}\s*", re.DOTALL)


def typeset(page: str, place: Callable[[str, str], str]) -> str:
    def replaced(found: re.Match[str]) -> str:
        if latex := found["block"] or found["dollars"]:
            return place("html", displayed(latex))
        if latex := found["inline"] or found["dollar"]:
            return place("html", str(mathml(latex)).replace('displaystyle="true"', "data-search-exclude"))
        return found[0]

    return _FORMULA.sub(replaced, page)


def displayed(latex: str) -> str:
    """Labelled equations become a grid, because browsers do not align the columns of MathML."""
    aligned = _ALIGNED.fullmatch(latex)
    if not aligned or "&&" not in latex:
        return f'<div class="formula" dir="ltr" data-search-exclude>{mathml(latex)}</div>'
    rows = (row.strip().removeprefix("&").split("&&") for row in aligned[1].split("\\\\"))
    cells = "".join(f"<span>{mathml(cell) if cell.strip() else ''}</span>" for row in rows for cell in row)
    return f'<div class="formula labelled" dir="ltr" data-search-exclude>{cells}</div>'
