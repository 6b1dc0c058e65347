"""Numeric functions of a vector, compiled from expressions by SymEngine. No source code is generated."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import symengine as se
from numpy.typing import NDArray

from framework.modelling.symbols import Tree, contains, piecewise

Array = NDArray[Any]  # of floats, or a mask
Indices = NDArray[np.intp]
Slots = Mapping[Tree, int]  # where each symbol stands in the input vector

_NIL = se.Symbol("nil")
_FEW = 10  # expressions, among which a search for common parts costs more than it saves
_CHUNK = 200  # SymEngine finds a symbol by linear search, so long lists compile in pieces


class Function:
    """Evaluates `trees` at a vector, or at each row of a matrix. An undefined value comes out as NaN or infinity.

    `by_cases` says that kinks are already spelt out, as in the results of `differentiate`. That saves a search.
    """

    def __init__(self, trees: Sequence[Tree], slots: Slots, *, by_cases: bool = False) -> None:
        self.size, trees = len(trees), trees if by_cases else [piecewise(tree) for tree in trees]
        self._pieces = [_compile(trees[start : start + _CHUNK], slots) for start in range(0, self.size, _CHUNK)]

    def __call__(self, point: Array) -> Array:
        if point.ndim > 1:
            rows = [piece(point[:, taken]).reshape(len(point), -1) for taken, piece in self._pieces]
            return np.hstack([np.empty((len(point), 0)), *rows])
        values = np.empty(self.size)
        for number, (taken, piece) in enumerate(self._pieces):
            piece.unsafe_real(point[taken], values[number * _CHUNK : (number + 1) * _CHUNK])
        return values


def _compile(trees: Sequence[Tree], slots: Slots) -> tuple[Indices, Any]:
    used = sorted({symbol for tree in trees for symbol in tree.free_symbols}, key=slots.__getitem__)
    taken = np.array([slots[symbol] for symbol in used] or [0], dtype=np.intp)
    arguments = used or [se.Symbol("unused")]

    def lambdify(outputs: Sequence[Tree]) -> Any:
        return se.Lambdify(arguments, list(outputs), backend="lambda", real=True, cse=len(outputs) > _FEW)

    def real(tree: Tree) -> Tree:
        try:
            lambdify([tree])
        except (RuntimeError, NotImplementedError):  # a constant such as log(0) or sqrt(-1)
            return se.RealDouble(np.nan)
        return tree

    try:
        return taken, lambdify(trees)
    except (RuntimeError, NotImplementedError):
        return taken, lambdify([real(tree) for tree in trees])


def differentiate(trees: Sequence[Tree], columns: Slots) -> tuple[Indices, Indices, list[Tree]]:
    """The rows, columns and expressions of the derivatives that are not identically zero."""
    entries = []
    for row, tree in enumerate(map(piecewise, trees)):
        shielded = _shielded(tree)
        for symbol in sorted((s for s in tree.free_symbols if s in columns), key=columns.__getitem__):
            slope = tree.diff(symbol) if shielded is tree else shielded.diff(symbol).xreplace({_NIL: 0})
            if slope != 0:
                entries.append((row, columns[symbol], slope))
    rows, places = (np.array([entry[part] for entry in entries], dtype=np.intp) for part in (0, 1))
    return rows, places, [entry[2] for entry in entries]


def _shielded(tree: Tree) -> Tree:
    """SymEngine's slope of (a x)^b is b (a x)^b / x, which is undefined at zero. That of (a x + nil)^b is not."""
    if not contains(tree, _is_power_of_product):
        return tree
    powers = filter(_is_power_of_product, tree.atoms(se.Pow))
    return tree.xreplace({p: (_shielded(p.args[0]) + _NIL) ** p.args[1] for p in powers})


def _is_power_of_product(node: Tree) -> bool:
    return isinstance(node, se.Pow) and isinstance(node.args[0], se.Mul) and not node.args[1].is_Number


class Program:
    """Assignments that run in order and write into the vector. Those that do not depend on each other run together."""

    def __init__(self, formulas: Sequence[tuple[Tree, Tree]], slots: Slots) -> None:
        stages: list[dict[Tree, Tree]] = []
        written: dict[Tree, int] = {}
        read: dict[Tree, int] = {}
        for target, value in formulas:
            after = [written[symbol] + 1 for symbol in (target, *value.free_symbols) if symbol in written]
            stage = written[target] = max([read.get(target, 0), *after])
            read |= {symbol: max(stage, read.get(symbol, 0)) for symbol in value.free_symbols}
            if stage == len(stages):
                stages.append({})
            stages[stage][target] = value
        self._stages = [([slots[x] for x in stage], Function(list(stage.values()), slots)) for stage in stages]

    def __call__(self, point: Array) -> None:
        for targets, function in self._stages:
            point[targets] = function(point)
