"""The consumption basket of an open economy."""

from collections.abc import Mapping
from typing import ClassVar

from attrs import frozen

from framework import Eq, Expression, Problem, Scalar, Sector, given, isoelastic, parameter, variable
from sectors.flows import Flows


def least_cost(
    amount: Expression, price: Scalar, goods: Mapping[Expression, tuple[Expression, Scalar]], elasticity: Scalar
) -> Problem:
    """The cheapest CES basket, from each good's price and weight. A unit of it costs `price`."""
    basket = sum(weight * isoelastic(x / (weight * amount), 1 / elasticity) for x, (_, weight) in goods.items())
    return Problem(
        minimize=sum(cost * x for x, (cost, _) in goods.items()),
        choose=list(goods),
        subject_to={price * amount: Eq(0, basket).named("basket")},
    )


@frozen
class Basket(Sector):
    """Buys home and imported goods for the CES consumption basket at least cost.

    The basket is the numeraire, unless it is part of a larger one and has a `basket_price`.
    The aggregator is written as a Σ u(c_i/(a_i c)) = 0 with u isoelastic, which also covers an elasticity of one.
    """

    home_bias: Scalar = parameter(0.8, above=0, below=1, label="Weight on home goods", symbol="a")
    eta_c: Scalar = parameter(1.5, above=0, label="Elasticity between home and imported goods", symbol=r"\eta_c")

    _market_kinds: ClassVar[Mapping[str, str]] = {"goods": "product", "imports": "product"}

    home_consumption = variable(guess=0.45, positive=True, label="Home consumer goods", unit="home goods", symbol="c^h")
    import_consumption = variable(
        guess=0.1, positive=True, label="Consumer imports", unit="foreign goods", symbol="c^m"
    )
    home_price = variable(guess=1, positive=True, label="Price of home goods", unit="goods", symbol="p^h")
    consumption = given()
    import_price = given()
    basket_price = given(default=1)

    def problem(self) -> Problem:
        goods = {
            self.home_consumption: (self.home_price, self.home_bias),
            self.import_consumption: (self.import_price, 1 - self.home_bias),
        }
        return least_cost(self.consumption, self.basket_price, goods, self.eta_c)

    def payments(self) -> Flows:
        return {
            "goods": self.basket_price * self.consumption - self.home_price * self.home_consumption,
            "imports": -self.import_price * self.import_consumption,
        }
