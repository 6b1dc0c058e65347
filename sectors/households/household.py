"""The household, its preferences, and what a position must provide."""

from attrs import field, frozen

from framework import (
    Eq,
    Expression,
    Inequality,
    Part,
    Problem,
    Relation,
    Scalar,
    Sector,
    given,
    isoelastic,
    parameter,
    variable,
)
from sectors.flows import Flows, combined, paid
from sectors.parts import all_constraints, all_equations, as_tuple, takes


@frozen
class Utility(Part):
    """The base of all preferences. It has no parameters, so a new functional form brings only its own."""

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        raise NotImplementedError

    def requires(self) -> dict[str, Inequality]:
        return {}


@frozen
class Preferences(Utility):
    """u = (c^(1-σ) - 1)/(1-σ) - χ n^(1+η)/(1+η), with log c at σ = 1."""

    sigma: Scalar = parameter(1.0, above=0, label="Inverse intertemporal elasticity", symbol=r"\sigma")
    inv_frisch: Scalar = parameter(1.0, at_least=0, label="Inverse Frisch elasticity", symbol=r"\eta")
    labour_weight: Scalar = parameter(1.0, above=0, label="Weight on work", symbol=r"\chi")

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        effort = self.labour_weight * hours ** (1 + self.inv_frisch) / (1 + self.inv_frisch)
        return isoelastic(consumption, self.sigma) - effort


@frozen
class HabitPreferences(Preferences):
    """Utility comes from c - h c(-1), and the household knows it. The habit h is a number or a process."""

    habit = given()

    def utility(self, consumption: Expression, hours: Expression) -> Scalar:
        return super().utility(consumption - self.habit * consumption[-1], hours)

    def requires(self) -> dict[str, Inequality]:
        return {"a habit below one, or consumption never exceeds it": self.habit < 1}


@frozen
class Position(Part):
    """An asset, a debt or a claim of a household: what it adds to the problem and to the budget."""

    def choices(self) -> list[Expression]:
        return []

    def utility(self) -> Scalar:
        return 0

    def receipts(self) -> Flows:
        return {}

    def outlays(self) -> Flows:
        return {}

    def constraints(self) -> dict[Expression, Relation]:
        return {}

    def symmetry(self) -> dict[Expression, Scalar]:
        return {}

    def equations(self, discount_factor: Expression) -> dict[str, Eq]:
        """Definitions, given the household's discount factor from t-1 to t."""
        return {}

    def payments(self) -> Flows:
        return combined(self.receipts(), paid(self.outlays()))


@frozen
class Household(Sector):
    """Consumes, works and holds the positions in `holds`, within one budget."""

    beta: Scalar = parameter(0.99, above=0, below=1, label="Discount factor", symbol=r"\beta")
    preferences: Utility = field(default=Preferences(), validator=takes(Utility), kw_only=True)
    holds: tuple[Position, ...] = field(default=(), converter=as_tuple, validator=takes(Position), kw_only=True)

    consumption = variable(guess=0.6, positive=True, unit="goods", symbol="c")
    hours = variable(guess=0.5, positive=True, unit="hours", symbol="n")
    marginal_utility = variable(guess=2, positive=True, unit="utility per good", symbol=r"\lambda")
    wage = given()

    def problem(self) -> Problem:
        c, n, held = self.consumption, self.hours, self.holds
        outlays = c + sum(amount for position in held for amount in position.outlays().values())
        receipts = self.wage * n + sum(amount for position in held for amount in position.receipts().values())
        limits = all_constraints(position.constraints() for position in held)
        return Problem(
            maximize=self.preferences.utility(c, n) + sum(position.utility() for position in held),
            discount=self.beta,
            choose=[c, n, *(choice for position in held for choice in position.choices())],
            subject_to={self.marginal_utility: Eq(outlays, receipts).named("budget"), **limits},
            symmetry={own: common for position in held for own, common in position.symmetry().items()},
        )

    def equations(self) -> dict[str, Eq]:
        discount_factor = self.beta * self.marginal_utility / self.marginal_utility[-1]
        return all_equations(position.equations(discount_factor) for position in self.holds)

    def requires(self) -> dict[str, Inequality]:
        return self.preferences.requires()

    def payments(self) -> Flows:
        own: Flows = {"goods": -self.consumption, "labour": self.wage * self.hours}
        return combined(own, *(position.payments() for position in self.holds))
