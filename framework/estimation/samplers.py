"""What a sampler is, and the samplers by name. Their mathematics is in `sampling`."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, ClassVar

import numpy as np
from attrs import evolve

from framework.errors import ModelError, ParameterError, listing, nearest
from framework.estimation.job import Job, Outcome, stored_mode
from framework.estimation.options import Options
from framework.estimation.priors import Priors
from framework.estimation.sampling.chains import Judged, run_mixture_chains, weigh_draws
from framework.estimation.sampling.convergence import R_HAT, diagnose
from framework.estimation.sampling.marginal_likelihood import harmonic_mean, log_mean
from framework.estimation.sampling.metropolis import Schedule, run_chains
from framework.estimation.sampling.peaks import missed_peaks
from framework.estimation.sampling.smc import run_smc, stored_swarm
from framework.estimation.sampling.storage import BLOCK, RunFolder, Sample
from framework.estimation.sampling.warmup import default_warmup
from framework.estimation.shares import difference

# Tables and diagnostics use at most this many evenly spaced draws of a chain, which bounds their memory and time.
OVERVIEW = 50_000
_PATIENCE = 2000  # steps for each effective draw that is asked for, after which chains are stopped
Settings = dict[str, Any]


class Sampler:
    """A way to draw from a posterior. For one of your own, subclass it with a `name` and `sample`.

    The library's samplers override `_run` and `_read` instead, so that they save as they go.
    """

    name: ClassVar[str] = "custom"
    _title: ClassVar[str] = ""
    # The options that decide the draws.
    _decisive: ClassVar[tuple[str, ...]] = ("draws", "chains", "starts", "warmup", "thin")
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


class _Chains(Sampler):
    """Markov chains that are kept in blocks, and so can be extended."""

    _decisive, _counts = ("starts", "warmup", "thin"), ("draws", "effective_draws", "chains")

    def _advance(self, job: Job, draws: int) -> None:
        """Bring the chains to this length."""
        raise NotImplementedError

    def _measure(self, job: Job, sample: Sample, draws: int) -> dict[str, Any]:
        """Estimates of the log data density by method, each with its error; and perhaps "shares" and "missed"."""
        raise NotImplementedError

    def _run(self, job: Job) -> Outcome:
        options = job.options
        notes: tuple[str, ...] = ()
        if options.effective_draws is None:
            self._advance(job, draws := options.draws)
        else:
            draws, notes = self._advance_to(job, options.effective_draws)
        outcome = self._chains(job.folder, options.chains, draws, options.thin)
        if not outcome.estimates and outcome.sample is not None:
            try:
                measured = self._measure(job, outcome.sample, draws)
                outcome = _with(outcome, measured)
                job.folder.write_json(f"density-{options.chains}x{draws}", measured)
            except Exception as error:  # the draws are worth more than this
                notes += (f"The log data density could not be estimated from the draws, or not stored: {error}",)
        return evolve(outcome, notes=notes)

    def _advance_to(self, job: Job, wanted: int) -> tuple[int, tuple[str, ...]]:
        """Lengthen the chains until they agree and are worth `wanted` draws. Their length, and any note."""
        chains, thin = job.options.chains, job.options.thin
        aim, longest = wanted * thin / chains, max(wanted, 100) * max(_PATIENCE, 10 * thin) / chains
        while True:
            draws = BLOCK * math.ceil(aim / BLOCK)
            self._advance(job, draws)
            found = np.nan_to_num(diagnose(job.folder.read_chains(chains, draws, thin, OVERVIEW).values), nan=0)
            worth, agree = found[:, 1:].min(), found[:, 0].max() < R_HAT
            if worth >= wanted and agree:
                return draws, ()
            if draws >= longest:
                return draws, (f"The chains were stopped at {draws:,} steps, worth {worth:.0f} draws of {wanted}.",)
            aim = min(longest, draws * float(np.clip(1.05 * wanted / max(worth, 1), 1.1 if agree else 1.5, 3)))

    def _read(self, folder: RunFolder, settings: Settings) -> Outcome | None:
        steps = folder.steps()
        draws = min(steps, default=0)
        return self._chains(folder, len(steps), draws, settings["thin"]) if draws else None

    def _chains(self, folder: RunFolder, chains: int, draws: int, thin: int) -> Outcome:
        sample = folder.read_chains(chains, draws, thin, OVERVIEW)
        read_all = partial(folder.read_chains, chains, draws, thin) if sample.spacing > thin else None
        outcome = Outcome(sample, read_all=read_all)
        try:
            return _with(outcome, folder.read_json(f"density-{chains}x{draws}") or {})
        except (LookupError, TypeError, ValueError):
            return outcome


def _with(outcome: Outcome, measured: dict[str, Any]) -> Outcome:
    pairs = {method: pair for method, pair in measured.items() if method not in ("shares", "missed") and pair}
    estimates = {method: (float(pair[0]), float(pair[1])) for method, pair in pairs.items()}
    shares = np.array(measured["shares"], dtype=float) if "shares" in measured else None
    return evolve(outcome, estimates=estimates, shares=shares, missed=measured.get("missed"))


class MixtureChains(_Chains):
    name, _title = "mixture", "MCMC over all peaks"

    def _warmup(self, options: Options, size: int) -> int:
        return max(default_warmup(size), min(options.draws // 8, 2500))

    def _tasks(self, options: Options) -> int | None:
        return max(options.chains, options.starts, 8)

    def _advance(self, job: Job, draws: int) -> None:
        options, _ = job.options, job.mode
        schedule = Schedule(options.seed, min((options.warmup or 0) // 10, BLOCK), draws, options.thin)
        run_mixture_chains(job.pool, job.folder, job.fit(options.warmup or 0), schedule, options.chains, job.bars)

    def _measure(self, job: Job, sample: Sample, draws: int) -> dict[str, Any]:
        fit = job.fit(job.options.warmup or 0)
        peaks, judged = job.peaks, Judged.of(job.density, fit, sample)
        found, harmonic = weigh_draws(job.folder, fit, peaks, judged, len(sample.values), draws)
        if found is None:
            return {}
        densities = {"bridge": (found.log_density, found.error), "harmonic_mean": harmonic}
        missed = missed_peaks(job.density, job.pool, peaks, judged.worst_fitted())
        return (densities if job.priors.proper else {}) | {
            "shares": [found.shares, found.errors],
            "missed": difference(job.priors.names, missed[0], peaks[0]) if missed else None,
        }


class Metropolis(_Chains):
    name, _title = "metropolis", "Metropolis-Hastings"

    def _warmup(self, options: Options, size: int) -> int:
        return min(max(options.draws // 2, 500), 1000 + 500 * size)

    def _tasks(self, options: Options) -> int | None:
        return max(options.chains, options.starts)

    def _advance(self, job: Job, draws: int) -> None:
        options = job.options
        schedule = Schedule(options.seed, options.warmup or 0, draws, options.thin)
        run_chains(job.density, job.pool, job.folder, job.mode, schedule, options.chains, job.bars)

    def _measure(self, job: Job, sample: Sample, draws: int) -> dict[str, Any]:
        if not job.priors.proper:
            return {}
        return {"harmonic_mean": harmonic_mean(job.density, job.pool, sample, job.options.seed)}


class SequentialMonteCarlo(Sampler):
    name, _title, _decisive, _ordered = "smc", "Sequential Monte Carlo", ("particles",), False
    _counts = ("starts",)  # of the search for peaks, against which the particles are judged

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


SAMPLERS: dict[str, Sampler] = {
    kind.name: kind() for kind in (MixtureChains, Metropolis, SequentialMonteCarlo, ModeOnly)
}


def chosen_sampler(given: Any, out: Any) -> Sampler:
    """One of the library's by name, or a user's. Without a choice, chains in the folder `out` keep their sampler."""
    if given is None:
        stored = SAMPLERS.get(str(RunFolder(out).settings().get("sampler"))) if out is not None else None
        return stored if isinstance(stored, _Chains) else SAMPLERS["mixture"]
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
