"""Costs of adjusting capital, paid in goods. A household holds one beside any kind of `Capital`.

Each is zero in the steady state, and so is its slope. The cost of changing investment is a parameter of `Capital`.
"""

from attrs import frozen

from framework import Expression, Scalar, given, parameter, steady
from sectors.flows import Flows
from sectors.households.household import Position


@frozen
class _AdjustmentCost(Position):
    capital = given()
    home_price = given(default=1)

    def cost(self) -> Expression:
        raise NotImplementedError

    def outlays(self) -> Flows:
        return {"goods": self.home_price * self.cost()}


@frozen
class InvestmentRateCost(_AdjustmentCost):
    """A cost ψ/(2x̄) (i/k(-1) - x̄)² k(-1), where x̄ is the steady I/K. Then ψ is the elasticity of Tobin's q to I/K."""

    q_elasticity: Scalar = parameter(
        1.0, at_least=0, label="Elasticity of Tobin's q to I/K", symbol=r"\psi_k", period="unknown"
    )

    investment = given()

    def cost(self) -> Expression:
        rate = self.investment / self.capital[-1]
        return self.q_elasticity / (2 * steady(rate)) * (rate - steady(rate)) ** 2 * self.capital[-1]


@frozen
class CapitalChangeCost(_AdjustmentCost):
    """A cost φ/2 (k - k(-1))² of changing the capital stock."""

    capital_change_cost: Scalar = parameter(
        0.028, at_least=0, label="Cost of changing capital", symbol=r"\phi_k", period="unknown"
    )

    def cost(self) -> Expression:
        return self.capital_change_cost / 2 * (self.capital - self.capital[-1]) ** 2


@frozen
class CapitalGrowthCost(_AdjustmentCost):
    """A cost φ/2 (k/k(-1) - g)² k(-1), which grows with the economy. Set g to its gross trend growth."""

    capital_growth_cost: Scalar = parameter(
        4.0, at_least=0, label="Cost of unusual capital growth", symbol=r"\phi_k", period="unknown"
    )
    normal_growth: Scalar = parameter(
        1.0, above=0, label="Gross growth of capital that is free", symbol="g_k", period="factor"
    )

    def cost(self) -> Expression:
        excess = self.capital / self.capital[-1] - self.normal_growth
        return self.capital_growth_cost / 2 * excess**2 * self.capital[-1]
