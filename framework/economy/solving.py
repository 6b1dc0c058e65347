"""The calls that solve an economy."""

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Literal, overload

from framework.economy.composition import Composition
from framework.errors import ModelError
from framework.modelling.doubts import warn
from framework.solution import labelled
from framework.solution.audit import Audit, audit, plainly_leaks
from framework.solution.paths.audit import audit_path
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.solution.perturbation.second_order import solve_second_order
from framework.solution.second_order_solution import SecondOrderSolution
from framework.solution.solution import Solution

if TYPE_CHECKING:
    from pandas import DataFrame, Series


class Solving(Composition):
    def steady_state(self) -> "Series":
        """The steady state by variable, whether or not the economy has a unique solution around it."""
        system = self._model.system
        return labelled.series(self._point[system.offset :][system.shown], self.variables, "steady state")

    @overload
    def solve(self, order: Literal[2]) -> SecondOrderSolution: ...
    @overload
    def solve(self, order: int = 1) -> Solution: ...
    def solve(self, order: int = 1) -> Solution:
        """The perturbation solution around the steady state, of first order or (with pruning) of second."""
        if isinstance(order, bool) or order not in (1, 2):
            raise ModelError(f"order must be 1 or 2, but is {order!r}.")
        system, point, rule = self._model.system, self._point, self._rule
        self._warn_of_leaks()
        if order == 1:
            return Solution(system, point, rule)
        return SecondOrderSolution(system, point, rule, solve_second_order(system, point, rule))

    def audit(self, path: "DataFrame | None" = None) -> Audit:
        """Check that the payments of each sector and each market sum to zero.

        This is done in the steady state and along every linear response, or along a `path` that `transition` gave.
        """
        if path is not None:
            return audit_path(self._model, self._point, path)
        return audit(self._model.system, self._point, self._rule)

    def _warn_of_leaks(self) -> None:
        """Budgets close the economy, so a payment that nobody receives changes its results.

        A search may set out from values that have no solution. Then there is nothing to audit.
        """
        with suppress(ModelError):
            if any(block.payments for block in self._model.system.blocks) and self._leaks:
                warn(f"The accounts do not close, so these results may be wrong. {self._leaks}")

    @cached_property
    def _leaks(self) -> str:
        leaks = self.audit().leaks if plainly_leaks(self._model.system, self._point, self._rule) else ()
        return " ".join([*map(str, leaks[:3]), *["The audit names more."] * (len(leaks) > 3)])

    @cached_property
    def _rule(self) -> FirstOrder:
        return solve_first_order(self._model.system, self._point)
