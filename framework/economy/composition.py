"""An economy as a set of named members, and the ways to make another from it."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeVar

import numpy as np
from attrs import evolve

from framework.errors import ParameterError, SteadyStateError, WiringError, nearest
from framework.modelling import symbols
from framework.modelling.calibration import Constant, HeldCalibration, Target
from framework.modelling.component import Component
from framework.modelling.doubts import warn
from framework.modelling.part import Part
from framework.modelling.twin import Twin
from framework.modelling.wiring import Member, wire
from framework.solution.solution import parameter_values
from framework.solution.steady.finding import find_steady_state
from framework.solution.steady.reservations import reservations
from framework.system.function import Array
from framework.system.model import Model, is_zero
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import Series

Kind = TypeVar("Kind")


class Composition:
    """Members by key, the parameter values that were changed since, and the model that they make."""

    _members: dict[str, Member]
    _changes: dict[str, float]  # by full name
    _model: Model

    def __init__(self, /, **members: Member | float) -> None:
        self._assemble({key: _member(key, member) for key, member in members.items()}, {})

    @property
    def sectors(self) -> Mapping[str, Any]:
        """The sectors, targets and other members by key, holding the current parameter values."""
        system, values = self._model.system, dict(self._changes)
        with suppress(SteadyStateError):  # freed parameters then stay at their starting values
            freed = [symbols.atom(symbol).name for symbol, _ in system.targets]
            values |= {name: float(self._point[system.parameter(name)]) for name in freed}
        return MappingProxyType(
            {
                key: member.with_values(key, values) if values and isinstance(member, Component) else member
                for key, member in self._members.items()
            }
        )

    @property
    def variables(self) -> tuple[str, ...]:
        system = self._model.system
        return tuple(system.names[position] for position in system.shown)

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self._model.system.shock_index)

    @property
    def parameters(self) -> "Series":
        """Every parameter by full name. If some are calibrated, this finds the steady state."""
        system = self._model.system
        return parameter_values(system, self._point if system.calibrated else self._model.values)

    def replace(self, /, **members: Member | float | None) -> Self:
        """A new economy with these members swapped in; a new key adds one, and None drops one."""
        for key, member in members.items():
            if member is None and key not in self._members:
                raise WiringError(f"There is no {key!r} to drop.{nearest(key, self._members)}")
        merged = {**self._members, **members}
        kept = {key: _member(key, member) for key, member in merged.items() if member is not None}
        owner = self._model.system.parameter_owner
        twins = [old for key in members if isinstance(old := self._members.get(key), Twin)]
        leaving = {*members, *(key + twin.suffix for twin in twins for key in twin.swaps)}
        new = self._rebuilt(kept, {name: x for name, x in self._changes.items() if owner[name] not in leaving})
        new._set_out_from(self._model)
        added = [key for key, member in kept.items() if key not in self._members and isinstance(member, Constant)]
        if unread := [key for key in added if key not in new._read()]:
            raise WiringError(f"Nothing reads {unread[0]!r}. To change a sector's parameter, use with_parameters.")
        return new

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        """A new economy with these values, keyed "sector.name", "shock.std" or by a bare name that is unique.

        Calibrated parameters follow. Nothing is derived again.
        """
        if not hasattr(values, "items"):
            raise ParameterError(f"with_parameters takes a dict from names to numbers, but got {values!r}.")
        model = self._model.with_values(values)
        changes = {model.system.parameter_index.find(name): float(value) for name, value in values.items()}
        new = object.__new__(type(self))
        vars(new).update(_members=self._members, _changes=self._changes | changes, _model=model)
        return new

    def hold_calibration(self, *, reference_levels: bool = False) -> Self:
        """The same economy without its targets, so that a change of policy leaves calibrated parameters as they are.

        With `reference_levels`, the `steady(x)` in rules also stay where they are now, instead of moving to the new
        steady state.
        """
        system, point = self._model.system, self._point
        changes = self._changes | {name: float(point[system.parameter(name)]) for name in system.calibrated}
        needed = self._read(targets=False)
        members: dict[str, Member] = {}
        for key, member in self._members.items():
            # The solver may set out from the members' own values, and from uncalibrated ones can reach another root.
            member = member.with_values(key, changes) if isinstance(member, Component) else member
            if not isinstance(member, Target | Constant | HeldCalibration):
                members[key] = member
            elif key in needed:
                members[key] = Constant(float(point[system.parameter(key)])) if isinstance(member, Target) else member
        earlier = [m for m in self._members.values() if isinstance(m, HeldCalibration) and m.levels]
        held = [*earlier, HeldCalibration(self._resting_levels(), reference_levels)]
        members |= {"held_calibration" + "_again" * number: each for number, each in enumerate(held)}
        return self._rebuilt(members, changes)

    def _attachment(self, kind: type[Kind]) -> Kind | None:
        """The last member of this class."""
        return next((member for member in reversed(self._members.values()) if isinstance(member, kind)), None)

    @cached_property
    def _point(self) -> Array:
        """The parameters and the steady state."""
        point = find_steady_state(self._model)
        for doubt in reservations(self._model.system, point):
            warn(doubt)
        point.flags.writeable = False
        return point

    def _resting_levels(self) -> dict[str, float]:
        """The steady state as guesses. A guess sets its variable's scale, so rounding must not pass for a value."""
        system = self._model.system
        levels = np.where(is_zero(system, self._point), 0.0, self._point)[system.offset :]
        return {variable.name: float(x) for variable, x in zip(system.variables, levels, strict=False)}

    def _read(self, *, targets: bool = True) -> set[str]:
        return {name for block in self._model.system.blocks if targets or not block.targets for name in block.reads()}

    def _rebuilt(self, members: dict[str, Member], changes: dict[str, float]) -> Self:
        new = object.__new__(type(self))
        new._assemble(members, changes)
        return new

    def _assemble(self, members: dict[str, Member], changes: dict[str, float]) -> None:
        system = System(wire(members))
        changes = {name: value for name, value in changes.items() if name in system.parameter_owner}
        vars(self).update(_members=members, _changes=changes, _model=Model.of(system, changes))

    def _set_out_from(self, earlier: Model) -> None:
        """A sector that gave way to one of its own class has only changed parameters: keep their earlier home."""
        model, titles = self._model, {block.key: block.title for block in earlier.system.blocks}
        homes = dict(zip((parameter.name for parameter in earlier.system.parameters), earlier.home, strict=True))
        alike = [block for block in model.system.blocks if titles.get(block.key) == block.title]
        kept = {p.name: homes[p.name] for block in alike for p in block.parameters if p.name in homes}
        home = [kept.get(p.name, value) for p, value in zip(model.system.parameters, model.values, strict=True)]
        vars(self).update(_model=evolve(model, home=np.array(home)))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("An economy is immutable: replace and with_parameters give a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        system = self._model.system
        keys = ", ".join(block.key for block in system.blocks if block.equations)
        return f"<Economy of {keys}: {len(system.shown)} variables, {len(system.shocks)} shocks>"


def _member(key: str, member: object) -> Member:
    if "." in key or not key:
        raise WiringError(f"{key!r} cannot be the key of a sector: a dot separates a sector from its parameters.")
    if isinstance(member, Member):
        return member
    if isinstance(member, Real) and not isinstance(member, bool):
        return Constant(float(member))
    hint = f" Did you mean {member.__name__}()?" if isinstance(member, type) else ""
    if isinstance(member, Part):
        hint = " It is a part, which goes inside a sector, as in Household(holds=[...]) or Firm(inputs=[...])."
    raise WiringError(f"{key}= must be a sector, a target or a number, but is {member!r}.{hint}")
