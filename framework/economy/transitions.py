"""The call that finds nonlinear paths."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from framework.economy.solving import Solving
from framework.errors import DeterminacyError, ModelError, ModelWarning, listing
from framework.solution import labelled
from framework.solution.paths import scenario
from framework.solution.paths.audit import record
from framework.solution.paths.schedule import Schedule, shock_table
from framework.solution.paths.transition import MAX_UNKNOWNS, Unsettled, find_transition
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.system.function import Array
from framework.system.history import resting_history

if TYPE_CHECKING:
    from pandas import DataFrame


class Transitions(Solving):
    def transition(
        self,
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
        """The nonlinear perfect-foresight path in levels, periods 1..n by variable, or a PathError.

        A schedule is a list for periods 1, 2, ..., or {period: value}, or one number for period 1. All is known in
        period 1, except the shocks that `surprise` names (True: all of them), which are learnt when they strike.

        `parameters` take new values and keep the last, so that the path ends in a new steady state. `initial` gives
        levels in period 0. `pegs` hold variables at given levels, while the rule that sets each gives way, or else
        the equation or shock that `frees` names for it. An inequality goes slack where its multiplier would turn
        negative, unless `binding` names it (True: all of them).

        After `periods` the economy is taken to be in its steady state, as in Dynare, or with `ending="linear"` to
        follow its first-order solution, which needs far fewer periods. A warning says if they are too few.
        """
        if ending not in ("steady", "linear"):
            raise ModelError(f"ending must be 'steady' or 'linear', but is {ending!r}.")
        model, system = self._model, self._model.system
        width = len(system.names) + len(system.shocks)
        if (periods := labelled.count("periods", periods, width=0)) * width > MAX_UNKNOWNS:
            raise ModelError(
                f"periods = {periods} is too many: at most {MAX_UNKNOWNS // width:,} fit for this economy."
            )
        changes = scenario.parameter_changes(model, parameters, periods)
        points = scenario.points_by_period(model, self._point, changes, periods)
        targets = resting_history(system, points[-1], periods)
        targets[0] = scenario.initial_levels(system, self._point, initial)
        targets[1:-1, len(system.names) :] = shock_table(system, shocks, periods)
        pins = scenario.pin(system, targets, pegs, frees)
        unforeseen, loose = scenario.unforeseen(system, surprise), scenario.loose_limits(system, binding)
        rule = self._final_rule(points[-1])
        found = find_transition(
            system, points, rule, targets, pins, unforeseen, loose, linear_ending=ending == "linear"
        )

        with suppress(DeterminacyError):  # only the last steady state needs a solution
            self._warn_of_leaks()
        self._warn_if_recalibrated(points)
        if found.followed < 0.99:
            message = (
                f"The path that grows out of the steady state could be followed to {found.followed:.0%} of the "
                "disturbance only. The one returned solves every equation, but may be one of several."
            )
            warnings.warn(message, ModelWarning, stacklevel=2)
        if found.unsettled:
            warnings.warn(_too_short(found.unsettled, periods), ModelWarning, stacklevel=2)
        path = labelled.by_period(found.history[1:-1, system.shown], self.variables)
        path.attrs |= record(system, self._point, found, changes)
        return path

    def _final_rule(self, point: Array) -> FirstOrder:
        """A path is unique only if the solution around its last steady state is."""
        same = np.array_equal(point, self._point, equal_nan=True)
        try:
            return self._rule if same else solve_first_order(self._model.system, point)
        except DeterminacyError as error:
            need = "A path needs a unique first-order solution around the steady state in which it ends."
            raise DeterminacyError(f"{need} {'' if same else 'With the new parameters: '}{error}") from error

    def _warn_if_recalibrated(self, points: Array) -> None:
        system = self._model.system
        slots = [slot for name in system.calibrated if not system.parameters[slot := system.parameter(name)].hidden]
        still = np.isclose(points[:, slots], self._point[slots], rtol=1e-8, atol=1e-12, equal_nan=True)
        if moved := [system.parameters[slot].name for slot, same in zip(slots, still.T, strict=True) if not same.all()]:
            message = (
                f"The calibration follows the new parameters, which also changes {listing(moved)}. "
                "For a change in an otherwise unchanged economy, call hold_calibration() first."
            )
            warnings.warn(message, ModelWarning, stacklevel=3)


def _too_short(late: Unsettled, periods: int) -> str:
    advice = "It may never settle."
    if late.more is not None:
        advice = f"Try periods={50 * math.ceil((periods + 1.5 * late.more) / 50)}."
    return (
        f"The economy is not at rest after {periods} periods: {late.name} is still away by {late.share:.1%} of its "
        f"largest deviation. That can distort the path, most of all near its end. {advice}"
    )
