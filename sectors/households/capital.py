"""Physical capital that a household builds and rents out."""

from attrs import frozen

from framework import Eq, Expression, Relation, Scalar, given, parameter, steady, variable
from sectors.flows import Flows, combined
from sectors.households.household import Position


@frozen
class Capital(Position):
    """k = (1-δ) k(-1) + ε (1 - κ/2 (i/i(-1) - 1)²) i. Its multiplier is λq, so q is Tobin's q."""

    delta: Scalar = parameter(0.025, above=0, at_most=1, label="Depreciation rate", symbol=r"\delta", period="rate")
    investment_cost: Scalar = parameter(
        0.0, at_least=0, label="Cost of changing investment", symbol=r"\kappa", period="unknown"
    )

    investment = variable(guess=0.2, positive=True, unit="goods", symbol="i", adds_up=True)
    capital = variable(guess=4, positive=True, unit="goods", symbol="k", stock=True, adds_up=True)
    tobin_q = variable(
        guess=1, positive=True, label="Tobin's q", unit="goods per unit of capital", symbol="q", private=True
    )
    marginal_utility = given()
    rental_rate = given()
    investment_efficiency = given(default=1)
    home_price = given(default=1)

    def choices(self) -> list[Expression]:
        return [self.investment, self.capital]

    def receipts(self) -> Flows:
        return {"capital rental": self.rental_rate * self.capital[-1]}

    def outlays(self) -> Flows:
        return {"goods": self.home_price * self.investment}

    def real_assets(self) -> Flows:
        return {"capital": self.tobin_q * self.capital}

    def constraints(self) -> dict[Expression, Relation]:
        k, built = self.capital, self.investment_efficiency * installed(self.investment, self.investment_cost)
        accumulation = Eq(k, (1 - self.delta) * k[-1] + built).named("capital accumulation")
        return {self.marginal_utility * self.tobin_q: accumulation}


def installed(investment: Expression, cost: Scalar) -> Expression:
    """(1 - κ/2 (i/i(-1) - 1)²) i. Under a trend, the usual growth of investment takes the place of the last 1."""
    growth = investment / investment[-1]
    return (1 - cost / 2 * (growth - steady(growth)) ** 2) * investment


def cost_of_use(utilisation: Expression, slope: Scalar, curvature: Scalar) -> Expression:
    """ψ (z - 1 + σ/2 (z - 1)²)"""
    extra = utilisation - 1
    return slope * (extra + curvature / 2 * extra**2)


@frozen
class UtilisedCapital(Capital):
    """Capital that can be worked harder, at a cost of ψ (z - 1 + σ/2 (z - 1)²) in goods for each unit."""

    utilisation_slope: Scalar = parameter(
        0.1, above=0, label="Marginal cost of utilisation", symbol=r"\psi_u", period="flow"
    )
    utilisation_curvature: Scalar = parameter(5.0, above=0, label="Curvature of that cost", symbol=r"\sigma_u")

    utilisation = variable(guess=1, positive=True, unit="index", symbol="z", normal=1)
    utilisation_cost = variable(unit="goods per unit of capital", symbol=r"\Psi")

    def choices(self) -> list[Expression]:
        return [*super().choices(), self.utilisation]

    def unit_cost(self) -> Expression:
        return cost_of_use(self.utilisation, self.utilisation_slope, self.utilisation_curvature)

    def receipts(self) -> Flows:
        return {"capital rental": self.rental_rate * self.utilisation * self.capital[-1]}

    def outlays(self) -> Flows:
        return combined(super().outlays(), {"goods": self.home_price * self.unit_cost() * self.capital[-1]})

    def equations(self, discount_factor: Expression) -> dict[str, Eq]:
        return {"utilisation cost": Eq(self.utilisation_cost, self.unit_cost())}
