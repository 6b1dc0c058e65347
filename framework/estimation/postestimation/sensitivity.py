"""Global sensitivity by Monte Carlo filtering, after Ratto (2008): which parameters decide determinacy.

The priors are covered with Sobol points, and each is sorted by what the economy does there. A parameter matters if its
distribution differs between the points with a unique solution and the others. Smirnov's statistic measures that: the
largest distance between the two distribution functions.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from framework.errors import ModelError, ParameterError, listing
from framework.estimation.sampling.progress import progress_bars
from framework.estimation.sampling.workers import Workers
from framework.solution.labelled import count

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.likelihood import Likelihood
    from framework.estimation.priors import Priors

UNIQUE = "unique"
SIGNIFICANCE = 0.01  # for all parameters together
MAX_DRAWS = 2**20
_BATCH = 128


@frozen(eq=False, repr=False)
class Sensitivity:
    """The `draws` from the priors, and the outcome of each."""

    draws: pd.DataFrame
    outcomes: pd.Series

    @property
    def shares(self) -> pd.Series:
        """Of the prior: "unique", "indeterminate", "explosive", "no steady state", "out of bounds"."""
        return self.outcomes.value_counts(normalize=True).rename("share")

    @property
    def table(self) -> pd.DataFrame:
        """The Smirnov test of a unique solution against all failures."""
        return self.smirnov()

    def smirnov(self, outcome: str | None = None) -> pd.DataFrame:
        """The test of a unique solution against one kind of failure, strongest parameter first.

        `fails_when` says whether the failures lie at the "low" or the "high" values of a parameter that `decides`.
        """
        import pandas as pd
        from scipy.stats import ks_2samp

        if outcome is not None and (outcome == UNIQUE or outcome not in self.shares.index):
            raise ModelError(
                f"No draw failed as {outcome!r}. The outcomes are {listing(map(repr, self.shares.index))}."
            )
        good = self.draws[self.outcomes == UNIQUE]
        bad = self.draws[self.outcomes != UNIQUE if outcome is None else self.outcomes == outcome]
        rows = {}
        for name in self.draws:
            rows[name] = (np.nan, np.nan, False, "")
            if len(good) and len(bad):
                with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of an inexact p-value
                    test = ks_2samp(good[name], bad[name])
                decides = bool(test.pvalue < SIGNIFICANCE / self.draws.shape[1])
                side = "high" if test.statistic_sign > 0 else "low"
                rows[name] = (test.statistic, test.pvalue, decides, side if decides else "")
        table = pd.DataFrame.from_dict(rows, "index", columns=["smirnov", "p_value", "decides", "fails_when"])
        return table.rename_axis("parameter").sort_values("smirnov", ascending=False, kind="stable")

    @property
    def verdict(self) -> str:
        shares, total = self.shares, len(self.draws)
        failures = ", ".join(f"{outcome} {share:.1%}" for outcome, share in shares.items() if outcome != UNIQUE)
        if not failures:
            return f"All {total} draws from the priors have a unique stable solution."
        if UNIQUE not in shares:
            return f"None of {total} draws from the priors has a unique stable solution ({failures})."
        sides = self.table.query("decides").fails_when
        cause = listing(f"{name} is {side}" for name, side in sides.items())
        return f"{shares[UNIQUE]:.1%} of {total} draws from the priors have a unique stable solution ({failures}). " + (
            f"It tends to fail when {cause}." if cause else "No single parameter decides that."
        )

    def __repr__(self) -> str:
        return f"{self.table.to_string(float_format='{:.3g}'.format)}\n{self.verdict}"


def map_determinacy(
    likelihood: Likelihood, priors: Priors, *, draws: int, seed: int, workers: Any, progress: bool | None
) -> Sensitivity:
    """`priors` are those of `likelihood.names`. The points depend on the seed alone, not on the workers."""
    import pandas as pd
    from scipy.stats import qmc

    if not priors:
        raise ParameterError('Give the priors to draw from, such as {"phi": Uniform(0.5, 2)}.')
    if flat := [name for name, prior in priors.items() if not prior.proper]:
        raise ParameterError(f"The flat prior of {flat[0]} cannot be drawn from. Use Uniform(low, high).")
    if count("draws", draws, least=2) > MAX_DRAWS:
        raise ModelError(f"draws must be at most {MAX_DRAWS:,}, but is {draws}.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # best at a power of two, but sound at any size
        cube = qmc.Sobol(len(priors), seed=count("seed", seed, least=0, width=0)).random(draws).clip(1e-12)
    points = np.column_stack([prior.quantile(shares) for prior, shares in zip(priors.values(), cube.T, strict=True)])
    batches = {first: points[first : first + _BATCH] for first in range(0, draws, _BATCH)}
    outcomes = np.empty(draws, dtype=object)
    with Workers(workers, likelihood, tasks=len(batches)) as pool, progress_bars(progress) as bars:
        for done, (first, verdicts) in enumerate(pool.stream(_judge, batches.items()), 1):
            outcomes[first : first + _BATCH] = verdicts
            bars.show("sensitivity", done, len(batches))
    table = pd.DataFrame(points, pd.RangeIndex(draws, name="draw"), pd.Index(priors.names, name="parameter"))
    return Sensitivity(table, pd.Series(outcomes, table.index, name="outcome"))


def _judge(likelihood: Likelihood, batch: tuple[int, np.ndarray]) -> tuple[int, list[str]]:
    first, points = batch
    return first, [likelihood.verdict(point) for point in points]
