"""calib_smoother, shock_decomposition and smoother2histval, and the smoother that follows an estimation."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from framework.dynare.commands.sample import likelihood_of, observing, read_sample
from framework.dynare.declarations import SHOCK
from framework.dynare.job import Command, Job, Tables
from framework.dynare.matlab import Unknown
from framework.dynare.options import Options
from framework.dynare.source import Fault
from framework.estimation.starts import WIDE
from framework.solution import labelled
from framework.system.function import Array

if TYPE_CHECKING:
    from pandas import DataFrame

    from framework.estimation.state_space import StateSpace

_GROUP = re.compile(r"""(?:'([^']*)'|"([^"]*)"|(\w+))\s*=([\w\s,]*)""")


@frozen(eq=False)
class SmoothedSample:
    """The sample at one set of parameters. `deviations` are periods by all the variables of `space`."""

    space: StateSpace
    deviations: Array
    shocks: Array
    errors: Array
    means: dict[str, float]  # what prefilter took from each observed variable's data, and nothing without it
    observed: list[str]
    in_logs: bool

    def scale(self, names: Sequence[str]) -> Array:
        return 1 / self.space.steady[self.rows(names)] if self.in_logs else np.ones(len(names))

    def rows(self, names: Sequence[str]) -> list[int]:
        return [self.space.variables.index(name) for name in names]

    def levels(self, names: Sequence[str], deviations: Array, first: int = 0) -> Array:
        """In the units of the data, for periods from number `first` on: with the trends, and with any means back."""
        space, rows, periods = self.space, self.rows(names), len(self.deviations)
        steady = np.log(space.steady[rows]) if self.in_logs else space.steady[rows]
        levels = steady + deviations[:, rows] * self.scale(names)
        offsets = space.offsets(periods, max(first + len(deviations) - periods, 0))[first : first + len(deviations)]
        for series, name in enumerate(self.observed):
            if name in names:
                column = list(names).index(name)
                levels[:, column] += offsets[:, series] + self.means.get(name, steady[column]) - steady[column]
        return levels


def calib_smoother(job: Job, command: Command) -> Tables:
    job.assign(parameter_set(job, command, "calibration"), command.statement.at)
    return smoothed(job, command)[0]


def parameter_set(job: Job, command: Command, *defaults: str) -> dict[str, float]:
    """The values that the option parameter_set names, or else the first of `defaults` that exists."""
    lines, known = job.reader.estimated.lines, {"calibration": {}, **job.estimates}
    if lines and all(line.shape for line in lines.values()):
        known["prior_mean"] = {name: line.prior(name).mean for name, line in lines.items()}
    wanted = [command.options.text("parameter_set").lower()] if "parameter_set" in command.options else defaults
    for name in wanted:
        if name in known:
            return known[name]
    raise command.refuse(f"parameter_set={wanted[0]} is not at hand here. These are: {', '.join(known)}.")


def smoothed(job: Job, command: Command, draws: Sequence[dict[str, float]] = ()) -> tuple[Tables, list[SmoothedSample]]:
    """The smoother's tables at the parameters in force, or their means over `draws` of the posterior."""
    job.smoothed = None
    data, (economy, asked) = read_sample(job, command), observing(job, command)
    likelihood, prepared = likelihood_of(economy, data, list(asked.priors) if draws else [])
    spaces = [likelihood.state_space(list(draw.values())) for draw in draws] or [likelihood.state_space()]
    in_logs, y = command.options.on("loglinear"), prepared.to_numpy()
    means = (np.log(data) if in_logs else data).mean().to_dict() if command.options.on("prefilter") else {}
    histories = [SmoothedSample(space, *_smooth(space, y), means, list(data), in_logs) for space in spaces]
    names, first = job.declarations.shown(), histories[0]
    if in_logs and (first.space.steady[first.rows(names)] <= 0).any():
        raise command.refuse("loglinear needs every steady state to be above zero.")

    def table(values: Sequence[Array], columns: Sequence[str]) -> DataFrame:
        return labelled.by_period(np.mean(values, axis=0), columns)

    shocks = table([each.shocks for each in histories], first.space.shocks)
    tables = {
        "smoothed_variables": table([each.levels(names, each.deviations) for each in histories], names),
        "smoothed_shocks": shocks[job.declarations.random_shocks()],
    }
    if first.space.noise.any():
        tables["smoothed_measurement_errors"] = table([each.errors for each in histories], list(data))
    if command.options.on("filtered_vars") or command.options.on("filter_step_ahead"):
        at_estimate = SmoothedSample(
            likelihood.state_space(), *_smooth(likelihood.state_space(), y), means, list(data), in_logs
        )
        tables |= _filtered(command, at_estimate, y, names)
    levels = [each.space.steady[each.rows(names)] + each.deviations[:, each.rows(names)] for each in histories]
    if in_logs:
        levels = [
            each.space.steady[each.rows(names)] * np.exp(each.deviations[:, each.rows(names)] * each.scale(names))
            for each in histories
        ]
    job.solved, job.path = (economy, 1), None
    job.smoothed = table(levels, names).join(shocks)
    return tables, histories


def _smooth(space: StateSpace, y: Array) -> tuple[Array, Array, Array]:
    """Variables, shocks and measurement errors, given all of y."""
    if space.start == "wide":
        return _smooth_from_wide(space, space.deviations(y))
    found = space.smooth(y)
    return found.variables, found.shocks, found.errors


