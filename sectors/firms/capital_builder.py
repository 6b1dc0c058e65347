"""The makers of capital when the cost falls on gross investment."""

from attrs import frozen

from framework import Eq, Expression, Problem, Scalar, Sector, given, parameter, variable
from sectors.flows import Flows, with_dividends
from sectors.households.capital import installed


@frozen
class CapitalBuilder(Sector):
    """Turns i goods into ε (1 - κ/2 (i/i(-1) - 1)²) i of new capital, and sells it at Tobin's q."""

    delta: Scalar = parameter(0.025, above=0, at_most=1, label="Depreciation rate", symbol=r"\delta", period="rate")
    investment_cost: Scalar = parameter(
        4.0, at_least=0, label="Cost of changing investment", symbol=r"\kappa", period="unknown"
    )

    investment = variable(guess=0.2, positive=True, unit="goods", symbol="i")
    tobin_q = variable(guess=1, positive=True, label="Tobin's q", unit="goods per unit of capital", symbol="q")
    capital = given()
    discount_factor = given()
    investment_efficiency = given(default=1)
    home_price = given(default=1)

    def built(self) -> Expression:
        return self.investment_efficiency * installed(self.investment, self.investment_cost)

    def trade(self) -> Flows:
        return {"new capital": self.tobin_q * self.built(), "goods": -self.home_price * self.investment}

    def problem(self) -> Problem:
        return Problem(maximize=sum(self.trade().values()), discount=self.discount_factor[1], choose=[self.investment])

    def equations(self) -> dict[str, Eq]:
        return {"capital accumulation": Eq(self.capital, (1 - self.delta) * self.capital[-1] + self.built())}

    def payments(self) -> Flows:
        return with_dividends(self.trade())

    def final_demand(self) -> Flows:
        return {"investment": self.home_price * self.investment}
