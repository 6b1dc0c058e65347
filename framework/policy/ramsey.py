"""Ramsey policy: a planner whose constraints are the other sectors' equations.

The planner is a Problem like any other. It chooses every variable that its instruments can move, so its conditions
come from the same derivation as a household's. A constraint that looks ahead brings in last period's multiplier: a
promise that the planner keeps. Perturbation around the steady state of all these gives the timeless perspective.
"""

from collections.abc import Mapping, Sequence

import symengine as se
from attrs import evolve, field, frozen

from framework.errors import WiringError, listing
from framework.modelling import symbols
from framework.modelling.block import Block, Objective, Variable, in_words
from framework.modelling.conditions import derive
from framework.modelling.expressions import Expression, Scalar, text, tree_of
from framework.modelling.symbols import DATED, Tree, dated
from framework.modelling.wiring import connect
from framework.policy.households import Preferences
from framework.policy.losses import weighted_sum, weighting
from framework.policy.planner import Planner, instruments, within_reach
from framework.policy.planner_start import PlannerStart


def _objective(objective: str | Mapping[str, float] | Expression) -> dict[str, float] | Expression:
    return objective if isinstance(objective, Expression) else weighting(objective)


@frozen
class Ramsey(Planner):
    """Optimal policy under commitment: `economy.replace(monetary=Ramsey("household", instrument="policy_rate"))`.

    `objective` is a sector's key, weights by key, or a period payoff to maximise, written with `read`. `discount` is
    a number, a parameter's name or an expression; by default it is the sector's own. An instrument keeps the label,
    units and bounds that it had in the rule that is replaced; `{name: variable(...)}` declares it afresh.
    """

    objective: dict[str, float] | Expression = field(converter=_objective, hash=False)
    instrument: tuple[Variable, ...] = field(converter=instruments, kw_only=True)
    discount: Scalar | str | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        self._check_discount()
        if self.discount is None and isinstance(self.objective, Expression):
            raise WiringError("A planner with a payoff of its own needs discount=, a number or a parameter's name.")

    def emit(self, key: str) -> Block:
        """The instruments alone. Their equations follow in `extend`."""
        variables = tuple(evolve(x, label=x.label or in_words(x.name)) for x in self.instrument)
        aim = text(self.objective.tree) if isinstance(self.objective, Expression) else self._whose()
        description = f"Sets {listing(x.name for x in variables)} under commitment, to maximise {aim}."
        return Block(key, "Ramsey", description, variables)

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        place = [block.key for block in blocks].index(key)
        own = blocks[place]
        # Wiring resolves the names in the planner's own expressions as it does those in a block's payments.
        stated = {
            "payoff": self.objective,
            "discount": Expression(dated(x)) if isinstance(x := self.discount, str) else x,
        }
        trees = {word: tree_of(x) for word, x in stated.items() if not isinstance(x, dict | None)}
        wired = connect([evolve(block, payments=trees) if block is own else block for block in blocks])
        payoff, discount = self._aim(wired, wired[place].payments)

        choices, limits = within_reach(wired, [x.name for x in own.variables])
        if not any(a.kind == DATED and a.name in choices for a in symbols.atoms(payoff)):
            raise WiringError(f"Nothing in the objective of {key!r} depends on its instruments.")
        if moved := [a.name for a in symbols.atoms(discount) if a.kind == DATED and a.name in choices]:
            raise WiringError(f"Policy moves {moved[0]!r}, so it cannot be in the discount of {key!r}. Give discount=.")
        multipliers = [
            Variable(f"{key}_multiplier_{number}", 0.0, label=f"Multiplier on {limit}", hidden=True, symbol=tex)
            for number, limit in enumerate(limits, start=1)
            for tex in [rf"\Phi_{{{number}}}"]
        ]
        constraints = tuple(zip((dated(multiplier.name) for multiplier in multipliers), limits, strict=True))
        conditions = derive(Objective(payoff, discount, tuple(map(dated, choices)), constraints), key)[: len(choices)]
        planner = evolve(
            own,
            variables=(*own.variables, *multipliers),
            equations=tuple(conditions),
            start=PlannerStart(key, len(own.variables)),
        )
        return [planner if block is own else block for block in blocks]

    def _aim(self, blocks: Sequence[Block], stated: Mapping[str, Tree]) -> tuple[Tree, Tree]:
        """The period payoff and the discount factor."""
        if isinstance(self.objective, Expression):
            return stated["payoff"], stated["discount"]
        households = [Preferences.of(key, blocks) for key in self.objective]
        if recursive := [each.sector for each in households if each.discount is None]:
            raise WiringError(f"A planner maximises a discounted sum, but {recursive[0]!r} states a Bellman equation.")
        discounts = {each.discount for each in households}
        if "discount" not in stated and len(discounts) > 1:
            raise WiringError(
                f"{listing(self.objective)} discount by {listing(text(each.discount) for each in households)}. "
                "Say which factor the planner uses with discount=."
            )
        payoff = se.Add(*(tree_of(self.objective[each.sector]) * each.payoff for each in households))
        return payoff, stated.get("discount", discounts.pop())

    def _whose(self) -> str:
        assert isinstance(self.objective, dict)
        return f"the welfare of {weighted_sum(self.objective, '{}')}"
