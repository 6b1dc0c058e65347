"""How fast everything grows: the exponent with which each variable carries a trend, found from the equations.

If the trend is A and each x is A^d(x) times a stationary variable, then an equation can hold for ever only if its terms
grow alike. The exponent of a product is the sum of its factors', the terms of a sum must share one, and the argument of
any other function must have none. A logarithm turns an exponent d into the addend d log A, which a sum must cancel,
unless a variable is itself a logarithm and carries it. These rules are linear in the exponents, with coefficients that
are made of parameters, such as the capital share. They are solved by elimination. Each coefficient is carried as a
formula and as a few numbers, which tell whether it is zero.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import symengine as se

from framework.modelling import symbols
from framework.modelling.algebra import generic
from framework.modelling.symbols import CONSTANT, Atom, Tree

_TOLERANCE = 1e-10


class Exponent(NamedTuple):
    """A formula in parameters. `values` has its value at the economy's parameters, and then at two arbitrary sets."""

    tree: Tree
    values: np.ndarray

    @classmethod
    def of(cls, tree: Tree, parameters: Mapping[str, float]) -> "Exponent":
        if tree.is_Number:
            return cls(tree, np.full(3, float(tree)))
        known = {a.symbol: x for a in symbols.atoms(tree) if np.isfinite(x := parameters.get(a.name, np.nan))}
        return cls(tree, np.real([generic(tree.subs(known)), generic(tree, 0), generic(tree, 1)]))

    def plus(self, other: "Exponent") -> "Exponent":
        return _tidied(self.tree + other.tree, self.values + other.values)

    def times(self, other: "Exponent") -> "Exponent":
        return self if other is UNIT else _tidied(self.tree * other.tree, self.values * other.values)

    def negative_inverse(self) -> "Exponent":
        return Exponent(-1 / self.tree, -1 / self.values)

    @property
    def vanishes(self) -> bool:
        """Whether it is zero at the economy's parameters."""
        return bool(abs(self.values[0]) < _TOLERANCE)


def _tidied(tree: Tree, values: np.ndarray) -> Exponent:
    """A formula that does not depend on its parameters is a number."""
    if tree.is_Integer or not abs(values[1] - values[2]) < _TOLERANCE:
        return Exponent(tree, values)
    near = Fraction(values[1]).limit_denominator(24)
    number = se.Rational(near.numerator, near.denominator) if abs(near - values[1]) < _TOLERANCE else None
    return Exponent.of(se.RealDouble(values[1]) if number is None else number, {})


UNIT, _MINUS, NONE = (Exponent.of(se.Integer(n), {}) for n in (1, -1, 0))
KNOWN = ""  # the key of a form's constant term
Form = dict[str, Exponent]  # a linear form in the unknown exponents, which go by the names that they belong to


def combined(*parts: tuple[Exponent, Form]) -> Form:
    """A weighted sum of forms."""
    total: Form = {}
    for weight, form in parts:
        for name, x in form.items():
            total[name] = total[name].plus(x.times(weight)) if name in total else x.times(weight)
    return {name: x for name, x in total.items() if x.tree != 0}


class Rule(NamedTuple):
    """The form `left - right` must be zero, because these two terms of an equation must grow alike."""

    left: Form
    right: Form
    terms: tuple[Tree, Tree]
    place: str

    @property
    def form(self) -> Form:
        return combined((UNIT, self.left), (_MINUS, self.right))


class Growth(NamedTuple):
    """An expression is A^power times something stationary, plus `addend` times log A."""

    power: Form
    addend: Form


