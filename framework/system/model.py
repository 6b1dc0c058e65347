"""A system with values for its parameters: what every solver and analysis takes."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from attrs import evolve, frozen

from framework.errors import ParameterError, listing
from framework.modelling import symbols
from framework.system.function import Array
from framework.system.system import System, unset


@frozen(eq=False)
class Model:
    """`values` follows `system.parameters`. For a calibrated parameter it holds only a starting value.

    `home` holds the values that the economy was built with. Continuation sets out from there when all else fails.
    """

    system: System
    values: Array
    home: Array

    @classmethod
    def of(cls, system: System, changes: Mapping[str, float] | None = None) -> Self:
        """The system at its declared values, but for `changes`, which are keyed by full name."""
        changes = changes or {}
        values = np.array([changes.get(parameter.name, parameter.value) for parameter in system.parameters])
        return cls(system, values, values)

    def slot(self, name: str) -> int:
        """The position of a parameter that a user may set."""
        slot = self.system.parameter(name)
        full = self.system.parameters[slot].name
        if full in self.system.calibrated:
            raise ParameterError(
                f"The parameter {full} is calibrated: {self.system.calibrated[full]!r} sets it. "
                "Change what it follows from, or call hold_calibration() first."
            )
        return slot

    def with_values(self, changes: Mapping[str, float]) -> Self:
        values = self.values.copy()
        seen: dict[int, str] = {}
        for name, value in changes.items():
            slot = self.slot(name)
            if seen.setdefault(slot, name) != name:
                raise ParameterError(f"{seen[slot]!r} and {name!r} are the same parameter. Give it once.")
            parameter = self.system.parameters[slot]
            values[slot] = parameter.bounds.check(parameter.name, value)
        return evolve(self, values=values)

    def require_values(self) -> None:
        missing = [
            self.system.parameters[slot].name for slot in self.system.derived(unset) if np.isnan(self.values[slot])
        ]
        if missing:
            raise ParameterError(f"The equations need a value for {listing(missing)}. Give it with with_parameters.")


def is_zero(system: System, point: Array) -> Array:
    """Which entries of a point are zero up to rounding. A positive variable never is; a small guess lowers the bar."""
    return ~(np.abs(point) > system.derived(_rounding))


def magnitudes(system: System, point: Array) -> Array:
    """The size of each entry of a point in its own units: its value, or one where that is zero."""
    return np.where(is_zero(system, point), 1.0, np.abs(point))


def _rounding(system: System) -> Array:
    limits = {v.name: 0 if v.bounds.above >= 0 else 1e-10 * min(abs(v.guess or 1), 1) for v in system.variables}
    for name, meaning in system.helpers.items():
        limits[name] = min((limits.get(a.name, 1e-10) for a in symbols.atoms(meaning)), default=1e-10)
    return np.array([*(0 if p.bounds.above >= 0 else 1e-10 for p in system.parameters), *limits.values()])


def shock_factor(system: System, point: Array) -> Array:
    """The lower-triangular L with L L' the covariance of the shocks, in the order of their declaration."""
    std = point[system.std_slots]
    pairs = system.derived(correlated)
    if not pairs:
        return np.diag(std)
    correlation = np.eye(len(std))
    for first, second, slot in pairs:
        correlation[first, second] = correlation[second, first] = point[slot]
    if np.linalg.eigvalsh(correlation)[0] < -1e-12:
        names = listing(system.parameters[slot].name for *_, slot in pairs)
        raise ParameterError(f"The correlations {names} cannot all hold: their matrix is not positive semidefinite.")
    # Cholesky's recursion, which here must also pass over perfectly correlated and silent shocks.
    rest, factor = correlation * np.outer(std > 0, std > 0), np.zeros_like(correlation)
    for column in range(len(std)):
        if rest[column, column] > 1e-12:
            factor[:, column] = rest[:, column] / np.sqrt(rest[column, column])
            rest = rest - np.outer(factor[:, column], factor[:, column])
    return std[:, None] * np.tril(factor)


def correlated(system: System) -> list[tuple[int, int, int]]:
    return [
        (system.shock(first), system.shock(second), system.parameter(symbols.atom(parameter).name))
        for block in system.blocks
        for first, second, parameter in block.correlations
    ]
