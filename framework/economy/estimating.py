"""The calls that confront an economy with data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from framework.economy.solving import Solving
from framework.errors import ParameterError
from framework.modelling.component import Frequency

if TYPE_CHECKING:
    from framework.estimation import Estimation, Observable, Posterior, Prior
    from framework.estimation.likelihood import Likelihood
    from framework.estimation.sampling.mode import Mode


class Estimating(Solving):
    """The likelihood, and the posterior."""

    @property
    def estimation(self) -> Estimation | None:
        """The priors and observables that the economy carries, if any."""
        from framework.estimation import Estimation

        return self._attachment(Estimation)

    def likelihood(
        self,
        data: Any,
        names: Sequence[str],
        *,
        observables: Iterable[Observable | str] | None = None,
        presample: int = 0,
        initial: str = "stationary",
    ) -> Likelihood:
        """A fast function from values of the parameters `names` to the log-likelihood, -inf without a unique solution.

        `data` has a column for each observed variable, in the model's units, with NaN for gaps. With `observables` it
        holds their sources instead. `presample` and `initial` are as in `Estimation`, but never taken from the
        economy's: of that, only the measurement errors of variables that are observed as they stand count here.
        """
        from framework.estimation import Estimation
        from framework.estimation.measurement import bare_likelihood, observed_likelihood

        if not isinstance(names, Iterable) or isinstance(names, set | frozenset):
            raise ParameterError(f"names must list parameters in the order of the vector, but is {names!r}.")
        carried = evolve(self.estimation or Estimation(), initial=initial)
        settings: dict[str, Any] = {"presample": presample, "start": initial, "periods_per_year": self._per_year}
        if observables is None:
            return bare_likelihood(self._model, data, carried.observables, names, **settings)
        return observed_likelihood(self._model, data, observables, names, **settings)[0]

    def estimate(
        self,
        data: Any,
        *,
        priors: Mapping[str, Prior] | None = None,
        observables: Iterable[Observable | str] | None = None,
        presample: int | None = None,
        initial: str | None = None,
        sampler: str = "metropolis",
        draws: int = 20_000,
        chains: int = 2,
        warmup: int | None = None,
        thin: int = 1,
        particles: int = 2000,
        starts: int = 4,
        mode: Mode | None = None,
        seed: int = 0,
        out: str | os.PathLike[str] | None = None,
        workers: Any = None,
        progress: bool | None = None,
    ) -> Posterior:
        """The posterior of the parameters that have priors, given a table or a file of `data`.

        `priors`, `observables`, `presample` and `initial` replace those of the economy's `Estimation`.

        - "metropolis" finds the mode from several `starts`, unless it is given an earlier result's `mode`. Each of
          its `chains` then tunes itself for `warmup` steps and takes `draws` more, keeping every `thin`th.
        - "smc" moves `particles` from the prior to the posterior, and needs no mode.
        - "mode" stops at the mode.

        The run is saved as it goes in the folder `out`; the same call continues it. `workers` is a number of local
        processes, or a Dask address or client. The draws depend on the `seed` and not on the workers.
        """
        from framework.estimation import Estimation
        from framework.estimation.fitting import estimate
        from framework.estimation.run import Options

        options = Options(
            sampler=sampler,
            draws=draws,
            chains=chains,
            warmup=warmup,
            thin=thin,
            particles=particles,
            starts=starts,
            mode=mode,
            seed=seed,
            out=out,
            workers=workers,
            progress=progress,
        )
        carried = self.estimation or Estimation()
        estimation = carried.updated(priors=priors, observables=observables, presample=presample, initial=initial)
        self._warn_of_leaks()
        return estimate(self._model, data, estimation, options, self._per_year)

    @property
    def _per_year(self) -> int | None:
        frequency = self._attachment(Frequency)
        return None if frequency is None else frequency.periods_per_year
