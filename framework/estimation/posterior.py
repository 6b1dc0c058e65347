"""The result of an estimation."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from framework.errors import ModelError
from framework.estimation.analyses import Analyses
from framework.estimation.priors import Priors
from framework.estimation.sampling.convergence import Convergence, arviz, assess, brooks_gelman
from framework.estimation.sampling.mode import Mode
from framework.estimation.sampling.storage import Sample
from framework.numbers import is_number

if TYPE_CHECKING:
    import pandas as pd

# Tables and diagnostics use at most this many evenly spaced draws of a chain, which bounds their memory and time.
OVERVIEW = 50_000


@frozen(eq=False, repr=False, kw_only=True, slots=False)
class Posterior(Analyses):
    """What the data and the priors say of the estimated parameters.

    `log_data_density` holds the estimates that the run gives, under "laplace", "harmonic_mean" and "smc", and
    `log_data_density_error` the Monte Carlo standard errors of the last two. `notes` are the run's warnings.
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
    _overview: Sample | None = None
    _read_all: Callable[[], Sample] | None = None  # where the overview leaves draws out

    def __repr__(self) -> str:
        densities = ", ".join(f"{value:.2f} ({key.replace('_', ' ')})" for key, value in self.log_data_density.items())
        lines = [self.summary().to_string(float_format="{:.4g}".format)]
        lines += [f"Log data density: {densities}"] if densities else []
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
        return self.mean.drop([f"{name}.error" for name in series], errors="ignore")

    @property
    def acceptance(self) -> float:
        """The share of proposals accepted after the warm-up, or in the last stage; NaN if nothing was sampled."""
        return math.nan if self._overview is None else float(self._overview.acceptance.mean())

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
        except ModelError:  # ArviZ is not installed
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
        """Every kept draw as ArviZ's InferenceData, with the log posterior and the observed series."""
        sample = self._all()
        # "chain" and "draw" are ArviZ's own dimensions.
        names = [f"{name}_" if name in ("chain", "draw") else name for name in self.priors.names]
        return arviz("Opening a run in ArviZ").from_dict(
            posterior=dict(zip(names, np.moveaxis(sample.values, 2, 0).copy(), strict=True)),
            sample_stats={"lp": self._log_posterior(sample)},
            observed_data=None if self.data is None else {str(k): v.to_numpy() for k, v in self.data.items()},
        )

    @cached_property
    def _convergence(self) -> Convergence:
        return assess(self._sampled().values, self.priors.names, particles=self.sampler == "smc")

    @property
    def _names(self) -> pd.Index:
        import pandas as pd

        return pd.Index(self.priors.names, name="parameter")

    @property
    def _points(self) -> np.ndarray:
        if self._overview is None and self.mode is not None:
            return self.mode.point[None]
        return self._sampled().values.reshape(-1, len(self.priors))

    def _sampled(self) -> Sample:
        if self._overview is None:
            raise ModelError('Only the mode was searched, so there are no draws. Use sampler="metropolis" or "smc".')
        return self._overview

    def _all(self) -> Sample:
        return self._sampled() if self._read_all is None else self._read_all()

    def _log_posterior(self, sample: Sample) -> np.ndarray:
        return sample.log_likelihood + self.priors.log_density(sample.values)


def judged(posterior: Posterior) -> tuple[bool | None, str | None]:
    """Whether the draws have converged, and the verdict in words. Unlike `convergence`, it answers without ArviZ."""
    if posterior._overview is None:
        return None, None
    try:
        return posterior.convergence().converged, posterior.convergence().verdict
    except ModelError as error:
        return None, f"Convergence was not judged. {error}"


def whole(value: Any, name: str, least: int, most: float = math.inf) -> int:
    """An option that counts something. 1e6 will do for a million."""
    integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not integral or not least <= value <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise ModelError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def _shortest(draws: np.ndarray, level: float) -> tuple[float, float]:
    ordered, span = np.sort(draws), math.floor(level * len(draws))
    first = np.argmin(ordered[span:] - ordered[: len(draws) - span])
    return ordered[first], ordered[first + span]
