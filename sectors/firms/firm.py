"""The firm's cost problem, and what an input and a source of finance must provide."""

from collections.abc import Mapping
from typing import ClassVar

from attrs import field, frozen

from framework import Eq, Expression, Part, Problem, Relation, Scalar, Sector, given, parameter, variable
from framework.modelling.part import account_entries
from sectors.flows import Flows, combined, paid, with_dividends
from sectors.parts import all_constraints, all_equations, as_tuple, spans_periods, takes


@frozen
class Input(Part):
    """A factor of production besides labour."""

    def combine(self, rest: Scalar) -> Scalar:
        """Production, given what labour and the earlier inputs make together."""
        raise NotImplementedError

    def choices(self) -> list[Expression]:
        return []

    def costs(self) -> Flows:
        return {}

    def equations(self) -> dict[str, Eq]:
        return {}

    def final_demand(self) -> Flows:
        """The part of its costs that the national accounts count as final spending, by use."""
        return {}


@frozen
class Finance(Part):
    """A source of funds."""

    def choices(self) -> list[Expression]:
        return []

    def cost(self) -> Scalar:
        """What the firm counts as this period's cost."""
        return 0

    def discount(self) -> Expression | None:
        """The discount factor, if this makes the cost problem intertemporal."""
        return None

    def constraints(self, factor_bill: Scalar) -> dict[Expression, Relation]:
        return {}

    def equations(self, surplus: Scalar) -> dict[str, Eq]:
        return {}

    def payments(self) -> Flows:
        return {}


@frozen
class Firm(Sector):
    """Makes the wholesale good at least cost and sells it, at marginal cost, to those who set prices.

    Production is Cobb-Douglas: each of `inputs` combines with labour and the inputs before it. If a choice has a
    cost in another period, as hiring may, the firm minimises discounted cost. Firms that make the same good each have
    a `share` of its market.
    """

    productivity_scale: Scalar = parameter(1.0, above=0, label="Scale of production", symbol="A")
    fixed_cost: Scalar = parameter(0.0, at_least=0, label="Fixed cost", symbol=r"\Phi")
    inputs: tuple[Input, ...] = field(default=(), converter=as_tuple, validator=takes(Input), kw_only=True)
    finance: tuple[Finance, ...] = field(default=(), converter=as_tuple, validator=takes(Finance), kw_only=True)
    share: Scalar | None = parameter(optional=True, above=0, below=1, label="Share of the market", symbol="s")

    _market_kinds: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("wholesale goods", "goods", "imports"), "product"),
        "labour": "wages",
        "capital rental": "rent",
        "dividends": "profits",
    }

    wholesale_output = variable(
        guess=1, positive=True, unit="goods", symbol="x", adds_up=True, by_share="marginal_cost"
    )
    wage = variable(guess=0.7, positive=True, unit="goods per hour", symbol="w", clears="hours")
    marginal_cost = given()
    hours = given()
    productivity = given(default=1)

    def production(self) -> Scalar:
        made: Scalar = self.hours
        for factor in self.inputs:
            made = factor.combine(made)
        return self.productivity_scale * self.productivity * made

    def costs(self) -> Flows:
        return combined({"labour": self.wage * self.hours}, *(factor.costs() for factor in self.inputs))

    def total_cost(self) -> Scalar:
        return sum(self.costs().values()) + sum(source.cost() for source in self.finance)

    def problem(self) -> Problem:
        bill = sum(self.costs().values())
        technology = Eq(self.wholesale_output + self.fixed_cost, self.production()).named("production")
        limits = all_constraints(source.constraints(bill) for source in self.finance)
        discounts = [factor for source in self.finance if (factor := source.discount()) is not None]
        choices = [self.hours, *(choice for part in self.inputs + self.finance for choice in part.choices())]
        sides = [side for limit in (technology, *limits.values()) for side in (limit.left, limit.right)]
        if spans_periods(choices, self.total_cost(), *sides):
            discounts.append(self.read("discount_factor")[1])
        return Problem(
            minimize=self.total_cost(),
            discount=discounts[0] if discounts else None,
            choose=choices,
            subject_to={self.marginal_cost: technology, **limits},
        )

    def equations(self) -> dict[str, Eq]:
        surplus = self.marginal_cost * self.wholesale_output - self.total_cost()
        groups = [factor.equations() for factor in self.inputs] + [source.equations(surplus) for source in self.finance]
        return all_equations(groups)

    def payments(self) -> Flows:
        sales: Flows = {"wholesale goods": self.marginal_cost * self.wholesale_output}
        return with_dividends(sales, paid(self.costs()), *(source.payments() for source in self.finance))

    def _population_weight(self) -> Scalar:
        """Firms share a windfall equally. All of it goes on to their owners."""
        return 1

    def final_demand(self) -> Flows:
        return combined(*(account_entries(factor, "final_demand") for factor in self.inputs))
