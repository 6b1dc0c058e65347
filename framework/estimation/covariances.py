"""The shocks' covariance matrix in the likelihood: its slopes, and the covariances that are held while sizes move."""

import numpy as np
from attrs import evolve, frozen

from framework.modelling.block import Block
from framework.modelling.calibration import Correlation
from framework.system.function import Array, Indices
from framework.system.model import correlated
from framework.system.system import System


@frozen
class Covariance(Correlation):
    """A correlation that was given as a covariance. While the size of either shock is estimated, that is held."""

    def emit(self, key: str) -> Block:
        return evolve(super().emit(key), title=Covariance.__name__)


class Covariances:
    """A covariance stays as it is in `values` while the parameters at `slots` move, unless its correlation is one."""

    def __init__(self, system: System, values: Array, slots: Indices) -> None:
        self.stds, self.pairs = system.std_slots, system.derived(correlated)
        blocks = [block for block in system.blocks if block.title == Covariance.__name__ and block.correlations]
        stated = {system.parameter(block.key) for block in blocks}
        self.held = [
            (slot, sizes, values[slot] * values[sizes].prod())
            for *pair, slot in self.pairs
            if slot in stated and slot not in slots and np.isin(sizes := self.stds[pair], slots).any()
        ]

    def hold(self, values: Array) -> None:
        """Set the correlations that keep the covariances. One that no correlation can keep comes out beyond 1."""
        for slot, sizes, covariance in self.held:
            values[slot] = covariance / max(values[sizes].prod(), abs(covariance) / 2) if covariance else 0.0

    def release(self, values: Array, in_values: Array) -> None:
        """Pass the slopes in those correlations on to the sizes."""
        for slot, sizes, covariance in self.held:
            in_values[sizes] -= in_values[slot] * values[slot] / values[sizes] if covariance else 0.0

    def backward(self, point: Array, in_covariance: Array, in_point: Array) -> None:
        """Add the slopes in sizes and correlations to `in_point`, given twice that in the covariance matrix."""
        std = point[self.stds]
        in_point[self.stds] += in_covariance.diagonal() * std
        for first, second, slot in self.pairs:
            slope = in_covariance[first, second]
            in_point[self.stds[[first, second]]] += slope * point[slot] * std[[second, first]]
            in_point[slot] += slope * std[first] * std[second]
