"""Whether the chains agree, and how much they are worth."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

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


def for_arviz(groups: dict[str, dict[str, np.ndarray]]) -> Any:
    """Arrays by group and name, as the installed ArviZ keeps them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # its notice of coming releases
        try:
            arviz = optional("arviz", "estimation", "Opening a run in ArviZ")
        except OSError as error:
            raise ModelError(f"ArviZ cannot start without a cache folder that it can write to: {error}") from error
    return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)


def diagnose(values: np.ndarray) -> np.ndarray:
    """A row for each parameter: the rank-normalised split R-hat, and the effective sizes of the bulk and the tails."""
    rows = np.full((values.shape[2], 3), np.nan)
    try:
        from arviz_stats.base import array_stats as stats

        for row, draws in zip(rows, np.moveaxis(_several(values), 2, 0), strict=True):
            # ArviZ would count every draw of a chain that never moved.
            if draws.shape[1] >= _SHORTEST and np.ptp(draws, axis=1).max() > 0:
                with np.errstate(all="ignore"):
                    row[:] = stats.rhat(draws), stats.ess(draws), stats.ess(draws, method="tail", prob=0.05)
    except Exception as error:  # whatever fails here, the draws are still shown
        raise ModelError(f"arviz-stats failed ({type(error).__name__}: {error}). Try installing it again.") from error
    return rows


def assess(
    values: np.ndarray,
    names: Sequence[str],
    particles: bool = False,
    objection: Callable[[float, str], tuple[str, str] | None] | None = None,
    jumps: bool = False,
) -> Convergence:
    """The diagnostics of draws by chain, number and parameter, and the verdict on them.

    `objection` holds the draws against the peaks, given the least effective size. `jumps` is whether the sampler is the
    one that moves between them.
    """
    import pandas as pd

    table = pd.DataFrame(diagnose(values), pd.Index(names, name="parameter"), ["r_hat", "ess", "ess_tail"])
    subject, more = ("groups of particles", "particles") if particles else ("chains", "draws")
    if len(values) == 1:
        subject = "halves of the one chain"
    apart = table.r_hat[~(table.r_hat < R_HAT)].sort_values(ascending=False)
    size = table[["ess", "ess_tail"]].min(axis=1).sort_values()
    advice = f"Take more {more}" + ("." if jumps else ', or use sampler="mixture", which moves between peaks.')
    if table.r_hat.isna().any():
        verdict = f"Not converged: the {subject} are too short, or never moved. Take more {more}."
    elif found := objection and objection(size.iloc[0], advice):
        verdict = f"Not converged: {found[0]}. Do not rely on these estimates. {found[1]}"
    elif len(apart):
        verdict = (
            f"Not converged: the {subject} disagree on {listing(apart.index)} "
            f"(R-hat up to {apart.iloc[0]:.3f}; it should be below {R_HAT}). Do not rely on these estimates. {advice}"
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
