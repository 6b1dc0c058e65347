"""An economy at its own parameter values, confronted with data or with priors. `Economy` documents these calls."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from attrs import evolve

from framework.errors import DataError, ParameterError
from framework.estimation import preparation
from framework.estimation.distributions import Prior
from framework.estimation.likelihood import Likelihood
from framework.estimation.matching.distance import Ranges, as_ranges
from framework.estimation.matching.samples import Samples
from framework.estimation.measurement import bare_likelihood, likelihood_without_data, observed_likelihood
from framework.estimation.observables import Observable, as_observables
from framework.estimation.postestimation.bands import Names
from framework.estimation.postestimation.forecasts import forecast_bands
from framework.estimation.postestimation.identification import Identification, identify
from framework.estimation.postestimation.sensitivity import Sensitivity, map_determinacy
from framework.estimation.postestimation.smoothing import History
from framework.estimation.priors import Priors
from framework.estimation.specification import Estimation
from framework.solution.equilibrium import Equilibrium

Observables = Iterable[Observable | str] | None


def likelihood(
    equilibrium: Equilibrium,
    data: Any,
    names: Sequence[str],
    observables: Iterable[Observable | str] | None,
    presample: int,
    initial: str,
) -> Likelihood:
    if not isinstance(names, Iterable) or isinstance(names, set | frozenset):
        raise ParameterError(f"names must list parameters in the order of the vector, but is {names!r}.")
    carried = evolve(_carried(equilibrium), initial=initial)
    settings: dict[str, Any] = {
        "presample": presample,
        "start": initial,
        "periods_per_year": equilibrium.periods_per_year,
    }
    if observables is None:
        return bare_likelihood(equilibrium.model, data, carried.observables, names, **settings)
    return observed_likelihood(equilibrium.model, data, observables, names, **settings)[0]


def observe(equilibrium: Equilibrium, data: object, observables: Observables) -> pd.DataFrame:
    return preparation.observe(_observables(equilibrium, observables), data, equilibrium.system.owner)


def smooth(equilibrium: Equilibrium, data: object, observables: Observables, initial: str | None) -> History:
    likelihood, prepared = _confront(equilibrium, data, observables, initial)
    return History.of(likelihood, [likelihood.state_space()], prepared)


def forecast(
    equilibrium: Equilibrium,
    data: object,
    periods: int,
    observables: Observables,
    given: Mapping[str, Any] | None,
    shocks: Names,
    variables: Names,
    quantiles: Iterable[float],
    initial: str | None,
    announced: Mapping[str, Any] | None,
) -> pd.DataFrame:
    likelihood, prepared = _confront(equilibrium, data, observables, initial)
    return forecast_bands(
        likelihood,
        [likelihood.state_space()],
        prepared,
        periods,
        given=given,
        announced=dict(_carried(equilibrium).announced) if announced is None else announced,
        shocks=shocks,
        variables=variables,
        quantiles=quantiles,
    )


def identification(
    equilibrium: Equilibrium, parameters: Sequence[str] | None, observables: Observables, lags: int | None
) -> Identification:
    declared = as_observables(_observables(equilibrium, observables))
    if not declared:
        raise DataError("Identification depends on what is observed. Name the variables in `observables`.")
    names = _priors(equilibrium, None) if parameters is None else parameters
    names = [names] if isinstance(names, str) else names
    likelihood = likelihood_without_data(equilibrium.model, declared, list(names), _carried(equilibrium).initial)
    return identify(likelihood, likelihood.values, lags=lags, yearly=[x.name for x in declared if x.annual])


def sensitivity(
    equilibrium: Equilibrium,
    priors: Mapping[str, Prior] | None,
    draws: int,
    seed: int,
    workers: Any,
    progress: bool | None,
) -> Sensitivity:
    # Measurement errors have no part in the solution.
    own = equilibrium.system.parameter_owner
    joint = Priors(
        {k: v for k, v in Priors(_priors(equilibrium, priors)).items() if k in own or not k.endswith(".error")}
    )
    likelihood = likelihood_without_data(
        equilibrium.model, [Observable(equilibrium.variables[0], error=1.0)], joint.names
    )
    return map_determinacy(likelihood, joint, draws=draws, seed=seed, workers=workers, progress=progress)


def samples(
    equilibrium: Equilibrium,
    data: object,
    observables: Observables,
    hp: float | None,
    order: int,
    parameters: Ranges | None = None,
) -> Samples:
    if parameters is None:
        equilibrium.rule  # noqa: B018  its error carries a diagnosis
    ranges = {} if parameters is None else as_ranges(parameters)
    return Samples(equilibrium, data, _observables(equilibrium, observables), hp=hp, order=order, ranges=ranges)


def _carried(equilibrium: Equilibrium) -> Estimation:
    return equilibrium.attached(Estimation) or Estimation()


def _observables(equilibrium: Equilibrium, observables: Observables) -> Observables:
    return (_carried(equilibrium).observables or None) if observables is None else observables


def _priors(equilibrium: Equilibrium, priors: Mapping[str, Prior] | None) -> Mapping[str, Prior]:
    return _carried(equilibrium).priors if priors is None else priors


def _confront(
    equilibrium: Equilibrium, data: object, observables: Observables, initial: str | None
) -> tuple[Likelihood, pd.DataFrame]:
    return observed_likelihood(
        equilibrium.model,
        data,
        _observables(equilibrium, observables),
        [],
        start=_carried(equilibrium).updated(initial=initial).initial,
        periods_per_year=equilibrium.periods_per_year,
    )
