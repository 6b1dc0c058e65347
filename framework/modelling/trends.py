"""Declared trends: an economy is written as it grows, and is solved around its balanced growth path.

With the trend A and its gross growth g, each variable is x = A^d x̃, and `homogeneity.py` finds the exponents d. Every
equation is then the same at any level of A, so A(t) is set to one: x(t) becomes x̃(t), x(t-1) becomes x̃(t-1) g(t)^-d,
and x(t+1) becomes x̃(t+1) g(t+1)^d. The first-order conditions were derived before, in levels, so the growth of
marginal utility reaches the discount factor by the same rule.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Self

import symengine as se
from attrs import evolve, field, frozen

from framework.errors import WiringError
from framework.modelling import symbols
from framework.modelling.block import Block, Bounds, Equation, Parameter, Variable, in_words
from framework.modelling.component import Component
from framework.modelling.expressions import Expression, tree_of
from framework.numbers import is_finite

AS_NEEDED = "as needed"


class Subtracted(NamedTuple):
    """An entry of `Variable.trends` for a logarithm, from which a multiple of the log trend is subtracted."""

    pace: str
    multiple: symbols.Tree


def is_logarithm(variable: Variable) -> bool:
    return any(isinstance(entry, Subtracted) for entry in variable.trends)


def _scaled(names: Sequence[str] | str) -> tuple[str, ...] | str:
    return names if names == AS_NEEDED else (names,) if isinstance(names, str) else tuple(names)


@frozen
class Trend(Component):
    """A variable `name` that grows for ever by the gross factor `growth`: technology, money or the price level.

    `growth` is a number, which becomes the parameter "KEY.growth", or a stationary variable's name or an expression.
    Sectors read `name` as any input. The economy finds how each variable grows with it, and reports each divided by
    its own trend: that of the same period, or with `lagged` of the period before.

    `follows` states exponents that the equations leave open, such as {"output": 1, "hours": 0}. `scales` names
    parameters and driving processes that are stated per unit of trend, such as a fixed cost. With
    `scales="as needed"`, every parameter that has to grow does so, and no sector need read the trend.
    """

    name: str
    growth: float | str | Expression
    follows: Mapping[str, float] = field(factory=dict, kw_only=True, hash=False)
    scales: tuple[str, ...] | Literal["as needed"] = field(default=(), converter=_scaled, kw_only=True)
    lagged: bool = field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name):
            raise WiringError(f'A trend takes its name first, as in Trend("technology", 1.005), not {self.name!r}.')
        if not isinstance(self.growth, str | Expression):
            Bounds(above=0.5).check(f"growth of {self.name}, a gross factor such as 1.005,", self.growth)
        if not isinstance(self.follows, Mapping) or not all(map(is_finite, self.follows.values())):
            raise WiringError(f"A trend's follows is a dict from variables to exponents, but is {self.follows!r}.")

    def emit(self, key: str) -> Block:
        """Its equations are stated after detrending. The second variable is the log growth of what is divided by."""
        parameters: tuple[Parameter, ...] = ()
        if isinstance(self.growth, str | Expression):
            growth = symbols.dated(self.growth) if isinstance(self.growth, str) else tree_of(self.growth)
        else:
            label = f"Gross growth of {self.name.replace('_', ' ')}"
            parameters = (
                Parameter(f"{key}.growth", float(self.growth), Bounds(above=0), label, r"\gamma", period="factor"),
            )
            growth = symbols.constant(f"{key}.growth")
        if symbols.lead(growth) > 0:
            raise WiringError(f"The growth of the trend {key!r} must be known in its own period, but has a lead.")
        level = Variable(self.name, 1.0, Bounds(above=0), in_words(self.name), "index")
        pace = Variable(f"{key}.log_growth", label="Log growth of the trend", hidden=True, rate=True)
        equations = (
            Equation(key, "detrended level", symbols.dated(level.name), growth if self.lagged else symbols.ONE),
            Equation(key, "growth", symbols.dated(pace.name), se.log(symbols.shift(growth, -self.lagged))),
        )
        about = "A trend. Every variable that grows with it is divided by its own power of it."
        return Block(key, "Trend", about, (level, pace), parameters, equations=equations)

    def with_values(self, key: str, values: Mapping[str, float]) -> Self:
        return evolve(self, growth=values.get(f"{key}.growth", self.growth))
