"""From a user's scenario to a labelled perfect-foresight path, with the warnings that it deserves."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from framework.errors import DeterminacyError, ModelError, PathError, listing, warn
from framework.solution import labelled
from framework.solution.diagnosis.complementarity import reversed_sides
from framework.solution.diagnosis.wording import diagnosed
from framework.solution.equilibrium import Equilibrium
from framework.solution.growth import path_with_trend
from framework.solution.paths import boundary, scenario
from framework.solution.paths.audit import record
from framework.solution.paths.schedule import Schedule, shock_table
from framework.solution.paths.transition import (
    MAX_UNKNOWNS,
    Transition,
    Unsettled,
    find_transition,
    fixed_horizon,
    period_by_period,
)
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.solution.perturbation.linear_quadratic import refuse_discretion
from framework.solution.steady.residuals import nearly_holds
from framework.system.function import Array
from framework.system.history import resting_history
from framework.system.model import Model
from framework.system.static import Statics
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame


def transition(equilibrium: Equilibrium, *scenario: Any, trend: bool = False, **options: Any) -> "DataFrame":
    """See `Economy.transition`."""
    found, notes = find_path(equilibrium, *scenario, **options)
    system = equilibrium.system
    levels = found.history[1:-1, : len(system.names)]
    levels = path_with_trend(system, equilibrium.point, levels) if trend else levels
    path = labelled.by_period(levels[:, system.shown], equilibrium.variables)
    path.attrs |= notes
    return path


def find_path(equilibrium: Equilibrium, *scenario: Any, **options: Any) -> tuple[Transition, dict[str, Any]]:
    """The whole history, hidden variables included, and what the audit needs to know of it."""

    def attempt(model: Model) -> object:
        return _find_path(Equilibrium(model), *scenario, **options)

    with diagnosed(PathError, partial(reversed_sides, equilibrium.model, attempt)):
        return _find_path(equilibrium, *scenario, **options)


def _find_path(
    equilibrium: Equilibrium,
    shocks: Mapping[str, Schedule] | None = None,
    periods: int = 300,
    *,
    surprise: bool | Sequence[str] = False,
    parameters: Mapping[str, Schedule] | None = None,
    initial: Mapping[str, boundary.Past] | None = None,
    terminal: Mapping[str, float] | None = None,
    pegs: Mapping[str, Schedule] | None = None,
    frees: Mapping[str, str] | None = None,
    binding: bool | Sequence[str] = False,
    ending: str = "steady",
) -> tuple[Transition, dict[str, Any]]:
    if ending not in ("steady", "linear"):
        raise ModelError(f"ending must be 'steady' or 'linear', but is {ending!r}.")
    if terminal is not None and ending == "linear":
        raise ModelError("A path has one end: give terminal or ending='linear', not both.")
    model, system = equilibrium.model, equilibrium.system
    refuse_discretion(system, "A nonlinear path")
    width = len(system.names) + len(system.shocks)
    if (periods := labelled.count("periods", periods, width=0)) * width > MAX_UNKNOWNS:
        raise ModelError(f"periods = {periods} is too many: at most {MAX_UNKNOWNS // width:,} fit for this economy.")
    changes = scenario.parameter_changes(model, parameters, periods)
    past, end = boundary.past_of(system, initial), boundary.end_of(system, terminal)
    stated = getattr(initial, "terminal", None) if ending == "steady" and not changes else None
    end = {name: level for name, level in (stated or {}).items() if name in system.index} | end
    fixed = terminal is not None or stated is not None
    point = boundary.resting_point(equilibrium, past, end, from_file=bool(stated))
    points = scenario.points_by_period(model, point, changes, periods)
    targets = resting_history(system, points[-1], periods)
    targets[0], targets[-1] = boundary.first_row(system, point, past), boundary.last_row(system, points[-1], end)
    targets[1:-1, len(system.names) :] = shock_table(system, shocks, periods)
    pins = scenario.pin(system, targets, pegs, frees)
    unforeseen, loose = scenario.unforeseen(system, surprise), scenario.loose_limits(system, binding)

    backward = not boundary.looks_ahead(system)
    at_rest = not (end or (backward and past)) or _is_steady(system, points[-1], targets[-1])
    rule = _final_rule(equilibrium, point, points[-1], needed=not (fixed or (backward and past))) if at_rest else None
    if backward and rule is None:
        found = period_by_period(system, points, targets, pins, loose)
    elif fixed or rule is None:
        found = fixed_horizon(system, points, rule, targets, pins, unforeseen, loose)
    else:
        linear = ending == "linear"
        found = find_transition(system, points, rule, targets, pins, unforeseen, loose, linear_ending=linear)

    equilibrium.warn_of_leaks()
    _warn_if_recalibrated(system, point, points)
    if found.followed < 0.99 and at_rest:
        message = (
            f"The path that grows out of the steady state could be followed to {found.followed:.0%} of the "
            "disturbance only. The one returned solves every equation, but may be one of several."
        )
        warn(message)
    if found.unsettled:
        warn(_too_short(found.unsettled, periods))
    return found, record(system, point, found, changes, past)


@np.errstate(all="ignore")
def _is_steady(system: System, point: Array, last: Array) -> bool:
    """Whether the point is a steady state, and the path ends in it."""
    statics = system.derived(Statics)
    return np.array_equal(last[: len(system.names)], point[system.offset :]) and nearly_holds(statics, point)


def _final_rule(equilibrium: Equilibrium, first: Array, last: Array, *, needed: bool) -> FirstOrder | None:
    """A path without a given end is unique only if the solution around its last steady state is."""
    same = np.array_equal(last, first, equal_nan=True)
    try:
        return equilibrium.rule if same and needed else solve_first_order(equilibrium.system, last)
    except DeterminacyError as error:
        if needed:
            need = "A path needs a unique first-order solution around the steady state in which it ends."
            raise DeterminacyError(f"{need} {'' if same else 'With the new parameters: '}{error}") from error
        if boundary.looks_ahead(equilibrium.system):
            warn(f"Only its terminal condition decides this path, so it may change with the horizon. {error}")
        return None


def _warn_if_recalibrated(system: System, point: Array, points: Array) -> None:
    slots = [slot for name in system.calibrated if not system.parameters[slot := system.parameter(name)].hidden]
    still = np.isclose(points[:, slots], point[slots], rtol=1e-8, atol=1e-12, equal_nan=True)
    if moved := [system.parameters[slot].name for slot, same in zip(slots, still.T, strict=True) if not same.all()]:
        message = (
            f"The calibration follows the new parameters, which also changes {listing(moved)}. "
            "For a change in an otherwise unchanged economy, call hold_calibration() first."
        )
        warn(message)


def _too_short(late: Unsettled, periods: int) -> str:
    advice = "It may never settle."
    if late.more is not None:
        advice = f"Try periods={50 * math.ceil((periods + 1.5 * late.more) / 50)}."
    return (
        f"The economy has not reached its steady state after {periods} periods: {late.name} is still away by "
        f"{late.share:.1%} of its largest deviation. That can distort the path, most of all near its end. {advice}"
    )
