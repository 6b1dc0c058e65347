"""stoch_simul: the decision rule, impulse responses, moments and a simulation, by Dynare's conventions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from framework.dynare.commands import moments
from framework.dynare.commands.shown import Shown
from framework.dynare.job import Command, Job, Tables
from framework.economy.economy import Economy, equilibrium_of
from framework.errors import listing, warn
from framework.modelling import symbols
from framework.solution import labelled
from framework.solution.paths.boundary import first_row, past_of
from framework.solution.second_order_solution import SecondOrderSolution
from framework.solution.solution import Solution
from framework.solution.third_order_solution import ThirdOrderSolution
from framework.system.function import Array
from framework.system.model import shock_factor
from framework.system.quadratic import Hessians

if TYPE_CHECKING:
    from pandas import DataFrame

ORDERS = (1, 2, 3)
_RULE_CELLS = 2_000_000  # beyond which a decision rule is not tabulated


def stoch_simul(job: Job, command: Command) -> Tables:
    economy, options = job.economy(command), command.options
    order = options.whole("order", 2, least=1)
    job.solved, job.path = None, None
    solution = economy.solve(_effective_order(job, command, economy, order))
    job.script.follow_recipe()
    job.keep_economy()
    tables = report(job, command, solution)
    job.solved = economy, order
    return tables


def report(job: Job, command: Command, solution: Solution) -> Tables:
    """The tables of stoch_simul for a solution."""
    options = command.options
    require_stable(command, solution)
    if options.on("loglinear") and type(solution) is not Solution:
        raise command.refuse("loglinear needs order=1, as in Dynare.")
    shown = Shown.of(job, command, solution)
    everything = Shown.of(job, command, solution, job.declarations.shown())
    tables = {"steady_state": labelled.series(everything.steady, everything.names, "value").to_frame()}
    third = isinstance(solution, ThirdOrderSolution)
    if type(solution) is Solution or len(shown.names) * len(solution._arguments()) ** (2 + third) < _RULE_CELLS:
        tables["decision_rule"] = _decision_rule(solution, shown, options.on("loglinear"))
    if periods := options.whole("irf", 40):
        tables["irf"] = responses(job, command, solution, shown, periods)
    if options.whole("periods", 0):
        tables |= _simulated(job, command, solution, shown)
    elif third and not options.on("pruning") and not options.on("nomoments"):
        job.notes.append("At third order there are theoretical moments only with the option pruning, as in Dynare.")
    elif not options.on("nomoments"):
        tables |= moments.theoretical(command, solution, shown)
    return tables


def _effective_order(job: Job, command: Command, economy: Economy, order: int) -> int:
    """A linear model has the same solution at every order."""
    found = equilibrium_of(economy)
    if (
        order == 1
        or job.declarations.linear
        or command.options.on("linear")
        or not len(found.system.derived(Hessians).rows)
    ):
        return 1
    if order not in ORDERS:
        raise command.refuse(f"The option order={order} is not followed: the orders are {listing(ORDERS)}.")
    return order


def require_stable(command: Command, solution: Solution) -> None:
    limit = command.options.number("qz_criterium", np.inf) if command.options.on("qz_criterium") else np.inf
    if solution.roots.max(initial=0) > limit:
        largest = solution.roots[0]
        raise command.refuse(f"Under qz_criterium={limit:.10g}, the eigenvalue {largest:.10g} counts as explosive.")


def _decision_rule(solution: Solution, shown: Shown, in_logs: bool) -> DataFrame:
    rule = solution.decision_rule()[shown.names] * shown.scale
    if in_logs:
        states = solution._rule.states
        lagged_shocks = [solution._system.helpers.get(solution._system.names[n]) for n in states]
        exogenous = [x is not None and symbols.atom(x).name in solution.shocks for x in lagged_shocks]
        rule.iloc[: len(states)] *= np.where(exogenous, 1, solution._levels[states])[:, None]
    return rule


def responses(job: Job, command: Command, solution: Solution, shown: Shown, periods: int) -> DataFrame:
    """To one standard deviation of each shock that has one, with correlated shocks made orthogonal in their order."""
    import pandas as pd

    system, options = solution._system, command.options
    factor = shock_factor(system, solution._point)
    names = options.names("irf_shocks") or list(system.shock_index)
    names = [name for name in names if solution._point[system.std_slots[system.shock(name)]] ** 2 > 9e-14]
    labelled.count("irf", periods, width=len(system.names) + len(names) * len(shown.names))
    found = np.zeros((periods, len(names), len(shown.names)))
    for number, name in enumerate(names):
        shocks, column = np.zeros((periods, len(system.shocks))), system.shock(name)
        shocks[0] = factor[:, column]
        if options.on("relative_irf") and factor[column, column]:
            shocks[0] *= (100 if type(solution) is Solution else 0.01) / factor[column, column]
        solution._warn_of_volatility(name)
        found[:, number] = solution._response(shocks)[:, shown.rows] * shown.scale
    if names and isinstance(solution, ThirdOrderSolution):
        job.notes.append(
            "The responses are pruned, and start from the stochastic steady state. Dynare averages `replic` random "
            "histories instead."
        )
    elif names and type(solution) is not Solution:
        job.notes.append("The responses are the exact averages that Dynare approximates with `replic` simulations.")
    columns = pd.MultiIndex.from_product([names, shown.names], names=["shock", "variable"])
    return pd.DataFrame(found.reshape(periods, -1), pd.RangeIndex(1, periods + 1, name="period"), columns)


def start_of(job: Job, command: Command, solution: Solution) -> Array:
    """Period 0 as a deviation from the steady state: that of histval, or none."""
    system, point = solution._system, solution._point
    if job.script.history is None:
        return np.zeros(len(system.names))
    past = past_of(system, job.reader.plan(system, foresight=False).conditions())
    levels, steady = first_row(system, point, past)[: len(system.names)], solution._levels
    if not command.options.on("loglinear"):
        return levels - steady
    with np.errstate(all="ignore"):
        start = np.where(steady > 0, steady * np.log(levels / steady), levels - steady)
    if not np.isfinite(start[solution._rule.states]).all():
        raise command.refuse("Under loglinear, histval must give each state a level above zero.")
    return np.nan_to_num(start, posinf=0, neginf=0)


def _simulated(job: Job, command: Command, solution: Solution, shown: Shown) -> Tables:
    options, system = command.options, solution._system
    periods, drop = options.whole("periods", 0), options.whole("drop", 100)
    if periods <= drop:
        raise command.refuse(
            f"periods={periods} leaves nothing after drop={drop}. An earlier command's periods count too."
        )
    labelled.count("periods", periods, width=len(system.names))
    draws = np.random.default_rng(job.seed).standard_normal((periods, len(system.shocks)))
    shocks, start = draws @ shock_factor(system, solution._point).T, start_of(job, command, solution)
    with np.errstate(all="ignore"):
        if isinstance(solution, SecondOrderSolution) and not options.on("pruning"):
            deviations = _unpruned(solution, shocks, start)
        elif type(solution) is Solution:
            deviations = solution._path(shocks) + decay(solution, start, periods)
        elif start.any():
            raise command.refuse("A pruned simulation from histval is not followed.")
        else:
            deviations = solution._path(shocks)
    if not np.isfinite(deviations).all():
        warn("The simulation explodes, so it has no moments. Add the option pruning, or make the shocks smaller.")
        return {}
    history = labelled.by_period(shown.steady + deviations[:, shown.rows] * shown.scale, shown.names)
    job.notes.append(f"The simulation is random (seed {job.seed}), so it differs from Dynare's by sampling error.")
    if options.on("nomoments"):
        return {"simulation": history}
    parts = moments.beside_sample(command, solution, shown)
    if not parts:
        job.notes.append(
            "There is no variance decomposition for this simulation. Without periods= there is an exact one."
        )
    return {"simulation": history} | moments.of_sample(command, history.iloc[drop:]) | parts


def decay(solution: Solution, start: Array, periods: int) -> Array:
    """What is left of a deviation in period 0, at first order."""
    rule, path = solution._rule, np.zeros((periods, len(start)))
    for period in range(periods if start.any() else 0):
        start = path[period] = rule.transition @ start[rule.states]
    return path


def _unpruned(solution: SecondOrderSolution, shocks: Array, start: Array) -> Array:
    first, second = solution._rule, solution._second
    slopes, path = np.hstack([first.transition, first.impact]), np.empty((len(shocks), len(start)))
    if third := solution._third if isinstance(solution, ThirdOrderSolution) else None:
        slopes += third.risk_slopes / 2
    for period, now in enumerate(shocks):
        z = np.concatenate([start[first.states], now])
        bends = second.curvature / 2 + (third.cubic @ z / 6 if third else 0)
        start = path[period] = (slopes + bends @ z) @ z + second.risk / 2
    return path
