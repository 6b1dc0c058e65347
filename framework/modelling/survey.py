"""What can be found out about members before they are wired."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from attrs import fields

from framework.modelling import symbols
from framework.modelling.block import Block
from framework.modelling.calibration import Constant, Target
from framework.modelling.component import Component
from framework.modelling.expressions import Expression, steady
from framework.modelling.markets import declared_in, public
from framework.modelling.part import Part, family, local_parameters
from framework.modelling.sector import Sector

Found = TypeVar("Found")


class Outline(NamedTuple):
    """The names of a member's variables and shocks, and the bare names of its parameters."""

    owns: set[str]
    parameters: set[str]


class Survey:
    """Each finding is kept until another member takes that key. `emitted` holds the blocks, as wiring takes them."""

    def __init__(self, emitted: Mapping[str, tuple[Any, Block]] = {}) -> None:
        self.emitted = dict(emitted)
        self._outlines: dict[str, tuple[Any, Outline]] = {}
        self._parts: dict[str, tuple[Any, list[Any]]] = {}

    def parts(self, key: str, member: Any) -> list[Any]:
        """The member, and all the parts inside it."""
        return _kept(self._parts, key, member, lambda: list(family(member)) if isinstance(member, Part) else [member])

    def outline(self, key: str, member: Any) -> Outline:
        """It is found without deriving anything."""
        return _kept(self._outlines, key, member, lambda: _outline(key, member))

    def block(self, key: str, member: Any) -> Block:
        return _kept(self.emitted, key, member, lambda: member.emit(key))

    def blocks(self, members: Mapping[str, Any]) -> list[Block]:
        return [self.block(key, member) for key, member in members.items() if isinstance(member, Component)]


def mentioned(item: object) -> set[str]:
    """The names that a member, a part or an expression refers to in its fields."""
    if isinstance(item, Expression):
        return {a.name for a in symbols.atoms(item.tree)}
    if isinstance(item, Target):
        return {name for x in (item.of, item.value, item.per) if x is not None for name in mentioned(steady(x))}
    if not isinstance(item, Part):
        return set()
    held = [x for a in fields(type(item)) for x in _each(getattr(item, a.name))]
    found = {x for x in held if isinstance(x, str)}.union(*map(mentioned, held))
    return {item.names.get(name, name) for name in found}


def _each(held: object) -> Iterable[Any]:
    return held if isinstance(held, tuple) else (held,)


def _kept(known: dict[str, tuple[Any, Found]], key: str, member: object, find: Callable[[], Found]) -> Found:
    if key not in known or known[key][0] is not member:
        known[key] = member, find()
    return known[key][1]


def _outline(key: str, member: object) -> Outline:
    if isinstance(member, Constant | Target):
        return Outline({key}, {key})
    if isinstance(member, Sector):
        owned = {public(member, local) for local, declared in declared_in(member) if declared.describes}
        return Outline(owned, {public(member, local) for local in local_parameters(member)})
    block = member.emit(key) if isinstance(member, Component) else Block(key)
    return Outline(set(block.owns()), {parameter.name.rpartition(".")[2] for parameter in block.parameters})
