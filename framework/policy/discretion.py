"""Optimal policy under discretion: a planner who cannot commit, and so chooses afresh in every period."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve, field, frozen

from framework.errors import WiringError, listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Parameter, Variable, in_words
from framework.modelling.expressions import Expression, Scalar, text, tree_of
from framework.modelling.symbols import DATED, ZERO, constant, dated
from framework.policy.losses import Variances
from framework.policy.planner import Planner, instruments, within_reach
from framework.solution.perturbation.linear_quadratic import DiscretionBlock
from framework.solution.units import check_units


def _loss(loss: Any) -> Variances | Expression:
    return loss if isinstance(loss, Variances | Expression) else Variances(loss)


@frozen
class Discretion(Planner):
    """Time-consistent policy: `Discretion({"inflation": 1, "output_gap": 0.25}, instrument="rate", discount=0.99)`.

    `loss` is the period loss to minimise: weights on squared deviations from the steady state, in the percent of
    `Variances`; or a `Variances`; or a quadratic expression written with `read`, which may have lags. `instrument` and
    `discount` are as in `Ramsey`. The economy is solved to first order, around the steady state in which each
    instrument keeps its present level. That level is the parameter "KEY.INSTRUMENT_level".
    """

    loss: Variances | Expression = field(converter=_loss, hash=False)
    instrument: tuple[Variable, ...] = field(converter=instruments, kw_only=True)
    discount: Scalar | str = field(kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.discount is None:
            raise WiringError("A planner under discretion needs discount=, a number or a parameter's name.")
        self._check_discount()
        if isinstance(self.loss, Variances):
            check_units(self.loss.units)

    def emit(self, key: str) -> Block:
        """The instruments alone. The loss follows in `extend`."""
        variables = tuple(evolve(x, label=x.label or in_words(x.name)) for x in self.instrument)
        aim = text(self.loss.tree) if isinstance(self.loss, Expression) else self.loss
        description = f"Sets {listing(x.name for x in variables)} under discretion, to minimise {aim}."
        return Block(key, "Discretion", f"{description} It discounts by {self.discount}.", variables)

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        own = next(block for block in blocks if block.key == key)
        if others := [block.key for block in blocks if block.title in ("Discretion", "Ramsey") and block is not own]:
            raise WiringError(f"An economy has one planner, but {key!r} and {others[0]!r} both are.")
        variables = [variable.name for block in blocks for variable in block.variables]
        weights, units = (self.loss.weights, self.loss.units) if isinstance(self.loss, Variances) else ({}, "level")
        for name in weights.keys() - variables:
            raise WiringError(
                f"The loss of {key!r} weighs {name!r}, which is not a variable.{nearest(name, variables)}"
            )
        loss = self.loss.tree if isinstance(self.loss, Expression) else ZERO
        atoms = [a for a in symbols.atoms(loss) if a.kind == DATED]
        if ahead := [a for a in atoms if a.date > 0]:
            raise WiringError(f"The loss of {key!r} is that of one period, so it cannot hold the lead {ahead[0]}.")
        reached, _ = within_reach(blocks, [x.name for x in own.variables])
        if {*weights, *(a.name for a in atoms)}.isdisjoint(reached):
            raise WiringError(f"Nothing in the loss of {key!r} depends on its instruments.")

        # The loss is a function of this period's variables, so a lag or a shock gets a variable that stands for it.
        # So does an instrument, as Dynare would drop its products with other variables from an export.
        indirect = {*(shock.name for block in blocks for shock in block.shocks), *own.owns()}
        stand_ins = {a: f"{key}_term_{n}" for n, a in enumerate(atoms, 1) if a.date or a.name in indirect}
        levels = self._levels(key, own)
        choices = []
        for x, level in zip(own.variables, levels, strict=True):
            static = dated(x.name) - constant(level.name) if level else ZERO
            choices += [
                Equation(key, f"choice of {x.name} under discretion", dated(x.name), dated(x.name), None, static)
            ]
        planner = DiscretionBlock(
            key,
            own.title,
            own.description,
            (*own.variables, *(Variable(name, label=str(a), hidden=True) for a, name in stand_ins.items())),
            tuple(filter(None, levels)),
            equations=(*choices, *(Equation(key, str(a), dated(name), a.symbol) for a, name in stand_ins.items())),
            loss=loss.xreplace({a.symbol: dated(name) for a, name in stand_ins.items()}),
            discount=dated(self.discount) if isinstance(self.discount, str) else tree_of(self.discount),
            instruments=len(choices),
            weights=weights,
            units=units,
        )
        return [planner if block is own else block for block in blocks]

    def _levels(self, key: str, own: Block) -> Sequence[Parameter | None]:
        """The parameter that holds each instrument's steady state, or None where a closed form gives that."""
        return [
            Parameter(f"{key}.{x.name}_level", x.guess or 0.0, label=f"Steady state of {x.name}") for x in own.variables
        ]
