"""Small MATLAB matrices: written out in brackets, and read one element at a time."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from framework.dynare import limits
from framework.dynare.source import Passage
from framework.system.function import Array

BRACKETS = re.compile(r"\[([^\[\]]*+)\]\s*+(')?")
# White space parts elements, but not beside an operator between two values: [1 - 2] has one element and [1 -2] two.
MARKS = re.compile(r"[ \t]*+(?:\.?[*/^][ \t]*+|[-+][ \t]++)|(?P<mark>[();\n]|[ \t,]++)")


def literal(text: Passage, value: Callable[[Passage], object]) -> Array | None:
    """The matrix that the text spells out, provided each element is a single number."""
    if not (brackets := BRACKETS.fullmatch(text.text)):
        return None
    rows: list[list[Passage]] = [[]]
    (start, end), depth = brackets.span(1), 0
    for match in MARKS.finditer(text.text[:end] + ";", start):
        depth += (match[0] == "(") - (match[0] == ")")
        if match["mark"] and not depth and match[0] != ")":
            rows[-1] += [text.cut(start, match.start())] if start < match.start() else []
            rows += [[]] if match[0] in ";\n" else []
            start = match.end()
    rows = [row for row in rows if row]
    if depth or len({len(row) for row in rows}) != 1 or len(rows) * len(rows[0]) > limits.ELEMENTS:
        return None
    values = [[value(element) for element in row] for row in rows]
    if not all(isinstance(x, float) for row in values for x in row):
        return None
    return np.array(values).T if brackets[2] else np.array(values)


def place(matrix: Array, indices: Sequence[float]) -> tuple[int, int] | None:
    """The row and column of an element that exists. A single index counts down one column after another."""
    bounds = matrix.shape if len(indices) == 2 else (matrix.size,)
    if len(indices) > 2 or not all(i.is_integer() and 1 <= i <= n for i, n in zip(indices, bounds, strict=True)):
        return None
    column, row = divmod(int(indices[0]) - 1, len(matrix))
    return row, int(indices[1]) - 1 if len(indices) == 2 else column
