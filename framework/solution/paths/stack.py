"""The equations of all periods as one sparse system in a history.

The residuals have the shape of the history: in each period, one for every equation and then one for every shock. Some
are *pinned*, and only say that an entry of the history has a given value. Those are the shocks, all of period 0, an
equation that gives way to a peg, and period n+1 if it is the steady state.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from framework.solution.paths.lu import sparse_lu
from framework.system.dynamic import Dynamics, Poles
from framework.system.function import Array, Indices
from framework.system.graph import matching
from framework.system.history import resting_history
from framework.system.kinks import Kinks
from framework.system.model import magnitudes
from framework.system.system import System

UNPINNED = -1
_BANDED = 150  # unknowns in a period, up to which the order of time is the quickest for the LU factors
_MARGIN = 1e-11  # by which a multiplier or a limit must be wrong, against its size, before the regime changes


@frozen(eq=False)
class Regime:
    """By period: the side that each floor or ceiling is on, and which inequalities are slack."""

    switches: Array
    slack: Array

    @property
    def key(self) -> bytes:
        return self.switches.tobytes() + self.slack.tobytes()


@frozen(eq=False)
class Linearised:
    """The stack's Jacobian J, as diag(1/scales) J diag(units)."""

    matrix: Any
    scales: Array
    units: Array

    def solver(self) -> Callable[[Array], Array] | None:
        """The map from residuals to a Newton step in `units`, or None if J is singular."""
        order = self._order()
        places = np.argsort(order)
        try:
            factors = sparse_lu(self.matrix[:, order], places[self._pivots()], **self._options())
        except RuntimeError:
            return None
        if not np.abs(factors.solve(self._probe())).max() < 1e14:
            return None
        return lambda gap: factors.solve((gap / self.scales).ravel())[places].reshape(gap.shape)

    def dependence(self) -> Array:
        """For a J that is singular or nearly so, each residual's weight in the combination that has no slope."""
        try:
            weights = sparse_lu(self.matrix, self._pivots(), 1e-9, **self._options()).solve(self._probe(), "T")
        except RuntimeError:  # the pivots of many periods have underflowed
            weights = np.ones(self.scales.size)
        return np.nan_to_num(np.abs(weights)).reshape(self.scales.shape)

    def _pivots(self) -> Indices:
        """A different unknown for each residual. All periods take those that suit period 1, so most are in J."""
        width = self.scales.shape[1]
        first = self.matrix[:, width : 2 * width].tocsr()[width : 2 * width]
        pivots = np.arange(self.scales.size).reshape(-1, width)
        pivots[1:-1] = pivots[1:-1, matching([row.tolist() for row in np.split(first.indices, first.indptr[1:-1])])]
        return pivots.ravel()

    def _order(self) -> Indices:
        """The unknowns by period, and within each those in the fewest equations first, for sparse factors."""
        uses = np.diff(self.matrix.indptr).reshape(self.scales.shape)
        firsts = np.arange(0, uses.size, uses.shape[1])
        return (firsts[:, None] + uses.argsort(kind="stable")).ravel()

    def _options(self) -> dict[str, Any]:
        order = "NATURAL" if self.scales.shape[1] <= _BANDED else "COLAMD"
        return {"permc_spec": order, "relax": 1, "panel_size": 1}  # the supernodes are small

    def _probe(self) -> Array:
        return np.random.default_rng(0).uniform(0.5, 1, self.scales.size)


