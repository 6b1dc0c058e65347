"""Textbook dating: a stock written as k(t+1) = (1 - δ) k(t) + i(t) counts as forward-looking, and so can jump.

The variables that are accumulated in this way are moved back one period, and the economy is solved again.
"""

from collections.abc import Collection, Iterator
from itertools import combinations, islice

import numpy as np
from attrs import evolve

from framework.errors import ModelError, listing
from framework.modelling import symbols
from framework.modelling.block import Equation
from framework.modelling.symbols import DATED, Tree
from framework.solution.diagnosis.wording import quoted
from framework.solution.perturbation.first_order import solve_first_order
from framework.system.function import Array
from framework.system.static import Statics
from framework.system.system import System

_TRIALS = 24  # sets of variables, after which only all of them together are tried


def textbook_dating(system: System, point: Array) -> Iterator[str]:
    """The fewest variables whose dating one period earlier gives a unique solution, and how to write that."""
    laws: dict[str, list[Equation]] = {}
    for equation in system.stated:
        for name in _accumulated(system, equation):
            laws.setdefault(name, []).append(equation)
    lagged = {a.name for equation in system.stated for a in symbols.atoms(equation.residual) if a.date < 0}
    few = islice((names for count in range(1, len(laws)) for names in combinations(laws, count)), _TRIALS)
    for names in [*few, tuple(laws)] if laws else ():
        places = {name: laws[name] if name in lagged else system.stated for name in names}
        if _solves(_redated(system, places), point):
            break
    else:
        return
    in_file = any(block.from_file for block in system.blocks)
    for name in names:
        ahead, back = (f"{name}(+1)", f"{name}(-1)") if in_file else (f"{name}[1]", f"{name}[-1]")
        yield (
            f"The timing of {name} looks like a textbook's: {quoted(laws[name], 3)} sets {ahead}, which makes it "
            f"forward-looking. A state is dated by the period in which it is decided: write {name} for {ahead}, "
            f"and {back} for {name}, {'in that equation' if name in lagged else 'everywhere'}."
        )
    declaration = f" The line `predetermined_variables {' '.join(names)};` does the same."
    declarable = in_file and lagged.isdisjoint(names)
    yield f"With {listing(names)} dated so, the solution is unique, as verified by solving." + declaration * declarable


def _accumulated(system: System, equation: Equation) -> Iterator[str]:
    """The variables that stand here at t and later, as a stock does in its law of motion.

    A variable that looks ahead stands alone on its side, as in x = β x(t+1) + ..., or multiplies other expectations.
    """

    def moving(tree: Tree) -> set[symbols.Atom]:
        return {a for a in symbols.atoms(tree) if a.kind == DATED and a.name in system.index}

    left, right = moving(equation.left), moving(equation.right)
    terms = [term for side in (equation.left, equation.right) for term in symbols.terms(side)]
    expected = [{a.name for a in moving(term) if a.date > 0} for term in terms]
    for name in sorted({a.name for a in left | right if a.date > 0}):
        now = symbols.Atom(DATED, name)
        alone = left == {now} or (right == {now} and len(left) > 1)
        if now in left | right and not alone and all(names == {name} for names in expected if name in names):
            yield name


def _redated(system: System, places: dict[str, Collection[Equation]]) -> System:
    def earlier(equation: Equation) -> Equation:
        names = {name for name, equations in places.items() if equation in equations}

        def rule(a: symbols.Atom) -> Tree | None:
            return symbols.dated(a.name, a.date - 1) if a.kind == DATED and a.name in names else None

        return equation.rewritten(lambda tree: symbols.substitute(tree, rule))

    return System([evolve(block, equations=tuple(map(earlier, block.equations))) for block in system.blocks])


def _solves(system: System, old: Array) -> bool:
    """Dates do not matter to the steady state, but the helpers for long leads and lags may be others now."""
    stated = system.offset + len(system.variables)
    point = np.append(old[:stated], np.zeros(len(system.helpers)))
    point[stated:] = system.derived(Statics).helpers(point)
    try:
        solve_first_order(system, point)
    except ModelError:
        return False
    return True
