"""Textbook dating: a stock written as k(t+1) = (1 - δ) k(t) + i(t) counts as forward-looking, and so can jump.

The variables that are accumulated in this way are moved back one period, and the economy is solved again.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations, islice

import numpy as np
import symengine as se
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
    powers = (power for equation in system.stated for power in equation.residual.atoms(se.Pow))
    factors = {a.name for power in powers for a in symbols.atoms(power) if not power.args[1].is_Integer and a.date == 0}
    for equation in system.stated:
        for name in _accumulated(system, equation, factors):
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


def dated_twice(system: System, point: Array) -> Iterator[str]:
    """The opposite slip: a stock that is both declared predetermined and lagged is never decided."""
    present = {a.name for equation in system.stated for a in symbols.atoms(equation.residual) if a.date >= 0}
    names = [variable.name for variable in system.variables if variable.name not in present]
    if names and _solves(_redated(system, dict.fromkeys(names, system.stated), 1), point):
        yield (
            f"The timing of {listing(names)} is one period too early: it appears only with a lag. Dated one period "
            "later, it gives a unique solution."
            + " Is it both lagged and listed in predetermined_variables?"
            * any(b.from_file for b in system.blocks)
        )


def _accumulated(system: System, equation: Equation, factors: set[str]) -> Iterator[str]:
    """The variables that stand here at t and later, as a stock does in its law of motion.

    A variable that looks ahead stands alone on its side, as in x = β x(t+1) + ..., or multiplies other expectations.
    Capital that wears out at once, c + k(t+1) = y, is known as a plain term here and one of the `factors` elsewhere.
    """

    def moving(tree: Tree) -> set[symbols.Atom]:
        return {a for a in symbols.atoms(tree) if a.kind == DATED and a.name in system.index}

    left, right = moving(equation.left), moving(equation.right)
    terms = [term for side in (equation.left, equation.right) for term in symbols.terms(side)]
    expected = [{a.name for a in moving(term) if a.date > 0} for term in terms]
    for name in sorted({a.name for a in left | right if a.date > 0}):
        now = symbols.Atom(DATED, name)
        alone = left == {now} or (right == {now} and len(left) > 1)
        plain = {sign * form(symbols.dated(name, 1)) for sign in (1, -1) for form in (se.Add, se.exp)}
        carried = now in left | right or (name in factors and not plain.isdisjoint(terms))
        if carried and not alone and all(names == {name} for names in expected if name in names):
            yield name


def _redated(system: System, places: Mapping[str, Collection[Equation]], periods: int = -1) -> System:
    def moved(equation: Equation) -> Equation:
        names = {name for name, equations in places.items() if equation in equations}

        def rule(a: symbols.Atom) -> Tree | None:
            return symbols.dated(a.name, a.date + periods) if a.kind == DATED and a.name in names else None

        return equation.rewritten(lambda tree: symbols.substitute(tree, rule))

    return System([evolve(block, equations=tuple(map(moved, block.equations))) for block in system.blocks])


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
