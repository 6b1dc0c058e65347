"""Equations as SymPy objects and as LaTeX."""

from collections.abc import Iterable
from typing import Any

import symengine as se
import sympy

from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.symbols import CONSTANT, RESTING, Atom, Tree

_ESCAPES = {"\\": r"\backslash{}", "^": r"\hat{}", "~": r"\sim{}", " ": r"\ "} | {c: "\\" + c for c in "{}$&#_%"}


def upright(name: str) -> str:
    """Any text, as upright letters in mathematics."""
    return r"\mathrm{" + "".join(_ESCAPES.get(letter, letter) for letter in name) + "}"


class Notation:
    """The TeX symbols of some blocks. A name without one is spelt out."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.variables: dict[str, str] = {}
        self.parameters: dict[str, str] = {}
        for block in blocks:
            self.variables |= {v.name: v.symbol for v in block.variables} | {s.name: s.symbol for s in block.shocks}
            self.parameters |= {parameter.name: parameter.symbol for parameter in block.parameters}

    def symbol(self, a: Atom) -> str:
        if a.kind == CONSTANT:
            return "{" + (self.parameters.get(a.name) or upright(a.name.rpartition(".")[2])) + "}"
        base = self.variables.get(a.name) or upright(a.name)
        return rf"\overline{{{base}}}" if a.kind == RESTING else f"{{{base}}}_{{t{f'{a.date:+d}' if a.date else ''}}}"

    def latex(self, tree: Tree) -> str:
        names = {sympy.Symbol(symbol.name): self.symbol(symbols.atom(symbol)) for symbol in tree.free_symbols}
        return sympy.latex(tree._sympy_(), symbol_names=names)


class Conditions(dict[str, Any]):
    """SymPy equations by label, typeset in a notebook. A lag is the symbol `capital[-1]`."""

    latex: dict[str, str]

    def _repr_latex_(self) -> str:
        rows = (rf"& {upright(label)}: && {line}" for label, line in self.latex.items())
        return "$$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$$"


def conditions(block: Block) -> Conditions:
    def readable(tree: Tree) -> Any:
        local = symbols.substitute(tree, lambda a: se.Symbol(str(a).removeprefix(block.key + ".")))
        return local._sympy_()

    notation = Notation([block])
    result = Conditions(
        {e.label: sympy.Eq(readable(e.left), readable(e.right), evaluate=False) for e in block.equations}
    )
    result.latex = {e.label: f"{notation.latex(e.left)} = {notation.latex(e.right)}" for e in block.equations}
    return result
