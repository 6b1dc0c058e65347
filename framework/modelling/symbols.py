"""The symbols that equations are made of, and operations on SymEngine trees.

A symbol's text encodes its kind, its date and its name, so any text can be a name and no name can meet one of
SymEngine's own. Variables and shocks are `dated`; parameters are `constant`; `resting` is a steady-state value.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import symengine as se

Tree: TypeAlias = Any  # a SymEngine expression

DATED, CONSTANT, RESTING = "v", "p", "s"
EXTERNAL = "x"  # a dated symbol that a problem takes as given; it lives only until differentiation
PATH = "b"  # a value on the balanced growth path. It has a date, and lives only until the economy is detrended
ISOELASTIC = "isoelastic"
ZERO, ONE = se.Integer(0), se.Integer(1)


class Atom(NamedTuple):
    """What a symbol stands for. On a balanced growth path, it is `offset` periods of usual growth after `date`."""

    kind: str
    name: str
    date: int = 0
    offset: int = 0

    @property
    def symbol(self) -> Tree:
        return _symbol(self)

    def __str__(self) -> str:
        if self.kind in (RESTING, PATH):
            return f"steady({self.name})"
        return f"{self.name}[{self.date}]" if self.date and self.kind != CONSTANT else self.name


@lru_cache(maxsize=1 << 16)
def _symbol(a: tuple[str, str, int, int]) -> Tree:
    kind, name, date, offset = a
    return se.Symbol(f"{kind}{date}{f',{offset}' if offset else ''}:{name}")


@lru_cache(maxsize=1 << 16)
def dated(name: str, date: int = 0) -> Tree:
    return Atom(DATED, name, date).symbol


def constant(name: str) -> Tree:
    return Atom(CONSTANT, name).symbol


def resting(name: str) -> Tree:
    return Atom(RESTING, name).symbol


@lru_cache(maxsize=1 << 16)
def atom(symbol: Tree) -> Atom:
    head, _, name = symbol.name.partition(":")
    return Atom(head[0], name, *map(int, head[1:].split(",")))


@lru_cache(maxsize=1 << 15)
def inside(tree: Tree) -> dict[Tree, Atom]:
    """Its symbols with their atoms. The answer is kept, as composing asks many times, so it must not be changed."""
    return dict(map(_with_atom, tree.free_symbols))


@lru_cache(maxsize=1 << 16)
def _with_atom(symbol: Tree) -> tuple[Tree, Atom]:
    """SymEngine makes a new object whenever it gives out a symbol. A dict finds the same object sooner."""
    return atom(symbol).symbol, atom(symbol)


def atoms(*trees: Tree) -> list[Atom]:
    """The atoms of some trees, in a fixed order."""
    return sorted({a for tree in trees for a in inside(tree).values()})


def contains(tree: Tree, test: Callable[[Tree], object]) -> bool:
    """Whether a node other than a symbol, a sum or a product passes the test. It is quicker than `tree.atoms`.

    The nodes are not given out. They may be those of an equal tree, whose sums are ordered, and so round, differently.
    """
    return any(map(test, _nodes(tree)))


@lru_cache(maxsize=1 << 15)
def _nodes(tree: Tree) -> tuple[Tree, ...]:
    found = [tree]
    for node in found:  # grows as it is read
        found += node.args
    return tuple(node for node in found if not isinstance(node, (se.Symbol, se.Add, se.Mul)))


def substitute(tree: Tree, rule: Callable[[Atom], Tree | None]) -> Tree:
    """Replace each symbol by what `rule` gives for it; None leaves it."""
    if tree.is_Symbol:
        return tree if (new := rule(atom(tree))) is None else new
    changes = {symbol: new for symbol, a in inside(tree).items() if (new := rule(a)) is not None}
    return tree.xreplace(changes) if changes else tree


GROWING = ContextVar("growing", default=False)


@contextmanager
def growing(on: bool) -> Iterator[None]:
    """While the sectors of a growing economy emit, parameters take dates too, since some may carry the trend."""
    token = GROWING.set(on)
    try:
        yield
    finally:
        GROWING.reset(token)


def undated(tree: Tree) -> Tree:
    """Without the dates that matter only to detrending: those of parameters and of steady-state values."""

    def rule(a: Atom) -> Tree | None:
        return resting(a.name) if a.kind == PATH else constant(a.name) if a.kind == CONSTANT and a.date else None

    return substitute(tree, rule)


def shift(tree: Tree, periods: int) -> Tree:
    """The same expression, `periods` later."""
    if not periods:
        return tree
    still = (RESTING,) if GROWING.get() else (RESTING, CONSTANT)
    return substitute(tree, lambda a: None if a.kind in still else a._replace(date=a.date + periods).symbol)


def rename(tree: Tree, names: Mapping[str, str], parameters: Mapping[str, str]) -> Tree:
    """Rename variables and shocks by `names`, and parameters by `parameters`."""

    def rule(a: Atom) -> Tree | None:
        new = (parameters if a.kind == CONSTANT else names).get(a.name, a.name)
        return None if new == a.name else _symbol((a.kind, new, a.date, a.offset))

    return substitute(tree, rule)


def at_rest(tree: Tree, shocks: Iterable[str] = ()) -> Tree:
    """The expression in the steady state: each variable at date 0, each shock zero. Pass `shocks` as a set or dict."""

    def rule(a: Atom) -> Tree | None:
        if a.kind == CONSTANT:
            return None
        return ZERO if a.name in shocks else None if a == (DATED, a.name, 0, 0) else dated(a.name)

    return substitute(tree, rule)


def internal(tree: Tree) -> Tree:
    """Drop the marks of `external`."""
    return substitute(tree, lambda a: a._replace(kind=DATED).symbol if a.kind == EXTERNAL else None)


def lead(tree: Tree) -> int:
    """The latest date of a variable or a shock in it."""
    return max((a.date for a in inside(tree).values() if a.kind in (DATED, EXTERNAL)), default=0)


def by_sign(total: Tree) -> tuple[Tree, Tree]:
    """A sum as a - b, where b gathers the terms that are written with a minus sign."""
    negative = se.Add(*(-term for term in terms(total) if is_negative(term)))
    return total + negative, negative


def is_negative(term: Tree) -> bool:
    leading = term.args[0] if isinstance(term, se.Mul) else term
    return bool(leading.is_Number and leading.is_negative)


def terms(tree: Tree) -> tuple[Tree, ...]:
    """The summands of an expression."""
    return tree.args if isinstance(tree, se.Add) else (tree,)


def factors(tree: Tree) -> tuple[Tree, ...]:
    return tree.args if isinstance(tree, se.Mul) else (tree,)


def is_defined(tree: Tree) -> bool:
    """Whether it is free of infinite and complex constants, as 1/0 and log(-1) are."""
    return not contains(tree, lambda node: isinstance(node, se.Number) and not node.is_real)


_KINKS = (se.Max, se.Min, se.Abs, se.sign, se.FunctionSymbol)


def piecewise(tree: Tree) -> Tree:
    """Spell out max, min, abs, sign and `isoelastic` by cases, which SymEngine can differentiate and evaluate.

    At a tie, max and min follow one of their arguments, and abs has slope zero.
    """
    return _rewrite_kinks(tree, _by_cases)


def smooth(tree: Tree) -> Tree:
    """As `piecewise`, but `isoelastic` is a plain power, whose derivative is right at every curvature."""
    return _rewrite_kinks(
        tree, lambda node, args: _power_utility(*args) if isinstance(node, se.FunctionSymbol) else _by_cases(node, args)
    )


def _rewrite_kinks(tree: Tree, rule: Callable[[Tree, list[Tree]], Tree]) -> Tree:
    if not contains(tree, lambda node: isinstance(node, _KINKS)):
        return tree
    kinks = tree.atoms(*_KINKS)
    return tree.xreplace({node: rule(node, [_rewrite_kinks(arg, rule) for arg in node.args]) for node in kinks})


def _power_utility(x: Tree, curvature: Tree) -> Tree:
    return se.log(x) if curvature == 1 else (x ** (1 - curvature) - 1) / (1 - curvature)


def _by_cases(node: Tree, args: list[Tree]) -> Tree:
    x = args[0]
    if isinstance(node, se.FunctionSymbol):
        return se.Piecewise((se.log(x), se.Eq(args[1], 1)), (_power_utility(*args), True))
    if isinstance(node, se.Abs | se.sign):
        size = x if isinstance(node, se.Abs) else ONE
        return se.Piecewise((size, x > 0), (-size, x < 0), (0 * size, True))
    for other in args[1:]:
        x = se.Piecewise((x, x > other if isinstance(node, se.Max) else x < other), (other, True))
    return x
