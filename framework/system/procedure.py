"""A block's procedure, as a step that works on points."""

import numpy as np

from framework.modelling.block import Procedure
from framework.modelling.symbols import Tree
from framework.system.function import Array, Indices, Slots

_STEP = 1e-6  # of a difference, relative to the parameter


class Placed:
    """Reads the procedure's inputs from a point, and writes its outputs into it."""

    def __init__(self, procedure: Procedure, slots: Slots) -> None:
        def placed(trees: tuple[Tree, ...]) -> Indices:
            return np.array([(n, slots[x]) for n, x in enumerate(trees) if x in slots], np.intp).reshape(-1, 2).T

        self.run, self.defaults = procedure.run, np.array(procedure.defaults)
        (self.given, self.read), (self.kept, self.written) = placed(procedure.inputs), placed(procedure.outputs)

    def __call__(self, point: Array) -> None:
        point[self.written] = self._outputs(point)

    def _outputs(self, point: Array) -> Array:
        inputs = self.defaults.copy()
        inputs[self.given] = point[self.read]
        return self.run(inputs)[self.kept]

    def pull(self, point: Array, slope: Array, wanted: Indices) -> Array:
        """From the slope of something in the point after this step to its slope in the `wanted` slots before it."""
        weights, found = slope[self.written], slope.copy()
        found[self.written] = 0
        for slot in np.intersect1d(wanted, self.read):
            step = np.zeros(len(point))
            step[slot] = _STEP * max(abs(point[slot]), 1e-2)
            if np.isfinite(step[slot]):
                change = self._outputs(point + step) - self._outputs(point - step)
                found[slot] += np.nansum(weights * change) / (2 * step[slot])
        return found
