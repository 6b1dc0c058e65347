"""Parts: the pieces with declarations that sectors are made of. A sector is itself one."""

import copy
from collections.abc import Iterator, Mapping
from functools import lru_cache
from inspect import ismethod
from numbers import Real
from types import FunctionType
from typing import Any

from attrs import field, fields, frozen

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.block import Parameter
from framework.modelling.declarations import PARAMETER, Declaration, given, parameter, proceeds, shock, variable
from framework.modelling.documentation import annotated, document
from framework.modelling.expressions import Expression

_UNDECORATED = type(field())  # what a field stays if its class was never given to attrs
_RESERVED = {"names", "markets", "read", "problem", "equations", "payments", "steady_state", "requires", "emit"}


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

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # attrs drops a bare number that has the name of a field, so look before it does.
        declared = annotated(cls)
        _check_defaults(cls, {name: x for name, x in vars(cls).items() if name not in declared})

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        document(cls)

    def read(self, name: str) -> Expression:
        """The variable, shock or shared parameter called `name`, for names that are not known in the class body."""
        return Expression(symbols.dated(self.names.get(name, name)))

    def declarations(self) -> dict[str, Declaration]:
        """The variables, inputs and shocks by name. Override it where options decide what they are."""
        cls: type = type(self)
        return dict(_declared_by(cls))


@lru_cache(maxsize=1024)
def _declared_by(cls: type) -> dict[str, Declaration]:
    members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
    if any(isinstance(member, _UNDECORATED) for member in members.values()):
        raise WiringError(f"{cls.__name__} has parameters, so it needs the decorator @attrs.frozen.")
    _check_class_body(cls, members)
    return {name: member for name, member in members.items() if isinstance(member, Declaration)}


def _check_class_body(cls: type[Part], members: Mapping[str, object]) -> None:
    """Refuse the slips that Python and attrs would let pass in silence."""
    _check_defaults(cls, members)
    for attribute in fields(cls):
        if isinstance(attribute.default, Declaration):
            raise WiringError(
                f"{cls.__name__} must declare {attribute.name} without an annotation: only fields have one."
            )
    for name, member in members.items():
        if isinstance(member, Declaration) and name in _RESERVED:
            raise WiringError(
                f"{name!r} is a name that every sector needs. Declare another, and rename it with names=."
            )
        if isinstance(member, FunctionType) and member in (variable, given, shock, proceeds, parameter):
            raise WiringError(f"{cls.__name__} must call its declaration: {name} = {member.__name__}().")


def _check_defaults(cls: type[Part], members: Mapping[str, object]) -> None:
    for attribute in fields(cls):
        member = members.get(name := attribute.name) if PARAMETER in attribute.metadata else None
        if isinstance(member, Declaration):
            raise WiringError(
                f"{cls.__name__} cannot turn the parameter {name} into a variable or an input. Declare it under "
                f"another name and override the methods, or tie it with names={{{name!r}: 'sector.parameter'}}."
            )
        if isinstance(member, Real):
            raise WiringError(
                f"{name} = {member} in the body of {cls.__name__} has no effect. For another default, write "
                f"{name}: Scalar = parameter({member}, ...) in a class that is decorated with @attrs.frozen."
            )


def parameters_of(part: Part) -> dict[str, Parameter]:
    """A part's own parameters by field. An optional one that was not given is none."""
    declared = {a.name: a.metadata[PARAMETER] for a in fields(type(part)) if PARAMETER in a.metadata}
    return {name: described for name, described in declared.items() if getattr(part, name) is not None}


def local_parameters(sector: Part) -> list[str]:
    """The parameters of a sector and of its parts, by their names inside the sector."""
    return [n if part is sector else part.names.get(n, n) for part in family(sector) for n in parameters_of(part)]


def account_entries(part: Part, method: str) -> dict[str, Any]:
    """What `final_demand` or `real_assets` gives. A class that uses the name for something of its own has none."""
    entries = getattr(part, method)() if ismethod(getattr(part, method)) else None
    return dict(entries) if isinstance(entries, Mapping) else {}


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
    cls: type = type(part)
    for name in _plain_fields(cls):
        held = getattr(part, name)
        for inner in held if isinstance(held, list | tuple) else (held,):
            if isinstance(inner, Part):
                yield from family(inner)


@lru_cache(maxsize=1024)
def _plain_fields(cls: type) -> list[str]:
    return [a.name for a in fields(cls) if PARAMETER not in a.metadata and a.name not in ("names", "markets")]


def symbolic(part: Any) -> Any:
    """A copy whose parameters are symbols."""
    twin = copy.copy(part)
    changes = mapped_parts(part, symbolic)
    changes |= {name: Expression(symbols.constant(part.names.get(name, name))) for name in parameters_of(part)}
    for name, value in changes.items():
        object.__setattr__(twin, name, value)
    return twin
