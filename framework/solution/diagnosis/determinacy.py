"""Why there is no unique solution, and what unit roots do to one that is."""

from collections.abc import Iterator

import numpy as np

from framework.errors import listing
from framework.modelling import symbols
from framework.modelling.wiring_checks import misdated_stocks
from framework.solution.diagnosis.dating import dated_twice, textbook_dating
from framework.solution.diagnosis.repair import Search
from framework.solution.diagnosis.roots import Polynomial, Root
from framework.solution.diagnosis.wording import leading, quoted, stated_names, with_owners
from framework.solution.diagnosis.zeros import settling_at_zero
from framework.solution.perturbation.first_order import UNIT_MARGIN, FirstOrder
from framework.solution.perturbation.moments import Process
from framework.solution.perturbation.unit_roots import gathered
from framework.solution.steady.degeneracy import degeneracies
from framework.system.function import Array
from framework.system.linear import Linearisation, dynamic_columns
from framework.system.model import Model, shock_factor
from framework.system.system import System

MAX_VARIABLES = 600  # beyond which the roots are only counted
_ANYWHERE = 0.6 + 0.9j  # no root of a real model; if P is singular here, it is so everywhere
_SHOWN = 4
_AT_THE_EDGE = (
    "No approximation around such a point decides the choices that this constraint limits. Change the parameters "
    "so that it binds with a positive multiplier, or drop it."
)


def no_unique_solution(model: Model, point: Array, brief: str) -> Iterator[str]:
    """The verdict, the variables and equations behind it, and the nearest repair."""
    system = model.system
    degenerate = list(degeneracies(system, point))
    if certain := [each.words for each in degenerate if each.certain]:
        yield from (*certain[:_SHOWN], _AT_THE_EDGE)
        return
    yield from (each.words for each in degenerate[:_SHOWN])
    yield f"That is the likely cause of what follows. {brief}" if degenerate else brief
    if undefined := list(_undefined_slopes(system, point)):
        yield from undefined[:_SHOWN]
        yield from settling_at_zero(model)
        return
    if len(system.names) > MAX_VARIABLES:
        return
    whole = Polynomial.at(system, point)
    left, right = whole.null_spaces(_ANYWHERE)
    suspects = [] if len(left) else whole.suspects()
    weights = sum((root.equations for each in suspects for root in each.offending([])), np.abs(left).sum(axis=0))
    search = Search(model, point, suspects, leading(weights, (e.sector for e in system.equations), 0.01))
    repairs = search.repairs()
    changed = {system.parameters[slot].name for slot in search.changed}
    if len(left):
        yield from _singular(system, whole, weights, np.abs(right).sum(axis=0))
    else:
        crossed, surplus = [], sum(each.surplus for each in suspects)
        for repair in sorted(repairs, key=lambda repair: repair.name not in changed)[:1]:
            crossed = Polynomial.at(system, repair.point).just_crossed(abs(surplus), outwards=surplus > 0)
        roots = [root for each in suspects for root in each.offending(crossed)]
        yield from (_offence(system, root) for root in roots[:_SHOWN])
        if roots[_SHOWN:]:
            yield f"{len(roots) - _SHOWN} more eigenvalues are on the wrong side of the unit circle."
    yield from list(misdated_stocks(system.blocks)) or textbook_dating(system, point)
    yield from dated_twice(system, point)
    scope = "" if search.complete else " among those tried"
    if not repairs:
        yield f"No change of a single parameter{scope} was found to restore uniqueness."
        return
    yield f"The nearest change of one parameter{scope} that restores uniqueness, verified by solving: {repairs[0]}."
    if others := [repair for rank, repair in enumerate(repairs[1:]) if rank < 2 or repair.name in changed]:
        yield f"Also verified: {'; '.join(map(str, others))}."


