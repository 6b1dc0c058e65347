"""An economy as a set of named members, and the ways to make another from it."""

from collections.abc import Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from framework import estimation
from framework.errors import ParameterError, SteadyStateError, WiringError, nearest, warn
from framework.modelling import symbols
from framework.modelling.calibration import Constant, HeldCalibration, Target
from framework.modelling.component import Component
from framework.modelling.features import Feature, Footprint
from framework.modelling.loose_ends import changed_meanings
from framework.modelling.markets import cleared, following
from framework.modelling.part import Part
from framework.modelling.sector import Sector
from framework.modelling.twin import Twin
from framework.modelling.wiring import Emitted, Member, wire
from framework.numbers import is_number
from framework.policy.planner import Planner
from framework.solution.equilibrium import Equilibrium
from framework.system.model import Model
from framework.system.system import System


@frozen
class Lineage:
    """The features that were taken out of `origin` and added to it, and what that brought along.

    `footprints` outlive a new start. Through them alone an economy knows a feature that no package offers.
    """

    origin: "Composition | None" = None
    removed: Mapping[str, Any] = field(factory=dict)  # by name
    added: tuple[Feature, ...] = ()
    footprints: Mapping[str, Footprint] = field(factory=dict)
    notes: tuple[str, ...] = ()

    def new_start(self) -> "Lineage":
        return Lineage(footprints=self.footprints)


