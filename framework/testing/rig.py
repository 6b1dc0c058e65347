"""The smallest economy that one sector can stand in: itself, and a block that holds its inputs."""

from collections.abc import Mapping

from attrs import evolve, frozen

from framework.errors import WiringError, listing, nearest
from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Parameter, Shock, Variable
from framework.modelling.component import Component
from framework.modelling.wiring import ParameterIndex

HELD = "held"  # the key of the block that holds the inputs


@frozen(eq=False)
class Ready(Component):
    """A block that is already written."""

    block: Block

    def emit(self, key: str) -> Block:
        return self.block


def level_of(name: str) -> str:
    """The parameter that is the resting level of a held variable."""
    return f"level of {name}".replace(".", " ")


def shift_of(name: str) -> str:
    """The shock that moves a held variable from its level."""
    return f"shift of {name}"


def alone(block: Block) -> Block:
    """With no other sector to pay into a market, its proceeds are an input. Others may lag its stocks."""
    return evolve(block, variables=tuple(evolve(v, stock=False) for v in block.variables if v.market is None))


def inputs_of(block: Block) -> list[str]:
    own = ParameterIndex(block.parameters)
    return [name for name in block.reads() if not own.matches(name)]


def holder(block: Block, held: Mapping[str, float], free: Mapping[str, float | None]) -> Block:
    """The block that closes the sector: `x = level + shift` for all that is held, and it owns every input."""
    inputs, own = inputs_of(block), [variable.name for variable in block.variables]
    for names, known, kind in ((held, inputs + own, "input or variable"), (free, inputs, "input")):
        if unknown := [name for name in names if name not in known]:
            raise WiringError(
                f"{block.title} has no {kind} {unknown[0]!r}.{nearest(unknown[0], known)} "
                f"Its inputs are: {listing(inputs, 30) or 'none'}."
            )
    if missing := [name for name in inputs if name not in held and name not in free]:
        raise WiringError(f"The bench needs a level for these inputs of {block.title}: {listing(missing, 30)}.")
    if both := [name for name in free if name in held]:
        raise WiringError(f"{both[0]!r} cannot be both held and free.")
    if len(pinned := [name for name in held if name in own]) != len(free):
        raise WiringError(
            f"Each variable of {block.title} that is held needs one input that is free, but the bench holds "
            f"{listing(pinned) or 'none'} and frees {listing(free) or 'none'}."
        )
    equations = (
        Equation(HELD, name, symbols.dated(name), symbols.constant(level_of(name)) + symbols.dated(shift_of(name)))
        for name in held
    )
    return Block(
        HELD,
        "Bench",
        variables=tuple(Variable(name, held[name] if name in held else free[name]) for name in inputs),
        parameters=tuple(Parameter(level_of(name), value) for name, value in held.items()),
        shocks=tuple(Shock(shift_of(name), 0.0) for name in held),
        equations=tuple(equations),
    )
