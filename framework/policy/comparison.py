"""Commitment, discretion and simple rules, judged by one quadratic loss."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from framework.errors import DeterminacyError, ModelError, listing, warn
from framework.policy.discretion import Discretion
from framework.policy.losses import Variances, summed_squares
from framework.solution import labelled
from framework.solution import units as reporting
from framework.solution.equilibrium import Equilibrium
from framework.solution.perturbation.first_order import FirstOrder, by_either
from framework.solution.perturbation.linear_quadratic import LinearQuadratic
from framework.system.model import shock_factor
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame


def swap(system: System, planner: Discretion, rule: str | Sequence[str] | None) -> dict[str, Discretion | None]:
    """The planner in the place of the rules: those named, or else the sectors that own its instruments."""
    if not isinstance(planner.loss, Variances):
        raise ModelError("compare_policies takes a Variances, or weights by variable, as its loss.")
    if rule is None:
        for instrument in planner.instrument:
            system.variable(instrument.name)
        rule = list(dict.fromkeys(system.owner[instrument.name] for instrument in planner.instrument))
        if any(block.yields for block in system.blocks if block.key in rule):
            raise ModelError("Say which equation gives way to the planner: rule= takes the name in its [name=...] tag.")
    keys = [rule] if isinstance(rule, str) else list(rule)
    if not keys or not set(keys) <= {block.key for block in system.blocks}:
        raise ModelError(f"rule takes the keys of the sectors that give way to the planner, but is {rule!r}.")
    return {**dict.fromkeys(keys), keys[0]: planner}


def compare(planner: Discretion, discretion: Equilibrium, rules: Mapping[str, Equilibrium]) -> "DataFrame":
    """See `Economy.compare_policies`. A rule without a unique solution has an infinite loss."""
    loss, problem = planner.loss, LinearQuadratic(discretion.system, discretion.point)
    assert isinstance(loss, Variances)
    names, weights = (
        list(dict.fromkeys([*loss.weights, *(x.name for x in planner.instrument)])),
        [*loss.weights.values()],
    )

    def judged(found: Equilibrium, rule: FirstOrder) -> list[float]:
        system, point = found.system, found.point
        chosen, impact = [system.variable(name) for name in names], rule.impact @ shock_factor(system, point)
        scale = reporting.scale(system, point[system.offset :], loss.units)[chosen]
        variances, discounted = (summed_squares(rule, impact, x)[chosen] * scale**2 for x in (1.0, problem.discount))
        return [weights @ variances[: len(weights)], weights @ discounted[: len(weights)], *np.sqrt(variances)]

    rows = {"commitment": judged(discretion, _committed(problem)), "discretion": judged(discretion, discretion.rule)}
    for label, found in rules.items():
        here, there = found.resting_levels(), discretion.resting_levels()
        if moved := [x for x in here if not np.isclose(here[x], there.get(x, here[x]), rtol=1e-6, atol=1e-9)]:
            warn(f"The planners and the {label} have different steady states, in {listing(moved)}.")
        rows[label] = [np.inf, np.inf, *[np.nan] * len(names)]
        with suppress(DeterminacyError):
            rows[label] = judged(found, found.rule)
    columns = ["loss", "discounted loss", *(f"std of {name}" for name in names)]
    return labelled.table(list(rows.values()), list(rows), columns, ("policy", ""))


def _committed(problem: LinearQuadratic) -> FirstOrder:
    """The rule for the variables, and after them the planner's multipliers."""
    lead, now, lag, shock = problem.commitment()
    rule = by_either(lead, now, lag, shock, np.flatnonzero(lead.any(axis=0)), np.flatnonzero(lag.any(axis=0)))
    units = np.append(problem.units, np.ones(len(now) - len(problem.units)))
    transition = units[:, None] * rule.transition / units[rule.states] / np.sqrt(problem.discount)
    return FirstOrder(rule.states, transition, units[:, None] * rule.impact)
