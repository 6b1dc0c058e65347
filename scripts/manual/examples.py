"""Run a page's examples, and put what they print and draw under them."""

import ast
import io
import re
import shlex
import sys
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from html import escape
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any
from unittest.mock import patch

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from framework import ModelWarning
from framework.cli import main
from framework.report.figures import rendered
from scripts.manual.mathematics import displayed

# A text block or an image straight after an example is its output, for readers of the plain page. The site renews it.
EXAMPLE = re.compile(r"^(```(python|sh)\n(.*?)^```\n)(\n```text\n.*?^```\n)?(\n!\[[^\n]*\n)?", re.DOTALL | re.MULTILINE)
LINES, WIDTH = 30, 115  # of one output
Output = tuple[str, str]  # "text", "html", "latex" or "svg", and the content


def examples(page: str) -> list[tuple[str, str]]:
    """The language and the code of each."""
    return [(found[2], found[3]) for found in EXAMPLE.finditer(page)]


def run(name: str, blocks: list[tuple[str, str]]) -> list[list[Output]]:
    """The outputs of each block. As in the tests, the blocks share one namespace and an empty folder."""
    matplotlib.use("agg")
    matplotlib.rcParams["figure.figsize"] = (6.4, 3.8)
    pd.set_option("display.width", 110, "display.max_columns", 12, "display.precision", 4)
    module = sys.modules["manual"] = ModuleType("manual")
    with TemporaryDirectory() as folder, chdir(folder):
        return [list(_outputs(name, *block, vars(module), folder)) for block in blocks]


def _outputs(name: str, language: str, code: str, namespace: dict[str, Any], folder: str) -> Iterator[Output]:
    from matplotlib import pyplot

    printed, saved, save = io.StringIO(), [], Figure.savefig

    def savefig(figure: Figure, *args: Any, **kwargs: Any) -> None:
        if sys._getframe(1).f_code.co_filename == name:  # and not one of a report's many
            saved.append(figure)
        save(figure, *args, **kwargs)

    with redirect_stdout(printed), redirect_stderr(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", ModelWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"ModelWarning: {message}")
        with patch.object(Figure, "savefig", savefig):
            value = _python(name, code, namespace) if language == "python" else _shell(code)
    if text := printed.getvalue().replace(folder, ".").strip("\n"):
        yield "text", text
    figures = [*saved, *map(pyplot.figure, pyplot.get_fignums()), *([value] if isinstance(value, Figure) else [])]
    yield from (("svg", drawn(figure)) for figure in dict.fromkeys(figures))
    pyplot.close("all")
    if not figures:
        yield from _shown(value)


def _python(name: str, code: str, namespace: dict[str, Any]) -> Any:
    """The value of the last line, as in a notebook."""
    tree = ast.parse(code)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, name, "exec"), namespace)
    return last and eval(compile(ast.Expression(last.value), name, "eval"), namespace)


def _shell(code: str) -> None:
    lines = [line for line in code.replace("\\\n", " ").splitlines() if line.startswith("sectorwise ")]
    for line in lines:
        with redirect_stdout(io.StringIO()) as printed:
            if main(shlex.split(line, comments=True)[1:]):
                raise RuntimeError(f"This example fails: {line}")
        if text := printed.getvalue():
            print(*([f"$ {line}"] if lines[1:] else []), _cut(text, LINES // len(lines) - 3), "", sep="\n")


def _shown(value: Any) -> Iterator[Output]:
    if isinstance(value, pd.DataFrame | pd.Series):
        yield "html", pd.DataFrame(value).to_html(max_rows=14, max_cols=9, border=0, float_format="{:.4g}".format)
    elif hasattr(value, "_repr_latex_"):
        yield "latex", value._repr_latex_().strip("$")
    elif hasattr(value, "_repr_html_"):
        yield "html", value._repr_html_()


def drawn(figure: Figure) -> str:
    if figure.canvas.manager and not figure.get_layout_engine():  # one that pandas drew
        figure.tight_layout()
    return rendered(figure, "svg").decode()


def _cut(text: str, most: int) -> str:
    lines = text.rstrip().splitlines()
    return "\n".join(lines if len(lines) <= most + 1 else [*lines[:most], f"... and {len(lines) - most} more lines"])


def _wrapped(line: str) -> str:
    """A long sentence or equation is broken. A row of a table has runs of spaces, and scrolls instead."""
    if "  " in line.strip():
        return line
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(line, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def with_outputs(page: str, outputs: list[list[Output]], place: Any) -> str:
    """`place(kind, content)` stores a figure or a piece of HTML, and gives the Markdown that stands for it."""
    remaining = iter(outputs)

    def shown(kind: str, content: str) -> str:
        if kind == "svg":
            return place(kind, content)
        if kind == "text":
            text = "\n".join(map(_wrapped, _cut(content, LINES).splitlines()))
            content = f"<pre><code>{escape(text)}</code></pre>"
        html = displayed(content) if kind == "latex" else content.replace(' class="dataframe"', "")
        return place("html", f'<div class="output" dir="ltr" data-search-exclude>{html}</div>')

    def replaced(found: re.Match[str]) -> str:
        pieces = [shown(*output) for output in next(remaining)]
        return "\n\n".join([found[1], *pieces, ""]) if pieces else found[0]

    return EXAMPLE.sub(replaced, page)
