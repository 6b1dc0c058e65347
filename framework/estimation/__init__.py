"""Bayesian estimation: priors, observables, and the posterior that `Economy.estimate` returns."""

from typing import TYPE_CHECKING, Any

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
from framework.estimation.specification import Estimation

if TYPE_CHECKING:
    from framework.estimation.run import Posterior, Sampler, read_run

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


def __getattr__(name: str) -> Any:
    """Every assembly imports priors; the samplers load only when they are asked for."""
    if name not in ("Posterior", "Sampler", "read_run"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from framework.estimation import run

    return getattr(run, name)