def unit_roots(system: System, point: Array, rule: FirstOrder) -> str:
    """Which variables have a unit root and which then lack moments; empty if there is none."""
    transition = rule.transition[rule.states]
    roots = [z for z in gathered(np.linalg.eigvals(transition)) if abs(z) > 1 - UNIT_MARGIN]
    if not roots:
        return ""
    lines = [f"The solution has {len(roots)} unit root{'s' * (len(roots) > 1)}, so some disturbances never die out."]
    if len(system.names) <= MAX_VARIABLES:
        distinct = dict.fromkeys(complex(np.round(z, 5)) for z in roots if z.imag > -1e-5)
        for block in Polynomial.at(system, point).blocks():
            own = block.roots()[0]
            near = [own[np.nanargmin(np.abs(own - z))] for z in distinct if np.any(np.abs(own - z) < 1e-4)]
            lines += [f"The eigenvalue {_number(z)} {_behind(system, block.behind(z))}" for z in near]
    impact = rule.impact @ shock_factor(system, point)
    drifting = Process(transition, impact[rule.states], rule.transition, impact).drifting
    if names := [system.names[position] for position in system.shown if drifting[position]]:
        return "\n".join([*lines[: 2 * _SHOWN], f"The moments of {listing(names, 12)} are undefined."])
    return "\n".join([*lines[: 2 * _SHOWN], "No shock reaches a unit root, so all moments exist."])


def _undefined_slopes(system: System, point: Array) -> Iterator[str]:
    linear, names = system.derived(Linearisation), stated_names(system)
    arguments = [symbols.atom(symbol) for symbol in system.derived(dynamic_columns)]
    for entry in np.flatnonzero(~np.isfinite(linear.entries(point))):
        name, equation = arguments[linear.columns[entry]].name, system.equations[linear.rows[entry]]
        level = point[system.offset + system.index[name]] if name in system.index else 0
        name = names[system.index[name]] if name in system.index else name
        advice = " If that should not be zero, give it a guess and positive=True." * bool(level == 0)
        yield f"{str(equation)!r} has no finite derivative in {name}, whose steady state is {level:.6g}.{advice}"


def _singular(system: System, whole: Polynomial, equations: Array, variables: Array) -> Iterator[str]:
    names, sizes = stated_names(system), np.abs(whole.lead) + np.abs(whole.now) + np.abs(whole.lag)
    redundant = leading(equations * sizes.max(axis=1).clip(1e-3), map(str, system.equations), 1e-7)
    if len(redundant) == 1:
        yield f"The equation {quoted(redundant)} is redundant: to first order it says nothing."
    else:
        yield f"One of these equations is redundant, as it follows from the others: {quoted(redundant, 12)}."
        paying = {block.key for block in system.blocks if block.payments}
        if len({e.sector for e in system.equations if str(e) in redundant} & paying) > 1:
            yield (
                "If they are budgets and market clearing, Walras' law is imposed twice. "
                "Drop one of them: the audit checks the one that is left out."
            )
    if absent := leading(~sizes.any(axis=0) * 1.0, names, 1):
        yield f"Nothing pins down {with_owners(system, absent)}: to first order, no equation depends on it."
    else:
        yield f"Nothing pins down {with_owners(system, leading(variables, names, 1e-7), 10)}: an equation is missing."


def _offence(system: System, root: Root) -> str:
    stable = abs(root.value) < 1 + UNIT_MARGIN
    verdict = (
        "is stable, so expectations can be self-fulfilling" if stable else "is unstable, and nothing can offset it"
    )
    if abs(abs(root.value) - 1) < UNIT_MARGIN:
        verdict = "is a unit root, where an unstable eigenvalue is needed"
    return f"The eigenvalue {_number(root.value)} {verdict}. It {_behind(system, root)}"


def _behind(system: System, root: Root) -> str:
    variables = leading(root.variables, stated_names(system), 0.15)[:5]
    equations = leading(root.equations, map(str, system.equations), 0.02)[:6]
    route = f", and comes from the equations {quoted(equations)}" if equations else ""
    return f"belongs to {with_owners(system, variables)}{route}."


def _number(z: complex) -> str:
    digits = 4 if abs(abs(z) - 1) > 1e-3 or abs(abs(z) - 1) < UNIT_MARGIN else 7
    if abs(z.imag) < 1e-5 * abs(z) or not z.imag:
        return f"{z.real + 0.0:.{digits}g}"
    return f"{round(z.real, 9) + 0.0:.4g} ± {abs(z.imag):.4g}i (modulus {abs(z):.{digits}g})"
