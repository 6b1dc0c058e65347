"""Find the steady state from the sectors' guesses, and verify it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from attrs import evolve

from framework.errors import ModelError, SteadyStateError, listing, warn
from framework.modelling import symbols
from framework.modelling.expressions import text
from framework.modelling.symbols import Tree, constant
from framework.solution.steady.newton import Search, follow_definitions, follow_secant, solve_block
from framework.solution.steady.residuals import TOLERANCE, holds, misfit, nearly_holds, within_bounds
from framework.system.function import Array, Function
from framework.system.model import Model
from framework.system.static import Statics, Subsystem
from framework.system.system import System

_WHOLE_LIMIT = 400  # unknowns, up to which a failed system is tried again as a single block


def find_steady_state(model: Model) -> Array:
    """The point (parameters, then steady state) that solves every equation and target.

    The result depends on the model alone, never on earlier calls.
    """
    refusals: list[SteadyStateError] = []
    for point, failed in attempts(model):
        try:
            if failed is None:
                return verified(model.system, point)
            refusals.append(SteadyStateError(_failure(failed, point)))
        except SteadyStateError as error:
            refusals.append(error)
    raise refusals[0]


def attempts(model: Model) -> Iterator[tuple[Array, Subsystem | None]]:
    """Solutions, which may not be admissible, and the search from the guesses with the block that failed, if one did.

    Equations can have several solutions. So that a change of parameters does not land on another, the steady state
    is first carried over from the values that the economy was built with, unless closed forms say which is meant.
    """
    model.require_values()
    statics = model.system.derived(Statics)
    prescribed = statics.mostly_given or any(block.start and not block.from_file for block in model.system.blocks)
    if not prescribed and (carried := _from_home(model)) is not None:
        yield carried, None
    start = _start(model)
    failed = solve_blocks(statics, point := start.copy())
    if _file_prevails(statics, start, None if failed else point):
        warn("The file's steady state solves the equations only to 6e-6. It is kept, as in Dynare.")
        point, failed = start, None
    yield point, failed
    if prescribed and failed and (carried := _from_home(model)) is not None:
        yield carried, None


def home_of(model: Model) -> tuple[Array, Array] | None:
    """Other values, with their solution: those that the economy was built with, or else its sectors' own."""
    solved = model.system.derived(_solved_homes)
    for values in (model.home, Model.of(model.system).values):
        if np.array_equal(values, model.values, equal_nan=True):
            continue
        if (key := values.tobytes()) not in solved:
            solved[key] = None
            with suppress(ModelError):
                (home := evolve(model, values=values)).require_values()
                statics, start = model.system.derived(Statics), _start(home)
                failed = solve_blocks(statics, point := start.copy())
                solved[key] = None if failed or _file_prevails(statics, start, point) else point
        if (found := solved[key]) is not None:
            return values, found
    return None


def _solved_homes(system: System) -> dict[bytes, Array | None]:
    return {}


def _from_home(model: Model) -> Array | None:
    statics, home = model.system.derived(Statics), home_of(model)
    carried = None if home is None else _carry(statics, home[1], model.values)
    return None if carried is None or solve_blocks(statics, carried) else carried


def _file_prevails(statics: Statics, start: Array, solved: Array | None) -> bool:
    """Dynare keeps values that nearly solve the equations. Files with a unit root and rounded parameters rely on that:
    their exact steady state is far away, or there is none.
    """
    if not any(block.from_file for block in statics.system.blocks):
        return False
    reach = 2e-5 if statics.mostly_given else 1e-2  # formulas are meant as they stand, and guesses are not
    near = solved is not None and np.allclose(solved, start, rtol=reach, atol=reach, equal_nan=True)
    return not near and nearly_holds(statics, start)


def is_inexact(system: System, point: Array) -> bool:
    """Whether this is a file's steady state that was kept as it stands. No other can be carried over from it."""
    if not any(block.from_file for block in system.blocks):
        return False
    with np.errstate(all="ignore"):
        return not np.all(misfit(system.derived(Statics).whole, point, floors=True) <= TOLERANCE)


def move_steady_state(system: System, anchor: Array, values: Array, *, tries: int = 25) -> Array:
    """The steady state at other parameter values, starting from the solved point `anchor`.

    For searches over parameters: it is quick, and it gives up sooner than `find_steady_state`.
    """
    if is_inexact(system, anchor):
        return find_steady_state(Model(system, values, values))
    point = _carry(system.derived(Statics), anchor, values, tries)
    if point is None:
        raise SteadyStateError("The steady state cannot be carried over to these parameter values.")
    return verified(system, point)


def best_guess(statics: Statics, values: Array) -> Array:
    """A point within the bounds for a model that may have no steady state: blocks that fail stay at their guesses."""
    point = statics.start(values)
    for block in statics.blocks:
        guesses = point[block.slots]
        if not solve_block(block, point):
            point[block.slots] = np.nan_to_num(guesses, nan=1, posinf=1, neginf=1)
            follow_definitions(block, point)
    return point


