"""Goods that cannot cross the border, such as services."""

from collections.abc import Mapping
from typing import ClassVar

from attrs import frozen

from framework import Eq, Expression, Problem, Scalar, Sector, given, parameter, variable
from sectors.flows import Flows
from sectors.households.basket import least_cost
from sectors.pricing.markets import Market


@frozen
class NontradedBasket(Sector):
    """Makes the consumption basket, which is the numeraire, from non-traded and traded goods at least cost.

    The traded goods are a `Basket` of their own. The price of the others is the one at which all of them are sold.
    """

    nontraded_share: Scalar = parameter(0.4, above=0, below=1, label="Weight on non-traded goods", symbol="a^N")
    eta_nontraded: Scalar = parameter(
        0.5, above=0, label="Elasticity between traded and non-traded goods", symbol=r"\eta_N"
    )

    _market_kinds: ClassVar[Mapping[str, str]] = {"goods": "product", "nontraded goods": "product"}

    nontraded_consumption = variable(
        guess=0.25, positive=True, label="Non-traded consumption", unit="non-traded goods", symbol="c^N"
    )
    traded_consumption = variable(guess=0.35, positive=True, unit="traded goods", symbol="c^T")
    nontraded_price = variable(guess=1, positive=True, label="Price of non-traded goods", unit="goods", symbol="p^N")
    traded_price = variable(guess=1, positive=True, label="Price of traded goods", unit="goods", symbol="p^T")
    consumption = given()
    nontraded_output = given()

    def problem(self) -> Problem:
        goods = {
            self.nontraded_consumption: (self.nontraded_price, self.nontraded_share),
            self.traded_consumption: (self.traded_price, 1 - self.nontraded_share),
        }
        return least_cost(self.consumption, 1, goods, self.eta_nontraded)

    def equations(self) -> dict[str, Eq]:
        return {"market for non-traded goods": Eq(self.nontraded_consumption, self.nontraded_output)}

    def payments(self) -> Flows:
        return {
            "goods": self.consumption - self.traded_price * self.traded_consumption,
            "nontraded goods": -self.nontraded_price * self.nontraded_consumption,
        }


@frozen
class NontradedGoods(Market):
    """Retailers sell what a firm of their own makes, at `nontraded_price`."""

    prefix = "nontraded_"
    buys_in, sells_in = "nontraded wholesale goods", "nontraded goods"

    nontraded_output = variable(
        guess=0.25, positive=True, label="Non-traded output", unit="non-traded goods", symbol="y^N"
    )
    nontraded_marginal_cost = variable(
        guess=0.8, positive=True, label="Non-traded marginal cost", unit="goods", symbol="mc^N"
    )
    nontraded_wholesale_output = given()
    nontraded_price = given()

    def price(self) -> Expression:
        return self.nontraded_price

    def cost(self) -> Expression:
        return self.nontraded_marginal_cost

    def sold(self) -> Expression:
        return self.nontraded_output

    def bought(self) -> Expression:
        return self.nontraded_wholesale_output
