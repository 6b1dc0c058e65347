"""Where a nonlinear path starts and ends: its initial and terminal conditions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from framework.errors import ModelError, SteadyStateError, listing
from framework.modelling import symbols
from framework.modelling.symbols import CONSTANT, DATED
from framework.numbers import is_whole
from framework.solution.equilibrium import Equilibrium
from framework.solution.paths import schedule
from framework.system.function import Array
from framework.system.history import column, resting_history
from framework.system.static import Statics
from framework.system.system import System

Past = float | Mapping[int, float]  # one level for period 0 and all before it, or {period: level}


class InitialConditions(dict[str, float]):
    """Levels in period 0, which bring with them all else that a .mod file says of the two ends of its path.

    `earlier` has the periods before 0, the shocks and the hidden variables. `terminal` has the levels after the last
    period, which `steady(x)` then means too. If it is empty the path ends in the steady state, even under a unit root.
    If it is None, the file says nothing of the end.
    """

    def __init__(
        self,
        levels: Mapping[str, float] = {},
        earlier: Mapping[str, Past] = {},
        terminal: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(levels)
        self.earlier, self.terminal = dict(earlier), terminal


def past_of(system: System, initial: Any) -> dict[str, Past]:
    """What `initial` says of each variable and shock, checked."""
    past: dict[str, Past] = {}
    for name, given in schedule.named("initial", initial):
        if name not in system.shock_index:
            system.variable(name)
        if not hasattr(given, "items"):
            past[name] = schedule.number(f"The initial value of {name}", given)
            continue
        if late := [period for period, _ in given.items() if not is_whole(period) or period > 0]:
            raise ModelError(f"initial gives {name} in period {late[0]!r}, but its periods are 0, -1, -2 and so on.")
        past[name] = {int(t): schedule.number(f"The value of {name} in period {t}", x) for t, x in given.items()}
    if isinstance(initial, InitialConditions):
        for name, before in initial.earlier.items():
            if name in system.index or name in system.shock_index:
                now = past.get(name, before)
                past[name] = {**before, 0: now} if isinstance(before, Mapping) and isinstance(now, float) else now
    elif past and (lagged := _dated(system, -1)).isdisjoint(past):
        raise ModelError(
            f"No equation reads an earlier value of {listing(past)}, so initial would have no effect. "
            f"The states are: {listing(sorted(lagged - set(system.shock_index)), 40) or 'none'}."
        )
    return past


def end_of(system: System, terminal: Any) -> dict[str, float]:
    """What `terminal` says of each variable, checked."""
    end = {}
    for name, level in schedule.named("terminal", terminal):
        system.variable(name)
        end[name] = schedule.number(f"The terminal value of {name}", level)
    if end and (led := _dated(system, 1)).isdisjoint(end):
        raise ModelError(
            f"No equation reads a later value of {listing(end)}, so terminal would have no effect. "
            f"Those with a lead are: {listing(sorted(led - set(system.shock_index)), 40) or 'none'}."
        )
    return end


def looks_ahead(system: System) -> bool:
    return bool(_dated(system, 1))


def resting_point(
    equilibrium: Equilibrium, past: Mapping[str, Past], end: Mapping[str, float], *, from_file: bool
) -> Array:
    """The steady state. Where both ends are given in full none is needed, and those levels may stand in for it."""
    system = equilibrium.system
    if from_file and not system.targets and all(variable.name in end for variable in system.variables):
        return _at_levels(equilibrium, end)
    try:
        return equilibrium.point
    except SteadyStateError:
        refers = any(a.kind not in (CONSTANT, DATED) for e in system.stated for a in symbols.atoms(e.residual))
        missing = (_dated(system, -1) - past.keys()) | (_dated(system, 1) - end.keys())
        if system.targets or refers or missing - system.shock_index.keys() or not (past or end):
            raise
        # A period that is left out would be at the steady state.
        reach = [a for e in system.stated for a in symbols.atoms(e.residual) if a.date < 0 and a.name in system.index]
        if any(isinstance(by := past[a.name], Mapping) and not by.keys() >= set(range(a.date + 1, 1)) for a in reach):
            raise
    latest = {name: x.get(0, 0.0) if isinstance(x, Mapping) else x for name, x in past.items()}
    return _at_levels(equilibrium, {name: x for name, x in {**latest, **end}.items() if name in system.index})


def first_row(system: System, point: Array, past: Mapping[str, Past], period: int = 0) -> Array:
    """Period 0 of a history, or an earlier one. A helper for a long lag or a lagged shock holds what it stands for."""
    rest = resting_history(system, point, 0)[0]

    def level(name: str, date: int) -> float:
        given = past.get(name, {})
        return float(given.get(date, rest[column(system, name)]) if isinstance(given, Mapping) else given)

    row = rest.copy()
    for name in past:
        row[column(system, name)] = level(name, period)
    for helper, meaning in system.helpers.items():
        if meaning.is_Symbol and (a := symbols.atom(meaning)).date <= 0:
            row[system.index[helper]] = level(a.name, period + a.date)
    return row


def last_row(system: System, point: Array, end: Mapping[str, float]) -> Array:
    """Period n+1 of a history, and every later one."""
    return resting_history(system, _with_levels(system, point, end) if end else point, 0)[0]


def overhang(system: System) -> int:
    """How many periods after n+1 the equations of period n read."""
    return max((a.date - 1 for e in system.stated for a in symbols.atoms(e.residual) if a.date > 1), default=0)


def _at_levels(equilibrium: Equilibrium, levels: Mapping[str, float]) -> Array:
    equilibrium.model.require_values()
    system = equilibrium.system
    return _with_levels(system, system.derived(Statics).start(equilibrium.model.values), levels)


@np.errstate(all="ignore")
def _with_levels(system: System, point: Array, levels: Mapping[str, float]) -> Array:
    point = point.copy()
    point[[system.offset + system.index[name] for name in levels]] = list(levels.values())
    point[system.offset + len(system.variables) :] = system.derived(Statics).helpers(point)
    return point


def _dated(system: System, side: int) -> set[str]:
    """The names that some equation reads with a lag (-1) or with a lead (1)."""
    return system.derived(_sides)[side]


def _sides(system: System) -> dict[int, set[str]]:
    trees = [tree for e in system.stated for tree in (e.residual, e.multiplier) if tree is not None]
    atoms = symbols.atoms(*trees)
    return {side: {a.name for a in atoms if a.date * side > 0} for side in (-1, 1)}
