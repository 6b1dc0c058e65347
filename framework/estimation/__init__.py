"""Bayesian estimation: priors, observables, and the posterior that `Economy.estimate` returns."""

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
from framework.estimation.posterior import Posterior
from framework.estimation.priors import Priors
from framework.estimation.run import read_run
from framework.estimation.specification import Estimation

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
    "Uniform",
    "Weibull",
    "read_run",
]
