"""The chains of the mixture sampler, in blocks that can be stopped, moved or extended without changing a draw."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from attrs import asdict, evolve, frozen

from framework.estimation.sampling.density import Density
from framework.estimation.sampling.marginal_likelihood import Weighing, cut_harmonic_mean, weigh
from framework.estimation.sampling.metropolis import Schedule
from framework.estimation.sampling.moves import Motion, Tuning, Walk
from framework.estimation.sampling.peaks import Peak
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import BLOCK, Arrays, RunFolder, Sample
from framework.estimation.sampling.warmup import Fit, territories
from framework.estimation.sampling.workers import Workers

_STRETCHES = 8
_MOST_BLOCKS = 100  # of a chain, whose fresh draws weigh the peaks


@frozen(eq=False)
class _Block:
    schedule: Schedule  # its warm-up is taken before block 0
    tuning: Tuning
    chain: int
    number: int
    motion: Motion

    @property
    def steps(self) -> int:
        return min(BLOCK, self.schedule.draws - self.number * BLOCK)

    def after(self, record: Arrays) -> _Block:
        motion = Motion(record["position"], record["velocity"], float(record["level"]))
        return evolve(self, number=self.number + 1, motion=motion)


def run_mixture_chains(pool: Workers, folder: RunFolder, fit: Fit, schedule: Schedule, chains: int, bars: Bars) -> None:
    """Bring every chain in `folder` to the end of `schedule`. They start in different peaks."""

    def show(block: _Block, remark: str = "") -> None:
        bars.show(f"chain {block.chain}", min(block.number * BLOCK, schedule.draws), schedule.draws, remark)

    def follow(result: tuple[_Block, Arrays]) -> _Block | None:
        return block if (block := result[0].after(result[1])).steps > 0 else None

    heavy, blocks = fit.positions[fit.shares > 0.02 * fit.shares.max()], []
    for chain in range(chains):
        rng = generator(schedule.seed, Purpose.CHAIN_START, chain)
        motion = Motion(heavy[chain % len(heavy)], rng.standard_normal(heavy.shape[1]), rng.uniform(-1, 1))
        block = _Block(schedule, fit.tuning, chain, 0, motion)
        while block.steps > 0 and (record := folder.read_block(chain, block.number)):
            if "velocity" not in record or len(record["accepted"]) < block.steps:
                break
            block = block.after(record)
        show(block)
        blocks += [block] if block.steps > 0 else []
    for block, record in pool.stream(_advance, blocks, follow):
        folder.write_block(block.chain, block.number, record)
        show(block.after(record), f"{record['accepted'].mean():.0%} accepted")


def _advance(density: Density, block: _Block) -> tuple[_Block, dict[str, Any]]:
    schedule, motion = block.schedule, block.motion
    rng = generator(schedule.seed, Purpose.CHAIN, block.chain, block.number)
    if block.number == 0 and schedule.warmup:
        motion = Walk(density, block.tuning, motion).take(rng, schedule.warmup).motion
    # Always the random numbers of a whole block: a last, short one is the start of what a longer run would draw.
    walk = Walk(density, block.tuning, motion).take(rng, block.steps, BLOCK)
    kept = walk.path[-(block.number * BLOCK) % schedule.thin :: schedule.thin]
    return block, asdict(walk.motion) | {
        "chain": block.chain,
        "values": np.reshape([site.x for site in kept], (-1, len(motion.position))),
        "log_likelihood": np.array([site.log_likelihood for site in kept]),
        "accepted": np.array(walk.accepted),
        "tried": np.reshape(walk.tried, (-1, 3)),
    }


class Judged(NamedTuple):
    """The draws in free coordinates, their excess over the fit, and their r_k."""

    z: np.ndarray
    excess: np.ndarray
    belonging: np.ndarray

    @classmethod
    def of(cls, density: Density, fit: Fit, sample: Sample) -> Judged:
        z = density.free(sample.values).reshape(-1, sample.values.shape[2])
        log_q, belonging = fit.mixture.judge(z)
        excess = sample.log_likelihood.ravel() + density.free_prior(z)[1] - log_q
        return cls(*(each[np.isfinite(excess)] for each in (z, excess, belonging)))

    def worst_fitted(self) -> list[np.ndarray]:
        """From each of a few stretches of the chains, the draw at which the posterior most exceeds the fit."""
        stretches = np.array_split(np.arange(len(self.z)), _STRETCHES)
        return [self.z[rows[self.excess[rows].argmax()]] for rows in stretches if len(rows)]


def weigh_draws(
    folder: RunFolder, fit: Fit, peaks: list[Peak], judged: Judged, chains: int, draws: int
) -> tuple[Weighing | None, tuple[float, float] | None]:
    """The peaks' shares and the log data density by bridge sampling, and the latter by the harmonic mean."""
    rows = []
    for chain in range(chains):
        for number in range(min(math.ceil(draws / BLOCK), _MOST_BLOCKS)):
            stored = (folder.read_block(chain, number) or {})["tried"]
            rows.append(stored[stored[:, 0] < draws - number * BLOCK])
    _, goals, fresh = np.concatenate(rows).T
    z, excess, belonging = judged
    # Each draw is dealt to a peak with probability r_k, which makes it a draw of p r_k.
    marks = generator(0, Purpose.EVIDENCE).random((len(excess), 1))
    dealt, parts = (belonging.cumsum(axis=1)[:, :-1] < marks).sum(axis=1), range(len(peaks))
    tried = [fresh[goals == k] for k in parts]
    if weighing := weigh(fit.mixture.weights, [excess[dealt == k] for k in parts], tried, fit.shares):
        # From the parts to the peaks' territories. A part without draws keeps its mass.
        moved = belonging.T @ territories(fit.mixture, peaks, z) + np.eye(len(peaks))
        moved /= moved.sum(axis=1, keepdims=True)
        weighing = weighing._replace(shares=weighing.shares @ moved, errors=np.sqrt(weighing.errors**2 @ moved**2))
    return weighing, cut_harmonic_mean(fit.mixture.weights, excess, tried)
