"""What an economy that was read from a file is made of."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from attrs import evolve, field, frozen

from framework.dynare.linearity import warn_unless_linear
from framework.dynare.source import ModFileError
from framework.modelling.block import Block, Equation, Parameter
from framework.modelling.component import Attachment, Component, Extension
from framework.modelling.symbols import atom, constant, dated
from framework.policy.losses import Loss

UNCHECKED = ".unchecked"  # ends the name of the parameter that holds a variable under steady(nocheck)


@frozen
class Skipped:
    """A statement, or part of one, that had no effect on the economy."""

    path: Path
    line: int
    text: str
    reason: str

    def __str__(self) -> str:
        return f"{self.path.name}, line {self.line}: {self.text} ({self.reason})"


@frozen(eq=False)
class ModFile(Attachment):
    """Where an economy came from, and what its file holds besides. It is `economy.sectors["file"]`."""

    path: Path
    command: str  # the first computing command, or "" if there is none
    skipped: tuple[Skipped, ...] = field(repr=False)
    _paths: Mapping[str, tuple[float, ...]] | None = field(repr=False)
    _initial: Mapping[str, float] | str = field(repr=False)  # or why it is not known
    periods: int | None = None  # of its perfect-foresight path
    _loss: Loss | None = field(default=None, repr=False)  # of optim_weights

    @property
    def initial(self) -> Mapping[str, float]:
        """The levels in period 0, for `transition`. They bring with them the file's earlier periods and its end."""
        if isinstance(self._initial, str):
            raise ModFileError(f"Where the path of {self.path.name} starts or ends is not known. {self._initial}")
        return self._initial

    @property
    def shocks(self) -> Mapping[str, tuple[float, ...]]:
        """The known shocks from period 1 on, as deviations from their resting levels: what `transition` takes."""
        if self._paths is None:
            raise ModFileError(
                f"The known shocks of {self.path.name} come from MATLAB or a data file. Give them yourself."
            )
        return self._paths

    def __str__(self) -> str:
        where = f"as it stands at {self.command}" if self.command else "to its end"
        heading = f"Read {self.path.name} {where}." + " Skipped:" * bool(self.skipped)
        return "\n  ".join([heading, *map(str, self.skipped)])


@frozen
class TaggedEquation(Component):
    """An equation that its file names, and that a sector can therefore replace."""

    equation: Equation

    def emit(self, key: str) -> Block:
        return Block(key, "TaggedEquation", equations=(evolve(self.equation, sector=key),))


@frozen(eq=False)
class FileModel(Component, Extension):
    """A file's names, values, formulas and unnamed equations.

    No equation of a file owns a variable. So its names give way: a variable or shock that a sector declares is that
    sector's, and a parameter that nothing reads any more does not hide a sector's parameter of the same name.
    """

    block: Block = field(repr=False)
    unchecked: bool = False  # the formulas are the steady state, whether or not they solve the equations
    linear: bool = False  # as the file says

    def emit(self, key: str) -> Block:
        return self.block.keyed(key)

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        parameters = tuple(evolve(p, value=values.get(p.name, p.value)) for p in self.block.parameters)
        shocks = tuple(evolve(shock, std=values.get(f"{shock.name}.std", shock.std)) for shock in self.block.shocks)
        return evolve(self, block=evolve(self.block, parameters=parameters, shocks=shocks))

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        own = next(block for block in blocks if block.key == key)
        if self.linear:
            warn_unless_linear(e for b in blocks if b is own or b.title == "TaggedEquation" for e in b.equations)
        sectors = [block for block in blocks if block is not own and (block.variables or block.shocks)]
        if not sectors:
            return self._pinned(own, blocks) if self.unchecked else list(blocks)
        read = {atom(x).name for block in blocks for tree in block.trees() for x in tree.free_symbols}
        hiding = {p.name.partition(".")[2] for block in sectors for p in block.parameters} - read
        kept = evolve(own, parameters=tuple(p for p in own.parameters if p.name not in hiding), start=None)
        starts = {variable.name: variable.guess for variable in self.block.variables}
        return [kept if block is own else _starting_from(block, starts) for block in blocks]

    @staticmethod
    def _pinned(own: Block, blocks: Sequence[Block]) -> list[Block]:
        """Give each equation a stand-in for the steady state, which holds one variable at its formula's value."""
        held = {variable.name: variable.name + UNCHECKED for variable in own.variables}
        pins = (dated(name) - constant(parameter) for name, parameter in held.items())
        own_pinned = evolve(
            own,
            parameters=(*own.parameters, *(Parameter(name, 0.0, hidden=True) for name in held.values())),
            formulas=(*own.formulas, *((constant(parameter), dated(name)) for name, parameter in held.items())),
        )
        return [
            evolve(block, equations=tuple(evolve(equation, static=next(pins, None)) for equation in block.equations))
            for block in (own_pinned if block is own else block for block in blocks)
        ]


def _starting_from(block: Block, starts: Mapping[str, float | None]) -> Block:
    """The block, with the file's guesses for the variables that it takes over."""
    variables = tuple(
        evolve(v, guess=start) if (start := starts.get(v.name)) is not None and v.bounds.admits(start) else v
        for v in block.variables
    )
    return evolve(block, variables=variables)
