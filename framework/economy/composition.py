"""An economy as a set of named members, and the ways to make another from it."""

from collections.abc import Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any

import numpy as np
from attrs import evolve

from framework.errors import ParameterError, SteadyStateError, WiringError, nearest
from framework.estimation.specification import Estimation
from framework.modelling import symbols
from framework.modelling.calibration import Constant, HeldCalibration, Target
from framework.modelling.component import Component
from framework.modelling.markets import cleared, following
from framework.modelling.part import Part
from framework.modelling.twin import Twin
from framework.modelling.wiring import Member, wire
from framework.numbers import is_number
from framework.policy.ramsey import Ramsey
from framework.solution.equilibrium import Equilibrium
from framework.system.model import Model
from framework.system.system import System


class Composition:
    """Members by key, the parameter values that were changed since (by full name), and the model that they make."""

    def __init__(self, members: dict[str, Member], changes: dict[str, float], model: Model) -> None:
        self.members, self.changes, self.model = members, changes, model
        self.equilibrium = Equilibrium(model, list(members.values()))

    @staticmethod
    def of(members: Mapping[str, object], changes: Mapping[str, float] = {}) -> "Composition":
        checked = cleared({key: _member(key, member) for key, member in members.items()})
        system = System(wire(checked))
        changes = {name: value for name, value in changes.items() if name in system.parameter_owner}
        return Composition(checked, changes, Model.of(system, changes))

    def current_members(self) -> Mapping[str, Any]:
        system, values = self.model.system, dict(self.changes)
        with suppress(SteadyStateError):  # freed parameters then stay at their starting values
            freed = [symbols.atom(symbol).name for symbol, _ in system.targets]
            values |= {name: float(self.equilibrium.point[system.parameter(name)]) for name in freed}
        return MappingProxyType(
            {
                key: member.with_values(key, values) if values and isinstance(member, Component) else member
                for key, member in self.members.items()
            }
        )

    def replace(self, members: Mapping[str, object]) -> "Composition":
        for key, member in members.items():
            if member is None and key not in self.members:
                raise WiringError(f"There is no {key!r} to drop.{nearest(key, self.members)}")
        heirs = {key: self._succeeded_by(member) for key, member in members.items() if isinstance(member, Ramsey)}
        kept = {key: member for key, member in {**self.members, **members, **heirs}.items() if member is not None}
        owner = self.model.system.parameter_owner
        twins = [old for key in members if isinstance(old := self.members.get(key), Twin)]
        leaving = {*members, *(key + twin.suffix for twin in twins for key in twin.swaps)}
        new = Composition.of(
            following(self.members, kept), {name: x for name, x in self.changes.items() if owner[name] not in leaving}
        )
        added = [key for key, member in new.members.items() if key not in self.members and isinstance(member, Constant)]
        if unread := [key for key in added if key not in new._read()]:
            raise WiringError(f"Nothing reads {unread[0]!r}. To change a sector's parameter, use with_parameters.")
        return new._set_out_from(self.model)

    def with_parameters(self, values: Mapping[str, float]) -> "Composition":
        if not hasattr(values, "items"):
            raise ParameterError(f"with_parameters takes a dict from names to numbers, but got {values!r}.")
        model = self.model.with_values(values)
        changes = {model.system.parameter_index.find(name): float(value) for name, value in values.items()}
        return Composition(self.members, self.changes | changes, model)

    def hold_calibration(self, reference_levels: bool) -> "Composition":
        system, point = self.model.system, self.equilibrium.point
        changes = self.changes | {name: float(point[system.parameter(name)]) for name in system.calibrated}
        needed = self._read(targets=False)
        members: dict[str, Member] = {}
        for key, member in self.members.items():
            # The solver may set out from the members' own values, and from uncalibrated ones can reach another root.
            member = member.with_values(key, changes) if isinstance(member, Component) else member
            if not isinstance(member, Target | Constant | HeldCalibration):
                members[key] = member
            elif key in needed:
                members[key] = Constant(float(point[system.parameter(key)])) if isinstance(member, Target) else member
        earlier = [m for m in self.members.values() if isinstance(m, HeldCalibration) and m.levels]
        held = [*earlier, HeldCalibration(self.equilibrium.resting_levels(), reference_levels)]
        members |= {"held_calibration" + "_again" * number: each for number, each in enumerate(held)}
        return Composition.of(members, changes)

    def _succeeded_by(self, planner: Ramsey) -> Ramsey:
        """A planner takes over its instruments as the rule declared them, and at their present levels."""
        try:
            levels = self.equilibrium.resting_levels()
        except (ParameterError, SteadyStateError):
            levels = {}
        return planner.succeeding(self.model.system.variables, levels)

    def _read(self, *, targets: bool = True) -> set[str]:
        blocks, estimation = self.model.system.blocks, self.equilibrium.attached(Estimation) or Estimation()
        trends = {each.trend for each in estimation.observables if isinstance(each.trend, str)}
        return trends | {name for block in blocks if targets or not block.targets for name in block.reads()}

    def _set_out_from(self, earlier: Model) -> "Composition":
        """A sector that gave way to one of its own class has only changed parameters: keep their earlier home."""
        model, titles = self.model, {block.key: block.title for block in earlier.system.blocks}
        homes = dict(zip((parameter.name for parameter in earlier.system.parameters), earlier.home, strict=True))
        alike = [block for block in model.system.blocks if titles.get(block.key) == block.title]
        kept = {p.name: homes[p.name] for block in alike for p in block.parameters if p.name in homes}
        home = [kept.get(p.name, value) for p, value in zip(model.system.parameters, model.values, strict=True)]
        return Composition(self.members, self.changes, evolve(model, home=np.array(home)))


def _member(key: str, member: object) -> Member:
    if "." in key or not key:
        raise WiringError(f"{key!r} cannot be the key of a sector: a dot separates a sector from its parameters.")
    if isinstance(member, Member):
        return member
    if is_number(member):
        return Constant(float(member))
    hint = f" Did you mean {member.__name__}()?" if isinstance(member, type) else ""
    if isinstance(member, Part):
        hint = " It is a part, which goes inside a sector, as in Household(holds=[...]) or Firm(inputs=[...])."
    raise WiringError(f"{key}= must be a sector, a target or a number, but is {member!r}.{hint}")
