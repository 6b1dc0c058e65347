"""Where in the plane of two parameters an economy has a unique solution."""

from typing import TYPE_CHECKING

import numpy as np

from framework.errors import ModelError, SteadyStateError
from framework.policy.rules import at_most
from framework.policy.trials import Trials
from framework.solution.perturbation.first_order import NoUniqueSolution, solve_first_order
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame

UNIQUE, INDETERMINATE, EXPLOSIVE, NO_STEADY_STATE = VERDICTS = (
    "unique",
    "indeterminate",
    "explosive",
    "no steady state",
)
MAX_POINTS = 201  # along each axis


def determinacy_map(trials: Trials, points: int) -> "DataFrame":
    """Verdicts on an even grid: the first parameter runs across the columns, the second down the rows."""
    import pandas as pd

    if len(trials.names) != 2:
        raise ModelError(f"A determinacy map takes two parameters, but got {len(trials.names)}.")
    across, down = np.linspace(trials.low, trials.high, at_most("points", points, 2, MAX_POINTS)).T
    verdicts = [[_verdict(trials, np.array([x, y])) for x in across] for y in down]
    table = pd.DataFrame(verdicts, pd.Index(down, name=trials.names[1]), pd.Index(across, name=trials.names[0]))
    table.attrs["initial"] = tuple(trials.current.tolist())
    return table


def _verdict(trials: Trials, values: Array) -> str:
    try:
        solve_first_order(trials.model.system, trials.point(values))
    except SteadyStateError:
        return NO_STEADY_STATE
    except NoUniqueSolution as error:
        return EXPLOSIVE if error.verdict == EXPLOSIVE else INDETERMINATE
    return UNIQUE
