"""The piecewise-linear economy under a given sequence of regimes (the OccBin method of Guerrieri and Iacoviello).

Every regime's equations are linearised at the one steady state. An equation that gives way in some period is the
steady-state regime's equation plus a wedge w, which agents foresee. With F = B + A T on the states' columns,

    y(t) = T s(t-1) + R e(t) + Σ_j (-F⁻¹ A)^j (-F⁻¹) w(t+j).

So the responses to wedges are found once, and a sequence of regimes costs one linear system, with an unknown for each
equation and period that departs from the steady-state regime: the wedges that make its other form hold.
"""

import numpy as np
from attrs import frozen

from framework.errors import ModelError, PathError, listing
from framework.solution.perturbation.first_order import FirstOrder
from framework.solution.perturbation.linear_quadratic import refuse_discretion
from framework.solution.perturbation.second_order import around
from framework.solution.perturbation.tensors import inverse
from framework.system.constraints import Constraints
from framework.system.function import Array
from framework.system.history import resting_history
from framework.system.linear import Linearisation
from framework.system.model import magnitudes
from framework.system.system import System

MAX_SPELL = 512  # periods within which agents must expect the steady-state regime to return
LOOK_AHEAD = 200  # periods beyond that return in which the constraints are still checked
ROUNDING = 1e-11  # of a margin, against the size of its terms
_MAX_CELLS = 100_000_000  # in the responses to wedges: 800 MB
_KEPT_CELLS = 10_000_000  # in the plans that are kept for later periods

# Where a sequence of regimes departs from the steady-state one: bit t * count + c is constraint c, t periods ahead.
Departures = int


@frozen(eq=False)
class Plan:
    """What agents expect under a sequence of regimes, as matrices that multiply x = (y(t-1), e(t), 1)."""

    departures: Departures
    now: Array  # y(t)
    margins: Array  # of each constraint in each period, in the order of the bits of `Departures`
    path: Array | None  # the constraints' columns of v in each period, if some margins are not linearised


