"""From an economy and a table to a posterior: the likelihood, the checks before sampling, and the run."""

import math
import warnings
from typing import Any

import numpy as np
from attrs import evolve

from framework.errors import DataError, ModelError, ModelWarning, ParameterError, listing, nearest, warn
from framework.estimation.checks import check_data
from framework.estimation.distributions import Prior
from framework.estimation.inversion_likelihood import LINEAR_AFTERWARDS, InversionLikelihood
from framework.estimation.kernels import speed_advice
from framework.estimation.likelihood import Likelihood
from framework.estimation.measurement import observed_likelihood
from framework.estimation.posterior import Posterior
from framework.estimation.priors import Priors
from framework.estimation.run import Options, check, run, starting_values
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.specification import Estimation
from framework.solution.equilibrium import Equilibrium
from framework.system.model import Model

_TRIES = 500


def estimate(model: Model, data: Any, estimation: Estimation, options: Options, per_year: int | None) -> Posterior:
    """See `Economy.estimate`. `per_year` is the economy's number of periods in a year, if it is known."""
    check(estimation.priors, options)
    model, data = estimation.adapted(model, data)
    if estimation.occasionally_binding:
        model = Equilibrium(model).with_slack().model
    _check_names(model, estimation.priors)
    likelihood, observed = observed_likelihood(
        model,
        data,
        estimation.observables or None,
        estimation.priors.names,
        presample=estimation.presample,
        start=estimation.initial,
        periods_per_year=per_year,
        every_row=estimation._every_row,
    )
    likelihood = InversionLikelihood.of(likelihood) if estimation.occasionally_binding else likelihood
    priors = Priors({name: _admitted(likelihood.model, name, prior) for name, prior in estimation.priors.items()})
    first = _possible_start(likelihood, priors)
    likelihood = likelihood.anchored(first)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        check_data(likelihood, first)
    doubts = list(estimation.caveats)
    doubts += [str(warning.message) for warning in caught if issubclass(warning.category, ModelWarning)]
    for note in filter(None, [*doubts, speed_advice()]):
        warn(note)

    posterior = run(likelihood, priors, options, first=first, data=likelihood.data)
    for note in posterior.notes:
        warn(note)
    doubts += [LINEAR_AFTERWARDS] * estimation.occasionally_binding
    carried: dict[str, Any] = {"observables": estimation.observables, "announced": estimation.announced}
    return evolve(posterior, data=observed, notes=(*doubts, *posterior.notes), **carried)


def _check_names(model: Model, priors: Priors) -> None:
    """Priors that the economy carries may outlive their sector, and the user then never typed the name."""
    index = model.system.parameter_index
    if lost := [name for name in priors if not (index.matches(name) or name.endswith(".error"))]:
        raise ParameterError(
            f"There is a prior for {listing(lost, 20)}, but no such parameter.{nearest(lost[0], index.names())} "
            "After swapping a sector, give the priors anew."
        )


def _admitted(model: Model, name: str, prior: Prior) -> Prior:
    """The prior cut to its parameter's own bounds. The posterior is the same, and no step is wasted beyond them."""
    low, high = 0.0, math.inf  # a measurement error
    if model.system.parameter_index.matches(name):
        bounds = model.system.parameters[model.slot(name)].bounds
        low, high = max(bounds.above, bounds.at_least), min(bounds.below, bounds.at_most)
    try:
        lower, upper = prior.limits
        return evolve(prior, lower=low if low > lower else prior.lower, upper=high if high < upper else prior.upper)
    except ParameterError as error:
        raise ParameterError(f"{name} lies between {low:g} and {high:g}, which does not suit {prior!r}.") from error


def _possible_start(likelihood: Likelihood, priors: Priors) -> np.ndarray:
    """The starting values; else the priors' medians; else the first draw of the priors that has a likelihood."""
    first = starting_values(priors, likelihood.values)
    if likelihood(first) > -math.inf:
        return first
    others = [starting_values(Priors({name: evolve(prior, start=None) for name, prior in priors.items()}))]
    if priors.proper:
        others += list(priors.draw(generator(0, Purpose.PROBE, 1), _TRIES))
    try:
        likelihood.state_space(first)
    except ModelError as error:
        # Too many series for the shocks is no fault of the start, so the search is short.
        for other in others[: 5 if isinstance(error, DataError) else None]:
            if likelihood(other) > -math.inf:
                return other
        raise type(error)(f"Neither the starting values nor any others tried have a likelihood. {error}") from error
    return first
