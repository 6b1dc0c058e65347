"""The order of its two sides means nothing in an equation, but gives a complementarity condition its direction."""

from collections.abc import Callable, Iterator

from attrs import evolve

from framework.errors import ModelError
from framework.modelling.block import Equation
from framework.solution.diagnosis.wording import quoted
from framework.system.model import Model
from framework.system.system import System

_TRIALS = 4  # conditions that are reversed one at a time, before all are together
_RULE = "Where the lower bound of an mcp tag binds, the left side must be the greater; at an upper bound, the right."


def reversed_sides(model: Model, attempt: Callable[[Model], object], brief: str) -> Iterator[str]:
    """After `brief`, the conditions of a file with whose sides swapped `attempt` succeeds."""
    yield brief
    system = model.system
    if not any(block.from_file for block in system.blocks):
        return
    derived = {block.key for block in system.blocks if block.objective}  # there the multiplier would turn round too
    limits = [e for e in system.stated if e.multiplier is not None and e.sector not in derived]
    limits.sort(key=lambda limit: repr(str(limit)) not in brief)
    for chosen in [*([limit] for limit in limits[:_TRIALS]), *[limits] * (len(limits) > 1)]:
        try:
            attempt(evolve(model, system=_swapped(system, chosen)))
        except ModelError:
            continue
        yield f"The two sides of {quoted(chosen)} seem to be reversed: with them swapped, a path was found. {_RULE}"
        return
    if limits and repr(str(limits[0])) in brief:
        yield f"The order of its two sides matters, though swapping them does not give a path either. {_RULE}"


def _swapped(system: System, chosen: list[Equation]) -> System:
    def turned(e: Equation) -> Equation:
        return evolve(e, left=e.right, right=e.left) if e in chosen else e

    return System([evolve(block, equations=tuple(map(turned, block.equations))) for block in system.blocks])