class Regimes:
    """Gives the `plan` of any sequence of regimes. Only the variables in `past` enter x."""

    def __init__(self, system: System, point: Array, rule: FirstOrder) -> None:
        refuse_discretion(system, "A piecewise-linear solution")
        self.constraints = constraints = system.derived(Constraints)
        self.system, self.point, self.rule, self.count = system, point, rule, len(constraints.names)
        self.resting, size, columns = constraints.resting(point), len(system.names), constraints.columns
        self._struck = columns >= 3 * size
        self._dates, self._variables = 1 - columns[~self._struck] // size, columns[~self._struck] % size
        self.past = np.union1d(rule.states, self._variables[self._dates < 0])
        self.width = len(self.past) + len(system.shocks) + 1
        self.units = units = magnitudes(system, point)[system.offset :]
        self._units = np.concatenate([units[self._variables], np.ones(self._struck.sum() + 1)])

        lead, now, _ = around(system.derived(Linearisation), point, rule)
        undo = -inverse(now)
        self._wedges, self._earlier = undo[:, list(constraints.residuals)], undo @ lead
        self._first = np.zeros((size, self.width))
        self._first[:, np.searchsorted(self.past, rule.states)] = rule.transition
        self._first[:, len(self.past) : -1] = rule.impact
        self._tables: dict[int, Array] = {}
        self._pins: dict[int, dict[int, float]] = {}
        self._plans: dict[Departures, Plan | None] = {}
        self._cells = self._reach = 0
        margins = self.table(0)[len(constraints.residuals) :]
        if (tied := margins[:, -1] <= ROUNDING).any():
            raise ModelError(
                f"The steady state is not strictly within one regime of {self.named(tied)}. The piecewise-linear "
                "method needs a regime to return to: move the bound a little, or use economy.transition."
            )
        self._extend(16)

    def named(self, chosen: Array) -> str:
        return listing(repr(self.constraints.names[number]) for number in np.flatnonzero(chosen))

    def span(self, departures: Departures) -> int:
        """The periods until the steady-state regime returns for good."""
        return -(-departures.bit_length() // self.count) if departures else 0

    def regime(self, departures: Departures) -> Array:
        """The switches of the first period."""
        return self.resting ^ np.array([departures >> number & 1 for number in range(self.count)], dtype=bool)

    def table(self, departures: Departures) -> Array:
        """The linear equations and margins of one period's regime, each divided by the size of its terms."""
        if departures not in self._tables:
            table = self.constraints.linearised(self.point, self.regime(departures))
            if not np.isfinite(table).all():
                which = self.named(self.regime(departures) != self.resting if departures else np.ones(self.count))
                raise PathError(f"A regime of {which} is undefined at the steady state, so it has no linear form.")
            self._pins[departures] = self._pinned(table[: len(self.constraints.residuals)])
            sizes = np.abs(table) @ self._units
            self._tables[departures] = table / np.where(sizes > 0, sizes, 1)[:, None]
        return self._tables[departures]

    def pinned(self, departures: Departures) -> dict[int, float]:
        """The variables that one period's regime holds on a bound, with their deviations from the steady state."""
        self.table(departures)
        return self._pins[departures]

    def plan(self, departures: Departures) -> Plan | None:
        """None if the equations of these regimes leave something undecided."""
        if departures not in self._plans:
            if self._cells > _KEPT_CELLS:
                self._plans, self._cells = {}, 0
            with np.errstate(all="ignore"):
                plan = self._plans[departures] = self._plan(departures)
            self._cells += sum(x.size for x in (plan.now, plan.margins, plan.path) if x is not None) if plan else 1
        return self._plans[departures]

    def violated(self, plan: Plan, x: Array) -> Departures:
        """Where the plan's regimes are wrong."""
        margins = plan.margins @ x
        if plan.path is not None:
            history, current = (
                resting_history(self.system, self.point, len(plan.path)),
                np.flatnonzero(self._dates == 0),
            )
            history[1:-1, self._variables[current]] += plan.path[:, current] @ x
            bits = np.frombuffer(plan.departures.to_bytes(len(margins) // 8 + 1, "little"), dtype=np.uint8)
            switches = np.unpackbits(bits, count=len(margins), bitorder="little").reshape(-1, self.count) ^ self.resting
            exact = self.constraints.exact(self.point, history, switches.astype(float))
            margins.reshape(-1, self.count)[:, self.constraints.curved] = np.nan_to_num(exact, nan=-1)
        return int.from_bytes(np.packbits(margins < -ROUNDING, bitorder="little").tobytes(), "little")

    def _pinned(self, equations: Array) -> dict[int, float]:
        size, found = len(self.system.names), {}
        for *slopes, value in equations:
            if len(own := np.flatnonzero(slopes)) == 1 and (column := self.constraints.columns[own[0]]) // size == 1:
                found[int(column - size)] = -value / slopes[own[0]]
        return found

    def _plan(self, departures: Departures) -> Plan | None:
        span, rows, usual = self.span(departures), len(self.constraints.residuals), self.table(0)
        if span > self._reach:
            self._extend(1 << (span - 1).bit_length())
        now, path, curved = self._first, self._free[: span + LOOK_AHEAD], self.constraints.curved
        if not span:
            return Plan(departures, now, (usual[rows:] @ path).reshape(-1, self.width), path if curved else None)
        one = (1 << self.count) - 1
        tables = np.array([self.table(departures >> period * self.count & one) for period in range(span)])
        periods, changed = np.nonzero((tables[:, :rows] != usual[:rows]).any(axis=2))
        if len(periods):
            wedges, forms = periods * rows + changed, tables[periods, changed][:, None]
            news = self._news[: len(path), :, wedges]
            effects = (forms @ news[periods])[:, 0]
            if (undo := _inverse(effects, (np.abs(forms) @ np.abs(news[periods]))[:, 0])) is None:
                return None
            sizes = -undo @ (forms @ path[periods])[:, 0]
            now = now + self._impact[:, wedges] @ sizes
            path = path + (news.reshape(-1, len(wedges)) @ sizes).reshape(path.shape)
            for variable, deviation in self.pinned(departures & one).items():  # on its bound without rounding
                now[variable, :-1], now[variable, -1] = 0, deviation
        margins = np.concatenate([tables[:, rows:] @ path[:span], usual[rows:] @ path[span:]])
        return Plan(departures, now, margins.reshape(-1, self.width), path if curved else None)

    def _extend(self, reach: int) -> None:
        """Find how v responds to x (`_free`) and to the wedges of `reach` periods (`_news`), by period."""
        rule, rows, periods = self.rule, self._wedges.shape[1], reach + LOOK_AHEAD
        kept = np.union1d(self.past, self._variables)
        if periods * (len(kept) + len(self._units)) * (self.width + reach * rows) > _MAX_CELLS:
            raise PathError(f"{self.count} constraints are too many to follow {reach} periods ahead.")
        impacts = [self._wedges]
        for _ in range(reach - 1):
            impacts.append(self._earlier @ impacts[-1])
        impact = np.hstack(impacts)
        y = np.zeros((periods + 2, len(kept), self.width + reach * rows))  # from t-1 on
        y[0, np.searchsorted(kept, self.past), np.arange(len(self.past))] = 1
        y[1, :, : self.width] = self._first[kept]
        for period in range(reach):
            y[period + 1, :, self.width + period * rows :] = impact[kept, : (reach - period) * rows]
        move, states = rule.transition[kept], np.searchsorted(kept, rule.states)
        for period in range(2, periods + 2):
            y[period] += move @ y[period - 1, states]
        v = np.zeros((periods, len(self._units), y.shape[2]))
        v[:, : len(self._dates)] = y[
            np.arange(1, periods + 1)[:, None] + self._dates, np.searchsorted(kept, self._variables)
        ]
        shocks = self.constraints.columns[self._struck] - 3 * len(self.system.names)
        v[0, len(self._dates) + np.arange(len(shocks)), len(self.past) + shocks] = 1
        v[:, -1, self.width - 1] = 1
        self._free, self._news = v[:, :, : self.width].copy(), v[:, :, self.width :].copy()
        self._impact, self._reach = impact, reach


def _inverse(matrix: Array, terms: Array) -> Array | None:
    """None if the matrix is singular, up to the rounding of the `terms` that each entry is the sum of."""
    try:
        undo = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return None
    return undo if np.sum(np.abs(undo.T) * terms) < 1e13 else None
