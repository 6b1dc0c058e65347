"""The consumption basket of an open economy."""

from collections.abc import Mapping
from typing import ClassVar

from attrs import frozen

from framework import Eq, Problem, Scalar, Sector, given, isoelastic, parameter, variable
from sectors.flows import Flows


@frozen
class Basket(Sector):
    """Buys home and imported goods for the CES consumption basket at least cost. The basket is the numeraire.

    The aggregator is written as a Σ u(c_i/(a_i c)) = 0 with u isoelastic, which also covers an elasticity of one.
    """

    home_bias: Scalar = parameter(0.8, above=0, below=1, label="Weight on home goods", symbol="a")
    eta_c: Scalar = parameter(1.5, above=0, label="Elasticity between home and imported goods", symbol=r"\eta_c")

    market_kinds: ClassVar[Mapping[str, str]] = {"goods": "product", "imports": "product"}

    home_consumption = variable(guess=0.45, positive=True, label="Home consumer goods", unit="home goods", symbol="c^h")
    import_consumption = variable(
        guess=0.1, positive=True, label="Consumer imports", unit="foreign goods", symbol="c^m"
    )
    home_price = variable(guess=1, positive=True, label="Price of home goods", unit="goods", symbol="p^h")
    consumption = given()
    import_price = given()

    def problem(self) -> Problem:
        c, home, imported = self.consumption, self.home_consumption, self.import_consumption
        shares = {home: self.home_bias, imported: 1 - self.home_bias}
        basket = sum(share * isoelastic(goods / (share * c), 1 / self.eta_c) for goods, share in shares.items())
        return Problem(
            minimize=self.home_price * home + self.import_price * imported,
            choose=[home, imported],
            subject_to={c: Eq(0, basket).named("basket")},
        )

    def payments(self) -> Flows:
        return {
            "goods": self.consumption - self.home_price * self.home_consumption,
            "imports": -self.import_price * self.import_consumption,
        }
