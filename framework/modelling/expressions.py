"""What sectors write their economics with: expressions, relations and functions."""

import math
import operator
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NoReturn, Self, TypeAlias

import symengine as se
from attrs import evolve, field, frozen

from framework.errors import WiringError
from framework.modelling import auxiliary, symbols
from framework.modelling.symbols import CONSTANT, DATED, EXTERNAL, PATH, Atom, Tree
from framework.numbers import is_finite


def tree_of(value: object) -> Tree:
    """The SymEngine form of an expression or a number. Text is never parsed."""
    if isinstance(value, Expression):
        return value.tree
    if is_finite(value):
        number = float(value)
        return se.Integer(int(number)) if number.is_integer() and abs(number) < 1e6 else se.RealDouble(number)
    raise WiringError(f"Expected a finite number or an expression in a sector's variables, but got {value!r}.")


def _arithmetic(operation: Callable[[Tree, Tree], Tree]) -> tuple[Callable[[Any, "Scalar"], "Expression"], ...]:
    return (
        lambda self, other: Expression(operation(self.tree, tree_of(other))),
        lambda self, other: Expression(operation(tree_of(other), self.tree)),
    )


class Expression:
    """A formula in variables, shocks and parameters. `x[-1]` is last period's value and `x[1]` next period's."""

    __slots__ = ("tree",)
    __array_ufunc__ = None  # NumPy numbers leave the arithmetic to us
    __iter__ = None  # indexing dates an expression; it is no sequence

    def __init__(self, tree: Tree) -> None:
        self.tree = tree

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __pow__, __rpow__ = _arithmetic(auxiliary.power)

    def __neg__(self) -> "Expression":
        return Expression(-self.tree)

    def __pos__(self) -> "Expression":
        return self

    def __abs__(self) -> "Expression":
        return Expression(se.Abs(self.tree))

    def __getitem__(self, periods: int) -> "Expression":
        if not isinstance(periods, Integral):
            raise WiringError(f"A date is a whole number of periods, as in x[-1], but got {self!r}[{periods!r}].")
        return Expression(symbols.shift(self.tree, int(periods)))

    def __le__(self, other: "Scalar") -> "Inequality":
        return Inequality(self, other)

    def __ge__(self, other: "Scalar") -> "Inequality":
        return Inequality(other, self)

    __lt__, __gt__ = __le__, __ge__

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Real):
            self._no_value()
        return isinstance(other, Expression) and self.tree == other.tree

    def __hash__(self) -> int:
        return hash(self.tree)

    def _no_value(self) -> NoReturn:
        raise WiringError(
            f"{self!r} is a symbol here and has no value yet. Write equations as Eq(left, right), take log and exp "
            "from framework, and use a plain field, not a parameter, for an option that shapes the equations."
        )

    __bool__ = __float__ = _no_value

    def __call__(self, periods: object) -> NoReturn:
        raise WiringError(f"Dates go in square brackets: write {self!r}[{periods}].")

    def __xor__(self, other: object) -> NoReturn:
        raise WiringError(f"A power is written with **, not ^, as in x**2. Look at {self!r}.")

    __rxor__ = __xor__

    def __repr__(self) -> str:
        return text(self.tree)

    def __reduce__(self) -> tuple[type, tuple[Tree]]:
        return Expression, (self.tree,)


Scalar: TypeAlias = Expression | float


def text(tree: Tree) -> str:
    """An expression as a user would write it, for messages."""
    return str(symbols.substitute(auxiliary.readable(tree), lambda a: se.Symbol(str(a))))


@frozen
class Relation:
    """Two sides, and the label of the equation if it is a constraint of a problem."""

    left: Scalar
    right: Scalar
    label: str = field(default="", kw_only=True)

    def named(self, label: str) -> Self:
        """The same constraint under a label, such as "budget"."""
        return evolve(self, label=label)

    def __bool__(self) -> NoReturn:
        raise WiringError(
            f"Whether {self.left!r} is less than or equal to {self.right!r} is not known while equations are written. "
            "Use maximum and minimum from framework, and state each side of a chained inequality on its own."
        )


@frozen
class Eq(Relation):
    """`left = right`, in expectation at t."""


@frozen
class Inequality(Relation):
    """`left <= right`, as the operators `<=` and `>=` make it."""


def log(x: Scalar) -> Expression:
    """The natural logarithm."""
    return Expression(se.log(tree_of(x)))


def exp(x: Scalar) -> Expression:
    """The exponential."""
    return Expression(se.exp(tree_of(x)))


def sqrt(x: Scalar) -> Expression:
    """The square root."""
    return Expression(se.sqrt(tree_of(x)))


def normal_cdf(x: Scalar) -> Expression:
    """The standard normal distribution function."""
    return Expression((1 + se.erf(tree_of(x) / math.sqrt(2))) / 2)


def isoelastic(x: Scalar, curvature: Scalar) -> Expression:
    """Power utility (x^(1-σ) - 1)/(1-σ), which is log x at σ = 1."""
    return Expression(se.Function(symbols.ISOELASTIC)(tree_of(x), tree_of(curvature)))


def maximum(x: Scalar, y: Scalar) -> Expression:
    """The larger of two values: a floor. Perturbation follows the one that is larger in the steady state."""
    return Expression(se.Max(tree_of(x), tree_of(y)))


def minimum(x: Scalar, y: Scalar) -> Expression:
    """The smaller of two values: a ceiling."""
    return Expression(se.Min(tree_of(x), tree_of(y)))


def steady(x: Scalar | str) -> Expression:
    """The steady-state value of an expression, or of the variable or parameter with that name.

    Under a `Trend` it is the value on the balanced growth path, so `steady(k / k[-1])` is the usual growth of k.
    """
    tree = symbols.dated(x) if isinstance(x, str) else auxiliary.without_risk(tree_of(x))
    latest = max((a.date for a in symbols.atoms(tree) if a.kind != CONSTANT), default=0)

    def rule(a: Atom) -> Tree | None:
        return None if a.kind == CONSTANT else Atom(PATH, a.name, latest, a.date + a.offset - latest).symbol

    return Expression(symbols.substitute(tree, rule))


def external(x: Scalar) -> Expression:
    """An externality: equal to `x` in equilibrium, but taken as given by the problem that it appears in."""
    return Expression(
        symbols.substitute(tree_of(x), lambda a: a._replace(kind=EXTERNAL).symbol if a.kind == DATED else None)
    )


def expect(x: Scalar) -> Expression:
    """The expectation of `x` at t, for use inside a nonlinear function: `expect(v[1] ** a) ** (1 / a)`.

    A whole equation or payoff is already taken in expectation. `expect(x[1])[-1]` is last period's forecast of x.
    """
    return Expression(auxiliary.expectation(tree_of(x)))


def individual(name: str) -> Expression:
    """One agent's own choice, such as its price, which a problem's `symmetry` replaces after differentiating."""
    return Expression(symbols.dated(f"own {name}"))
