"""Perfect foresight, also with errors in what is expected."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from framework.dynare.commands.steady import settle
from framework.dynare.job import Command, Job, Tables
from framework.dynare.plans import Plan
from framework.economy.economy import equilibrium_of
from framework.solution import labelled
from framework.solution.paths.boundary import InitialConditions, Past, looks_ahead
from framework.solution.paths.perfect_foresight import find_path
from framework.system.function import Array
from framework.system.history import column


def setup(job: Job, command: Command) -> Tables:
    job.plan, script = None, job.script
    if not (periods := command.options.whole("periods", 0)):
        raise command.refuse("Give the number of periods, as in perfect_foresight_setup(periods=200).")
    economy = job.economy(command)
    script.follow_recipe()
    if script.rests:
        settle(job, economy)
    job.plan = job.reader.plan(equilibrium_of(economy).system, foresight=True, explicit=True)
    job.plan.periods = periods
    return {}


def simul(job: Job, command: Command) -> Tables:
    setup(job, command)
    return solver(job, command)


def solver(job: Job, command: Command) -> Tables:
    plan = _plan(job, command)
    if any(each.learnt_in > 1 for each in job.script.shocks.announced) or job.script.revisions:
        raise command.refuse("learnt_in needs perfect_foresight_with_expectation_errors_solver, as in Dynare.")
    if command.options.on("endval_steady"):
        plan = evolve(plan, terminal={})
    history = _solved(job, command, plan.shocks(), plan.conditions(), plan.periods)
    return _tables(job, command, history[1:-1], plan)


def expectation_errors(job: Job, command: Command) -> Tables:
    """A new plan in each period in which something is learnt, towards the steady state that is then expected."""
    plan, script = _plan(job, command), job.script
    dates = {each.learnt_in for each in script.shocks.announced} | {period for period, *_ in script.revisions}
    if max(dates, default=1) > plan.periods:
        raise command.refuse(f"Something is learnt in period {max(dates)}, after the last.")
    past, rows = dict(plan.past), np.zeros((0, 0))
    initial = {name: x for name, x in (script.before or {}).items() if isinstance(x, float)}
    for date in sorted(dates - {0} | {1}):
        resting = dict(plan.resting)
        for _, name, sign, x in (revision for revision in script.revisions if revision[0] == date):
            resting[name] = {"": x, "+": resting[name] + x, "*": resting[name] * x}[sign]
        job.assign({f"{name}.level": level for name, level in resting.items()}, command.statement.at)
        system, gone = job.equilibrium(command).system, date - 1
        paths = plan.paths if date == 1 else script.shocks.levels(resting, initial, date)
        ahead = {name: {t - gone: x for t, x in path.items() if t > gone} for name, path in paths.items()}
        names = [*(variable.name for variable in system.variables), *resting]
        earlier = _lived(past, dict(zip(names, rows[:gone].T, strict=True)), plan.reach) if gone else past
        now = evolve(
            plan,
            resting=resting,
            paths=ahead,
            past=earlier,
            terminal={} if looks_ahead(system) else plan.terminal,
        )
        length = plan.periods - gone * (not command.options.on("constant_simulation_length"))
        history = _solved(job, command, now.shocks(), now.conditions(), length)[1:-1]
        levels = history[:, [column(system, name) for name in names]] + [resting.get(name, 0.0) for name in names]
        rows, plan = np.vstack([rows[:gone], levels]) if gone else levels, evolve(plan, resting=resting)
    table = labelled.by_period(rows, names)
    job.path = table
    return {"path": table[list(job.economy(command).variables)], "shocks": table[list(resting)]}


def _lived(past: Mapping[str, Past], since: Mapping[str, Array], reach: int) -> dict[str, Past]:
    """The history as it is seen after the periods in `since`, the last of which becomes period 0."""
    found: dict[str, Past] = {}
    for name, levels in since.items():
        old = past[name]
        before = [old.get(period, 0.0) if isinstance(old, Mapping) else old for period in range(-reach, 1)]
        found[name] = dict(zip(range(-reach, 1), [*before, *levels.tolist()][-reach - 1 :], strict=True))
    return found


def _plan(job: Job, command: Command) -> Plan:
    job.path = None
    if job.plan is None:
        raise command.refuse("The solver needs a perfect_foresight_setup before it, and one that was not refused.")
    if any(job.script.values[name] != level for name, level in job.plan.resting.items()):
        raise command.refuse("The level of a shock has changed since perfect_foresight_setup. Repeat the setup.")
    return job.plan


def _solved(
    job: Job, command: Command, shocks: dict[str, tuple[float, ...]], ends: InitialConditions, periods: int
) -> Array:
    found = job.equilibrium(command)
    complementary = command.options.on("lmmcp") or command.options.text("solve_algo") in ("10", "11")
    written = job.declarations.equations
    if not complementary and (job.declarations.planner_bounds or any(x.bounds or "mcp" in x.tags for x in written)):
        if sum(equation.multiplier is not None for equation in found.system.stated) < sum(
            bool(x.bounds) for x in written
        ):
            raise command.refuse("A variable with two bounds needs the option lmmcp.")
        job.notes.append("Without the option lmmcp the bounds are ignored, as in Dynare.")
    return find_path(found, shocks, periods, initial=ends, binding=not complementary)[0].history


def _tables(job: Job, command: Command, rows: Array, plan: Plan) -> Tables:
    found = job.equilibrium(command)
    path = labelled.by_period(rows[:, found.system.shown], found.variables)
    shocks = labelled.by_period(rows[:, len(found.system.names) :] + list(plan.resting.values()), list(plan.resting))
    job.path = path.join(shocks)
    return {"path": path, "shocks": shocks}
