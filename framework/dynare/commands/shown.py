"""The variables that a command reports, in the units that it asks for."""

from typing import Self

import numpy as np
from attrs import frozen

from framework.dynare.job import Command, Job
from framework.errors import listing
from framework.solution.solution import Solution
from framework.system.function import Array


@frozen(eq=False)
class Shown:
    """A deviation d of the solution's `rows` is reported as the level `steady` + `scale` d: under loglinear, a log."""

    names: list[str]
    rows: list[int]
    steady: Array
    scale: Array
    shocks: list[str]  # those that are random

    @classmethod
    def of(cls, job: Job, command: Command, solution: Solution, names: list[str] | None = None) -> Self:
        """By default, the variables that the command lists."""
        names, shocks = names or job.variables(command), job.declarations.random_shocks()
        rows = [solution._system.variable(name) for name in names]
        levels = solution._levels[rows]
        if not command.options.on("loglinear"):
            return cls(names, rows, levels, np.ones(len(rows)), shocks)
        if (levels <= 1e-9).any():
            low = [name for name, level in zip(names, levels, strict=True) if level <= 1e-9]
            raise command.refuse(f"loglinear needs a steady state above zero, and that of {listing(low)} is not.")
        return cls(names, rows, np.log(levels), 1 / levels, shocks)
