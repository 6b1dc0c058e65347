"""From a user's scenario to a labelled perfect-foresight path, with the warnings that it deserves."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from framework.errors import DeterminacyError, ModelError, listing, warn
from framework.solution import labelled
from framework.solution.equilibrium import Equilibrium
from framework.solution.paths import scenario
from framework.solution.paths.audit import record
from framework.solution.paths.schedule import Schedule, shock_table
from framework.solution.paths.transition import MAX_UNKNOWNS, Unsettled, find_transition
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.system.function import Array
from framework.system.history import resting_history

if TYPE_CHECKING:
    from pandas import DataFrame


def transition(
    equilibrium: Equilibrium,
    shocks: Mapping[str, Schedule] | None = None,
    periods: int = 300,
    *,
    surprise: bool | Sequence[str] = False,
    parameters: Mapping[str, Schedule] | None = None,
    initial: Mapping[str, float] | None = None,
    pegs: Mapping[str, Schedule] | None = None,
    frees: Mapping[str, str] | None = None,
    binding: bool | Sequence[str] = False,
    ending: str = "steady",
) -> "DataFrame":
    if ending not in ("steady", "linear"):
        raise ModelError(f"ending must be 'steady' or 'linear', but is {ending!r}.")
    model, system = equilibrium.model, equilibrium.system
    width = len(system.names) + len(system.shocks)
    if (periods := labelled.count("periods", periods, width=0)) * width > MAX_UNKNOWNS:
        raise ModelError(f"periods = {periods} is too many: at most {MAX_UNKNOWNS // width:,} fit for this economy.")
    changes = scenario.parameter_changes(model, parameters, periods)
    points = scenario.points_by_period(model, equilibrium.point, changes, periods)
    targets = resting_history(system, points[-1], periods)
    targets[0] = scenario.initial_levels(system, equilibrium.point, initial)
    targets[1:-1, len(system.names) :] = shock_table(system, shocks, periods)
    pins = scenario.pin(system, targets, pegs, frees)
    unforeseen, loose = scenario.unforeseen(system, surprise), scenario.loose_limits(system, binding)
    rule = _final_rule(equilibrium, points[-1])
    found = find_transition(system, points, rule, targets, pins, unforeseen, loose, linear_ending=ending == "linear")

    with suppress(DeterminacyError):  # only the last steady state needs a solution
        equilibrium.warn_of_leaks()
    _warn_if_recalibrated(equilibrium, points)
    if found.followed < 0.99:
        message = (
            f"The path that grows out of the steady state could be followed to {found.followed:.0%} of the "
            "disturbance only. The one returned solves every equation, but may be one of several."
        )
        warn(message)
    if found.unsettled:
        warn(_too_short(found.unsettled, periods))
    path = labelled.by_period(found.history[1:-1, system.shown], equilibrium.variables)
    path.attrs |= record(system, equilibrium.point, found, changes)
    return path


def _final_rule(equilibrium: Equilibrium, point: Array) -> FirstOrder:
    """A path is unique only if the solution around its last steady state is."""
    same = np.array_equal(point, equilibrium.point, equal_nan=True)
    try:
        return equilibrium.rule if same else solve_first_order(equilibrium.system, point)
    except DeterminacyError as error:
        need = "A path needs a unique first-order solution around the steady state in which it ends."
        raise DeterminacyError(f"{need} {'' if same else 'With the new parameters: '}{error}") from error


def _warn_if_recalibrated(equilibrium: Equilibrium, points: Array) -> None:
    system = equilibrium.system
    slots = [slot for name in system.calibrated if not system.parameters[slot := system.parameter(name)].hidden]
    still = np.isclose(points[:, slots], equilibrium.point[slots], rtol=1e-8, atol=1e-12, equal_nan=True)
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
        f"The economy is not at rest after {periods} periods: {late.name} is still away by {late.share:.1%} of its "
        f"largest deviation. That can distort the path, most of all near its end. {advice}"
    )
