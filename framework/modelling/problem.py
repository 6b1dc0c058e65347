"""A problem as a sector states it, and its checks. `conditions.py` derives its first-order conditions."""

from collections.abc import Iterator, Mapping, Sequence

import symengine as se
from attrs import evolve, field, frozen

from framework.errors import WiringError, warn
from framework.modelling import symbols
from framework.modelling.algebra import solved_for
from framework.modelling.auxiliary import Auxiliaries
from framework.modelling.block import Equation, Objective, Staggering
from framework.modelling.conditions import Lagrangian, derive
from framework.modelling.expressions import Expression, Inequality, Relation, Scalar, text, tree_of
from framework.modelling.staggered import Staggered
from framework.modelling.symbols import DATED, Tree


@frozen
class Contingent:
    """A variable of the next period that is chosen now, for each state."""

    choice: Expression


def in_each_state(choice: Expression) -> Contingent:
    """Marks `x[1]` in a problem's `choose` as chosen today for each state of the next period.

    A constraint of that problem whose multiplier is dated `[1]` holds in each state too, not only in expectation.
    """
    return Contingent(choice)


@frozen(kw_only=True)
class Problem:
    """What a sector wants, what it chooses and what limits it.

    Give the period payoff as `maximize` or `minimize`, and `discount`, the factor from t to t+1, unless the problem
    is static. `subject_to` keys each constraint by its multiplier: the value of one more unit on the larger side of
    an inequality, or on the right of an `Eq`. `symmetry` says what each `individual` choice equals in equilibrium.
    With `value=v`, the payoff is instead the right side of a Bellman equation, in terms of `v[1]`, and v may stand
    in constraints. `labels` names the equation that is derived for a choice or the value. `facing` gives, by name,
    the problems of others whose conditions this sector emits too, such as its customers'.
    """

    choose: Sequence[Expression | Staggered | Contingent]
    maximize: Scalar | None = None
    minimize: Scalar | None = None
    discount: Scalar | None = None
    subject_to: Mapping[Expression, Relation] = field(factory=dict)
    symmetry: Mapping[Expression, Scalar] = field(factory=dict)
    value: Expression | None = None
    labels: Mapping[Expression, str] = field(factory=dict)
    facing: Mapping[str, "Problem"] = field(factory=dict)

    def discount_factor(self) -> Expression:
        """What a unit of the next period's payoff is worth today: `discount`, or that of the Bellman equation."""
        found = Auxiliaries("")
        objective = _flat(self, "", found)
        factor = Lagrangian(objective).discount
        if factor is None:
            raise WiringError("A static Problem has no discount factor.")
        if any(x in objective.nameless for x in map(symbols.dated, (a.name for a in symbols.atoms(factor)))):
            raise WiringError("This discount factor depends on a multiplier, so declare that as a variable.")
        return Expression(objective.in_equilibrium(found.spelt(factor)))

    def best_choice(self) -> Expression:
        """The best choice in closed form, such as a demand curve. It needs a static problem in one free choice."""
        objective = evolve(state(self, ""), symmetry=())
        plain = objective.discount is None and objective.value is None and not objective.expectations
        equations = derive(objective, "") if plain and not symbols.lead(objective.payoff) else []
        best = solved_for(equations[0].residual, objective.choices[0]) if len(equations) == 1 else None
        if best is None:
            raise WiringError(
                "best_choice() needs a static Problem without risk or constraints, whose condition holds its one "
                "choice in one place."
            )
        return Expression(best)


def state(problem: Problem, sector: str) -> Objective:
    """Check a problem and put it in flat form."""
    found = Auxiliaries(sector)
    objective = _flat(problem, sector, found)
    if not isinstance(problem.facing, Mapping) or not all(
        isinstance(other, Problem) and not other.facing for other in problem.facing.values()
    ):
        raise WiringError("A Problem takes a dict {name: Problem} as facing, and those problems face no others.")
    objective = evolve(objective, facing=tuple((str(x), _flat(y, sector, found)) for x, y in problem.facing.items()))
    for each in objective.with_others():
        _warn_of_missing_expectation(each, sector)
        _warn_of_missing_states(each, sector)
    return objective


def _flat(problem: Problem, sector: str, found: Auxiliaries) -> Objective:
    if (problem.maximize is None) == (problem.minimize is None):
        raise WiringError("A Problem takes exactly one of maximize and minimize.")
    if problem.value is not None and (problem.discount is not None or problem.maximize is None):
        raise WiringError("A Problem with a value maximizes, and its discounting is in the payoff: give no discount.")
    if not isinstance(problem.choose, list | tuple) or not isinstance(problem.subject_to, Mapping):
        raise WiringError("A Problem takes a list as choose, and a dict {multiplier: constraint} as subject_to.")
    if not problem.choose:
        raise WiringError("The Problem chooses nothing.")
    choices = tuple(_variable(_bare(choice), "A choice") for choice in problem.choose)
    if len(set(choices)) < len(choices):
        raise WiringError(f"The list of choices {list(problem.choose)} names a variable twice.")
    objective = Objective(
        payoff=-tree_of(problem.minimize) if problem.maximize is None else tree_of(problem.maximize),
        discount=None if problem.discount is None else tree_of(problem.discount),
        choices=choices,
        constraints=tuple(_constraint(sector, *item) for item in problem.subject_to.items()),
        symmetry=tuple((_variable(own, "A key of symmetry"), tree_of(x)) for own, x in problem.symmetry.items()),
        minimised=problem.maximize is None,
        value=None if problem.value is None else _variable(problem.value, "The value"),
        contingent=tuple(_next_period(each.choice) for each in problem.choose if isinstance(each, Contingent)),
        labels=tuple((_variable(x, "A key of labels"), str(label)) for x, label in problem.labels.items()),
    )
    for each in problem.choose:
        if isinstance(each, Staggered):
            objective = _staggered(objective, each)
    objective = _with_nameless_multipliers(objective, sector).rewritten(found.named)
    return evolve(objective, expectations=tuple(found.found))


