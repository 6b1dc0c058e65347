"""Bayesian estimation: priors, observables, and the posterior that `Economy.estimate` returns."""

from typing import TYPE_CHECKING

from framework.lazy import on_first_use

if TYPE_CHECKING:
    from framework.estimation.distributions import (
        Beta,
        Flat,
        Gamma,
        InverseGamma,
        InverseGamma2,
        Normal,
        Prior,
        Uniform,
        Weibull,
    )
    from framework.estimation.observables import Observable
    from framework.estimation.priors import Priors
    from framework.estimation.run import Posterior, Sampler, read_run
    from framework.estimation.specification import Estimation
else:
    __getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "Beta",
    "Estimation",
    "Flat",
    "Gamma",
    "InverseGamma",
    "InverseGamma2",
    "Normal",
    "Observable",
    "Posterior",
    "Prior",
    "Priors",
    "Sampler",
    "Uniform",
    "Weibull",
    "read_run",
]
