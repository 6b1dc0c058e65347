r"""From an objective and constraints to first-order conditions.

With payoff u, constraints a <= b (or a = b) and multipliers μ, the period Lagrangian is L = u + Σ μ (b - a).
Writing D(t, j) for the product of the discount factors from t to t + j, the condition for x(t) is

    0 = E_t Σ_j D(t, j) ∂L(t + j)/∂x(t),

over every j at which x(t) appears. A choice that appears with a lead gives terms with j < 0: the promises of an
agent who commits. A static problem has only j = 0. The condition for a choice that is made for each state of the next
period holds in that state, so it is dated one period earlier.

An inner expectation h = E_t g is one more constraint, whose multiplier is E_t Σ_j D(t, j) ∂L(t + j)/∂h(t). So is a
Bellman equation V = W(x, V'). Its multiplier, the weight of the payoff W, is 1 + Σ μ ∂(b - a)/∂V, and the discount
factor is ∂L/∂V'.
"""

from functools import lru_cache

import symengine as se
from attrs import evolve

from framework.errors import WiringError
from framework.modelling import auxiliary, symbols
from framework.modelling.block import Equation, Objective
from framework.modelling.staggered import staggered_conditions
from framework.modelling.symbols import DATED, ONE, Atom, Tree, shift

Pieces = list[tuple[Tree, Tree]]  # the terms of a Lagrangian, each as a weight that is held fixed and an expression


def derive(objective: Objective, sector: str) -> list[Equation]:
    """The first-order conditions, the constraints and any Bellman equation; first those of the problems it faces."""
    equations = [equation for _, other in objective.facing for equation in derive(other, sector)]
    lagrangian = Lagrangian(objective)
    if objective.staggering:
        conditions = staggered_conditions(objective, sector)
    else:
        conditions = [lagrangian.condition(choice, sector) for choice in objective.choices]
    own = [evolve(condition, derived=True) for condition in conditions]
    own += [_once_known(limit) if objective.in_each_state(price) else limit for price, limit in objective.constraints]
    if (value := objective.value) is not None:
        own.append(Equation(sector, objective.label(value, "Bellman equation"), value, objective.payoff, derived=True))
    return equations + [equation.rewritten(objective.in_equilibrium) for equation in own]