def _bare(choice: Expression | Staggered | Contingent) -> Expression:
    return choice.own if isinstance(choice, Staggered) else choice.choice if isinstance(choice, Contingent) else choice


def _variable(expression: object, role: str) -> Tree:
    tree = tree_of(expression)
    if not tree.is_Symbol or symbols.atom(tree).kind != DATED:
        raise WiringError(
            f"{role} must be a single variable, but {expression!r} is not. To choose a product or a ratio, "
            "choose individual(...) and say in symmetry what it equals."
        )
    return tree


def _next_period(choice: Expression) -> Tree:
    if symbols.lead(choice.tree) != 1:
        raise WiringError(f"in_each_state takes a variable of the next period, as in x[1], but got {choice!r}.")
    return choice.tree


def _constraint(sector: str, multiplier: object, relation: object) -> tuple[Tree, Equation]:
    if not isinstance(relation, Relation):
        raise WiringError(f"The constraint priced by {multiplier!r} must be a <= b, a >= b or Eq(a, b), never a == b.")
    if not isinstance(multiplier, Expression):
        raise WiringError(f"A constraint is keyed by its multiplier, a variable of the sector, not by {multiplier!r}.")
    price = multiplier.tree
    label = relation.label or f"constraint priced by {text(price)}"
    signed = price if isinstance(relation, Inequality) else None
    return price, Equation(sector, label, tree_of(relation.left), tree_of(relation.right), signed)


def _staggered(objective: Objective, choice: Staggered) -> Objective:
    if len(objective.choices) > 1 or objective.constraints or objective.discount is None:
        raise WiringError(
            "A Problem with a staggered choice has a discount, and no other choice or constraint. Put what else the "
            "agent decides, and the demand that it meets, into the payoff."
        )
    for variable in choice.sums:
        _variable(variable, "A key of sums")
    reset = (objective.choices[0], _variable(choice.reset, "The reset value"))
    if not symbols.atom(reset[0]).name.startswith("own "):
        raise WiringError(f"A staggered choice is one agent's own, individual(...), but got {choice.own!r}.")
    sums = tuple((tree_of(variable), tree_of(power)) for variable, power in choice.sums.items())
    lasting = Staggering(tree_of(choice.keeps), tree_of(choice.drift), sums)
    return evolve(objective, staggering=lasting, symmetry=(*objective.symmetry, reset))


def _with_nameless_multipliers(objective: Objective, sector: str) -> Objective:
    """A multiplier that is `individual`, and that symmetry does not mention, becomes a hidden variable."""
    known = {a.name for a in symbols.atoms(*objective.choices, *(own for own, _ in objective.symmetry))}
    own = [a.name for a in symbols.atoms(*(price for price, _ in objective.constraints)) if a.name.startswith("own ")]
    names = {name: f"{sector}.{name.removeprefix('own ')}" for name in own if name not in known}
    if not names:
        return objective
    renamed = objective.rewritten(lambda tree: symbols.rename(tree, names, {}))
    return evolve(renamed, nameless=tuple(map(symbols.dated, names.values())))


def _warn_of_missing_expectation(objective: Objective, sector: str) -> None:
    """E f(g(x')) is seldom meant where f undoes g, or where x' is the value. f(E g(x')) is."""
    if symbols.lead(objective.payoff) <= 0:
        return
    value = None if objective.value is None else symbols.shift(objective.value, 1)
    for outer in _curved(objective.payoff):
        inner = next(part for part in outer.args if symbols.lead(part) > 0)
        mixed = inner.is_Add and any(a.kind == DATED and a.date <= 0 for a in symbols.atoms(inner))
        recursive = value in inner.free_symbols and (mixed or any(_curved(inner)))
        if recursive or _undoes(outer, inner):
            future = value if recursive else inner
            warn(
                f"The payoff of {sector!r} is a nonlinear function of {text(future)}, and its expectation is taken "
                "only outside the whole payoff, so risk aversion may be lost. For a certainty equivalent, put the "
                "expectation inside: expect(v[1] ** a) ** (1 / a)."
            )
            return


def _warn_of_missing_states(objective: Objective, sector: str) -> None:
    """A static problem that dates a choice and a multiplier in the next period is a contract for each state."""
    ahead = [choice for choice in objective.choices if symbols.lead(choice) == 1]
    static = objective.discount is None and objective.value is None
    if ahead and static and not objective.contingent and any(symbols.lead(x) for x, _ in objective.constraints):
        warn(
            f"{sector!r} chooses {text(ahead[0])}, whose condition then holds only in expectation. If it is chosen "
            f"for each state of the next period, write in_each_state({text(ahead[0])})."
        )


def _curved(tree: Tree) -> Iterator[Tree]:
    """The nonlinear functions of the future in a tree, outermost first."""
    if tree.args and symbols.lead(tree) > 0:
        if not (tree.is_Add or tree.is_Mul):
            yield tree
        for part in tree.args:
            yield from _curved(part)


def _undoes(outer: Tree, inner: Tree) -> bool:
    if isinstance(outer, se.log):
        return bool(inner.is_Pow and inner.args[0] == se.E)
    return bool(outer.is_Pow and inner.is_Pow and outer.args[1] * inner.args[1] == 1)
