"""Self-tuning Metropolis-Hastings chains.

A chain advances in blocks. Each is a function of the state that the last one left and of random numbers of its own,
so a chain can be stopped, moved to another worker or extended without changing a draw. During the warm-up every block
refits the proposal to the chain's own past and retunes its stride. After it the proposal is fixed.
"""

from __future__ import annotations

import math

import numpy as np
from attrs import asdict, evolve, frozen

from framework.errors import ModelError
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mode import Mode
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.proposal import FREEDOM, Proposal, draw_moves, first_stride, radius, renewal, tuned
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import BLOCK, Arrays, RunFolder
from framework.estimation.sampling.workers import Workers

_WINDOWS = 20  # the warm-up's blocks, unless that makes them shorter than _SHORTEST or longer than BLOCK
_SHORTEST = 100
_TUNE_EVERY = 25
_AHEAD = 8


@frozen
class Schedule:
    """The lengths of a chain's blocks: those of the warm-up, then `draws` steps, of which every `thin`th is kept."""

    seed: int
    warmup: int
    draws: int
    thin: int

    @property
    def windows(self) -> int:
        """The number of blocks in the warm-up."""
        return max(min(_WINDOWS, math.ceil(self.warmup / _SHORTEST)), math.ceil(self.warmup / BLOCK))

    def steps_before(self, block: int) -> int:
        """Counted from the start of the warm-up."""
        if block < self.windows:
            return self.warmup * block // self.windows
        return self.warmup + min((block - self.windows) * BLOCK, self.draws)

    def length(self, block: int) -> int:
        """Zero past the end."""
        return self.steps_before(block + 1) - self.steps_before(block)


@frozen(eq=False)
class State:
    """All that a chain needs to take its next block."""

    chain: int
    block: int
    position: np.ndarray  # in free coordinates
    centre: np.ndarray
    covariance: np.ndarray
    experience: float  # roughly, the number of independent draws behind the centre and covariance
    stride: float


def run_chains(
    density: Density, pool: Workers, folder: RunFolder, mode: Mode, schedule: Schedule, chains: int, bars: Bars
) -> None:
    """Bring every chain in `folder` to the end of `schedule`. `pool` shares `density`."""

    def task(state: State) -> tuple[Schedule, State] | None:
        return (schedule, state) if schedule.length(state.block) else None

    def show(state: State, remark: str = "") -> None:
        total = schedule.warmup + schedule.draws
        bars.show(f"chain {state.chain}", schedule.steps_before(state.block), total, remark)

    states = [_stored(folder, schedule, n) or _disperse(density, mode, schedule.seed, n) for n in range(chains)]
    for state in states:
        show(state)
    for state, record in pool.stream(_advance, filter(None, map(task, states)), lambda result: task(result[0])):
        folder.write_block(state.chain, state.block - 1 - schedule.windows, record | asdict(state))
        show(state, f"{record['accepted'].mean():.0%} accepted" if state.block > schedule.windows else "warming up")


def _stored(folder: RunFolder, schedule: Schedule, chain: int) -> State | None:
    """The state after the last of the stored blocks that are whole, and long enough, from the first on."""
    state, block = None, 0
    while length := schedule.length(block):
        record = folder.read_block(chain, block - schedule.windows)
        if record is None or len(record["accepted"]) < length:
            break
        block += 1
        position, centre, covariance = record["position"], record["centre"], record["covariance"]
        state = State(chain, block, position, centre, covariance, float(record["experience"]), float(record["stride"]))
    return state


def _disperse(density: Density, mode: Mode, seed: int, chain: int) -> State:
    """Start twice as far from the peak as a posterior draw would be, so that the chains' agreement tells."""
    rng, size = generator(seed, Purpose.CHAIN_START, chain), len(mode.names)
    proposal = Proposal.around(mode.free_centre, mode.free_covariance)
    for distance in np.append(2 * 0.97 ** np.arange(200), 0):
        position = proposal.restore(distance * rng.standard_normal(size))
        if density.free_posterior(position) > -math.inf:
            return State(chain, 0, position, mode.free_centre, mode.free_covariance, 2.0 * size, first_stride(size))
    raise ModelError("The posterior is zero at and around the given mode.")


