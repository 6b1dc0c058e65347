"""The calls that judge and choose a policy."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

from framework.economy.composition import Composition
from framework.economy.solving import Solving
from framework.errors import ModelError, ParameterError, SteadyStateError
from framework.modelling.wiring import Member
from framework.policy import determinacy, rules, welfare
from framework.policy.households import Households
from framework.policy.losses import Loss
from framework.policy.ramsey import Ramsey
from framework.policy.trials import Ranges, Trials

if TYPE_CHECKING:
    from pandas import DataFrame


class Designing(Solving):
    def loss(self, loss: Loss) -> float:
        """The value of a `Variances`, `SquaredPath` or `Welfare` loss under the policy as it stands."""
        self._warn_of_leaks()
        return rules.evaluate(loss, self._model.system, self._point)

    def optimize(self, loss: Loss, bounds: Ranges, *, starts: int = 4, seed: int = 0) -> rules.Optimum[Self]:
        """The coefficients within `bounds`, as {"phi": (1, 5)}, that minimise a loss and give a unique solution."""
        return rules.optimize(self._trials(bounds), loss, starts, seed, self.with_parameters)

    def frontier(
        self, first: Loss, second: Loss, bounds: Ranges, *, points: int = 12, starts: int = 2, seed: int = 0
    ) -> "DataFrame":
        """Up to `points` rules that no other beats on both losses: the two losses, then the coefficients."""
        return rules.frontier(self._trials(bounds), first, second, points, starts, seed)

    def determinacy_map(self, bounds: Ranges, *, points: int = 31) -> "DataFrame":
        """On a grid over two parameters: "unique", "indeterminate", "explosive" or "no steady state"."""
        return determinacy.determinacy_map(self._trials(bounds), points)

    def welfare(self, households: Households = None) -> "DataFrame":
        """Each household's welfare at second order: in the steady state, conditional on it, and unconditional.

        By default the households are the sectors that look ahead and choose consumption. Name others by key, or as
        {key: the variable that it consumes}.
        """
        self._warn_of_leaks()
        return welfare.welfare_table(self._model.system, self._point, households)

    def compare_welfare(self, others: Mapping[str, Composition], households: Households = None) -> "DataFrame":
        """What each household gains by moving from this economy to each of `others`, in percent of its consumption.

        The conditional gain starts from this economy's steady state, so it counts the transition.
        """
        if not (isinstance(others, Mapping) and others and all(isinstance(x, Composition) for x in others.values())):
            raise ModelError(f"compare_welfare takes a dict from labels to economies, but got {others!r}.")
        self._warn_of_leaks()
        solved = {label: (other._model.system, other._point) for label, other in others.items()}
        return welfare.gains((self._model.system, self._point), solved, households)

    def replace(self, /, **members: Member | float | None) -> Self:
        """A new economy with these members swapped in; a new key adds one, and None drops one."""
        heirs = {key: self._succeeded_by(member) for key, member in members.items() if isinstance(member, Ramsey)}
        return super().replace(**{**members, **heirs})

    def _succeeded_by(self, planner: Ramsey) -> Ramsey:
        """A planner takes over its instruments as the rule declared them, and at their present levels."""
        system = self._model.system
        try:
            levels = self._resting_levels()
        except (ParameterError, SteadyStateError):
            levels = {}
        return planner.succeeding(system.variables, levels)

    def _trials(self, bounds: Ranges) -> Trials:
        self._warn_of_leaks()
        return Trials(self._model, self._point, bounds)
