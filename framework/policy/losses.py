"""What a policy maker may want to make small."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from attrs import field, frozen

from framework.errors import ModelError
from framework.numbers import is_finite
from framework.solution import labelled
from framework.solution import units as reporting
from framework.solution.perturbation.first_order import FirstOrder, solve_first_order
from framework.solution.perturbation.moments import Process
from framework.system.function import Array
from framework.system.model import shock_factor
from framework.system.system import System

Measure = Callable[[Array], float]


class Loss:
    """A number for each solved economy, lower being better. `str` describes it."""

    __slots__ = ()

    def measure(self, system: System, base: Array) -> Measure:
        """The loss as a function of a point, which raises DeterminacyError where there is no unique solution.

        `base` is the point of the economy before any change of policy.
        """
        raise NotImplementedError


def weighting(weights: Mapping[str, float] | str) -> dict[str, float]:
    """Weights by name. A bare name has weight one."""
    named = {weights: 1.0} if isinstance(weights, str) else weights
    valid = hasattr(named, "items") and all(isinstance(k, str) and is_finite(x) and x >= 0 for k, x in named.items())
    if not valid or not any(x for _, x in named.items()):
        raise ModelError(f"Weights are a dict from names to numbers, none negative and not all zero, not {weights!r}.")
    return {name: float(weight) for name, weight in named.items() if weight}


def check_size(size: float | None) -> None:
    if size is not None and not (is_finite(size) and size):
        raise ModelError(f"The size of the shock must be a finite number other than zero, but is {size!r}.")


def impulse(system: System, point: Array, shock: str, size: float | None) -> Array:
    """The vector of shocks with this one at `size`, by default one standard deviation."""
    shocks, number = np.zeros(len(system.shocks)), system.shock(shock)
    shocks[number] = point[system.std_slots[number]] if size is None else size
    return shocks


def weighted_sum(weights: Mapping[str, float], form: str) -> str:
    return " + ".join(("" if x == 1 else f"{x:g} ") + form.format(name) for name, x in weights.items())


@frozen
class Variances(Loss):
    """Σ w var(x): unconditional variances at first order, with all shocks.

    `units` are those of `Solution.irf`: with "percent", a standard deviation of 2% gives a variance of 4.
    """

    weights: dict[str, float] = field(converter=weighting, hash=False)
    units: str = field(default="percent", kw_only=True)

    def measure(self, system: System, base: Array) -> Measure:
        def variances(rule: FirstOrder, point: Array) -> Array:
            return summed_squares(rule, rule.impact @ shock_factor(system, point), 1.0)

        return _weighted(system, self.weights, self.units, variances)

    def __str__(self) -> str:
        return weighted_sum(self.weights, "var({})")


@frozen
class SquaredPath(Loss):
    """Σ_t discount^(t-1) Σ w x(t)², along the first-order response to one shock in period 1.

    `size` and `units` are those of `Solution.irf`. Without `periods` the sum is infinite, and exact.
    """

    weights: dict[str, float] = field(converter=weighting, hash=False)
    shock: str
    size: float | None = field(default=None, kw_only=True)
    discount: float = field(default=1.0, kw_only=True)
    periods: int | None = field(default=None, kw_only=True)
    units: str = field(default="percent", kw_only=True)

    def __attrs_post_init__(self) -> None:
        check_size(self.size)
        if not (is_finite(self.discount) and 0 < self.discount <= 1):
            raise ModelError(f"discount must be above 0 and at most 1, but is {self.discount!r}.")

    def measure(self, system: System, base: Array) -> Measure:
        system.shock(self.shock)
        if self.periods is not None:
            labelled.count("periods", self.periods, width=1000 * len(system.names))

        def squares(rule: FirstOrder, point: Array) -> Array:
            shocks = impulse(system, point, self.shock, self.size)[None]
            if self.periods is None:
                return summed_squares(rule, rule.impact @ shocks.T, self.discount)
            path = rule.path(np.pad(shocks, ((0, self.periods - 1), (0, 0))))
            return self.discount ** np.arange(self.periods) @ path**2

        return _weighted(system, self.weights, self.units, squares)

    def __str__(self) -> str:
        return f"sum of {weighted_sum(self.weights, '{}²')} after {self.shock}"


def summed_squares(rule: FirstOrder, impact: Array, discount: float) -> Array:
    """The discounted sum of squared responses to the columns of `impact`: undiscounted, it is the variance."""
    transition = math.sqrt(discount) * rule.transition
    process = Process(transition[rule.states], impact[rule.states], transition, impact)
    return np.where(process.drifting, np.inf, process.autocovariances(0)[0].diagonal().clip(0))


def _weighted(
    system: System, weights: Mapping[str, float], units: str, squares: Callable[[FirstOrder, Array], Array]
) -> Measure:
    chosen, factors = [system.variable(name) for name in weights], np.array(list(weights.values()))

    def measure(point: Array) -> float:
        rule = solve_first_order(system, point)
        scale = reporting.scale(system, point[system.offset :], units)
        return float(factors @ (scale[chosen] ** 2 * squares(rule, point)[chosen]))

    return measure
