"""The kinds of thing that an economy is made of."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

from attrs import field, frozen

from framework.errors import WiringError
from framework.modelling.block import Block


class Component:
    """Something that adds one block to an economy: a sector, a target, a constant."""

    __slots__ = ()

    def emit(self, key: str) -> Block:
        """The flat form, with parameters named under `key`."""
        raise NotImplementedError

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        """A copy that holds whichever of `values`, keyed by full parameter name, are its own."""
        return self


class Extension:
    """Something that needs the rest of the economy before it can write its equations: a twin, a planner."""

    __slots__ = ()

    # True if it must see the equations that `proceeds` add. Such extensions come last.
    late: ClassVar[bool] = False

    def extend(self, key: str, blocks: Sequence[Block]) -> list[Block]:
        """All the economy's blocks, with its own added."""
        raise NotImplementedError


class Attachment:
    """Something that travels with an economy and adds no equation: priors, a paper's experiments."""

    __slots__ = ()


@frozen
class Frequency(Attachment):
    """How many periods make a year: 4 for a quarterly economy. Reports and data checks use it."""

    periods_per_year: int = field()

    @periods_per_year.validator
    def _check(self, _: object, value: object) -> None:
        if value not in (1, 2, 4, 12):
            raise WiringError(f"Frequency takes the periods in a year, 1, 2, 4 or 12, but got {value!r}.")