def _smooth_from_wide(space: StateSpace, y: Array) -> tuple[Array, Array, Array]:
    """Dynare's smoother under lik_init=2, where each variable is independent of the others in the first period.

    Its early periods obey no equation, which is why the library's own smoother starts a period before.
    """
    size, sources = len(space.steady), space.observed if space.sources is None else space.sources
    move, reading = np.zeros((size, size)), np.eye(size)[space.observed]
    move[:, space.states] = space.transition
    reading = reading if (sources == space.observed).all() else np.eye(size)[sources]
    mean, covariance, steps = np.zeros(size), WIDE * np.eye(size), []
    for row in y:
        seen = ~np.isnan(row)
        z = reading[seen]
        inverse = np.linalg.pinv(z @ covariance @ z.T + np.diag(space.noise[seen]), hermitian=True, rcond=1e-13)
        gain, surprise = covariance @ z.T @ inverse, row[seen] - z @ mean
        steps.append((mean, covariance, seen, gain, inverse @ surprise))
        mean = move @ (mean + gain @ surprise)
        covariance = (
            move @ (covariance - gain @ z @ covariance) @ move.T + space.impact @ space.covariance @ space.impact.T
        )
    variables, shocks, errors = np.zeros((len(y), size)), np.zeros((len(y), len(space.shocks))), np.zeros(y.shape)
    slope = np.zeros(size)
    for period, (mean, covariance, seen, gain, weighted) in reversed(list(enumerate(steps))):
        ahead = move.T @ slope
        own = weighted - gain.T @ ahead
        slope = reading[seen].T @ own + ahead
        variables[period], shocks[period] = mean + covariance @ slope, space.covariance @ space.impact.T @ slope
        errors[period, seen] = space.noise[seen] * own
    return variables + space.mean_path(len(y)), shocks, errors


def _filtered(command: Command, history: SmoothedSample, y: Array, names: list[str]) -> Tables:
    """Expectations given the data up to each period: of that period, and of those some steps ahead."""
    space, known = history.space, np.arange(len(y))[:, None]
    now = np.array([_smooth(space, np.where(known <= t, y, np.nan))[0][t] for t in range(len(y))])
    tables = {"updated_variables": labelled.by_period(history.levels(names, now), names)}
    steps = command.options.wholes("filter_step_ahead") if command.options.on("filter_step_ahead") else []
    for step in range(1, max(steps, default=1) + 1):
        now = now[:, space.states] @ space.transition.T + (0 if space.drift is None else space.drift)
        if step == 1 or step in steps:
            table = labelled.by_period(history.levels(names, now, step), names)
            tables["filtered_variables" + f"_{step}" * (step > 1)] = table.set_axis(table.index + step)
    return tables


def shock_decomposition(job: Job, command: Command) -> Tables:
    """Each shock's part in the deviations from the steady state. With the initial state's, they sum to the whole."""
    import pandas as pd

    with job.trying(parameter_set(job, command, "posterior_mean", "mle_mode", "posterior_mode"), command.statement.at):
        tables, (history,) = smoothed(job, command)
    space, names, late = history.space, job.variables(command), command.options.whole("init_state", 0)
    singly = {shock: [shock] for shock in job.declarations.random_shocks()}
    groups = _groups(job, command) if "use_shock_groups" in command.options else singly
    members = np.array([[shock in group for group in groups.values()] for shock in space.shocks], dtype=float)
    parts, state, rows = [], np.zeros((len(space.states), len(groups))), history.rows(names)
    for period, (shocks, whole) in enumerate(zip(history.shocks, history.deviations, strict=True)):
        moved = space.transition @ state + (period >= late) * (space.impact * shocks) @ members
        state = moved[space.states]
        parts.append(
            np.column_stack([moved[rows], whole[rows] - moved[rows].sum(axis=1)]) * history.scale(names)[:, None]
        )
    columns = pd.MultiIndex.from_product([names, [*groups, "initial state"]], names=["variable", "shock"])
    index = tables["smoothed_shocks"].index
    return {"shock_decomposition": pd.DataFrame(np.reshape(parts, (len(index), -1)), index, columns)} | tables


def _groups(job: Job, command: Command) -> dict[str, list[str]]:
    wanted = command.options.text("use_shock_groups") or "default"
    blocks = [block for block in job.blocks if block.keyword == "shock_groups"]
    blocks = [block for block in blocks if Options(block.options()[0]).text("name", "default") == wanted]
    if not blocks:
        raise command.refuse(f"There is no shock_groups block named {wanted}.")
    groups = {}
    for entry in blocks[-1].entries:
        if not (match := _GROUP.fullmatch(entry.text)):
            raise Fault(entry.position(), "Syntax error: write GROUP = SHOCK, SHOCK;")
        groups[match[1] or match[2] or match[3]] = job.declarations.listed(entry.cut(match.start(4)), SHOCK)
    grouped = [shock for group in groups.values() for shock in group]
    if len(set(grouped)) < len(grouped):
        raise Fault(blocks[-1].at, "A shock is in two groups.")
    others = [shock for shock in job.declarations.random_shocks() if shock not in grouped]
    return groups | ({"Others": groups.get("Others", []) + others} if others else {})


def smoother2histval(job: Job, command: Command) -> Tables:
    """Later simulations and forecasts start from the smoothed sample."""
    if job.smoothed is None:
        job.script.history = {
            name: {0: Unknown(command.statement.at, "No smoother has run.")} for name in job.variables(command)
        }
        raise command.refuse("smoother2histval needs a smoother before it, and one that was not refused.")
    last = command.options.whole("period", len(job.smoothed), least=1)
    if last > len(job.smoothed):
        raise command.refuse(f"The sample has only {len(job.smoothed)} periods.")
    past = job.smoothed.iloc[:last].set_axis(range(1 - last, 1))
    for name in job.declarations.of_kind(SHOCK):
        past[name] += job.script.values[name]
    job.script.history = {name: past[name].to_dict() for name in past}
    return {}
