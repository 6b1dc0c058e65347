"""The result of an estimation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from framework.errors import ModelError
from framework.estimation.checks import compare_moments
from framework.estimation.likelihood import implied_correlations
from framework.estimation.options import whole
from framework.estimation.postestimation.bands import QUANTILES, Names
from framework.estimation.postestimation.forecasts import forecast_bands
from framework.estimation.postestimation.identification import Identification, identify
from framework.estimation.postestimation.responses import response_bands
from framework.estimation.postestimation.sensitivity import Sensitivity, map_determinacy
from framework.estimation.postestimation.smoothing import History
from framework.estimation.priors import Priors
from framework.estimation.samplers import sampler_of_run
from framework.estimation.sampling.convergence import Convergence, assess, brooks_gelman, for_arviz
from framework.estimation.sampling.mode import Mode
from framework.estimation.sampling.storage import Sample
from framework.estimation.shares import Shares
from framework.numbers import is_number
from framework.solution.labelled import count

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.state_space import StateSpace
    from framework.system.system import System


@frozen(eq=False, repr=False, kw_only=True, slots=False)
class Posterior:
    """What the data and the priors say of the estimated parameters.

    `log_data_density` holds the estimates that the run gives, under "laplace", "bridge", "harmonic_mean" and "smc", and
    `log_data_density_error` the Monte Carlo standard errors of all but the first. `notes` are the run's warnings.

    In the questions about the economy, `draws` is how many posterior draws to use, chosen at random by `seed`. Bands
    are tables of periods by (variable, statistic); the statistics are "mean" and the quantiles, such as "5%".
    """

    sampler: str
    priors: Priors
    mode: Mode | None = None
    log_data_density: dict[str, float] = field(factory=dict)
    log_data_density_error: dict[str, float] = field(factory=dict)
    notes: tuple[str, ...] = ()
    data: pd.DataFrame | None = None
    observables: tuple[Any, ...] = ()
    _likelihood: Any = None
    _announced: tuple[Any, ...] = ()
    _overview: Sample | None = None
    _shares: Shares | None = None
    _read_all: Callable[[], Sample] | None = None  # where the overview leaves draws out

    def __repr__(self) -> str:
        densities = ", ".join(f"{value:.2f} ({key.replace('_', ' ')})" for key, value in self.log_data_density.items())
        lines = [self.summary().to_string(float_format="{:.4g}".format)]
        if self._shares is not None and len(heavy := self.peaks.query("share >= 0.005")) > 1:
            lines.append(heavy.to_string(float_format="{:.3f}".format, max_rows=12))
        lines += [f"Log marginal likelihood: {densities}"] if densities else []
        lines += filter(None, [judged(self)[1]])
        return "\n".join([*lines, *self.notes])

    @property
    def likelihood(self) -> Any:
        """The function of the estimated parameters that was sampled."""
        if self._likelihood is None:
            raise ModelError("A stored run holds no economy. Call economy.estimate(..., out=FOLDER) to get both back.")
        return self._likelihood

    @property
    def draws(self) -> pd.DataFrame:
        """Every kept draw, by chain (or group of particles) and number."""
        import pandas as pd

        values = self._all().values
        index = pd.MultiIndex.from_product(map(range, values.shape[:2]), names=["chain", "draw"])
        return pd.DataFrame(values.reshape(len(index), -1), index, self._names, copy=self._read_all is None)

    @property
    def mean(self) -> pd.Series:
        """The posterior mean; the mode if nothing was sampled."""
        import pandas as pd

        return pd.Series(self._points.mean(axis=0), self._names, name="mean")

    @property
    def parameters(self) -> pd.Series:
        """The mean without the measurement errors, for `economy.with_parameters`."""
        series = [] if self.data is None else self.data.columns
        values = self.mean.drop([f"{name}.error" for name in series], errors="ignore")
        for name, value in implied_correlations(self._likelihood, self.mean.to_numpy()).items():
            values[name] = value
        return values

    @property
    def acceptance(self) -> float:
        """The share of proposals accepted after the warm-up, or in the last stage; NaN if nothing was sampled."""
        return math.nan if self._overview is None else float(self._overview.acceptance.mean())

    @property
    def peaks(self) -> pd.DataFrame:
        """Each peak's share of the mass, the standard error of that, and the share of the draws that visited it."""
        return self._searched().table()

    @property
    def peak_parameters(self) -> pd.DataFrame:
        """The parameters at the top of each peak."""
        return self._searched().parameters()

    def sample(self, count: int, seed: int = 0) -> pd.DataFrame:
        """Up to `count` of the draws, chosen at random; the mode's single row if nothing was sampled."""
        import pandas as pd

        chosen = np.random.default_rng(whole(seed, "seed", 0)).permutation(len(self._points))
        return pd.DataFrame(self._points[chosen[: whole(count, "count", 1)]], columns=self._names)

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """Prior, mode and posterior by parameter. `lower` to `upper` is the shortest interval that holds `level`."""
        if not (is_number(level) and 0 < float(level) < 1):
            raise ModelError(f"level is a probability between 0 and 1, such as 0.9, not {level!r}.")
        table = self.priors.table().iloc[:, :3].copy()
        if self.mode is not None:
            table["mode"] = self.mode.point
            if self._overview is None:
                return table.assign(std=self.mode.std)
        table["mean"], table["std"] = self._points.mean(axis=0), [column.std() for column in self._points.T]
        table[["lower", "upper"]] = [_shortest(column, level) for column in self._points.T]
        try:
            return table.join(self.convergence().table[["r_hat", "ess"]])
        except ModelError:  # the verdict says why
            return table.assign(r_hat=math.nan, ess=math.nan)

    def convergence(self) -> Convergence:
        """R-hat, effective sizes and a verdict."""
        return self._convergence

    def brooks_gelman(self) -> pd.DataFrame:
        """The numbers of the Brooks-Gelman figures. As in Dynare, "multivariate" is that of the log posterior."""
        sample = self._sampled()
        values = np.dstack([sample.values, self._log_posterior(sample)])
        return brooks_gelman(values, [*self.priors.names, "multivariate"], sample.spacing)

    def to_arviz(self) -> Any:
        """Every kept draw, the log posterior and the observed series: a DataTree, or before ArviZ 1.0 InferenceData."""
        sample = self._all()
        # "chain" and "draw" are ArviZ's own dimensions.
        names = [f"{name}_" if name in ("chain", "draw") else name for name in self.priors.names]
        groups = {
            "posterior": dict(zip(names, np.moveaxis(sample.values, 2, 0).copy(), strict=True)),
            "sample_stats": {"lp": self._log_posterior(sample)},
        }
        if self.data is not None:
            groups["observed_data"] = {str(name): series.to_numpy() for name, series in self.data.items()}
        return for_arviz(groups)

    def irf(
        self,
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

    def smooth(self, *, draws: int = 100, seed: int = 0) -> History:
        """Smoothed shocks and variables, and the historical decomposition."""
        return History.of(self.likelihood, self._solved(draws, seed)[1], self.data)

    def forecast(
        self,
        periods: int = 12,
        *,
        given: Mapping[str, Any] | None = None,
        announced: Mapping[str, Any] | None = None,
        shocks: Names = None,
        variables: Names = None,
        quantiles: Iterable[float] = QUANTILES,
        draws: int = 100,
        seed: int = 0,
    ) -> pd.DataFrame:
        """The bands of `Economy.forecast`, with the uncertainty of the parameters added."""
        return forecast_bands(
            self.likelihood,
            self._solved(draws, seed)[1],
            self.data,
            periods,
            given=given,
            announced=dict(self._announced) if announced is None else announced,
            shocks=shocks,
            variables=variables,
            quantiles=quantiles,
        )

    def fit(self) -> pd.DataFrame:
        """Each series' mean and standard deviation in the data, and in the model at the posterior mean."""
        return compare_moments(self.likelihood, self._centre())

    def identification(self, *, lags: int | None = None) -> Identification:
        """Local identification at the posterior mean."""
        yearly = [each.name for each in self.observables if each.annual]
        return identify(self.likelihood, self._centre(), lags=lags, yearly=yearly)

    def sensitivity(
        self, *, draws: int = 2048, seed: int = 0, workers: Any = None, progress: bool | None = None
    ) -> Sensitivity:
        """Which parameters decide determinacy under the priors; see `Economy.sensitivity`."""
        return map_determinacy(self.likelihood, self.priors, draws=draws, seed=seed, workers=workers, progress=progress)

    def _solved(self, draws: int, seed: int) -> tuple[System, list[StateSpace]]:
        points = self.sample(count("draws", draws), seed=seed).to_numpy()
        return self.likelihood.model.system, [self.likelihood.state_space(point) for point in points]

    def _centre(self) -> Any:
        """The mean; or, as the parameters with a solution need not form a convex set, the draw nearest to it."""
        mean = self.mean.to_numpy()
        if self.likelihood.verdict(mean) == "unique":
            return mean
        sample = self.sample(1000)
        return sample.to_numpy()[(((sample - mean) / sample.std()) ** 2).sum(axis=1).argmin()]

    @cached_property
    def _convergence(self) -> Convergence:
        particles, jumps = not sampler_of_run(self.sampler)._ordered, self.sampler == "mixture"
        objection = self._shares.objection if self._shares else None
        return assess(self._sampled().values, self.priors.names, particles, objection, jumps)

    @property
    def _names(self) -> pd.Index:
        import pandas as pd

        return pd.Index(self.priors.names, name="parameter")

    @property
    def _points(self) -> np.ndarray:
        if self._overview is None and self.mode is not None:
            return self.mode.point[None]
        return self._sampled().values.reshape(-1, len(self.priors))

    def _searched(self) -> Shares:
        if self._shares is None:
            raise ModelError("This run holds no search for peaks. Repeat its call of economy.estimate to add one.")
        return self._shares

    def _sampled(self) -> Sample:
        if self._overview is None:
            raise ModelError('Only the mode was searched, so there are no draws. Leave out sampler="mode" to get some.')
        return self._overview

    def _all(self) -> Sample:
        return self._sampled() if self._read_all is None else self._read_all()

    def _log_posterior(self, sample: Sample) -> np.ndarray:
        return sample.log_likelihood + self.priors.log_density(sample.values)


def judged(posterior: Posterior) -> tuple[bool | None, str | None]:
    """Whether the draws have converged, and the verdict in words. Unlike `convergence`, it never fails."""
    if posterior._overview is None:
        return None, None
    try:
        return posterior.convergence().converged, posterior.convergence().verdict
    except ModelError as error:
        return None, f"Convergence was not judged. {error}"


def _shortest(draws: np.ndarray, level: float) -> tuple[float, float]:
    ordered, span = np.sort(draws), math.floor(level * len(draws))
    first = np.argmin(ordered[span:] - ordered[: len(draws) - span])
    return ordered[first], ordered[first + span]
