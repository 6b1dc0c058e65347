"""Random numbers that depend on the seed and on the piece of work, never on where or when that runs."""

from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    """What a stream is for. The numbers decide the draws of stored runs, so they never change."""

    START = 0
    CHAIN_START = 1
    CHAIN = 2
    PRIOR = 3
    RESAMPLE = 4
    MUTATE = 5
    EVIDENCE = 6
    PROBE = 7
    EXPLORE = 8
    ROAM = 9


def generator(seed: int, purpose: Purpose, *place: int) -> np.random.Generator:
    """The stream of one piece of work, independent of all others."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(int(purpose), *place))))
