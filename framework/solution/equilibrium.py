"""A model with its steady state and first-order solution: what every analysis of an economy starts from.

Diagnosis and the other solutions are imported when they are needed, so that a first response does not wait for them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from framework.errors import DeterminacyError, ModelError, ParameterError, SteadyStateError, warn
from framework.modelling.component import Frequency
from framework.numbers import is_number
from framework.solution.audit import audit, plainly_leaks
from framework.solution.diagnosis.wording import diagnosed
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.solution.perturbation.linear_quadratic import discretion_in, refuse_discretion
from framework.solution.solution import Solution
from framework.solution.steady.plausibility import reservations
from framework.solution.steady.steady_state import find_steady_state
from framework.system.function import Array
from framework.system.model import Model, is_zero
from framework.system.system import System

Kind = TypeVar("Kind")


class Equilibrium:
    """Each is found when it is first asked for, and kept. Its errors carry their diagnosis."""

    def __init__(self, model: Model, members: Sequence[object] = ()) -> None:
        self.model, self.system, self._members = model, model.system, tuple(members)

    @cached_property
    def point(self) -> Array:
        """The parameters and the steady state."""
        with diagnosed(SteadyStateError, partial(_no_steady_state, self.model)):
            point = self._found
        for doubt in reservations(self.system, point):
            warn(doubt)
        point.flags.writeable = False
        return point

    @cached_property
    def _found(self) -> Array:
        """The point, with no diagnosis and no warning."""
        return find_steady_state(self.model)

    @cached_property
    def rule(self) -> FirstOrder:
        if discretion_in(self.system):  # its errors have nothing to do with a count of roots
            return solve_first_order(self.system, self.point)
        with diagnosed(DeterminacyError, partial(_no_unique_solution, self.model, self.point)):
            return solve_first_order(self.system, self.point)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.system.names[position] for position in self.system.shown)

    @property
    def periods_per_year(self) -> int | None:
        frequency = self.attached(Frequency)
        return None if frequency is None else frequency.periods_per_year

    def attached(self, kind: type[Kind]) -> Kind | None:
        """The economy's last member of this class."""
        return next((member for member in reversed(self._members) if isinstance(member, kind)), None)

    def solve(self, order: int = 1, occasionally_binding: bool = False) -> Solution:
        if not is_number(order) or order not in (1, 2, 3):
            raise ModelError(f"order must be 1, 2 or 3, but is {order!r}.")
        if occasionally_binding not in (True, False):
            raise ModelError(f"occasionally_binding must be True or False, but is {occasionally_binding!r}.")
        if occasionally_binding and order != 1:
            raise ModelError(f"Occasionally binding constraints are solved piecewise linearly, not at order {order}.")
        found = self.with_slack() if occasionally_binding else self
        system, point, rule = found.system, found.point, found.rule
        found.warn_of_leaks()
        if occasionally_binding:
            from framework.solution.piecewise.solution import PiecewiseSolution

            refuse_discretion(system, "A piecewise-linear solution")
            return PiecewiseSolution(system, point, rule)
        return perturbation(order, system, point, rule)

    def with_slack(self) -> "Equilibrium":
        """Itself, or else the equilibrium in which the inequalities that cannot bind in the steady state are slack."""
        return self._slack or self

    @cached_property
    def _slack(self) -> "Equilibrium | None":
        try:
            _ = self._found
        except SteadyStateError:
            from framework.solution.piecewise.slack import with_slack_inequalities

            if (model := with_slack_inequalities(self.model)) is not None:
                return Equilibrium(model, self._members)
        except ParameterError:  # whoever asks for the point is told
            pass
        return None

    def resting_levels(self) -> dict[str, float]:
        """The steady state as guesses. A guess sets its variable's scale, so rounding must not pass for a value."""
        levels = np.where(is_zero(self.system, self.point), 0.0, self.point)[self.system.offset :]
        return {variable.name: float(x) for variable, x in zip(self.system.variables, levels, strict=False)}

    def warn_of_leaks(self) -> None:
        """Budgets close the economy, so a payment that nobody receives changes its results.

        A search may set out from values that have no solution. Then there is nothing to audit.
        """
        with suppress(ModelError):
            if any(block.payments for block in self.system.blocks) and self._leaks:
                warn(f"The accounts do not close, so these results may be wrong. {self._leaks}")

    @cached_property
    def _leaks(self) -> str:
        solved = self.system, self.point, self.rule
        leaks = audit(*solved).leaks if plainly_leaks(*solved) else ()
        return " ".join([*map(str, leaks[:3]), *["The audit names more."] * (len(leaks) > 3)])


def perturbation(order: int, system: System, point: Array, rule: FirstOrder) -> Solution:
    """The solution of this order around `point`, given the first-order `rule`."""
    if order == 1:
        return Solution(system, point, rule)
    from framework.solution.perturbation.second_order import solve_second_order
    from framework.solution.perturbation.third_order import solve_third_order
    from framework.solution.second_order_solution import SecondOrderSolution
    from framework.solution.third_order_solution import ThirdOrderSolution

    if order == 2:
        return SecondOrderSolution(system, point, rule, solve_second_order(system, point, rule))
    third = solve_third_order(system, point, rule)
    return ThirdOrderSolution(system, point, rule, third.second, third)


def _no_unique_solution(model: Model, point: Array, brief: str) -> Iterator[str]:
    from framework.solution.diagnosis.determinacy import no_unique_solution

    yield from no_unique_solution(model, point, brief)


def _no_steady_state(model: Model, brief: str) -> Iterator[str]:
    from framework.solution.diagnosis.steady import no_steady_state
    from framework.solution.piecewise.slack import slack_advice

    lines = []
    for line in no_steady_state(model, brief):
        lines.append(line)
        yield line
    yield from slack_advice(model.system, "\n".join(lines))
