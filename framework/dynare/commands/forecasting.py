"""forecast and conditional_forecast, at first order. Their bands take the state at the start as known."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from framework.dynare.commands import smoothing
from framework.dynare.commands.shown import Shown
from framework.dynare.commands.stochastic import decay, start_of
from framework.dynare.declarations import VARIABLE
from framework.dynare.job import Command, Job, Tables
from framework.dynare.options import Options
from framework.dynare.source import Fault
from framework.dynare.statements import opening_word
from framework.dynare.syntax import parse
from framework.errors import ModelError
from framework.estimation.kalman import covariance_root
from framework.solution import labelled
from framework.solution.paths.schedule import shock_table
from framework.solution.perturbation.first_order import FirstOrder, foreseen_path
from framework.solution.solution import Solution
from framework.system.function import Array
from framework.system.model import shock_factor

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_PERIODS = 2_000


def forecast(job: Job, command: Command) -> Tables:
    """From the steady state or histval, under the last solution, with the announced paths of varexo_det."""
    if job.solved is None:
        raise command.refuse("forecast needs a stoch_simul or an estimation before it, and one that was not refused.")
    job.used, order = job.solved
    solution, periods = job.used.solve(), _horizon(command, command.options.whole("periods", 0) or 5)
    shown, rule = Shown.of(job, command, solution), solution._rule
    if job.script.history is None and job.smoothed is not None:
        job.notes.append(
            "As in Dynare, this starts from the steady state. After smoother2histval it starts from the data."
        )
    news = _announced(job, solution, periods)
    if news.any() and order > 1 and not job.declarations.linear:
        raise command.refuse("A forecast with varexo_det is followed at order=1 only.")
    deviations = decay(solution, start_of(job, command, solution), periods) + news
    spread = _spread(rule, shock_factor(solution._system, solution._point), periods)
    means, stds = shown.steady + deviations[:, shown.rows] * shown.scale, spread[:, shown.rows] * shown.scale
    return {"forecast": _bands(means[None], stds[None], shown.names, command.options.number("conf_sig", 0.9))}


def after_sample(job: Job, command: Command, histories: Sequence[smoothing.SmoothedSample], periods: int) -> DataFrame:
    """The forecast of `estimation`, from the last smoothed state, at each set of parameters."""
    if any(job.declarations.names[each.shock].announced for each in job.script.shocks.announced):
        raise command.refuse("The option forecast is not followed with varexo_det. Use smoother2histval and forecast.")
    names, means, stds = job.variables(command), [], []
    for history in histories:
        space, rows = history.space, history.rows(names)
        path = space.path(
            np.zeros((_horizon(command, periods), len(space.shocks))), history.deviations[-1, space.states]
        )
        means.append(history.levels(names, path, len(history.deviations)))
        rule = FirstOrder(space.states, space.transition, space.impact)
        spread = _spread(rule, covariance_root(space.covariance).T, periods)
        stds.append(spread[:, rows] * history.scale(names))
    level = command.options.number("mh_conf_sig" if len(histories) > 1 else "conf_sig", 0.9)
    return _bands(np.array(means), np.array(stds), names, level)


def conditional_forecast(job: Job, command: Command) -> Tables:
    """In each period the controlled shocks meet that period's conditions, as surprises. Otherwise they are zero."""
    options, at = command.options, command.statement.at
    paths, controlled = _conditions(job, command), options.names("controlled_varexo")
    if len(paths) != len(controlled):
        raise command.refuse(f"controlled_varexo needs one shock for each of the {len(paths)} variables with a path.")
    periods, history = _horizon(command, options.whole("periods", 40, least=1)), None
    job.assign(smoothing.parameter_set(job, command, "posterior_mode", "mle_mode"), at)
    if options.text("parameter_set").lower() != "calibration":
        (history,) = smoothing.smoothed(job, evolve(command, options=Options(job.script.options)))[1]
    solution, names = job.economy(command).solve(), job.declarations.shown()
    system, rule, shown = solution._system, solution._rule, Shown.of(job, command, solution, names)
    start, base = start_of(job, command, solution), np.tile(shown.steady, (periods, 1))
    if history:
        start = history.deviations[-1, history.rows(system.names)]
        base = history.levels(names, np.zeros((periods, len(history.space.steady))), len(history.deviations))
    steering, factor = [system.shock(name) for name in controlled], shock_factor(system, solution._point)
    free, tables = factor * ~np.isin(np.arange(len(factor)), steering)[:, None], {}
    for title, conditions in (("conditional_forecast", paths), ("forecast", {})):
        law, means, stds, found = start[:, None], [], [], np.zeros((periods, len(steering)))  # the mean, then loadings
        for period in range(periods):
            law = np.hstack([rule.transition @ law[rule.states], rule.impact @ free])
            if active := [n for n, path in enumerate(conditions.values()) if period + 1 in path]:
                columns = [names.index(list(paths)[n]) for n in active]
                rows, levers = np.array(shown.rows)[columns], rule.impact[:, np.array(steering)[active]]
                gaps = -law[rows]
                wanted = [list(paths.values())[n][period + 1] for n in active]
                gaps[:, 0] += (wanted - base[period, columns]) / shown.scale[columns]
                if np.linalg.svd(levers[rows], compute_uv=False)[-1] <= 1e-12 * np.abs(levers).max():
                    raise command.refuse(f"The controlled shocks cannot move these variables in period {period + 1}.")
                shocks = np.linalg.solve(levers[rows], gaps)
                law, found[period, active] = law + levers @ shocks, shocks[:, 0]
            if law.shape[1] > 2 * len(law):
                law = np.hstack([law[:, :1], np.transpose(np.linalg.qr(law[:, 1:].T, mode="r"))])
            means.append(base[period] + law[shown.rows, 0] * shown.scale)
            stds.append(np.linalg.norm(law[shown.rows, 1:], axis=1) * shown.scale)
        tables[title] = _bands(np.array([means]), np.array([stds]), names, options.number("conf_sig", 0.8))
        if conditions:
            tables["controlled_shocks"] = labelled.by_period(found, controlled)
    return tables


