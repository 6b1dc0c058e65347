"""Impulse response matching: the targets are responses that were estimated elsewhere, such as in a VAR."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve
from scipy.special import fdtrc

from framework.errors import DataError, listing, nearest
from framework.estimation.matching.distance import Distance, Match, Ranges, as_ranges, weight_root
from framework.estimation.matching.solutions import Solutions
from framework.numbers import is_finite, is_whole
from framework.solution import units as reporting
from framework.solution.equilibrium import Equilibrium
from framework.system.function import Array

Responses = Mapping[str, pd.DataFrame]

MAX_HORIZON = 1000
INDEPENDENT = "The errors of the responses are taken to be independent. If they are not, give their draws instead."


def match_responses(
    equilibrium: Equilibrium,
    rebuild: Callable[[dict[str, float]], Any],
    responses: Responses,
    parameters: Ranges,
    *,
    errors: Responses | list[Responses] | None,
    sizes: Mapping[str, float] | None,
    units: str,
    weighting: str,
    starts: int,
    seed: int,
) -> Match[Any]:
    """See `Economy.match_responses`."""
    system, targets = equilibrium.system, _stacked(responses, "responses")
    covariance, sizes = _covariance(errors, targets.index), _sizes(sizes, responses)
    if covariance is None and weighting == "optimal":
        raise DataError("Optimal weights need the `errors` of the responses.")
    root = weight_root(weighting, covariance, targets.index)
    shocks, variables, periods = (targets.index.get_level_values(level).to_numpy() for level in range(3))
    rows = np.array([system.variable(name) for name in variables])
    # The solutions need one series to observe. It plays no part.
    solutions = Solutions(equilibrium.model, as_ranges(parameters), {variables[0]: 1.0}, 1)

    def counterparts(point: Array) -> Array:
        solution, found = solutions(point).solution, np.empty(len(targets))
        scale = reporting.scale(system, solution._levels, units)
        for shock in dict.fromkeys(shocks):
            own = shocks == shock
            path = solution._response(solution._struck(shock, sizes.get(shock), periods[own].max(), None)[1])
            found[own] = (path * scale)[periods[own] - 1, rows[own]]
        return found

    distance = Distance(counterparts, targets, solutions.ranges, solutions.initial)
    distance.minimise(root, starts, seed)
    match = distance.result(root, covariance, rebuild)
    if isinstance(errors, Mapping):
        return evolve(match, notes=(*match.notes, INDEPENDENT))
    return match if errors is None else _from_draws(match, len(errors))


def _from_draws(match: Match[Any], n: int) -> Match[Any]:
    """A covariance from n draws is itself noisy. By Hotelling, J (n - k)/(k (n - 1)) is F(k, n - k), and not χ²."""
    k, notes = match.degrees_of_freedom, match.notes
    if n < 10 * len(match.fit):
        notes += (f"{n} draws give a rough covariance of {len(match.fit)} responses, so the errors may be too small.",)
    p_value = float(fdtrc(k, n - k, match.j_statistic * (n - k) / (k * (n - 1)))) if k else match.p_value
    return evolve(match, p_value=p_value, notes=notes)


def _stacked(responses: object, title: str) -> pd.Series:
    """By shock, variable and period, without the gaps."""
    if not isinstance(responses, Mapping) or not all(isinstance(x, pd.DataFrame) for x in responses.values()):
        draws = " Their draws are a list of such dicts." * (title == "errors")
        raise DataError(
            f"The {title} are a dict from shocks to tables, each by period and variable as `irf` gives it.{draws}"
        )
    found: dict[tuple[str, str, int], float] = {}
    for shock, table in responses.items():
        if not all(is_whole(x) and 1 <= x <= MAX_HORIZON for x in table.index) or table.index.has_duplicates:
            raise DataError(
                f"The rows of the {title} to {shock} must be periods from 1, the impact, to at most {MAX_HORIZON}, "
                "each once. If they count from 0, add one."
            )
        if table.columns.has_duplicates:
            raise DataError(f"The {title} to {shock} have two columns of one name.")
        for variable, column in table.items():
            for period, value in column.dropna().items():
                if not is_finite(value):
                    raise DataError(f"The {title} to {shock} hold {value!r} for {variable} in period {period}.")
                found[shock, variable, int(period)] = value
    if not found:
        raise DataError(f"The {title} are empty.")
    return pd.Series(found, dtype=float).rename_axis(["shock", "variable", "period"])


def _covariance(errors: object, index: pd.Index) -> Array | None:
    def aligned(given: object) -> Array:
        values = _stacked(given, "errors").reindex(index)
        if values.hasnans:
            raise DataError("The errors lack the response to {} of {} in period {}.".format(*index[values.isna()][0]))
        return values.to_numpy()

    if errors is None:
        return None
    if not isinstance(errors, list | tuple):
        if ((std := aligned(errors)) < 0).any():
            raise DataError("The standard error of a response cannot be negative.")
        return np.diag(std**2)
    if len(errors) <= len(index):
        raise DataError(f"{len(errors)} draws are too few for the covariance of {len(index)} responses.")
    return np.atleast_2d(np.cov([aligned(draw) for draw in errors], rowvar=False))


def _sizes(sizes: Mapping[str, float] | None, responses: Responses) -> Mapping[str, float]:
    if not isinstance(sizes, Mapping | None):
        raise DataError(f"sizes is a dict from shocks to their sizes, not {sizes!r}.")
    if stray := [shock for shock in sizes or {} if shock not in responses]:
        raise DataError(f"There are no responses to {listing(stray)}.{nearest(str(stray[0]), responses)}")
    return sizes or {}
