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
from framework.estimation.sampling.peaks import Peak, stored_peaks, stored_restarts
from framework.estimation.sampling.progress import progress_bars
from framework.estimation.sampling.storage import RunFolder, Sample
from framework.estimation.sampling.warmup import default_warmup, laplace_fit, stored_fit, territories
from framework.estimation.sampling.workers import Workers
from framework.estimation.shares import Shares, difference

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
    sampler = chosen_sampler(options.sampler, options.out)
    if options.warmup is None:  # that of the stored run, so that it can be extended
        stored = folder.settings().get("warmup")
        options = evolve(options, warmup=stored if isinstance(stored, int) else sampler._warmup(options, len(priors)))
    settings = {"sampler": sampler.name} | {name: getattr(options, name) for name in ("seed", *sampler._decisive)}
    first = starting_values(density.priors) if first is None else first

    if density.has_gradient:  # compiled once, before the workers start
        density.free_sloped(density.free(first))
    with (
        Workers(options.workers, density, tasks=sampler._tasks(options)) as pool,
        progress_bars(options.progress) as bars,
    ):
        manifest.begin(folder, density, settings, np.empty(0) if data is None else data, first)
        job = Job(density, options, first, pool, folder, bars)
        outcome = _weighed(job, sampler._run(job))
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
    sampler = chosen_sampler(options.sampler, options.out)
    sampler._check(priors)
    if options.effective_draws is not None and "effective_draws" not in sampler._counts:
        raise ModelError(f'The sampler "{sampler.name}" cannot be run to a number of effective_draws, as chains can.')
    for name, prior in priors.items():
        if prior.proper and not prior.mass > 1e-12:
            raise ParameterError(f"The bounds of {name} leave next to nothing of its prior, {prior!r}.")
    if options.mode is not None and options.mode.names != priors.names:
        raise ParameterError(f"The given mode is of {listing(options.mode.names)}, not of {listing(priors.names)}.")


def _weighed(job: Job, outcome: Outcome) -> Outcome:
    """Whatever the sampler, its draws are judged against the peaks."""
    try:
        if len(job.peaks) > 1:
            job.fit(default_warmup(len(job.priors)))
    except Exception as error:  # the draws are worth more than this
        return evolve(outcome, notes=(*outcome.notes, f"The posterior's peaks could not be found and weighed: {error}"))
    return outcome


def _shares(folder: RunFolder, priors: Priors, outcome: Outcome) -> Shares | None:
    if not (peaks := stored_peaks(folder)):
        return None
    fit = stored_fit(folder)
    fit = fit if fit is not None and len(fit.shares) == len(peaks) else laplace_fit(peaks)
    measured = outcome.shares is not None and outcome.shares.shape == (2, len(peaks))
    shares, errors = outcome.shares if measured else (fit.shares, fit.errors)  # type: ignore[misc]
    visited = np.full(len(peaks), np.nan if outcome.sample is None else 1.0)
    if outcome.sample is not None and len(peaks) > 1:
        z = Density(sum, priors).free(outcome.sample.values.reshape(-1, len(priors)))
        visited = territories(fit.mixture, peaks, np.nan_to_num(z, posinf=37, neginf=-700)).mean(axis=0)
    missed = outcome.missed or (_above_the_peaks(priors, peaks, outcome.sample) if outcome.sample else None)
    order = np.argsort(-shares, kind="stable")
    return Shares(priors.names, [peaks[k] for k in order], shares[order], errors[order], visited[order], missed)


def _above_the_peaks(priors: Priors, peaks: list[Peak], sample: Sample) -> str | None:
    """The place of the highest draw, if more than a stray few lie well above every peak."""
    density, x = Density(sum, priors), sample.values.reshape(-1, len(priors))
    z = density.free(x)
    heights = sample.log_likelihood.ravel() + density.free_prior(z)[1]
    if np.mean(heights > max(peak.height for peak in peaks) + 2) < 0.002:
        return None
    return difference(priors.names, evolve(peaks[0], centre=z[heights.argmax()], point=x[heights.argmax()]), peaks[0])


def _posterior(folder: RunFolder, priors: Priors, sampler: str, outcome: Outcome) -> Posterior:
    mode, sample, estimates = stored_mode(folder), outcome.sample, outcome.estimates
    shares = _shares(folder, priors, outcome)
    densities = {"laplace": mode.laplace} if mode and mode.laplace is not None and priors.proper else {}
    notes = list(mode.notes) if mode else []
    if mode is not None and sample is not None:
        highest = (sample.log_likelihood + priors.log_density(sample.values)).max()
        if highest > mode.log_posterior + 0.5:
            notes.append(f"A draw lies {highest - mode.log_posterior:.1f} log points above the mode. Try more starts.")
    if shares is not None and stored_restarts(folder):
        higher = mode is not None and max(peak.log_posterior for peak in shares.peaks) > mode.log_posterior + 0.1
        notes.append(
            f"The warm-up met a peak that the search had missed{', higher than the mode' * higher}. It is now among "
            "posterior.peaks, but there may be more: compare with another seed."
        )
    if shares is not None and (count := np.count_nonzero(shares.shares >= 0.01)) > 1 and sample is None:
        notes.append(
            f"The posterior has another peak that matters: of {count} with 1% of the mass or more, the heaviest holds "
            f"{shares.shares[0]:.0%}. They are listed in posterior.peaks, and the default sampler moves between them."
        )
    return Posterior(
        sampler=sampler,
        priors=priors,
        mode=mode,
        log_data_density=densities | {key: value for key, (value, _) in estimates.items()},
        log_data_density_error={key: error for key, (_, error) in estimates.items()},
        notes=(*notes, *outcome.notes),
        overview=sample,
        shares=shares,
        read_all=outcome.read_all,
    )
