"""What `help` shows for a sector or a part: its author's docstring, then its parameters and names."""

import sys
from collections.abc import Iterator
from inspect import cleandoc
from typing import Any

from attrs import NOTHING, fields

from framework.modelling.block import Bounds, Shock, Variable
from framework.modelling.declarations import PARAMETER, Declaration

if sys.version_info >= (3, 14):
    from annotationlib import Format, get_annotations

    def annotated(cls: type) -> set[str]:
        """The names that the class body annotates. An annotation may name a class that is defined later."""
        return set(get_annotations(cls, format=Format.FORWARDREF))

else:

    def annotated(cls: type) -> set[str]:
        return set(vars(cls).get("__annotations__", ()))


def authored(cls: type) -> str:
    """The docstring as its author wrote it."""
    return vars(cls)["_authored"] if "_authored" in vars(cls) else cleandoc(cls.__doc__ or "")


def document(cls: Any) -> None:
    """Add to the docstring of an attrs class what its declarations say."""
    cls._authored = authored(cls)
    members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
    declared = {name: member for name, member in members.items() if isinstance(member, Declaration)}
    sections = {
        "Parameters": list(_parameters(cls)),
        "Variables": [_named(name, d.describes) for name, d in declared.items() if isinstance(d.describes, Variable)],
        "Shocks": [_named(name, d.describes) for name, d in declared.items() if isinstance(d.describes, Shock)],
        "Inputs": [_with_default(name, d.default) for name, d in declared.items() if d.describes is None],
    }
    listed = ("\n    ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines)
    cls.__doc__ = "\n\n".join([cls._authored, *listed]).strip() or None


def _parameters(cls: type) -> Iterator[str]:
    for attribute in fields(cls):
        if parameter := attribute.metadata.get(PARAMETER):
            required = attribute.default is NOTHING
            limits = "" if parameter.bounds == Bounds() else f"must be {parameter.bounds}"
            yield _line(
                _with_default(attribute.name, None if required else attribute.default),
                parameter.label,
                limits,
                "required" * required,
            )


def _named(name: str, item: Variable | Shock) -> str:
    return _line(name, item.label, f"unit: {item.unit}" if isinstance(item, Variable) and item.unit else "")


def _with_default(name: str, default: object) -> str:
    return name if default is None else f"{name} = {default:g}" if isinstance(default, float) else f"{name} = {default}"


def _line(head: str, *remarks: str) -> str:
    return ": ".join(filter(None, [head, "; ".join(filter(None, remarks))]))
