"""A foreseen path by stacked Newton, closed by the first-order rule."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from framework.economy import Economy
from framework.errors import ModelError
from framework.modelling import symbols
from framework.solution import labelled
from framework.system.function import Array, Function, differentiate
from framework.system.linear import dynamic_columns

if TYPE_CHECKING:
    from pandas import DataFrame


def foreseen(economy: Economy, paths: Mapping[str, Array], periods: int) -> "DataFrame":
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    system, point, rule = economy._model.system, economy._point, economy._rule
    rest, size = point[system.offset :], len(system.names)
    horizon = max([labelled.count("periods", periods), *map(len, paths.values())]) + 500
    shocks = np.zeros((horizon, len(system.shocks)))
    for name, path in paths.items():
        shocks[: len(path), system.shock(name)] = path
    columns = dynamic_columns(system)
    fixed = [symbols.constant(p.name) for p in system.parameters] + [symbols.resting(n) for n in system.names]
    slots = columns | {symbol: len(columns) + n for n, symbol in enumerate(fixed)}
    trees = [equation.residual for equation in system.equations]
    rows, places, slopes = differentiate(trees, {x: n for x, n in columns.items() if n < 3 * size})
    residuals, jacobian = Function(trees, slots), Function(slopes, slots)
    onward = np.zeros((size, size))
    onward[:, rule.states] = rule.transition
    last = sparse.hstack([sparse.csr_array((size, (horizon - 1) * size)), sparse.csr_array(onward)])
    extend = sparse.vstack([sparse.csr_array((size, horizon * size)), sparse.eye(horizon * size), last])
    dates = np.arange(horizon)[:, None]
    where = ((dates * size + rows).ravel(), ((dates + 2 - places // size) * size + places % size).ravel())
    x = np.zeros(horizon * size)
    for share in [*np.repeat(np.linspace(0.1, 1, 10), 2), *[1] * 10]:
        y = rest + (extend @ x).reshape(-1, size)
        table = np.hstack([y[2:], y[1:-1], y[:-2], share * shocks, np.tile(point, (horizon, 1))])
        matrix = sparse.csr_array((jacobian(table).ravel(), where), shape=(horizon * size, (horizon + 2) * size))
        step = spsolve((matrix @ extend).tocsc(), residuals(table).ravel())
        x = x - step
        if share == 1 and np.abs(step).max() < 1e-11:
            return labelled.by_period((rest + x.reshape(-1, size))[:periods, system.shown], economy.variables)
    raise ModelError("No path was found.")