def _start(model: Model) -> Array:
    blocks = sorted(model.system.blocks, key=lambda block: block.from_file)  # a planner's start goes before a file's
    own = next((block.start for block in blocks if block.start), None)
    return own(model) if own else model.system.derived(Statics).start(model.values)


def solve_blocks(statics: Statics, point: Array) -> Subsystem | None:
    """Solve in place; return the block that fails, if one does."""
    if statics.mostly_given and _given(statics, point):
        return None
    start = point.copy()
    for block in statics.blocks:
        if not solve_block(block, point):
            # Under a unit root a block can be singular, so that a later one must pin down what it left open.
            if len(statics.blocks) > 1 and len(statics.unknowns) <= _WHOLE_LIMIT:
                for again in (point.copy(), start):
                    if _newton(statics, again, steps=40):
                        point[:] = again
                        return None
            return block
    return None


def _given(statics: Statics, point: Array) -> bool:
    """Whether the formulas' point solves everything to rounding."""
    return within_bounds(statics.whole, point) and bool(np.all(misfit(statics.whole, point, floors=True) <= 1e-13))


def _newton(statics: Statics, point: Array, steps: int) -> bool:
    whole = statics.whole
    with np.errstate(all="ignore"):
        search = Search(whole, point)
        return (within_bounds(whole, point) and holds(whole, point)) or search.by_newton(
            search.coordinates(), steps=steps
        )


def _carry(statics: Statics, anchor: Array, values: Array, tries: int = 25) -> Array | None:
    """The steady state at `values`, from the anchor's: at once if Newton's method reaches it, or else in stages."""
    whole = statics.whole

    def solve(between: Array, x: Array) -> Array | None:
        point = statics.start(between)
        if statics.mostly_given and _given(statics, point):
            return point
        point[whole.slots] = x
        return point if _newton(statics, point, steps=12) else None

    direct = solve(values, anchor[whole.slots])
    return follow_secant(whole, anchor, values, solve, attempts=tries) if direct is None else direct


class Admissibility:
    """What a steady state must satisfy besides its equations."""

    def __init__(self, system: System) -> None:
        self.limits = [equation for equation in system.stated if equation.multiplier is not None]
        # A zero multiplier carries rounding in proportion to the others of its sector.
        self.peers = [
            [n for n, other in enumerate(self.limits) if other.sector == limit.sector and other is not limit]
            for limit in self.limits
        ]
        self.requirements = [requirement for block in system.blocks for requirement in block.requirements]
        self.multipliers = Function([system.at_rest(limit.multiplier) for limit in self.limits], system.slots)
        self.margins = Function([system.at_rest(-each.residual) for each in self.requirements], system.slots)
        self.targets = {condition.sector for _, condition in system.targets}
        self.calibrated = [(system.parameter(name), setter) for name, setter in system.calibrated.items()]


def verified(system: System, point: Array) -> Array:
    """Complete a solved point with its helper variables, or refuse it as inadmissible."""
    point[system.offset + len(system.variables) :] = system.derived(Statics).helpers(point)
    for words, _ in objections(system, point):
        raise SteadyStateError(f"The steady state is not admissible. {words}")
    return point


def objections(system: System, point: Array) -> Iterator[tuple[str, list[Tree]]]:
    """Each bound, requirement and sign of a multiplier that a solved point breaks, with the symbols concerned."""
    checks = system.derived(Admissibility)

    def concerned(tree: Tree) -> list[Tree]:
        return [a.symbol for a in symbols.atoms(system.at_rest(tree))]

    for slot, setter in checks.calibrated:
        parameter, value = system.parameters[slot], point[slot]
        if not parameter.hidden and not parameter.bounds.admits(value):
            who = f"The target {setter!r} cannot be met: it needs" if setter in checks.targets else f"{setter!r} sets"
            yield f"{who} {parameter.name} = {value:.6g}, which must be {parameter.bounds}.", [constant(parameter.name)]
    for requirement, margin in zip(checks.requirements, checks.margins(point), strict=True):
        if not margin > 0:
            involved = concerned(requirement.residual)
            values = listing(f"{symbols.atom(x).name} = {point[system.slots[x]]:.6g}" for x in involved)
            yield (
                f"{requirement.sector!r} requires {requirement.label}. That fails by {-margin:.6g}, at {values}.",
                involved,
            )
    multipliers = checks.multipliers(point)
    for limit, multiplier, peers in zip(checks.limits, multipliers, checks.peers, strict=True):
        if not multiplier >= 0 and not multiplier > -1e-12 * min(np.abs(multipliers[peers]).max(initial=0) or 1, 1):
            words = (
                f"The inequality {str(limit)!r} does not bind in the steady state: its multiplier, "
                f"{text(limit.multiplier)}, is {multiplier:.6g}. Change the parameters so that it binds, or drop it."
            )
            yield words, concerned(limit.multiplier)


def _failure(block: Subsystem, point: Array) -> str:
    names = listing(symbols.atom(symbol).name for symbol in block.unknowns)
    worst = int(misfit(block, point).argmax())
    return f"No steady state was found. The block that decides {names} failed, most of all {block.equations[worst]}."
