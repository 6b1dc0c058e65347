"""What a sampler is given, and what it hands back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from attrs import asdict, field, frozen

from framework.errors import ModelError
from framework.estimation.options import Options
from framework.estimation.priors import Priors
from framework.estimation.sampling import manifest
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mode import Mode, find_mode
from framework.estimation.sampling.peaks import Peak, store_peaks, stored_peaks
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.storage import RunFolder, Sample, plain
from framework.estimation.sampling.warmup import Fit, fit_mixture
from framework.estimation.sampling.workers import Workers


@frozen(eq=False, slots=False)
class Job:
    """A posterior to sample. A user's sampler reads `priors`, `log_posterior`, `mode` and `options`."""

    density: Density
    options: Options
    first: np.ndarray  # where the search begins
    pool: Workers  # shares the density
    folder: RunFolder
    bars: Bars

    @property
    def priors(self) -> Priors:
        return self.density.priors

    def log_posterior(self, values: np.ndarray) -> float:
        """At one vector of parameters, up to the data density. Minus infinity where the posterior is zero."""
        return self.density.log_posterior(np.asarray(values, dtype=float))

    @cached_property
    def mode(self) -> Mode:
        """The stored mode, or else the given one, or else a new one."""
        stored, given = stored_mode(self.folder), self.options.mode
        if given is not None:
            if not math.isclose(self.log_posterior(given.point), given.log_posterior, rel_tol=1e-8, abs_tol=1e-6):
                raise ModelError("The given mode belongs to other data, other priors or another economy.")
            if stored is not None and _record(stored) != _record(given):
                raise manifest.another_run(self.folder, "mode")
        if stored is None:
            stored = given or self._search()
            store_peaks(self.folder, stored._peaks)
            self.folder.write_json("mode", _record(stored))
        return stored

    @property
    def peaks(self) -> list[Peak]:
        """The stored peaks, or else those of a new search. A mode from a run of format version 1 comes without any."""
        if peaks := stored_peaks(self.folder):
            return peaks
        mode = stored_mode(self.folder)
        store_peaks(self.folder, self._search([] if mode is None else [mode.free_centre])._peaks)
        return stored_peaks(self.folder)

    def fit(self, steps: int) -> Fit:
        """The mixture over the peaks, from a warm-up of `steps` steps. That may find more of them."""
        return fit_mixture(self.density, self.pool, self.folder, self.peaks, steps, self.options.seed, self.bars)

    def _search(self, also: Sequence[np.ndarray] = ()) -> Mode:
        return find_mode(self.density, self.pool, self.first, self.options.starts, self.options.seed, self.bars, also)


@frozen(eq=False)
class Outcome:
    """A sampler's draws, and its estimates of the log data density with their errors."""

    sample: Sample | None = None
    estimates: dict[str, tuple[float, float]] = field(factory=dict)
    read_all: Callable[[], Sample] | None = None  # where `sample` leaves draws out
    notes: tuple[str, ...] = ()
    shares: np.ndarray | None = None  # of the peaks, over their errors, where the draws improve on the warm-up
    missed: str | None = None  # the place of a peak that only the chains met


def stored_mode(folder: RunFolder) -> Mode | None:
    try:
        return Mode(**(folder.read_json("mode") or {}), peaks=stored_peaks(folder))
    except (TypeError, ValueError):
        return None


def _record(mode: Mode) -> dict[str, Any]:
    return plain(asdict(mode, filter=lambda attribute, _: attribute.name != "_peaks"))
