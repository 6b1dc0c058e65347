"""Sequential Monte Carlo: particles pass from the prior to the posterior through prior x likelihood^temperature.

Each stage raises the temperature as far as the weights stay even, resamples, and moves the particles by
Metropolis-Hastings until they have mostly forgotten where they were. The product of the stages' mean weights
estimates the data density. Particles live in groups that never mix, so that the groups' agreement measures the error,
and each group's proposal is fitted to the others, since fitting it to itself would bias the data density.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from attrs import asdict, fields_dict, frozen

from framework.errors import ModelError
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.proposal import FREEDOM, Proposal, draw_moves, first_stride, radius, tuned
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import RunFolder
from framework.estimation.sampling.workers import Workers

GROUPS = 4
_CHUNK = 125  # particles to a task
_EVENNESS = 0.7  # the effective share of the particles that a stage's weights leave
_FORGOTTEN = 1.5  # a stage's moves leave a correlation of about exp(-1.5) with the earlier positions
_MOST_MOVES = 60
_MOST_STAGES = 1000
_MOST_TRIES = 200  # prior draws for one possible particle


@frozen(eq=False)
class Swarm:
    """The particles after a stage. Arrays run by group, then by particle."""

    stage: int
    temperature: float
    positions: np.ndarray  # in free coordinates
    values: np.ndarray
    log_likelihood: np.ndarray
    log_evidence: np.ndarray  # each group's estimate so far
    stride: float
    moves: int  # for the next stage
    acceptance: float


def run_smc(density: Density, pool: Workers, folder: RunFolder, particles: int, seed: int, bars: Bars) -> Swarm:
    """Bring the swarm in `folder` to the posterior. `pool` shares `density`."""

    def keep(swarm: Swarm) -> Swarm:
        folder.write_stage(swarm.stage, asdict(swarm))
        return swarm

    bars.show("temperature", 0, 1)
    swarm = stored_swarm(folder) or keep(_from_prior(density, pool, math.ceil(particles / GROUPS), seed))
    while swarm.temperature < 1:
        if swarm.stage >= _MOST_STAGES:
            raise ModelError(f"SMC reached only temperature {swarm.temperature:.3g} in {_MOST_STAGES} stages.")
        swarm = keep(_stage(density, pool, swarm, seed))
        bars.show("temperature", swarm.temperature, 1, f"stage {swarm.stage}, {swarm.acceptance:.0%} accepted")
    return swarm


def stored_swarm(folder: RunFolder) -> Swarm | None:
    """The latest stage that is whole."""
    record = folder.last_stage(set(fields_dict(Swarm)))
    if record is None:
        return None
    parts: dict[str, Any] = {name: array if array.ndim else array.item() for name, array in record.items()}
    return Swarm(**parts)


def _chunks(count: int) -> list[tuple[int, slice]]:
    return [(g, slice(i, min(i + _CHUNK, count))) for g in range(GROUPS) for i in range(0, count, _CHUNK)]


def _joined(parts: tuple[np.ndarray, ...]) -> np.ndarray:
    """The results of the chunks, by group and particle."""
    return np.concatenate(parts).reshape(GROUPS, -1, *parts[0].shape[1:])


def _from_prior(density: Density, pool: Workers, count: int, seed: int) -> Swarm:
    tasks = [(seed, group, part) for group, part in _chunks(count)]
    positions, log_likelihood, tries = zip(*pool.map(_draw_possible, tasks), strict=True)
    # Priors are not rescaled for bounds or for impossible economies, so the share that they leave counts.
    log_mass = sum(math.log(prior.mass) for prior in density.priors.values())
    log_evidence = log_mass + np.log(count / np.reshape(tries, (GROUPS, -1)).sum(axis=1))
    z, stride = _joined(positions), first_stride(len(density.priors))
    return Swarm(0, 0.0, z, density.values(z)[0], _joined(log_likelihood), log_evidence, stride, 5, 1.0)


def _draw_possible(density: Density, task: tuple[int, int, slice]) -> tuple[np.ndarray, np.ndarray, int]:
    """Prior draws that have a likelihood, and the number drawn to find them."""
    seed, group, part = task
    rng, count = generator(seed, Purpose.PRIOR, group, part.start), part.stop - part.start
    found: list[tuple[np.ndarray, float]] = []
    tries = 0
    while tries < _MOST_TRIES * (len(found) + 10):
        positions = density.free(density.priors.draw(rng, count))
        for z, x, prior in zip(positions, *density.free_prior(positions), strict=True):
            tries += 1
            if prior > -math.inf and (value := density.log_likelihood(x)) > -math.inf:
                found.append((z, value))
                if len(found) == count:
                    return np.array([z for z, _ in found]), np.array([value for _, value in found]), tries
    raise ModelError(
        f"Only {len(found)} of {tries} prior draws have a likelihood. Narrow the priors to where it exists."
    )


def _stage(density: Density, pool: Workers, swarm: Swarm, seed: int) -> Swarm:
    from scipy.special import logsumexp, softmax

    stage, count = swarm.stage + 1, swarm.log_likelihood.shape[1]
    temperature = _next_temperature(swarm)
    log_weights = (temperature - swarm.temperature) * swarm.log_likelihood
    log_evidence = swarm.log_evidence + logsumexp(log_weights, axis=1) - math.log(count)
    weights = softmax(log_weights, axis=1)

    # Systematic resampling keeps relatives side by side, where the effective sample size sees them.
    marks = (generator(seed, Purpose.RESAMPLE, stage).random((GROUPS, 1)) + np.arange(count)) / count
    parents = [np.searchsorted(np.cumsum(w)[:-1], m) for w, m in zip(weights, marks, strict=True)]
    proposals = [_fit(density, np.delete(swarm.positions, g, 0), np.delete(weights, g, 0)) for g in range(GROUPS)]
    tasks = [
        _Mutation(
            seed,
            (stage, g, part.start),
            swarm.positions[g, parents[g][part]],
            swarm.log_likelihood[g, parents[g][part]],
            proposals[g],
            temperature,
            swarm.stride,
            swarm.moves * (2 if temperature == 1 else 1),
        )
        for g, part in _chunks(count)
    ]
    positions, log_likelihood, acceptance, forgotten = map(_joined, zip(*pool.map(_mutate, tasks), strict=True))
    moves = math.ceil(_FORGOTTEN / max(forgotten.mean(), _FORGOTTEN / _MOST_MOVES))
    values, rate = density.values(positions)[0], float(acceptance.mean())
    stride = tuned(swarm.stride, rate, gain=2)
    return Swarm(stage, temperature, positions, values, log_likelihood, log_evidence, stride, moves, rate)


def _next_temperature(swarm: Swarm) -> float:
    from scipy.optimize import brentq

    below = swarm.log_likelihood - swarm.log_likelihood.max(axis=1, keepdims=True)

    def excess(log_rise: float) -> float:
        weights = np.exp(math.exp(log_rise) * below)
        return float(np.mean(weights.mean(axis=1) ** 2 / (weights**2).mean(axis=1))) - _EVENNESS

    most = math.log(1 - swarm.temperature)
    return 1.0 if excess(most) >= 0 else swarm.temperature + math.exp(brentq(excess, -745, most, xtol=1e-6))


def _fit(density: Density, positions: np.ndarray, weights: np.ndarray) -> Proposal:
    """The proposal for weighted particles. Correlations are shrunk as far as the particles are few."""
    z, weights = positions.reshape(weights.size, -1), weights.ravel() / weights.sum()
    centre = weights @ z
    covariance = (z - centre).T * weights @ (z - centre)
    shrinkage = min(z.shape[1] * (weights @ weights), 1) ** 2
    diagonal = np.diag(np.diag(covariance) + (1e-9 * density.spread) ** 2)
    return Proposal.around(centre, (1 - shrinkage) * covariance + shrinkage * diagonal)


@frozen(eq=False)
class _Mutation:
    seed: int
    place: tuple[int, int, int]
    positions: np.ndarray
    log_likelihood: np.ndarray
    proposal: Proposal
    temperature: float
    stride: float
    moves: int


def _mutate(density: Density, task: _Mutation) -> tuple[np.ndarray, ...]:
    """New positions and log-likelihoods; and for each particle, the acceptance rate and the share forgotten a move."""
    rng = generator(task.seed, Purpose.MUTATE, *task.place)
    z, log_likelihood, (count, size) = task.positions.copy(), task.log_likelihood.copy(), task.positions.shape
    w, power = task.proposal.standardise(z), FREEDOM + size
    weight = task.temperature * log_likelihood + density.free_prior(z)[1] + power * np.log(radius(w))
    accepted, forgotten = np.zeros(count), np.zeros(count)
    for _ in range(task.moves):
        keep, push, hurdle = draw_moves(rng, count, size, task.stride)
        new_w = keep * w + radius(w)[:, None] * push
        new_z = task.proposal.restore(new_w)
        x, prior = density.free_prior(new_z)
        value = np.array([density.log_likelihood(row) if p > -math.inf else p for row, p in zip(x, prior, strict=True)])
        new_weight = task.temperature * value + prior + power * np.log(radius(new_w))
        moved = new_weight - weight > hurdle
        for old, new in ((w, new_w), (z, new_z), (log_likelihood, value), (weight, new_weight)):
            old[moved] = new[moved]
        accepted += moved
        forgotten += moved * (1 - keep[:, 0])
    return z, log_likelihood, accepted / task.moves, forgotten / task.moves
