"""The questions that a posterior answers about its economy. The work is done in `postestimation`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from framework.estimation.checks import compare_moments
from framework.estimation.postestimation.bands import QUANTILES, Names
from framework.estimation.postestimation.forecasts import forecast_bands
from framework.estimation.postestimation.identification import Identification, identify
from framework.estimation.postestimation.responses import response_bands
from framework.estimation.postestimation.sensitivity import Sensitivity, map_determinacy
from framework.estimation.postestimation.smoothing import History
from framework.solution.labelled import count

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.state_space import StateSpace
    from framework.system.system import System


class Analyses:
    """Part of `Posterior`. `draws` is how many posterior draws to use, chosen at random by `seed`.

    Bands are tables of periods by (variable, statistic); the statistics are "mean" and the quantiles, such as "5%".
    """

    __slots__ = ()

    def irf(
        self: Any,
        shock: str,
        size: float | None = None,
        periods: int = 40,
        units: str = "percent",
        *,
        variables: Names = None,
        quantiles: Iterable[float] = QUANTILES,
        draws: int = 500,
        seed: int = 0,
    ) -> pd.DataFrame:
        """The bands of `Solution.irf`."""
        system, spaces = self._solved(draws, seed)
        return response_bands(
            system, spaces, shock, size=size, periods=periods, units=units, variables=variables, quantiles=quantiles
        )

    def smooth(self: Any, *, draws: int = 100, seed: int = 0) -> History:
        """Smoothed shocks and variables, and the historical decomposition."""
        system, spaces = self._solved(draws, seed)
        return History.of(system, spaces, self.data)

    def forecast(
        self: Any,
        periods: int = 12,
        *,
        given: Mapping[str, Any] | None = None,
        shocks: Names = None,
        variables: Names = None,
        quantiles: Iterable[float] = QUANTILES,
        draws: int = 100,
        seed: int = 0,
    ) -> pd.DataFrame:
        """The bands of `Economy.forecast`, with the uncertainty of the parameters added."""
        system, spaces = self._solved(draws, seed)
        return forecast_bands(
            system, spaces, self.data, periods, given=given, shocks=shocks, variables=variables, quantiles=quantiles
        )

    def fit(self: Any) -> pd.DataFrame:
        """Each series' mean and standard deviation in the data, and in the model at the posterior mean."""
        return compare_moments(self.likelihood, self._centre())

    def identification(self: Any, *, lags: int | None = None) -> Identification:
        """Local identification at the posterior mean."""
        yearly = [each.name for each in self.observables if each.annual]
        return identify(self.likelihood, self._centre(), lags=lags, yearly=yearly)

    def sensitivity(
        self: Any, *, draws: int = 2048, seed: int = 0, workers: Any = None, progress: bool | None = None
    ) -> Sensitivity:
        """Which parameters decide determinacy under the priors; see `Economy.sensitivity`."""
        return map_determinacy(self.likelihood, self.priors, draws=draws, seed=seed, workers=workers, progress=progress)

    def _solved(self: Any, draws: int, seed: int) -> tuple[System, list[StateSpace]]:
        points = self.sample(count("draws", draws), seed=seed).to_numpy()
        return self.likelihood.model.system, [self.likelihood.state_space(point) for point in points]

    def _centre(self: Any) -> Any:
        """The mean; or, as the parameters with a solution need not form a convex set, the draw nearest to it."""
        mean = self.mean.to_numpy()
        if self.likelihood.verdict(mean) == "unique":
            return mean
        sample = self.sample(1000)
        return sample.to_numpy()[(((sample - mean) / sample.std()) ** 2).sum(axis=1).argmin()]
