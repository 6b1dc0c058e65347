"""What the analyses share: the variables to report, and tables of quantiles."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from framework.errors import ModelError
from framework.numbers import is_number
from framework.system.system import System

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = (0.05, 0.16, 0.5, 0.84, 0.95)

Names = Sequence[str] | str | None


def chosen_variables(system: System, variables: Names) -> list[str]:
    """The names asked for, checked, or else all that results show."""
    if variables is None:
        return [system.names[position] for position in system.shown]
    names = list(dict.fromkeys([variables] if isinstance(variables, str) else variables))
    if not names:
        raise ModelError("`variables` is empty. Name some, or leave it out for all.")
    return [system.names[system.variable(name)] for name in names]


def probabilities(quantiles: Iterable[float]) -> np.ndarray:
    values = list(quantiles) if isinstance(quantiles, Iterable) else [quantiles]
    if not values or not all(is_number(value) and 0 < float(value) < 1 for value in values):
        raise ModelError(f"quantiles are probabilities between 0 and 1, such as (0.05, 0.95), not {quantiles!r}.")
    return np.unique(np.array(values, dtype=float))


def band_table(
    mean: np.ndarray, quantiles: np.ndarray, levels: np.ndarray, periods: pd.Index, names: Sequence[str]
) -> pd.DataFrame:
    """Periods by (variable, statistic), from a mean (periods x names) and its quantiles (levels x periods x names)."""
    import pandas as pd

    statistics = ["mean", *(f"{100 * level:.10g}%" for level in levels)]
    columns = pd.MultiIndex.from_product([names, statistics], names=["variable", "statistic"])
    return pd.DataFrame(np.dstack([mean, *quantiles]).reshape(len(periods), -1), periods, columns)


def sample_bands(paths: np.ndarray, levels: np.ndarray, periods: pd.Index, names: Sequence[str]) -> pd.DataFrame:
    """The same from draws (draws x periods x names)."""
    return band_table(paths.mean(axis=0), np.quantile(paths, levels, axis=0), levels, periods, names)