def _conditions(job: Job, command: Command) -> dict[str, dict[int, float]]:
    blocks = [block for block in job.blocks if block.keyword == "conditional_forecast_paths"]
    if not blocks:
        raise command.refuse("conditional_forecast needs a conditional_forecast_paths block before it.")
    words, rests = zip(*map(opening_word, blocks[-1].entries), strict=True) if blocks[-1].entries else ((), ())
    if not words or words != ("var", "periods", "values") * (len(words) // 3):
        raise Fault(blocks[-1].at, "Syntax error: each path reads var NAME; periods ...; values ...;")
    paths = {}
    for name, periods, values in zip(rests[::3], rests[1::3], rests[2::3], strict=True):
        paths[job.declarations.expect(parse(name), VARIABLE)] = job.script.shocks.path(
            periods, values, job.script.vector
        )
    return paths


def _horizon(command: Command, periods: int) -> int:
    if periods > MAX_PERIODS:
        raise command.refuse(
            f"A forecast runs for at most {MAX_PERIODS:,} periods. An earlier command's periods count too."
        )
    return periods


def _announced(job: Job, solution: Solution, periods: int) -> Array:
    """What foreseen shocks add."""
    system, rule = solution._system, solution._rule
    paths = {
        name: x
        for name, x in job.reader.plan(system, foresight=False).shocks().items()
        if job.declarations.names[name].announced
    }
    length = max([periods, *map(len, paths.values())])
    return foreseen_path(system, solution._point, rule, shock_table(system, paths, length))[:periods]


def _spread(rule: FirstOrder, factor: Array, periods: int) -> Array:
    """The standard deviations of the forecast errors, periods by variables."""
    response, variances = rule.impact @ factor, []
    for _ in range(periods):
        variances.append((response**2).sum(axis=1))
        response = rule.transition @ response[rule.states]
    return np.sqrt(np.cumsum(variances, axis=0))


def _bands(means: Array, stds: Array, names: list[str], level: float) -> DataFrame:
    """Periods by (variable, statistic), for an equal mixture of normals: one for each set of parameters."""
    import pandas as pd

    from framework.estimation.postestimation.forecasts import mixture_quantiles

    if not 0 < level < 1:
        raise ModelError(f"conf_sig is a probability between 0 and 1, not {level:g}.")
    ends = mixture_quantiles(means, stds, np.array([1 - level, 1 + level]) / 2)
    values = np.stack([means.mean(axis=0), *ends], axis=-1).reshape(means.shape[1], -1)
    columns = pd.MultiIndex.from_product([names, ["mean", "lower", "upper"]], names=["variable", "statistic"])
    return pd.DataFrame(values, pd.RangeIndex(1, len(values) + 1, name="period"), columns)
