"""occbin_setup and occbin_solver: a piecewise-linear path after a series of surprises."""

import numpy as np

from framework.dynare.declarations import SHOCK
from framework.dynare.job import Command, Job, Tables
from framework.solution import labelled
from framework.solution.paths.schedule import shock_table
from framework.solution.piecewise.solution import PiecewiseSolution
from framework.system.constraints import Constraints


def setup(job: Job, command: Command) -> Tables:
    """Fixes the surprises as they stand."""
    job.surprises = None
    if not job.declarations.constraints:
        raise command.refuse("occbin_setup needs an occbin_constraints block.")
    job.surprises = job.script.shocks.levels(dict.fromkeys(job.declarations.of_kind(SHOCK), 0.0), {}, known_in=0)
    return {}


def solver(job: Job, command: Command) -> Tables:
    """In levels: the "path", the "linear" one that ignores the constraints, and 1 where each is "binding"."""
    if not job.surprises:
        raise command.refuse("occbin_solver needs a shocks(surprise) block, and after it an occbin_setup.")
    found = job.equilibrium(command)
    system, solution = found.system, PiecewiseSolution(found.system, found.point, found.rule)
    job.script.follow_recipe()
    job.keep_economy()
    periods = max(command.options.whole("simul_periods", 100), *(max(x, default=1) for x in job.surprises.values()))
    path = solution.simulate(periods, shocks=job.surprises)
    shocks = shock_table(system, job.surprises, periods)
    linear = (solution._levels + found.rule.path(shocks))[:, system.shown]
    if others := np.setdiff1d(system.derived(Constraints).names, list(job.declarations.constraints)).tolist():
        job.notes.append(f"Unlike Dynare, this path also respects the max, min or bound in: {', '.join(others)}.")
    return {
        "path": path,
        "linear": labelled.by_period(linear, solution.variables),
        "binding": solution.binding(path).astype(int),
        "shocks": labelled.by_period(shocks, solution.shocks),
    }
