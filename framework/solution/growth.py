"""Put the trends back into the results of a detrended economy. Each trend is one just before the first period."""

from typing import TYPE_CHECKING

import numpy as np

from framework.errors import ModelError
from framework.modelling.symbols import ZERO
from framework.modelling.trends import is_logarithm
from framework.solution import labelled
from framework.system.function import Array, Function
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame


class Trends:
    """`paces` are the places in y of the trends' log growth rates. `logs` marks the variables that are logarithms."""

    def __init__(self, system: System) -> None:
        carried = [dict(variable.trends) for variable in system.variables] + [{}] * len(system.helpers)
        names = list(dict.fromkeys(name for each in carried for name in each))
        self.system, self.paces = system, np.array([system.index[name] for name in names], dtype=np.intp)
        self.logs = np.array([is_logarithm(x) for x in system.variables] + [False] * len(system.helpers))
        self._exponents = Function([each.get(name, ZERO) for name in names for each in carried], system.slots)

    def exponents(self, point: Array) -> Array:
        """Trends by variables."""
        shape = len(self.paces), len(self.system.names)
        return self._exponents(point).reshape(shape) if len(self.paces) else np.zeros(shape)

    def usual(self, point: Array, periods: int) -> tuple[Array, Array]:
        """`removed` along the balanced growth path."""
        return self.removed(point, np.tile(point[self.system.offset :], (periods, 1)))

    def removed(self, point: Array, levels: Array) -> tuple[Array, Array]:
        """What each variable was divided by along a detrended path, and what was subtracted from a logarithm."""
        grown = np.cumsum(levels[:, self.paces], axis=0) @ self.exponents(point)
        with np.errstate(over="ignore"):
            factors = np.exp(grown * ~self.logs)
        if not np.isfinite(factors).all():
            raise ModelError("With its trend, this path is too large to represent. Ask for fewer periods.")
        return factors, grown * self.logs

    def loadings(self, point: Array) -> Array:
        """To first order, what a rise in each log trend adds to each variable, over its usual trend."""
        return self.exponents(point) * np.where(self.logs, 1, point[self.system.offset :])


def path_with_trend(system: System, point: Array, levels: Array) -> Array:
    """A path of detrended levels, periods by variables, as it grows."""
    factors, addends = system.derived(Trends).removed(point, levels)
    return levels * factors + addends


def response_with_trend(system: System, point: Array, response: Array, units: str) -> Array:
    """A response in plain deviations, with the lasting move of the trends added.

    In levels it is the distance from the balanced growth path. For percent it is left over that path's own trend.
    """
    trends = system.derived(Trends)
    response = response + np.cumsum(response[:, trends.paces], axis=0) @ trends.loadings(point)
    return response * trends.usual(point, len(response))[0] if units == "level" else response


def growth_table(system: System, point: Array) -> "DataFrame":
    """Each variable's exponent on each trend, and its gross growth on the balanced growth path."""
    trends = system.derived(Trends)
    keys = (system.owner[system.names[pace]] for pace in trends.paces)
    names = [block.variables[0].name for key in keys for block in system.blocks if block.key == key]
    factors, addends = trends.usual(point, 1)
    values = np.vstack([trends.exponents(point), factors * np.exp(addends)]).T[system.shown] + 0.0
    shown = [system.names[position] for position in system.shown]
    return labelled.table(values, shown, [*names, "gross growth"], ("variable", "exponent on"))
