"""Bayesian estimation: priors, observables and the posterior that `Economy.estimate` returns."""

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
from framework.estimation.priors import Priors

__all__ = ["Beta", "Flat", "Gamma", "InverseGamma", "InverseGamma2", "Normal", "Prior", "Priors", "Uniform", "Weibull"]
