"""The slopes of a log-likelihood that has no adjoint."""

import math
from collections.abc import Callable

import numpy as np

from framework.system.function import Array


def by_differences(function: Callable[[Array], float], vector: Array) -> tuple[float, Array]:
    """The value, and central differences. Next to a point without a likelihood they are one-sided, or else zero."""
    value, slopes = function(vector), np.zeros(len(vector))
    for number, step in enumerate(np.diag(1e-6 * np.abs(vector).clip(1e-3)) if math.isfinite(value) else ()):
        sides = [sign * (function(vector + sign * step) - value) / step[number] for sign in (1, -1)]
        slopes[number] = np.mean([x for x in sides if math.isfinite(x)] or [0])
    return value, slopes
