"""What happens to an economy along a nonlinear path, checked and put in arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from framework.errors import ModelError, SteadyStateError, listing, nearest
from framework.modelling import symbols
from framework.modelling.expressions import text
from framework.modelling.symbols import DATED, Tree, dated
from framework.solution.paths import schedule
from framework.solution.paths.stack import UNPINNED
from framework.solution.steady.steady_state import find_steady_state
from framework.system.function import Array, Indices
from framework.system.history import column
from framework.system.kinks import Kinks
from framework.system.model import Model
from framework.system.system import System


def parameter_changes(model: Model, parameters: Any, periods: int) -> dict[str, dict[int, float]]:
    """For each parameter, the periods in which it takes a new value."""
    changes = {}
    for name, given in schedule.named("parameters", parameters):
        model.slot(name)
        values = schedule.by_period(name, given, periods)
        changes[name] = {int(row) + 1: float(values[row]) for row in np.flatnonzero(~np.isnan(values))}
    return changes


def points_by_period(model: Model, point: Array, changes: dict[str, dict[int, float]], periods: int) -> Array:
    """The parameters in force in each of periods 1..n, with their own steady state."""
    points = np.tile(point, (periods, 1))
    known = {model.values.tobytes(): point}
    in_force: dict[str, float] = {}
    for period in sorted({period for values in changes.values() for period in values}):
        in_force |= {name: values[period] for name, values in changes.items() if period in values}
        changed = model.with_values(in_force)
        if (key := changed.values.tobytes()) not in known:
            try:
                known[key] = find_steady_state(changed)
            except SteadyStateError as error:
                raise SteadyStateError(f"With the parameters of period {period}: {error}") from error
        points[period - 1 :] = known[key]
    return points


def pin(system: System, targets: Array, pegs: Any, frees: Any) -> Indices:
    """The pins of a stack whose shocks are in `targets`. The values of the pegs are written there too."""
    size, periods = len(system.names), len(targets) - 2
    pins = np.tile(np.arange(targets.shape[1]), (periods + 2, 1))
    pins[1:-1, :size] = UNPINNED
    freed, pegged = dict(schedule.named("frees", frees)), dict(schedule.named("pegs", pegs))
    if stray := [name for name in freed if name not in pegged]:
        raise ModelError(f"frees names {stray[0]!r}, which is not pegged.{nearest(stray[0], pegged)}")
    for name, given in pegged.items():
        place, values = system.variable(name), schedule.by_period(name, given, periods)
        row = _named_row(system, freed[name]) if name in freed else _own_equation(system, name)
        during = 1 + np.flatnonzero(~np.isnan(values))
        if row >= size and targets[during, row].any():
            raise ModelError(f"The peg of {name} decides {freed[name]}, which is also given in the same period.")
        if (taken := pins[during, row][~np.isin(pins[during, row], (UNPINNED, row) if row >= size else UNPINNED)]).size:
            raise ModelError(f"The pegs of {system.names[taken[0]]} and {name} free the same equation or shock.")
        pins[during, row], targets[during, place] = place, values[during - 1]
    return pins


def _named_row(system: System, name: object) -> int:
    """The residual that belongs to a shock, or to an equation given as "sector: label" or by a unique label."""
    if isinstance(name, str) and name in system.shock_index:
        return column(system, name)
    rows = [row for row, equation in enumerate(system.stated) if name in (str(equation), equation.label)]
    if len(rows) > 1:
        raise ModelError(f"{name!r} could be any of: {listing(repr(str(system.stated[row])) for row in rows)}.")
    if not rows:
        known = [*system.shock_index, *map(str, system.stated)]
        raise ModelError(f"There is no shock or equation {name!r} to free.{nearest(name, known)}")
    return rows[0]


def _own_equation(system: System, name: str) -> int:
    """The rule that sets a variable: its sector's only equation, or the one that has it alone on the left."""

    def current(tree: Tree) -> list[str]:
        return [a.name for a in symbols.atoms(tree) if a.kind == DATED and a.date >= 0]

    owner = next(block for block in system.blocks if block.key == system.owner[name])
    limits = {limit.label for _, limit in owner.objective.constraints} if owner.objective else set()
    # In a file, no equation belongs to the block that declares the variable.
    rules = system.stated if owner.from_file else [e for e in owner.equations if not (e.derived or e.label in limits)]
    found = [rule for rule in rules if current(rule.left) == [name]]
    found = found or [e for e in owner.equations if len(owner.equations) == 1 or (e.derived and e.left == dated(name))]
    if len(found) != 1:
        candidates = found or [equation for equation in system.stated if name in current(equation.residual)]
        raise ModelError(
            f"No single rule sets {name}, so say which equation or shock gives way to its peg: frees={{{name!r}: ...}}."
            f" It appears in {listing(repr(str(equation)) for equation in candidates)}."
        )
    return next(row for row, equation in enumerate(system.stated) if equation is found[0])


def unforeseen(system: System, surprise: Any) -> Array:
    """Which shocks come as surprises."""
    chosen = np.full(len(system.shocks), surprise is True)
    chosen[[system.shock(name) for name in _names("surprise", surprise)]] = True
    return chosen


def loose_limits(system: System, binding: Any) -> Array:
    """Which inequalities may go slack. `binding` names those that may not, by multiplier or by label."""
    limits = [system.equations[row] for row in system.derived(Kinks).limits]
    names = [(text(limit.multiplier), str(limit), limit.label) for limit in limits]
    loose = np.full(len(limits), binding is not True)
    for name in _names("binding", binding):
        if not (matches := [number for number, known in enumerate(names) if name in known]):
            known = listing((repr(label) for _, label, _ in names), 20) or "none"
            raise ModelError(f"There is no inequality {name!r}. The inequalities are: {known}.")
        loose[matches] = False
    return loose


def _names(option: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return []
    if not isinstance(value, Iterable) or hasattr(value, "items"):
        raise ModelError(f"{option} must be True, False or a list of names, but is {value!r}.")
    return [value] if isinstance(value, str) else list(value)
