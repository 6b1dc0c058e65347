r"""From an objective and constraints to first-order conditions.

With payoff u, constraints a <= b (or a = b) and multipliers μ, the period Lagrangian is L = u + Σ μ (b - a).
Writing D(t, j) for the product of the discount factors from t to t + j, the condition for x(t) is

    0 = E_t Σ_j D(t, j) ∂L(t + j)/∂x(t),

over every j at which x(t) appears. A choice that appears with a lead gives terms with j < 0: the promises of an
agent who commits. A static problem has only j = 0. In a Bellman equation V = W(x, V'), the payoff is W and the
discount factor is ∂W/∂V'.
"""

from collections.abc import Mapping, Sequence

import symengine as se
from attrs import field, frozen

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.block import Equation, Objective
from framework.modelling.expressions import Expression, Inequality, Relation, Scalar, text, tree_of
from framework.modelling.symbols import DATED, ONE, Atom, Tree, shift


@frozen(kw_only=True)
class Problem:
    """What a sector wants, what it chooses and what limits it.

    Give the period payoff as `maximize` or `minimize`, and `discount`, the factor from t to t+1, unless the problem
    is static. `subject_to` keys each constraint by its multiplier: the value of one more unit on the larger side of
    an inequality, or on the right of an `Eq`. `symmetry` says what each `individual` choice equals in equilibrium.
    With `value=v`, the payoff is instead the right side of a Bellman equation, in terms of `v[1]`.
    """

    choose: Sequence[Expression]
    maximize: Scalar | None = None
    minimize: Scalar | None = None
    discount: Scalar | None = None
    subject_to: Mapping[Expression, Relation] = field(factory=dict)
    symmetry: Mapping[Expression, Scalar] = field(factory=dict)
    value: Expression | None = None


def state(problem: Problem, sector: str) -> Objective:
    """Check a problem and put it in flat form."""
    if (problem.maximize is None) == (problem.minimize is None):
        raise WiringError("A Problem takes exactly one of maximize and minimize.")
    if problem.value is not None and (problem.discount is not None or problem.maximize is None):
        raise WiringError("A Problem with a value maximizes, and its discounting is in the payoff: give no discount.")
    if not isinstance(problem.choose, list | tuple) or not isinstance(problem.subject_to, Mapping):
        raise WiringError("A Problem takes a list as choose, and a dict {multiplier: constraint} as subject_to.")
    if not problem.choose:
        raise WiringError("The Problem chooses nothing.")
    choices = tuple(_variable(choice, "A choice") for choice in problem.choose)
    if len(set(choices)) < len(choices):
        raise WiringError(f"The list of choices {list(problem.choose)} names a variable twice.")
    return Objective(
        payoff=-tree_of(problem.minimize) if problem.maximize is None else tree_of(problem.maximize),
        discount=None if problem.discount is None else tree_of(problem.discount),
        choices=choices,
        constraints=tuple(_constraint(sector, *item) for item in problem.subject_to.items()),
        symmetry=tuple((_variable(own, "A key of symmetry"), tree_of(x)) for own, x in problem.symmetry.items()),
        minimised=problem.maximize is None,
        value=None if problem.value is None else _variable(problem.value, "The value"),
    )


def derive(objective: Objective, sector: str) -> list[Equation]:
    """The first-order conditions, then the constraints, then the Bellman equation if there is one."""
    pieces = [(ONE, objective.payoff)]
    for multiplier, constraint in objective.constraints:
        pieces += [(multiplier, constraint.right), (-multiplier, constraint.left)]
    discount = _discount(objective)
    equations = [_condition(sector, symbols.atom(choice), pieces, discount) for choice in objective.choices]
    equations += [constraint for _, constraint in objective.constraints]
    if objective.value is not None:
        equations.append(Equation(sector, "Bellman equation", objective.value, objective.payoff))
    return [equation.rewritten(objective.in_equilibrium) for equation in equations]


def _variable(expression: object, role: str) -> Tree:
    tree = tree_of(expression)
    if not tree.is_Symbol or symbols.atom(tree).kind != DATED:
        raise WiringError(
            f"{role} must be a single variable, but {expression!r} is not. To choose a product or a ratio, "
            "choose individual(...) and say in symmetry what it equals."
        )
    return tree


def _constraint(sector: str, multiplier: object, relation: object) -> tuple[Tree, Equation]:
    if not isinstance(relation, Relation):
        raise WiringError(f"The constraint priced by {multiplier!r} must be a <= b, a >= b or Eq(a, b), never a == b.")
    if not isinstance(multiplier, Expression):
        raise WiringError(f"A constraint is keyed by its multiplier, a variable of the sector, not by {multiplier!r}.")
    price = multiplier.tree
    label = relation.label or f"constraint priced by {text(price)}"
    signed = price if isinstance(relation, Inequality) else None
    return price, Equation(sector, label, tree_of(relation.left), tree_of(relation.right), signed)


def _discount(objective: Objective) -> Tree | None:
    """The factor from t to t+1, once it is clear that no choice moves it unseen."""
    if objective.value is not None:
        value = symbols.atom(objective.value)
        sides = [side for _, limit in objective.constraints for side in (limit.left, limit.right)]
        dates = {a.date for a in symbols.atoms(objective.payoff) if a[:2] == value[:2]}
        if dates != {1} or any(a[:2] == value[:2] for a in symbols.atoms(*sides)):
            raise WiringError(f"The value must appear in the payoff as {value.name}[1], and in no constraint.")
        return _slope(objective.payoff, shift(objective.value, 1))
    if objective.discount is not None:
        chosen = {symbols.atom(choice).name for choice in objective.choices}
        for a in symbols.atoms(objective.discount):
            if a.kind == DATED and a.name in chosen:
                raise WiringError(
                    f"The discount factor depends on the choice {a.name}. Wrap it in external(...) if the sector "
                    "takes it as given; otherwise state a Bellman equation with value=."
                )
    return objective.discount


def _condition(sector: str, choice: Atom, pieces: list[tuple[Tree, Tree]], discount: Tree | None) -> Equation:
    """Marginal benefits on the left, marginal costs on the right."""
    total = symbols.ZERO
    for weight, piece in pieces:
        for a in symbols.atoms(piece):
            later = choice.date - a.date
            if a[:2] == choice[:2] and (discount is not None or not later):
                factor = _compounded(discount, later) * shift(weight, later)
                total += se.Add(*(factor * shift(term, later) for term in _slopes(piece, a.symbol)))
    if total == 0 and any(a[:2] == choice[:2] for a in symbols.atoms(*(piece for _, piece in pieces))):
        raise WiringError(
            f"The choice {choice} appears only at another date, or cancels. A static problem chooses it at the date "
            "at which it appears; an intertemporal one needs a discount."
        )
    if total == 0:
        raise WiringError(f"The choice {choice} appears in neither the payoff nor a constraint, so nothing decides it.")
    costs = se.Add(*(-term for term in symbols.terms(total) if _is_negative(term)))
    return Equation(sector, f"choice of {choice.name}", total + costs, costs)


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


def _is_negative(term: Tree) -> bool:
    leading = term.args[0] if isinstance(term, se.Mul) else term
    return bool(leading.is_Number and leading.is_negative)
