"""Parts: the pieces with declarations that sectors are made of. A sector is itself one."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import field, fields, frozen

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.declarations import PARAMETER, Declaration
from framework.modelling.expressions import Expression

_UNDECORATED = type(field())  # what a field stays if its class was never given to attrs


def renaming(names: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(names, Mapping) or not all(isinstance(x, str) and x for pair in names.items() for x in pair):
        raise WiringError(f"A renaming is a dict from old names to new names, but got {names!r}.")
    return dict(names)


@frozen
class Part:
    """A piece of a sector, such as one asset of a household, with declarations of its own.

    A sector holds parts in plain fields, alone or in a tuple, and decides what to ask of them. Their names join the
    sector's. `names` renames variables, inputs, shocks and parameters; a parameter that is renamed to
    "sector.parameter" is that other parameter.
    """

    names: Mapping[str, str] = field(factory=dict, converter=renaming, kw_only=True, hash=False, repr=False)

    def read(self, name: str) -> Expression:
        """The variable, shock or shared parameter called `name`, for names that are not known in the class body."""
        return Expression(symbols.dated(self.names.get(name, name)))

    def declarations(self) -> dict[str, Declaration]:
        """The variables, inputs and shocks by name. Override it where options decide what they are."""
        members = {name: member for cls in reversed(type(self).__mro__) for name, member in vars(cls).items()}
        if any(isinstance(member, _UNDECORATED) for member in members.values()):
            raise WiringError(f"{type(self).__name__} has parameters, so it needs the decorator @attrs.frozen.")
        return {name: member for name, member in members.items() if isinstance(member, Declaration)}


def mapped_parts(part: Part, change: Any) -> dict[str, Any]:
    """The fields that hold parts, with `change` applied to each."""
    found: dict[str, Any] = {}
    for attribute in fields(type(part)):
        held = getattr(part, attribute.name)
        if isinstance(held, Part):
            found[attribute.name] = change(held)
        elif isinstance(held, list | tuple) and any(isinstance(item, Part) for item in held):
            found[attribute.name] = tuple(change(item) if isinstance(item, Part) else item for item in held)
    return found


def family(part: Part) -> Iterator[Part]:
    """A part and all the parts inside it."""
    yield part
    inside: list[Part] = []
    mapped_parts(part, inside.append)
    for inner in inside:
        yield from family(inner)


def symbolic(part: Any) -> Any:
    """A copy whose parameters are symbols."""
    twin = copy.copy(part)
    changes = mapped_parts(part, symbolic)
    for attribute in fields(type(part)):
        if PARAMETER in attribute.metadata:
            changes[attribute.name] = Expression(symbols.constant(part.names.get(attribute.name, attribute.name)))
    for name, value in changes.items():
        object.__setattr__(twin, name, value)
    return twin
