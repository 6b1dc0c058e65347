"""The payments audit along a nonlinear path, which finds leaks that vanish at first order."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from framework.errors import ModelError, listing
from framework.solution.audit import Audit, Ledger, size_of, verdict
from framework.solution.labelled import Labels
from framework.solution.paths import scenario
from framework.solution.paths.boundary import InitialConditions, Past, first_row, past_of
from framework.solution.paths.schedule import shock_table
from framework.solution.paths.transition import Transition
from framework.system.function import Array
from framework.system.history import HistoryFunction, column, resting_history
from framework.system.model import Model
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame


def record(
    system: System, point: Array, found: Transition, changes: dict[str, dict[int, float]], past: Mapping[str, Past]
) -> dict[str, Any]:
    """What a path's table does not show, as plain data for its `attrs`."""
    shocks, rest = found.history[1:-1, len(system.names) :].T, resting_history(system, point, 0)[0]
    return {
        "shocks": {
            name: Labels({int(row) + 1: float(values[row]) for row in np.flatnonzero(values)})
            for name, values in zip(system.shock_index, shocks, strict=True)
            if values.any()
        },
        "surprises": found.surprises,
        "parameters": {name: Labels(values) for name, values in changes.items()},
        "initial": {name: given for name, given in past.items() if given != float(rest[column(system, name)])},
    }


def audit_path(model: Model, point: Array, path: "DataFrame") -> Audit:
    """Check the steady state, and every period of a table that `transition` gave."""
    system, ledger = model.system, model.system.derived(Ledger)
    if "surprises" not in getattr(path, "attrs", {}) or list(path.index) != list(range(1, max(len(path), 1) + 1)):
        raise ModelError("The audit takes a path as economy.transition gives it, in levels and from period 1 on.")
    names = sorted({a.name for a in ledger.atoms} - set(system.shock_index))
    if missing := [name for name in names if name not in path.columns]:
        raise ModelError(f"The payments need {listing(missing)}, which the path does not show.")
    periods, notes = len(path), path.attrs
    # The table may be the first part of a longer path.
    whole = max([periods, *(t for kind in ("shocks", "parameters") for by in notes[kind].values() for t in by)])
    payments, past = system.derived(_payments), past_of(system, InitialConditions(earlier=notes["initial"]))
    depth = max(-int(payments.dates.min(initial=0)) - 1, 0)  # periods before 0 that a payment reads
    history = resting_history(system, point, depth + periods)
    history[: depth + 1] = [first_row(system, point, past, period) for period in range(-depth, 1)]
    history[depth + 1 : -1, [system.index[name] for name in names]] = path[names].to_numpy(float)
    history[depth + 1 : -1, len(system.names) :] = shock_table(system, notes["shocks"], whole)[:periods]
    points = scenario.points_by_period(model, point, notes["parameters"], whole)[:periods]
    flows = payments(points[np.arange(-depth, periods).clip(0)], history)[depth:]
    # A payment that looks ahead balances in expectation, which the table shows only until the next surprise.
    lead = int(payments.dates.max(initial=0))
    for overturned in (*notes["surprises"], periods + 1):
        flows[max(overturned - 1 - lead, 0) : overturned - 1] = 0
    sums = list(ledger.sums(flows, size_of(flows), "in period {} of the path"))
    return verdict(system, point, sums, "in the steady state and along the path")


def _payments(system: System) -> HistoryFunction:
    return HistoryFunction(system, system.derived(Ledger).trees)
