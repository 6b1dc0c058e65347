"""A whole run on any log-likelihood function: claim the folder, find the mode, sample, and read the result back."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import asdict, evolve, frozen

from framework.errors import ModelError, ParameterError, listing, nearest
from framework.estimation.distributions import Flat, Prior
from framework.estimation.posterior import OVERVIEW, Posterior, whole
from framework.estimation.priors import Priors
from framework.estimation.sampling import manifest
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.marginal_likelihood import harmonic_mean, log_mean
from framework.estimation.sampling.metropolis import Schedule, run_chains
from framework.estimation.sampling.mode import Mode, find_mode
from framework.estimation.sampling.progress import Bars, progress_bars
from framework.estimation.sampling.smc import GROUPS, run_smc, stored_swarm
from framework.estimation.sampling.storage import RunFolder, Sample, plain
from framework.estimation.sampling.workers import Workers

# The options that decide each sampler's draws. The numbers of draws and chains only decide how many there are.
_DECISIVE = {"metropolis": ("starts", "warmup", "thin"), "smc": ("particles",), "mode": ("starts",)}


@frozen(kw_only=True)
class Options:
    """How to run; see `Economy.estimate`."""

    sampler: str = "metropolis"
    draws: int = 20_000
    chains: int = 2
    warmup: int | None = None
    thin: int = 1
    particles: int = 2000
    starts: int = 4
    mode: Mode | None = None
    seed: int = 0
    out: str | os.PathLike[str] | None = None
    workers: Any = None
    progress: bool | None = None

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.sampler, str) or self.sampler not in _DECISIVE:
            known = listing(map(repr, _DECISIVE))
            raise ModelError(f"The samplers are {known}, not {self.sampler!r}.{nearest(self.sampler, _DECISIVE)}")
        ranges = {"draws": (1, 10**9), "chains": (1, 1000), "warmup": (0, 10**9), "thin": (1, 10**9)}
        ranges |= {"particles": (10 * GROUPS, 10**6), "starts": (1, 1000), "seed": (0, 2**128)}
        for name, (least, most) in ranges.items():
            if name != "warmup" or self.warmup is not None:
                object.__setattr__(self, name, whole(getattr(self, name), name, least, most))
        if not isinstance(self.mode, Mode | None):
            raise ModelError("mode takes the .mode of an earlier result. Starting values go in the priors, as start=.")
        Workers(self.workers, None)


def run(
    likelihood: Callable[[np.ndarray], float],
    priors: Mapping[str, Prior],
    options: Options,
    *,
    first: np.ndarray | None = None,
    data: np.ndarray | None = None,
) -> Posterior:
    """Estimate, or continue the run in `options.out`. The search begins at `first`; `data` only identifies the run."""
    density, folder = Density(likelihood, Priors(priors)), RunFolder(options.out)
    check(density.priors, options)
    if options.warmup is None:
        options = evolve(options, warmup=_warmup(folder, options.draws, len(priors)))
    settings = {name: getattr(options, name) for name in ("sampler", "seed", *_DECISIVE[options.sampler])}
    first = starting_values(density.priors) if first is None else first
    tasks = {"metropolis": max(options.chains, options.starts), "mode": options.starts}.get(options.sampler)

    with Workers(options.workers, density, tasks=tasks) as pool, progress_bars(options.progress) as bars:
        manifest.begin(folder, density, settings, np.empty(0) if data is None else data, first)
        sample = None
        if options.sampler == "smc":
            run_smc(density, pool, folder, options.particles, options.seed, bars)
        else:
            mode = _mode(density, pool, folder, options, first, bars)
        if options.sampler == "metropolis":
            schedule = Schedule(options.seed, options.warmup or 0, options.draws, options.thin)
            run_chains(density, pool, folder, mode, schedule, options.chains, bars)
            sample = folder.read_chains(options.chains, options.draws, options.thin, OVERVIEW)
            name = _density_file(options.chains, options.draws)
            if density.priors.proper and _stored_density(folder, name) is None:
                folder.write_json(name, {"harmonic_mean": harmonic_mean(density, pool, sample, options.seed)})
    return evolve(
        _result(folder, density.priors, settings, options.chains, options.draws, sample), likelihood=likelihood
    )


def read_run(path: str | os.PathLike[str]) -> Posterior:
    """The result that a folder holds, without its economy. Of unfinished chains, the draws that all have reached."""
    folder = RunFolder(path or ".")
    stored = folder.manifest()
    if stored is None:
        raise ModelError(f"{folder.path} holds no run: it has no run.json.")
    try:
        steps = folder.steps()
        return _result(folder, manifest.stored_priors(stored), stored["settings"], len(steps), min(steps, default=0))
    except (KeyError, TypeError, ValueError) as error:
        raise ModelError(f"The run in {folder.path} is damaged ({error!r}).") from error


def starting_values(priors: Priors, current: np.ndarray | None = None) -> np.ndarray:
    """Each prior's `start`; else the current value if the prior allows it; else the prior's median."""
    values = []
    for prior, value in zip(priors.values(), [math.nan] * len(priors) if current is None else current, strict=True):
        low, high = prior.limits
        if prior.start is not None:
            value = prior.start
        elif not low < value < high and isinstance(prior, Flat):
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
    for name, prior in priors.items():
        if isinstance(prior, Flat) and options.sampler == "smc":
            raise ParameterError(f"SMC starts from the priors, and that of {name} is flat. Use Uniform(low, high).")
        if not isinstance(prior, Flat) and not prior.mass > 1e-12:
            raise ParameterError(f"The bounds of {name} leave next to nothing of its prior, {prior!r}.")
    if options.mode is not None and options.mode.names != priors.names:
        raise ParameterError(f"The given mode is of {listing(options.mode.names)}, not of {listing(priors.names)}.")


def _warmup(folder: RunFolder, draws: int, size: int) -> int:
    """That of the stored run, so that it can be extended; else half the draws, within what the fit needs."""
    settings = (folder.manifest() or {}).get("settings")
    stored = settings.get("warmup") if isinstance(settings, dict) else None
    return stored if isinstance(stored, int) else min(max(draws // 2, 500), 1000 + 500 * size)


def _mode(density: Density, pool: Workers, folder: RunFolder, options: Options, first: np.ndarray, bars: Bars) -> Mode:
    """The stored mode, or else the given one, or else a new one."""
    stored, given = _stored_mode(folder), options.mode
    if given is not None:
        if not math.isclose(density.log_posterior(given.point), given.log_posterior, rel_tol=1e-8, abs_tol=1e-6):
            raise ModelError("The given mode belongs to other data, other priors or another economy.")
        if stored is not None and plain(asdict(stored)) != plain(asdict(given)):
            raise manifest.another_run(folder, "mode")
    if stored is None:
        stored = given or find_mode(density, pool, first, options.starts, options.seed, bars)
        folder.write_json("mode", asdict(stored))
    return stored


def _stored_mode(folder: RunFolder) -> Mode | None:
    try:
        return Mode(**(folder.read_json("mode") or {}))
    except (TypeError, ValueError):
        return None


def _density_file(chains: int, draws: int) -> str:
    return f"density-{chains}x{draws}"


def _stored_density(folder: RunFolder, name: str) -> tuple[float, float] | None:
    """The harmonic mean and its error."""
    try:
        value, error = (folder.read_json(name) or {})["harmonic_mean"]
        return float(value), float(error)
    except (KeyError, TypeError, ValueError):
        return None


def _result(
    folder: RunFolder, priors: Priors, settings: dict[str, Any], chains: int, draws: int, sample: Sample | None = None
) -> Posterior:
    sampler, mode, swarm, read_all = settings["sampler"], _stored_mode(folder), stored_swarm(folder), None
    estimates = {}
    if sampler == "smc" and swarm is not None and swarm.temperature == 1:
        sample = Sample(swarm.values, swarm.log_likelihood, np.array([swarm.acceptance]))
        estimates["smc"] = log_mean(swarm.log_evidence)
    elif sampler == "metropolis" and draws:
        sample = sample or folder.read_chains(chains, draws, settings["thin"], OVERVIEW)
        if sample.spacing > settings["thin"]:
            read_all = partial(folder.read_chains, chains, draws, settings["thin"])
        if estimate := _stored_density(folder, _density_file(chains, draws)):
            estimates["harmonic_mean"] = estimate
    elif sampler != "mode" or mode is None:
        raise ModelError(f"The run in {folder.path} has no result yet. Repeat its call to continue it.")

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
        notes=tuple(notes),
        overview=sample,
        read_all=read_all,
    )
