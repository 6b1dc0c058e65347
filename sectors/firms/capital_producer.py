"""The makers of new capital."""

from attrs import frozen

from framework import Eq, Expression, Problem, Scalar, Sector, given, parameter, steady, variable
from sectors.flows import Flows, with_dividends


@frozen
class CapitalProducer(Sector):
    """Turns goods into new capital and sells it at Tobin's q. Changing the pace of net investment is costly.

    Net investment is zero in the steady state, so the pace is measured with steady gross investment added.
    """

    investment_cost: Scalar = parameter(
        1.7, at_least=0, label="Cost of changing investment", symbol=r"\kappa", period="unknown"
    )

    net_investment = variable(guess=0, unit="goods", symbol="i^n")
    investment = variable(guess=0.15, positive=True, unit="goods", symbol="i")
    tobin_q = variable(guess=1, positive=True, label="Tobin's q", unit="goods per unit of capital", symbol="q")
    capital = given()
    depreciation = given()
    capital_quality = given(default=1)
    discount_factor = given()
    home_price = given(default=1)

    def adjustment_cost(self) -> Expression:
        pace = self.net_investment + steady(self.investment)
        return self.investment_cost / 2 * (pace / pace[-1] - steady(pace / pace[-1])) ** 2 * pace

    def problem(self) -> Problem:
        return Problem(
            maximize=(self.tobin_q - self.home_price) * self.net_investment - self.home_price * self.adjustment_cost(),
            discount=self.discount_factor[1],
            choose=[self.net_investment],
        )

    def equations(self) -> dict[str, Eq]:
        inherited = self.capital_quality * self.capital[-1]
        return {
            "capital accumulation": Eq(self.capital, inherited + self.net_investment),
            "gross investment": Eq(self.investment, self.net_investment + self.depreciation * inherited),
        }

    def payments(self) -> Flows:
        bought = self.final_demand()["investment"]
        return with_dividends({"new capital": self.tobin_q * self.net_investment, "goods": -bought})

    def final_demand(self) -> Flows:
        return {"investment": self.home_price * (self.net_investment + self.adjustment_cost())}