class Stack:
    """`points` gives the parameters by period. `pins` holds the column that each residual pins, or UNPINNED.

    `loose` says which inequalities may go slack. `ending` is the matrix of the linear residuals of period n+1, in the
    last three rows of the history; it counts where they are not pinned.
    """

    def __init__(self, system: System, points: Array, pins: Indices, loose: Array, ending: Array | None) -> None:
        self.system, self.points, self.pins, self.loose, self.ending = system, points, pins, loose, ending
        self.kinks, self.dynamics, self.poles = system.derived(Kinks), system.derived(Dynamics), system.derived(Poles)
        self.size, self.pinned = len(system.names), pins != UNPINNED
        self.allowed: Array | float = 0.0  # residuals that continuation has yet to remove
        self._pinned_entries = np.nonzero(self.pinned)[0], pins[self.pinned]

        rest = resting_history(system, points[-1], 1)
        sizes = np.append(magnitudes(system, points[-1])[system.offset :], np.ones(len(system.shocks)))
        self.least = sizes * (1e-2 / sizes).clip(1, 100)  # a small rate moves by more than its own size
        bases, exponents = np.split(self.poles.at_rest(points[-1]), 2)
        self._guarded = (bases > 0) & (exponents < 0)
        self._resting_switches = self.kinks.margins(points[-1], rest) > 0
        slopes = self.dynamics.slopes(points[-1], rest, self._resting_switches)[0]
        reach = np.abs(slopes) * np.tile(self.least, 3)[self.dynamics.columns]
        self._margins = _MARGIN * np.bincount(self.dynamics.rows, reach, len(self.dynamics.equation_of))

    def given(self, history: Array) -> Array:
        """The entries of a history that are pinned."""
        return history[self._pinned_entries]

    def switches(self, history: Array) -> Array:
        return self.kinks.margins(self.points, history) > 0

    def regime(self, history: Array, slack: Array | None = None) -> Regime:
        """The regime that a history calls for, if it was found with these inequalities slack.

        One that binds goes slack when its multiplier is negative, and one that is slack binds when it is broken.
        Without `slack`, the history must satisfy complementarity already.
        """
        switches, limits = self.switches(history), self.kinks.limits
        if not self.loose.any():
            return Regime(switches, np.zeros((len(switches), len(limits)), dtype=bool))
        margins = np.append(self._margins[limits], self._margins[self.size :]).clip(1e-300)
        excess, multipliers = np.hsplit(self.dynamics.limits(self.points, history, switches) / margins, 2)
        room = -excess
        slack = room > np.maximum(multipliers, 1e3) if slack is None else np.where(slack, room > -1, multipliers < -1)
        return Regime(switches, slack & self.loose & ~self.pinned[1:-1, limits])

    def ends_as_at_rest(self, history: Array) -> bool:
        """Whether the last period has no peg, and the regime of the steady state."""
        regime, resting = self.regime(history), self._resting_switches[0]
        return not (self.pinned[-2, : self.size].any() or regime.slack[-1].any() or any(regime.switches[-1] != resting))

    def residuals(self, history: Array, regime: Regime, given: Array) -> Array:
        """NaN where an equation is undefined."""
        values, limits = self.dynamics.values(self.points, history, regime.switches), self.kinks.limits
        values[:, limits] = np.where(regime.slack, values[:, self.size :], values[:, limits])
        periods, beyond = np.nonzero((self.poles.bases(self.points, history) <= 0) & self._guarded)
        values[periods, self.poles.rows[beyond]] = np.nan
        gap = np.empty_like(history)
        gap[1:-1, : self.size] = values[:, : self.size]
        if self.ending is not None:
            gap[-1, : self.size] = self.ending @ history[-3:].ravel()
        gap[self.pinned] = self.given(history) - given
        return gap - self.allowed

    def linearised(self, history: Array, regime: Regime) -> Linearised:
        """Its scales are not finite where a derivative is undefined."""
        from scipy.sparse import csc_array

        dynamics, width = self.dynamics, history.shape[1]
        in_force = np.hstack([~self.pinned[1:-1, : self.size], regime.slack])
        in_force[:, self.kinks.limits] &= ~regime.slack
        slopes = dynamics.slopes(self.points, history, regime.switches)
        before, entry = np.nonzero(in_force[:, dynamics.rows] & (slopes != 0))
        equations = (before + 1) * width + dynamics.equation_of[dynamics.rows[entry]]
        periods, pinned = self._pinned_entries
        parts = [
            (equations, before * width + dynamics.columns[entry], slopes[before, entry]),
            (np.flatnonzero(self.pinned), periods * width + pinned, np.ones(len(pinned))),
        ]
        if self.ending is not None:
            row, place = np.nonzero(self.ending)
            parts.append((history.size - width + row, history.size - 3 * width + place, self.ending[row, place]))
        rows, columns, entries = map(np.concatenate, zip(*parts, strict=True))
        units = np.maximum(np.abs(history), self.least)
        entries = entries * units.ravel()[columns]
        scales = np.bincount(rows, np.abs(entries), history.size)
        scales[scales == 0] = 1
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = csc_array((entries / scales[rows], places), shape=(history.size, history.size))
        return Linearised(matrix, scales.reshape(history.shape), units)
