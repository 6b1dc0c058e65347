"""Find the steady state from the sectors' guesses, and verify it."""

import warnings

import numpy as np
from attrs import evolve

from framework.errors import ModelWarning, SteadyStateError, listing
from framework.modelling import symbols
from framework.modelling.expressions import text
from framework.solution.newton import TOLERANCE, Search, follow, follow_definitions, holds, misfit, solve_block
from framework.system.function import Array, Function
from framework.system.model import Model
from framework.system.static import Statics, Subsystem
from framework.system.system import System

_WHOLE_LIMIT = 400  # unknowns, up to which a failed system is tried again as a single block


def find_steady_state(model: Model) -> Array:
    """The point (parameters, then steady state) that solves every equation and target.

    The blocks are solved in turn. If one fails, the steady state is carried over from the parameter values that the
    economy was built with. The result depends on the model alone, never on earlier calls.
    """
    model.require_values()
    statics = model.system.derived(Statics)
    point = _start(model)
    failed = _solve_blocks(statics, point)
    if failed is None:
        return verified(model.system, point)
    if not np.array_equal(model.values, model.home, equal_nan=True):
        home = _start(evolve(model, values=model.home))
        if _solve_blocks(statics, home) is None and (carried := _carry(statics, home, model.values)) is not None:
            return verified(model.system, carried)
    raise SteadyStateError(_failure(failed, point))


def move_steady_state(system: System, anchor: Array, values: Array) -> Array:
    """The steady state at other parameter values, starting from the solved point `anchor`.

    For searches over parameters: it is quick, and it gives up sooner than `find_steady_state`.
    """
    point = _carry(system.derived(Statics), anchor, values)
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
    own = next((block.start for block in model.system.blocks if block.start), None)
    return own(model) if own else model.system.derived(Statics).start(model.values)


def _solve_blocks(statics: Statics, point: Array) -> Subsystem | None:
    """Solve in place; return the block that fails, if one does."""
    if statics.system.formulas and _all_given(statics.system) and holds(statics.whole, point):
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


def _all_given(system: System) -> bool:
    """Whether formulas give most of the steady state, so that checking it is quicker than splitting it."""
    return 2 * len(system.formulas) >= len(system.variables)


def _newton(statics: Statics, point: Array, steps: int) -> bool:
    with np.errstate(all="ignore"):
        search = Search(statics.whole, point)
        return holds(statics.whole, point) or search.by_newton(search.coordinates(), steps=steps)


def _carry(statics: Statics, anchor: Array, values: Array) -> Array | None:
    """Continuation along the straight line from the anchor's parameters to `values`."""
    whole, origin = statics.whole, anchor[: len(values)]

    def solve(known: Array, share: float) -> Array | None:
        point = statics.start(
            values if share == 1 else np.where(np.isnan(origin), values, origin + share * (values - origin))
        )
        if _all_given(statics.system) and holds(whole, point):
            return point
        point[whole.slots] = known[whole.slots]
        return point if _newton(statics, point, steps=12) else None

    direct = solve(anchor, 1)
    return follow(anchor, solve, attempts=25) if direct is None else direct


class Admissibility:
    """What a steady state must satisfy besides its equations."""

    def __init__(self, system: System) -> None:
        self.limits = [equation for equation in system.stated if equation.multiplier is not None]
        self.requirements = [requirement for block in system.blocks for requirement in block.requirements]
        self.multipliers = Function([system.at_rest(limit.multiplier) for limit in self.limits], system.slots)
        self.margins = Function([system.at_rest(-each.residual) for each in self.requirements], system.slots)
        self.calibrated = [(system.parameter(name), setter) for name, setter in system.calibrated.items()]


def verified(system: System, point: Array) -> Array:
    """Complete a solved point with its helper variables, or refuse it as inadmissible."""
    point[system.offset + len(system.variables) :] = system.derived(Statics).helpers(point)
    checks = system.derived(Admissibility)
    for slot, setter in checks.calibrated:
        parameter = system.parameters[slot]
        if not parameter.hidden and not parameter.bounds.admits(point[slot]):
            raise SteadyStateError(
                f"{setter!r} sets {parameter.name} to {point[slot]:.6g}, but it must be {parameter.bounds}."
            )
    for requirement, margin in zip(checks.requirements, checks.margins(point), strict=True):
        if not margin > 0:
            raise SteadyStateError(
                f"The steady state is not admissible: {requirement.sector!r} requires {requirement.label}, "
                f"but {text(requirement.left)} exceeds {text(requirement.right)} by {-margin:.6g}."
            )
    for limit, multiplier in zip(checks.limits, checks.multipliers(point), strict=True):
        if not multiplier > -1e-12:
            raise SteadyStateError(
                f"The inequality {str(limit)!r} does not bind in the steady state: its multiplier, "
                f"{text(limit.multiplier)}, is {multiplier:.6g}. Change the parameters so that it binds, or drop it."
            )
    return point


def warn_if_implausible(system: System, point: Array) -> None:
    for slot, setter in system.derived(Admissibility).calibrated:
        parameter = system.parameters[slot]
        if not parameter.hidden and not parameter.plausible.admits(point[slot]):
            message = (
                f"{setter!r} sets {parameter.name} to {point[slot]:.4g}; a plausible value is {parameter.plausible}."
            )
            warnings.warn(message, ModelWarning, stacklevel=3)


def _failure(block: Subsystem, point: Array) -> str:
    names = [symbols.atom(symbol).name for symbol in block.unknowns]
    lines = [f"No steady state was found. The block that failed decides {listing(names)}."]
    outside = point.copy()
    if solve_block(block, outside, bounded=False):
        lines += [
            f"There is a solution with {name} = {value:.6g}, but it must be {bounds}."
            for name, bounds, value in zip(names, block.bounds, outside[block.slots], strict=True)
            if not bounds.admits(value)
        ]
    errors, residuals = misfit(block, point), block.residuals(point)
    worst = [row for row in np.argsort(-errors)[:6] if errors[row] > TOLERANCE]
    lines += ["At the best fit these equations do not hold:"]
    lines += [f"  {block.equations[row]} (residual {residuals[row]:.3g})" for row in worst]
    return "\n".join(lines)
