"""The planner of discretionary_policy."""

from collections.abc import Sequence
from typing import Self

from attrs import field, frozen

from framework.dynare.declarations import PLANNER_DISCOUNT
from framework.modelling import symbols
from framework.modelling.block import Block, Parameter, Variable
from framework.modelling.expressions import Expression
from framework.modelling.symbols import DATED, Tree, dated, resting
from framework.policy import Discretion


@frozen
class FileDiscretion(Discretion):
    """As in Dynare, the variables of the loss are deviations from the steady state, which steady_state_model gives."""

    given: frozenset[str] = field(default=frozenset(), kw_only=True)  # the instruments that it sets

    @classmethod
    def of(cls, loss: Tree, instruments: tuple[Variable, ...], assigned: set[Tree]) -> Self:
        deviations = symbols.substitute(loss, lambda a: a.symbol - resting(a.name) if a.kind == DATED else None)
        given = frozenset(x.name for x in instruments if dated(x.name) in assigned)
        return cls(Expression(deviations), instrument=instruments, discount=PLANNER_DISCOUNT, given=given)

    def _levels(self, key: str, own: Block) -> Sequence[Parameter | None]:
        levels = super()._levels(key, own)
        return [None if x.name in self.given else level for x, level in zip(own.variables, levels, strict=True)]
