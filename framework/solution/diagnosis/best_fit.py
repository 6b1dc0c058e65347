"""The point that comes closest to a steady state, when there is none.

Least squares runs over the block that failed and all the blocks that it needs. At the optimum J' r = 0, so the
equations with a residual are just those that contradict each other. Each residual is divided by the current size of
its equation; otherwise a price falling to zero would seem to reconcile two Euler equations.
"""

import numpy as np

from framework.modelling import symbols
from framework.solution.steady.newton import Search
from framework.solution.steady.residuals import own_scales
from framework.system.function import Array
from framework.system.static import Subsystem

MAX_UNKNOWNS = 250
_EVALUATIONS = 4000  # of the equations, for each start


def with_ancestors(block: Subsystem) -> Subsystem:
    """The block, and the earlier ones that its equations read."""
    statics, kept = block.statics, []
    needed = set(block.unknowns)
    for other in reversed(statics.blocks):
        if not needed.isdisjoint(other.unknowns):
            kept.append(other)
            needed |= {symbol for tree in other.trees for symbol in tree.free_symbols}
    rows = {id(equation) for other in kept for equation in other.equations}
    columns = {symbol for other in kept for symbol in other.unknowns}
    if len(columns) > MAX_UNKNOWNS:
        return block
    return Subsystem(
        statics,
        [row for row, equation in enumerate(statics.equations) if id(equation) in rows],
        [column for column, symbol in enumerate(statics.unknowns) if symbol in columns],
    )


def relative_residuals(block: Subsystem, point: Array) -> Array:
    residuals = block.residuals(point)
    return np.where(residuals == 0, 0, residuals / own_scales(block, point))


def best_fit(block: Subsystem, starts: list[Array]) -> Array:
    """The best point that least squares reaches from any of `starts`; the last of them if none will do."""
    fits = [fit for start in starts if (fit := _fitted(block, start.copy())) is not None]
    costs = [float(np.sum(relative_residuals(block, fit) ** 2)) for fit in fits]
    return next((fit for fit, cost in zip(fits, costs, strict=True) if cost <= 1.1 * min(costs)), starts[-1])


def _fitted(block: Subsystem, point: Array) -> Array | None:
    from scipy.optimize import least_squares

    search = Search(block, point)
    start = search.coordinates()
    units = search.units(start)

    def gaps(step: Array) -> Array:
        search.place(start + units * step)
        return relative_residuals(block, point)

    if len(start) > MAX_UNKNOWNS or not np.isfinite(gaps(origin := np.zeros(len(start)))).all():
        return None
    try:
        fit = least_squares(gaps, origin, gtol=1e-12, ftol=1e-6, max_nfev=min(60, _EVALUATIONS // len(start)))
    except ValueError:  # it met the edge of an equation's domain
        return None
    gaps(fit.x)
    return point


def names_of(block: Subsystem) -> list[str]:
    return [symbols.atom(symbol).name for symbol in block.unknowns]
