"""osr, and a Ramsey planner's welfare."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from attrs import evolve

from framework.dynare.commands.stochastic import start_of, stoch_simul
from framework.dynare.declarations import PLANNER_DISCOUNT
from framework.dynare.job import Command, Job, Tables
from framework.dynare.matlab import Unknown
from framework.dynare.options import Options
from framework.dynare.source import Passage
from framework.economy.economy import Economy, equilibrium_of
from framework.errors import DeterminacyError, SteadyStateError, listing, warn
from framework.modelling.block import Block, Equation, Variable
from framework.modelling.symbols import Tree, constant, dated
from framework.policy.trials import Trials
from framework.solution import labelled
from framework.solution.perturbation.first_order import solve_first_order
from framework.solution.perturbation.second_order import solve_second_order
from framework.system.function import Array, Function
from framework.system.history import HistoryFunction, column, resting_history
from framework.system.static import Statics
from framework.system.system import System

WELFARE = "<welfare>"


def osr(job: Job, command: Command) -> Tables:
    """As in Dynare, a local search from the coefficients as they stand, and then stoch_simul at first order."""
    rule, at = job.reader.simple_rule, command.statement.at
    if rule.loss is None or not rule.coefficients:
        raise command.refuse("osr needs optim_weights and osr_params before it.")
    if command.options.whole("order", 1) != 1:
        raise command.refuse("osr is followed at order=1 only.")
    found, names = job.equilibrium(command), rule.coefficients
    job.assign(dict.fromkeys(names, Unknown(at, "This step needs the result of osr, which was refused.")), at)
    trials = Trials(found.model, found.point, {name: _around(found.point[found.model.slot(name)]) for name in names})
    measure, start = rule.loss.measure(found.system, found.point), trials.current
    found.rule  # noqa: B018 (its error says why the start has no solution)
    if not math.isfinite(first := measure(found.point)):
        raise command.refuse("A unit root leaves a variance in optim_weights undefined.")

    def cost(coefficients: Array) -> float:
        try:
            return measure(trials.point(coefficients))
        except (SteadyStateError, DeterminacyError):
            return math.inf

    ends = np.array([rule.bounds.get(name, (-np.inf, np.inf)) for name in names])
    if not (ends[:, 0] < ends[:, 1]).all():
        raise command.refuse("In osr_params_bounds, each lower bound must lie below its upper bound.")
    best = _descend(lambda x: cost(x) / (abs(first) or 1), start.clip(*ends.T), ends)
    loose = [
        name
        for number, name in enumerate(names)
        for moved in [best * np.where(np.arange(len(best)) == number, 1.1, 1)]
        if abs(best[number]) > 1e3 * max(abs(start[number]), 1) or 0 < abs(cost(moved) - cost(best)) < 1e-9 * abs(first)
    ]
    if loose:
        warn(f"The loss barely depends on {listing(loose)} here, so another search may stop elsewhere. Give bounds.")
    job.assign(dict(zip(names, best.tolist(), strict=True)), at)
    tables = {
        "optimal_parameters": labelled.table(
            np.column_stack([best, start]), names, ["value", "initial"], ("parameter", "")
        ),
        "loss": labelled.table([[cost(best), first]], ["loss"], ["value", "initial"], ("", "")),
    }
    return tables | stoch_simul(job, evolve(command, options=Options(command.options, order=Passage("1", at))))


def _around(value: float) -> tuple[float, float]:
    return value, value + 1 + abs(value)


def _descend(cost: Callable[[Array], float], start: Array, ends: Array) -> Array:
    """A quasi-Newton descent, and then Nelder-Mead, which also follows the edge of the region with a solution."""
    from scipy.optimize import minimize

    with np.errstate(all="ignore"):
        options = {"ftol": 1e-14, "gtol": 1e-9}
        best = minimize(lambda x: min(cost(x), 1e3), start, method="L-BFGS-B", bounds=ends, options=options).x
        best = min(best, start, key=cost)
        for _ in range(3):
            simplex = {"xatol": 1e-7, "fatol": 1e-13, "adaptive": len(start) > 2, "maxfev": 300 * len(start)}
            before, best = cost(best), minimize(cost, best, method="Nelder-Mead", bounds=ends, options=simplex).x
            if before - cost(best) < 1e-9:
                break
    return np.asarray(best)


def discretionary_policy(job: Job, command: Command) -> Tables:
    if command.options.whole("order", 1) != 1:
        raise command.refuse("discretionary_policy needs order=1, as in Dynare.")
    first = Options(command.options, order=Passage("1", command.statement.at))
    return stoch_simul(job, evolve(command, options=first))


def ramsey_policy(job: Job, command: Command) -> Tables:
    return stoch_simul(job, command) | evaluate_planner_objective(job, command)


def evaluate_planner_objective(job: Job, command: Command) -> Tables:
    """The discounted sum of the objective: along the last path, or else at the order of the last stoch_simul."""
    if job.declarations.discretion:
        raise command.refuse("Welfare under discretion is not followed. economy.loss gives the unconditional loss.")
    if not job.declarations.instruments or (job.path is None and job.solved is None):
        raise command.refuse("Welfare needs ramsey_model, and then a stoch_simul or a path that was not refused.")
    economy, order = (job.economy(command), 0) if job.path is not None or job.solved is None else job.solved
    job.used, payoff = economy, economy.sectors["planner"].objective.tree
    if order > 2:
        raise command.refuse("Welfare is followed at order=1 and order=2 only.")
    values = _expected(job, command, economy, payoff, order) if order else _along_path(job, economy, payoff)
    return {"welfare": labelled.series(list(values.values()), list(values), "value", "welfare").to_frame()}


def _along_path(job: Job, economy: Economy, payoff: Tree) -> dict[str, float]:
    """The last period lasts for ever."""
    assert job.path is not None and job.plan is not None
    found = equilibrium_of(economy)
    system, point = found.system, found.system.derived(Statics).start(found.model.values)
    history = resting_history(system, point, len(job.path))
    resting = [job.plan.resting.get(name, 0.0) for name in job.path]
    history[1:-1, [column(system, name) for name in job.path]] = job.path.to_numpy() - resting
    flows, discount = HistoryFunction(system, [payoff])(point, history)[:, 0], point[system.parameter(PLANNER_DISCOUNT)]
    last = flows[-1] / (1 - discount)
    return {
        "unconditional": last,
        "conditional": flows @ discount ** np.arange(len(flows)) + discount ** len(flows) * last,
    }


def _expected(job: Job, command: Command, economy: Economy, payoff: Tree, order: int) -> dict[str, float]:
    """W = u + β E W' joins the system. The promises of period 0 are those of the steady state, or none."""
    found = equilibrium_of(economy)
    old, discount = found.system, found.point[found.system.parameter(PLANNER_DISCOUNT)]
    if not discount < 1:
        raise command.refuse("With a planner_discount of 1, welfare is not finite.")
    recursion = Equation(WELFARE, "welfare", dated(WELFARE), payoff + constant(PLANNER_DISCOUNT) * dated(WELFARE, 1))
    system = System((*old.blocks, Block(WELFARE, variables=(Variable(WELFARE, 0.0),), equations=(recursion,))))
    row = system.index[WELFARE]
    steady = float(Function([old.at_rest(payoff)], old.slots)(found.point)[0]) / (1 - discount)
    point = np.insert(found.point, system.offset + row, steady)
    first = solve_first_order(system, point)
    second = solve_second_order(system, point, first) if order == 2 else None
    start = np.insert(start_of(job, command, economy.solve()), row, 0.0)
    promises = [system.index[name] for name in system.names if "planner_multiplier_" in name]
    plan = job.reader.plan(old, foresight=False).shocks()
    shocks = [plan.get(name, (0.0,))[0] for name in system.shock_index]
    values = {"unconditional": steady + (second.mean()[row] if second else 0)}
    for kind, kept in (("conditional", 1), ("conditional, zero multipliers", 0)):
        start[promises] = (kept - 1) * point[system.offset :][promises]
        z = np.append(start[first.states], shocks)
        values[kind] = steady + np.append(first.transition[row], first.impact[row]) @ z
        values[kind] += (second.curvature[row] @ z @ z + second.risk[row]) / 2 if second else 0
    return values
