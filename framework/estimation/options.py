"""The options of a run."""

from __future__ import annotations

import math
import os
from numbers import Integral
from typing import Any

from attrs import frozen

from framework.errors import ModelError
from framework.estimation.sampling.mode import Mode
from framework.estimation.sampling.smc import GROUPS
from framework.estimation.sampling.workers import Workers

DRAWS = 20_000


@frozen(kw_only=True)
class Options:
    """How to run; see `Economy.estimate`."""

    sampler: Any = None
    draws: int = DRAWS
    effective_draws: int | None = None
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
        ranges = {"draws": (1, 10**9), "chains": (1, 1000), "warmup": (0, 10**9), "thin": (1, 10**9)}
        ranges |= {"particles": (10 * GROUPS, 10**6), "starts": (1, 1000), "seed": (0, 2**128)}
        for name, (least, most) in ranges.items():
            if name != "warmup" or self.warmup is not None:
                object.__setattr__(self, name, whole(getattr(self, name), name, least, most))
        if self.effective_draws is not None:
            # Diagnostics read a limited number of draws of a chain.
            name, most = f"With {self.chains} chains, effective_draws", 10_000 * self.chains
            object.__setattr__(self, "effective_draws", whole(self.effective_draws, name, 1, most))
            if self.draws != DRAWS:
                raise ModelError("Give either draws or effective_draws, which decides the number of draws.")
        if not isinstance(self.mode, Mode | None):
            raise ModelError("mode takes the .mode of an earlier result. Starting values go in the priors, as start=.")
        Workers(self.workers, None)


def whole(value: Any, name: str, least: int, most: float = math.inf) -> int:
    """An option that counts something. 1e6 will do for a million."""
    integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not integral or not least <= value <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise ModelError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)
