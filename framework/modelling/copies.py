"""Sectors that differ only in their names and in their parameters' values are derived once.

A sector's methods see neither. But they may read anything else, such as a global that its author changes between two
economies, so no draft outlives the composing of one economy.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from attrs import evolve, fields

from framework.modelling import symbols
from framework.modelling.block import Block, Equation, Objective
from framework.modelling.declarations import PARAMETER
from framework.modelling.expressions import Expression
from framework.modelling.part import Part

Drafts = dict[Hashable, tuple[object, Block]]  # by the form of a sector: what it declares, and its draft

WHILE_WIRING: ContextVar[Drafts | None] = ContextVar("drafts", default=None)
BEFORE_WIRING: Drafts = {}  # these serve only to list a sector's names


@contextmanager
def sharing_drafts() -> Iterator[None]:
    """While the members of one economy emit."""
    BEFORE_WIRING.clear()
    token = WHILE_WIRING.set({})
    try:
        yield
    finally:
        WHILE_WIRING.reset(token)


def once(drafts: Drafts | None, sector: Part, declared: Block, derive: Callable[[], Block]) -> Block:
    """`derive()`, or the draft of an earlier copy of this sector with the key and parameters that it has `declared`."""
    if drafts is None:
        return derive()
    form = _form(sector), symbols.GROWING.get()
    declares = declared.variables, declared.shocks, declared.defaults
    if form in drafts and drafts[form][0] == declares:
        return evolve(_keyed(drafts[form][1], declared.key), parameters=declared.parameters)
    drafts[form] = declares, derive()
    return drafts[form][1]


def _form(held: object) -> Hashable:
    """All that a sector's methods can see of it. What is not plain data equals nothing."""
    if held is None or type(held) in (str, bool, int, float):
        return type(held), held
    if isinstance(held, Expression):
        return Expression, held
    if isinstance(held, tuple | list | dict):
        return type(held), *map(_form, held.items() if isinstance(held, dict) else held)
    if isinstance(held, Part) and not getattr(held, "__dict__", None):
        values = [(getattr(held, a.name), PARAMETER in a.metadata) for a in fields(type(held))]
        return type(held), *(value is None if is_parameter else _form(value) for value, is_parameter in values)
    return object()


def _keyed(block: Block, key: str) -> Block:
    """The key is in each equation, and in the names of hidden variables."""
    if key == block.key:
        return block
    hidden = {v.name: key + v.name[len(block.key) :] for v in block.variables if v.name.startswith(f"{block.key}.")}
    if hidden:
        block = block.rewritten(lambda tree: symbols.rename(tree, hidden, {}))
        block = evolve(block, variables=tuple(evolve(v, name=hidden.get(v.name, v.name)) for v in block.variables))

    def equation(each: Equation) -> Equation:
        return Equation(key, each.label, each.left, each.right, each.multiplier, each.static, each.derived)

    def problem(each: Objective) -> Objective:
        constraints = tuple((price, equation(limit)) for price, limit in each.constraints)
        return evolve(each, constraints=constraints, facing=tuple((name, problem(x)) for name, x in each.facing))

    return evolve(
        block,
        key=key,
        equations=tuple(map(equation, block.equations)),
        requirements=tuple(map(equation, block.requirements)),
        objective=block.objective and problem(block.objective),
    )
