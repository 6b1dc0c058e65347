"""What a sampler is given, and what it hands back."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from attrs import asdict, field, frozen

from framework.errors import ModelError
from framework.estimation.options import Options
from framework.estimation.priors import Priors
from framework.estimation.sampling import manifest
from framework.estimation.sampling.density import Density
from framework.estimation.sampling.mode import Mode, find_mode
from framework.estimation.sampling.progress import Bars
from framework.estimation.sampling.storage import RunFolder, Sample, plain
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
        stored, given, options = stored_mode(self.folder), self.options.mode, self.options
        if given is not None:
            if not math.isclose(self.log_posterior(given.point), given.log_posterior, rel_tol=1e-8, abs_tol=1e-6):
                raise ModelError("The given mode belongs to other data, other priors or another economy.")
            if stored is not None and plain(asdict(stored)) != plain(asdict(given)):
                raise manifest.another_run(self.folder, "mode")
        if stored is None:
            stored = given or find_mode(self.density, self.pool, self.first, options.starts, options.seed, self.bars)
            self.folder.write_json("mode", asdict(stored))
        return stored


@frozen(eq=False)
class Outcome:
    """A sampler's draws, and its estimates of the log data density with their errors."""

    sample: Sample | None = None
    estimates: dict[str, tuple[float, float]] = field(factory=dict)
    read_all: Callable[[], Sample] | None = None  # where `sample` leaves draws out
    notes: tuple[str, ...] = ()


def stored_mode(folder: RunFolder) -> Mode | None:
    try:
        return Mode(**(folder.read_json("mode") or {}))
    except (TypeError, ValueError):
        return None
