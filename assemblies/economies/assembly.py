"""A shipped economy is a base, a list of features, and a calibration: the paper's names, numbers and targets."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from assemblies.economies.layouts import LAYOUTS
from framework import Economy, Feature
from framework.modelling.building import assembled
from framework.modelling.component import Component
from framework.modelling.markets import renamed


def assemble(
    name: str,
    base: Mapping[str, Any],
    features: Sequence[Feature],
    numbers: Mapping[str, Mapping[str, float]],
    calibration: Mapping[str, Any],
    names: Mapping[str, Mapping[str, str]] = {},
) -> Economy:
    """`names` and `numbers` are by sector. `calibration` takes the place of the features' targets; None drops one."""
    members = {key: x for key, x in (assembled(base, features) | dict(calibration)).items() if x is not None}
    for key, renaming in names.items():
        members[key] = renamed(members[key], renaming)
    for key, values in numbers.items():
        members[key] = _holding(members[key], key, values)
    order = {item: place for place, item in enumerate(LAYOUTS[name].split())}
    return Economy(**{key: _in_order(members[key], order) for key in sorted(members, key=order.__getitem__)})


def _holding(member: Component, key: str, values: Mapping[str, float]) -> Component:
    return member.with_values(key, {name if "." in name else f"{key}.{name}": x for name, x in values.items()})


def _in_order(member: Any, order: Mapping[str, int]) -> Any:
    held = {field: getattr(member, field) for field in ("holds", "inputs", "finance") if hasattr(member, field)}
    ranked = {field: sorted(parts, key=lambda part: order[type(part).__name__]) for field, parts in held.items()}
    return evolve(member, **ranked) if ranked else member
