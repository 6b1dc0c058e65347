"""A whole run on any log-likelihood function: claim the folder, find the mode, sample, and read the result back."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from attrs import evolve

from framework.errors import ModelError, ParameterError, listing
from framework.estimation.job import Job, Outcome, stored_mode
from framework.estimation.options import Options
from framework.estimation.posterior import Posterior
from framework.estimation.priors import Priors
from framework.estimation.samplers import Sampler, chosen_sampler, sampler_of_run
from framework.estimation.sampling import manifest
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.progress import progress_bars
from framework.estimation.sampling.storage import RunFolder
from framework.estimation.sampling.workers import Workers

__all__ = ["Options", "Posterior", "Sampler", "check", "read_run", "run", "starting_values"]


def run(
    likelihood: Callable[[np.ndarray], float],
    priors: Mapping[str, Any],
    options: Options,
    *,
    first: np.ndarray | None = None,
    data: np.ndarray | None = None,
) -> Posterior:
    """Estimate, or continue the run in `options.out`. The search begins at `first`; `data` only identifies the run."""
    density, folder = Density(likelihood, Priors(priors)), RunFolder(options.out)
    check(density.priors, options)
    sampler = chosen_sampler(options.sampler)
    if options.warmup is None:  # that of the stored run, so that it can be extended
        stored = folder.settings().get("warmup")
        options = evolve(options, warmup=stored if isinstance(stored, int) else sampler._warmup(options, len(priors)))
    settings = {"sampler": sampler.name} | {name: getattr(options, name) for name in ("seed", *sampler._decisive)}
    first = starting_values(density.priors) if first is None else first

    with (
        Workers(options.workers, density, tasks=sampler._tasks(options)) as pool,
        progress_bars(options.progress) as bars,
    ):
        manifest.begin(folder, density, settings, np.empty(0) if data is None else data, first)
        outcome = sampler._run(Job(density, options, first, pool, folder, bars))
    return evolve(_posterior(folder, density.priors, sampler.name, outcome), likelihood=likelihood)


def read_run(path: str | os.PathLike[str]) -> Posterior:
    """The result that a folder holds, without its economy. Of unfinished chains, the draws that all have reached."""
    folder = RunFolder(path or ".")
    stored = folder.manifest()
    if stored is None:
        raise ModelError(f"{folder.path} holds no run: it has no run.json.")
    try:
        name = stored["settings"]["sampler"]
        if (outcome := sampler_of_run(name)._read(folder, stored["settings"])) is None:
            raise ModelError(f"The run in {folder.path} has no result yet. Repeat its call to continue it.")
        return _posterior(folder, manifest.stored_priors(stored), name, outcome)
    except (KeyError, TypeError, ValueError) as error:
        raise ModelError(f"The run in {folder.path} is damaged ({error!r}).") from error


def starting_values(priors: Priors, current: np.ndarray | None = None) -> np.ndarray:
    """Each prior's `start`; else the current value if the prior allows it; else the prior's median."""
    values = []
    for prior, value in zip(priors.values(), [math.nan] * len(priors) if current is None else current, strict=True):
        low, high = prior.limits
        if prior.start is not None:
            value = prior.start
        elif not low < value < high and not prior.proper:
            margin = min(1, (high - low) / 2)
            value = min(max(0, low + margin), high - margin)
        elif not low < value < high:
            value = prior.quantile(0.5)
        values.append(value)
    return np.array(values, dtype=float)


def check(priors: Priors, options: Options) -> None:
    """Refuse priors that these options cannot run with."""
    if not priors:
        raise ParameterError('Nothing is estimated: give priors, such as priors={"alpha": Beta(0.3, 0.05)}.')
    chosen_sampler(options.sampler)._check(priors)
    for name, prior in priors.items():
        if prior.proper and not prior.mass > 1e-12:
            raise ParameterError(f"The bounds of {name} leave next to nothing of its prior, {prior!r}.")
    if options.mode is not None and options.mode.names != priors.names:
        raise ParameterError(f"The given mode is of {listing(options.mode.names)}, not of {listing(priors.names)}.")


def _posterior(folder: RunFolder, priors: Priors, sampler: str, outcome: Outcome) -> Posterior:
    mode, sample, estimates = stored_mode(folder), outcome.sample, outcome.estimates
    densities = {"laplace": mode.laplace} if mode and mode.laplace is not None and priors.proper else {}
    notes = list(mode.notes) if mode else []
    if mode is not None and sample is not None:
        highest = (sample.log_likelihood + priors.log_density(sample.values)).max()
        if highest > mode.log_posterior + 0.5:
            notes.append(f"A draw lies {highest - mode.log_posterior:.1f} log points above the mode. Try more starts.")
    return Posterior(
        sampler=sampler,
        priors=priors,
        mode=mode,
        log_data_density=densities | {key: value for key, (value, _) in estimates.items()},
        log_data_density_error={key: error for key, (_, error) in estimates.items()},
        notes=(*notes, *outcome.notes),
        overview=sample,
        read_all=outcome.read_all,
    )