class Reader:
    """Gives the growth of expressions, and gathers in `rules` what they need. `carried` gives that of a symbol."""

    def __init__(self, carried: Callable[[Atom], Growth], parameters: Mapping[str, float]) -> None:
        self._carried, self._parameters = carried, parameters
        self._seen: dict[Tree, Growth] = {}
        self.rules: list[Rule] = []
        self.place = ""

    def equation(self, left: Tree, right: Tree, place: str) -> None:
        self.place = place
        terms = [*symbols.terms(left), *(-term for term in symbols.terms(right))]
        self._without_addend(self._sum(terms), left - right)

    def growth(self, tree: Tree) -> Growth:
        if tree not in self._seen:
            self._seen[tree] = self._read(tree)
        return self._seen[tree]

    def exponent(self, tree: Tree) -> Exponent:
        return Exponent.of(tree, self._parameters)

    def _read(self, tree: Tree) -> Growth:
        if tree.is_Symbol:
            return self._carried(symbols.atom(tree))
        if not tree.free_symbols:
            return Growth({}, {})
        if tree.is_Add:
            return self._sum(tree.args)
        if tree.is_Mul:
            return self._product(tree)
        if tree.is_Pow and tree.args[0] == se.E:
            self._stationary(self.growth(tree.args[1]).power, tree.args[1])
            return Growth(self.growth(tree.args[1]).addend, {})
        if tree.is_Pow and is_constant(tree.args[1]):
            base, exponent = tree.args
            self._stationary(self._power(exponent), exponent)
            return Growth(combined((self.exponent(exponent), inner)) if (inner := self._power(base)) else {}, {})
        if isinstance(tree, se.log):
            return Growth({}, self._power(tree.args[0]))
        if isinstance(tree, se.Piecewise):
            for condition in tree.args[1::2]:
                self.growth(condition)
            return Growth(self._alike(tree.args[::2]), {})
        if isinstance(tree, se.Max | se.Min | se.Abs):
            return Growth(self._alike(tree.args), {})
        if isinstance(tree, se.sign) or tree.is_Relational:
            self._alike(tree.args)
            return Growth({}, {})
        for argument in tree.args:
            self._stationary(self._power(argument), argument)
        return Growth({}, {})

    def _sum(self, terms: Iterable[Tree]) -> Growth:
        terms = [term for term in terms if term != 0]
        grown = [self.growth(term) for term in terms]
        for term, each in zip(terms[1:], grown[1:], strict=True):
            self._require(grown[0].power, each.power, terms[0], term)
        return Growth(grown[0].power if grown else {}, combined(*((UNIT, each.addend) for each in grown)))

    def _product(self, tree: Tree) -> Growth:
        varying = [factor for factor in tree.args if not is_constant(factor)]
        if len(varying) == 1 and (inner := self.growth(varying[0])).addend:
            weight = tree / varying[0]
            self._stationary(self._power(weight), weight)
            return Growth(inner.power, combined((self.exponent(weight), inner.addend)))
        return Growth(combined(*((UNIT, self._power(factor)) for factor in tree.args)), {})

    def _alike(self, trees: Iterable[Tree]) -> Form:
        trees = list(trees)
        for tree in trees:
            self._power(tree)
        return self._sum(trees).power

    def _power(self, tree: Tree) -> Form:
        return self._without_addend(self.growth(tree), tree)

    def _without_addend(self, growth: Growth, tree: Tree) -> Form:
        self._stationary(growth.addend, tree)
        return growth.power

    def _stationary(self, form: Form, tree: Tree) -> None:
        self._require(form, {}, tree, symbols.ZERO)

    def _require(self, left: Form, right: Form, *terms: Tree) -> None:
        if left or right:
            self.rules.append(Rule(left, right, (terms[0], terms[1]), self.place))


def logarithms(equations: Iterable[Tree]) -> set[str]:
    """The variables that could be logarithms: those that are added to one, or that stand in an exponential."""

    def linear(tree: Tree) -> Iterator[Tree]:
        for term in symbols.terms(tree):
            varying = [factor for factor in symbols.factors(term) if not is_constant(factor)]
            if len(varying) == 1:
                yield from linear(varying[0]) if varying[0].is_Add else varying

    equations = list(equations)
    sums = [list(linear(tree)) for tree in equations]
    powers = {power for tree in equations for power in tree.atoms(se.Pow) if power.args[0] == se.E}
    sums += [[se.log(power), *linear(power.args[1])] for power in powers]
    found: set[str] = set()
    while True:
        names = [({symbols.atom(x).name for x in terms if x.is_Symbol}, terms) for terms in sums]
        more = [own for own, terms in names if own & found or any(isinstance(x, se.log) for x in terms)]
        if found >= (wider := found.union(*more)):
            return found
        found = wider


def is_constant(tree: Tree) -> bool:
    return all(symbols.atom(x).kind == CONSTANT for x in tree.free_symbols)


class Exponents:
    """The solution of some rules. What they leave open is zero, where the names in `reluctant` have the first say.

    `broken` holds the rules that cannot be met. `fragile` holds those that are met only at the economy's present
    parameters, each with the formula that must stay zero.
    """

    def __init__(self, rules: Iterable[Rule], reluctant: Iterable[str]) -> None:
        self._solved: dict[str, Form] = {}
        waiting = [(form, rule) for rule in rules if (form := rule.form)]
        # A rule that only says "this does not grow" comes last, so that it is the one that is found broken.
        first = [(form, rule) for form, rule in waiting if len(form) > 1 or KNOWN in rule.right]
        for batch, plain in ((first, True), (first, False), (waiting, True), (waiting, False)):
            for form, _ in batch:
                self._eliminate(form, plain)
        for name in (*reluctant, *(name for form, _ in waiting for name in form if name != KNOWN)):
            self._eliminate({name: UNIT}, plain=False)
        gaps = [(rule, gap) for form, rule in waiting if (gap := self.of(form)).tree != 0]
        self.broken = [rule for rule, gap in gaps if not gap.vanishes]
        self.fragile = [(rule, gap.tree) for rule, gap in gaps if gap.vanishes]

    def of(self, form: Form) -> Exponent:
        found = self._reduced(form).get(KNOWN, NONE)
        return found._replace(tree=min(found.tree, se.expand(found.tree), key=lambda tree: len(str(tree))))

    def _reduced(self, form: Form) -> Form:
        for name in form.keys() & self._solved.keys():
            if not self._solved[name].keys().isdisjoint(self._solved):
                self._solved[name] = self._reduced(self._solved[name])
        return combined(*((x, self._solved.get(name, {name: UNIT})) for name, x in form.items()))

    def _eliminate(self, form: Form, plain: bool) -> None:
        """Solve for one unknown; if `plain`, only where that divides by no parameter."""
        form = self._reduced(form)
        pivots = [name for name, x in form.items() if name != KNOWN and not x.vanishes]
        pivots = [name for name in pivots if form[name].tree.is_Number] or ([] if plain else pivots)
        if pivots:
            self._solved[pivots[-1]] = combined((form.pop(pivots[-1]).negative_inverse(), form))
