"""Welfare at second order, and its differences in consumption equivalents.

Each household's objective becomes one more variable, W = u + β E W', and the economy is solved to second order with
it. Conditional welfare is W in a given state, with no shock today; unconditional welfare is its mean. The consumption
equivalent of a change is the g that makes the household as well off with (1 + g) times its old consumption, in every
period and state, as it is after the change. It is solved for, so utility need be neither separable nor isoelastic.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from framework.errors import ModelError, listing, warn
from framework.modelling.block import Block, Equation, Parameter, Variable
from framework.modelling.symbols import constant, dated
from framework.policy.households import Households, Preferences, households_of
from framework.policy.losses import Loss, Measure, check_size, impulse, weighted_sum, weighting
from framework.solution import labelled
from framework.solution.perturbation.second_order import solve_second_order
from framework.solution.steady.newton import solve_block
from framework.system.function import Array, Function
from framework.system.static import Statics, Subsystem
from framework.system.system import System

if TYPE_CHECKING:
    from pandas import DataFrame

Solved = tuple[System, Array]

STEADY, CONDITIONAL, UNCONDITIONAL = KINDS = ("steady_state", "conditional", "unconditional")


@frozen
class Welfare(Loss):
    """Minus a weighted sum of households' welfare. Without `weights` the economy must have one household.

    Conditional welfare starts from the steady state of the economy as it stood, so it counts any transition. With
    `shock`, it is welfare once that shock has struck, at `size` or else one standard deviation.
    """

    weights: dict[str, float] | None = field(default=None, converter=optional(weighting), hash=False)
    conditional: bool = field(default=True, kw_only=True)
    shock: str | None = field(default=None, kw_only=True)
    size: float | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        check_size(self.size)
        if self.shock is None and self.size is not None:
            raise ModelError("A size needs a shock.")
        if self.shock is not None and not self.conditional:
            raise ModelError("Unconditional welfare is a mean over all shocks, so it cannot follow a given one.")

    def measure(self, system: System, base: Array) -> Measure:
        households = households_of(system.blocks, list(self.weights) if self.weights else None)
        if self.weights is None and len(households) > 1:
            example = {household.sector: 1 for household in households}
            raise ModelError(f"This economy has several households. Give their weights, as Welfare({example}).")
        accounts, weights = system.derived(_Keeping(households)), np.array(list((self.weights or {"": 1}).values()))
        kind, start = CONDITIONAL if self.conditional else UNCONDITIONAL, _levels(system, base)

        def measure(point: Array) -> float:
            _require_same_tastes(households, (system, base), (system, point), "under another rule")
            shocks = None if self.shock is None else impulse(system, point, self.shock, self.size)
            return float(-weights @ accounts.welfare(point, start=start, shocks=shocks)[kind])

        return measure

    def __str__(self) -> str:
        whose = f" of {weighted_sum(self.weights, '{}')}" if self.weights else ""
        after = f" after {self.shock}" if self.shock else ""
        return f"minus {CONDITIONAL if self.conditional else UNCONDITIONAL} welfare{whose}{after}"


class Accounts:
    """A system with each household's welfare as a variable, and the scale of its consumption as a parameter."""

    def __init__(self, original: System, households: tuple[Preferences, ...]) -> None:
        self.original, self.households = original, households
        names, scales = ([f"<{word} {n}>" for n in range(len(households))] for word in ("welfare", "scale"))
        sums = [x.recursions(name, constant(scale)) for x, name, scale in zip(households, names, scales, strict=True)]
        block = Block(
            "<welfare>",
            variables=tuple(Variable(name, guess=0.0) for each in sums for name in each),
            parameters=tuple(Parameter(scale, 1.0) for scale in scales),
            equations=tuple(
                Equation(household.sector, "welfare", dated(name), right)
                for household, each in zip(households, sums, strict=True)
                for name, right in each.items()
            ),
        )
        self.system = system = System((*original.blocks, block))
        self._rows = [system.index[name] for name in names]
        self._scales = [system.slots[constant(scale)] for scale in scales]
        self._shared = [system.slots[x] for x in list(original.slots)[: original.offset + len(original.variables)]]
        self._statics = system.derived(Statics)
        rows = [system.index[variable.name] for variable in block.variables]
        self._recursions = Subsystem(self._statics, rows, rows)
        self._slots = system.offset + np.array(self._rows)
        starts = [(h.value, *(x.name for x in h.expectations)) for h in households]
        self._guesses = Function([dated(x) if x else constant(scales[0]) for xs in starts for x in xs], system.slots)
        self._discounts = Function([system.at_rest(each.patience()) for each in households], system.slots)

    def welfare(
        self,
        original: Array,
        *,
        scale: Array | float = 1.0,
        start: Mapping[str, float] | None = None,
        shocks: Array | None = None,
    ) -> dict[str, Array]:
        """Each kind of welfare by household, at a point of the original system.

        Conditional welfare takes last period's levels from `start`, or else the steady state, and today's `shocks`.
        """
        system, point = self.system, self._point(original, scale)
        rule = solve_second_order(system, point)
        before = point.copy()
        for name, level in (start or {}).items():
            if name in system.index:
                before[system.offset + system.index[name]] = level
        state = (self._with_helpers(before) - point)[system.offset + rule.first.states]
        z = np.append(state, np.zeros(len(system.shocks)) if shocks is None else shocks)
        rows, steady = self._rows, point[self._slots]
        slopes = np.hstack([rule.first.transition[rows], rule.first.impact[rows]])
        conditional = steady + slopes @ z + rule.curvature[rows] @ z @ z / 2 + rule.risk[rows] / 2
        return {STEADY: steady, CONDITIONAL: conditional, UNCONDITIONAL: steady + rule.mean()[rows]}

    def equivalent(self, original: Array, kind: str, goal: Array) -> Array:
        """The log of the scale of consumption that brings each household's welfare to `goal`, by the secant method."""

        def gap(x: Array) -> Array:
            if kind == STEADY:
                return self._point(original, np.exp(x))[self._slots] - goal
            return self.welfare(original, scale=np.exp(x))[kind] - goal

        x, step = np.zeros(len(goal)), np.full(len(goal), 1e-3)
        before = gap(x)
        undefined = np.isnan(before)
        for _ in range(40):
            x, now = x + step, gap(x + step)
            moving = (np.abs(step) > 1e-11) & ~undefined
            with np.errstate(all="ignore"):
                step, before = np.where(moving, -now * step / (now - before), 0).clip(-0.5, 0.5), now
            if not np.isfinite(step).all():
                break
            if np.abs(step).max() <= 1e-11:
                return np.where(undefined, np.nan, x + step)
        stuck = [each.sector for each, size in zip(self.households, step, strict=True) if not abs(size) <= 1e-11]
        raise ModelError(f"No change of consumption makes up the difference in {kind} welfare of {listing(stuck)}.")

    def _point(self, original: Array, scale: Array | float) -> Array:
        point = np.zeros(len(self.system.slots))
        point[self._shared] = original[: len(self._shared)]
        point[self._scales] = scale
        point[self._recursions.slots] = self._guesses(point)
        for household, discount in zip(self.households, self._discounts(point), strict=True):
            if not discount < 1:
                raise ModelError(f"The welfare of {household.sector!r} is infinite: it discounts by {discount:g}.")
        if not solve_block(self._recursions, point):
            sectors = listing(household.sector for household in self.households)
            raise ModelError(f"The payoff of {sectors} is undefined in the steady state.")
        return self._with_helpers(point)

    def _with_helpers(self, point: Array) -> Array:
        point[self.system.offset + len(self.system.variables) :] = self._statics.helpers(point)
        return point