def _advance(density: Density, task: tuple[Schedule, State]) -> tuple[State, Arrays]:
    """Take one block."""
    schedule, state = task
    rng, length = generator(schedule.seed, Purpose.CHAIN, state.chain, state.block), schedule.length(state.block)
    walker, size = _Walker(density, Proposal.around(state.centre, state.covariance), state.position), len(state.centre)
    if state.block >= schedule.windows:
        # Always the random numbers of a whole block: a last, short one is the start of what a longer run would draw.
        path, accepted = walker.walk(length, *draw_moves(rng, BLOCK + _AHEAD, size, state.stride))
        first = -(schedule.steps_before(state.block) - schedule.warmup) % schedule.thin
        kept = path[first :: schedule.thin]
        record = {"values": kept[:, size:-1], "log_likelihood": kept[:, -1], "accepted": accepted}
        return evolve(state, block=state.block + 1, position=path[-1, :size]), record

    done = (state.block + 1) / schedule.windows
    stride, positions, flags, experience = state.stride, [], [], 0.0
    for first in range(0, length, _TUNE_EVERY):
        keep, push, hurdle = draw_moves(rng, _TUNE_EVERY + _AHEAD, size, stride)
        path, accepted = walker.walk(min(_TUNE_EVERY, length - first), keep, push, hurdle)
        stride = tuned(stride, accepted.mean(), gain=1.5 if done <= 0.5 else 0.4)
        experience += float(accepted @ renewal(keep[: len(accepted), 0], size))
        positions.append(path[:, :size])
        flags.append(accepted)
    state = evolve(state, block=state.block + 1, position=positions[-1][-1], stride=stride)
    if state.block > 1:  # the first block is the way in
        state = _refit(state, np.concatenate(positions), experience, memory=0.8 if done <= 0.5 else 1.0)
    return state, {"accepted": np.concatenate(flags)}


def _refit(state: State, positions: np.ndarray, experience: float, memory: float) -> State:
    """Pool the moments of new positions with the earlier ones, each by its experience."""
    total = max(memory * state.experience, len(state.centre)) + experience
    share, mean = experience / total, positions.mean(axis=0)
    deviations, shift = positions - mean, mean - state.centre
    news = deviations.T @ deviations / len(positions) + (1 - share) * np.outer(shift, shift)
    covariance = (1 - share) * state.covariance + share * news
    return evolve(state, centre=state.centre + share * shift, covariance=covariance, experience=total)


class _Walker:
    """The Metropolis-Hastings loop under one proposal."""

    def __init__(self, density: Density, proposal: Proposal, z: np.ndarray) -> None:
        self.density, self.proposal, self.power = density, proposal, FREEDOM + len(z)
        x, prior = density.free_prior(z)
        self.w, self.row = proposal.standardise(z), np.concatenate([z, x, [density.log_likelihood(x)]])
        self.radius = radius(self.w)
        self.weight = self.row[-1] + prior + self.power * np.log(self.radius)  # log p / q

    def walk(self, steps: int, keep: np.ndarray, push: np.ndarray, hurdle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row of free coordinates, parameters and log-likelihood for each step, and whether the step moved.

        Most proposals fail, so several are laid out from the same position at once: NumPy takes little longer for
        the priors of eight points than for those of one.
        """
        path, accepted = np.empty((steps, len(self.row))), np.zeros(steps, dtype=bool)
        likelihood, hurdles, step, arrival = self.density.log_likelihood, hurdle.tolist(), 0, 0
        while step < steps:
            w = keep[step : step + _AHEAD] * self.w + self.radius * push[step : step + _AHEAD]
            z, radii = self.proposal.restore(w), radius(w)
            x, prior = self.density.free_prior(z)
            for i, weight in enumerate((prior + self.power * np.log(radii)).tolist()[: steps - step]):
                step += 1
                if weight > -math.inf and (value := likelihood(x[i])) + weight - self.weight > hurdles[step - 1]:
                    path[arrival : step - 1], arrival, accepted[step - 1] = self.row, step - 1, True
                    self.row = np.concatenate([z[i], x[i], [value]])
                    self.w, self.radius, self.weight = w[i], radii[i], value + weight
                    break
        path[arrival:] = self.row
        return path, accepted
