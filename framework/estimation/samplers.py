"""What a sampler is, and the samplers by name. Their mathematics is in `sampling`."""

from __future__ import annotations

from functools import partial
from typing import Any, ClassVar

import numpy as np
from attrs import evolve

from framework.errors import ModelError, ParameterError, listing, nearest
from framework.estimation.job import Job, Outcome, stored_mode
from framework.estimation.options import Options
from framework.estimation.priors import Priors
from framework.estimation.sampling.marginal_likelihood import harmonic_mean, log_mean
from framework.estimation.sampling.metropolis import Schedule, run_chains
from framework.estimation.sampling.smc import run_smc, stored_swarm
from framework.estimation.sampling.storage import RunFolder, Sample

# Tables and diagnostics use at most this many evenly spaced draws of a chain, which bounds their memory and time.
OVERVIEW = 50_000
Settings = dict[str, Any]


class Sampler:
    """A way to draw from a posterior. For one of your own, subclass it with a `name` and `sample`.

    The library's samplers override `_run` and `_read` instead, so that they save as they go.
    """

    name: ClassVar[str] = "custom"
    _title: ClassVar[str] = ""
    _decisive: ClassVar[tuple[str, ...]] = ("draws", "chains", "starts")  # the options that decide the draws
    _counts: ClassVar[tuple[str, ...]] = ()  # those that only decide how many there are
    _ordered: ClassVar[bool] = True  # whether the draws form chains, in an order in time

    def sample(self, job: Job) -> np.ndarray:
        """Draws by chain, number and parameter, given `job.log_posterior`, `.priors`, `.mode` and `.options`."""
        raise ModelError(f"{type(self).__name__} needs a method sample(job) that returns its draws.")

    def _check(self, priors: Priors) -> None:
        """Refuse priors that this sampler cannot run with."""

    def _warmup(self, options: Options, size: int) -> int | None:
        """The default length of the warm-up, for `size` parameters."""
        return None

    def _tasks(self, options: Options) -> int | None:
        """How many tasks can run at once."""
        return options.starts

    def _run(self, job: Job) -> Outcome:
        """Bring the job's folder to the end of the run."""
        if stored := self._read(job.folder, {}):
            return stored
        values, size = np.asarray(self.sample(job), dtype=float), len(job.priors)
        if values.ndim != 3 or values.shape[2] != size or not values.size:
            raise ModelError(f"A sampler returns an array of (chains, draws, {size}), not one of {values.shape}.")
        heights = np.array([[job.log_posterior(x) for x in chain] for chain in values])
        if not np.isfinite(heights).all():
            raise ModelError(f"The sampler {self.name!r} returned draws at which the posterior is zero.")
        job.folder.write_arrays(
            "sample", {"values": values, "log_likelihood": heights - job.priors.log_density(values)}
        )
        return self._read(job.folder, {}) or Outcome()

    def _read(self, folder: RunFolder, settings: Settings) -> Outcome | None:
        """What a folder holds, or None if it has no result yet."""
        if (record := folder.read_arrays("sample", {"values", "log_likelihood"})) is None:
            return None
        moved = np.diff(record["values"], axis=1, prepend=np.nan).any(axis=2)
        return Outcome(Sample(record["values"], record["log_likelihood"], moved.mean(axis=1)))


class ModeOnly(Sampler):
    name, _title, _decisive = "mode", "Posterior mode", ("starts",)

    def _run(self, job: Job) -> Outcome:
        _ = job.mode
        return Outcome()

    def _read(self, folder: RunFolder, settings: Settings) -> Outcome | None:
        return Outcome() if stored_mode(folder) else None


class Metropolis(Sampler):
    name, _title = "metropolis", "Metropolis-Hastings"
    _decisive, _counts = ("starts", "warmup", "thin"), ("draws", "chains")

    def _warmup(self, options: Options, size: int) -> int:
        return min(max(options.draws // 2, 500), 1000 + 500 * size)

    def _tasks(self, options: Options) -> int | None:
        return max(options.chains, options.starts)

    def _run(self, job: Job) -> Outcome:
        options = job.options
        schedule = Schedule(options.seed, options.warmup or 0, options.draws, options.thin)
        run_chains(job.density, job.pool, job.folder, job.mode, schedule, options.chains, job.bars)
        outcome = self._chains(job.folder, options.chains, options.draws, options.thin)
        if outcome.estimates or not job.priors.proper or outcome.sample is None:
            return outcome
        try:
            estimate = harmonic_mean(job.density, job.pool, outcome.sample, options.seed)
            job.folder.write_json(f"density-{options.chains}x{options.draws}", {"harmonic_mean": estimate})
        except Exception as error:  # the draws are worth more than this
            return evolve(outcome, notes=(f"The log data density could not be estimated from the draws: {error}",))
        return evolve(outcome, estimates={"harmonic_mean": estimate} if estimate else {})

    def _read(self, folder: RunFolder, settings: Settings) -> Outcome | None:
        steps = folder.steps()
        return self._chains(folder, len(steps), min(steps), settings["thin"]) if steps and min(steps) else None

    def _chains(self, folder: RunFolder, chains: int, draws: int, thin: int) -> Outcome:
        sample = folder.read_chains(chains, draws, thin, OVERVIEW)
        read_all = partial(folder.read_chains, chains, draws, thin) if sample.spacing > thin else None
        try:
            stored = folder.read_json(f"density-{chains}x{draws}") or {}
            estimates = {method: (float(pair[0]), float(pair[1])) for method, pair in stored.items() if pair}
        except (LookupError, TypeError, ValueError):
            estimates = {}
        return Outcome(sample, estimates, read_all)


class SequentialMonteCarlo(Sampler):
    name, _title, _decisive, _ordered = "smc", "Sequential Monte Carlo", ("particles",), False

    def _check(self, priors: Priors) -> None:
        for name, prior in priors.items():
            if not prior.proper:
                raise ParameterError(f"SMC starts from the priors, and that of {name} is flat. Use Uniform(low, high).")

    def _tasks(self, options: Options) -> None:
        return None

    def _run(self, job: Job) -> Outcome:
        run_smc(job.density, job.pool, job.folder, job.options.particles, job.options.seed, job.bars)
        return self._read(job.folder, {}) or Outcome()

    def _read(self, folder: RunFolder, settings: Settings) -> Outcome | None:
        if (swarm := stored_swarm(folder)) is None or swarm.temperature < 1:
            return None
        sample = Sample(swarm.values, swarm.log_likelihood, np.array([swarm.acceptance]))
        return Outcome(sample, {"smc": log_mean(swarm.log_evidence)})


SAMPLERS: dict[str, Sampler] = {kind.name: kind() for kind in (Metropolis, SequentialMonteCarlo, ModeOnly)}


def chosen_sampler(given: Any) -> Sampler:
    """One of the library's by name, or a user's."""
    if isinstance(given, Sampler):
        if not isinstance(given.name, str) or type(SAMPLERS.get(given.name, given)) is not type(given):
            raise ModelError(f"A sampler of your own needs a name of its own, not {given.name!r}.")
        return given
    if not isinstance(given, str) or given not in SAMPLERS:
        known = listing(map(repr, SAMPLERS))
        raise ModelError(f"The samplers are {known} or a Sampler instance, not {given!r}.{nearest(given, SAMPLERS)}")
    return SAMPLERS[given]


def sampler_of_run(name: str) -> Sampler:
    """The sampler that made a result. A user's own is not needed to read it."""
    return SAMPLERS.get(name, Sampler())
