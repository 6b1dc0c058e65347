"""Equations that differ only in their names are differentiated and compiled once, and evaluated side by side.

An economy of many regions or types has few such shapes, however many equations it has.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from framework.modelling import symbols
from framework.modelling.symbols import Tree, piecewise
from framework.system.function import Array, Function, Indices, Slots, differentiate

_MANY, _COPIES = 200, 4  # the expressions from which on shapes are sought, and the copies that make one worth having

Parts = Callable[[list[Tree]], tuple[Indices, Indices, list[Tree]]]  # rows, columns and expressions, by cases
_Piece = tuple[Indices, Indices, Callable[[Array], Array]]


class _Shape(NamedTuple):
    """Each copy's row, and its symbols in the order that all copies share."""

    rows: list[int]
    symbols: list[list[Tree]]


class Shapes:
    """Makes functions of `trees`, which take their symbols from the `slots` of a vector.

    Derivatives are taken in the symbols that `columns` numbers. Only then does `at` put a result in the symbols of
    `slots`. It must treat the symbols of one name alike, as a steady state does.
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
        self._repeated = [shape for shape in found.values() if len(shape.rows) >= _COPIES and shape.symbols[0]]
        self._single = sorted(set(range(len(trees))).difference(*(shape.rows for shape in self._repeated)))

    def values(self) -> "Entries":
        return self._entries(lambda trees: _listed([[piecewise(tree)] for tree in trees]))

    def terms(self) -> "Entries":
        """The summands of each."""
        return self._entries(lambda trees: _listed([symbols.terms(piecewise(tree)) for tree in trees]))

    def slopes(self) -> "Entries":
        """The derivatives that are not identically zero."""
        return self._entries(lambda trees: differentiate(trees, self._columns))

    def rows_with(self, test: Callable[[Tree], object]) -> list[int]:
        """Those in which a node passes the test, as in `symbols.contains`."""
        groups = [*([row] for row in self._single), *(shape.rows for shape in self._repeated)]
        return sorted(row for rows in groups if symbols.contains(self._trees[rows[0]], test) for row in rows)

    def _shape(self, tree: Tree) -> tuple[object, list[Tree]]:
        atoms, numbers = symbols.inside(tree), dict[str, int]()
        own = sorted(atoms, key=atoms.__getitem__)
        pattern = [(numbers.setdefault(atoms[x].name, len(numbers)), self._role(x)) for x in own]
        return (tree.xreplace({x: _placeholder(place) for place, x in enumerate(own)}), *pattern), own

    def _entries(self, parts: Parts) -> "Entries":
        rows, columns, trees = parts([self._trees[row] for row in self._single])
        function = Function([self._at(tree) for tree in trees], self._slots, by_cases=True)
        if not self._repeated:
            return Entries(rows, columns, function, lambda: trees)
        pieces: list[_Piece] = [(np.array(self._single, dtype=np.intp)[rows], columns, function), *self._copies(parts)]
        down, across, functions = zip(*pieces, strict=True)
        rows, columns = np.concatenate(down), np.concatenate(across)
        order = np.lexsort((columns, rows))

        def evaluate(point: Array) -> Array:
            return np.concatenate([function(point) for function in functions], axis=-1)[..., order]

        return Entries(rows[order], columns[order], evaluate, lambda: parts(list(self._trees))[2])

    def _copies(self, parts: Parts) -> Iterator[_Piece]:
        """The parts of each shape's first copy, as they stand for all copies."""
        for rows, copies in self._repeated:
            _, columns, trees = parts([self._trees[rows[0]]])
            own = {self._at(x): place for place, x in enumerate(copies[0])}
            function = Function([self._at(tree) for tree in trees], own, by_cases=True)
            taken = np.array([[self._slot(x) for x in copy] for copy in copies])
            numbered = np.array([[self._columns.get(x, -1) for x in copy] for copy in copies])
            places = (numbered[0] == columns[:, None]).argmax(axis=1)

            def evaluate(point: Array, function: Function = function, taken: Indices = taken) -> Array:
                return function(point[..., taken].reshape(-1, taken.shape[1])).reshape(*point.shape[:-1], -1)

            yield np.repeat(rows, len(trees)), numbered[:, places].ravel(), evaluate


class Entries:
    """A function that gives the entries of a sparse matrix, at `rows` and `columns` in ascending order."""

    def __init__(
        self, rows: Indices, columns: Indices, function: Callable[[Array], Array], trees: Callable[[], list[Tree]]
    ) -> None:
        self.rows, self.columns, self._function, self._trees = rows, columns, function, trees

    def __call__(self, point: Array) -> Array:
        return self._function(point)

    @cached_property
    def trees(self) -> list[Tree]:
        """Their expressions, before `at`. For these, every copy is derived on its own."""
        return self._trees()


@cache
def _placeholder(number: int) -> Tree:
    return symbols.constant(str(number))


def _listed(parts: Sequence[Sequence[Tree]]) -> tuple[Indices, Indices, list[Tree]]:
    rows = np.repeat(np.arange(len(parts)), [len(each) for each in parts])
    return rows, np.zeros_like(rows), [part for each in parts for part in each]