class Composition:
    """Members by key, the parameter values that were changed since (by full name), and the model that they make."""

    def __init__(self, members: dict[str, Member], changes: dict[str, float], model: Model, lineage: Lineage) -> None:
        self.members, self.changes, self.model, self.lineage = members, changes, model, lineage
        self.equilibrium = Equilibrium(model, list(members.values()))

    @staticmethod
    def of(
        members: Mapping[str, object],
        changes: Mapping[str, float] = {},
        *,
        lineage: Lineage | None = None,
        emitted: Emitted | None = None,
    ) -> "Composition":
        emitted = dict(emitted or {})
        checked = cleared({key: _member(key, member) for key, member in members.items()})
        system = System(wire(checked, emitted))
        system.derived(emitted_for).update(emitted)
        changes = {name: value for name, value in changes.items() if name in system.parameter_owner}
        return Composition(checked, changes, Model.of(system, changes), lineage or Lineage())

    def stated_members(self, calibrated: Mapping[str, float] = {}) -> dict[str, Any]:
        """The members, holding the values that were changed since."""
        values = {**self.changes, **calibrated}
        owners = {self.model.system.parameter_owner[name] for name in values}
        return {
            key: member.with_values(key, values) if key in owners and isinstance(member, Component) else member
            for key, member in self.members.items()
        }

    def current_members(self) -> Mapping[str, Any]:
        """They also hold their calibrated values, and know the frequency that all these are meant for."""
        system, values = self.model.system, {}
        with suppress(SteadyStateError):  # freed parameters then stay at their starting values
            freed = [symbols.atom(symbol).name for symbol, _ in system.targets]
            values = {name: float(self.equilibrium.with_slack().point[system.parameter(name)]) for name in freed}
        members = self.stated_members(values)
        for block in system.blocks:
            member = members.get(block.key)
            if isinstance(member, Sector) and not member._stated_for and any(p.period for p in block.parameters):
                members[block.key] = evolve(member, stated_for=self.equilibrium.periods_per_year)
        return MappingProxyType(members)

    def replace(self, members: Mapping[str, object]) -> "Composition":
        for key, member in members.items():
            if member is None and key not in self.members:
                raise WiringError(f"There is no {key!r} to drop.{nearest(key, self.members)}")
        heirs = {key: self._succeeded_by(member) for key, member in members.items() if isinstance(member, Planner)}
        kept = {key: member for key, member in {**self.members, **members, **heirs}.items() if member is not None}
        owner = self.model.system.parameter_owner
        twins = [old for key in members if isinstance(old := self.members.get(key), Twin)]
        leaving = {*members, *(key + twin.suffix for twin in twins for key in twin.swaps)}
        changes = {name: x for name, x in self.changes.items() if owner[name] not in leaving}
        new = Composition.of(following(self.members, kept), changes, lineage=self.lineage.new_start())
        for doubt in changed_meanings(self.members, new.members, members):
            warn(doubt)
        added = [key for key, member in new.members.items() if key not in self.members and isinstance(member, Constant)]
        if unread := [key for key in added if key not in new._read()]:
            raise WiringError(f"Nothing reads {unread[0]!r}. To change a sector's parameter, use with_parameters.")
        return new._set_out_from(self.model)

    def with_parameters(self, values: Mapping[str, float]) -> "Composition":
        if not hasattr(values, "items"):
            raise ParameterError(f"with_parameters takes a dict from names to numbers, but got {values!r}.")
        model = self.model.with_values(values)
        changes = {model.system.parameter_index.find(name): float(value) for name, value in values.items()}
        return Composition(self.members, self.changes | changes, model, self.lineage)

    def with_changes_of(self, other: "Composition") -> "Composition":
        """With the values that were changed in `other`, for the parameters that it has too, in whichever sector."""
        system, values = self.model.system, {}
        for name, value in other.changes.items():
            bare = name.partition(".")[2]
            moved = bare and other.model.system.parameter_index.matches(bare) == [name] and bare != "std"
            found = [name] if name in system.parameter_owner else system.parameter_index.matches(bare) if moved else []
            if len(found) == 1 and found[0] not in system.calibrated and self.changes.get(found[0]) != value:
                values[found[0]] = value
        return self.with_parameters(values) if values else self

    def hold_calibration(self, reference_levels: bool) -> "Composition":
        found = self.equilibrium.with_slack()
        system, point = found.system, found.point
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
        held = [*earlier, HeldCalibration(found.resting_levels(), reference_levels)]
        members |= {"held_calibration" + "_again" * number: each for number, each in enumerate(held)}
        return Composition.of(members, changes, lineage=self.lineage.new_start())

    def _succeeded_by(self, planner: Planner) -> Planner:
        """A planner takes over its instruments as the rule declared them, and at their present levels."""
        try:
            levels = self.equilibrium.resting_levels()
        except (ParameterError, SteadyStateError):
            levels = {}
        return planner.succeeding(self.model.system.variables, levels)

    def _read(self, *, targets: bool = True) -> set[str]:
        blocks, carried = self.model.system.blocks, self.equilibrium.attached(estimation.Estimation)
        trends = {each.trend for each in (carried.observables if carried else ()) if isinstance(each.trend, str)}
        return trends | {name for block in blocks if targets or not block.targets for name in block.reads()}

    def _set_out_from(self, earlier: Model) -> "Composition":
        """A sector that gave way to one of its own class has only changed parameters: keep their earlier home."""
        model, titles = self.model, {block.key: block.title for block in earlier.system.blocks}
        homes = dict(zip((parameter.name for parameter in earlier.system.parameters), earlier.home, strict=True))
        alike = [block for block in model.system.blocks if titles.get(block.key) == block.title]
        kept = {p.name: homes[p.name] for block in alike for p in block.parameters if p.name in homes}
        home = [kept.get(p.name, value) for p, value in zip(model.system.parameters, model.values, strict=True)]
        return Composition(self.members, self.changes, evolve(model, home=np.array(home)), self.lineage)


def emitted_for(system: System) -> Emitted:
    """The blocks before wiring, so that adding a feature derives only the sectors that it changes."""
    return {}


def _member(key: str, member: object) -> Member:
    if "." in key or not key:
        raise WiringError(f"{key!r} cannot be the key of a sector: a dot separates a sector from its parameters.")
    if isinstance(member, Member):
        return member
    if is_number(member):
        return Constant(float(member))
    hint = f" Did you mean {member.__name__}()?" if isinstance(member, type) else ""
    if isinstance(member, Feature):
        hint = " It is a feature: give it to add."
    if isinstance(member, Part):
        hint = " It is a part, which goes inside a sector, as in Household(holds=[...]) or Firm(inputs=[...])."
    raise WiringError(f"{key}= must be a sector, a target or a number, but is {member!r}.{hint}")
