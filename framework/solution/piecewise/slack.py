"""Inequalities that are slack in the steady state, such as irreversible investment.

A slack inequality a <= b with multiplier μ is the binding inequality 0 <= μ with multiplier b - a. So the solvers,
which take every inequality to bind at rest, need only be given the system with these exchanged.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np
from attrs import evolve

from framework.errors import ModelError
from framework.modelling import symbols
from framework.modelling.block import Block, Bounds, Equation
from framework.solution.steady.steady_state import attempts, verified
from framework.system.constraints import budget_prices, is_price
from framework.system.function import Function
from framework.system.model import Model
from framework.system.system import System

_TRIES = 12  # sets of slack inequalities


def with_slack_inequalities(model: Model) -> Model | None:
    """The model in the regime that has an admissible steady state, if one is found. This one has none."""
    system = model.system
    limits = [equation for equation in system.stated if is_price(system, equation.multiplier)]
    likely = [limit for limit in limits if limit.multiplier not in budget_prices(system)]
    # Where there is a steady state, its signs say what to change. Elsewhere, a problem's first constraint comes last.
    waiting = [frozenset(x) for x in ([], likely, *([limit] for limit in (*likely, *limits)))]
    tried: set[frozenset[Equation]] = set()
    while limits and len(tried) < _TRIES and (slack := next((x for x in waiting if x not in tried), None)) is not None:
        tried.add(slack)
        trial = evolve(model, system=System([exchanged(block, slack) for block in system.blocks]))
        signs = [system.at_rest(-limit.residual if limit in slack else limit.multiplier) for limit in limits]
        with suppress(ModelError):
            for point in (point for point, failed in attempts(trial) if failed is None):
                wrong = np.flatnonzero(Function(signs, system.slots)(point) < 0)
                waiting.insert(0, slack ^ {limits[number] for number in wrong})
                verified(trial.system, point)
                return trial
    return None


def slack_advice(system: System, diagnosis: str) -> Iterator[str]:
    """A sentence for the first inequality, other than a budget, that the diagnosis of a steady state blames.

    A floor that is a share of its own variable's steady state can never bind there, whatever the diagnosis blames.
    """
    for limit in system.stated:
        kinds = {(a.kind, a.name) for a in symbols.atoms(limit.residual)}
        relative = any((symbols.DATED, name) in kinds for kind, name in kinds if kind == symbols.RESTING)
        if (
            (relative or str(limit) in diagnosis)
            and is_price(system, limit.multiplier)
            and limit.multiplier not in budget_prices(system)
        ):
            yield f"If {str(limit)!r} is meant to be slack in the steady state, use solve(occasionally_binding=True)."
            return


def exchanged(block: Block, slack: Collection[Equation]) -> Block:
    """With each of these inequalities and its multiplier in each other's place."""
    prices = {symbols.atom(limit.multiplier).name for limit in slack}
    return evolve(
        block,
        variables=tuple(evolve(x, bounds=Bounds(), guess=0.0) if x.name in prices else x for x in block.variables),
        equations=tuple(
            evolve(x, left=symbols.ZERO, right=x.multiplier, multiplier=-x.residual, static=None) if x in slack else x
            for x in block.equations
        ),
    )
