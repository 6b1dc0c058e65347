"""Whether the chains agree, and how much they are worth."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.errors import ModelError, listing, optional

if TYPE_CHECKING:
    import pandas as pd

R_HAT = 1.05
FEWEST, PLENTY = 100, 400  # effective draws
_SHORTEST = 8


@frozen(eq=False, repr=False)
class Convergence:
    """R-hat and effective sizes by parameter, with a verdict in plain words."""

    table: pd.DataFrame
    converged: bool
    verdict: str

    def __repr__(self) -> str:
        return f"{self.table.to_string(float_format='{:.4g}'.format)}\n{self.verdict}"


def arviz(feature: str) -> ModuleType:
    """ArviZ, without its notice of coming releases."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return optional("arviz", "estimation", feature)


def assess(values: np.ndarray, names: Sequence[str], particles: bool = False) -> Convergence:
    """ArviZ's rank-normalised split R-hat, and its effective sizes for the bulk and the tails of each parameter."""
    import pandas as pd

    az, rows = arviz("Judging convergence"), []
    for draws in np.moveaxis(_several(values), 2, 0):
        if draws.shape[1] < _SHORTEST or np.ptp(draws, axis=1).max() == 0:
            rows.append((np.nan, np.nan, np.nan))  # ArviZ would count every draw of a chain that never moved
            continue
        with np.errstate(all="ignore"):
            rows.append((az.rhat(draws), az.ess(draws, method="bulk"), az.ess(draws, method="tail")))
    table = pd.DataFrame(rows, pd.Index(names, name="parameter"), ["r_hat", "ess", "ess_tail"], dtype=float)

    subject, more = ("groups of particles", "particles") if particles else ("chains", "draws")
    if len(values) == 1:
        subject = "halves of the one chain"
    apart = table.r_hat[~(table.r_hat < R_HAT)].sort_values(ascending=False)
    size = table[["ess", "ess_tail"]].min(axis=1).sort_values()
    if table.r_hat.isna().any():
        verdict = f"Not converged: the {subject} are too short, or never moved. Take more {more}."
    elif len(apart):
        verdict = (
            f"Not converged: the {subject} disagree on {listing(apart.index)} "
            f"(R-hat up to {apart.iloc[0]:.3f}; it should be below {R_HAT}). Do not rely on these estimates. "
            f"Take more {more}" + ("." if particles else ', or use sampler="smc" if the posterior has several peaks.')
        )
    elif size.iloc[0] < FEWEST:
        verdict = (
            f"Not converged: the {subject} agree, but are worth only {size.iloc[0]:.0f} independent draws for "
            f"{size.index[0]}. Take about {PLENTY / size.iloc[0]:.0f} times as many {more}."
        )
    else:
        verdict = (
            f"Converged: the {subject} agree (R-hat at most {table.r_hat.max():.3f}) and are worth at least "
            f"{size.iloc[0]:.0f} independent draws for every parameter."
        )
        if size.iloc[0] < PLENTY:
            verdict += f" The ends of intervals are rough below {PLENTY}."
    return Convergence(table, verdict.startswith("Converged"), verdict)


def brooks_gelman(values: np.ndarray, names: Sequence[str], spacing: int, points: int = 40) -> pd.DataFrame:
    """Three measures of spread, of the pooled draws and on average within a chain, as the chains grow.

    At length n each uses draws n/2 to n: the width of the 80% interval, and the second and third absolute central
    moments. Pooled and within come together, and settle, when the chains have converged.
    """
    import pandas as pd

    values = _several(values)
    if values.shape[1] < _SHORTEST:
        raise ModelError(f"Brooks-Gelman diagnostics need at least {_SHORTEST} draws to a chain.")
    lengths = np.unique(np.linspace(max(values.shape[1] / points, 4), values.shape[1], points).astype(int))
    table = np.empty((len(lengths), len(names), 3, 2))
    for column, draws in enumerate(np.moveaxis(values, 2, 0)):
        for row, length in enumerate(lengths):
            recent = np.ascontiguousarray(draws[:, length // 2 : length])
            table[row, column] = np.column_stack([_spreads(recent.reshape(1, -1)), _spreads(recent)])
    columns = pd.MultiIndex.from_product(
        [names, ["interval", "m2", "m3"], ["pooled", "within"]], names=["parameter", "measure", "chains"]
    )
    return pd.DataFrame(table.reshape(len(lengths), -1), pd.Index(lengths * spacing, name="draws"), columns)


def _spreads(chains: np.ndarray) -> np.ndarray:
    low, high = np.quantile(chains, [0.1, 0.9], axis=1)
    distance = np.abs(chains - chains.mean(axis=1, keepdims=True))
    square, freedom = distance * distance, chains.size - len(chains)
    return np.array([(high - low).mean(), square.sum() / freedom, (square * distance).sum() / freedom])


def _several(values: np.ndarray) -> np.ndarray:
    """A single chain is compared with itself, half against half."""
    if len(values) > 1:
        return values
    return values[0, values.shape[1] % 2 :].reshape(2, values.shape[1] // 2, values.shape[2])