@frozen
class _Keeping:
    """Builds the accounts of these households, and is their key in a system's cache."""

    households: tuple[Preferences, ...]

    def __call__(self, system: System) -> Accounts:
        return Accounts(system, self.households)


def welfare_table(system: System, point: Array, wanted: Households) -> "DataFrame":
    """Households by kinds of welfare, in units of utility."""
    households = households_of(system.blocks, wanted)
    values = np.transpose(list(system.derived(_Keeping(households)).welfare(point).values()))
    _warn_if_undefined(values)
    return labelled.table(values, [each.sector for each in households], KINDS, ("household", "welfare"))


def gains(reference: Solved, others: Mapping[str, Solved], wanted: Households) -> "DataFrame":
    """What each household gains by leaving `reference` for each of `others`, in percent of its consumption."""
    import pandas as pd

    system, point = reference
    households = households_of(system.blocks, wanted)
    if idle := [each.sector for each in households if not each.consumption]:
        raise ModelError(f"Say what {idle[0]!r} consumes, as households={{{idle[0]!r}: 'variable'}}.")
    accounts, sectors = system.derived(_Keeping(households)), [each.sector for each in households]
    tables = {}
    for label, (other, its_point) in others.items():
        theirs = households_of(other.blocks, sectors)
        _require_same_tastes(households, reference, (other, its_point), f"in {label!r}")
        for own, its in zip(households, theirs, strict=True):
            if (own.payoff, own.discount) != (its.payoff, its.discount):
                warn(f"{own.sector!r} states another objective in {label!r}, so its gain may mean nothing.")
        goals = other.derived(_Keeping(theirs)).welfare(its_point, start=_levels(system, point))
        values = 100 * np.expm1([accounts.equivalent(point, kind, goal) for kind, goal in goals.items()]).T
        _warn_if_undefined(values)
        tables[label] = labelled.table(values, sectors, KINDS, ("household", "gain in percent"))
    return pd.concat(tables, names=["economy"])


def _levels(system: System, point: Array) -> dict[str, float]:
    return {system.names[position]: point[system.offset + position] for position in system.shown}


def _require_same_tastes(households: tuple[Preferences, ...], first: Solved, second: Solved, where: str) -> None:
    for household in households:
        for name in household.parameters:
            if name in second[0].parameter_owner:
                old, new = (point[system.parameter(name)] for system, point in (first, second))
                if abs(new - old) > 1e-8 * max(abs(old), 1e-4):
                    advice = " Call hold_calibration() before changing policy." if name in second[0].calibrated else ""
                    raise ModelError(
                        f"Welfare cannot be compared, as {household.sector!r} has other preferences {where}: "
                        f"{name} is {new:.8g} instead of {old:.8g}.{advice}"
                    )


def _warn_if_undefined(values: Array) -> None:
    if np.isnan(values).any():
        warn("A unit root leaves unconditional welfare undefined.")
