"""The likelihood's gradient against differences, over draws from the priors.

    python -m benchmarks.gradient_accuracy [DRAWS]

It needs the data that the tests of Smets and Wouters and of the estimates for Iran need.
"""

import sys
import warnings

import numpy as np
from attrs import evolve

import assemblies
from framework import Correlation
from framework.data import read_table
from framework.estimation import Estimation, Normal, Priors
from tests.estimation.cases import gradient_error, oil, smets_wouters
from tests.support import outside


def problems():
    """A title, a likelihood and the priors of its parameters."""
    case = smets_wouters()
    priors = dict(case.economy.estimation.priors)
    yield "Smets-Wouters", case.economy.likelihood(case.data, list(priors)), priors
    for initial in ("wide", "diffuse"):
        likelihood = case.economy.likelihood(case.with_gaps().data, list(priors), initial=initial, presample=4)
        yield f"The same, with gaps, a presample and a {initial} start", likelihood, priors
    priors |= {"tie": Normal(0, 0.3), "dy.error": Normal(0.2, 0.05), "slope": Normal(0, 0.01)}
    observables = [evolve(x, trend="slope") if x.name == "labobs" else x for x in case.economy.estimation.observables]
    economy = case.economy.replace(
        tie=Correlation("ea", "eg", 0.2), slope=0.0, estimation=Estimation(priors, observables)
    )
    likelihood = economy.likelihood(case.data, list(priors), observables=observables)
    yield "The same, with correlated shocks, a measurement error and a trend", likelihood, priors

    economy, data = assemblies.open_oil(), read_table(outside("data/iran_annual.csv")).loc["1974":"2016"]
    priors, observables = economy.estimation.priors, economy.estimation.observables
    yield "open_oil on Iran's data", economy.likelihood(data, priors.names, observables=observables), priors

    likelihood = (case := oil()).economy.likelihood(case.data, case.names)
    priors = {name: Normal(x, 0.15 * x) for name, x in zip(case.names, likelihood.values, strict=True)}
    yield "oil_banking with gaps and calibration targets", likelihood, priors


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    for title, likelihood, priors in problems():
        draws = [x for x in Priors(priors).draw(np.random.default_rng(0), 3 * count) if likelihood(x) > -np.inf]
        errors = [gradient_error(likelihood, x) for x in draws[:count]]
        print(f"{title}: {len(errors)} draws, median {np.median(errors):.0e}, largest {max(errors):.0e}", flush=True)
