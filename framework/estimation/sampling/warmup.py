"""Fitting the mixture to the posterior, and weighing the peaks.

Short chains explore every peak, each sampling p r_k. After each round the peak's part is refitted to their draws, and
its mass is measured by bridge sampling. The last round only measures. So a peak's share does not depend on any chain
finding its way there, and it can be held against the draws of any sampler.

These chains also go on with the search. After each round, a climb sets out from where each found the fit worst. If that
leads to a new peak that matters, the search resumes there and the warm-up begins again.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from attrs import asdict, evolve, field, fields_dict, frozen

from framework.estimation.sampling.density import Density
from framework.estimation.sampling.marginal_likelihood import Weighing, weigh
from framework.estimation.sampling.mixture import Mixture, Part, refit
from framework.estimation.sampling.moves import Motion, Tuning, Walk
from framework.estimation.sampling.peaks import (
    Peak,
    find_peaks,
    missed_peaks,
    store_peaks,
    stored_peaks,
    stored_restarts,
)
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.seeds import Purpose, generator
from framework.estimation.sampling.storage import Arrays, RunFolder
from framework.estimation.sampling.workers import Workers

_ROUNDS = (0.04, 0.06, 0.1, 0.2, 0.4, 0.2)  # their shares of the steps
_RESTARTS = 2
_POOLED = 3  # rounds whose draws a fit uses
_FRESH, _FRESH_AT_LAST = 0.15, 0.6
_WALLED = 0.04  # the share of fresh draws without a likelihood, from which a peak is fitted by its moments
_MOST_DRAWS = 20_000  # of a round, that a fit uses


@frozen(eq=False)
class Fit:
    """The state after a round. Arrays run by peak."""

    mixture: Mixture
    angles: np.ndarray
    positions: np.ndarray  # a typical draw, at which a chain can start
    shares: np.ndarray
    errors: np.ndarray  # of the shares
    acceptance: float = field(converter=float)  # of fresh draws

    @property
    def tuning(self) -> Tuning:
        """The better the fit, the more of the steps are fresh draws."""
        fresh = float(np.interp(self.acceptance, [0.05, 0.4], [0.15, 0.8]))
        return Tuning(self.mixture, self.angles, fresh, 0.3, self.positions[self.shares.argmax()])


def default_warmup(size: int) -> int:
    """Roughly the steps that are spent in the heaviest peak, for `size` parameters. A lighter one gets fewer."""
    return 400 + 100 * size


def laplace_fit(peaks: list[Peak]) -> Fit:
    """The fit before any draw. Its shares can be out by a factor of two or more."""
    shares = np.exp([peak.log_mass - peaks[0].log_mass for peak in peaks])
    shares, centres = shares / shares.sum(), np.array([peak.centre for peak in peaks])
    mixture = Mixture.of([Part.normal(peak.centre, peak.covariance) for peak in peaks], _floored(shares))
    return Fit(mixture, np.full(len(peaks), 0.3), centres, shares, shares * (1 - shares), 0.0)


def territories(mixture: Mixture, peaks: list[Peak], z: np.ndarray) -> np.ndarray:
    """The degree to which each row of z is counted to each peak.

    Between peaks that no deep valley parts, the border is a convention. That of the fitted mixture creeps along
    ridges, by more on some seeds than on others, and that of the normal approximations cuts off skewed tails. This one
    lies half way between them in log odds.
    """
    both = np.sqrt(np.maximum(mixture.judge(z)[1], 1e-300) * np.maximum(laplace_fit(peaks).mixture.judge(z)[1], 1e-8))
    return both / both.sum(axis=1, keepdims=True)


def fit_mixture(
    density: Density, pool: Workers, folder: RunFolder, peaks: list[Peak], steps: int, seed: int, bars: Bars
) -> Fit:
    """The stored fit to the folder's `peaks`, or one from a warm-up of `steps` steps. `pool` shares `density`."""
    if (stored := stored_fit(folder)) is not None and len(stored.shares) == len(peaks):
        return stored
    fit, restarts = laplace_fit(peaks), stored_restarts(folder)
    homes = [0, *range(len(peaks))]  # the heaviest peak has two explorers
    starts = fit.positions[homes]
    history: list[list[Arrays]] = []
    for number, share in enumerate(_ROUNDS if steps else ()):
        bars.show("warm-up", sum(_ROUNDS[:number]), 1)
        last = number == len(_ROUNDS) - 1
        tuning = Tuning(fit.mixture, fit.angles, _FRESH_AT_LAST if last else _FRESH, 0.0)
        lengths = np.ceil(share * steps * np.clip(2 * np.sqrt(fit.shares), 0.15, 0.6)).astype(int).tolist()
        places = enumerate(zip(homes, starts, strict=True))
        tasks = [_Task(seed, (number, n), tuning, k, z, lengths[k], not last) for n, (k, z) in places]
        records = _round(pool, folder, number, tasks)
        worst = [record["path"][record["excess"].argmax()] for record in records]
        if restarts < _RESTARTS and (missed := missed_peaks(density, pool, peaks, worst)):
            peaks = find_peaks(density, pool, [peak.centre for peak in peaks + missed], seed, bars)
            folder.discard("explorer-*.npz")
            store_peaks(folder, peaks, restarts + 1)
            return fit_mixture(density, pool, folder, stored_peaks(folder), steps, seed, bars)
        starts, history = np.array([record["path"][-1] for record in records]), [*history, records]
        fit = _updated(fit, homes, history[max(1, len(history) - _POOLED) :] or history, refitted=not last)
    if history:
        paths = [np.concatenate([records[n]["path"] for records in history[-2:]]) for n in range(1, len(homes))]
        moved = np.array([territories(fit.mixture, peaks, path).mean(axis=0) for path in paths])
        fit = evolve(fit, shares=fit.shares @ moved, errors=np.sqrt(fit.errors**2 @ moved**2))
    bars.show("warm-up", 1, 1)
    folder.write_arrays("mixture", asdict(fit.mixture) | {key: getattr(fit, key) for key in _REST})
    folder.discard("explorer-*.npz")
    return stored_fit(folder) or fit