class Lagrangian:
    """`pieces` are the terms of one period's Lagrangian, and `discount` is the factor from t to t+1."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.discount = objective, objective.discount
        self._chosen = {symbols.atom(choice).name for choice in objective.choices}
        limits = [piece for price, x in objective.constraints for piece in ((price, x.right), (-price, x.left))]
        if objective.value is None:
            self._check_discount()
            self.pieces = self._with_expectations([(ONE, objective.payoff), *limits])
            return
        value = symbols.atom(objective.value)
        self._chosen.add(value.name)
        payoff, limits = self._with_expectations([(ONE, objective.payoff)]), self._with_expectations(limits)
        if _dates(value, payoff) != {1} or not _dates(value, limits) <= {0, 1}:
            raise WiringError(
                f"The value must appear in the payoff as {value.name}[1], and in a constraint only as {value.name} "
                f"or {value.name}[1]."
            )
        weight = 1 + auxiliary.expectation(_marginal(value, limits, None))
        self.pieces = [*((weight * inner, piece) for inner, piece in payoff), *limits]
        self.discount = _marginal(value._replace(date=1), self.pieces, None)

    def condition(self, choice: Tree, sector: str) -> Equation:
        """Marginal benefits on the left, marginal costs on the right."""
        a = symbols.atom(choice)
        total = _marginal(a, self.pieces, self.discount)
        if total == 0 and _dates(a, self.pieces):
            raise WiringError(
                f"The choice {a} appears only at another date, or cancels. A static problem chooses it at the date "
                "at which it appears; an intertemporal one needs a discount."
            )
        if total == 0:
            raise WiringError(f"The choice {a} appears in neither the payoff nor a constraint, so nothing decides it.")
        equation = Equation(sector, self.objective.label(choice, f"choice of {a.name}"), *symbols.by_sign(total))
        return _once_known(equation) if choice in self.objective.contingent else equation

    def _with_expectations(self, pieces: Pieces) -> Pieces:
        """With a piece for each inner expectation that the agent can move."""
        moved = set(self._chosen)
        for each in self.objective.expectations:
            if _depends(each.definition, moved):
                moved.add(each.name)
        for each in reversed(self.objective.expectations):
            if (a := symbols.atom(each.variable)).name in moved and _dates(a, pieces):
                if self.objective.staggering:
                    raise WiringError("A staggered choice cannot stand inside expect(...).")
                if self.objective.value is not None and _dates(a, pieces) != {0}:
                    raise WiringError("In a Bellman equation, expect(...) of a choice or the value cannot be dated.")
                pieces = [*pieces, (auxiliary.expectation(_marginal(a, pieces, self.discount)), each.definition)]
        return pieces

    def _check_discount(self) -> None:
        """No choice may move the discount factor unseen."""
        if self.discount is None:
            return
        inner = {each.name: each.definition for each in self.objective.expectations}
        waiting = symbols.atoms(self.discount)
        for a in waiting:
            if a.kind == DATED and a.name in self._chosen:
                raise WiringError(
                    f"The discount factor depends on the choice {a.name}. Wrap it in external(...) if the sector "
                    "takes it as given; otherwise state a Bellman equation with value=."
                )
            if a.kind == DATED:
                waiting += symbols.atoms(inner.pop(a.name, ONE))


def _once_known(equation: Equation) -> Equation:
    """An equation that holds in each state of the next period, as it reads when that period has come."""
    return equation.rewritten(lambda tree: shift(tree, -1))


def _depends(tree: Tree, names: set[str]) -> bool:
    return any(a.kind == DATED and a.name in names for a in symbols.atoms(tree))


def _dates(variable: Atom, pieces: Pieces) -> set[int]:
    return {a.date for a in symbols.atoms(*(piece for _, piece in pieces)) if a[:2] == variable[:2]}


def _marginal(variable: Atom, pieces: Pieces, discount: Tree | None) -> Tree:
    """Σ_j D(t, j) ∂L(t + j)/∂x."""
    return _summed(variable, tuple(pieces), discount, symbols.GROWING.get())


@lru_cache(maxsize=1024)
def _summed(variable: Atom, pieces: tuple[tuple[Tree, Tree], ...], discount: Tree | None, _growing: bool) -> Tree:
    """Kept, since many regions or types state one problem. How parameters are dated is part of the key."""
    total = symbols.ZERO
    for weight, piece in pieces:
        for a in symbols.atoms(piece):
            later = variable.date - a.date
            if a[:2] == variable[:2] and (discount is not None or not later):
                factor = _compounded(discount, later) * shift(weight, later)
                total += se.Add(*(factor * shift(term, later) for term in _slopes(piece, a.symbol)))
    return total


def _slopes(piece: Tree, symbol: Tree) -> list[Tree]:
    """The derivative, term by term, so that a condition reads as a sum of effects."""
    return [slope for term in symbols.terms(piece) if (slope := _slope(term, symbol)) != 0]


def _slope(tree: Tree, symbol: Tree) -> Tree:
    """The derivative. That of isoelastic(x, σ) is x^-σ dx, and its level stays as it is: both are right at σ = 1."""
    utilities = [node for node in tree.atoms(se.FunctionSymbol) if symbol not in node.args[1].free_symbols]
    stand_ins = {node: se.Dummy() for node in utilities}
    outer = symbols.smooth(tree.xreplace(stand_ins))
    slope = outer.diff(symbol)
    for node, stand_in in stand_ins.items():
        x, curvature = node.args
        slope += outer.diff(stand_in) * x**-curvature * _slope(x, symbol)
    return slope.xreplace({stand_in: node for node, stand_in in stand_ins.items()})


def _compounded(discount: Tree, periods: int) -> Tree:
    """D(t, periods)."""
    if periods < 0:
        return 1 / shift(_compounded(discount, -periods), periods)
    return se.Mul(*(shift(discount, step) for step in range(periods)))
