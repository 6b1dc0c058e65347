"""The moments of a simulated history."""

from typing import Self

import numpy as np
from attrs import frozen

from framework.errors import ModelError
from framework.system.function import Array


@frozen(eq=False)
class Sample:
    """Answers as a `Process` does. `centred` has a row for each period."""

    centred: Array
    drifting: Array

    @classmethod
    def of(cls, path: Array, drifting: Array, hp: float | None) -> Self:
        """With `hp`, of the Hodrick-Prescott cycle: λ D'(I + λ D D')⁻¹ D y, where D takes second differences."""
        if hp is not None:
            from scipy.linalg import solveh_banded

            bands = np.tile([[1.0], [-4.0], [6 + 1 / hp]], len(path) - 2)
            path = np.diff(np.pad(solveh_banded(bands, np.diff(path, 2, axis=0)), ((2, 2), (0, 0))), 2, axis=0)
        return cls(path - path.mean(axis=0), drifting)

    def autocovariances(self, lags: int) -> list[Array]:
        x, periods = self.centred, len(self.centred)
        if lags >= periods:
            raise ModelError(f"{lags} lags are too many for a sample of {periods} periods.")
        return [x[lag:].T @ x[: periods - lag] / periods for lag in range(lags + 1)]