_REST = [name for name in fields_dict(Fit) if name != "mixture"]


def stored_fit(folder: RunFolder) -> Fit | None:
    record: Any = folder.read_arrays("mixture", {*fields_dict(Mixture), *_REST})
    if record is None:
        return None
    rest = {name: record.pop(name) for name in _REST}
    return Fit(Mixture(**record), **rest)


@frozen(eq=False)
class _Task:
    seed: int
    place: tuple[int, int]  # the round and the explorer
    tuning: Tuning
    home: int
    start: np.ndarray
    steps: int
    scored: bool


def _round(pool: Workers, folder: RunFolder, number: int, tasks: list[_Task]) -> list[Arrays]:
    """The explorers' records, which are kept so that an interrupted warm-up continues."""
    members = {"path", "heights", "scores", "excess", "tried", "angle", "taken", "experience"}
    records = {task.place: folder.read_arrays("explorer-{}-{}".format(*task.place), members) for task in tasks}
    for place, record in pool.stream(_explore, [task for task in tasks if records[task.place] is None]):
        folder.write_arrays("explorer-{}-{}".format(*place), record)
        records[place] = record
    return [records[task.place] or {} for task in tasks]


def _explore(density: Density, task: _Task) -> tuple[tuple[int, int], Arrays]:
    rng, size = generator(task.seed, Purpose.EXPLORE, *task.place), len(task.start)
    walk = Walk(density, task.tuning, Motion(task.start, rng.standard_normal(size), rng.uniform(-1, 1)), task.home)
    walk.take(rng, task.steps // 2, gain=0.2).take(rng, task.steps - task.steps // 2, gain=0.03)
    accepted, angle = np.array(walk.accepted), walk.angles[task.home]
    taken = accepted[[step for step, _, _ in walk.tried]].sum()
    renewal = min(angle / 2, 0.5) if density.has_gradient else 1 - math.cos(angle)  # what an accepted turn forgets
    kept = slice((task.steps - 1) % (spacing := math.ceil(task.steps / _MOST_DRAWS)), None, spacing)
    record = {
        "path": [site.z for site in walk.path[kept]],
        "heights": walk.heights()[kept],
        "scores": walk.scores()[kept] if task.scored and density.has_gradient else [],
        "excess": [site.excess for site in walk.path[kept]],
        "tried": [excess for _, _, excess in walk.tried],
        "angle": angle,
        "taken": taken,
        "experience": taken / 2 + (accepted.sum() - taken) * renewal,
    }
    return task.place, {name: np.array(value, dtype=float) for name, value in record.items()}


def _updated(fit: Fit, homes: list[int], rounds: list[list[Arrays]], refitted: bool) -> Fit:
    def joined(name: str, k: int, among: list[list[Arrays]]) -> np.ndarray:
        explorers = [n for n, home in enumerate(homes) if home == k]
        return np.concatenate([np.atleast_1d(records[n][name]) for records in among for n in explorers])

    peaks, latest, parts = range(len(fit.shares)), rounds[-1:], []
    for k in peaks:
        part, path, experience = fit.mixture.part(k), joined("path", k, rounds), joined("experience", k, rounds).sum()
        if refitted and experience > 3 and (np.ptp(np.quantile(path, [0.1, 0.9], axis=0), axis=0) > 0).all():
            # Heights and scores do not show a wall: a fit to them would spill over it.
            walled = np.isinf(np.append(joined("tried", k, rounds), 0)).mean() > _WALLED
            heights, scores = joined("heights", k, rounds), joined("scores", k, rounds)
            part = refit(
                part, path, None if walled else heights, None if walled or not len(scores) else scores, experience
            )
        parts.append(part)
    excess, tried = ([joined(name, k, latest) for k in peaks] for name in ("excess", "tried"))
    found = weigh(fit.mixture.weights, excess, tried, fit.shares) or Weighing(
        fit.shares, fit.errors, math.nan, math.nan
    )
    rates = [joined("taken", k, latest).sum() / max(len(tried[k]), 1) for k in peaks]
    return evolve(
        fit,
        mixture=Mixture.of(parts, _floored(found.shares)),
        angles=np.array([joined("angle", k, latest).mean() for k in peaks]),
        positions=np.array([joined("path", k, latest)[excess[k].argsort()[len(excess[k]) // 2]] for k in peaks]),
        shares=found.shares,
        errors=found.errors,
        acceptance=float(found.shares @ rates),
    )


def _floored(shares: np.ndarray) -> np.ndarray:
    """A peak whose mass was measured too low must still be proposed."""
    return np.maximum(shares, 0.04 / len(shares))
