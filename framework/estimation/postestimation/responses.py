"""Impulse responses with the bands that uncertain parameters give them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from framework.errors import ModelError
from framework.estimation.measurement import KEY
from framework.estimation.postestimation import bands
from framework.numbers import is_finite
from framework.solution import units as reporting
from framework.solution.labelled import Labels, count

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.state_space import StateSpace
    from framework.system.system import System


def response_bands(
    system: System,
    spaces: Sequence[StateSpace],
    shock: str,
    *,
    size: float | None,
    periods: int,
    units: str,
    variables: bands.Names,
    quantiles: Iterable[float],
) -> pd.DataFrame:
    """Pointwise quantiles over the draws. Each draw has its own steady state and, by default, its own shock size."""
    import pandas as pd

    reporting.check_units(units)
    number, levels = system.shock(shock), bands.probabilities(quantiles)
    if size is not None and not is_finite(size):
        raise ModelError(f"The size of a shock must be a finite number, but is {size!r}.")
    names = [name for name in bands.chosen_variables(system, variables) if variables or system.owner[name] != KEY]
    rows = [system.index[name] for name in names]
    shocks = np.zeros((count("periods", periods, width=len(spaces) * len(system.names)), len(system.shocks)))
    paths = np.empty((len(spaces), periods, len(rows)))
    for path, space in zip(paths, spaces, strict=True):
        shocks[0, number] = math.sqrt(space.covariance[number, number]) if size is None else size
        scale = reporting.scale(system, space.steady, units)
        path[:] = (space.path(shocks) * scale)[:, rows]
    table = bands.sample_bands(paths, levels, pd.RangeIndex(1, periods + 1, name="period"), names)
    known = reporting.names(system, spaces[0].steady, units)
    table.attrs["units"] = Labels({name: known[name] for name in names})
    return table
