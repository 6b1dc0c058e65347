"""The calls that confront an economy, at its own parameter values, with data or with priors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from framework.economy.composition import Composition
from framework.errors import DataError
from framework.estimation.afterwards.bands import QUANTILES, Names
from framework.estimation.observables import Observable, as_observables
from framework.estimation.specification import Estimation
from framework.modelling.component import Frequency

if TYPE_CHECKING:
    import pandas as pd

    from framework.estimation.afterwards.history import History
    from framework.estimation.afterwards.identification import Identification
    from framework.estimation.afterwards.sensitivity import Sensitivity
    from framework.estimation.distributions import Prior
    from framework.estimation.likelihood import Likelihood

Observables = Iterable[Observable | str] | None


class Inference(Composition):
    """`data` is a table, a file or a list of them. `observables` and `priors` default to the attached `Estimation`'s.

    Where there is none, each column is the variable of its name.
    """

    def observe(self, data: object, *, observables: Observables = None) -> pd.DataFrame:
        """The data as the likelihood sees them: a column for each observable, after its steps."""
        from framework.estimation.preparation import observe

        return observe(self._observables(observables), data)

    def smooth(self, data: object, *, observables: Observables = None) -> History:
        """Smoothed shocks and variables, and the historical decomposition."""
        from framework.estimation.afterwards.history import History

        likelihood, prepared = self._confront(data, observables)
        return History.of(likelihood.model.system, [likelihood.state_space()], prepared)

    def forecast(
        self,
        data: object,
        periods: int = 12,
        *,
        observables: Observables = None,
        given: Mapping[str, Any] | None = None,
        shocks: Names = None,
        variables: Names = None,
        quantiles: Iterable[float] = QUANTILES,
    ) -> pd.DataFrame:
        """The periods after the data by (variable, statistic), in levels: the "mean" and quantiles such as "5%".

        `given` fixes paths, as a list from the first period (None leaves one free) or a dict by period. All shocks
        bring them about, each as far as is likely, unless `shocks` names those that may.
        """
        from framework.estimation.afterwards.forecasts import forecast_bands

        likelihood, prepared = self._confront(data, observables)
        system, spaces = likelihood.model.system, [likelihood.state_space()]
        return forecast_bands(
            system, spaces, prepared, periods, given=given, shocks=shocks, variables=variables, quantiles=quantiles
        )

    def identification(
        self, parameters: Sequence[str] | None = None, *, observables: Observables = None, lags: int | None = None
    ) -> Identification:
        """Whether the observables could tell these parameters apart near their values. No data are needed."""
        from framework.estimation.afterwards.identification import identify
        from framework.estimation.measurement import likelihood_without_data

        declared = as_observables(self._observables(observables))
        if not declared:
            raise DataError("Identification depends on what is observed. Name the variables in `observables`.")
        names = (
            self._priors(None) if parameters is None else [parameters] if isinstance(parameters, str) else parameters
        )
        likelihood = likelihood_without_data(self._model, declared, list(names))
        return identify(likelihood, likelihood.values, lags=lags, yearly=[x.name for x in declared if x.annual])

    def sensitivity(
        self,
        priors: Mapping[str, Prior] | None = None,
        *,
        draws: int = 2048,
        seed: int = 0,
        workers: Any = None,
        progress: bool | None = None,
    ) -> Sensitivity:
        """Which parameters decide whether there is a unique solution, over draws from the priors.

        `workers` is a number of local processes, a Dask address or a Dask client, as in `estimate`.
        """
        from framework.estimation.afterwards.sensitivity import map_determinacy
        from framework.estimation.measurement import likelihood_without_data
        from framework.estimation.priors import Priors

        # Measurement errors have no part in the solution.
        own = self._model.system.parameter_owner
        joint = Priors({k: v for k, v in Priors(self._priors(priors)).items() if k in own or not k.endswith(".error")})
        likelihood = likelihood_without_data(self._model, [Observable(self.variables[0], error=1.0)], joint.names)
        return map_determinacy(likelihood, joint, draws=draws, seed=seed, workers=workers, progress=progress)

    def _observables(self, observables: Observables) -> Observables:
        attached = self._attachment(Estimation)
        return (attached.observables or None) if observables is None and attached else observables

    def _priors(self, priors: Mapping[str, Prior] | None) -> Mapping[str, Prior]:
        attached = self._attachment(Estimation)
        return priors if priors is not None else attached.priors if attached else {}

    def _confront(self, data: object, observables: Observables) -> tuple[Likelihood, pd.DataFrame]:
        from framework.estimation.measurement import observed_likelihood

        frequency, attached = self._attachment(Frequency), self._attachment(Estimation)
        return observed_likelihood(
            self._model,
            data,
            self._observables(observables),
            [],
            start=attached.initial if attached else "stationary",
            periods_per_year=frequency.periods_per_year if frequency else None,
        )
