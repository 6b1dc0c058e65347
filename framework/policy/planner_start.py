"""The steady state under a planner, as a search over its instruments alone.

With the instruments pegged, the other sectors have a steady state of their own. The planner's conditions are then
linear in its multipliers, with one equation too many for each instrument. The search moves the pegs until least
squares fits them exactly.
"""

from contextlib import suppress

import numpy as np
from attrs import evolve, frozen

from framework.errors import SteadyStateError, listing
from framework.modelling.block import Equation, Parameter
from framework.modelling.symbols import constant, dated
from framework.solution.steady.steady_state import find_steady_state, move_steady_state
from framework.system.function import Array, Function, differentiate
from framework.system.model import Model
from framework.system.system import System


@frozen
class PlannerStart:
    """The planner's key, and how many of its variables, from the first, are instruments. The rest are multipliers."""

    key: str
    instruments: int

    def __call__(self, model: Model) -> Array:
        """A point that solves the model up to the search's tolerance."""
        return model.system.derived(self._pegged).search(model)

    def _pegged(self, system: System) -> "Pegged":
        return Pegged(system, self.key, self.instruments)


class Pegged:
    """The system with a peg in the place of the planner."""

    def __init__(self, system: System, key: str, count: int) -> None:
        planner = next(block for block in system.blocks if block.key == key)
        self.key, self.instruments = key, planner.variables[:count]
        pegs = [Parameter(f"<peg {number}>", 0.0) for number in range(count)]
        pairs = zip(self.instruments, pegs, strict=True)
        equations = tuple(Equation(key, f"peg of {x.name}", dated(x.name), constant(peg.name)) for x, peg in pairs)
        rule = evolve(planner, variables=self.instruments, parameters=tuple(pegs), equations=equations, start=None)
        self.system = pegged = System([rule if block is planner else block for block in system.blocks])
        self._pegs = [pegged.slots[constant(peg.name)] for peg in pegs]
        known = [*(constant(p.name) for p in system.parameters), *(dated(x.name) for x in pegged.variables)]
        self._there, self._here = ([each.slots[x] for x in known] for each in (system, pegged))

        multipliers = [dated(x.name) for x in planner.variables[count:]]
        conditions = [system.at_rest(equation.residual) for equation in planner.equations]
        *self._places, slopes = differentiate(conditions, {x: number for number, x in enumerate(multipliers)})
        self._conditions, self._slopes = Function(conditions, system.slots), Function(slopes, system.slots)
        self._multipliers, self._size = [system.slots[x] for x in multipliers], len(system.slots)

    def search(self, model: Model) -> Array:
        from scipy.optimize import least_squares

        values, anchor = self._first(model)
        first = values[self._pegs]
        matrix, gains = self._linear(self._completed(anchor))
        sizes = np.maximum(np.abs(matrix).max(axis=1, initial=0), np.abs(gains))
        weights = 1 / sizes.clip(max(1e-5 * sizes.max(), 1e-8))  # at the optimum, a condition's terms may cancel

        def fit(pegs: Array) -> tuple[Array, Array]:
            """The point with the best multipliers, and what they leave of the conditions."""
            values[self._pegs] = pegs
            point = self._completed(move_steady_state(self.system, anchor, values))
            matrix, gains = self._linear(point)
            matrix, gains = weights[:, None] * matrix, weights * gains
            units = np.abs(matrix).max(axis=0, initial=0).clip(1e-12)
            multipliers = np.linalg.lstsq(matrix / units, -gains, rcond=1e-13)[0] / units
            point[self._multipliers] = multipliers
            return point, gains + matrix @ multipliers

        tried: list[tuple[float, Array]] = [(np.inf, first)]

        def misfit(pegs: Array) -> Array:
            try:
                left = fit(pegs)[1]
            except SteadyStateError:
                return np.full(len(weights), np.nan)  # the trust region shrinks
            tried.append((float(left @ left), pegs.copy()))
            return left

        if np.abs(misfit(first)).max() > 1e-13:
            # It gives up with a ValueError at the edge of the region that has steady states.
            with suppress(ValueError), np.errstate(all="ignore"):
                least_squares(misfit, first, xtol=1e-13, ftol=1e-10, gtol=None, max_nfev=60)
        pegs = min(tried, key=lambda trial: trial[0])[1]
        point, left = fit(pegs)
        if np.abs(left).max() > 1e-8:
            held = " If a target holds the instrument in place, call hold_calibration() first."
            raise SteadyStateError(
                f"No steady state satisfies the conditions of the planner {self.key!r}: the search from "
                f"{self._levels(first)} ended at {self._levels(pegs)}. The best policy may lie at a corner, such as a "
                "nominal rate of zero. To start elsewhere, give instrument={name: variable(guess=...)}."
                + held
                * bool(self.system.targets)
            )
        return point

    def _first(self, model: Model) -> tuple[Array, Array]:
        """Values and the steady state under a first peg: the guess, or else a level that suits a net or gross rate."""
        values, home = np.zeros((2, self.system.offset))
        parameters = self._here[: len(model.values)]
        values[parameters], home[parameters] = model.values, model.home
        failures = []
        for fallback in (0.01, 1.01) if any(x.guess is None for x in self.instruments) else (0,):
            values[self._pegs] = home[self._pegs] = [fallback if x.guess is None else x.guess for x in self.instruments]
            try:
                return values, find_steady_state(Model(self.system, values, home))
            except SteadyStateError as error:
                failures.append(f"with {self._levels(values[self._pegs])}. {error}")
        raise SteadyStateError(f"The search of the planner {self.key!r} cannot start {failures[0]}")

    def _completed(self, pegged: Array) -> Array:
        """The point of the planner's system, with all multipliers zero."""
        point = np.zeros(self._size)
        point[self._there] = pegged[self._here]
        return point

    def _linear(self, point: Array) -> tuple[Array, Array]:
        """The conditions as matrix @ multipliers + gains."""
        matrix = np.zeros((self._conditions.size, len(self._multipliers)))
        matrix[tuple(self._places)] = self._slopes(point)
        gains = self._conditions(point)
        if not (np.isfinite(matrix).all() and np.isfinite(gains).all()):
            raise SteadyStateError(f"A condition of the planner {self.key!r} is undefined in the steady state.")
        return matrix, gains

    def _levels(self, pegs: Array) -> str:
        return listing(f"{x.name} = {peg:.6g}" for x, peg in zip(self.instruments, pegs, strict=True))
