r"""Staggered choices: a price or a wage that only some agents can reset in each period, as in Calvo (1983).

An agent that resets p at t keeps it with probability γ in each later period, and it drifts by the factor X meanwhile.
If the period payoff is a sum of powers, Σ_k A_k(t) p^e_k, then its expected present value while the choice lasts is

    Σ_k S_k(t) p^e_k,    where S_k(t) = A_k(t) + γ E_t D(t, 1) X(t+1)^e_k S_k(t+1),

and the condition for p is Σ_k e_k S_k p^e_k = 0. In the same way the mean of p^e over all agents follows

    M(t) = (1 - γ) p*(t)^e + γ X(t)^e M(t-1).

CES demand gives two powers and the Kimball demand of Dotsey and King gives three. Nothing is approximated.
"""

from collections.abc import Mapping

import symengine as se
from attrs import field, frozen

from framework.errors import WiringError
from framework.modelling import auxiliary, symbols
from framework.modelling.algebra import is_zero, powers
from framework.modelling.block import Equation, Objective
from framework.modelling.expressions import Expression, Scalar, text, tree_of
from framework.modelling.symbols import ONE, Tree, shift


@frozen
class Staggered:
    """A choice that lasts. It stands in a problem's `choose`, and `own` stands in the payoff.

    Each period an agent keeps its choice with the probability `keeps`, and the choice is then multiplied by `drift`:
    for a relative price, indexation over inflation. The others all choose the variable `reset`. The present value
    of each power of `own` in the payoff is a hidden variable, unless `sums` names it, as {variable: power}.
    """

    own: Expression
    reset: Expression = field(kw_only=True)
    keeps: Scalar = field(kw_only=True)
    drift: Scalar = field(default=1, kw_only=True)
    sums: Mapping[Expression, Scalar] = field(factory=dict, kw_only=True, hash=False)

    def average(self, of: Scalar, *, before: Scalar | None = None) -> Expression:
        """The mean over all agents of an expression that is a sum of powers of `own`.

        Each power needs a hidden variable. A single power needs none if `before` gives its mean in the last period.
        """
        keeps, terms = tree_of(self.keeps), powers(tree_of(of), tree_of(self.own))

        def mean(exponent: Tree, last: Tree) -> Tree:
            return (1 - keeps) * tree_of(self.reset) ** exponent + keeps * tree_of(self.drift) ** exponent * last

        if before is None:
            last = shift(auxiliary.ITSELF, -1)
            return Expression(se.Add(*(x * (ONE if e == 0 else auxiliary.recursion(mean(e, last))) for e, x in terms)))
        if len(terms) != 1 or not is_zero(terms[0][1] - 1):
            raise WiringError(f"With before=, an average must be of one plain power of {self.own!r}, not of {of!r}.")
        return Expression(mean(terms[0][0], tree_of(before)))


def staggered_conditions(objective: Objective, sector: str) -> list[Equation]:
    """The recursions of the sums that have names, then the condition for the choice."""
    lasting, (own,) = objective.staggering, objective.choices
    assert lasting is not None
    name = symbols.atom(own).name
    if any(a.name == name for a in symbols.atoms(lasting.keeps, lasting.drift)):
        raise WiringError(f"The probability of keeping {name}, and its drift, must not depend on it.")
    if any(a.name == name and a.date for a in symbols.atoms(objective.payoff)):
        raise WiringError(f"A staggered choice appears in the payoff without a lead or a lag, but {name} has one.")
    terms = [(e, x) for e, x in powers(objective.payoff, own) if e != 0]
    if len(terms) < 2:
        raise WiringError(f"The payoff only rises or only falls with {name}, or ignores it, so nothing decides it.")

    def recursion(exponent: Tree, today: Tree, total: Tree) -> Tree:
        return today + objective.discount * shift(lasting.keeps * lasting.drift**exponent * total, 1)

    equations, sums = [], []
    for variable, power in lasting.sums:
        (exponent, scale), *more = powers(power, own)
        match = next((term for term in terms if is_zero(term[0] - exponent)), None)
        if more or match is None:
            left = ", ".join(text(own**e) for e, _ in terms)
            raise WiringError(f"The sum {text(variable)} is for {text(power)}, but the payoff's powers are {left}.")
        terms.remove(match)
        label = objective.label(variable, f"present value {text(variable)}")
        equations.append(Equation(sector, label, variable, recursion(exponent, match[1] / scale, variable)))
        sums.append((exponent, scale * variable))
    sums += [(e, auxiliary.recursion(recursion(e, x, auxiliary.ITSELF))) for e, x in terms]
    label = objective.label(own, f"choice of {name}")
    if len(sums) == 2:
        (first, above), (second, below) = sums
        ratio = -first * above / (second * below)
        if symbols.is_negative(ratio) and second.is_Add:  # θ/(θ-1), not -θ/(1-θ)
            ratio = first * above / (se.expand(-second) * below)
        best = ratio ** (1 / se.expand(second - first))
        return [*equations, Equation(sector, label, own, best)]
    gains, costs = symbols.by_sign(se.Add(*(e * total * own**e for e, total in sums)))
    return [*equations, Equation(sector, label, gains, costs)]
