"""Equations that differ only in their names are differentiated and compiled once, and evaluated side by side.

An economy of many regions or types has few such shapes, however many equations it has.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import symengine as se

from framework.modelling import symbols
from framework.modelling.symbols import Tree, piecewise
from framework.system.function import Array, Function, Indices, Slots, differentiate

_MANY, _COPIES = 200, 4  # the expressions from which on shapes are sought, and the copies that make one worth having

Parts = Callable[[list[Tree]], tuple[Indices, Indices, list[Tree]]]  # rows, columns and expressions, by cases


class _Shape(NamedTuple):
    """Each copy's row, and its symbols in the order that all copies share."""

    rows: list[int]
    symbols: list[list[Tree]]


class Shapes:
    """Makes functions of `trees`, which take their symbols from the `slots` of a vector.

    Derivatives are taken in the symbols that `columns` numbers. Only then does `at` put a result in the symbols of
    `slots`. It must treat the symbols of one name alike, as a steady state does. The rows that are `single` share
    no shape. Those with a maximum or a minimum are among them, since at a tie the names decide which side is followed.
    """

    def __init__(
        self, trees: Sequence[Tree], slots: Slots, columns: Slots, at: Callable[[Tree], Tree] = lambda tree: tree
    ) -> None:
        self._trees, self._slots, self._columns, self._at = trees, slots, columns, at
        self._slot = cache(lambda symbol: slots.get(at(symbol), -1))
        self._role = cache(lambda x: (symbols.atom(x).kind, symbols.atom(x).date, x in columns, self._slot(x) < 0))
        found: dict[object, _Shape] = defaultdict(lambda: _Shape([], []))
        for row, tree in enumerate(trees if len(trees) >= _MANY else ()):
            key, own = self._shape(tree)
            found[key].rows.append(row)
            found[key].symbols.append(own)
        shared = (shape for shape in found.values() if len(shape.rows) >= _COPIES and shape.symbols[0])
        self._repeated = [shape for shape in shared if not trees[shape.rows[0]].atoms(se.Max, se.Min)]
        self.single = sorted(set(range(len(trees))).difference(*(shape.rows for shape in self._repeated)))

    def values(self) -> "Entries":
        return self._entries(lambda trees: _listed([[piecewise(tree)] for tree in trees]))

    def terms(self) -> "Entries":
        """The summands of each."""
        return self._entries(lambda trees: _listed([symbols.terms(piecewise(tree)) for tree in trees]))

    def slopes(self) -> "Entries":
        """The derivatives that are not identically zero."""
        return self._entries(lambda trees: differentiate(trees, self._columns))

    def _shape(self, tree: Tree) -> tuple[object, list[Tree]]:
        atoms, numbers = symbols.inside(tree), dict[str, int]()
        own = sorted(atoms, key=atoms.__getitem__)
        pattern = [(numbers.setdefault(atoms[x].name, len(numbers)), self._role(x)) for x in own]
        return (tree.xreplace({x: _placeholder(place) for place, x in enumerate(own)}), *pattern), own

    def _entries(self, parts: Parts) -> "Entries":
        rows, columns, trees = parts([self._trees[row] for row in self.single])
        function = Function([self._at(tree) for tree in trees], self._slots, by_cases=True)
        single = Entries(np.array(self.single, dtype=np.intp)[rows], columns, function, lambda: trees)
        return (
            _merged([single, *(self._copies(shape, parts) for shape in self._repeated)]) if self._repeated else single
        )

    def _copies(self, shape: _Shape, parts: Parts) -> "Entries":
        """The parts of a shape's first copy, as they stand for all copies."""
        (_, columns, trees), first = parts([self._trees[shape.rows[0]]]), shape.symbols[0]
        own = {self._at(x): place for place, x in enumerate(first)}
        function = Function([self._at(tree) for tree in trees], own, by_cases=True)
        taken = np.array([[self._slot(x) for x in copy] for copy in shape.symbols])
        numbered = np.array([[self._columns.get(x, -1) for x in copy] for copy in shape.symbols])
        return Entries(
            np.repeat(shape.rows, len(trees)),
            numbered[:, (numbered[0] == columns[:, None]).argmax(axis=1)].ravel(),
            lambda point: function(point[..., taken].reshape(-1, len(first))).reshape(*point.shape[:-1], -1),
            lambda: [tree.xreplace(dict(zip(first, copy, strict=True))) for copy in shape.symbols for tree in trees],
        )


class Entries:
    """A function that gives the entries of a sparse matrix, at `rows` and `columns`."""

    def __init__(
        self, rows: Indices, columns: Indices, function: Callable[[Array], Array], trees: Callable[[], list[Tree]]
    ) -> None:
        self.rows, self.columns, self._function, self._trees = rows, columns, function, trees

    def __call__(self, point: Array) -> Array:
        return self._function(point)

    @cached_property
    def trees(self) -> list[Tree]:
        """Their expressions, before `at`. Those of copies are written out only when they are asked for."""
        return self._trees()


def _merged(pieces: list[Entries]) -> Entries:
    """In the order of their rows and then of their columns."""
    rows, columns = np.concatenate([x.rows for x in pieces]), np.concatenate([x.columns for x in pieces])
    order = np.lexsort((columns, rows))

    def trees() -> list[Tree]:
        listed = [tree for piece in pieces for tree in piece.trees]
        return [listed[number] for number in order]

    def evaluate(point: Array) -> Array:
        return np.concatenate([piece(point) for piece in pieces], axis=-1)[..., order]

    return Entries(rows[order], columns[order], evaluate, trees)


@cache
def _placeholder(number: int) -> Tree:
    return symbols.constant(str(number))


def _listed(parts: Sequence[Sequence[Tree]]) -> tuple[Indices, Indices, list[Tree]]:
    rows = np.repeat(np.arange(len(parts)), [len(each) for each in parts])
    return rows, np.zeros_like(rows), [part for each in parts for part in each]
